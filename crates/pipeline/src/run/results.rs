//! The folder of results: where each file goes, and how it gets there whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::RunError;

/// Holds Instep's working files, and marks the folder around it as results rather than a patient.
const WORK_FOLDER: &str = ".instep";

/// Keeps the work folder from being empty, since archives and copies often drop empty folders.
const ABOUT: &str = "Instep keeps its working files here, and knows a folder of results by it.\n";

/// The index, beside the patients' folders.
pub(super) const INDEX_PAGE: &str = "index.html";

/// The index in all its forms, whose names no patient's folder can have.
pub(super) const INDEX_FILES: [&str; 3] = [INDEX_PAGE, "index.csv", "index.parquet"];

/// A folder of results that exists and can be written to.
#[derive(Debug)]
pub(super) struct Results {
    root: PathBuf,
}

/// The files that one patient-day can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DayPath {
    Synchronised,
    Page,
    Facts,
    Raw,
    SetAside,
}

impl DayPath {
    /// The path below the patient's folder, with `/` between its parts.
    pub(super) fn name(self, date: NaiveDate) -> String {
        match self {
            Self::Synchronised => format!("{date}.h5"),
            Self::Page => format!("{date}.html"),
            Self::Facts => format!("{date}.json"),
            Self::Raw => format!("raw/{date}.h5"),
            Self::SetAside => format!("raw/set-aside/{date}.h5"),
        }
    }
}

impl Results {
    pub(super) fn create(root: &Path) -> Result<Self, RunError> {
        let results = Self { root: root.to_owned() };
        write_whole(&results.work_folder().join("about.txt"), ABOUT)
            .map_err(|cause| RunError::ResultsUnwritable { results: root.to_owned(), cause })?;
        Ok(results)
    }

    /// Whether a run has written its results into `folder`.
    pub(super) fn are_in(folder: &Path) -> bool {
        folder.join(WORK_FOLDER).is_dir()
    }

    pub(super) fn root(&self) -> &Path {
        &self.root
    }

    pub(super) fn work_folder(&self) -> PathBuf {
        self.root.join(WORK_FOLDER)
    }

    pub(super) fn day(&self, patient: &str, date: NaiveDate, file: DayPath) -> PathBuf {
        file.name(date).split('/').fold(self.root.join(patient), |path, part| path.join(part))
    }

    /// The patient's rows of the index. They lie with the patient's results, and go when those do.
    pub(super) fn summary(&self, patient: &str) -> PathBuf {
        self.root.join(patient).join(".summary.json")
    }
}

/// Writes `content` under a temporary name and then renames it, so that nobody sees half a file.
pub(super) fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let prefix = format!(".{}.", path.file_name().unwrap_or_default().display());
    // Made by hand, because tempfile's own files are private to their owner.
    let (mut file, temporary) = (tempfile::Builder::new().prefix(&prefix).suffix(".partial"))
        .make_in(folder, |name| fs::File::create_new(name))?
        .into_parts();
    file.write_all(content.as_ref())?;
    drop(file);
    temporary.persist(path).map_err(|failure| failure.error)
}
