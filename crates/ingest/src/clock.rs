//! Times and rates as files state them.

use std::ops::Range;

use chrono::{LocalResult, Offset, TimeDelta, TimeZone};
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::limits;
use crate::read::{Failure, Reading};
use crate::text::{excerpt, parse_number};
use crate::written::{Kind, SECOND_NS, Written};

impl Written {
    /// The moment, if clocks were `offset_s` ahead of UTC. An offset of its own comes first.
    pub(crate) fn at_offset(self, offset_s: i32) -> DeviceTime {
        let ahead_ns = if self.kind == Kind::Utc { 0 } else { i64::from(offset_s) * SECOND_NS };
        DeviceTime::from_nanos(self.nanos.saturating_sub(ahead_ns))
    }

    /// The moment, in the recording's `own_zone` or else the caller's. Never in the host's.
    /// A time that the zone had twice is refused.
    pub(crate) fn in_zone(
        self,
        own_zone: Option<Tz>,
        reading: &mut Reading,
    ) -> Result<DeviceTime, Failure> {
        if self.kind == Kind::Utc {
            return Ok(self.at_offset(0));
        }
        let time = self.wall_clock();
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
