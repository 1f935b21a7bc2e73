//! Settling how the rows of one table are timed.

use instep_model::{DeviceTime, Finding, names};

use super::language::{Since, Time, Unit};
use super::layout::Layout;
use super::start::{LIKELY_UNIX_S, Origin, likely_unit};
use super::table::{Storage, Top, after, cell, split_unit};
use crate::clock::{bad_rate, is_rate};
use crate::text::{excerpt, parse_nanos, parse_number};
use crate::written::{DAY_NS, Form, Kind, Order, SECOND_NS, Written};

/// The rates at which wearables sample motion. The band is far less than a thousandfold wide, so at
/// most one unit of time fits, and a column that counts in ones fits none.
const MOTION_HZ: std::ops::RangeInclusive<f64> = 4.0..=600.0;
pub(super) const MOTION: [&str; 5] =
    [names::ACC, names::LINEAR_ACC, names::GYRO, names::PRESSURE, names::FORCE];
/// Phones deliver samples in bunches, so a step is measured over several.
const BUNCH: usize = 8;

/// How the rows of one table are timed.
#[derive(Debug, Clone)]
pub(super) struct RowTimes {
    pub(super) cells: Cells,
    pub(super) base: Base,
    /// The first time that a cell holds, in nanoseconds.
    pub(super) first: i64,
}

/// What the column of times holds.
#[derive(Debug, Clone)]
pub(super) enum Cells {
    /// There is none, and rows are counted at this rate.
    Absent {
        rate_hz: f64,
    },
    Numbers(Unit),
    /// Counts of samples. They are parsed as milliseconds, which leaves room for fractions.
    Counts {
        rate_hz: f64,
    },
    /// If the order is open, the rest of the file must tell whether the day or the month is first.
    Written {
        form: Form,
        kind: Kind,
        is_order_open: bool,
    },
}

/// What the cells count from.
#[derive(Debug, Clone)]
pub(super) enum Base {
    Unix,
    /// The beginning of 1970 by the wall clock.
    WallClock,
    Start(Origin, Since),
}

type Found<T> = Result<T, Box<Finding>>;

impl RowTimes {
    /// `start` is only asked where the cells do not give the date.
    pub(super) fn of(
        time: &Time,
        layout: &Layout,
        top: &Top,
        start: Option<impl FnOnce(&mut Vec<Finding>) -> Found<Origin>>,
        notes: &mut Vec<Finding>,
    ) -> Found<Self> {
        let rate_hz = rate(time, top)?;
        let rows = top.rows.iter().filter(|row| layout.signals_of_row(row) != 0);
        // The first rows may all be of other signals, whose times are written alike.
        let rows: Vec<_> =
            if rows.clone().count() > 0 { rows.collect() } else { top.rows.iter().collect() };
        let text = |row: &&Vec<String>| {
            layout.time.iter().map(|&column| cell(row, column)).collect::<Vec<_>>().join(" ")
        };
        let texts: Vec<String> =
            rows.iter().map(text).filter(|text| !text.trim().is_empty()).collect();
        let numbers = texts.iter().filter(|text| parse_number(text).is_some()).count();
        let first_in = |unit: Unit| texts.iter().find_map(|text| parse_nanos(text, unit.of_text()));
        let (cells, first) = match rate_hz {
            Some(rate_hz) if layout.time.is_empty() => (Cells::Absent { rate_hz }, Some(0)),
            Some(rate_hz) => (Cells::Counts { rate_hz }, first_in(Unit::Ms)),
            None if time.format.is_none() && (2 * numbers > texts.len() || texts.is_empty()) => {
                let unit = match time.unit {
                    Some(unit) => unit,
                    None => settle_unit(layout, top, start.is_some(), notes)?,
                };
                (Cells::Numbers(unit), first_in(unit))
            }
            None => written(time, &texts).ok_or_else(|| unreadable_time(&texts))?,
        };
        let first = first.ok_or_else(|| unreadable_time(&texts))?;
        let is_dated = match &cells {
            Cells::Written { kind, .. } => *kind != Kind::TimeOfDay && first >= 365 * DAY_NS,
            Cells::Numbers(_) => LIKELY_UNIX_S.contains(&(first as f64 / 1e9)),
            _ => false,
        };
        let is_time_of_day = matches!(cells, Cells::Written { kind: Kind::TimeOfDay, .. });
        let base = match (start, &cells) {
            (Some(start), _) if !is_dated || time.since == Some(Since::Boot) => {
                // A stopwatch begins near 0. So does a wall clock at midnight, and then both agree.
                let usual = match is_time_of_day && first >= 60 * SECOND_NS {
                    true => Since::Midnight,
                    false => Since::Start,
                };
                Base::Start(start(notes)?, time.since.unwrap_or(usual))
            }
            (None, _) if is_time_of_day => {
                let fix = "Give the mapping a `start`, or name the column of dates too.";
                return Err(Finding::error("no_start", "Its times have no date.")
                    .with_fix(fix)
                    .into());
            }
            (start, cells) => {
                if start.is_some() {
                    let message = "Its rows have dates of their own, so no other start was used.";
                    notes.push(Finding::note("start_not_used", message));
                } else if !is_dated {
                    notes.push(unlikely_date(first));
                }
                let is_local = matches!(cells, Cells::Written { kind: Kind::Local, .. });
                if is_local { Base::WallClock } else { Base::Unix }
            }
        };
        if matches!((&base, &top.storage), (Base::Unix, Storage::Binary { .. })) && is_dated {
            refuse_single_precision(&texts)?;
        }
        Ok(Self { cells, base, first })
    }

    /// About when the first row was, to put files in order. Zones are left out.
    pub(super) fn rough_start_ns(&self) -> i64 {
        match &self.base {
            Base::Start(Origin::At(start), Since::Start)
                if !matches!(self.cells, Cells::Counts { .. }) =>
            {
                start.nanos.saturating_add(self.first)
            }
            Base::Start(Origin::At(start), _) => start.nanos,
            Base::Start(Origin::Pauses(pauses), _) => pauses.unix(DeviceTime::default()).nanos(),
            _ => self.first,
        }
    }
}

fn rate(time: &Time, top: &Top) -> Found<Option<f64>> {
    let Some(label) = &time.rate_after else { return Ok(time.rate_hz) };
    let text = top.titles.iter().find_map(|line| after(line, label)).ok_or_else(|| {
        let message =
            format!("The text above its table does not have the words {}.", excerpt(label));
        Finding::error("bad_rate", message).with_fix("State `rate_hz` in a mapping.")
    })?;
    let (number, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(text.len()),
    );
    let unit = unit.trim_start().to_lowercase();
    let unit = unit.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let rate_hz = parse_number(number.trim_end_matches([',', '.'])).and_then(|number| match unit {
        "" | "hz" => Some(number),
        "khz" => Some(number * 1e3),
        "s" => Some(1.0 / number),
        "ms" => Some(1e3 / number),
        _ => None,
    });
    Ok(Some(rate_hz.filter(|rate_hz| is_rate(*rate_hz)).ok_or_else(|| bad_rate(text))?))
}

/// How most of these times are written, and the first of them.
fn written(time: &Time, texts: &[String]) -> Option<(Cells, Option<i64>)> {
    let read = |form: Form| {
        let times: Vec<Written> = texts.iter().filter_map(|text| form.parse(text)).collect();
        (form, times)
    };
    let (is_order_open, (form, times)) = match &time.format {
        Some(format) => (false, read(Form::stated(format)?)),
        None => {
            let [day_first, month_first] = Order::BOTH.map(|order| read(Form::Usual(order)));
            // 03/03 reads alike either way, but the next day will not.
            let has_slashes = |text: &String| {
                let mut pairs = text.as_bytes().windows(2).take(3);
                pairs.any(|pair| b"/-".contains(&pair[0]) && pair[1].is_ascii_digit())
            };
            let better =
                if month_first.1.len() > day_first.1.len() { month_first } else { day_first };
            let differs = |text: &String| Written::readings(text, true).len() > 1;
            (texts.iter().any(|text| has_slashes(text) || differs(text)), better)
        }
    };
    let first = times.first().filter(|_| 2 * times.len() >= texts.len())?;
    Some((Cells::Written { form, kind: first.kind, is_order_open }, Some(first.nanos)))
}

/// The unit of a column of times, with a note of what told it.
fn settle_unit(
    layout: &Layout,
    top: &Top,
    has_start: bool,
    notes: &mut Vec<Finding>,
) -> Found<Unit> {
    let column = layout.time[0];
    let motion =
        layout.signals.iter().position(|signal| MOTION.contains(&signal.info.name.as_str()));
    let signal = motion.unwrap_or(0);
    let values = &layout.signals[signal].columns.columns;
    let rows = top.rows.iter().filter(|row| {
        layout.signals_of_row(row) >> signal & 1 == 1
            && values.iter().any(|&at| !cell(row, at).is_empty())
    });
    let times: Vec<f64> = rows.filter_map(|row| parse_number(cell(row, column))).collect();
    let Some((unit, evidence)) = unit_of(&top.names[column], &times, motion.is_some(), has_start)
    else {
        let message = "Neither the size of its times nor their steps tell their unit.";
        let fix = "Give the mapping's `time` a `unit`: s, ms, us or ns. If the column counts samples, give it `rate_hz`.";
        return Err(Finding::error("unknown_time_unit", message).with_fix(fix).into());
    };
    if let Some(evidence) = evidence {
        let message = format!("Its times were taken to be in {}, {evidence}.", unit.symbol());
        notes.push(Finding::note("time_unit_inferred", message));
    }
    Ok(unit)
}

/// The unit of `times`, and the evidence for it unless their name states it.
pub(super) fn unit_of(
    name: &str,
    times: &[f64],
    is_motion: bool,
    has_start: bool,
) -> Option<(Unit, Option<&'static str>)> {
    let stated =
        split_unit(name).map(|(_, unit)| unit.trim().to_lowercase().replace(['µ', 'μ'], "u"));
    if let Some(unit) = Unit::ALL.into_iter().find(|unit| stated.as_deref() == Some(unit.symbol()))
    {
        return Some((unit, None));
    }
    let lag = BUNCH.min(times.len().checked_sub(1)?).max(1);
    let mut steps: Vec<f64> =
        times.windows(lag + 1).map(|w| (w[lag] - w[0]) / lag as f64).collect();
    steps.retain(|step| *step > 0.0);
    steps.sort_by(f64::total_cmp);
    let rate_hz =
        |unit: Unit| steps.get(steps.len() / 2).map(|step| 1e9 / (step * unit.nanos() as f64));
    // Nanoseconds since boot can pass for a Unix time in ms, but not with steps of hours.
    let slowest_hz = if is_motion { 0.5 } else { 1.0 / 1800.0 };
    let by_date =
        likely_unit(times[0]).filter(|unit| rate_hz(*unit).is_none_or(|hz| hz >= slowest_hz));
    let is_motion_rate = |unit: &Unit| rate_hz(*unit).is_some_and(|hz| MOTION_HZ.contains(&hz));
    let by_rate = Unit::ALL.into_iter().find(is_motion_rate).filter(|_| is_motion);
    let by_date = by_date.map(|unit| (unit, Some("since only then are they dates of our age")));
    let by_rate =
        by_rate.map(|unit| (unit, Some("since only then is the rate that of a motion sensor")));
    if has_start { by_rate.or(by_date) } else { by_date.or(by_rate) }
}

fn unreadable_time(texts: &[String]) -> Finding {
    let Some(text) = texts.first() else {
        return Finding::error("unreadable_times", "Its column of times is empty.")
            .with_fix("Check `time` in the mapping.");
    };
    Finding::error(
        "unreadable_times",
        format!("Its first time, {}, cannot be read.", excerpt(text)),
    )
    .with_fix(
        "Check `time` in the mapping, and give it a `format` such as \"%d/%m/%y %H:%M:%S.%f\". \
             If a spreadsheet cut the times short, use the original file.",
    )
}

fn unlikely_date(first_ns: i64) -> Finding {
    let date = Written { nanos: first_ns, kind: Kind::Utc }.wall_clock().date();
    Finding::warning("unlikely_date", format!("Its first row is dated {date}.")).with_fix(
        "If its times count from the start, give the mapping a `start`; if from some other moment, \
         also since = \"boot\". Otherwise check their `unit`.",
    )
}

/// As a 32-bit float, a Unix time is only good to two minutes.
fn refuse_single_precision(texts: &[String]) -> Found<()> {
    let is_single = |text: &String| parse_number(text).is_some_and(|t| f64::from(t as f32) == t);
    if texts.len() < 3 || !texts.iter().all(is_single) {
        return Ok(());
    }
    let message = "Its Unix times were stored as 32-bit floats, which rounds them to minutes.";
    let fix = "Convert it again with 64 bits, or map it with `rate_hz` and a `start`.";
    Err(Finding::error("rounded_times", message).with_fix(fix).into())
}
