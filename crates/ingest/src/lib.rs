//! Recognises wearable recordings by their content, and reads them in bounded memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono_tz::Tz;
use instep_model::{Finding, RecordingInfo, SampleSink};

/// Finds the recordings in a folder or file.
pub fn discover(_path: &Path) -> Discovery {
    let finding = Finding::error("unrecognised_file", "No format is supported yet.");
    Discovery { sources: Vec::new(), findings: vec![finding] }
}

/// Reads one recording, handing its samples to `sink` block by block.
pub fn read(source: &Source, _options: &ReadOptions, _sink: &mut dyn SampleSink) -> Outcome {
    let finding = Finding::error("unrecognised_file", "No format is supported yet.");
    Outcome { recording: None, findings: vec![finding.in_source(source.id())] }
}

/// What a folder or file holds.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Discovery {
    /// The recordings, sorted by id.
    pub sources: Vec<Source>,
    /// What could not be opened or recognised.
    pub findings: Vec<Finding>,
}

/// One recording: the files that one clock timed.
#[derive(Debug, Clone)]
pub struct Source {
    id: String,
    format: &'static str,
    files: Vec<PathBuf>,
    bytes: u64,
    timezone: Option<Tz>,
}

impl Source {
    /// Its path below the folder that was searched. No two sources of a search share one.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name of its format, such as `empatica_e4`.
    pub fn format(&self) -> &str {
        self.format
    }

    /// The files on disk that hold it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The total of the progress that reading it reports.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The time zone that the recording names, if any.
    pub fn timezone(&self) -> Option<Tz> {
        self.timezone
    }
}

/// How to read. Start from `ReadOptions::default()`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The zone of times that are written without one.
    pub timezone: Option<Tz>,
    /// Called with the number of bytes read since the last call.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl ReadOptions {
    /// Sets the zone of times that are written without one.
    #[must_use]
    pub fn with_timezone(self, timezone: impl Into<Option<Tz>>) -> Self {
        Self { timezone: timezone.into(), ..self }
    }

    /// Reports progress in bytes. The calls of one [`read`] add up to [`Source::bytes`].
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }
}

/// What came of reading a recording.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The recording, unless it gave no samples or the sink failed.
    pub recording: Option<RecordingInfo>,
    /// What was noticed, and what could not be read.
    pub findings: Vec<Finding>,
}
