//! What can go wrong with one device on one day.

use serde::{Deserialize, Serialize};

/// What goes wrong with one device on one day. `at_s` is in true seconds from the day's start.
///
/// With no fault the phone's clock is exact, and each other clock is up to 8 s and 40 ppm off and
/// wanders by 1.5 ppm. If one of these, or a time of switching, is given twice, the last holds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", tag = "kind")]
#[non_exhaustive]
pub enum Fault {
    /// The clock is wrong from the start.
    Offset {
        /// How far it is ahead: anything from seconds to years, of either sign.
        ahead_s: f64,
    },
    /// The clock runs at the wrong rate.
    Rate {
        /// How much too fast.
        ppm: f64,
    },
    /// The rate swings slowly, over hours.
    Wander {
        /// The largest swing.
        ppm: f64,
    },
    /// The device takes its time from the phone, whatever faults that clock has.
    OnPhoneClock,

    /// The device is not switched on that day.
    Missing,
    /// The device is switched on late.
    OnAt {
        /// When.
        at_s: f64,
    },
    /// The device stops early, as with a flat battery.
    OffAt {
        /// When.
        at_s: f64,
    },
    /// The device is left on overnight, so one recording and one clock go on through the next day.
    LeftOn,

    /// Samples are lost, and the file does not show it.
    Loss {
        /// When.
        at_s: f64,
        /// For how long.
        length_s: f64,
    },
    /// Samples are lost, and the timestamps show it. A device with none starts a new recording.
    Gap {
        /// When.
        at_s: f64,
        /// For how long.
        length_s: f64,
    },
    /// The clock is set back. A device with no timestamps starts a new recording.
    StepBack {
        /// When.
        at_s: f64,
        /// How far.
        length_s: f64,
    },
    /// The last stretch is written again: with its timestamps, or unmarked if there are none.
    Repeat {
        /// When the stretch ends.
        at_s: f64,
        /// How long it is.
        length_s: f64,
    },
    /// A batch of rows is written after the next one, with its own timestamps. A device with no
    /// timestamps cannot do this.
    LateBatch {
        /// When the batch starts.
        at_s: f64,
        /// How long each of the two batches is.
        length_s: f64,
    },
    /// The rows are written newest first. A device with no timestamps cannot do this.
    NewestFirst,
    /// Lone accelerations of 100 m/s², or of the most that the file can hold.
    Spikes {
        /// How many.
        count: u32,
    },

    /// The device lies beside the case during the morning's gestures.
    MissesRotation,
    /// The device is turned over on its own before it is put on, much as the case is.
    MimicsRotation,
    /// The device is loose in the case, and slides whenever that is turned over.
    Slides,
    /// The device is never put on.
    NotWorn,
    /// The recording is of somebody else, who had the same timetable.
    OtherPerson,

    /// The clock is set ahead, which looks like a gap. A device with no timestamps starts a new
    /// recording.
    StepAhead {
        /// When.
        at_s: f64,
        /// How far.
        length_s: f64,
    },
    /// A phone changes its rate from minute to minute, between the full one and a twentieth of it.
    ChangingRate,
    /// A phone stamps five samples at a time almost alike, with the time of the middle one.
    Bunches,
}

impl Fault {
    /// The time and length of a fault that interrupts a recording.
    pub(crate) fn interruption(self) -> Option<(f64, f64)> {
        match self {
            Self::Loss { at_s, length_s }
            | Self::Gap { at_s, length_s }
            | Self::StepBack { at_s, length_s }
            | Self::StepAhead { at_s, length_s }
            | Self::LateBatch { at_s, length_s }
            | Self::Repeat { at_s, length_s } => Some((at_s, length_s)),
            _ => None,
        }
    }
}
