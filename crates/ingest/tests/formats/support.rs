use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use chrono_tz::Tz;
use instep_ingest::{Mappings, ReadOptions, discover_with, read};
use instep_model::{Finding, RecordingInfo, SampleSink, Samples, Severity, StreamInfo};
use tempfile::TempDir;

pub(crate) const G: f64 = 9.806_65;
/// Every fixture starts near here.
pub(crate) const START_NS: i64 = 1_700_000_000_000_000_000;

/// A temporary folder of input.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn of(fixture: &str) -> Self {
        let folder = Self::empty();
        for (name, bytes) in fixture_files(fixture) {
            folder.write(&name, bytes);
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub(crate) fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn replace(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = self.text(name);
        assert!(text.contains(from), "{name} lacks {from}");
        self.write(name, text.replace(from, to))
    }

    pub(crate) fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.path(name)).unwrap();
        self
    }

    pub(crate) fn rename(&self, from: &str, to: &str) -> &Self {
        let bytes = fs::read(self.path(from)).unwrap();
        self.remove(from).write(to, bytes)
    }

    pub(crate) fn read(&self) -> Everything {
        Everything::under(self.0.path(), Some(Tz::Europe__Amsterdam))
    }
}

/// With LF line ends, whatever the checkout made of them.
pub(crate) fn fixture_files(fixture: &str) -> Vec<(String, Vec<u8>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vendor").join(fixture);
    let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().map(Result::unwrap);
    let file = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        (name, fs::read_to_string(entry.path()).unwrap().replace('\r', "").into_bytes())
    };
    entries.filter(|entry| entry.file_type().is_file()).map(file).collect()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(&bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// All that was read under a path.
#[derive(Debug, Default)]
pub(crate) struct Everything {
    pub(crate) streams: BTreeMap<String, (StreamInfo, Samples)>,
    pub(crate) recordings: Vec<RecordingInfo>,
    pub(crate) findings: Vec<Finding>,
}

impl SampleSink for Everything {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        let empty = || (stream.clone(), Samples::with_capacity(stream.channels.len(), 0));
        let (info, all) =
            self.streams.entry(format!("{}/{}", stream.device, stream.name)).or_insert_with(empty);
        assert_eq!(info, stream);
        all.extend_from(&samples, 0..samples.len());
        Ok(())
    }
}

impl Everything {
    pub(crate) fn under(path: &Path, zone: Option<Tz>) -> Self {
        Self::mapped(path, zone, &Mappings::default())
    }

    /// Also checks what must hold for any input: progress adds up, and nothing private gets out.
    pub(crate) fn mapped(path: &Path, zone: Option<Tz>, mappings: &Mappings) -> Self {
        let found = discover_with(path, mappings);
        let mut all = Self { findings: found.findings, ..Self::default() };
        for source in &found.sources {
            let done = Arc::new(AtomicU64::new(0));
            let counter = Arc::clone(&done);
            let count = move |bytes| _ = counter.fetch_add(bytes, Ordering::Relaxed);
            let outcome = read(
                source,
                &ReadOptions::default().with_timezone(zone).with_progress(count),
                &mut all,
            );
            assert_eq!(done.load(Ordering::Relaxed), source.bytes());
            all.recordings.extend(outcome.recording);
            all.findings.extend(outcome.findings);
        }
        let told = format!("{:?} {:?}", all.recordings, all.findings);
        assert!(
            !told.contains("private") && !told.contains(path.parent().unwrap().to_str().unwrap()),
            "{told}"
        );
        assert!(all.findings.iter().all(|finding| finding.source.is_some()), "{told}");
        all
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.streams.keys().map(String::as_str).collect()
    }

    pub(crate) fn ids(&self) -> Vec<&str> {
        self.recordings.iter().map(|recording| recording.id.as_str()).collect()
    }

    /// The serial number, model, firmware and location of a recording. Empty if it has none.
    pub(crate) fn facts(&self, recording: usize) -> [&str; 4] {
        let attributes = &self.recordings[recording].attributes;
        ["serial", "model", "firmware", "location"].map(|key| attributes.get(key).map_or("", |v| v))
    }

    pub(crate) fn samples(&self, stream: &str) -> &Samples {
        &self.streams.get(stream).unwrap_or_else(|| panic!("no {stream}: {:?}", self.findings)).1
    }

    /// Nanoseconds since [`START_NS`].
    pub(crate) fn times(&self, stream: &str) -> Vec<i64> {
        self.samples(stream).times().iter().map(|time| time.nanos() - START_NS).collect()
    }

    #[track_caller]
    pub(crate) fn assert_values(&self, stream: &str, factor: f64, expected: &[f64]) {
        let expected: Vec<f32> = expected.iter().map(|value| (value * factor) as f32).collect();
        assert_eq!(format!("{:?}", self.samples(stream).values()), format!("{expected:?}"));
    }

    /// Milliseconds since [`START_NS`], value and label.
    pub(crate) fn events(&self, name: &str) -> Vec<(i64, Option<f64>, &str)> {
        let tables = self.recordings.iter().flat_map(|recording| &recording.events);
        let named = tables.filter(|table| format!("{}/{}", table.device, table.name) == name);
        let events = named.flat_map(|table| &table.events);
        events
            .map(|e| ((e.time.nanos() - START_NS) / 1_000_000, e.value, e.label.as_str()))
            .collect()
    }

    /// The codes of the warnings and errors.
    pub(crate) fn problems(&self) -> Vec<&str> {
        self.findings
            .iter()
            .filter(|f| f.severity > Severity::Note)
            .map(|f| f.code.as_str())
            .collect()
    }

    #[track_caller]
    pub(crate) fn finding(&self, code: &str) -> &Finding {
        self.findings
            .iter()
            .find(|f| f.code == code)
            .unwrap_or_else(|| panic!("no {code}: {:?}", self.findings))
    }

    /// Samples and events as text, in which NaN equals itself.
    pub(crate) fn content(&self) -> String {
        let events: Vec<_> = self.recordings.iter().map(|recording| &recording.events).collect();
        format!("{:?} {events:?}", self.streams)
    }
}
