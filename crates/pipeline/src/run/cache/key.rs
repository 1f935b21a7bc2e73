//! Keys: hashes of all that a result is made from.
//!
//! Values are hashed as `Debug` prints them, which is exact for floats and misses no field that is
//! added later. It need not be stable between builds, because the build is part of every key.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::SystemTime;

use chrono_tz::Tz;
use instep_model::Fingerprint;
use serde::{Deserialize, Serialize};

use crate::run::Context;
use crate::run::days::PatientDay;

/// The hash of what something was made from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::run) struct Key(String);

/// All that a patient's results depend on besides their recordings.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::run) struct Settings {
    pub(super) build: Key,
    pub(super) patient: String,
    pub(super) zone: String,
    pub(super) pipeline: Key,
    pub(super) study: Key,
    pub(super) overrides: Key,
}

impl Key {
    pub(in crate::run) fn of(value: impl Debug) -> Self {
        let mut hasher = blake3::Hasher::new();
        let mut writer = BufWriter::new(&mut hasher);
        write!(writer, "{value:?}").and_then(|()| writer.flush()).expect("hashing cannot fail");
        drop(writer);
        Self(hasher.finalize().to_hex().to_string())
    }

    /// The key of the running program. If it cannot be read, no other run has the same key.
    pub(in crate::run) fn of_build() -> Self {
        // On Linux this is still the running program after a build has replaced its file.
        let program =
            File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?));
        match program.and_then(Fingerprint::of) {
            Ok(hash) => Self(hash),
            Err(_) => Self::of((SystemTime::now(), std::process::id())),
        }
    }

    /// The key of a day file and its report. It holds no index of a recording, since those shift
    /// when one is added on another day.
    pub(in crate::run) fn of_day(context: &Context<'_>, day: &PatientDay<'_>, raw: &Self) -> Self {
        let clocks = day.clocks.alignments.iter();
        let clocks: Vec<_> =
            clocks.map(|(id, clock)| (&day.recordings[id.recording].key, id.part, clock)).collect();
        let excluded = day.clocks.excluded.iter();
        let excluded: Vec<_> = excluded
            .map(|(id, spans)| (&day.recordings[id.recording].key, id.part, spans))
            .collect();
        let times = (day.day.data_span, day.day.recorded_s, &day.clocks.timing);
        Self::of((raw, context.plan.day_toml(), times, clocks, excluded))
    }

    /// The key of a raw day file: which rows of which recordings it holds.
    pub(in crate::run) fn of_raw_day(day: &PatientDay<'_>) -> io::Result<Self> {
        let key = |recording: usize| &day.recordings[recording].key;
        let mut streams = Vec::new();
        for share in &day.day.streams {
            let rows = share.select(day.spool(share))?.ranges().to_vec();
            streams.push((key(share.recording), share.part, share.stream, rows));
        }
        let events = day.day.events.iter();
        let events: Vec<_> = events
            .map(|of| (key(of.recording), of.part, &of.table.device, &of.table.name, &of.rows))
            .collect();
        Ok(Self::of((day.header(), day.is_set_aside(), streams, events)))
    }
}

impl Settings {
    pub(in crate::run) fn new(context: &Context<'_>, patient: &str, zone: Tz) -> Self {
        Self {
            build: context.build.clone(),
            patient: patient.to_owned(),
            zone: zone.name().to_owned(),
            pipeline: Key::of(context.plan.day_toml()),
            study: Key::of(context.study),
            // Their serial form has no line numbers, which shift with other patients' overrides.
            overrides: Key::of(serde_json::json!(context.overrides.of_patient(patient))),
        }
    }

    /// The key of those that decide what a recording is read as.
    pub(in crate::run) fn for_reading(&self) -> Key {
        Key::of((&self.build, &self.zone))
    }
}
