//! Solves the clocks of all of one patient's recordings together.
//!
//! Feed each accelerometer to a [`TraceBuilder`] while it is read, describe each recording as a
//! [`Track`], call [`solve`] once per patient, and [`Solution::day`] once per day.
//!
//! The steps, in order: `growth` places one track after another against those already placed, each
//! by a `link`; `refine` fits all clocks to all evidence at once; `date` lets the devices vote on
//! the date; `enforce` gives people's hints the last word; `describe` and `day` say what came of it.

mod bounds;
mod components;
mod correction;
mod date;
mod day;
mod describe;
mod doubts;
mod enforce;
mod gesture;
mod growth;
mod hint;
mod levels;
mod link;
mod member;
mod pins;
mod refine;
mod rigid;
mod rigid_lag;
mod rotations;
mod settings;
mod solve;
mod subject;
mod track;

pub use day::SolvedDay;
pub use hint::{Hint, HintOutcome};
pub use instep_drift::{Trace, TraceBuilder};
pub use settings::{DriftSettings, RotationSettings, Settings};
pub use solve::{Solution, solve};
pub use track::{Sensor, Track};
