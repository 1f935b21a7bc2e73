//! Measures clock rate and data loss from everyday movement.

mod trace;

pub use trace::{Trace, TraceBuilder};
