//! How the samples of a run are spaced, and so at which steps it is worked on.

use crate::timestamps::{next_step_outside, sustained_periods};

/// Steps that all lie this close to their mean are a crystal's wander, which moves no cut-off by more.
const WANDER_SHARE: f64 = 0.01;

/// Many files round times to milliseconds, which makes 64 Hz look like steps of 15 and 16 ms.
const ROUNDING_NS: f64 = 1e6;

/// A rate that is never this much above its mean counts as one rate.
const STEADY_RATE_FACTOR: f64 = 1.1;

/// The spacing of strictly rising times.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spacing {
    /// Exactly even, or an even series that was rounded.
    Even,
    /// Nearly even, or a single sample.
    Wandering,
    /// Uneven, at one rate.
    Jittered,
    /// At several rates, of which the highest has this period.
    Changing { shortest_ns: f64 },
}

impl Spacing {
    pub(crate) fn of(times: &[i64]) -> Self {
        let mean_ns = mean_step_ns(times);
        let are_within = |least: f64, most: f64| {
            next_step_outside(times, 1, least as i64..=most as i64).is_none()
        };
        if times.len() > 1 && are_within(mean_ns, mean_ns) {
            return Self::Even;
        }
        if are_within(mean_ns * (1.0 - WANDER_SHARE), mean_ns * (1.0 + WANDER_SHARE)) {
            return Self::Wandering;
        }
        let rounding_ns = ROUNDING_NS.min(mean_ns / 7.0);
        let is_rounded = |(row, &time): (usize, &i64)| {
            ((time - times[0]) as f64 - row as f64 * mean_ns).abs() < rounding_ns
        };
        if times.iter().enumerate().all(is_rounded) {
            return Self::Even;
        }
        let periods = sustained_periods(times).into_iter().map(|one| one.period_ns);
        match periods.fold(mean_ns, f64::min) {
            shortest_ns if shortest_ns * STEADY_RATE_FACTOR > mean_ns => Self::Jittered,
            shortest_ns => Self::Changing { shortest_ns },
        }
    }
}

/// NaN for a single sample.
pub(crate) fn mean_step_ns(times: &[i64]) -> f64 {
    span_ns(times) / (times.len() - 1) as f64
}

/// The step nearest to `wanted_ns` that leads from the first of `times` to the last, and how many
/// rows that makes.
pub(crate) fn even_steps(times: &[i64], wanted_ns: f64) -> (f64, usize) {
    let steps = (span_ns(times) / wanted_ns).round().max(1.0);
    (span_ns(times) / steps, steps as usize + 1)
}

fn span_ns(times: &[i64]) -> f64 {
    (times[times.len() - 1] - times[0]) as f64
}
