//! One second-order section.

use rustfft::num_complex::Complex64;

/// `(b[0] z² + b[1] z + b[2]) / (z² + a[0] z + a[1])`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Section {
    pub(crate) b: [f64; 3],
    pub(crate) a: [f64; 2],
}

impl Section {
    /// Changes nothing.
    pub(crate) const IDENTITY: Self = Self { b: [1.0, 0.0, 0.0], a: [0.0, 0.0] };

    /// The section with one or two zeros and poles, each pair real or conjugate.
    pub(crate) fn from_roots(
        zeros: &[Complex64],
        poles: &[Complex64],
        unit_gain_at: Complex64,
    ) -> Self {
        let coefficients = |roots: &[Complex64]| {
            let second = roots.get(1).copied().unwrap_or_default();
            [-(roots[0] + second).re, (roots[0] * second).re]
        };
        let [b1, b2] = coefficients(zeros);
        let unscaled = Self { b: [1.0, b1, b2], a: coefficients(poles) };
        let gain = unscaled.response(unit_gain_at).norm();
        Self { b: unscaled.b.map(|b| b / gain), ..unscaled }
    }

    pub(crate) fn response(&self, z: Complex64) -> Complex64 {
        let Self { b, a } = *self;
        ((b[0] * z + b[1]) * z + b[2]) / ((z + a[0]) * z + a[1])
    }

    pub(crate) fn dc_gain(&self) -> f64 {
        self.b.iter().sum::<f64>() / (1.0 + self.a[0] + self.a[1])
    }

    /// The distance of the outer pole from the origin.
    pub(crate) fn pole_radius(&self) -> f64 {
        let discriminant = self.a[0] * self.a[0] - 4.0 * self.a[1];
        if discriminant < 0.0 {
            self.a[1].sqrt()
        } else {
            (self.a[0].abs() + discriminant.sqrt()) / 2.0
        }
    }
}
