//! Matches a gesture in another sensor that was part of the same rigid body, in any orientation.
//!
//! The best turn of one signal onto the other leaves a correlation equal to the sum of the singular
//! values of their 3×3 cross-covariance (the orthogonal Procrustes problem).

use std::array::from_fn;
use std::ops::Range;

use instep_drift::tuning::MAX_ENERGY_RATIO;
use instep_drift::typed::DeviceSeconds;
use instep_drift::{RATE_HZ, Trace, dot, dot_each};
use nalgebra::Matrix3;

/// The score of a gesture at each of a run of lags, one sample apart.
#[derive(Debug, Clone)]
pub(crate) struct ScoreCurve {
    /// The partner's time less the gesture's own, at the first score.
    first_lag_s: f64,
    scores: Vec<f32>,
}

impl ScoreCurve {
    /// Scores `span` of `own` against `partner` at `lags`, from 0 to 1.
    pub(crate) fn new(
        own: &Trace,
        span: &Range<DeviceSeconds>,
        partner: &Trace,
        lags: Range<f64>,
    ) -> Self {
        let samples = sample_at(span.start)..sample_at(span.end);
        let (first_lag, last_lag) = (samples_in(lags.start), samples_in(lags.end));
        let length = (samples.end - samples.start) as usize;
        let (mut template, _) = axes(own, samples.clone());
        for axis in &mut template {
            let mean = axis.iter().sum::<f32>() / length as f32;
            axis.iter_mut().for_each(|value| *value -= mean);
        }
        let energy: f64 = template.iter().map(|axis| f64::from(dot(axis, axis))).sum();
        let (other, missing) = axes(partner, samples.start + first_lag..samples.end + last_lag);
        // Running sums of the partner's values and of their squares.
        let mut sums = vec![[[0.0; 2]; 3]; other[0].len() + 1];
        for index in 0..other[0].len() {
            sums[index + 1] = from_fn(|axis| {
                let ([sum, squares], value) = (sums[index][axis], f64::from(other[axis][index]));
                [sum + value, squares + value * value]
            });
        }
        let score = |lag: usize| {
            let spread = |axis: usize| {
                let [sum, squares] =
                    from_fn(|at| sums[lag + length][axis][at] - sums[lag][axis][at]);
                squares - sum * sum / length as f64
            };
            let other_energy: f64 = (0..3).map(spread).sum();
            let is_balanced = other_energy * MAX_ENERGY_RATIO.get() > energy
                && other_energy < energy * MAX_ENERGY_RATIO.get();
            if !is_balanced || missing[lag + length] - missing[lag] > length / 4 {
                return 0.0;
            }
            let windows = other.each_ref().map(|axis| &axis[lag..]);
            let products = dot_each(template.each_ref().map(Vec::as_slice), windows, length);
            let covariance = Matrix3::from_fn(|row, column| f64::from(products[row][column]));
            (singular_value_sum(&covariance) / (energy * other_energy).sqrt()).min(1.0) as f32
        };
        Self {
            first_lag_s: first_lag as f64 / RATE_HZ,
            scores: (0..=(last_lag - first_lag) as usize).map(score).collect(),
        }
    }

    /// Each local maximum as (lag, score), best first.
    pub(crate) fn peaks(&self) -> Vec<(f64, f64)> {
        let is_peak = |(_, three): &(usize, &[f32])| three[1] > three[0] && three[1] >= three[2];
        let peak = |(index, three): (usize, &[f32])| {
            let between =
                instep_drift::parabola_peak(three[0].into(), three[1].into(), three[2].into());
            let height = f64::from(three[1]) + 0.25 * f64::from(three[2] - three[0]) * between;
            (self.first_lag_s + (index as f64 + 1.0 + between) / RATE_HZ, height.min(1.0))
        };
        let mut peaks: Vec<_> =
            self.scores.windows(3).enumerate().filter(is_peak).map(peak).collect();
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        peaks
    }

    /// Each (seconds from `lag_s`, score).
    pub(crate) fn about(&self, lag_s: f64) -> Vec<(f32, f32)> {
        let shift = |index: usize| (self.first_lag_s - lag_s + index as f64 / RATE_HZ) as f32;
        self.scores.iter().enumerate().map(|(index, &score)| (shift(index), score)).collect()
    }
}

pub(crate) fn sample_at(time: DeviceSeconds) -> i64 {
    samples_in(time.unix_s())
}

pub(crate) fn samples_in(seconds: f64) -> i64 {
    (seconds * RATE_HZ).round() as i64
}

/// The three axes with values held through gaps, and the running count of missing samples.
pub(crate) fn axes(trace: &Trace, samples: Range<i64>) -> ([Vec<f32>; 3], Vec<usize>) {
    let values = trace.acceleration(samples);
    let mut held = values.iter().flatten().next().copied().unwrap_or_default();
    let (mut axes, mut missing) = (<[Vec<f32>; 3]>::default(), vec![0]);
    for value in values {
        held = value.unwrap_or(held);
        axes.iter_mut().zip(held).for_each(|(axis, value)| axis.push(value));
        missing.push(missing[missing.len() - 1] + usize::from(value.is_none()));
    }
    (axes, missing)
}

/// By the trigonometric solution of the characteristic cubic, which is ten times as quick as a
/// decomposition.
fn singular_value_sum(matrix: &Matrix3<f64>) -> f64 {
    let square = matrix.transpose() * matrix;
    let mean = square.trace() / 3.0;
    let centred = square - Matrix3::identity() * mean;
    let spread = (centred.norm_squared() / 6.0).sqrt().max(f64::MIN_POSITIVE);
    let angle = ((centred / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos() / 3.0;
    let eigenvalue =
        |k: u8| mean + 2.0 * spread * (angle + f64::from(k) * std::f64::consts::TAU / 3.0).cos();
    (0..3).map(|k| eigenvalue(k).max(0.0).sqrt()).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_closed_form_equals_the_decomposition(values in prop::array::uniform9(-10.0..10.0f64), rank in 0..=3usize) {
            let matrix = Matrix3::from_fn(|row, column| if row < rank { values[3 * row + column] } else { 0.0 });
            prop_assert!((singular_value_sum(&matrix) - matrix.singular_values().sum()).abs() < 5e-3);
        }
    }
}
