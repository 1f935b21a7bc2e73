//! What a run is asked to do.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::Finding;
use instep_plan::Plan;
use instep_stage::Plugin;

use super::IndexFormat;

/// What to run. Start from [`RunOptions::new`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// The study: a folder with one folder per patient. It is only read.
    pub study: PathBuf,
    /// The folder to write into.
    pub results: PathBuf,
    /// The name of a built-in pipeline, or the path of a pipeline file.
    pub pipeline: PathBuf,
    /// The plug-ins whose stages the pipeline may list.
    pub plugins: Vec<Plugin>,
    /// The IDs of the patients to run; all of them if it is empty.
    pub patients: Vec<String>,
    /// The days to write; all of them if it is empty. Clocks are solved over all days regardless.
    pub days: Vec<NaiveDate>,
    /// A zone that overrules `study.toml` and the recordings.
    pub timezone: Option<Tz>,
    /// The size of a pool of the run's own. Without one, it works in the caller's rayon pool. Patients
    /// who run side by side get pools of their own, with as many threads in all. A run that is
    /// called from within a pool stays there, and takes one patient at a time.
    pub threads: Option<NonZeroUsize>,
    /// The memory that the run plans to use. Without it, that is 450 MiB a thread, and at least
    /// 900 MiB. Either is cut to three quarters of what the machine, its cgroups and Slurm allow.
    pub memory_bytes: Option<u64>,
    /// The forms in which the index is written besides its page.
    pub index_formats: Vec<IndexFormat>,
    /// Whether to find out only what is stale, and write nothing.
    pub dry_run: bool,
    /// Whether a dry run reads no recording, and so cannot say which of a stale patient's days would go.
    #[doc(hidden)]
    pub skips_solving: bool,
    /// Whether to parse and write all that is selected, stale or not.
    pub force: bool,
    /// Whether to remove the results whose input is missing, unreadable, overwritten or not selected.
    pub prune: bool,
    /// Which part of the work this is, where several machines share it.
    pub part: RunPart,
}

/// A run can be split into one for each patient, side by side, and a last one for the index.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum RunPart {
    /// Everything.
    Whole,
    /// The selected patients, and nothing that concerns the others or the index.
    Patients,
    /// All the rest. No recording is read, even of a patient who is stale.
    Index {
        /// An error for each patient, by their ID, whose own run did not come to its end.
        unfinished: BTreeMap<String, Finding>,
    },
}

impl RunOptions {
    /// The default pipeline, over every patient and day of `study`.
    pub fn new(study: impl Into<PathBuf>, results: impl Into<PathBuf>) -> Self {
        Self {
            study: study.into(),
            results: results.into(),
            pipeline: Plan::DEFAULT.into(),
            plugins: Vec::new(),
            patients: Vec::new(),
            days: Vec::new(),
            timezone: None,
            threads: None,
            memory_bytes: None,
            index_formats: Vec::new(),
            dry_run: false,
            skips_solving: false,
            force: false,
            prune: false,
            part: RunPart::Whole,
        }
    }
}
