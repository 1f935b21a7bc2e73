//! What a person can tell the solver about a track. It always wins over the evidence.

use instep_model::{DeviceTime, Span};

/// What a person has stated about one [`crate::Track`]. Times are on that track's own clock.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Hint {
    /// This window holds the rotation.
    Rotation(Span<DeviceTime>),
    /// A moment of this track and one of another are the same instant.
    SameInstant {
        /// The moment on this track.
        at: DeviceTime,
        /// The index of the other track.
        other: usize,
        /// The moment on that one.
        other_at: DeviceTime,
        /// How far off the person may be.
        uncertainty_s: f64,
    },
    /// The common time of the track's start is its stated time plus `offset_s`.
    Offset {
        /// The seconds to add.
        offset_s: f64,
        /// How far off the person may be.
        uncertainty_s: f64,
    },
    /// Data was lost here, with no mark.
    Loss {
        /// Where.
        at: DeviceTime,
        /// How much.
        size_s: f64,
    },
    /// The jump that is found here did not happen.
    NoJump {
        /// Where it is reported, or any time in the stretch in which it may lie.
        at: DeviceTime,
    },
    /// The track is the reference of its days.
    Reference,
}

/// What became of a [`Hint`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum HintOutcome {
    /// It was applied, and nothing speaks against it.
    Applied,
    /// It was applied, although the evidence says this.
    Contradicted(String),
    /// It could not be applied, for this reason.
    Unmatched(String),
    /// It was not applied, because no clock could obey both it and another.
    Conflicting {
        /// The index of the other hint's track, and its index among the hints of that track.
        with: (usize, usize),
        /// What the two imply.
        why: String,
    },
}
