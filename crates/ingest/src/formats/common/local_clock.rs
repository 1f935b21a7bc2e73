//! A logger's clock is set to local time once, and knows nothing of daylight saving.

use chrono::{DateTime, LocalResult, Offset, TimeZone};
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::read::{Failure, Reading};
use crate::text::excerpt;
use crate::written::{Kind, SECOND_NS, Written};

/// Turns what a logger's clock showed, in nanoseconds since it showed 1970, into Unix time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LocalClock {
    ahead_ns: i64,
    /// The zone that gave the offset, unless the header did.
    zone: Option<Tz>,
}

impl LocalClock {
    /// By the offset from UTC that the header states, or else the caller's zone at `start_ns`.
    pub(crate) fn new(
        stated_offset_s: Option<i32>,
        start_ns: i64,
        reading: &mut Reading,
    ) -> Result<Self, Failure> {
        if let Some(offset_s) = stated_offset_s {
            // An offset does not say when the clocks change, so it cannot serve as the zone.
            reading.attribute("utc_offset_s", &offset_s.to_string());
            return Ok(Self { ahead_ns: i64::from(offset_s) * SECOND_NS, zone: None });
        }
        let (start, zone) = (Written { nanos: start_ns, kind: Kind::Local }, reading.timezone());
        let time = start.wall_clock();
        let unix = match zone.map(|zone| (zone, zone.offset_from_local_datetime(&time))) {
            // Nobody can add an offset to such a file, and the clock was set before the change.
            Some((zone, LocalResult::Ambiguous(earlier, _))) => {
                let message = format!(
                    "In {zone} its start, {time}, came twice, as the clocks went back. The first \
                     is taken, so it may be an hour off."
                );
                reading.report(Finding::warning("ambiguous_local_time", message));
                start.at_offset(earlier.fix().local_minus_utc())
            }
            _ => start.in_zone(None, reading)?,
        };
        Ok(Self { ahead_ns: start_ns.saturating_sub(unix.nanos()), zone })
    }

    #[inline]
    pub(crate) fn unix(self, shown_ns: i64) -> DeviceTime {
        DeviceTime::from_nanos(shown_ns.saturating_sub(self.ahead_ns))
    }

    /// Whether the zone had another offset when the clock showed `shown_ns`.
    pub(crate) fn is_off_at(self, shown_ns: i64) -> bool {
        let utc = DateTime::from_timestamp_nanos(self.unix(shown_ns).nanos()).naive_utc();
        let offset_s = |zone: Tz| zone.offset_from_utc_datetime(&utc).fix().local_minus_utc();
        self.zone.is_some_and(|zone| i64::from(offset_s(zone)) * SECOND_NS != self.ahead_ns)
    }

    /// Says so if the clocks were changed before the recording ended, at `end_ns`.
    pub(crate) fn finish(self, end_ns: i64, reading: &mut Reading) {
        if self.is_off_at(end_ns) {
            let message = "The clocks changed during it, which the device's own clock does not \
                           follow. All of it is read at the offset from UTC of its start.";
            reading.report(Finding::note("missed_clock_change", message));
        }
    }
}

/// Reads `-05:00:00`, `01:00:00`, `GMT +5:30` or `GMT`, and warns of anything else but no text.
pub(crate) fn parse_offset_s(text: &str, reading: &mut Reading) -> Option<i32> {
    let offset_s = offset_in(text).filter(|_| !text.is_empty());
    if offset_s.is_none() && !text.is_empty() {
        let message =
            format!("Its zone, {}, is not understood, so the given one is used.", excerpt(text));
        reading.report(Finding::warning("unknown_timezone", message));
    }
    offset_s
}

fn offset_in(text: &str) -> Option<i32> {
    let text = text.to_lowercase().replace(' ', "").replace('−', "-");
    let text = text.trim_start_matches("gmt").trim_start_matches("utc");
    let (sign, size) = match text.strip_prefix('-') {
        Some(size) => (-1, size),
        None => (1, text.trim_start_matches('+')),
    };
    let mut fields = size.split_terminator(':').map(|field| field.parse::<u8>().ok());
    let mut next = |most| fields.next().unwrap_or(Some(0)).filter(|n| *n <= most).map(i32::from);
    // No zone is further than 14 hours from UTC.
    Some(sign * (3600 * next(14)? + 60 * next(59)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_as_the_vendors_write_them() {
        for (text, offset_s) in [
            ("-05:00:00", Some(-18_000)),
            ("01:00:00", Some(3600)),
            ("GMT -03:30", Some(-12_600)),
            ("GMT +5:45", Some(20_700)),
            ("GMT +01", Some(3600)),
            ("GMT", Some(0)),
            ("CET", None),
            ("25:00:00", None),
        ] {
            assert_eq!(offset_in(text), offset_s, "{text}");
        }
    }
}
