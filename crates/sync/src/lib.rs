//! Solves the clocks of all of one patient's recordings together.
//!
//! Feed each accelerometer to a [`TraceBuilder`] while it is read, describe each recording as a
//! [`Track`], call [`solve`] once per patient, and [`judge_day`] once per day.

mod settings;
mod solve;
mod track;
mod verdict;

pub use instep_drift::{Trace, TraceBuilder};
pub use settings::{DriftSettings, RotationSettings, Settings};
pub use solve::{Solution, solve};
pub use track::{Sensor, Track};
pub use verdict::judge_day;
