//! Why an export, or one day of it, was not written.

use std::io;
use std::path::PathBuf;

use instep_dayfile::StoreError;

/// Why an export, or one day of it, was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The selection names something that the study does not have.
    #[error("There is no {kind} {typed:?} in {among}. {choices}")]
    Unknown {
        /// What was asked for, such as `patient`.
        kind: &'static str,
        /// Its name, as it was given.
        typed: String,
        /// Where it was looked for.
        among: &'static str,
        /// A sentence that lists what there is.
        choices: String,
    },
    /// The span ends before it starts.
    #[error("The time span ends before it starts. Swap its ends.")]
    Backwards,
    /// No sample or event is in the selection.
    #[error(
        "Nothing was exported: no selected stream has data in that time span and within that \
         bound on the timing. Widen one of them; the index shows each day's times and bounds."
    )]
    NothingSelected,
    /// The folder to write into is in use.
    #[error("{} is not an empty folder. Give a new or empty one, so that exports do not mix.", .0.display())]
    Occupied(PathBuf),
    /// A day file could not be read.
    #[error(transparent)]
    Read(#[from] StoreError),
    /// A day file names a zone that is not known.
    #[error("{}: its time zone {zone:?} is not known. Install a newer Instep", path.display())]
    Zone {
        /// The day file.
        path: PathBuf,
        /// Its zone.
        zone: String,
    },
    /// A file could not be written.
    #[error("cannot write {}: {cause}. Check the folder's permissions and free space", path.display())]
    Write {
        /// The file, under its final name.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
}

impl ExportError {
    /// Whether the request was at fault, and not a file or a disk.
    pub fn is_usage(&self) -> bool {
        !matches!(self, Self::Read(_) | Self::Zone { .. } | Self::Write { .. })
    }
}
