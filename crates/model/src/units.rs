//! Factors from the vendors' units to Instep's.

/// m/s² in one g (the CGPM's standard gravity).
pub const STANDARD_GRAVITY: f64 = 9.806_65;

/// rad/s in one degree per second.
pub const RADIANS_PER_DEGREE: f64 = std::f64::consts::PI / 180.0;
