//! Why a day file could not be read or written.

use std::io;
use std::path::{Path, PathBuf};

/// A day file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct StoreError {
    /// The file, under its final name.
    pub path: PathBuf,
    /// What went wrong. It names no path, so it can go into a report.
    pub cause: Cause,
}

/// What went wrong with a day file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system refused, as when the disk is full.
    #[error("{0}{fix}", fix = fix_for(.0))]
    Io(io::Error),
    /// The HDF5 library refused.
    #[error("HDF5 reports: {0}")]
    Hdf5(String),
    /// The file is not of the kind that was asked for.
    #[error("expected {expected}, but found {found}")]
    WrongKind {
        /// The kind asked for.
        expected: &'static str,
        /// The kind found.
        found: &'static str,
    },
    /// The file's layout is one that this version does not know.
    #[error("it has format version {0}, and this Instep reads up to {max}. Install a newer Instep", max = crate::FORMAT_VERSION)]
    UnknownVersion(u32),
    /// The file does not follow the layout.
    #[error("{0}. Run Instep again to rewrite the file")]
    Damaged(String),
    /// What was to be written or read does not fit the file.
    #[error("{0}")]
    Unfit(String),
}

fn fix_for(error: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    match error.kind() {
        StorageFull | QuotaExceeded => ". Free some space, and run again",
        // FAT32 stops at 4 GB, and a patient-week's temporary file is larger.
        FileTooLarge => ". Put the results on a disk that takes larger files, and run again",
        _ => "",
    }
}

/// Runs `work`, and names the file if it fails.
pub(crate) fn about<T>(
    path: &Path,
    work: impl FnOnce() -> Result<T, Cause>,
) -> Result<T, StoreError> {
    work().map_err(|cause| StoreError { path: path.to_owned(), cause })
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<hdf5::Error> for Cause {
    fn from(error: hdf5::Error) -> Self {
        // The library gives the system's error only as text, amid addresses and the temporary name.
        let text = error.to_string();
        let number =
            text.split_once("errno = ").and_then(|(_, rest)| rest.split(',').next()?.parse().ok());
        match number {
            // These are the C library's numbers, which Windows does not share.
            Some(ENOSPC) => {
                Self::Io(io::Error::new(io::ErrorKind::StorageFull, "the disk is full"))
            }
            Some(number) if cfg!(unix) => Self::Io(io::Error::from_raw_os_error(number)),
            _ => Self::Hdf5(text),
        }
    }
}

/// The same on Linux, macOS and Windows.
const ENOSPC: i32 = 28;
