//! Checks a pipeline file and runs it over a study.

pub mod config;
mod run;
pub mod signal;

pub use run::{CheckedStudy, IndexFormat, PatientContents, StudyContents, check};
pub use run::{
    DayAction, DayOutcome, Observer, PatientOutcome, Reason, RunError, RunOptions, RunOutcome,
    Silent, Step, run,
};
