//! What the movement is like around each moment: its sizes, and how it repeats.

use super::bands::Bands;
use crate::numbers::{dot, length};
use crate::sampling::RATE_HZ;

/// The rows from one frame to the next: 0.4 s.
pub(super) const FRAME_ROWS: usize = 20;

/// A frame's window takes in so many frames on each side. That makes 2.8 s, or two slow strides.
const REACH: usize = 3;

/// Every other row is enough for what lies below 12 Hz, so lags count in pairs of rows.
pub(super) const LAG_ROWS: usize = 2;
pub(super) const LAG_S: f32 = LAG_ROWS as f32 / RATE_HZ as f32;

/// 2.6 s, the longest stride.
pub(super) const LONGEST_LAG: usize = 65;

/// 0.28 s, the period of the slowest tremor.
const TREMOR_LAG: usize = 7;

const FRAME_SAMPLES: usize = FRAME_ROWS / LAG_ROWS;

pub(super) struct Frames {
    pub(super) sizes: Vec<Sizes>,
    /// Of the three slow axes and the bursts together. They repeat once a stride.
    pub(super) whole: Likeness,
    /// Of the pulse alone, which repeats once a step unless the sensor is on a leg.
    pub(super) pulse: Likeness,
    /// Of the three axes up to 12 Hz, at short lags only.
    pub(super) wide: Likeness,
}

/// Root mean squares over one frame's window, in m/s², and their shares of `slow`.
pub(super) struct Sizes {
    pub(super) slow: f32,
    pub(super) sideways: f32,
    pub(super) pulse: f32,
    pub(super) vertical_share: f32,
    pub(super) fast_share: f32,
    pub(super) burst_share: f32,
    /// How far the direction of gravity strays from its mean.
    pub(super) tilt_degrees: f32,
}

/// For each lag and frame, 2 Σ x·y / Σ (x² + y²), where y is x that much later: 1 for an exact repeat.
pub(super) struct Likeness(Vec<Vec<f32>>);

impl Frames {
    pub(super) fn new(bands: &Bands) -> Self {
        let samples = || (0..bands.pulse.len()).step_by(LAG_ROWS);
        let channel = |value: &dyn Fn(usize) -> f32| samples().map(value).collect::<Vec<f32>>();
        let counts = window_sums(&channel(&|_| 1.0));
        let means = |value: &dyn Fn(usize) -> f32| -> Vec<f32> {
            window_sums(&channel(value)).iter().zip(&counts).map(|(sum, n)| sum / n).collect()
        };
        let slow = means(&|row| dot(&bands.slow[row], &bands.slow[row]));
        let vertical = means(&|row| dot(&bands.slow[row], &bands.up[row]).powi(2));
        let fast = means(&|row| dot(&bands.fast[row], &bands.fast[row]));
        let bursts = means(&|row| bands.bursts[row].powi(2));
        let pulse = means(&|row| bands.pulse[row].powi(2));
        let up = [0, 1, 2].map(|axis| means(&|row| bands.up[row][axis]));
        let sizes = (0..counts.len()).map(|at| {
            let share = |part: &[f32]| (part[at] / slow[at].max(1e-9)).sqrt();
            let steadiness = length(&[up[0][at], up[1][at], up[2][at]]).min(1.0);
            Sizes {
                slow: slow[at].sqrt(),
                sideways: (slow[at] - vertical[at]).max(0.0).sqrt(),
                pulse: pulse[at].sqrt(),
                vertical_share: share(&vertical),
                fast_share: share(&fast),
                burst_share: share(&bursts),
                tilt_degrees: if bands.has_gravity { steadiness.acos().to_degrees() } else { 0.0 },
            }
        });

        let [x, y, z] = [0, 1, 2].map(|axis| channel(&|row| bands.slow[row][axis]));
        let wide =
            [0, 1, 2].map(|axis| channel(&|row| bands.slow[row][axis] + bands.fast[row][axis]));
        Self {
            sizes: sizes.collect(),
            whole: Likeness::new(&[x, y, z, channel(&|row| bands.bursts[row])], LONGEST_LAG),
            pulse: Likeness::new(&[channel(&|row| bands.pulse[row])], LONGEST_LAG.div_ceil(2)),
            wide: Likeness::new(&wide, TREMOR_LAG),
        }
    }
}

impl Likeness {
    fn new(channels: &[Vec<f32>], longest_lag: usize) -> Self {
        let samples = channels[0].len();
        let power: Vec<f32> =
            (0..samples).map(|at| channels.iter().map(|values| values[at].powi(2)).sum()).collect();
        let (mut products, mut powers) = (vec![0.0; samples], vec![0.0; samples]);
        let at_lag = |lag: usize| {
            products.fill(0.0);
            powers.fill(0.0);
            if lag < samples {
                // A pair is filed under the moment halfway between its two samples.
                for values in channels {
                    let pairs = values.iter().zip(&values[lag..]);
                    products[lag / 2..]
                        .iter_mut()
                        .zip(pairs)
                        .for_each(|(sum, (a, b))| *sum += a * b);
                }
                let pairs = power.iter().zip(&power[lag..]);
                powers[lag / 2..].iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum = a + b);
            }
            let sums = window_sums(&products).into_iter().zip(window_sums(&powers));
            sums.map(|(product, power)| 2.0 * product / (power + 1e-6)).collect()
        };
        Self((0..=longest_lag).map(at_lag).collect())
    }

    pub(super) fn at(&self, lag: usize, frame: usize) -> f32 {
        self.0[lag][frame]
    }

    pub(super) fn at_half(&self, lag: usize, frame: usize) -> f32 {
        f32::midpoint(self.at(lag / 2, frame), self.at(lag.div_ceil(2), frame))
    }

    /// How far the likeness falls and comes back sooner than any step could: near 1 in a tremor.
    pub(super) fn quiver(&self, frame: usize) -> f32 {
        let (mut lowest, mut rise) = (1.0_f32, 0.0_f32);
        for lag in 1..=TREMOR_LAG {
            lowest = lowest.min(self.at(lag, frame));
            rise = rise.max(self.at(lag, frame) - lowest);
        }
        rise / 2.0
    }
}

fn window_sums(samples: &[f32]) -> Vec<f32> {
    let (whole, rest) = samples.as_chunks::<FRAME_SAMPLES>();
    let mut sums = Vec::with_capacity(whole.len() + 1 + 2 * REACH);
    sums.extend([0.0; REACH]);
    sums.extend(whole.iter().map(|frame| frame.iter().sum::<f32>()));
    sums.extend((!rest.is_empty()).then(|| rest.iter().sum::<f32>()));
    sums.extend([0.0; REACH]);
    sums.array_windows::<{ 2 * REACH + 1 }>().map(|window| window.iter().sum()).collect()
}
