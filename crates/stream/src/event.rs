//! What comes out of a stream.

use std::collections::BTreeMap;

use instep_model::Finding;
use serde::ser::{Serialize, SerializeMap, Serializer};

/// Is told what is found, as soon as it is found.
pub trait Listener {
    /// A stage found something, or the cue changed.
    fn event(&mut self, event: Event);

    /// Something is wrong with the input, or worth knowing. It may come once for every sample.
    fn problem(&mut self, finding: Finding);
}

/// One line of output. Times are in seconds, on the samples' own clock.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// What happened: a stage's word for it, [`Self::CUE_ON`] or [`Self::CUE_OFF`].
    pub name: String,
    /// When it is thought to have happened.
    pub time: f64,
    /// The time of the newest sample that it took to find it.
    pub found_at: f64,
    /// The stage that found it. The cue has none.
    pub stage: Option<String>,
    /// The device of that stage's first stream.
    pub device: Option<String>,
    /// Why the cue changed.
    pub reason: Option<CueReason>,
    /// The phone that pushed the samples, if one did.
    pub device_id: Option<String>,
    /// That phone's recording.
    pub session_id: Option<String>,
    /// The stage's own numbers.
    pub values: BTreeMap<String, f64>,
    /// The stage's own words.
    pub texts: BTreeMap<String, String>,
}

/// Why the cue changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CueReason {
    /// A freeze began.
    FreezeStart,
    /// Samples came again after a stall, and the freeze goes on.
    Resumed,
    /// The freeze is over, and so is the hold.
    FreezeEnd,
    /// Too many samples are missing.
    Gap,
    /// The source has sent nothing of use for too long.
    Stall,
    /// There are no more samples.
    EndOfInput,
    /// The program was told to stop.
    Interrupted,
}

impl Event {
    /// The cue goes on.
    pub const CUE_ON: &str = "cue_on";
    /// The cue goes off.
    pub const CUE_OFF: &str = "cue_off";

    pub(crate) fn new(name: impl Into<String>, time: f64, found_at: f64) -> Self {
        Self {
            name: name.into(),
            time,
            found_at,
            stage: None,
            device: None,
            reason: None,
            device_id: None,
            session_id: None,
            values: BTreeMap::new(),
            texts: BTreeMap::new(),
        }
    }
}

/// A stage's number or word of one of these names is left out, as it would hide the field.
const FIELDS: [&str; 8] =
    ["event", "time", "found_at", "stage", "device", "reason", "device_id", "session_id"];

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let to_microseconds = |seconds: f64| (seconds * 1e6).round() / 1e6;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("event", &self.name)?;
        map.serialize_entry("time", &to_microseconds(self.time))?;
        map.serialize_entry("found_at", &to_microseconds(self.found_at))?;
        if let Some(reason) = &self.reason {
            map.serialize_entry("reason", reason)?;
        }
        let texts = [
            ("stage", &self.stage),
            ("device", &self.device),
            ("device_id", &self.device_id),
            ("session_id", &self.session_id),
        ];
        for (key, text) in texts.into_iter().filter(|(_, text)| text.is_some()) {
            map.serialize_entry(key, text)?;
        }
        for (key, value) in self.values.iter().filter(|(key, _)| !FIELDS.contains(&key.as_str())) {
            map.serialize_entry(key, value)?;
        }
        let is_free = |key: &String| !FIELDS.contains(&&**key) && !self.values.contains_key(key);
        for (key, text) in self.texts.iter().filter(|(key, _)| is_free(key)) {
            map.serialize_entry(key, text)?;
        }
        map.end()
    }
}
