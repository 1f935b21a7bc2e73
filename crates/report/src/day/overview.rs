//! A sensor's whole day on its own clock, at one character per value.

use instep_model::DeviceTime;
use serde::{Deserialize, Serialize};

/// The 64 levels, lowest first: the alphabet of base64url, which needs no escaping anywhere.
const LEVELS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const NO_DATA: char = '.';

/// Activity is kept on a logarithmic scale, from a sensor at rest to an insole in running.
const ACTIVITY_DECADES: (f32, f32) = (-2.0, 1.5);

/// How one device lay and moved throughout one recording's share of a day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    /// The device.
    pub device: String,
    /// The seconds that each value stands for.
    pub period_s: u32,
    /// Its stretches of data, in order.
    pub runs: Vec<OverviewRun>,
}

/// Consecutive periods of an [`Overview`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OverviewRun {
    /// When the first begins, on the device's clock.
    pub start: DeviceTime,
    /// The spread of the acceleration: level `k` is 10^(−2 + 3.5 k / 63) m/s².
    pub activity: String,
    /// The x, y and z of the direction of the mean acceleration: level `k` is 2 k / 63 − 1.
    pub gravity: [String; 3],
}

impl Overview {
    /// 1.9 MB of a page: a value every second for five sensors over 25 hours, with their margins.
    const MOST_PERIODS: f64 = 475_000.0;

    /// A shorter gap costs less to spell out than a new run does.
    const LONGEST_GAP_PERIODS: usize = 20;

    /// The shortest period at which a day with `sensor_seconds` in all still fits in a page.
    pub fn period_for(sensor_seconds: f64) -> u32 {
        (sensor_seconds / Self::MOST_PERIODS).ceil().max(1.0) as u32
    }

    /// An overview with no data yet.
    pub fn new(device: &str, period_s: u32) -> Self {
        Self { device: device.to_owned(), period_s, runs: Vec::new() }
    }

    /// Adds the period that begins at `start`, later than any so far, given the mean of its
    /// acceleration and the root mean square about that mean, in m/s².
    pub fn push(&mut self, start: DeviceTime, mean: [f32; 3], spread: f32) {
        let gap = self.runs.last().and_then(|run| {
            let index = (start.seconds_since(run.start) / f64::from(self.period_s)).round();
            (index as usize).checked_sub(run.activity.len())
        });
        let gap = gap.filter(|&gap| gap <= Self::LONGEST_GAP_PERIODS).unwrap_or_else(|| {
            let (activity, gravity) = Default::default();
            self.runs.push(OverviewRun { start, activity, gravity });
            0
        });
        let Some(run) = self.runs.last_mut() else { return };
        let (lowest, highest) = ACTIVITY_DECADES;
        let length = mean.iter().map(|axis| axis * axis).sum::<f32>().sqrt();
        let [x, y, z] = mean.map(|axis| (axis / length + 1.0) / 2.0);
        let shares = [(spread.log10() - lowest) / (highest - lowest), x, y, z];
        for (text, share) in [&mut run.activity].into_iter().chain(&mut run.gravity).zip(shares) {
            text.extend(std::iter::repeat_n(NO_DATA, gap));
            text.push(match share.is_nan() {
                true => NO_DATA,
                false => LEVELS[(share.clamp(0.0, 1.0) * 63.0).round() as usize].into(),
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_gaps_are_spelt_out_and_long_ones_start_a_run() {
        let mut overview = Overview::new("ankle", 1);
        overview.push(DeviceTime::from_seconds(10.0), [0.0, 0.0, 9.8], 0.0);
        overview.push(DeviceTime::from_seconds(13.0), [0.0, 0.0, -9.8], 100.0);
        overview.push(DeviceTime::from_seconds(500.0), [0.0; 3], 1.0);
        let [first, second] = &overview.runs[..] else { panic!("{overview:?}") };
        assert_eq!([&first.activity, &first.gravity[2]], ["A.._", "_..A"]);
        assert_eq!([&second.activity, &second.gravity[2]], ["k", "."]);
        assert_eq!(second.start.seconds(), 500.0);
    }

    #[test]
    fn five_sensors_keep_every_second_of_the_longest_day() {
        assert_eq!(Overview::period_for(5.0 * (25.0 * 3600.0 + 600.0)), 1);
        assert_eq!(Overview::period_for(8.0 * 24.0 * 3600.0), 2);
    }
}
