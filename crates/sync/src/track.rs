//! The solver's input.

use instep_drift::Trace;
use instep_drift::typed::DeviceSeconds;
use instep_model::{ClockKind, DeviceTime, Span};

use crate::Hint;

/// A stretch of one recording in which its clock does not step back.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Track {
    /// What kind of clock timed it.
    pub clock: ClockKind,
    /// From the first sample of any stream to just after the last.
    pub span: Span<DeviceTime>,
    /// The devices on this clock: one, or both insoles.
    pub sensors: Vec<Sensor>,
    /// The serial number of the unit whose clock it is. Only tracks that share one, and a device,
    /// borrow each other's rate.
    pub serial: Option<String>,
    /// The index of the track that this one continues after its clock stepped back.
    pub follows: Option<usize>,
    /// What people have said about its clock.
    pub hints: Vec<Hint>,
    /// Whether its samples are timed by a rate that an app only aimed at, and not by a clock.
    #[doc(hidden)]
    pub has_nominal_rate: bool,
    /// If it was joined from several recordings, the times between them.
    pub(crate) restarts: Vec<DeviceSeconds>,
    /// Whether those all start on a whole second, as they do if their starts were rounded.
    pub(crate) has_whole_starts: bool,
}

/// One device of a [`Track`].
#[derive(Debug, Clone)]
pub struct Sensor {
    /// The device's name.
    pub device: String,
    /// A light copy of its acceleration; empty if it has none.
    pub trace: Trace,
}

impl Track {
    /// A track that continues no other.
    pub fn new(clock: ClockKind, span: Span<DeviceTime>, sensors: Vec<Sensor>) -> Self {
        let hints = Vec::new();
        Self {
            clock,
            span,
            sensors,
            serial: None,
            follows: None,
            hints,
            has_nominal_rate: false,
            restarts: Vec::new(),
            has_whole_starts: false,
        }
    }
}
