//! Dates as spreadsheets keep them: a count of days, whose fraction is the time of day.

use std::ops::Range;

use super::scanner::Scanner;
use super::{DAY_NS, Kind, Order, Written};

const MILLISECOND_NS: i64 = 1_000_000;

/// One way of counting days.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DayNumbers {
    /// The number of 1 January 1970.
    unix_day: i64,
}

impl DayNumbers {
    /// From 30 December 1899, as Excel and LibreOffice count.
    pub(crate) const EXCEL: Self = Self { unix_day: 25_569 };
    /// From 1 January 1904, as older Excel on a Mac does.
    pub(crate) const EXCEL_1904: Self = Self { unix_day: 24_107 };
    /// The years 2000 to 2099 by [`Self::EXCEL`].
    pub(crate) const LIKELY: Range<f64> = 36_526.0..73_051.0;

    /// Reads a number, or a day's number and then its time of day. A number under 1 has no date.
    pub(crate) fn parse(self, text: &str) -> Option<Written> {
        let (number, more) = text.trim().split_once(' ').unwrap_or((text, ""));
        let days = parse_number(number).filter(|days| *days >= 0.0)?;
        let of_day_ns = match parse_number(more) {
            _ if more.is_empty() => 0,
            Some(fraction) => nanos_of(fraction).filter(|ns| (0..=DAY_NS).contains(ns))?,
            None => Scanner(more).usual(Order::DayFirst, true).filter(|t| t.nanos < DAY_NS)?.nanos,
        };
        if days < 1.0 {
            return Some(Written { nanos: nanos_of(days)?, kind: Kind::TimeOfDay });
        }
        let nanos = nanos_of(days - self.unix_day as f64)?.checked_add(of_day_ns)?;
        Some(Written { nanos, kind: Kind::Local })
    }
}

/// With either decimal mark.
fn parse_number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// To the millisecond, which is all that a spreadsheet keeps. It undoes the rounding of the digits.
fn nanos_of(days: f64) -> Option<i64> {
    ((days * (DAY_NS / MILLISECOND_NS) as f64).round() as i64).checked_mul(MILLISECOND_NS)
}
