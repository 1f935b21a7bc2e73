//! The linear machine: squared hinge loss, minimised by Newton's method.

use super::{Example, Machine, dot};

/// The loss is piecewise quadratic, so about ten steps reach its minimum.
const MOST_STEPS: usize = 100;

impl Machine {
    /// The bias is the weight of a constant feature, and is penalised like the others.
    pub(crate) fn linear(examples: &[Example]) -> Self {
        let signed = |example: &Example| {
            example.features.iter().chain([&1.0]).map(|value| value * example.sign).collect()
        };
        let rows: Vec<(Vec<f64>, f64)> =
            examples.iter().map(|example| (signed(example), example.cost)).collect();
        let mut weights = vec![0.0; rows.first().map_or(1, |(row, _)| row.len())];
        for _ in 0..MOST_STEPS {
            let (now, target) = (loss(&rows, &weights), newton_target(&rows, &weights));
            let towards = |halvings: i32| -> Vec<f64> {
                let share = 0.5_f64.powi(halvings);
                weights.iter().zip(&target).map(|(from, to)| from + share * (to - from)).collect()
            };
            match (0..20).map(towards).find(|next| loss(&rows, next) < now * (1.0 - 1e-12)) {
                Some(next) => weights = next,
                None => break,
            }
        }
        let bias = weights.pop().unwrap_or_default();
        Self::Linear { weights, bias }
    }
}

fn loss(rows: &[(Vec<f64>, f64)], weights: &[f64]) -> f64 {
    let misses = rows.iter().map(|(row, cost)| cost * (1.0 - dot(row, weights)).max(0.0).powi(2));
    dot(weights, weights) / 2.0 + misses.sum::<f64>()
}

/// The minimum if the rows that are now inside the margin stayed there: a ridge regression on them.
fn newton_target(rows: &[(Vec<f64>, f64)], weights: &[f64]) -> Vec<f64> {
    let size = weights.len();
    // Each equation ends with its right-hand side.
    let mut equations = vec![vec![0.0; size + 1]; size];
    (0..size).for_each(|index| equations[index][index] = 1.0);
    for (row, cost) in rows.iter().filter(|(row, _)| dot(row, weights) < 1.0) {
        for (equation, value) in equations.iter_mut().zip(row) {
            let factor = 2.0 * cost * value;
            equation.iter_mut().zip(row).for_each(|(sum, other)| *sum += factor * other);
            equation[size] += factor;
        }
    }
    // The matrix is positive definite, so elimination needs no pivoting.
    for index in 0..size {
        let pivot: Vec<f64> =
            equations[index].iter().map(|v| v / equations[index][index]).collect();
        for equation in &mut equations {
            let factor = equation[index];
            equation.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        equations[index] = pivot;
    }
    equations.iter().map(|equation| equation[size]).collect()
}
