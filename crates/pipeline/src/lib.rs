//! Runs a pipeline over a study; other programs may build on it.
//!
//! It decides the order of the work, and re-exports what a caller needs of the crates that do it.

mod run;

pub use instep_results::{DayEntry, Reason, StoredDay, list_days, serve};
pub use instep_study::RunError;
#[doc(hidden)]
pub use run::PipelineChoice;
pub use run::{
    CheckedStudy, DayAction, DayOutcome, IndexFormat, Observer, PatientContents, PatientOutcome,
    RunOptions, RunOutcome, RunPart, Silent, Step, StudyContents, check, run,
};

/// Our TOML files, as a checked [`Plan`](config::Plan), [`Study`](config::Study) and
/// [`Overrides`](config::Overrides).
pub mod config {
    pub use instep_plan::{AnalysisStage, FileKind, Plan, schema};
    pub use instep_settings::{ConfigError, parse_timezone, read_settings};
    pub use instep_study::{Overrides, Study};
}

/// What a plan does to one stream, so that a live stream can do the same.
pub mod signal {
    pub use instep_signal::{Cleaning, FilterStep, Recipe};
}
