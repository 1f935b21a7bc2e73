//! Measures clock rate and data loss from everyday movement.
//!
//! Two sensors on one body feel the same small irregularities of each step. A [`Trace`] keeps
//! those, with the rhythm of walking flattened out. [`follow`] finds the path through time and lag
//! along which two traces agree, [`compare_gaits`] measures how the lag changes to a few
//! milliseconds, [`locate_cut`] places each jump, and [`fit`] turns it all into clocks with errors.
//!
//! These take and give times as plain Unix seconds, which an `f64` holds to 0.2 µs. They are a thin
//! layer over the module `typed`, which is what the solver itself uses. There a device's time is
//! `DeviceSeconds` and the common time is `CommonSeconds`, so that a mix-up does not compile.

mod agreement;
mod brief_losses;
mod chain;
mod clock;
mod clock_step;
mod contrast;
mod correlate;
mod features;
mod fit;
mod follow;
mod gravity_steps;
mod jump_check;
mod lag_profile;
mod locate;
mod matched_filter;
mod matches;
mod measurements;
mod path;
mod plain;
mod products;
mod remembered;
mod repeats;
mod restarts;
mod rival_lags;
mod seam_check;
mod seam_fit;
mod seam_likeness;
mod seams;
mod seconds;
mod shared_slice;
mod short_frames;
mod signature;
mod step_ambiguity;
mod step_check;
mod summed;
mod trace;
mod trace_builder;
mod trace_bytes;
mod trace_join;
#[doc(hidden)]
pub mod tuning;
#[doc(hidden)]
pub mod typed;
mod unexplained;
mod weak_ends;
mod weighed;

#[doc(hidden)]
pub use agreement::{Agreement, Claim, agreement};
#[doc(hidden)]
pub use brief_losses::BriefLosses;
pub use fit::Freedom;
#[doc(hidden)]
pub use measurements::Measurements;
pub use path::Limits;
pub use plain::{
    Anchor, Clock, Cut, Fit, GaitLag, Match, Moment, Observation, Partner, Path, compare_gaits,
    fit, follow, locate_cut,
};
pub use products::dot;
#[doc(hidden)]
pub use products::dot_each;
#[doc(hidden)]
pub use remembered::remembered;
pub use repeats::Repeat;
#[doc(hidden)]
pub use seam_check::{SeamEvidence, SeamReading, check_seams};
#[doc(hidden)]
pub use seams::Seam;
#[doc(hidden)]
pub use step_check::{check_steps, matches_better};
#[doc(hidden)]
pub use summed::follow_summed;
pub use trace::{RATE_HZ, Second, Trace};
pub use trace_builder::TraceBuilder;
#[doc(hidden)]
pub use weak_ends::agreeing_ends;

/// Where the parabola through three evenly spaced values peaks, in steps from the middle one.
pub fn parabola_peak(before: f64, at: f64, after: f64) -> f64 {
    let curvature = before - 2.0 * at + after;
    if curvature < 0.0 { (0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}
