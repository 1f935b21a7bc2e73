//! Day reports as HTML and JSON, and the study index as HTML.
//!
//! Fill in a [`DayReport`] per day and keep a [`PatientSummary`] per patient; a [`StudyIndex`] is
//! built from the summaries alone. Each turns into a string, and the caller writes the files.

mod day;
mod error;
mod html;
mod index;
mod json;
mod sections;
mod wording;

pub use day::{
    CalibrationFacts, CalibrationOutcome, DayReport, Excerpt, Overview, OverviewRun, PartOfDay,
    PipelineFacts, Presence, RecordingFacts, Rotation, SignOff, StreamFacts, Stretch, Timeline,
    Trace, Walk,
};
pub use error::ReportError;
pub use index::{
    DaySummary, DeviceSummary, IndexRow, PatientSummary, RowVerdict, SetAside, StudyIndex,
};
pub use instep_model::{FilterFacts, Spectrum};
pub use sections::{AnalysisFacts, Page};

/// The version of the JSON files. Fields may be added without raising it.
const FORMAT_VERSION: u32 = 1;
