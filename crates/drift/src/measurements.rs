//! Keeps what was measured on traces, so that solving again repeats only what has other inputs.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use instep_model::Fingerprint;

/// The costly measurements on one patient's traces. They hold for one build, with its tuned constants.
#[derive(Debug, Default)]
pub struct Measurements(Mutex<Entries>);

/// Each result is under the hash of its inputs.
#[derive(Debug, Default)]
struct Entries {
    earlier: BTreeMap<String, Vec<u8>>,
    used: BTreeMap<String, Vec<u8>>,
    recalled: usize,
}

/// What a trace is known by, and where the measurements on it are kept.
#[derive(Debug, Clone)]
pub(crate) struct TraceIdentity {
    pub(crate) key: String,
    pub(crate) measurements: Arc<Measurements>,
}

impl Measurements {
    /// Those that [`Self::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let earlier = postcard::from_bytes(bytes).ok()?;
        Some(Self(Mutex::new(Entries { earlier, ..Entries::default() })))
    }

    /// Only those that were asked for, so that they do not pile up from run to run.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        postcard::to_allocvec(&self.entries().used).ok()
    }

    /// How many were taken from [`Self::from_bytes`], and how many were asked for in all.
    pub fn recalled_of_all(&self) -> (usize, usize) {
        let entries = self.entries();
        (entries.recalled, entries.used.len())
    }

    pub(crate) fn keep(&self, key: String, result: Vec<u8>) {
        self.entries().used.insert(key, result);
    }

    pub(crate) fn recall(&self, key: &str) -> Option<Vec<u8>> {
        let mut entries = self.entries();
        if let Some((key, bytes)) = entries.earlier.remove_entry(key) {
            entries.used.insert(key, bytes);
            entries.recalled += 1;
        }
        entries.used.get(key).cloned()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        // Each entry is put in whole, so a panic elsewhere leaves the rest sound.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl TraceIdentity {
    /// That of this trace with a `later` one appended.
    pub(crate) fn joined(self, later: &Self) -> Self {
        let key = Fingerprint::of_bytes(format!("{} {}", self.key, later.key).as_bytes());
        Self { key, ..self }
    }
}
