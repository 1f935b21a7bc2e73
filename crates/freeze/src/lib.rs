//! Freezing of gait, from accelerometers; see `docs/freezing.md`.
//!
//! [`PLUGIN`] is the pipeline's `freeze` stage. A [`Cohort`] holds days with their [`Labels`]. From
//! one, [`Model::train`] makes a support vector machine, which can be saved, applied by the stage or
//! exported as C, and [`Evaluation`] scores detectors on subjects that they have not seen.

mod candidate;
mod cohort;
mod detector;
mod error;
mod evaluation;
mod frames;
mod labels;
mod live;
mod measures;
mod model;
mod preset;
mod ranking;
mod sensors;
mod span;
mod stage;
mod svm;
mod training;

pub use candidate::Candidate;
pub use cohort::Cohort;
pub use error::FreezeError;
pub use evaluation::{Evaluation, FrameScores, Outcome, Scores};
pub use labels::{Label, Labels};
pub use model::{Method, Model};
pub use preset::Preset;

/// The stage of kind `freeze`.
pub const PLUGIN: instep_stage::Plugin = instep_stage::Plugin::of::<stage::Keys>();
