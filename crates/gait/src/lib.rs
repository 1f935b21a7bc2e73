//! Steps, walking bouts and gait measures, as a plug-in stage; see `docs/gait.md`.
//!
//! Each source is searched for walks on its own: `motion` for an accelerometer, `force` for insoles.
//! `fusion` then keeps one account of each walk. A [`Cohort`] compares people by the stage's tables.

mod bouts;
mod cohort;
mod feature_source;
mod features;
mod force;
mod fusion;
mod live;
mod motion;
mod numbers;
mod original;
mod place;
mod sampling;
mod section;
mod settings;
mod source;
mod stage;
mod step;
mod tables;
mod track;

pub use cohort::{Cohort, Measurements, Trial, regress};

/// The stage of kind `gait`.
pub const PLUGIN: instep_stage::Plugin = instep_stage::Plugin::of::<settings::Keys>();
