//! Solves the clocks of all of one patient's recordings together.
//!
//! Feed each accelerometer to a [`TraceBuilder`] while it is read, describe each recording as a
//! [`Track`], call [`solve`] once per patient, and [`Solution::day`] once per day.
//!
//! The steps, in order: `placement` places one track after another against those already placed,
//! each by a `link`; `refine` fits all clocks to all evidence at once; `clock_steps` has both done
//! again if a clock was stepped; `date` lets the devices vote on the date; `enforce` makes the clocks
//! obey people's hints, and `conflicts` refuses those that none can; `strangers` and
//! `rejected_jumps` test hints against the movement; `describe` and `day` say what came of it.

mod activity_levels;
mod bounds;
mod clock_steps;
mod components;
mod confirmation;
mod conflicts;
mod correction;
mod date;
mod day;
mod describe;
mod enforce;
mod gesture;
mod hint;
mod inherited_doubts;
mod link;
mod missed_losses;
mod pins;
mod placement;
mod refine;
mod rejected_jumps;
mod restarts;
mod rigid;
mod rigid_lag;
mod rotations;
mod settings;
mod solution;
mod solve;
mod solver_recording;
mod span_index;
mod strangers;
mod track;
mod track_summary;
mod uncertain_spans;
mod weighed;

pub use day::SolvedDay;
pub use hint::{Hint, HintOutcome};
#[doc(hidden)]
pub use instep_drift::Measurements;
pub use instep_drift::{Trace, TraceBuilder};
pub use settings::{DriftSettings, RotationSettings, Settings};
pub use solution::Solution;
pub use solve::solve;
pub use track::{Sensor, Track};
