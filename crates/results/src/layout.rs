//! The folder of results: where each file goes, and how it gets there whole.

use std::path::{Path, PathBuf};
use std::{fs, io};

use chrono::NaiveDate;
use instep_model::Finding;
use instep_model::result_names::WORK_FOLDER;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::lock::sweep;

/// Keeps the work folder from being empty, since archives and copies often drop empty folders.
const ABOUT: &str = "Instep keeps its working files here, and knows a folder of results by it.\n";

/// Below a patient's folder, for the series that analyses give.
pub const SERIES_FOLDER: &str = "series";

const SCRATCH: &str = "scratch";
const SUMMARY: &str = ".summary.json";
const MANIFEST: &str = ".manifest.json";
const STAMPS: &str = "stamps.json";
/// The folder below a patient's results that has, for each date, the clocks of a sign-off that
/// lists none itself.
pub const SIGN_OFFS: &str = ".sign-offs";

/// A folder of results.
#[derive(Debug)]
pub struct Results {
    root: PathBuf,
}

/// The files that one patient-day can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DayPath {
    Synchronised,
    Page,
    Facts,
    Raw,
    SetAside,
}

/// Where a program's output goes.
pub struct Log {
    pub path: PathBuf,
    /// The same, below the results folder.
    pub name: String,
}

impl DayPath {
    pub const ALL: [Self; 5] =
        [Self::Synchronised, Self::Page, Self::Facts, Self::Raw, Self::SetAside];
    pub const REPORT: [Self; 2] = [Self::Page, Self::Facts];
    pub const RAW: [Self; 2] = [Self::Raw, Self::SetAside];

    /// The date of the result that has this file name, if any has.
    pub fn date_in(file_name: &str) -> Option<NaiveDate> {
        let date = file_name.split_once('.')?.0.parse().ok()?;
        Self::ALL.iter().any(|file| file.name(date) == file_name).then_some(date)
    }

    /// The path below the patient's folder, with `/` between its parts.
    pub fn name(self, date: NaiveDate) -> String {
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
    /// The folder at `root`, which need not exist.
    pub fn at(root: &Path) -> Self {
        Self { root: root.to_owned() }
    }

    /// Makes the folder, and checks that it can be written to.
    pub fn create(root: &Path) -> io::Result<Self> {
        let results = Self::at(root);
        let work = results.work_folder();
        fs::create_dir_all(&work)?;
        fs::write(work.join("about.txt"), ABOUT)?;
        Ok(results)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn work_folder(&self) -> PathBuf {
        self.root.join(WORK_FOLDER)
    }

    pub fn day(&self, patient: &str, date: NaiveDate, file: DayPath) -> PathBuf {
        self.of_patient(patient, &file.name(date))
    }

    /// The file that has this `name` below the patient's folder, with `/` between its parts.
    pub fn of_patient(&self, patient: &str, name: &str) -> PathBuf {
        name.split('/').fold(self.root.join(patient), |path, part| path.join(part))
    }

    /// A new folder, which goes when it is dropped. The patient's lock must be held.
    pub fn scratch(&self, patient: &str) -> io::Result<TempDir> {
        let parent = self.work_folder_of(patient).join(SCRATCH);
        fs::create_dir_all(&parent)?;
        tempfile::tempdir_in(parent)
    }

    /// The file for what a stage's program prints.
    pub fn log(&self, patient: &str, date: NaiveDate, stage: &str) -> Log {
        let file = format!("{date}.{stage}.log");
        let name = format!("{WORK_FOLDER}/patients/{patient}/{file} in the results");
        Log { path: self.work_folder_of(patient).join(file), name }
    }

    /// The facts of a day whose report waits for its analyses.
    pub fn draft(&self, patient: &str, date: NaiveDate) -> PathBuf {
        self.work_folder_of(patient).join(format!("{date}.draft.json"))
    }

    /// The patient's rows of the index. They lie with the patient's results, and go when those do.
    pub fn summary(&self, patient: &str) -> PathBuf {
        self.root.join(patient).join(SUMMARY)
    }

    /// The list of the patient's results, which lies with them too.
    pub fn manifest(&self, patient: &str) -> PathBuf {
        self.root.join(patient).join(MANIFEST)
    }

    /// The hashes of the patient's files, by time stamps that hold for this disk alone.
    pub fn stamps(&self, patient: &str) -> PathBuf {
        self.work_folder_of(patient).join(STAMPS)
    }

    /// The folder of the patient's [shortcuts](crate::shortcuts).
    pub fn shortcuts(&self, patient: &str) -> PathBuf {
        self.work_folder_of(patient).join("shortcuts")
    }

    pub fn lock(&self, patient: &str) -> PathBuf {
        self.work_folder_of(patient).join("lock")
    }

    fn work_folder_of(&self, patient: &str) -> PathBuf {
        self.work_folder().join("patients").join(patient)
    }

    /// The folders that hold the patient's results, from the outermost in.
    pub fn folders(&self, patient: &str) -> [PathBuf; 4] {
        let own = self.root.join(patient);
        [own.clone(), own.join(SERIES_FOLDER), own.join("raw"), own.join("raw").join("set-aside")]
    }

    /// The names of the folders that have a manifest, in order.
    pub fn patients(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.root).into_iter().flatten().flatten();
        let mut ids: Vec<_> = entries.flat_map(|entry| entry.file_name().into_string()).collect();
        ids.retain(|id| self.manifest(id).is_file());
        ids.sort();
        ids
    }

    /// Removes the temporary files that a killed run left of the patient, whose lock must be held.
    pub fn sweep(&self, patient: &str) {
        let is_dated =
            |name: &str| name.split('.').next().is_some_and(|d| d.parse::<NaiveDate>().is_ok());
        let is_ours = |name: &str| is_dated(name) || [SUMMARY, MANIFEST].contains(&name);
        // What stays does no harm, and the next run tries again.
        let _ = fs::remove_dir_all(self.work_folder_of(patient).join(SCRATCH));
        self.folders(patient).iter().for_each(|folder| sweep(folder, is_ours));
        sweep(&self.work_folder_of(patient), |name| name == STAMPS || is_dated(name));
    }

    /// The lock on the files of the whole study. Whoever holds it reads the latest summaries.
    pub fn index_lock(&self) -> PathBuf {
        self.work_folder().join("index.lock")
    }

    /// The note of the pipeline that the folder was last run with.
    pub fn last_pipeline(&self) -> PathBuf {
        self.work_folder().join("pipeline.json")
    }

    /// Removes the temporary files that a killed run left of the files of the whole study that have
    /// these `names`. The lock on the index must be held.
    pub fn sweep_shared(&self, names: &[&str]) {
        sweep(&self.root, |name| names.contains(&name));
    }

    /// Writes a file beside the patients' folders, unless a person's own has its name. The lock on
    /// the index must be held.
    ///
    /// Such a file is listed by an empty one of the same name, since that cannot be damaged.
    pub fn write_shared(&self, name: &str, content: impl AsRef<[u8]>) -> io::Result<()> {
        let (path, listed) = (self.root.join(name), self.work_folder().join("written"));
        if !listed.join(name).exists() {
            let is_ours = |old: Vec<u8>| {
                old == content.as_ref() || str::from_utf8(&old).is_ok_and(is_instep_page)
            };
            if path.symlink_metadata().is_ok() && !fs::read(&path).is_ok_and(is_ours) {
                let cause =
                    format!("Instep did not write the {name} that is there. Move or delete it");
                return Err(io::Error::other(cause));
            }
            fs::create_dir_all(&listed)?;
            fs::write(listed.join(name), "")?;
        }
        write_if_changed(&path, content)
    }
}

/// Whether this is the text of a report or an index.
pub fn is_instep_page(page: &str) -> bool {
    page.contains(" · Instep</title>")
}

/// The error for a result whose name is taken.
pub fn foreign(name: &str) -> Finding {
    let message = format!("{name} was not written: a file that Instep did not write has its name.");
    Finding::error("name_taken", message).with_fix("Move that file, or delete it.")
}

/// Leaves a file alone that has this `content` already.
pub fn write_if_changed(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    match fs::read(path) {
        Ok(old) if old == content.as_ref() => Ok(()),
        _ => instep_dayfile::write_whole(path, content),
    }
}
