//! A day in a folder of results, as a plug-in sees it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use chrono::NaiveDate;
use instep_dayfile::{DayFile, Header, StoreError, StoredStream};
use instep_stage::{Day, Form, Run, StageError, Stream};

use crate::forms::{Unfiltered, synchronised, unread};
use crate::layout::{DayPath, Results};

/// A day file, open for a [`instep_stage::Stage`]. The unfiltered forms come from the raw day file
/// that belongs to it, and are kept for the next request while they fit in 384 MB.
#[derive(Debug)]
pub struct StoredDay {
    path: PathBuf,
    patient: String,
    file: DayFile,
    streams: Vec<Stream>,
    unfiltered: Unfiltered,
}

/// Where one day file lies.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DayEntry {
    /// The name of its folder, which is the patient's ID.
    pub patient: String,
    /// Its date.
    pub date: NaiveDate,
    /// The file.
    pub path: PathBuf,
}

/// Every day file in a folder of `results`, by patient and date.
pub fn list_days(results: &Path) -> io::Result<Vec<DayEntry>> {
    let mut days = Vec::new();
    for folder in fs::read_dir(results)? {
        let folder = folder?;
        let patient = folder.file_name().display().to_string();
        if !folder.path().is_dir() || patient.starts_with('.') {
            continue;
        }
        for file in fs::read_dir(folder.path())? {
            let name = file?.file_name();
            let date = name.to_str().and_then(|name| name.strip_suffix(".h5")?.parse().ok());
            days.extend(date.map(|date| {
                let path = Results::at(results).day(&patient, date, DayPath::Synchronised);
                DayEntry { patient: patient.clone(), date, path }
            }));
        }
    }
    days.sort();
    days.dedup();
    Ok(days)
}

impl DayEntry {
    /// Opens it as a day of [`Self::patient`], even if the folder was renamed after the run.
    pub fn open(&self) -> Result<StoredDay, StoreError> {
        Ok(StoredDay { patient: self.patient.clone(), ..StoredDay::open(&self.path)? })
    }
}

impl StoredDay {
    /// Opens the day file at `path`.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let file = DayFile::open(path)?;
        let recorded = file.streams().iter().filter(|stream| stream.removed_from.is_none());
        let stream = |stored: &StoredStream| {
            let stream = Stream::new(&stored.device, &stored.name, &stored.unit, &stored.channels);
            file.device(&stored.device).into_iter().fold(stream, Stream::worn_as)
        };
        let (streams, unfiltered) =
            (recorded.map(stream).collect(), Unfiltered::at(Self::raw_path(path)));
        Ok(Self {
            path: path.to_owned(),
            patient: file.header().patient.clone(),
            file,
            streams,
            unfiltered,
        })
    }

    #[doc(hidden)]
    pub fn header(&self) -> &Header {
        self.file.header()
    }

    #[doc(hidden)]
    pub fn path(&self) -> &Path {
        &self.path
    }

    #[doc(hidden)]
    pub fn raw_path(day: &Path) -> PathBuf {
        day.with_file_name("raw").join(day.file_name().unwrap_or_default())
    }
}

impl Day for StoredDay {
    fn patient(&self) -> &str {
        &self.patient
    }

    fn date(&self) -> &str {
        &self.header().date
    }

    fn timezone(&self) -> &str {
        &self.header().timezone
    }

    fn streams(&self) -> &[Stream] {
        &self.streams
    }

    fn runs(&self, device: &str, name: &str, form: Form) -> Result<Vec<Run>, StageError> {
        let absent = || StageError::new(format!("The day has no {device}/{name}."));
        let stream = self.file.stream(device, name).ok_or_else(absent)?;
        let whole = match form {
            Form::Synchronised => synchronised(&self.file, stream, false).map_err(unread)?,
            Form::Recombined => synchronised(&self.file, stream, true).map_err(unread)?,
            Form::Native => self.unfiltered.run(&self.file, stream, None)?,
            Form::Unfiltered { rate_hz } => {
                self.unfiltered.run(&self.file, stream, Some(rate_hz))?
            }
            _ => return Err(StageError::new(format!("A stored day has no form {form:?}."))),
        };
        let channels = whole.channels();
        Ok(whole.keep(|run, row| {
            run.values()[row * channels..][..channels].iter().all(|v| v.is_finite())
        }))
    }
}
