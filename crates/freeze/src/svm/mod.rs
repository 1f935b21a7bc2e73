//! Support vector machines for two classes.
//!
//! They are written here because the Rust crates that have them bring a linear algebra stack along.
//! The tests hold both to scikit-learn's values.

mod linear;
mod rbf;

use serde::{Deserialize, Serialize};

/// A trained machine. Its score is above 0 on the side of the positive class.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kernel", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Machine {
    Linear { weights: Vec<f64>, bias: f64 },
    Rbf { gamma: f64, vectors: Vec<Vec<f64>>, weights: Vec<f64>, bias: f64 },
}

/// One example to learn from.
#[derive(Debug, Clone)]
pub(crate) struct Example {
    pub(crate) features: Vec<f64>,
    /// 1 for the positive class, and −1 for the other.
    pub(crate) sign: f64,
    /// What it costs to get it wrong: C, times the weight of its class.
    pub(crate) cost: f64,
}

impl Machine {
    pub(crate) fn score(&self, features: &[f64]) -> f64 {
        match self {
            Self::Linear { weights, bias } => dot(weights, features) + bias,
            Self::Rbf { gamma, vectors, weights, bias } => {
                let kernels = vectors.iter().map(|vector| kernel(*gamma, vector, features));
                kernels.zip(weights).map(|(kernel, weight)| kernel * weight).sum::<f64>() + bias
            }
        }
    }

    /// Whether it takes so many features.
    pub(crate) fn takes(&self, features: usize) -> bool {
        match self {
            Self::Linear { weights, .. } => weights.len() == features,
            Self::Rbf { gamma, vectors, weights, .. } => {
                *gamma > 0.0
                    && !vectors.is_empty()
                    && vectors.len() == weights.len()
                    && vectors.iter().all(|vector| vector.len() == features)
            }
        }
    }

    /// Every number that it holds.
    pub(crate) fn numbers(&self) -> Vec<&f64> {
        match self {
            Self::Linear { weights, bias } => weights.iter().chain([bias]).collect(),
            Self::Rbf { gamma, vectors, weights, bias } => {
                vectors.iter().flatten().chain(weights).chain([gamma, bias]).collect()
            }
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn kernel(gamma: f64, a: &[f64], b: &[f64]) -> f64 {
    (-gamma * a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two classes that overlap. In Python: `i = arange(200); x = c_[sin(i), cos(1.7 * i)];
    /// y = x[:, 0] + x[:, 1] ** 2 + sin(5.3 * i) / 2 > 0.8`, with `C=2, class_weight={1: 3}`.
    fn examples() -> Vec<Example> {
        let example = |i: f64| {
            let features = vec![i.sin(), (1.7 * i).cos()];
            let is_positive = features[0] + features[1].powi(2) + (5.3 * i).sin() / 2.0 > 0.8;
            let (sign, cost) = if is_positive { (1.0, 6.0) } else { (-1.0, 2.0) };
            Example { features, sign, cost }
        };
        (0..200).map(|i| example(f64::from(i))).collect()
    }

    #[track_caller]
    fn check(machine: &Machine, expected: [f64; 3], tolerance: f64) {
        let scores = [[0.0, 0.0], [0.9, -0.8], [-0.5, 1.0]].map(|point| machine.score(&point));
        assert!(scores.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{scores:?}");
    }

    #[test]
    fn the_linear_machine_gives_the_scores_of_scikit_learns_linear_svc() {
        check(&Machine::linear(&examples()), [-0.006085, 1.002584, -0.563496], 1e-5);
    }

    #[test]
    fn the_rbf_machine_gives_the_scores_of_scikit_learns_svc() {
        check(&Machine::rbf(&examples(), 0.7), [-1.402794, 1.30744, -0.715406], 5e-3);
    }
}
