//! Applies one filter step to run after run, and remembers what came of it.

use instep_filter::{Design, Filter};
use instep_model::{FilterFacts, Finding};

use crate::FilterStep;
use crate::spectrum::{Segments, SpectrumMeter};

/// A step of a recipe, and the rates at which it has met the stream so far.
pub(crate) struct AppliedFilter<'a> {
    step: &'a FilterStep,
    /// In full, and with only the lower cut-off of a band-pass.
    applied: [Option<(Design, Rates)>; 2],
    /// Where a cut-off had to be left out.
    skipped: Option<Rates>,
    meter: SpectrumMeter,
}

/// A step made ready for some rows. It can be run on any thread, and is then noted.
pub(crate) struct Pass {
    filter: Option<Filter>,
    keeps_removed: bool,
    segments: Segments,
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

    /// Filters one run in place. Returns what that took away, if the step keeps it.
    pub(crate) fn apply(
        &mut self,
        values: &mut [f32],
        channels: usize,
        rate_hz: f64,
    ) -> Option<Vec<f32>> {
        let mut pass = self.prepare(values.len() / channels, rate_hz);
        let removed = pass.run(values, channels);
        self.note(pass, channels);
        removed
    }

    /// The pass over the next `rows`, with those cut-offs that `rate_hz` allows.
    pub(crate) fn prepare(&mut self, rows: usize, rate_hz: f64) -> Pass {
        let is_whole = self.step.design.possible_at(rate_hz) == Some(self.step.design);
        if !is_whole {
            self.skipped = Some(Rates::including(self.skipped, rate_hz));
        }
        let (design, filter) = self.filter_at(rate_hz).unzip();
        let mut segments = Segments::default();
        if let Some(design) = design {
            segments = self.meter.due(rows, rate_hz);
            let applied = &mut self.applied[usize::from(!is_whole)];
            *applied = Some((design, Rates::including(applied.map(|(_, rates)| rates), rate_hz)));
        }
        Pass { filter, keeps_removed: self.keeps().is_some(), segments }
    }

    /// Takes in what `pass` saw of the spectrum.
    pub(crate) fn note(&mut self, pass: Pass, channels: usize) {
        self.meter.add(&pass.segments, channels);
    }

    /// The seconds in which its transient falls to 1% at `rate_hz`.
    pub(crate) fn settling_s(&self, rate_hz: f64) -> f64 {
        self.filter_at(rate_hz).map_or(0.0, |(_, filter)| filter.settling_s())
    }

    fn filter_at(&self, rate_hz: f64) -> Option<(Design, Filter)> {
        let design = self.step.design.possible_at(rate_hz)?;
        Some((design, Filter::new(design, rate_hz).ok()?))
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

impl Pass {
    /// Filters `values` in place. Returns what that took away, if the step keeps it.
    pub(crate) fn run(&mut self, values: &mut [f32], channels: usize) -> Option<Vec<f32>> {
        let mut removed = self.keeps_removed.then(|| values.to_vec());
        if let Some(filter) = &self.filter {
            self.segments.copy_around(values, channels, |values| filter.apply(values, channels));
        }
        if let Some(removed) = &mut removed {
            removed.iter_mut().zip(values).for_each(|(before, after)| *before -= *after);
        }
        removed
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
