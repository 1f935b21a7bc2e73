//! Finds what is wrong with a sensor's samples. Numbers in, numbers out.
//!
//! Times are nanoseconds and rise strictly. Values are row-major, and one that is not finite is
//! missing. What is removed becomes NaN, and each search returns the rows that it found, in order.
//!
//! Faults are rare, so each search skims the samples many at a time, and thinks only where it must.

mod calibration;
mod clipping;
mod frozen;
mod limits;
mod scan;
mod spikes;
mod stillness;

pub use calibration::{Calibration, Calibrator, Correction, Refusal};
pub use clipping::Clipping;
pub use frozen::Frozen;
pub use limits::Limits;
pub use spikes::Spikes;
pub use stillness::{NonWear, StillWindow};

/// Standard gravity in m/s². The local value differs by 0.3% at most.
const GRAVITY: f64 = 9.806_65;

/// The sizes in m/s² that a working accelerometer can read at rest, however badly calibrated.
pub const AT_REST: std::ops::Range<f32> = 7.0..13.0;
