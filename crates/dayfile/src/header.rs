//! What all of a day's HDF5 files say about themselves.

use std::ops::Range;
use std::path::Path;

use hdf5::File;
use instep_model::{CommonTime, Span};

use crate::attributes::Attributes;
use crate::{Cause, FORMAT_VERSION};

/// Whose day a file holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The patient's ID.
    pub patient: String,
    /// The local date, as `YYYY-MM-DD`.
    pub date: String,
    /// The IANA name of the time zone.
    pub timezone: String,
    /// From the start of the day to the start of the next.
    pub span: Span<CommonTime>,
    /// The version of Instep that wrote it.
    pub program_version: String,
}

/// A day file's `/time`: row `i` is at `(first_tick + i) / rate_hz` Unix seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TimeAxis {
    /// The number of sample periods from the Unix epoch to the first row.
    pub first_tick: i64,
    /// Rows per second.
    pub rate_hz: f64,
    /// The number of rows.
    pub rows: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Day,
    RawDay,
    Series,
}

impl Header {
    /// The header of a file that this version of Instep writes.
    pub fn new(patient: &str, date: &str, timezone: &str, span: Span<CommonTime>) -> Self {
        Self {
            patient: patient.to_owned(),
            date: date.to_owned(),
            timezone: timezone.to_owned(),
            span,
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
        }
    }

    pub(crate) fn write(&self, file: &File, kind: Kind) -> Result<(), Cause> {
        file.set_text("format", kind.format())?;
        file.set_number("format_version", FORMAT_VERSION)?;
        file.set_text("program_version", &self.program_version)?;
        file.set_text("patient", &self.patient)?;
        file.set_text("date", &self.date)?;
        file.set_text("timezone", &self.timezone)?;
        file.set_number("day_start", self.span.start.seconds())?;
        file.set_number("day_end", self.span.end.seconds())
    }

    /// Opens a file of this kind, in a version that can be read.
    pub(crate) fn open(path: &Path, kind: Kind) -> Result<(File, Self), Cause> {
        // The system says more plainly than HDF5 why a file will not open.
        std::fs::File::open(path)?;
        // Files are replaced, never changed, so they need no lock; cluster file systems often have none.
        let file =
            File::with_options().with_fapl(|access| access.file_locking(false)).open(path)?;
        let format = file.text("format").unwrap_or_default();
        let found = [Kind::Day, Kind::RawDay, Kind::Series]
            .into_iter()
            .find(|kind| kind.format() == format);
        if found != Some(kind) {
            let found = found.map_or("an HDF5 file that Instep did not write", Kind::description);
            return Err(Cause::WrongKind { expected: kind.description(), found });
        }
        let version = file.number("format_version")?;
        if !(1..=FORMAT_VERSION).contains(&version) {
            return Err(Cause::UnknownVersion(version));
        }
        let time = |name| file.number(name).map(CommonTime::from_seconds);
        let header = Self {
            patient: file.text("patient")?,
            date: file.text("date")?,
            timezone: file.text("timezone")?,
            span: Span::new(time("day_start")?, time("day_end")?),
            program_version: file.text("program_version")?,
        };
        Ok((file, header))
    }
}

impl TimeAxis {
    /// The time of `row`, in Unix seconds.
    pub fn seconds(&self, row: usize) -> f64 {
        self.first_tick.saturating_add(row as i64) as f64 / self.rate_hz
    }

    /// The rows whose time is in `span`.
    pub fn rows_in(&self, span: Span<CommonTime>) -> Range<usize> {
        let first_from = |time: CommonTime| {
            let guess =
                ((time.seconds() * self.rate_hz - self.first_tick as f64) as usize).min(self.rows);
            let is_reached = |&row: &usize| self.seconds(row) >= time.seconds();
            (guess.saturating_sub(1)..self.rows).find(is_reached).unwrap_or(self.rows)
        };
        first_from(span.start)..first_from(span.end.max(span.start))
    }
}

impl Kind {
    fn format(self) -> &'static str {
        match self {
            Self::Day => "instep-day",
            Self::RawDay => "instep-raw-day",
            Self::Series => "instep-series",
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Day => "a day file",
            Self::RawDay => "a raw day file",
            Self::Series => "a file of a stage's series",
        }
    }
}
