//! Seeded studies in the vendors' formats, with known truth.
//!
//! A [`Scenario`] says what one patient did and what went wrong. Its [`Simulation`] gives the
//! accelerations in memory, [`write_study`] gives vendor files, and [`Errors`] compares a fitted
//! clock with the truth. Nothing here knows how clocks are solved.
//!
//! ```
//! use instep_simulate::{Day, Device, Fault, Scenario};
//!
//! let day = Day::lasting_minutes(10.0)
//!     .only(&[Device::Android, Device::Movisens])
//!     .with(Device::Movisens, Fault::Rate { ppm: 310.0 })
//!     .with(Device::Movisens, Fault::Loss { at_s: 300.0, length_s: 113.0 });
//! let captures = Scenario::new("P01", 1).day(day).simulate()?.captures();
//!
//! let ankle = &captures[1];
//! let times = ankle.sensors[0].acc.times();
//! let (first, last) = (times[0], times[times.len() - 1]);
//! let really_s = ankle.true_time(last).seconds_since(ankle.true_time(first));
//! assert!((really_s - last.seconds_since(first) - 113.0).abs() < 0.2);
//! # Ok::<(), instep_simulate::SimulateError>(())
//! ```

mod check;
mod clock;
mod device;
mod error;
mod fault;
mod motion;
mod random;
mod recording;
mod scenario;
mod schedule;
mod score;
mod sensor;
mod simulation;
mod truth;
mod write;

pub use device::{Device, Site};
pub use error::SimulateError;
pub use fault::Fault;
pub use motion::RecordedMotion;
pub use scenario::{Day, Gesture, Motion, Scenario};
pub use score::{Errors, Placement, Score};
pub use simulation::{Capture, CapturedSensor, Simulation};
pub use truth::{DayTruth, PatientTruth, RecordingTruth, StudyTruth};
pub use write::write_study;
