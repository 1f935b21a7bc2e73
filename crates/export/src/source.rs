//! A day file that may be exported.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;

/// One day file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The patient's ID, which is fit to be a folder's name.
    pub patient: String,
    /// The day's date.
    pub date: NaiveDate,
    /// The file.
    pub path: PathBuf,
}

impl Source {
    /// The day file at `path`.
    pub fn new(patient: &str, date: NaiveDate, path: &Path) -> Self {
        Self { patient: patient.to_owned(), date, path: path.to_owned() }
    }
}
