//! Turns times as they were written into nanoseconds.

use std::fmt;
use std::str::FromStr;

use instep_ingest::cells;
use instep_model::Finding;

/// The years 2001 to 2096.
const UNIX_S: std::ops::Range<f64> = 1e9..4e9;

/// With a Unix time to go by, anything from whole seconds to 5 kHz is believed.
const UNIX_STEPS_S: std::ops::RangeInclusive<f64> = 2e-4..=2.0;

/// Otherwise the rate is taken to be from 2 Hz to 2 kHz, which only one unit can give.
const LONGEST_STEP_S: f64 = 0.5;

/// The unit of times that are written as numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `s`
    Seconds,
    /// `ms`
    Milliseconds,
    /// `us`
    Microseconds,
    /// `ns`
    Nanoseconds,
}

impl TimeUnit {
    const ALL: [Self; 4] =
        [Self::Seconds, Self::Milliseconds, Self::Microseconds, Self::Nanoseconds];

    /// The unit of `times`, which are one stream's and in the order read, and what is worth saying.
    ///
    /// A file whose unit is in doubt is refused. A live stream cannot be read again with an option,
    /// so here the likeliest unit is always taken.
    pub(super) fn of(times: &[f64]) -> (Self, Option<Finding>) {
        let steps = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0);
        let (time, step) = (median(times.iter().copied()), median(steps));
        let in_seconds = |unit: Self, value: f64| value * unit.nanos() / 1e9;
        // Most steps of a phone that stamps its samples in bunches are far shorter than its period.
        let rows = (times.len() / 2).max(1);
        let sustained =
            median(times.windows(rows + 1).map(|own| (own[rows] - own[0]) / rows as f64));
        let unix = Self::ALL.into_iter().find(|&unit| {
            let is_usual = |step: f64| UNIX_STEPS_S.contains(&in_seconds(unit, step));
            time.is_some_and(|time| UNIX_S.contains(&in_seconds(unit, time)))
                && (step.is_none_or(is_usual) || sustained.is_some_and(is_usual))
        });
        if let Some(unit) = unix {
            return (unit, None);
        }
        let fix = "If they are not, give --time-unit.";
        let Some(step) = step else {
            let message = "The times do not rise, and are taken as seconds.";
            return (
                Self::Seconds,
                Some(Finding::warning("time_unit_inferred", message).with_fix(fix)),
            );
        };
        let unit = Self::ALL.into_iter().find(|&unit| in_seconds(unit, step) <= LONGEST_STEP_S);
        let unit = unit.unwrap_or(Self::Nanoseconds);
        let rate_hz = 1.0 / in_seconds(unit, step);
        let message =
            format!("The times are taken to be in {unit}, which makes about {rate_hz:.0} Hz.");
        (unit, Some(Finding::note("time_unit_inferred", message).with_fix(fix)))
    }

    /// The time written as `text`, exactly. One with too many digits for that is taken from
    /// `rounded`, and one that is out of range becomes the furthest that there is.
    pub(super) fn to_nanos(self, text: &str, rounded: f64) -> i64 {
        cells::parse_nanos(text, self.in_files())
            .unwrap_or_else(|| (rounded * self.nanos()).round() as i64)
    }

    fn nanos(self) -> f64 {
        10_i32.pow(self.in_files() as u32).into()
    }

    fn in_files(self) -> cells::TimeUnit {
        match self {
            Self::Seconds => cells::TimeUnit::Seconds,
            Self::Milliseconds => cells::TimeUnit::Milliseconds,
            Self::Microseconds => cells::TimeUnit::Microseconds,
            Self::Nanoseconds => cells::TimeUnit::Nanoseconds,
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

impl FromStr for TimeUnit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().as_str() {
            "s" | "sec" | "secs" | "seconds" => Ok(Self::Seconds),
            "ms" | "msec" | "millis" | "milliseconds" => Ok(Self::Milliseconds),
            "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => Ok(Self::Microseconds),
            "ns" | "nsec" | "nanos" | "nanoseconds" => Ok(Self::Nanoseconds),
            _ => Err("write s, ms, us or ns"),
        }
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Microseconds => "microseconds",
            Self::Nanoseconds => "nanoseconds",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unix_times_that_come_in_bunches_keep_their_unit() {
        let time_ns = |row: u8| 1.7e18 + f64::from(row / 5) * 5e7 + f64::from(row % 5) * 2e4;
        let (unit, finding) = TimeUnit::of(&Vec::from_iter((0..20).map(time_ns)));
        assert_eq!((unit, finding.is_none()), (TimeUnit::Nanoseconds, true));
    }
}
