//! What is to be done to one stream.

use instep_filter::Design;

/// The steps from a stream's samples as read to its values on the grid.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The longest gap that is bridged, in seconds beyond the stream's own period.
    pub max_gap_s: f64,
    /// The filters applied at the stream's own rate, in order.
    pub native: Vec<FilterStep>,
    /// The filters applied on the grid, in order.
    pub resampled: Vec<FilterStep>,
}

/// One zero-phase filter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FilterStep {
    /// The filter.
    pub design: Design,
    /// The name of the stream, such as `gravity`, that keeps what the filter takes away.
    pub keep_removed_as: Option<String>,
}

impl Recipe {
    /// About half a step in walking: over a longer gap, a straight line says little of the motion.
    pub const DEFAULT_MAX_GAP_S: f64 = 0.25;

    /// A recipe with these filters before and after resampling.
    pub fn new(max_gap_s: f64, native: Vec<FilterStep>, resampled: Vec<FilterStep>) -> Self {
        Self { max_gap_s, native, resampled }
    }

    /// How many seconds of samples to supply beyond each end of the grid, where there are any, so
    /// that the end of a day is not an edge to the filters.
    pub fn margin_s(&self) -> f64 {
        let steps = self.native.iter().chain(&self.resampled);
        60.0 + steps.map(|step| 10.0 / step.design.band.cutoffs_hz().0).sum::<f64>()
    }
}

impl Default for Recipe {
    /// Short gaps are bridged, and nothing is filtered.
    fn default() -> Self {
        Self::new(Self::DEFAULT_MAX_GAP_S, Vec::new(), Vec::new())
    }
}

impl FilterStep {
    /// A step that discards what it takes away.
    pub fn new(design: Design) -> Self {
        Self { design, keep_removed_as: None }
    }

    /// Keeps what the filter takes away, as the stream `name`.
    #[must_use]
    pub fn keeping_removed_as(self, name: impl Into<String>) -> Self {
        Self { keep_removed_as: Some(name.into()), ..self }
    }
}
