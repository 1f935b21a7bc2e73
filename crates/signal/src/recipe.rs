//! What is to be done to one stream.

use instep_filter::{Design, Filter};

use crate::Cleaning;

/// The resampler reaches 16 periods to each side, so this serves streams down to about 0.25 Hz.
const RESAMPLER_MARGIN_S: f64 = 64.0;

/// A transient falls to 1% in each settling time, and so below the precision of an f32 in four.
pub(crate) const SETTLING_TIMES: f64 = 4.0;

/// Bounds the memory that an extreme filter can ask for.
const LONGEST_MARGIN_S: f64 = 6.0 * 3600.0;

/// The steps from a stream's samples as read to its values on the grid.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// What is removed or flagged first.
    pub cleaning: Cleaning,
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
    #[doc(hidden)]
    pub const DEFAULT_MAX_GAP_S: f64 = 0.25;

    /// A recipe with no cleaning, and these filters before and after resampling.
    #[doc(hidden)]
    pub fn new(max_gap_s: f64, native: Vec<FilterStep>, resampled: Vec<FilterStep>) -> Self {
        Self { cleaning: Cleaning::default(), max_gap_s, native, resampled }
    }

    /// How many seconds of samples to supply beyond each end of the grid, where there are any, so
    /// that the end of a day is not an edge to the cleaning or the filters.
    #[doc(hidden)]
    pub fn margin_s(&self) -> f64 {
        self.filter_margin_s() + self.cleaning.reach_s()
    }

    /// The part of the margin that has to be filtered and resampled.
    pub(crate) fn filter_margin_s(&self) -> f64 {
        // A filter settles in much the same time at any rate well above its cut-offs.
        let steps = self.native.iter().chain(&self.resampled);
        let filters = steps.flat_map(|s| Filter::new(s.design, 8.0 * s.design.band.cutoffs_hz().1));
        let settling_s: f64 = filters.map(|filter| filter.settling_s()).sum();
        (RESAMPLER_MARGIN_S + self.max_gap_s + SETTLING_TIMES * settling_s).min(LONGEST_MARGIN_S)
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
    #[doc(hidden)]
    pub fn new(design: Design) -> Self {
        Self { design, keep_removed_as: None }
    }

    /// Keeps what the filter takes away, as the stream `name`.
    #[cfg(test)]
    pub(crate) fn keeping_removed_as(self, name: impl Into<String>) -> Self {
        Self { keep_removed_as: Some(name.into()), ..self }
    }
}
