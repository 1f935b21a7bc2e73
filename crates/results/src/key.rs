//! Keys: hashes of all that a result is made from.
//!
//! Values are hashed as `Debug` prints them, which is exact for floats and misses no field that is
//! added later. It need not be stable between builds, because the build is part of every key.

use std::fmt::Debug;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::SystemTime;

use instep_model::Fingerprint;
use serde::{Deserialize, Serialize};

/// The hash of what something was made from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Key(String);

/// All that a patient's results depend on besides their recordings.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    pub build: Key,
    pub patient: String,
    pub zone: String,
    pub pipeline: Key,
    pub study: Key,
    pub overrides: Key,
}

impl Key {
    pub fn of(value: impl Debug) -> Self {
        let mut hasher = blake3::Hasher::new();
        let mut writer = BufWriter::new(&mut hasher);
        write!(writer, "{value:?}").and_then(|()| writer.flush()).expect("hashing cannot fail");
        drop(writer);
        Self(hasher.finalize().to_hex().to_string())
    }

    /// In hexadecimal.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The key of the running program. If it cannot be read, no other run has the same key.
    pub fn of_build() -> Self {
        // On Linux this is still the running program after a build has replaced its file.
        let program =
            File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?));
        match program.and_then(Fingerprint::of) {
            Ok(hash) => Self(hash),
            Err(_) => Self::of((SystemTime::now(), std::process::id())),
        }
    }
}

impl Settings {
    /// The key of those that decide what a recording is read as.
    pub fn for_reading(&self) -> Key {
        Key::of((&self.build, &self.zone))
    }
}
