//! Files each event under a day.

use std::collections::BTreeMap;

use instep_model::{CommonTime, DeviceTime, EventTable, Span};

use crate::run::{JITTER, distance};
use crate::{Calendar, Day, DayEvents, Part, TimedRecording};

/// Gives each event to its own day if its recording has samples there, and else to the nearest day
/// that has. So a tag dated years away is kept, but makes no day.
pub(crate) fn file_events(
    recordings: &[TimedRecording<'_>],
    calendar: &Calendar,
    days: &mut Vec<Day>,
) {
    for (recording, timed) in recordings.iter().enumerate() {
        let Some(first) = timed.events.iter().find_map(|table| table.events.first()) else {
            continue;
        };
        if days.is_empty() {
            days.push(day_without_samples(calendar, stated(first.time)));
        }
        let has_samples =
            |day: &Day| day.streams.iter().any(|stream| stream.recording == recording);
        let homes: Vec<usize> = (0..days.len())
            .filter(|&day| timed.maps.is_empty() || has_samples(&days[day]))
            .collect();
        for table in timed.events {
            let mut filed: BTreeMap<(usize, usize), DayEvents> = BTreeMap::new();
            let (mut part, mut previous) = (0, None);
            for (row, event) in table.events.iter().enumerate() {
                let stepped_back = previous
                    .is_some_and(|before: i64| event.time.nanos() < before.saturating_sub(JITTER));
                part = part_of(timed.spool.parts(), event.time, part + usize::from(stepped_back));
                previous = Some(event.time.nanos());
                let common = timed
                    .maps
                    .get(part)
                    .map_or(stated(event.time), |map| map.to_common(event.time));
                let share =
                    filed.entry((nearest(days, &homes, common), part)).or_insert_with(|| {
                        DayEvents {
                            recording,
                            part,
                            table: EventTable {
                                device: table.device.clone(),
                                name: table.name.clone(),
                                events: Vec::new(),
                            },
                            common: Vec::new(),
                            rows: Vec::new(),
                        }
                    });
                share.table.events.push(event.clone());
                share.common.push(common);
                share.rows.push(row as u64);
            }
            filed.into_iter().for_each(|((day, _), share)| days[day].events.push(share));
        }
    }
}

/// The part nearest to `time`. Of several that hold it, the first from `expected` on, since events
/// are in the order of the file, as parts are.
fn part_of(parts: &[Part], time: DeviceTime, expected: usize) -> usize {
    let moment = Span::new(time.nanos(), time.nanos());
    let rank = |&index: &usize| {
        let span = parts[index].span();
        let apart = distance(Span::new(span.start.nanos(), span.end.nanos()), moment);
        (parts[index].is_jumbled(), apart, index < expected, index.abs_diff(expected))
    };
    (0..parts.len()).min_by_key(rank).unwrap_or(0)
}

/// Of the days that `homes` lists in order, the one that holds `time` or is nearest to it.
fn nearest(days: &[Day], homes: &[usize], time: CommonTime) -> usize {
    let after = homes.partition_point(|&day| days[day].span.start <= time);
    let (earlier, later) = (homes[after.saturating_sub(1)], homes[after.min(homes.len() - 1)]);
    let since_end_s = time.seconds_since(days[earlier].span.end);
    if since_end_s <= days[later].span.start.seconds_since(time) { earlier } else { later }
}

fn stated(time: DeviceTime) -> CommonTime {
    CommonTime::from_nanos(time.nanos())
}

/// Somewhere to keep the events of a patient who has no samples at all.
fn day_without_samples(calendar: &Calendar, time: CommonTime) -> Day {
    let date = calendar.date_of(time);
    Day {
        date,
        span: calendar.span_of(date),
        data_span: Span::new(time, time),
        recorded_s: 0.0,
        set_aside: true,
        streams: Vec::new(),
        events: Vec::new(),
    }
}
