//! Band-limited resampling that follows timestamps.
//!
//! Times are nanoseconds on any one clock, and values are finite and row-major. Give samples that
//! share a time their own with [`spread_bunches`], make each unbroken run an [`EvenRun`], and ask a
//! [`Resampler`] for its values at any times.
//!
//! ```
//! use instep_resample::{EvenRun, Resampler};
//!
//! let times: Vec<i64> = (0..500).map(|row| row * 10_000_000).collect();
//! let mut values = vec![9.81; 500];
//! let run = EvenRun::new(&times, &mut values, 1);
//! let mut output = [0.0; 160];
//! Resampler::new(32.0).resample(&run, (0..).map(|tick| tick * 31_250_000), &mut output);
//! assert_eq!(output, [9.81; 160]);
//! ```

mod even_run;
mod kernel;
mod portions;
mod resampler;
mod spacing;
mod spline;
mod sums;
mod timestamps;
mod windows;

pub use even_run::EvenRun;
#[doc(hidden)]
pub use portions::Portion;
pub use resampler::Resampler;
#[doc(hidden)]
pub use timestamps::may_have_bunches;
pub use timestamps::{next_step_outside, spread_bunches};
