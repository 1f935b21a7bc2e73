//! The machine with a radial basis kernel: hinge loss, by sequential minimal optimisation.

use std::cell::OnceCell;

use super::{Example, Machine, kernel};

/// How far the conditions of optimality may be from holding. It is also scikit-learn's default.
const TOLERANCE: f64 = 1e-3;

/// A few steps for each example are usual.
const MOST_STEPS_PER_EXAMPLE: usize = 200;

impl Machine {
    /// It may hold the whole kernel matrix, so give it a few thousand examples, of both classes.
    pub(crate) fn rbf(examples: &[Example], gamma: f64) -> Self {
        let cache = vec![OnceCell::<Vec<f32>>::new(); examples.len()];
        let row = |index: usize| {
            let from = |other: &Example| kernel(gamma, &examples[index].features, &other.features);
            cache[index].get_or_init(|| examples.iter().map(|other| from(other) as f32).collect())
        };
        // A weight has its example's sign, is no larger than its cost, and all weights sum to 0.
        let limits = examples.iter().map(|example| example.sign * example.cost);
        let (lowest, highest): (Vec<f64>, Vec<f64>) =
            limits.map(|l| (l.min(0.0), l.max(0.0))).unzip();
        let mut weights = vec![0.0; examples.len()];
        // Each example's sign, less its score without the bias.
        let mut residuals: Vec<f64> = examples.iter().map(|example| example.sign).collect();
        let mut bias = 0.0;
        for _ in 0..MOST_STEPS_PER_EXAMPLE * examples.len() {
            let can_rise = (0..weights.len()).filter(|&index| weights[index] < highest[index]);
            let can_fall = (0..weights.len()).filter(|&index| weights[index] > lowest[index]);
            let Some(up) = greatest(can_rise, |index| residuals[index]) else { break };
            let least = can_fall.clone().map(|index| residuals[index]).fold(f64::MAX, f64::min);
            bias = (residuals[up] + least) / 2.0;
            if residuals[up] - least < TOLERANCE {
                break;
            }
            // The partner with which a step gains most.
            let (kernels, slope) = (row(up), |index: usize| residuals[up] - residuals[index]);
            let curvature = |index: usize| (2.0 - 2.0 * f64::from(kernels[index])).max(1e-12);
            let gain = |index: usize| slope(index) * slope(index).abs() / curvature(index);
            let Some(down) = greatest(can_fall, gain) else { break };
            let room = (highest[up] - weights[up]).min(weights[down] - lowest[down]);
            let step = (slope(down) / curvature(down)).min(room);
            weights[up] = (weights[up] + step).min(highest[up]);
            weights[down] = (weights[down] - step).max(lowest[down]);
            for ((residual, up), down) in residuals.iter_mut().zip(kernels).zip(row(down)) {
                *residual -= step * (f64::from(*up) - f64::from(*down));
            }
        }
        let support = examples.iter().zip(weights).filter(|(_, weight)| *weight != 0.0);
        let (vectors, weights) =
            support.map(|(one, weight)| (one.features.clone(), weight)).unzip();
        Self::Rbf { gamma, vectors, weights, bias }
    }
}

fn greatest(among: impl Iterator<Item = usize>, size: impl Fn(usize) -> f64) -> Option<usize> {
    let sized = among.map(|index| (index, size(index)));
    sized.reduce(|most, next| if next.1 > most.1 { next } else { most }).map(|(index, _)| index)
}
