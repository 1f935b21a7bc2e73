//! Butterworth and Chebyshev II filters in second-order sections, applied with zero phase.
//!
//! The results equal those of SciPy's `butter`, `cheby2` and `sosfiltfilt`, to the precision of f32.
//! A [`CausalFilter`] makes the forward pass alone, on samples as they arrive.
//!
//! ```
//! use instep_filter::{Band, Design, Family, Filter};
//!
//! let design = Design::new(Family::Butterworth, 4, Band::LowPass { cutoff_hz: 10.0 })?;
//! let mut rows = [0.0, 0.0, 9.81].repeat(100);
//! Filter::new(design, 64.0)?.apply(&mut rows, 3);
//! assert_eq!(rows[150..153], [0.0, 0.0, 9.81]);
//! # Ok::<(), instep_filter::DesignError>(())
//! ```

mod causal;
mod design;
mod filter;
mod section;
mod zero_phase;

pub use causal::CausalFilter;
pub use design::{Band, Design, DesignError, Family, MAX_ORDER};
pub use filter::Filter;
