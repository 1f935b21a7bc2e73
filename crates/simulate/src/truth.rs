//! What really happened. Its `CommonTime`s are true times.

use instep_model::{ClockMap, CommonTime, DeviceTime, Span};
use serde::{Deserialize, Serialize};

use crate::{Device, Fault};

/// The truth about a written study. Keep it outside the study's folder.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StudyTruth {
    /// The version of this layout.
    pub format_version: u32,
    /// The patients, in the order of their scenarios.
    pub patients: Vec<PatientTruth>,
}

/// The truth about one patient.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatientTruth {
    /// Their ID.
    pub patient: String,
    /// Their scenario's seed.
    pub seed: u64,
    /// Their days, in order.
    pub days: Vec<DayTruth>,
    /// Their recordings, by day and then by device.
    pub recordings: Vec<RecordingTruth>,
}

/// The truth about one day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DayTruth {
    /// From before the first device is switched on to after the last is switched off.
    pub span: Span<CommonTime>,
    /// When the case was turned, shaken or tapped.
    pub gestures: Vec<Span<CommonTime>>,
    /// When the simulated gait froze.
    pub freezes: Vec<Span<CommonTime>>,
    /// What went wrong.
    pub faults: Vec<(Device, Fault)>,
}

/// The truth about one recording.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordingTruth {
    /// Its file or folder below the patient's folder, with `/` between the parts.
    pub path: String,
    /// The device that made it.
    pub device: Device,
    /// The index of the day on which it was switched on.
    pub day: usize,
    /// Whether it is of somebody else.
    pub other_person: bool,
    /// How much too fast its clock ran, leaving wander aside.
    pub rate_ppm: f64,
    /// The map from stated to true time, for each stretch in which its clock does not step back.
    pub parts: Vec<ClockMap>,
    /// The stated time of each spike. Of two insoles, the left has them.
    pub spikes: Vec<DeviceTime>,
}
