//! Checks a pipeline file and runs it over a study.

pub mod config;
mod run;
pub mod signal;

pub use run::{CheckedStudy, IndexFormat, PatientContents, StudyContents, check};
pub use run::{Observer, PatientOutcome, RunError, RunOptions, RunOutcome, Silent, Step, run};
