//! The parsers of one cell, for `instep-stream`, so that a live line means what it would in a file.
//!
//! Only Instep's own crates may use this module.

use chrono::NaiveDateTime;

pub use crate::text::{TimeUnit, parse_nanos, parse_value};
use crate::written::{Form, Kind, Order};

/// A date with its time of day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DateAndTime {
    /// It stated its offset from UTC.
    Unix {
        /// Since the start of 1970.
        nanos: i64,
    },
    /// What a wall clock showed.
    Local(NaiveDateTime),
}

/// Reads a date and a time with seconds, in any of the usual forms.
///
/// A date such as 03/04/2024 is refused, since only a whole file can show which number is the month.
pub fn parse_date_and_time(text: &str) -> Option<DateAndTime> {
    let [day_first, month_first] = Order::BOTH.map(|order| Form::Usual(order).parse(text));
    let time = day_first.filter(|_| day_first == month_first)?;
    match time.kind {
        Kind::Utc => Some(DateAndTime::Unix { nanos: time.nanos }),
        Kind::Local => Some(DateAndTime::Local(time.wall_clock())),
        Kind::TimeOfDay => None,
    }
}
