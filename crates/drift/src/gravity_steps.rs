//! What a sudden step in the direction of gravity says about where data was lost during a rest.

use std::ops::RangeInclusive;

use crate::Trace;
use crate::tuning::{GRAVITY_STEP_COST, LEAST_RESTING_SECONDS, MAX_STEP_EVIDENCE, STEP_SECONDS};

/// For each of `seconds`, how much likelier a cut is there than at a second that shows nothing.
///
/// A hand that rests between small tasks tilts all the time. So a step counts only as far as it
/// stands out among the sensor's other steps.
pub(crate) fn cut_odds(trace: &Trace, seconds: RangeInclusive<i64>) -> Vec<f64> {
    let steps: Vec<Option<f64>> = seconds.map(|second| step_odds(trace, second)).collect();
    let resting = steps.iter().flatten().count().max(LEAST_RESTING_SECONDS.get()) as f64;
    let (total, reach) = (steps.iter().flatten().sum::<f64>(), STEP_SECONDS.get() as usize);
    let odds_at = |index: usize| {
        let same_step = &steps[index.saturating_sub(reach)..steps.len().min(index + reach + 1)];
        let usual = (total - same_step.iter().flatten().sum::<f64>()) / resting;
        // Half of all cuts leave no step.
        steps[index].map_or(1.0, |step| 0.5 + 0.5 * step / usual.max(1.0))
    };
    (0..steps.len()).map(odds_at).collect()
}

/// The odds that the sensor's mean steps at `second`, beyond what a slow tilt explains. `None` unless
/// it rests there.
fn step_odds(trace: &Trace, second: i64) -> Option<f64> {
    let around: Option<Vec<[f32; 3]>> = (second - STEP_SECONDS.get()..second + STEP_SECONDS.get())
        .map(|time| trace.second(time).filter(|s| !s.is_moving()).map(|s| s.mean))
        .collect();
    let around = around?;
    let count = around.len() as f64;
    let ramp = |index: usize| index as f64 - (count - 1.0) / 2.0;
    let sum = |term: &dyn Fn(usize) -> f64| (0..around.len()).map(term).sum::<f64>();
    let ramp_energy = sum(&|i| ramp(i).powi(2));
    let overlap = sum(&|i| ramp(i).abs()) / ramp_energy;
    let step = |index: usize| ramp(index).signum() - overlap * ramp(index);
    let (mut explained, mut left) = (0.0, 0.0);
    for values in
        [0, 1, 2].map(|axis| around.iter().map(|mean| f64::from(mean[axis])).collect::<Vec<_>>())
    {
        let mean = sum(&|i| values[i]) / count;
        let value = |i: usize| values[i] - mean;
        let by_step = sum(&|i| value(i) * step(i)).powi(2) / sum(&|i| step(i).powi(2));
        explained += by_step;
        left += sum(&|i| value(i).powi(2))
            - sum(&|i| value(i) * ramp(i)).powi(2) / ramp_energy
            - by_step;
    }
    let chi_square = explained / (left / (3.0 * (count - 3.0))).max(1e-7);
    Some((chi_square / 2.0 - GRAVITY_STEP_COST.get()).min(MAX_STEP_EVIDENCE.get()).exp())
}
