//! Finds what is wrong with a sensor's samples. Numbers in, numbers out.
//!
//! Times are nanoseconds and rise strictly. Values are row-major, and one that is not finite is
//! missing. What is removed becomes NaN, and each search returns the rows that it found, in order.
//!
//! Faults are rare, so each search skims the samples many at a time, and thinks only where it must.

mod scan;
mod spikes;

pub use spikes::Spikes;
