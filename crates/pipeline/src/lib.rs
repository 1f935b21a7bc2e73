//! Checks a pipeline file and runs it over a study.
#![cfg_attr(not(feature = "run"), allow(dead_code, unused_imports))]

pub mod config;
#[cfg(feature = "run")]
mod run;
pub mod signal;

#[cfg(feature = "run")]
pub use run::{CheckedStudy, IndexFormat, PatientContents, StudyContents, check};
#[cfg(feature = "run")]
pub use run::{
    DayAction, DayOutcome, Observer, PatientOutcome, Reason, RunError, RunOptions, RunOutcome,
    RunPart, Silent, Step, run,
};
#[cfg(feature = "run")]
pub use run::{DayEntry, StoredDay, list_days, serve};
