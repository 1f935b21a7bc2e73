//! The public interface, in which times are plain Unix seconds.
//!
//! Each item only gives its times their types and hands on to its namesake in [`crate::typed`].

use std::ops::Range;

use crate::typed::{DeviceSeconds, Seconds};

mod clock;
mod fitting;
mod matching;

pub use clock::{Clock, Cut};
pub use fitting::{Fit, Moment, Observation, fit};
pub use matching::{Anchor, GaitLag, Match, Partner, Path, compare_gaits, follow, locate_cut};

fn device_span(span: Range<f64>) -> Range<DeviceSeconds> {
    Seconds::new(span.start)..Seconds::new(span.end)
}

fn plain_span<Axis>(span: Range<Seconds<Axis>>) -> Range<f64> {
    span.start.unix_s()..span.end.unix_s()
}
