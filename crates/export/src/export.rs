//! Writing the selected days in one format.

use std::path::Path;

use instep_model::Verdict;
use rayon::prelude::*;

use crate::day::Day;
use crate::folder::{self, Folder};
use crate::{ExportError, Selection, Source, bids, tables, tsdf};

/// An export that is yet to be written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// What to write.
    pub format: Format,
    /// What of the days to write.
    pub selection: Selection,
    /// What BIDS and TSDF call the study.
    pub study_name: String,
}

/// What to write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A Parquet table for each day.
    Parquet,
    /// A CSV table for each day.
    Csv,
    /// A BIDS data set, by the motion extension.
    Bids {
        /// Whether each patient's dates are moved to the year 1900.
        shifts_dates: bool,
    },
    /// The Time Series Data Format: binary arrays and their metadata for each device and day.
    Tsdf,
}

/// What was written of one day.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// How many files; none if the selection left nothing of this day.
    pub files: usize,
    /// Whether a person has yet to look at the day.
    pub needs_review: bool,
    /// The devices that have data in the selection, none of it within the bound on the timing.
    pub beyond_bound: Vec<String>,
    /// The worst verdict on any of the day's devices.
    pub verdict: Option<Verdict>,
    /// The name of the pipeline that made the day.
    pub pipeline_name: String,
    /// A hash of that pipeline's stages. Days that share it were processed alike.
    pub pipeline_fingerprint: String,
}

/// What became of one selected day.
pub type DayOutcome<'a> = (&'a Source, Result<Written, ExportError>);

/// A [`Format`], with what all of its days share.
enum Writer {
    Tables(tables::TableFormat),
    Bids(bids::Dataset),
    Tsdf,
}

impl Export {
    /// An export of everything.
    pub fn new(format: Format) -> Self {
        Self { format, selection: Selection::default(), study_name: "study".to_owned() }
    }

    /// Writes the selected days into the new or empty folder `out`, several at once, and calls
    /// `progress` after each with how many there are in all. A day that fails leaves no file, and
    /// does not stop the others.
    ///
    /// `study` is every day of the study, so that BIDS labels and shifted dates do not depend on
    /// the selection.
    pub fn write<'a>(
        &self,
        study: &'a [Source],
        out: &Path,
        progress: impl Fn(usize) + Sync,
    ) -> Result<Vec<DayOutcome<'a>>, ExportError> {
        let sources = self.selection.days_of(study)?;
        folder::claim(out)?;
        let writer = match self.format {
            Format::Parquet => Writer::Tables(tables::TableFormat::Parquet),
            Format::Csv => Writer::Tables(tables::TableFormat::Csv),
            Format::Bids { shifts_dates } => Writer::Bids(bids::Dataset::new(study, shifts_dates)),
            Format::Tsdf => Writer::Tsdf,
        };
        let write = |&source: &&'a Source| {
            let outcome = self.write_day(source, &writer, out);
            progress(sources.len());
            (source, outcome)
        };
        let days: Vec<_> = sources.par_iter().map(write).collect();
        let written = days.iter().filter(|(_, day)| day.as_ref().is_ok_and(|day| day.files > 0));
        let written: Vec<_> = written.map(|(source, _)| *source).collect();
        if written.is_empty() && days.iter().all(|(_, day)| day.is_ok()) {
            return Err(ExportError::NothingSelected);
        }
        if let Writer::Bids(dataset) = writer
            && !written.is_empty()
        {
            let mut folder = Folder::within(out)?;
            dataset.describe(&self.study_name, &self.selection, &written, &mut folder)?;
            folder.publish()?;
        }
        Ok(days)
    }

    fn write_day(
        &self,
        source: &Source,
        writer: &Writer,
        out: &Path,
    ) -> Result<Written, ExportError> {
        let mut day = Day::open(source, &self.selection)?;
        let mut folder = Folder::within(out)?;
        match writer {
            Writer::Tables(kind) => tables::write(&mut day, *kind, &mut folder),
            Writer::Bids(dataset) => dataset.write_day(&mut day, &mut folder),
            Writer::Tsdf => tsdf::write(&mut day, &self.study_name, &mut folder),
        }?;
        Ok(Written {
            files: folder.publish()?,
            needs_review: day.file.timing().needs_review(),
            beyond_bound: day.beyond_bound(),
            verdict: day.verdict(),
            pipeline_name: day.pipeline.name,
            pipeline_fingerprint: day.pipeline.fingerprint,
        })
    }
}
