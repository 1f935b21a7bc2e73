//! Gives a fuzzer's bytes to Instep as files, and checks what must hold for any input.

#[cfg(feature = "stream")]
pub mod live;

use std::fs;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Once};

use chrono_tz::Tz;
use instep_ingest::{Mappings, ReadOptions, discover_with, read};
use instep_model::{SampleSink, Samples, StreamInfo};

/// What divides an input into files. `make_seeds.py` has it too.
const SEPARATOR: &[u8] = b"\n@@\n";

/// Writes the parts of `input` under `names`, leaving out the empty ones, and reads them all.
pub fn read_files(input: &[u8], names: &[&str]) {
    read_mapped(input, names, |_| Mappings::default());
}

/// Like [`read_files`], with the mappings that `mappings_in` finds in the folder.
pub fn read_mapped(input: &[u8], names: &[&str], mappings_in: impl Fn(&Path) -> Mappings) {
    stay_on_this_thread();
    let folder = folder_of(input, names);
    let found = discover_with(folder.path(), &mappings_in(folder.path()));
    let mut findings = found.findings;
    for source in &found.sources {
        let done = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&done);
        let options = ReadOptions::default()
            .with_timezone(Tz::Europe__Amsterdam)
            .with_progress(move |bytes| _ = counter.fetch_add(bytes, Ordering::Relaxed));
        let outcome = read(source, &options, &mut Checker::default());
        assert!(outcome.recording.is_some() || !outcome.findings.is_empty(), "lost in silence");
        assert_eq!(done.load(Ordering::Relaxed), source.bytes(), "progress adds up");
        findings.extend(outcome.findings);
    }
    let root = folder.path().display().to_string();
    for finding in findings {
        assert!(finding.source.is_some() && !finding.to_string().contains(&root), "{finding}");
    }
}

/// Handing a few bytes to another thread takes longer than parsing them.
pub fn stay_on_this_thread() {
    static POOL: Once = Once::new();
    let pool = || rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    POOL.call_once(|| pool().build_global().expect("the first pool"));
}

fn folder_of(mut input: &[u8], names: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for name in names {
        let end = input.windows(SEPARATOR.len()).position(|bytes| bytes == SEPARATOR);
        let content = &input[..end.unwrap_or(input.len())];
        input = end.map_or(&[], |end| &input[end + SEPARATOR.len()..]);
        if !content.is_empty() {
            write(&folder.path().join(name), content).expect("room on disk");
        }
    }
    folder
}

fn write(path: &Path, content: &[u8]) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(path, content)
}

/// Checks that blocks fit their stream, and that a stream keeps its channels and unit.
#[derive(Default)]
struct Checker(Vec<StreamInfo>);

impl SampleSink for Checker {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        assert_eq!(samples.channels(), stream.channels.len());
        assert!(!samples.is_empty());
        match self.0.iter().find(|known| known.device == stream.device && known.name == stream.name)
        {
            Some(known) => {
                assert_eq!((&known.channels, &known.unit), (&stream.channels, &stream.unit))
            }
            None => self.0.push(stream.clone()),
        }
        Ok(())
    }
}
