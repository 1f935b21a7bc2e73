//! Reading a recording of mapped tables.

use std::collections::BTreeSet;
use std::io::Read;

use chrono_tz::Tz;
use instep_model::{ClockKind, Finding, Samples, StreamInfo, names};

use super::counter::{Counter, Counting};
use super::earliest::{Sought, earliest_time};
use super::evidence::{doubt_gravity, settle_gravity, settle_order};
use super::half_day;
use super::language::{Since, Unit};
use super::magnitudes::Magnitudes;
use super::markers::Markers;
use super::part::Part;
use super::rows::RowReader;
use super::start::Origin;
use super::stream_timer::{StreamTimer, TimeCorrections, stretched};
use super::timing::{Base, Cells, YEAR_2000_NS, usual_since};
use super::wall_clock::Timed;
use crate::written::{DAY_NS, Form, Kind, Order, SECOND_NS, Written};

use crate::read::{Failure, Reader, Reading};

/// The tables of one recording, in order of time.
#[derive(Debug)]
pub(super) struct Mapped(pub(super) Vec<Part>);

impl Reader for Mapped {
    fn clock(&self) -> ClockKind {
        self.0[0].clock()
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let is_open =
            |p: &&Part| matches!(p.times.cells, Cells::Written { is_order_open: true, .. });
        // Settling the order may take a pass over every file, and copies open alike in either.
        let open = self.0.iter().filter(|part| is_open(part) && !reading.is_glimpse());
        let (order, note) = settle_order(&open.collect::<Vec<_>>())?;
        note.into_iter().for_each(|note| reading.report(note));
        let mut parts: Vec<(&Part, Cells, i64)> = Vec::new();
        for part in &self.0 {
            let (cells, first) = in_order(part, order);
            parts.push((part, cells, first));
        }
        if parts.iter().all(|(part, ..)| is_open(part)) {
            parts.sort_by_key(|(.., first)| *first);
        }

        // A week of hourly files would say the same 168 times.
        let (mut said, mut listed) = (BTreeSet::new(), BTreeSet::new());
        listed.extend(self.0.iter().map(|part| &part.member.path));
        for (part, cells, first) in parts {
            if let Some(companion) = part.companion.as_ref().filter(|c| listed.insert(&c.path)) {
                reading.file(companion, |_, _| Ok(()));
            }
            reading.file(&part.member, |reading, content| {
                let mut notes = part.notes.clone();
                let result = read_part(part, (cells, first), content, reading, &mut notes);
                notes
                    .into_iter()
                    .filter(|n| said.insert(n.clone()))
                    .for_each(|n| reading.report(n));
                result
            });
        }
        Ok(())
    }
}

/// What the table's times are, and the first of them, now that the order of day and month is known.
fn in_order(part: &Part, order: Order) -> (Cells, i64) {
    let first = part.times.first;
    let Cells::Written { form: Form::Usual(assumed), kind, is_order_open: true } = part.times.cells
    else {
        return (part.times.cells.clone(), first);
    };
    let form = Form::Usual(order);
    let swapped = Written { nanos: first, kind }.wall_clock().format("%Y-%d-%m %H:%M:%S%.f");
    let swapped = form.parse(&swapped.to_string()).filter(|_| assumed != order);
    (Cells::Written { form, kind, is_order_open: false }, swapped.map_or(first, |time| time.nanos))
}

fn read_part(
    part: &Part,
    (cells, first): (Cells, i64),
    content: &mut dyn Read,
    reading: &mut Reading,
    notes: &mut Vec<Finding>,
) -> Result<(), Failure> {
    let mut corrections = corrections(part, &cells, first, reading)?;
    let mut layout = part.layout.clone();
    notes.extend(settle_gravity(part, &mut layout, &cells)?);
    // The parser adds the shift where it can. It takes times without one for Unix times.
    let is_plain = matches!(cells, Cells::Numbers(_));
    corrections.origin_ns = if is_plain { std::mem::take(&mut corrections.shift_ns) } else { 0 };

    let timer =
        |info: &StreamInfo| StreamTimer::new(&corrections, info.channels.len(), part.mapping.held);
    let infos: Vec<StreamInfo> = layout.signals.iter().map(|signal| signal.info.clone()).collect();
    let mut timers: Vec<StreamTimer> = infos.iter().map(timer).collect();
    let mut outlets: Vec<Outlet> = infos.iter().map(Outlet::new).collect();
    let mut markers = Markers::new(&infos[0].device, &corrections);
    let reader = RowReader::new(layout, cells, corrections.origin_ns);
    let result = reader.read(part.table(), content, reading, |reading, rows| {
        if part.layout.markers.is_some() {
            markers.add(rows.texts, &rows.streams[0].0, reading);
        }
        for ((timer, outlet), timed) in timers.iter_mut().zip(&mut outlets).zip(rows.streams) {
            outlet.emit(timer.advance(timed), reading)?;
        }
        Ok(())
    });

    notes.extend(markers.finish(reading));
    notes
        .extend(Counter::findings(&Vec::from_iter(timers.iter().filter_map(StreamTimer::counter))));
    for (timer, outlet) in timers.into_iter().zip(&mut outlets) {
        let (rest, findings) = timer.finish();
        outlet.emit(rest, reading)?;
        notes.extend(findings);
        notes.extend(doubt_gravity(&outlet.info.device, &outlet.magnitudes));
    }
    let is_needed = |info: &StreamInfo| {
        part.mapping.streams.iter().any(|stream| stream.name == info.name && !stream.optional)
    };
    let empty = outlets.iter().filter(|outlet| outlet.samples == 0 && is_needed(outlet.info));
    let empty: Vec<_> = empty.map(|o| format!("{}/{}", o.info.device, o.info.name)).collect();
    // Then the table is at fault, and not the mapping.
    let is_short = matches!(&result, Err(Failure::Content(error)) if error.code == "wrong_columns");
    if !empty.is_empty() && !is_short {
        let message = format!("No row gave a sample of {}.", empty.join(", "));
        let fix =
            "Check `columns`, `where` and `side` in the mapping, or mark the stream `optional`.";
        notes.push(Finding::warning("empty_stream", message).with_fix(fix));
    }
    result
}

/// What turns the times in the cells into the device's.
fn corrections(
    part: &Part,
    cells: &Cells,
    first: i64,
    reading: &mut Reading,
) -> Result<TimeCorrections, Failure> {
    let own_zone = part.mapping.timezone.as_deref().and_then(super::zone_named);
    let zone = own_zone.or(reading.timezone());
    let mut corrections = TimeCorrections::default();
    match *cells {
        Cells::Absent { rate_hz } => corrections.rate_hz = Some(rate_hz),
        Cells::Counts { rate_hz } => {
            corrections.stretch = Some(1e3 / rate_hz);
            let count_ns = Unit::Ms.nanos();
            let second_ns = ((rate_hz * count_ns as f64) as i64).max(1);
            corrections.counting = Some(Counting { count_ns, second_ns, first_ns: first });
        }
        Cells::Numbers(unit) => {
            let (count_ns, second_ns) = (unit.nanos(), SECOND_NS);
            corrections.counting = Some(Counting { count_ns, second_ns, first_ns: first });
        }
        Cells::Written { .. } => {
            corrections.dial = half_day::dial(part, (cells, first), zone, !reading.is_glimpse())?;
        }
    }
    let first = corrections.stretch.map_or(first, |by| stretched(first, by));
    let half_day_ns = corrections.dial.and_then(|dial| dial.first_shift_ns).unwrap_or(0);
    let first = first.saturating_add(half_day_ns);
    let (base, first) = match reading.is_glimpse() {
        true => (part.times.base.clone(), first),
        false => from_earliest_row(part, (cells, first), &corrections)?,
    };
    match &base {
        Base::Unix => {}
        // Apps set a Polar's clock to UTC or to local time.
        Base::Year2000 => (corrections.shift_ns, corrections.zone) = (YEAR_2000_NS, own_zone),
        Base::WallClock => corrections.zone = Some(zone.ok_or_else(no_timezone)?),
        Base::Start(Origin::Pauses(pauses), _) => corrections.pauses = Some(pauses.clone()),
        Base::Start(Origin::Unknown, Since::Boot) => corrections.shift_ns = first.saturating_neg(),
        Base::Start(Origin::Unknown, _) => {}
        Base::Start(Origin::At(start) | Origin::On(start), Since::Midnight) => {
            let zone = zone.ok_or_else(no_timezone)?;
            // Rows that are newest first count back through midnight, to below zero.
            let days_back_ns = first.div_euclid(DAY_NS).min(0).saturating_mul(DAY_NS);
            corrections.shift_ns =
                midnight_before(*start, first - days_back_ns, zone).saturating_sub(days_back_ns);
            corrections.zone = Some(zone);
        }
        Base::Start(Origin::At(start) | Origin::On(start), since) => {
            let start = start.in_zone(own_zone, reading)?.nanos();
            corrections.shift_ns =
                start.saturating_sub(if *since == Since::Boot { first } else { 0 });
        }
    }
    Ok(corrections)
}

/// What the cells count from, and the time that belongs to the start, in whatever order rows come.
fn from_earliest_row(
    part: &Part,
    (cells, first): (&Cells, i64),
    corrections: &TimeCorrections,
) -> Result<(Base, i64), Failure> {
    let base = part.times.base.clone();
    let earliest = |sought| earliest_time(part, (cells, first), corrections, sought);
    let start = part.mapping.start.as_ref();
    Ok(match (&base, cells) {
        // A start that stands in the first row is that row's own time.
        _ if start.is_some_and(|start| start.column.is_some() && start.file.is_none()) => {
            (base, first)
        }
        (Base::Start(_, Since::Boot), _) => (base, earliest(Sought::AnyLateRow)?),
        (Base::Start(origin, since), Cells::Written { kind: Kind::TimeOfDay, .. }) => {
            let earliest = earliest(Sought::NewestFirst)?;
            let is_stated = part.mapping.time.as_ref().is_some_and(|time| time.since.is_some());
            let since = match is_stated || earliest == first {
                true => *since,
                false => usual_since(earliest.rem_euclid(DAY_NS)),
            };
            (Base::Start(origin.clone(), since), earliest)
        }
        _ => (base, first),
    })
}

/// The midnight, by the wall clock, from which the `first` time of day counts.
fn midnight_before(start: Written, first: i64, zone: Tz) -> i64 {
    let shown = start.shown_in(zone);
    let (day, time_of_day) = (shown.div_euclid(DAY_NS), shown.rem_euclid(DAY_NS));
    // A file made at 23:59:59 has its first row on the next day. A bare date says no such thing.
    let is_next_day = time_of_day - first > DAY_NS - DAY_NS / 24;
    (day + i64::from(is_next_day)).saturating_mul(DAY_NS)
}

fn no_timezone() -> Finding {
    Finding::error("no_timezone", "Its times are local, with no zone.").with_fix(
        "Give the zone, as in --timezone Europe/Amsterdam or, for a run, \
         timezone = \"Europe/Amsterdam\" in study.toml.",
    )
}

/// Where the samples of one stream leave, and what is noted of them.
struct Outlet<'a> {
    info: &'a StreamInfo,
    samples: usize,
    magnitudes: Magnitudes,
}

impl<'a> Outlet<'a> {
    fn new(info: &'a StreamInfo) -> Self {
        Self { info, samples: 0, magnitudes: Magnitudes::default() }
    }

    fn emit(&mut self, (times, values): Timed, reading: &mut Reading) -> Result<(), Failure> {
        self.samples += times.len();
        if self.info.name == names::ACC {
            self.magnitudes.add(&values);
        }
        reading.emit(self.info, Samples::from_parts(self.info.channels.len(), times, values))
    }
}
