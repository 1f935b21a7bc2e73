//! Times and rates as files state them.

use std::ops::Range;

use chrono::{DateTime, LocalResult, NaiveDateTime, Offset, TimeDelta, TimeZone};
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::limits;
use crate::read::{Failure, Reading};
use crate::text::{excerpt, parse_number};

/// A date and time, with its offset from UTC if it states one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct WrittenTime {
    time: NaiveDateTime,
    offset_s: Option<i32>,
}

impl WrittenTime {
    /// Reads the forms in which day and month cannot be confused.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replacen('T', " ", 1).replace(',', ".");
        let text = text.trim_end_matches(" UTC").replace('Z', "+00:00");
        let stated = DateTime::parse_from_str(&text, "%Y-%m-%d %H:%M:%S%.f%#z").ok().map(|time| {
            Self { time: time.naive_local(), offset_s: Some(time.offset().local_minus_utc()) }
        });
        let plain = || {
            ["%Y-%m-%d %H:%M:%S%.f", "%d.%m.%Y %H:%M:%S%.f", "%Y/%m/%d %H:%M:%S%.f"]
                .iter()
                .filter_map(|form| NaiveDateTime::parse_from_str(&text, form).ok())
                .map(|time| Self { time, offset_s: None })
                .next()
        };
        // A two-digit year parses as one in the first century, which is out of range here.
        stated
            .or_else(plain)
            .filter(|written| written.time.and_utc().timestamp_nanos_opt().is_some())
    }

    /// The moment, if clocks were `offset_s` ahead of UTC. An offset of its own comes first.
    pub(crate) fn at_offset(self, offset_s: i32) -> DeviceTime {
        let nanos = self.time.and_utc().timestamp_nanos_opt().unwrap_or_default();
        DeviceTime::from_nanos(nanos).plus_seconds(-f64::from(self.offset_s.unwrap_or(offset_s)))
    }

    /// The moment, in the recording's `own_zone` or else the caller's. Never in the host's.
    /// A time that the zone had twice is refused.
    pub(crate) fn in_zone(
        self,
        own_zone: Option<Tz>,
        reading: &mut Reading,
    ) -> Result<DeviceTime, Failure> {
        if let Some(offset_s) = self.offset_s {
            return Ok(self.at_offset(offset_s));
        }
        let time = self.time;
        let zone = own_zone.or(reading.timezone()).ok_or_else(|| {
            Finding::error("no_timezone", format!("Its start, {time}, is local time with no zone."))
                .with_fix(
                    "Give the zone, as in --timezone Europe/Amsterdam or, for a run, \
                     timezone = \"Europe/Amsterdam\" in study.toml.",
                )
        })?;
        let offset = match zone.offset_from_local_datetime(&time) {
            LocalResult::Single(offset) => offset,
            LocalResult::Ambiguous(first, second) => {
                let message = format!(
                    "In {zone} its start, {time}, came twice, as the clocks went back. Nothing in \
                     it says which is meant."
                );
                let (first, second) = (first.fix(), second.fix());
                let fix = format!(
                    "Write {first} after the start for the first, or {second} for the second."
                );
                return Err(Finding::error("ambiguous_local_time", message).with_fix(fix).into());
            }
            // Only a clock that was not put forward can show this time.
            LocalResult::None => {
                let message = format!(
                    "In {zone} its start, {time}, was skipped, as the clocks went forward. The \
                     device is taken to have missed that, so it may be an hour off."
                );
                reading.report(Finding::warning("ambiguous_local_time", message));
                zone.offset_from_utc_datetime(&(time - TimeDelta::days(1)))
            }
        };
        Ok(self.at_offset(offset.fix().local_minus_utc()))
    }
}

/// The error for a start that is missing or cannot be read.
pub(crate) fn bad_start(found: Option<&str>, example: &str) -> Finding {
    let message = match found {
        Some(text) => format!("The start, {}, is not a date and time.", excerpt(text)),
        None => "The start of the recording is not stated.".to_owned(),
    };
    Finding::error("bad_start", message).with_fix(format!("State it as in {example}."))
}

/// Reads a sampling rate.
pub(crate) fn parse_rate(text: &str) -> Result<f64, Failure> {
    parse_number(text).filter(|rate_hz| is_rate(*rate_hz)).ok_or_else(|| bad_rate(text).into())
}

pub(crate) fn is_rate(rate_hz: f64) -> bool {
    (limits::LOWEST_RATE_HZ..=limits::RATE_HZ).contains(&rate_hz)
}

pub(crate) fn bad_rate(text: &str) -> Finding {
    Finding::error("bad_rate", format!("{} is not a possible sampling rate.", excerpt(text)))
        .with_fix("Export the recording again.")
}

/// The times of samples that follow from a start and a rate. Each is computed from its own
/// number, so that rounding does not add up over a week.
pub(crate) fn counted_times(
    start: DeviceTime,
    rate_hz: f64,
    rows: Range<usize>,
) -> Vec<DeviceTime> {
    let period_ns = 1e9 / rate_hz;
    let since_start = rows.map(|row| (row as f64 * period_ns + 0.5) as i64);
    since_start.map(|nanos| DeviceTime::from_nanos(start.nanos().saturating_add(nanos))).collect()
}
