//! The list of what Instep wrote for one patient, and of what it was made from.

use std::collections::{BTreeMap, BTreeSet};
use std::{fs, io};

use chrono::NaiveDate;
use instep_model::{Finding, Fingerprint, RecordingInfo, Severity};
use instep_report::PatientSummary;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::hashes::Input;
use crate::key::{Key, Settings};
use crate::layout::{DayPath, Results};

/// A manifest of another version is rebuilt from the results, as a damaged one is.
const FORMAT_VERSION: u32 = 1;

/// Failures to read that may pass without the file changing, so that every run tries again.
const PASSING_FAILURES: &[&str] =
    &["internal_error", "samples_not_stored", "unreadable", "unreadable_file"];

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Manifest {
    /// False from before a run writes its first result until it has written and listed them all.
    pub is_finished: bool,
    /// Those of the last solution, as are `recordings`, `dates` and `findings`.
    pub settings: Option<Settings>,
    pub recordings: BTreeMap<String, RecordingRecord>,
    /// The index of each `[[device]]` that selected one of them.
    #[serde(default)]
    pub device_entries: BTreeSet<usize>,
    /// The dates with data, written or not.
    pub dates: Vec<NaiveDate>,
    /// What solving had to say.
    pub findings: Vec<Finding>,
    /// If those cite lines of `overrides.toml`, the key of the overrides with their lines.
    pub override_lines: Option<Key>,
    /// The days that have files, from that solution or an earlier one.
    pub days: BTreeMap<NaiveDate, DayRecord>,
}

/// What came of reading one recording.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RecordingRecord {
    pub key: Key,
    pub format: String,
    /// What else decided its samples, such as a mapping.
    pub method: String,
    pub inputs: Vec<Input>,
    /// Over all streams; 0 if it could not be read.
    pub samples: u64,
    /// The hash of its first samples, by which a copy is known even if it has been saved anew or has grown.
    #[serde(default)]
    pub opening: Option<String>,
    pub findings: Vec<Finding>,
}

/// The files of one day.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct DayRecord {
    /// The fingerprint of each, as written.
    pub files: BTreeMap<DayPath, String>,
    /// None if the day file or its report is not known to be whole.
    pub key: Option<Key>,
    /// Likewise for the raw file.
    pub raw_key: Option<Key>,
    /// The [`Manifest::key`] under which the day was last brought up to date, or kept.
    pub checked: Option<Key>,
    /// The key of each recording in the raw file, by its ID, if it is known.
    pub recordings: BTreeMap<String, Option<Key>>,
    pub sources: Vec<SourceRecord>,
    /// The sources for want of which the day was kept as it was.
    pub lacking: Vec<String>,
    /// If those are there but have changed, what of the day they no longer hold, in words.
    #[serde(default)]
    pub lost: Vec<String>,
    /// What it adds to the index.
    pub rows: Option<PatientSummary>,
    pub clocks: Vec<ClockRecord>,
    /// Whether its report is only a draft as yet, to be written once the analyses have run.
    #[serde(default)]
    pub report_waits: bool,
    /// The results of each analysis, by the stage's name.
    pub analyses: BTreeMap<String, AnalysisRecord>,
    /// The key of the pipeline that the report and the rows name, if it has analyses.
    pub analysed_as: Option<Key>,
}

/// The few figures of one part's clock that runs are compared by.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ClockRecord {
    pub recording: String,
    pub part: usize,
    pub offset_s: f64,
    pub drift_ppm: Option<f64>,
    /// The length of each loss on this day.
    pub losses_s: Vec<f64>,
}

/// What one analysis gave for one day.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct AnalysisRecord {
    /// None if its files are not known to be whole.
    pub key: Option<Key>,
    /// The fingerprint of each, by its path below the patient's folder.
    pub files: BTreeMap<String, String>,
    /// Its warnings and errors.
    pub findings: Vec<Finding>,
}

/// One file that was read, which may lie in a zip.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SourceRecord {
    pub path: String,
    /// 0 if it is not known.
    #[serde(default)]
    pub bytes: u64,
    pub xxh128: String,
    pub has_error: bool,
}

#[derive(Serialize, Deserialize)]
struct Envelope {
    format_version: u32,
    /// Of `manifest`, so that damage which still parses is noticed too.
    xxh128: String,
    manifest: Value,
}

impl Manifest {
    /// That of `patient` as it is stored, if it is sound. It needs no lock.
    pub fn read(results: &Results, patient: &str) -> Option<Self> {
        Self::from_json(&fs::read(results.manifest(patient)).ok()?)
    }

    /// The key of the last solution.
    pub fn key(&self) -> Key {
        let recordings: Vec<_> = self.recordings.values().map(|record| &record.key).collect();
        Key::of((&self.settings, recordings))
    }

    pub(crate) fn to_json(&self) -> io::Result<String> {
        let manifest = serde_json::to_value(self)?;
        let xxh128 = checksum(&manifest);
        let envelope = Envelope { format_version: FORMAT_VERSION, xxh128, manifest };
        Ok(serde_json::to_string_pretty(&envelope)? + "\n")
    }

    pub(crate) fn from_json(bytes: &[u8]) -> Option<Self> {
        let Envelope { format_version, xxh128, manifest } = serde_json::from_slice(bytes).ok()?;
        let is_sound = format_version == FORMAT_VERSION && xxh128 == checksum(&manifest);
        is_sound.then(|| serde_json::from_value(manifest).ok())?
    }
}

fn checksum(manifest: &Value) -> String {
    Fingerprint::of_bytes(manifest.to_string().as_bytes())
}

impl RecordingRecord {
    /// Whether reading the same files again might go better.
    pub fn is_worth_retrying(&self) -> bool {
        self.findings.iter().any(|finding| PASSING_FAILURES.contains(&finding.code.as_str()))
    }
}

impl SourceRecord {
    /// The files of a recording that was read with these `findings`.
    pub fn all_of(info: &RecordingInfo, findings: &[Finding]) -> Vec<Self> {
        let errors = || findings.iter().filter(|finding| finding.severity == Severity::Error);
        let files = info.files.iter().map(|file| Self {
            path: file.path.clone(),
            bytes: file.bytes,
            xxh128: file.xxh128.clone(),
            has_error: errors().any(|error| error.source.as_ref() == Some(&file.path)),
        });
        files.collect()
    }

    /// Whether it is `present`: unchanged under any name, or changed and no less readable.
    pub fn is_among(&self, present: &[Self]) -> bool {
        present.iter().any(|now| {
            now.xxh128 == self.xxh128 || (now.path == self.path && now.has_error <= self.has_error)
        })
    }
}
