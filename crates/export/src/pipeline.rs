//! The pipeline that made a day, as its day file states it.

use instep_dayfile::{DayFile, StoreError};
use instep_model::Fingerprint;
use serde_json::{Value, json};

/// Short enough to compare by eye, and too long for two pipelines of a study to share by chance.
const FINGERPRINT_DIGITS: usize = 12;

pub(crate) struct DayPipeline {
    pub(crate) name: String,
    /// Of the stages alone, so that a copy under another name is the same pipeline.
    pub(crate) fingerprint: String,
    toml: String,
    program_version: String,
}

impl DayPipeline {
    /// Another program may have written the day, with any text for its pipeline.
    pub(crate) fn of(file: &DayFile) -> Result<Self, StoreError> {
        let toml = file.pipeline()?;
        let table: toml::Table = toml.parse().unwrap_or_default();
        let name = table.get("name").and_then(toml::Value::as_str).unwrap_or_default().to_owned();
        let stages = table.get("stage").map_or_else(|| toml.clone(), ToString::to_string);
        let mut fingerprint = Fingerprint::of_bytes(stages.as_bytes());
        fingerprint.truncate(FINGERPRINT_DIGITS);
        Ok(Self { name, fingerprint, toml, program_version: file.header().program_version.clone() })
    }

    pub(crate) fn facts(&self) -> Value {
        json!({
            "name": self.name,
            "fingerprint": self.fingerprint,
            "program_version": self.program_version,
            "toml": self.toml,
        })
    }
}
