//! The start in a piece of text, or in a name.

use instep_model::Finding;

use super::super::language::{Start, Unit};
use crate::text::{excerpt, parse_nanos, parse_number};
use crate::written::{DayNumbers, Form, Kind, Order, Written};

/// From 1990 to 2100. The span is less than a thousandfold, so only one unit puts a number in it.
pub(crate) const LIKELY_UNIX_S: std::ops::RangeInclusive<f64> = 631_152_000.0..=4_102_444_800.0;

pub(super) type Found<T> = Result<T, Box<Finding>>;

/// A start as it was stated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stated {
    /// The beginning of the day, if it is only a date.
    pub(crate) time: Written,
    pub(crate) has_time_of_day: bool,
}

impl Stated {
    fn whole(time: Written) -> Self {
        Self { time, has_time_of_day: true }
    }

    fn find(form: &Form, text: &str) -> Option<Self> {
        form.find_with_time(text).map(|(time, has_time_of_day)| Self { time, has_time_of_day })
    }
}

/// The start in the name of a file or a folder.
pub(crate) fn in_name(name: &str, start: Option<&Start>) -> Option<Stated> {
    let unit = start.and_then(|start| start.unit);
    if let Some(format) = start.and_then(|start| start.format.as_deref()) {
        return Stated::find(&Form::stated(format)?, name);
    }
    // Shorter numbers are IDs: a Unix time has had nine digits or more since 1973.
    let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() >= 9);
    let packed = Written::packed(name).filter(|_| unit.is_none());
    packed.or_else(|| numbers.find_map(|digits| unix_time(digits, unit))).map(Stated::whole)
}

/// The date and time in a piece of text.
pub(crate) fn parse(text: &str, start: &Start) -> Found<Stated> {
    parse_in(text, start, &Order::BOTH)
}

pub(super) fn parse_in(text: &str, start: &Start, orders: &[Order]) -> Found<Stated> {
    let unix = || {
        let mut numbers = text.split(|c: char| !c.is_ascii_digit() && !".eE+".contains(c));
        let whole = unix_time(text, start.unit);
        let part = || numbers.find_map(|n| unix_time(n, start.unit).filter(|_| n.len() >= 9));
        whole.or_else(part).map(Stated::whole)
    };
    // Where any line of a file may be the start, a number of five digits is more likely a serial.
    let is_pointed_at = start.file.is_none() || start.after.is_some() || start.column.is_some();
    let read = match &start.format {
        Some(format) => Form::stated(format).and_then(|form| Stated::find(&form, text)),
        None if start.unit.is_some() => unix(),
        None => usual(text, orders)?
            .or_else(|| day_number(text).filter(|_| is_pointed_at))
            .or_else(unix),
    };
    read.ok_or_else(|| {
        let message = format!("The start, {}, is not a date and time.", excerpt(text));
        let fix = "Write it as 2024-03-05 08:00:00, or give the mapping's `start` a `format`.";
        Finding::error("bad_start", message).with_fix(fix).into()
    })
}

/// A date in any of the usual forms.
pub(crate) fn usual(text: &str, orders: &[Order]) -> Found<Option<Stated>> {
    let mut readings = orders.iter().filter_map(|order| Stated::find(&Form::Usual(*order), text));
    match (readings.next(), readings.next()) {
        (Some(first), Some(second)) if first != second => {
            let message = format!(
                "In the start, {}, either the day or the month may come first.",
                excerpt(text)
            );
            let fix = "Give the mapping's `start` a format: \"%d/%m/%Y %H:%M:%S\" or \"%m/%d/%Y %H:%M:%S\".";
            Err(Finding::error("ambiguous_date", message).with_fix(fix).into())
        }
        (first, _) => {
            let other = || Written::packed(text).or_else(|| Written::java(text)).map(Stated::whole);
            Ok(first.or_else(other))
        }
    }
}

/// A date of our age as Excel keeps it.
fn day_number(text: &str) -> Option<Stated> {
    let text = text.trim_end_matches([',', ';', '"', '\t', ' ']);
    let days = parse_number(text).filter(|days| DayNumbers::LIKELY.contains(days))?;
    Some(Stated { time: DayNumbers::EXCEL.parse(text)?, has_time_of_day: days.fract() > 0.0 })
}

/// A Unix time in `unit`, or else in the unit that makes it likely.
fn unix_time(text: &str, unit: Option<Unit>) -> Option<Written> {
    let unit = unit.or_else(|| likely_unit(parse_number(text)?))?;
    Some(Written { nanos: parse_nanos(text, unit.of_text())?, kind: Kind::Utc })
}

/// The unit in which `number` is a Unix time of our age.
pub(crate) fn likely_unit(number: f64) -> Option<Unit> {
    let is_likely = |unit: &Unit| LIKELY_UNIX_S.contains(&(number * unit.nanos() as f64 / 1e9));
    Unit::ALL.into_iter().find(is_likely)
}
