//! Settling how the rows of one table are timed.

use instep_model::{DeviceTime, Finding};

use super::day_clock::is_on_both_clocks;
use super::language::{Since, Time, Unit};
use super::layout::Layout;
use super::start::{LIKELY_UNIX_S, Origin};
use super::table::{Storage, Top, after, cell};
use super::time_unit::{Counted, POLAR_NS, settle_unit};
use crate::clock::{bad_rate, is_rate};
use crate::text::{excerpt, parse_nanos, parse_number};
use crate::written::{DAY_NS, DayNumbers, Form, Kind, Order, SECOND_NS, Written};

/// The beginning of 2000 as a Unix time.
pub(super) const YEAR_2000_NS: i64 = 946_684_800 * SECOND_NS;
/// With fewer decimals, a day number is coarser than a millisecond.
const FULL_DAY_DECIMALS: usize = 8;
/// With fewer, it is coarser than a second.
const FEWEST_DAY_DECIMALS: usize = 5;

/// How the rows of one table are timed.
#[derive(Debug, Clone)]
pub(super) struct RowTimes {
    pub(super) cells: Cells,
    pub(super) base: Base,
    /// The first time that a cell holds, in nanoseconds.
    pub(super) first: i64,
    /// Whether the first hours could be those of a 12-hour clock that shows no AM or PM.
    pub(super) may_lack_am_pm: bool,
    /// The start, if it has a time of day that can tell AM from PM.
    pub(super) stated_start: Option<Written>,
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
    Year2000,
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
        // A day's number may have its time of day in a second column.
        let days = time.since.and_then(Since::day_numbers);
        let is_number = |text: &&String| {
            parse_number(text).is_some() || days.is_some_and(|days| days.parse(text).is_some())
        };
        let numbers = texts.iter().filter(is_number).count();
        let first_in = |unit: Unit| texts.iter().find_map(|text| parse_nanos(text, unit.of_text()));
        let (cells, first) = match rate_hz {
            Some(rate_hz) if layout.time.is_empty() => (Cells::Absent { rate_hz }, Some(0)),
            Some(rate_hz) => (Cells::Counts { rate_hz }, first_in(Unit::Ms)),
            None if time.format.is_none() && (2 * numbers > texts.len() || texts.is_empty()) => {
                let counted = match (time.unit, days) {
                    (Some(unit), _) => Counted::In(unit),
                    (_, Some(days)) => Counted::Days(days),
                    _ => settle_unit(layout, top, start.is_some(), notes)?,
                };
                match counted {
                    Counted::In(unit) => (Cells::Numbers(unit), first_in(unit)),
                    Counted::Days(days) => in_days(days, &texts, top, notes)?,
                }
            }
            None => written(time, &texts).ok_or_else(|| unreadable_time(&texts))?,
        };
        let first = first.ok_or_else(|| unreadable_time(&texts))?;
        let is_polar = counts_from_2000(time, &cells, first, notes);
        let is_dated = match &cells {
            _ if is_polar => true,
            Cells::Written { kind, .. } => *kind != Kind::TimeOfDay && first >= 365 * DAY_NS,
            Cells::Numbers(_) => LIKELY_UNIX_S.contains(&(first as f64 / 1e9)),
            _ => false,
        };
        let is_time_of_day = matches!(cells, Cells::Written { kind: Kind::TimeOfDay, .. });
        let may_lack_am_pm = may_lack_am_pm(&cells, &texts);
        let since = time.since.filter(|since| !since.is_epoch());
        let is_unix = time.since == Some(Since::Unix) && !is_time_of_day;
        let mut stated_start = None;
        let base = match (start, &cells) {
            (Some(start), _) if !(is_dated || is_unix) || since == Some(Since::Boot) => {
                let usual = if is_time_of_day { usual_since(first) } else { Since::Start };
                let (origin, since) = (start(notes)?, since.unwrap_or(usual));
                match origin {
                    Origin::At(start) if since == Since::Midnight => stated_start = Some(start),
                    Origin::On(day) if since != Since::Midnight => notes.push(no_time_of_day(day)),
                    _ => {}
                }
                Base::Start(origin, since)
            }
            (None, _) if is_time_of_day => {
                let fix = "Give the mapping a `start`, or name the column of dates too.";
                return Err(Finding::error("no_start", "Its times have no date.")
                    .with_fix(fix)
                    .into());
            }
            (start, cells) => {
                if let Some(start) = start {
                    if may_lack_am_pm && let Ok(Origin::At(start)) = start(&mut Vec::new()) {
                        stated_start = Some(start);
                    }
                    let message = "Its rows have dates of their own, so no other start was used.";
                    notes.push(Finding::note("start_not_used", message));
                } else if !is_dated {
                    notes.push(unlikely_date(first));
                }
                let is_local = matches!(cells, Cells::Written { kind: Kind::Local, .. });
                match (is_local, is_polar) {
                    (true, _) => Base::WallClock,
                    (_, true) => Base::Year2000,
                    _ => Base::Unix,
                }
            }
        };
        if matches!((&base, &top.storage), (Base::Unix, Storage::Binary { .. })) && is_dated {
            refuse_single_precision(&texts)?;
        }
        Ok(Self { cells, base, first, may_lack_am_pm, stated_start })
    }

    /// About when the first row was, to put files in order. Zones are left out.
    pub(super) fn rough_start_ns(&self) -> i64 {
        match &self.base {
            Base::Year2000 => self.first.saturating_add(YEAR_2000_NS),
            Base::Start(Origin::At(start) | Origin::On(start), Since::Start)
                if !matches!(self.cells, Cells::Counts { .. }) =>
            {
                start.nanos.saturating_add(self.first)
            }
            Base::Start(Origin::At(start) | Origin::On(start), _) => start.nanos,
            Base::Start(Origin::Pauses(pauses), _) => pauses.unix(DeviceTime::default()).nanos(),
            _ => self.first,
        }
    }
}

/// What times of day count from. A stopwatch begins near 0. So does a wall clock at midnight, and
/// then both agree.
pub(super) fn usual_since(first_ns: i64) -> Since {
    if first_ns >= 60 * SECOND_NS { Since::Midnight } else { Since::Start }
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

/// Times that are a spreadsheet's day numbers, and the first of them.
fn in_days(
    days: DayNumbers,
    texts: &[String],
    top: &Top,
    notes: &mut Vec<Finding>,
) -> Found<(Cells, Option<i64>)> {
    let first = texts.iter().find_map(|text| days.parse(text));
    let decimals =
        |text: &String| text.rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len());
    let decimals = texts.iter().map(decimals).max().unwrap_or(0);
    let runs_together =
        2 * texts.windows(2).filter(|pair| pair[0] == pair[1]).count() > texts.len();
    if runs_together && decimals < FULL_DAY_DECIMALS && !texts[0].contains(':') {
        let step_s = 86_400.0 / 10_f64.powi(decimals as i32);
        let message =
            format!("Its day numbers have {decimals} decimals, which rounds them to {step_s} s.");
        let fix = "Save it again with 10 decimals, or use the original file.";
        if decimals < FEWEST_DAY_DECIMALS {
            return Err(Finding::error("rounded_times", message).with_fix(fix).into());
        }
        notes.push(Finding::warning("rounded_times", message).with_fix(fix));
    }
    let kind = first.map_or(Kind::Local, |first| first.kind);
    if kind == Kind::Local && runs_together && matches!(top.storage, Storage::Binary { .. }) {
        refuse_single_precision(texts)?;
    }
    let cells = Cells::Written { form: Form::Days(days), kind, is_order_open: false };
    Ok((cells, first.map(|first| first.nanos)))
}

/// Whether the times count from 2000, with a warning if only their size says so.
fn counts_from_2000(time: &Time, cells: &Cells, first: i64, notes: &mut Vec<Finding>) -> bool {
    match (time.since, cells) {
        (Some(Since::Polar), Cells::Numbers(_)) => true,
        (None, Cells::Numbers(Unit::Ns)) if POLAR_NS.contains(&(first as f64)) => {
            let message = "As Unix times, its rows would be dated before 2000. They were taken to \
                           count from 2000 in UTC, as those of Polar's sensors do.";
            let fix = "If so, give the mapping's `time` since = \"polar\". If the sensor's clock \
                       was never set, give it since = \"boot\" and a `start`.";
            notes.push(Finding::warning("epoch_inferred", message).with_fix(fix));
            true
        }
        _ => false,
    }
}

/// Whether all these times have hours from 1 to 12, and neither AM nor PM.
fn may_lack_am_pm(cells: &Cells, texts: &[String]) -> bool {
    let Cells::Written { form, kind, .. } = cells else { return false };
    let mut times = texts.iter().filter_map(|text| form.parse(text));
    *kind != Kind::Utc
        && !matches!(form, Form::Days(_))
        && !texts.iter().any(|text| has_am_pm(text))
        && times.all(|time| is_on_both_clocks(time.nanos))
}

pub(super) fn has_am_pm(text: &str) -> bool {
    let letters = text.to_lowercase().replace('.', "");
    letters.split(|c: char| !c.is_alphabetic()).any(|word| word == "am" || word == "pm")
}

fn no_time_of_day(day: Written) -> Finding {
    let message = format!(
        "Its start, {}, has no time of day. Its times count from the beginning of that day, which \
         is only right if another device places it.",
        day.wall_clock().date()
    );
    Finding::warning("uncertain_start", message).with_fix(
        "Add the time to the start, name its place with `time_of_day` in the mapping's `start`, \
         or state it in overrides.toml. If the times do count from midnight, give the mapping's \
         `time` since = \"midnight\".",
    )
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
    let message = "Its times were stored as 32-bit floats, which rounds them to minutes.";
    let fix = "Convert it again with 64 bits, or map it with `rate_hz` and a `start`.";
    Err(Finding::error("rounded_times", message).with_fix(fix).into())
}
