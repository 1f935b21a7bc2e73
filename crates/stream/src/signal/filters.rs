//! Some of a recipe's filters, run forward only.

use instep_filter::{CausalFilter, Filter};
use instep_signal::FilterStep;

#[derive(Debug)]
pub(super) struct Filters {
    /// Each with whether what it removes is kept.
    filters: Vec<(CausalFilter, bool)>,
    channels: usize,
}

impl Filters {
    /// For rows at `rate_hz` of a stream that was sampled at `sampled_hz`. A cut-off that either
    /// cannot hold is skipped.
    pub(super) fn new(
        steps: &[FilterStep],
        channels: usize,
        rate_hz: f64,
        sampled_hz: f64,
    ) -> Self {
        let made = |step: &FilterStep| {
            let filter = Filter::new(step.design.possible_at(rate_hz.min(sampled_hz))?, rate_hz);
            Some((filter.ok()?.causal(), step.keep_removed_as.is_some()))
        };
        Self { filters: steps.iter().filter_map(made).collect(), channels }
    }

    /// Filters the channels at the start of `row`. If it is twice as long, what is removed and kept
    /// is added to the second half.
    pub(super) fn step(&mut self, row: &mut [f64]) {
        let (values, kept) = row.split_at_mut(self.channels);
        for (filter, keeps) in &mut self.filters {
            let kept = if *keeps { &mut *kept } else { &mut [] };
            kept.iter_mut().zip(&*values).for_each(|(kept, before)| *kept += before);
            filter.step(values);
            kept.iter_mut().zip(&*values).for_each(|(kept, after)| *kept -= after);
        }
    }
}
