//! A design made real for one sampling rate.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use crate::section::Section;
use crate::{Band, CausalFilter, Design, DesignError, Family, zero_phase};

/// A filter for one sampling rate.
#[derive(Debug, Clone, PartialEq)]
pub struct Filter {
    sections: Vec<Section>,
    pole_count: usize,
    rate_hz: f64,
}

impl Filter {
    /// Makes `design` for samples that come at `rate_hz`, by the bilinear transform.
    pub fn new(design: Design, rate_hz: f64) -> Result<Self, DesignError> {
        design.check()?;
        let (low_hz, high_hz) = design.band.cutoffs_hz();
        if !(rate_hz.is_finite() && high_hz < rate_hz / 2.0) {
            return Err(DesignError::NotBelowNyquist { cutoff_hz: high_hz, rate_hz });
        }
        let [low, high] = [low_hz, high_hz].map(|hz| (PI * hz / rate_hz).tan());
        let transform = Transform { band: design.band, low, high };
        let unit_gain_at = transform.centre();

        let mut sections = Vec::new();
        // The most resonant poles go last, so that their ringing is not passed through the others.
        for index in (0..design.order.div_ceil(2)).rev() {
            let (pole, zero) = prototype_roots(design, index);
            let (poles, zeros) = (transform.roots(Some(pole)), transform.roots(zero));
            if 2 * index + 1 == design.order {
                sections.push(Section::from_roots(&zeros, &poles, unit_gain_at));
            } else {
                sections.extend(zeros.iter().zip(&poles).map(|(&zero, &pole)| {
                    Section::from_roots(&[zero, zero.conj()], &[pole, pole.conj()], unit_gain_at)
                }));
            }
        }
        let is_band_pass = matches!(design.band, Band::BandPass { .. });
        Ok(Self { sections, pole_count: design.order * (1 + usize::from(is_band_pass)), rate_hz })
    }

    /// Filters finite, row-major `values` forward and then backward, in place, each channel alone.
    ///
    /// As in `sosfiltfilt`, each end is extended by its point reflection, and each pass starts in
    /// the steady state of its first value. A run too short for SciPy is reflected as far as it goes.
    ///
    /// # Panics
    /// If `values` is not a whole number of rows of `channels`.
    pub fn apply(&self, values: &mut [f32], channels: usize) {
        assert!(channels > 0 && values.len().is_multiple_of(channels), "whole rows of channels");
        if let Some(last_row) = (values.len() / channels).checked_sub(1) {
            let padding = (3 * (self.pole_count + 1)).min(last_row);
            zero_phase::apply(&self.sections, padding, values, channels);
        }
    }

    /// The same filter, to be run forward only.
    pub fn causal(&self) -> CausalFilter {
        CausalFilter::new(self.sections.clone())
    }

    /// The factor by which both passes together scale a sine of `frequency_hz`.
    pub fn gain(&self, frequency_hz: f64) -> f64 {
        let z = Complex64::cis(TAU * frequency_hz / self.rate_hz);
        self.sections.iter().map(|section| section.response(z).norm_sqr()).product()
    }

    /// The seconds in which the slowest transient falls to 1%.
    pub fn settling_s(&self) -> f64 {
        let radius = self.sections.iter().map(Section::pole_radius).fold(0.0, f64::max);
        let samples = 100f64.ln() / -radius.min(1.0 - f64::EPSILON).ln();
        samples.max(self.pole_count as f64) / self.rate_hz
    }
}

/// A pole of the analogue low-pass with its cut-off at 1 rad/s, and the zero nearest to it (`None` at
/// infinity). Each stands for its conjugate too, but for the real pole of an odd order.
fn prototype_roots(design: Design, index: usize) -> (Complex64, Option<Complex64>) {
    let order = design.order as f64;
    let is_real = 2 * index + 1 == design.order;
    let (sin, cos) =
        if is_real { (1.0, 0.0) } else { (PI * (index as f64 + 0.5) / order).sin_cos() };
    match design.family {
        Family::Butterworth => (Complex64::new(-sin, cos), None),
        Family::Chebyshev2 { attenuation_db } => {
            let spread = (10f64.powf(attenuation_db / 10.0) - 1.0).sqrt().asinh() / order;
            let pole = Complex64::new(-spread.sinh() * sin, -spread.cosh() * cos).inv();
            (pole, (!is_real).then(|| Complex64::new(0.0, 1.0 / cos)))
        }
    }
}

/// From the prototype to the z-plane. The cut-offs are warped for `s = (z - 1) / (z + 1)`.
struct Transform {
    band: Band,
    low: f64,
    high: f64,
}

impl Transform {
    /// What one root of the prototype becomes: one root, or for a band-pass two, the higher first.
    fn roots(&self, root: Option<Complex64>) -> Vec<Complex64> {
        let (at_dc, at_nyquist) = (Complex64::ONE, -Complex64::ONE);
        match (self.band, root) {
            (Band::LowPass { .. }, None) => vec![at_nyquist],
            (Band::HighPass { .. }, None) => vec![at_dc],
            (Band::BandPass { .. }, None) => vec![at_nyquist, at_dc],
            (Band::LowPass { .. }, Some(root)) => vec![bilinear(self.high * root)],
            (Band::HighPass { .. }, Some(root)) => vec![bilinear(self.low / root)],
            (Band::BandPass { .. }, Some(root)) => {
                let half = root * (self.high - self.low) / 2.0;
                let apart = (half * half - self.low * self.high).sqrt();
                let (one, other) = (half + apart, half - apart);
                let higher = if one.norm_sqr() >= other.norm_sqr() { one } else { other };
                vec![bilinear(higher), bilinear(self.low * self.high / higher)]
            }
        }
    }

    /// Where the prototype's 0 rad/s, at which both families have a gain of 1, ends up.
    fn centre(&self) -> Complex64 {
        match self.band {
            Band::LowPass { .. } => Complex64::ONE,
            Band::HighPass { .. } => -Complex64::ONE,
            Band::BandPass { .. } => bilinear(Complex64::new(0.0, (self.low * self.high).sqrt())),
        }
    }
}

fn bilinear(s: Complex64) -> Complex64 {
    (1.0 + s) / (1.0 - s)
}
