//! Cuts days on the corrected time. The work follows the samples, so a gap costs nothing.

use std::collections::BTreeMap;
use std::io;

use chrono::NaiveDate;
use instep_model::{ClockMap, CommonTime, DeviceTime, Span};

use crate::events::file_events;
use crate::run::BlockRun;
use crate::selection::Stretch;
use crate::{Calendar, Day, DayStream, Spool, TimedRecording};

/// The usual least length of a proper day. Phones are switched on for a few minutes after a study.
pub const SHORTEST_DAY_S: f64 = 600.0;

/// The days on which a patient's samples fall, in order. Each sample and event is in exactly one.
///
/// A day with under `shortest_day_s` of data is set aside, but only if there is also a proper day.
pub fn plan_days(
    recordings: &[TimedRecording<'_>],
    calendar: &Calendar,
    shortest_day_s: f64,
) -> io::Result<Vec<Day>> {
    let mut drafts: BTreeMap<NaiveDate, Draft> = BTreeMap::new();
    for (recording, TimedRecording { spool, maps, .. }) in recordings.iter().enumerate() {
        if maps.len() != spool.parts.len() {
            let message =
                format!("{} clock maps were given for {} parts", maps.len(), spool.parts.len());
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        for (part, map) in maps.iter().enumerate() {
            let mut cells = Cells { map, calendar, known: BTreeMap::new() };
            for (stream, run) in spool.parts[part].runs.iter().enumerate() {
                let Some(run) = run else { continue };
                for share in shares(spool, run, &mut cells)?.into_values() {
                    drafts.entry(share.cell.date).or_default().add(
                        [recording, part, stream],
                        &share,
                        run,
                        map,
                    );
                }
            }
        }
    }
    let mut days: Vec<Day> =
        drafts.into_iter().map(|(date, draft)| draft.into_day(date, calendar)).collect();
    if days.iter().any(|day| day.recorded_s >= shortest_day_s) {
        days.iter_mut().for_each(|day| day.set_aside = day.recorded_s < shortest_day_s);
    }
    file_events(recordings, calendar, &mut days);
    Ok(days)
}

/// A stretch of a device's clock that one piece of its map puts on one day.
#[derive(Clone, Copy)]
struct Cell {
    stretch: Stretch,
    date: NaiveDate,
}

/// The cells of one part that hold samples, by their first moment. They never overlap.
struct Cells<'a> {
    map: &'a ClockMap,
    calendar: &'a Calendar,
    known: BTreeMap<i64, Cell>,
}

impl Cells<'_> {
    fn at(&mut self, time: i64) -> Cell {
        let before = self.known.range(..=time).next_back().map(|(_, cell)| *cell);
        if let Some(cell) = before.filter(|cell| time <= cell.stretch.last) {
            return cell;
        }
        let place = |nanos| {
            let time = DeviceTime::from_nanos(nanos);
            (self.map.piece_at(time), self.map.to_common(time))
        };
        let (piece, common) = place(time);
        let date = self.calendar.date_of(common);
        let day = self.calendar.span_of(date);
        let is_inside = |nanos| {
            let (other_piece, other) = place(nanos);
            other_piece == piece && (day.contains(other) || other == common)
        };
        // Searching the map itself, rather than inverting it, leaves no rounding to misfile a sample.
        let floor = before.map_or(i64::MIN, |cell| cell.stretch.last + 1);
        let ceiling = self.known.range(time..).next().map_or(i64::MAX, |(first, _)| first - 1);
        let stretch = Stretch {
            first: furthest(time, floor, is_inside),
            last: furthest(time, ceiling, is_inside),
        };
        *self.known.entry(stretch.first).or_insert(Cell { stretch, date })
    }
}

/// The last moment on the way from `inside` to `limit` that is inside.
fn furthest(mut inside: i64, limit: i64, is_inside: impl Fn(i64) -> bool) -> i64 {
    if is_inside(limit) {
        return limit;
    }
    let mut outside = limit;
    while inside.abs_diff(outside) > 1 {
        let middle = inside.midpoint(outside);
        *if is_inside(middle) { &mut inside } else { &mut outside } = middle;
    }
    inside
}

/// The samples of one run in one cell.
struct Share {
    cell: Cell,
    rows: usize,
    earliest: i64,
    latest: i64,
}

fn shares(
    spool: &Spool,
    run: &BlockRun,
    cells: &mut Cells<'_>,
) -> io::Result<BTreeMap<i64, Share>> {
    let mut shares = BTreeMap::new();
    let mut count = |cell: Cell, rows, earliest: i64, latest: i64| {
        let share =
            shares.entry(cell.stretch.first).or_insert(Share { cell, rows: 0, earliest, latest });
        share.rows += rows;
        share.earliest = share.earliest.min(earliest);
        share.latest = share.latest.max(latest);
    };
    for block in &run.blocks {
        let cell = cells.at(block.earliest);
        if block.latest <= cell.stretch.last {
            count(cell, block.rows, block.earliest, block.latest);
        } else {
            block
                .times(&spool.file)?
                .into_iter()
                .for_each(|time| count(cells.at(time), 1, time, time));
        }
    }
    Ok(shares)
}

#[derive(Default)]
struct Draft {
    streams: Vec<DayStream>,
    recorded: Vec<Span<CommonTime>>,
}

impl Draft {
    fn add(
        &mut self,
        [recording, part, stream]: [usize; 3],
        share: &Share,
        run: &BlockRun,
        map: &ClockMap,
    ) {
        let stretch = share.cell.stretch;
        let piece = &map.pieces()[map.piece_at(DeviceTime::from_nanos(share.earliest))];
        let common = |nanos| piece.to_common(DeviceTime::from_nanos(nanos));
        let end = CommonTime::from_nanos(common(share.latest).nanos().saturating_add(1));
        let span = Span::new(common(share.earliest), end);
        match self.streams.last_mut() {
            Some(last) if (last.recording, last.part, last.stream) == (recording, part, stream) => {
                last.rows += share.rows;
                last.span = last.span.hull(span);
                last.stretches.push(stretch);
            }
            _ => self.streams.push(DayStream {
                recording,
                part,
                stream,
                rows: share.rows,
                span,
                stretches: vec![stretch],
            }),
        }
        let from = run.bursts.partition_point(|burst| burst.end <= stretch.first);
        for burst in run.bursts[from..].iter().take_while(|burst| burst.start <= stretch.last) {
            let (start, end) =
                (burst.start.max(stretch.first), burst.end.min(stretch.last.saturating_add(1)));
            self.recorded.push(Span::new(common(start), common(end)));
        }
    }

    fn into_day(mut self, date: NaiveDate, calendar: &Calendar) -> Day {
        self.recorded.sort_by_key(|span| span.start);
        let span = calendar.span_of(date);
        let (mut recorded_nanos, mut reached) = (0, span.start);
        for burst in self.recorded {
            recorded_nanos +=
                burst.end.nanos().saturating_sub(burst.start.max(reached).nanos()).max(0);
            reached = reached.max(burst.end);
        }
        Day {
            date,
            span,
            data_span: self
                .streams
                .iter()
                .map(|stream| stream.span)
                .reduce(Span::hull)
                .unwrap_or(span),
            recorded_s: recorded_nanos as f64 / 1e9,
            set_aside: false,
            streams: self.streams,
            events: Vec::new(),
        }
    }
}
