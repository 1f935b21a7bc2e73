//! A stream's own rate.

use instep_model::{DeviceTime, Timing};

/// Enough intervals to give a stamped stream's rate to four figures.
const RATE_INTERVALS: usize = 50_000;

/// The rate that a stream states, or else the one that its first timestamps show between gaps.
pub fn native_rate_hz(timing: Timing, times: &[DeviceTime]) -> Option<f64> {
    if let Timing::Counted { rate_hz } = timing {
        return Some(rate_hz);
    }
    let intervals = times.windows(2).take(RATE_INTERVALS).map(|t| t[1].seconds_since(t[0]));
    let mut intervals: Vec<f64> = intervals.collect();
    intervals.sort_by(f64::total_cmp);
    // Phones stamp a whole batch alike, so an interval under a second is never taken for a gap.
    let longest_s = (3.0 * intervals.get(intervals.len() / 2)?).max(1.0);
    intervals.retain(|&interval| interval <= longest_s);
    let total_s: f64 = intervals.iter().sum();
    (total_s > 0.0).then(|| intervals.len() as f64 / total_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rate(seconds: impl Iterator<Item = f64>) -> Option<f64> {
        let times: Vec<_> = seconds.map(DeviceTime::from_seconds).collect();
        native_rate_hz(Timing::Stamped, &times).map(f64::round)
    }

    #[test]
    fn the_rate_of_a_stamped_stream_ignores_gaps_and_batches() {
        assert_eq!(
            rate((0..1000).map(|i| f64::from(i) / 50.0 + f64::from(i / 500 * 60))),
            Some(50.0)
        );
        assert_eq!(rate((0..10_000).map(|i| f64::from(i / 10) / 10.0)), Some(100.0));
        assert_eq!(rate([1.0].into_iter()), None);
        assert_eq!(rate([1.0, 1.0].into_iter()), None);
    }
}
