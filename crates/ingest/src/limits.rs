//! Limits on input, far above anything that a device writes. `docs/formats.md` lists them.

use std::io::{self, Read};

use instep_model::Finding;

/// The longest line of text. An insole header, the longest real line, has 1.5 kB.
pub(crate) const LINE_BYTES: usize = 1 << 16;

/// How much of a file's start it is recognised by. It holds an insole export's comments, header and
/// first rows several times over.
pub(crate) const HEAD_BYTES: usize = 16 << 10;

/// The most lines of that start, blank ones aside. The column names must be among them.
pub(crate) const HEAD_LINES: usize = 48;

/// The most columns in a table. An insole export has about 60.
pub(crate) const COLUMNS: usize = 1024;

/// The most channels in one stream. An insole has 16 pressure sensors.
pub(crate) const CHANNELS: usize = 256;

/// The largest file. A week of both insoles as text has 22 GB.
pub(crate) const FILE_BYTES: u64 = 256 << 30;

/// The most that is read whole: a list of tags, or an Avro block (2 MB for 30 minutes).
pub(crate) const WHOLE_FILE_BYTES: u64 = 16 << 20;

/// The largest XML header or Avro schema. Real ones have under 10 kB.
pub(crate) const HEADER_BYTES: u64 = 1 << 20;

/// The deepest nesting in an XML header. Unisens needs 3 levels.
pub(crate) const XML_DEPTH: usize = 32;

/// The most files that an XML header lists. The vendor's fullest analysis has under 100.
pub(crate) const XML_ENTRIES: usize = 1000;

/// The most records in an Avro block. EmbracePlus has one.
pub(crate) const AVRO_RECORDS: u64 = 1000;

/// The most memory for one decoded Avro record. Half an hour of every sensor takes about 60 MB.
pub(crate) const AVRO_RECORD_BYTES: usize = 256 << 20;

/// How many times its packed size a file may unpack to. Recordings reach about 20, deflate 1032.
pub(crate) const EXPANSION: u64 = 200;

/// What one zip or gzip may unpack to whatever the ratio, since a frozen signal packs very well.
pub(crate) const FREE_EXPANSION_BYTES: u64 = 128 << 20;

/// The largest zip inside a zip, which is held in memory. An E4's longest session has about 60 MB.
pub(crate) const INNER_ZIP_BYTES: u64 = 256 << 20;

/// The most values in one E4 file, which are held in memory. A week of acceleration has 58 million.
pub(crate) const E4_VALUES: usize = 128_000_000;

/// The most memory for the events of one recording. A week of heartbeats takes 35 MB.
pub(crate) const EVENT_BYTES: usize = 256 << 20;

/// The most days on which one recording has samples. Each becomes files of results.
pub(crate) const DAYS: usize = 1000;

/// The highest stated sampling rate. Movisens records ECG at 1024 Hz.
pub(crate) const RATE_HZ: f64 = 100_000.0;

/// The lowest stated sampling rate: one sample in a day.
pub(crate) const LOWEST_RATE_HZ: f64 = 1.0 / 86_400.0;

/// A limit that input has passed. It travels through readers inside an [`io::Error`].
#[derive(Debug, Clone, thiserror::Error)]
#[error("{what}")]
pub(crate) struct OverLimit {
    /// A sentence that names the limit.
    what: String,
    fix: &'static str,
}

impl OverLimit {
    pub(crate) fn new(what: String, fix: &'static str) -> Self {
        Self { what, fix }
    }

    /// For what is not split, but is simply never this large.
    pub(crate) fn damaged(what: String) -> Self {
        Self::new(what, "The file is damaged, or is of another kind: copy or export it again.")
    }

    pub(crate) fn file_size() -> Self {
        let what = format!("It is larger than the limit of {} GB.", FILE_BYTES >> 30);
        Self::new(what, "Split the recording.")
    }

    pub(crate) fn expansion() -> Self {
        let what = format!("It unpacks to over {EXPANSION} times its size, which is the limit.");
        Self::new(what, "If you trust it to be a recording, unpack it yourself.")
    }

    pub(crate) fn finding(&self) -> Finding {
        Finding::error("over_limit", &self.what).with_fix(self.fix)
    }

    /// The limit that `error` is about, if any.
    pub(crate) fn inside(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}

impl From<OverLimit> for io::Error {
    fn from(limit: OverLimit) -> Self {
        Self::other(limit)
    }
}

/// Refuses a table with too many columns.
pub(crate) fn check_columns(columns: usize) -> io::Result<()> {
    let what = || format!("It has {columns} columns, and the limit is {COLUMNS}.");
    let fix = "Give each sample a row, and each channel a column.";
    if columns > COLUMNS { Err(OverLimit::new(what(), fix).into()) } else { Ok(()) }
}

/// A reader that fails, where [`Read::take`] would end in silence.
pub(crate) struct Bounded<R> {
    inner: R,
    bytes_left: u64,
    limit: OverLimit,
}

impl<R> Bounded<R> {
    pub(crate) fn new(inner: R, most_bytes: u64, limit: OverLimit) -> Self {
        Self { inner, bytes_left: most_bytes, limit }
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // At the limit, one more byte is asked for, to see whether there is any.
        let room = self.bytes_left.max(1).min(buffer.len() as u64) as usize;
        let count = self.inner.read(&mut buffer[..room])?;
        let left = self.bytes_left.checked_sub(count as u64);
        self.bytes_left = left.ok_or_else(|| self.limit.clone())?;
        Ok(count)
    }
}
