//! A recording that has been found, and not yet read.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use chrono_tz::Tz;
use instep_model::SampleSink;

use crate::container::Member;
use crate::read::{Outcome, ReadOptions, Reader, Reading};

/// One recording: the files that one clock timed.
#[derive(Debug, Clone)]
pub struct Source {
    pub(crate) id: String,
    format: String,
    method: String,
    files: Vec<PathBuf>,
    /// Those of them that are no zips.
    pub(crate) loose_files: Vec<PathBuf>,
    bytes: u64,
    timezone: Option<Tz>,
    pub(crate) reader: Arc<dyn Reader>,
    /// If it is there more than once, each copy, in the order of reading.
    pub(crate) copies: Vec<Source>,
}

impl Source {
    /// A recording that `reader` reads from `members`. `path` is empty for the searched folder
    /// itself.
    pub(crate) fn new<'a>(
        path: &str,
        format: &str,
        members: impl IntoIterator<Item = &'a Member>,
        reader: impl Reader + 'static,
    ) -> Self {
        let members: Vec<&Member> = members.into_iter().collect();
        let loose = members.iter().filter(|member| member.is_on_disk());
        let (mut files, sizes): (Vec<PathBuf>, Vec<u64>) =
            members.iter().map(|member| (member.file.clone(), member.bytes)).unzip();
        files.sort();
        files.dedup();
        Self {
            id: if path.is_empty() { "." } else { path }.to_owned(),
            format: format.to_owned(),
            method: String::new(),
            files,
            loose_files: loose.map(|member| member.file.clone()).collect(),
            bytes: sizes.into_iter().fold(0, u64::saturating_add),
            timezone: None,
            reader: Arc::new(reader),
            copies: Vec::new(),
        }
    }

    /// One recording from one or more copies of it. It takes the shortest of their ids, as names
    /// grow when files are copied or zipped.
    pub(crate) fn of_copies(mut copies: Vec<Self>) -> Self {
        if copies.len() == 1 {
            return copies.remove(0);
        }
        let mut files: Vec<PathBuf> = copies.iter().flat_map(|copy| copy.files.clone()).collect();
        files.sort();
        files.dedup();
        let ids = copies.iter().map(|copy| &copy.id);
        let first = copies[0].clone();
        Self {
            id: ids.min_by_key(|id| (id.len(), *id)).cloned().unwrap_or_default(),
            files,
            bytes: copies.iter().map(Self::bytes).fold(0, u64::saturating_add),
            timezone: copies.iter().find_map(Self::timezone),
            method: copies.iter().map(Self::method).collect(),
            copies,
            ..first
        }
    }

    pub(crate) fn in_timezone(self, timezone: Option<Tz>) -> Self {
        Self { timezone, ..self }
    }

    pub(crate) fn read_by(self, method: String) -> Self {
        Self { method, ..self }
    }

    /// Reads it without regard to its `copies`.
    pub(crate) fn read_own_files(
        &self,
        options: &ReadOptions,
        sink: &mut dyn SampleSink,
    ) -> Outcome {
        let _span = tracing::debug_span!("read", source = self.id()).entered();
        let mut reading = Reading::new(options, sink, self.bytes());
        if let Err(failure) = self.reader.read(&mut reading) {
            reading.fail(failure, self.id());
        }
        reading.finish(self.id(), self.format(), self.reader.clock())
    }

    /// Its path below the folder that was searched. No two sources of a search share one.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name of its format, such as `empatica_e4`.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// Stands for whatever decides its samples besides its files and the time zone, such as a
    /// mapping. It changes when that does, and is empty if there is nothing.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The files on disk that hold it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The total of the progress that reading it reports.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Hands `sink` the first samples of each stream, and gives the recording's attributes.
    #[doc(hidden)]
    pub fn glimpse(&self, sink: &mut dyn SampleSink) -> BTreeMap<String, String> {
        crate::read::glimpse(&*self.reader, crate::read::Purpose::FindDevices, sink)
    }

    /// What the first rows of its files show to be wrong with its rates and dates.
    #[doc(hidden)]
    pub fn early_findings(&self) -> Vec<instep_model::Finding> {
        crate::read::early_findings(&*self.reader, self.id(), self.format())
    }

    /// The time zone that the recording names, if any.
    pub fn timezone(&self) -> Option<Tz> {
        self.timezone
    }
}
