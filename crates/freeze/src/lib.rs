//! Freezing of gait, from accelerometers; see `docs/freezing.md`.
//!
//! [`PLUGIN`] is the pipeline's `freeze` stage. A [`Cohort`] holds days with their [`Labels`]. From
//! one, [`Model::train`] makes a support vector machine, which can be saved, applied by the stage or
//! exported as C, and [`Evaluation`] scores detectors on subjects that they have not seen.

mod cohort;
mod detector;
mod evaluation;
mod frames;
mod labels;
mod live;
mod measures;
mod model;
mod sensors;
mod stage;
mod svm;

pub use cohort::Cohort;
pub use detector::Preset;
pub use evaluation::{Candidate, Evaluation, FrameScores, Outcome, Scores};
pub use labels::{Label, Labels};
pub use model::{Method, Model};

/// The stage of kind `freeze`.
pub const PLUGIN: instep_stage::Plugin = instep_stage::Plugin::of::<stage::Keys>();

/// Why something could not be read, trained or evaluated: whole sentences, with the cause and the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FreezeError(String);

impl From<instep_stage::StageError> for FreezeError {
    fn from(error: instep_stage::StageError) -> Self {
        Self(error.to_string())
    }
}

/// From a start up to an end, in Unix seconds.
type Span = (f64, f64);
