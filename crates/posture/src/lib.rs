//! Posture from gravity, and turns from a gyroscope or a heading; see `docs/posture.md`.
//!
//! [`POSTURE`] and [`TURNS`] are the pipeline's stages. [`Postures`] and [`find_turns`] give the same
//! results to a program.

mod posture;
mod posture_stage;
mod sensors;
mod tilt;
mod turn_stage;
mod turns;
mod vector;

pub use posture::{Posture, PostureSettings, Postures};
pub use tilt::Direction;
pub use turns::{Turn, TurnSettings, find_turns, unwrap_degrees};

/// The stage of kind `posture`.
pub const POSTURE: instep_stage::Plugin = instep_stage::Plugin::of::<PostureSettings>();

/// The stage of kind `turns`.
pub const TURNS: instep_stage::Plugin = instep_stage::Plugin::of::<TurnSettings>();
