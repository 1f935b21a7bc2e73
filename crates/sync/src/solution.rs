//! The solver's result.

use instep_model::{Alignment, ClockMap, ClockMapError, DeviceTime, Span};

use crate::HintOutcome;
use crate::bounds::{Against, Bounds};
use crate::track_summary::TrackSummary;

/// The solved clocks of one patient. It holds no trace, so the tracks can be dropped.
#[derive(Debug, Clone)]
pub struct Solution {
    /// One alignment per track, in the same order. Their findings name no source, and their bounds
    /// are against the clock that their group was placed on; [`Self::day`] has a day's own.
    pub alignments: Vec<Alignment>,
    /// For each track, what became of each of its hints.
    pub hint_outcomes: Vec<Vec<HintOutcome>>,
    pub(crate) summaries: Vec<TrackSummary>,
    pub(crate) bounds: TrackBounds,
    pub(crate) chosen_reference: Option<String>,
    pub(crate) reference_order: Vec<String>,
    pub(crate) tolerance_s: f64,
}

/// The bounds of the fitted clocks, by the indices of the tracks that they time.
#[derive(Debug, Clone)]
pub(crate) struct TrackBounds {
    pub(crate) of_clocks: Bounds,
    /// For each track, the index of its clock.
    pub(crate) clock_of: Vec<usize>,
}

impl TrackBounds {
    /// For tracks that each have a clock of their own.
    pub(crate) fn new(of_clocks: Bounds) -> Self {
        Self { clock_of: (0..of_clocks.clocks.len()).collect(), of_clocks }
    }

    /// As [`Bounds::has_word`].
    pub(crate) fn has_word(&self, track: usize) -> bool {
        self.of_clocks.has_word(self.clock_of[track])
    }

    /// As [`Bounds::map`].
    pub(crate) fn map(
        &self,
        track: usize,
        span: Span<DeviceTime>,
        against: Against,
    ) -> Result<ClockMap, ClockMapError> {
        let mut clocks: Vec<usize>;
        let against = match against {
            Against::Override(holder) => Against::Override(self.clock_of[holder]),
            Against::Nearest(tracks) => {
                clocks = tracks.iter().map(|&other| self.clock_of[other]).collect();
                clocks.sort_unstable();
                clocks.dedup();
                Against::Nearest(&clocks)
            }
            Against::Itself | Against::Nothing | Against::Common => against,
        };
        self.of_clocks.map(self.clock_of[track], span, against)
    }
}
