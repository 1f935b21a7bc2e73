//! Why a patient's results are stale.

use std::fmt;

use chrono::NaiveDate;

/// Why a patient is run. It prints as a clause, such as "the pipeline changed".
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Everything was asked for.
    Forced,
    /// They have no results yet.
    New,
    /// The list of their results is missing or damaged, or is of another version.
    ManifestUnreadable,
    /// The last run was stopped, or could not write everything.
    Interrupted,
    /// The program is another build.
    Build,
    /// Their folder of results was written for another ID.
    Renamed,
    /// Their time zone changed.
    Zone,
    /// The pipeline changed.
    Pipeline,
    /// What `study.toml` states changed.
    Study,
    /// Their overrides changed.
    Overrides,
    /// The recording with this ID is new.
    RecordingAdded(String),
    /// Its files changed.
    RecordingChanged(String),
    /// Its mapping changed, or the start that the mapping finds.
    RecordingRemapped(String),
    /// It is no longer found.
    RecordingMissing(String),
    /// It could not be read last time, for a cause that may have passed.
    RecordingRetried(String),
    /// The result at this path below their folder is gone.
    ResultDeleted(String),
    /// It is not as Instep wrote it.
    ResultAltered(String),
    /// An earlier run passed this day over, or could not write it.
    DayPending(NaiveDate),
    /// This day was kept for want of its input, and is now to be pruned.
    DayToPrune(NaiveDate),
    /// The analysis of this name is new or changed, failed last time, or lacks a result.
    AnalysisPending(String),
    /// The pipeline no longer has the analysis of this name.
    AnalysisDropped(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forced => write!(f, "--force was given"),
            Self::New => write!(f, "there are no results yet"),
            Self::ManifestUnreadable => write!(f, "the manifest is missing or damaged"),
            Self::Interrupted => write!(f, "the last run did not finish"),
            Self::Build => write!(f, "the program is another build"),
            Self::Renamed => write!(f, "the patient's ID changed"),
            Self::Zone => write!(f, "the time zone changed"),
            Self::Pipeline => write!(f, "the pipeline changed"),
            Self::Study => write!(f, "study.toml changed"),
            Self::Overrides => write!(f, "the overrides changed"),
            Self::RecordingAdded(id) => write!(f, "the recording {id} is new"),
            Self::RecordingChanged(id) => write!(f, "the recording {id} changed"),
            Self::RecordingRemapped(id) => write!(f, "the mapping or the times of {id} changed"),
            Self::RecordingMissing(id) => write!(f, "the recording {id} is missing"),
            Self::RecordingRetried(id) => write!(f, "the recording {id} was unreadable last time"),
            Self::ResultDeleted(name) => write!(f, "{name} was deleted"),
            Self::ResultAltered(name) => write!(f, "{name} was altered"),
            Self::DayPending(date) => write!(f, "{date} is not up to date yet"),
            Self::DayToPrune(date) => write!(f, "{date} lacks input, and --prune was given"),
            Self::AnalysisPending(name) => write!(f, "the stage {name} is not up to date"),
            Self::AnalysisDropped(name) => write!(f, "the pipeline no longer has the stage {name}"),
        }
    }
}
