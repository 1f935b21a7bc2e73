//! Boils one recording's acceleration down to the trace in which an analyst looks for the rotation.

use std::collections::BTreeMap;

use instep_model::{DeviceTime, Samples};
use instep_report::Overview;

/// The count, the sum of each axis, and the sum of squares.
#[derive(Debug, Default, Clone, Copy)]
struct Sums {
    rows: f64,
    axes: [f64; 3],
    squares: f64,
}

/// An overview in the making.
#[derive(Debug)]
pub(super) struct Periods {
    period_s: u32,
    /// By their start.
    sums: BTreeMap<i64, Sums>,
}

impl Periods {
    pub(super) fn new(period_s: u32) -> Self {
        Self { period_s, sums: BTreeMap::new() }
    }

    /// Takes in three-channel `samples`, whose times may jitter. Some may have been added before.
    pub(super) fn add(&mut self, samples: &Samples) {
        let period_ns = i64::from(self.period_s) * 1_000_000_000;
        let (mut times, mut rows) = (samples.times(), samples.values().as_chunks::<3>().0);
        while let Some(first) = times.first() {
            let start = first.nanos().saturating_sub(first.nanos().rem_euclid(period_ns));
            let period = start..start.saturating_add(period_ns);
            let count =
                1 + times[1..].iter().take_while(|time| period.contains(&time.nanos())).count();
            let stored = self.sums.entry(start).or_default();
            let mut sums = *stored;
            for row in &rows[..count] {
                let row = row.map(f64::from);
                let square = row[0] * row[0] + row[1] * row[1] + row[2] * row[2];
                if square.is_finite() {
                    sums.rows += 1.0;
                    sums.squares += square;
                    sums.axes = [0, 1, 2].map(|axis| sums.axes[axis] + row[axis]);
                }
            }
            *stored = sums;
            (times, rows) = (&times[count..], &rows[count..]);
        }
    }

    pub(super) fn finish(self, device: &str) -> Overview {
        let mut overview = Overview::new(device, self.period_s);
        for (start, sums) in self.sums.into_iter().filter(|(_, sums)| sums.rows > 0.0) {
            let mean = sums.axes.map(|sum| sum / sums.rows);
            let variance = sums.squares / sums.rows - mean.iter().map(|m| m * m).sum::<f64>();
            let spread = variance.max(0.0).sqrt() as f32;
            overview.push(DeviceTime::from_nanos(start), mean.map(|m| m as f32), spread);
        }
        overview
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_shows_in_the_direction_of_gravity_despite_jitter_and_missing_values() {
        let mut samples = Samples::with_capacity(3, 0);
        for (seconds, z) in [(5.1, 9.8), (6.0, -9.8), (5.9, 9.8), (6.5, f32::NAN), (8.0, 9.8)] {
            samples.push(DeviceTime::from_seconds(seconds), &[0.0, 0.0, z]);
        }
        let mut periods = Periods::new(1);
        periods.add(&samples);
        let run = &periods.finish("ankle").runs[0];
        assert_eq!((run.start.seconds(), run.gravity[2].as_str()), (5.0, "_A._"));
        assert_eq!(run.activity, "AA.A");
    }
}
