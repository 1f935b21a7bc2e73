//! The measures of a walking bout.

use crate::numbers::{mean, sample_sd};
use crate::step::{Step, Walk, span};

/// A spread or a difference from fewer intervals than this says nothing.
const LEAST_INTERVALS: usize = 4;

/// A shorter bout is mostly its start and its stop, so it is left out of a day's medians.
pub(crate) const STEADY_STEPS: usize = 10;

/// A walk as one source saw it. A measure that it cannot give is NaN.
pub(crate) struct Bout {
    /// The index of that source's track.
    pub(crate) track: usize,
    pub(crate) steps: Walk,
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) cadence_per_min: f64,
    pub(crate) stride_time_s: f64,
    pub(crate) stride_time_cv_percent: f64,
    pub(crate) step_time_asymmetry_percent: f64,
}

impl Bout {
    pub(crate) fn new(track: usize, steps: Walk) -> Self {
        let (start, end) = span(&steps);
        let rhythms = || steps.chunk_by(|_, step| step.follows);
        let strides: Vec<f64> = rhythms().flat_map(|steps| intervals(steps, 2)).flatten().collect();
        let stride_time_s = mean(strides.iter().copied());
        let spread = if strides.len() < LEAST_INTERVALS { f64::NAN } else { sample_sd(&strides) };
        // Which foot is which is lost at a break in the rhythm, so each stretch counts on its own.
        let weighted = rhythms().filter_map(asymmetry);
        let (sum, weight) = weighted.fold((0.0, 0.0), |sums, (a, n)| (sums.0 + a * n, sums.1 + n));
        Self {
            track,
            start,
            end,
            cadence_per_min: 60.0 * (steps.len() - 1) as f64 / (end - start),
            stride_time_s,
            stride_time_cv_percent: 100.0 * spread / stride_time_s,
            step_time_asymmetry_percent: 100.0 * sum / weight,
            steps,
        }
    }
}

/// The time from each step to the one `apart` steps later, if both were felt.
fn intervals(steps: &[Step], apart: usize) -> impl Iterator<Item = Option<f64>> {
    let pairs = steps.iter().zip(steps.iter().skip(apart));
    pairs.map(|(a, b)| (!a.is_inferred && !b.is_inferred).then_some(b.time - a.time))
}

/// The difference between the two feet's mean step times over their mean, and the number of steps.
fn asymmetry(steps: &[Step]) -> Option<(f64, f64)> {
    let of_foot = |foot| intervals(steps, 1).skip(foot).step_by(2).flatten().collect::<Vec<_>>();
    let feet = [0, 1].map(of_foot);
    let is_enough = feet.iter().all(|times| 2 * times.len() >= LEAST_INTERVALS);
    let [one, other] = feet.map(mean);
    is_enough.then(|| ((one - other).abs() / one.midpoint(other), steps.len() as f64))
}
