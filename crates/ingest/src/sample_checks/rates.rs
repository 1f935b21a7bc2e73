//! Checks that each stream's rate is one that its quantity, and its device, can have.
//!
//! Times in the wrong unit make the rate a thousand times too high or too low.

use std::ops::RangeInclusive;

use instep_model::{DeviceTime, Finding, Span, StreamInfo, Timing, names};

use crate::intervals::Intervals;

/// Fewer rows do not show a rate, and make no day of any size.
const FEWEST_ROWS: u64 = 32;

/// So many rows of each block are measured, which keeps the check off the readers' time.
const MEASURED_ROWS: usize = 256;

/// A rate that is this many times outside its usual range cannot be a raw signal.
const IMPOSSIBLE_FACTOR: f64 = 4.0;

/// Real devices run up to 5% off the rate that they were set to (measured on the Axivity AX3).
const OFF_NOMINAL: f64 = 0.06;

/// The streams that clocks are aligned by, and that the analyses read.
const MOVEMENT: [&str; 6] =
    [names::ACC, names::LINEAR_ACC, names::GYRO, names::PRESSURE, names::FORCE, names::COP];

/// The rates of real devices, with room to spare: Android's slowest setting gives 5 Hz, and an
/// Axivity's fastest 3200 Hz. Heart rate, temperature and the like may be spot measurements.
fn usual_rates_hz(stream: &str) -> RangeInclusive<f64> {
    match stream {
        _ if MOVEMENT.contains(&stream) => 2.0..=4000.0,
        names::BVP | "ecg" => 8.0..=16_000.0,
        names::EDA => 0.5..=4000.0,
        _ => 0.0..=4000.0,
    }
}

/// A device's name, and the rates at which its accelerometer can be set to record, from its
/// maker's manual. The E4 states a rate for every signal, which its reader checks.
fn offered_rates_hz(format: &str) -> Option<(&'static str, &'static [f64])> {
    Some(match format {
        "actigraph_gt3x" | "actilife_csv" => {
            ("an ActiGraph", &[30., 32., 40., 50., 60., 64., 70., 80., 90., 100., 128., 256.])
        }
        "axivity_cwa" => {
            ("an Axivity", &[6.25, 12.5, 25., 50., 100., 200., 400., 800., 1600., 3200.])
        }
        "empatica_embrace_plus" => ("an EmbracePlus", &[26., 32., 52., 64., 104., 208.]),
        "geneactiv_bin" => (
            "a GENEActiv",
            &[10., 20., 25., 30., 40., 50., 60., 66.7, 75., 85.7, 100., 500., 1000.],
        ),
        "moticon_opengo" => ("a Moticon insole", &[10., 25., 50., 100.]),
        _ => return None,
    })
}

/// The streams of one recording.
#[derive(Default)]
pub(super) struct Rates(Vec<StreamRate>);

struct StreamRate {
    info: StreamInfo,
    rows: u64,
    /// From its earliest row to its latest.
    span: Span<DeviceTime>,
    last: Option<DeviceTime>,
    intervals: Intervals,
}

impl Rates {
    pub(super) fn see(&mut self, stream: &StreamInfo, times: &[DeviceTime]) {
        let Some(&last) = times.last() else { return };
        let is_it = |known: &StreamRate| {
            (&known.info.name, &known.info.device) == (&stream.name, &stream.device)
        };
        let index = self.0.iter().position(is_it).unwrap_or_else(|| {
            let (info, span) = (stream.clone(), Span::new(last, last));
            self.0.push(StreamRate {
                info,
                rows: 0,
                span,
                last: None,
                intervals: Intervals::default(),
            });
            self.0.len() - 1
        });
        let known = &mut self.0[index];
        for &time in times.iter().take(MEASURED_ROWS) {
            if let Some(previous) = known.last.replace(time) {
                known.intervals.add(previous, time);
            }
        }
        known.span = times.iter().fold(known.span, |span, &time| span.hull(Span::new(time, time)));
        (known.rows, known.last) = (known.rows + times.len() as u64, Some(last));
    }

    /// Whether nothing can be made of the recording: none of its movement has a possible rate or,
    /// if it has no movement, none of its streams. One odd sensor beside a good one is a warning.
    pub(super) fn are_impossible(&self) -> bool {
        let is_movement = |stream: &&StreamRate| MOVEMENT.contains(&&*stream.info.name);
        let has_movement = self.0.iter().any(|stream| is_movement(&stream));
        let mut deciding = self.0.iter().filter(|stream| !has_movement || is_movement(stream));
        !self.0.is_empty() && deciding.all(|s| s.rate_outside_usual(IMPOSSIBLE_FACTOR).is_some())
    }

    pub(super) fn finding(&self, format: &str) -> Option<Finding> {
        let unusual: Vec<String> = self.0.iter().filter_map(StreamRate::unusual_rate).collect();
        if unusual.is_empty() {
            let (device, offered) = offered_rates_hz(format)?;
            let mut accelerometers = self.0.iter().filter(|s| s.info.name == names::ACC);
            let rate_hz = accelerometers.find_map(|stream| stream.rate_outside(offered))?;
            return Some(rate_not_offered(rate_hz, device, offered));
        }
        let message = unusual.join(" ");
        let fix = "Check the unit of its times, or the rate that it states. A table of summaries, \
                   such as one row a minute, is not a raw signal: leave it out.";
        let finding = match self.are_impossible() {
            true => Finding::error("unlikely_rate", message + " The recording was not used."),
            false => Finding::warning("unlikely_rate", message),
        };
        Some(finding.with_fix(fix))
    }
}

impl StreamRate {
    /// The rate that the file states, or else two measures of it. Gaps and bunches can only make the
    /// first too low, and the second too high.
    fn rate_between_hz(&self) -> Option<(f64, f64)> {
        if let Timing::Counted { rate_hz } = self.info.timing {
            return Some((rate_hz, rate_hz));
        }
        let overall_hz = (self.rows - 1) as f64 / self.span.seconds();
        let outside_gaps_hz = self.intervals.rate_hz().unwrap_or(overall_hz);
        (self.rows >= FEWEST_ROWS).then_some((overall_hz, outside_gaps_hz.max(overall_hz)))
    }

    fn rate_outside_usual(&self, factor: f64) -> Option<f64> {
        let (usual, (at_least, at_most)) =
            (usual_rates_hz(&self.info.name), self.rate_between_hz()?);
        let too_high = (at_least > usual.end() * factor).then_some(at_least);
        too_high.or((at_most < usual.start() / factor).then_some(at_most))
    }

    fn unusual_rate(&self) -> Option<String> {
        let (rate_hz, usual) = (self.rate_outside_usual(1.0)?, usual_rates_hz(&self.info.name));
        let StreamInfo { device, name, .. } = &self.info;
        let found = match rate_hz {
            f64::INFINITY => "one time for all of its rows".to_owned(),
            ..1.0 => {
                format!("a row every {} s, or {} Hz", rounded(1.0 / rate_hz), rounded(rate_hz))
            }
            _ => format!("a rate of {} Hz", rounded(rate_hz)),
        };
        let limit = match rate_hz < *usual.start() {
            true => format!("at least {}", usual.start()),
            false => format!("at most {}", usual.end()),
        };
        Some(format!(
            "{device}/{name} has {found}, where {name} is sampled at a rate of {limit} Hz."
        ))
    }

    fn rate_outside(&self, offered_hz: &[f64]) -> Option<f64> {
        let rate_hz = match self.info.timing {
            Timing::Counted { rate_hz } => rate_hz,
            Timing::Stamped if self.rows < FEWEST_ROWS => return None,
            Timing::Stamped => self.intervals.steady_rate_hz()?,
        };
        offered_hz.iter().all(|hz| (rate_hz / hz - 1.0).abs() > OFF_NOMINAL).then_some(rate_hz)
    }
}

/// The warning for a rate that is possible, but not for this `device`.
pub(crate) fn rate_not_offered(rate_hz: f64, device: &str, offered_hz: &[f64]) -> Finding {
    let offered: Vec<String> = offered_hz.iter().map(f64::to_string).collect();
    let message = format!(
        "Its rate is {} Hz, which {device} does not offer: that records at {} Hz.",
        rounded(rate_hz),
        offered.join(", ")
    );
    Finding::warning("unlikely_rate", message)
        .with_fix("If the file was edited or resampled, use the original export.")
}

/// To three significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use instep_model::Severity;

    use super::*;

    /// `streams` have a quantity, and the time of each row in seconds.
    fn severity(format: &str, streams: &[(&str, Vec<f64>)]) -> Option<Severity> {
        let mut rates = Rates::default();
        for (name, seconds) in streams {
            let info = StreamInfo::new(
                "d".into(),
                (*name).into(),
                "1".into(),
                Vec::new(),
                Timing::Stamped,
            );
            let times: Vec<_> = seconds.iter().map(|&s| DeviceTime::from_seconds(s)).collect();
            rates.see(&info, &times);
        }
        rates.finding(format).map(|finding| finding.severity)
    }

    fn at(rate_hz: f64) -> Vec<f64> {
        (0..1000).map(|row| f64::from(row) / rate_hz).collect()
    }

    #[test]
    fn bursts_bunches_and_disorder_are_no_odd_rates() {
        let rows = || (0..1000).map(f64::from);
        let bursts = rows().map(|row| (row / 50.0).floor() * 600.0 + row % 50.0 / 10.0).collect();
        let bunches = rows().map(|row| (row / 100.0).floor() * 2.0 + row * 1e-6).collect();
        let shuffled = rows().map(|row| row * 387.0 % 1000.0 / 50.0).collect();
        let newest_first = at(50.0).into_iter().rev().collect();
        for seconds in [bursts, bunches, shuffled, newest_first] {
            assert_eq!(severity("", &[("acc", seconds)]), None);
        }
    }

    #[test]
    fn a_recording_is_refused_only_if_none_of_its_movement_is_possible() {
        let slow = || at(0.02);
        assert_eq!(severity("", &[("acc", slow()), ("hr", slow())]), Some(Severity::Error));
        assert_eq!(severity("", &[("eda", slow())]), Some(Severity::Error));
        assert_eq!(severity("", &[("acc", vec![5.0; 100])]), Some(Severity::Error));
        assert_eq!(severity("", &[("acc", at(50.0)), ("gyro", slow())]), Some(Severity::Warning));
        assert_eq!(severity("", &[("hr", slow())]), None);
    }

    #[test]
    fn a_vendor_s_rate_is_checked_however_many_rows_are_missing() {
        let mut lossy = at(100.0);
        lossy.retain(|time_s| (time_s * 100.0).round() % 7.0 != 0.0);
        assert_eq!(severity("moticon_opengo", &[("acc", lossy)]), None);
        assert_eq!(severity("moticon_opengo", &[("acc", at(200.0))]), Some(Severity::Warning));
    }
}
