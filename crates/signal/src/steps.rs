//! Applies one filter step to run after run, and remembers what came of it.

use instep_filter::{Design, Filter};
use instep_model::{FilterFacts, Finding};

use crate::FilterStep;
use crate::spectrum::SpectrumMeter;

/// A step of a recipe, and the rates at which it has met the stream so far.
pub(crate) struct AppliedFilter<'a> {
    step: &'a FilterStep,
    /// In full, and with only the lower cut-off of a band-pass.
    applied: [Option<(Design, Rates)>; 2],
    /// Where a cut-off had to be left out.
    skipped: Option<Rates>,
    meter: SpectrumMeter,
}

/// What a step did to one run.
pub(crate) struct Effect {
    pub(crate) settling_s: f64,
    /// What it took away, if the step keeps that.
    pub(crate) removed: Option<Vec<f32>>,
}

#[derive(Clone, Copy)]
struct Rates {
    lowest_hz: f64,
    highest_hz: f64,
}

impl<'a> AppliedFilter<'a> {
    pub(crate) fn new(step: &'a FilterStep, length_s: f64) -> Self {
        Self { step, applied: [None; 2], skipped: None, meter: SpectrumMeter::new(length_s) }
    }

    /// Filters one run in place, with those cut-offs that `rate_hz` allows.
    pub(crate) fn apply(&mut self, values: &mut [f32], channels: usize, rate_hz: f64) -> Effect {
        let mut removed = self.step.keep_removed_as.is_some().then(|| values.to_vec());
        let design = self.step.design.possible_at(rate_hz);
        let is_whole = design == Some(self.step.design);
        if !is_whole {
            self.skipped = Some(Rates::including(self.skipped, rate_hz));
        }
        let mut settling_s = 0.0;
        if let Some(design) = design
            && let Ok(filter) = Filter::new(design, rate_hz)
        {
            self.meter.around(values, channels, rate_hz, |values| filter.apply(values, channels));
            settling_s = filter.settling_s();
            let applied = &mut self.applied[usize::from(!is_whole)];
            *applied = Some((design, Rates::including(applied.map(|(_, rates)| rates), rate_hz)));
        }
        if let Some(removed) = &mut removed {
            removed.iter_mut().zip(values).for_each(|(before, after)| *before -= *after);
        }
        Effect { settling_s, removed }
    }

    /// The name under which what it takes away is kept.
    pub(crate) fn keeps(&self) -> Option<&str> {
        self.step.keep_removed_as.as_deref()
    }

    /// What was applied, in words.
    pub(crate) fn descriptions(&self) -> impl Iterator<Item = String> {
        let applied = self.applied.iter().flatten();
        applied.map(|(design, rates)| format!("{design}, forward and backward, at {rates}"))
    }

    /// What it did to the stream, unless it was skipped throughout.
    pub(crate) fn facts(&self, after_resampling: bool) -> Option<FilterFacts> {
        let (design, _) = self.applied.iter().flatten().next()?;
        Some(FilterFacts::new(design.to_string(), after_resampling, self.meter.spectrum()))
    }

    /// One finding if a cut-off was left out of any run of `stream`.
    pub(crate) fn finding(&self, stream: &str) -> Option<Finding> {
        let (rates, design) = (self.skipped?, self.step.design);
        let cutoff_hz = design.band.cutoffs_hz().1;
        let message = format!(
            "Where {stream} is sampled at {rates}, it holds nothing above {cutoff_hz} Hz, so that \
             cut-off of the filter \"{design}\" was skipped."
        );
        Some(Finding::note("cutoff_skipped", message))
    }
}

impl Rates {
    fn including(rates: Option<Self>, rate_hz: f64) -> Self {
        Self {
            lowest_hz: rates.map_or(rate_hz, |rates| rates.lowest_hz.min(rate_hz)),
            highest_hz: rates.map_or(rate_hz, |rates| rates.highest_hz.max(rate_hz)),
        }
    }
}

impl std::fmt::Display for Rates {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [lowest, highest] =
            [self.lowest_hz, self.highest_hz].map(|hz| (hz * 1e3).round() / 1e3);
        if lowest == highest {
            write!(f, "{lowest} Hz")
        } else {
            write!(f, "{lowest} to {highest} Hz")
        }
    }
}
