//! From tracks to clock maps.

use instep_model::{Alignment, Basis, ClockKind, ClockMap};

use crate::{Settings, Track};

/// The solved clocks of one patient.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// One alignment per track, in the same order. Their findings name no source.
    pub alignments: Vec<Alignment>,
}

/// Puts every track on the common time: phones as the reference, the others at their stated time.
pub fn solve(tracks: &[Track], _settings: &Settings) -> Solution {
    let align = |track: &Track| {
        let (bound, basis, reason) = match track.clock {
            ClockKind::Phone => (Some(0.0), Basis::Reference, "Its clock is the common time."),
            ClockKind::FreeRunning => (None, Basis::Stated, "It stands at its stated time."),
        };
        Alignment::new(ClockMap::shifted(track.span, 0.0, bound), basis, reason)
    };
    Solution { alignments: tracks.iter().map(align).collect() }
}
