//! A recording is what one clock timed: an E4 session, a Unisens set, both insoles of one export.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{DeviceTime, Samples, StreamInfo};

/// Everything about a recording but its samples, which go to a [`SampleSink`] as they are read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordingInfo {
    /// Its path below the patient's folder, with `/` between the parts.
    pub id: String,
    /// The format it was read as, such as `empatica_e4`.
    pub format: String,
    /// What kind of clock timed it.
    pub clock: ClockKind,
    /// Facts about the device, such as `serial` and `location`. Never facts about the person.
    pub attributes: BTreeMap<String, String>,
    /// The files that were read.
    pub files: Vec<SourceFile>,
    /// Tags, beats and markers.
    pub events: Vec<EventTable>,
    /// For each device that a run has renamed, the name that its reader gave it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub kinds: BTreeMap<String, String>,
}

impl RecordingInfo {
    /// A recording with no attribute, file or event yet.
    pub fn new(id: String, format: String, clock: ClockKind) -> Self {
        Self {
            id,
            format,
            clock,
            attributes: BTreeMap::new(),
            files: Vec::new(),
            events: Vec::new(),
            kinds: BTreeMap::new(),
        }
    }
}

/// How far a clock can be trusted before any evidence is seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClockKind {
    /// A phone's clock, which the network keeps right.
    Phone,
    /// A clock that was set once, and has run on its own crystal since.
    FreeRunning,
}

/// One file of a recording.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its path below the patient's folder, with `/` between the parts.
    pub path: String,
    /// Its size on disk.
    pub bytes: u64,
    /// The [`Fingerprint`](crate::Fingerprint) of those bytes.
    pub xxh128: String,
}

impl SourceFile {
    /// The file at `path`.
    pub fn new(path: String, bytes: u64, xxh128: String) -> Self {
        Self { path, bytes, xxh128 }
    }
}

/// One device's events of one kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EventTable {
    /// The device that noted them.
    pub device: String,
    /// The kind; see [`crate::names`].
    pub name: String,
    /// The events, in the order in which they were read.
    pub events: Vec<Event>,
}

/// Something that happened at one moment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// When.
    pub time: DeviceTime,
    /// A number that goes with it, such as a beat's interval.
    pub value: Option<f64>,
    /// Its text, or nothing.
    pub label: String,
}

/// Takes a recording's samples block by block, so that no reader has to hold a whole file.
pub trait SampleSink: Send {
    /// Takes the next samples of `stream`. Blocks of one stream come in file order; streams may interleave.
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> std::io::Result<()>;
}
