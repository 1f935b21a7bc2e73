//! The steps of Adam and RMSProp, with PyTorch's constants. Their state is plain arrays, so that a
//! run can go on from a file exactly as it would have.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const EPSILON: f32 = 1e-8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Optimiser {
    /// Adam, with decays of 0.9 and 0.999.
    Adam,
    /// RMSProp, with a decay of 0.99.
    Rmsprop,
}

impl Optimiser {
    /// Takes step number `step`, from 1. `means` and `squares` are the running means of the
    /// `slopes` and of their squares.
    pub(crate) fn step(
        self,
        (rate, step): (f32, i32),
        slopes: &[f32],
        [values, means, squares]: [&mut [f32]; 3],
    ) {
        let (mean_decay, square_decay, mean_bias, square_bias) = match self {
            Self::Adam => (0.9, 0.999, 1.0 - 0.9_f32.powi(step), 1.0 - 0.999_f32.powi(step)),
            Self::Rmsprop => (0.0, 0.99, 1.0, 1.0),
        };
        // Means that have decayed to subnormal numbers would make each step many times slower.
        let flushed = |value: f32| if value.abs() < 1e-30 { 0.0 } else { value };
        for (((value, mean), square), slope) in
            values.iter_mut().zip(means).zip(squares).zip(slopes)
        {
            *mean = flushed(mean_decay * *mean + (1.0 - mean_decay) * slope);
            *square = flushed(square_decay * *square + (1.0 - square_decay) * slope * slope);
            *value -= rate / mean_bias * *mean / ((*square / square_bias).sqrt() + EPSILON);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_steps_follow_the_definitions() {
        // With slopes of 2 and then −1, at a rate of 0.1.
        for (optimiser, expected) in
            [(Optimiser::Adam, -0.126_634), (Optimiser::Rmsprop, -0.550_987)]
        {
            let (mut value, mut mean, mut square) = ([0.0], [0.0], [0.0]);
            for (step, slope) in [(1, 2.0), (2, -1.0)] {
                optimiser.step((0.1, step), &[slope], [&mut value, &mut mean, &mut square]);
            }
            assert!((value[0] - expected).abs() < 1e-5, "{optimiser:?} gave {value:?}");
        }
    }
}
