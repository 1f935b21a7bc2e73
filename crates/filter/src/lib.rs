//! Butterworth and Chebyshev II filters in second-order sections, applied with zero phase.

mod design;

pub use design::{Band, Design, DesignError, Family, MAX_ORDER};
