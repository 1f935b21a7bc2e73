//! The forward pass alone, for samples as they arrive.

use crate::section::Section;

/// A state below this becomes 0, so that a stretch of zeros never decays into slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-100;

/// A [`Filter`](crate::Filter) that takes one row at a time. It delays the signal, and its gain is
/// the square root of [`Filter::gain`](crate::Filter::gain).
///
/// It starts in the steady state of its first row, as SciPy's `sosfilt` does with `sosfilt_zi`.
#[derive(Debug, Clone, PartialEq)]
pub struct CausalFilter {
    sections: Vec<Section>,
    /// For each channel, each section's two delays. Empty until the first row.
    states: Vec<[f64; 2]>,
}

impl CausalFilter {
    pub(crate) fn new(sections: Vec<Section>) -> Self {
        Self { sections, states: Vec::new() }
    }

    /// Filters the next `row` of finite values in place, each channel alone.
    ///
    /// # Panics
    /// If `row` is not as long as the first was.
    pub fn step(&mut self, row: &mut [f64]) {
        if self.states.is_empty() {
            self.settle_on(row);
        }
        assert_eq!(self.states.len(), row.len() * self.sections.len(), "the same channels");
        for (value, states) in row.iter_mut().zip(self.states.chunks_mut(self.sections.len())) {
            for (Section { b, a }, state) in self.sections.iter().zip(states) {
                let output = b[0] * *value + state[0];
                let output = if output.abs() < NEGLIGIBLE { 0.0 } else { output };
                *state = [b[1] * *value - a[0] * output + state[1], b[2] * *value - a[1] * output];
                *value = output;
            }
        }
    }

    fn settle_on(&mut self, row: &[f64]) {
        for mut input in row.iter().copied() {
            for section in &self.sections {
                let output = section.dc_gain() * input;
                let Section { b, a } = section;
                self.states.push([output - b[0] * input, b[2] * input - a[1] * output]);
                input = output;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use crate::{Band, Design, Family, Filter};

    fn butterworth(band: Band) -> Filter {
        Filter::new(Design::new(Family::Butterworth, 4, band).unwrap(), 64.0).unwrap()
    }

    #[test]
    fn a_constant_gives_no_transient() {
        let bands =
            [(Band::LowPass { cutoff_hz: 10.0 }, 1.0), (Band::HighPass { cutoff_hz: 0.5 }, 0.0)];
        for (band, gain) in bands {
            let mut filter = butterworth(band).causal();
            for _ in 0..200 {
                let mut row = [9.81, -2.0];
                filter.step(&mut row);
                assert!((row[0] - 9.81 * gain).abs() + (row[1] + 2.0 * gain).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_sine_is_scaled_as_by_one_pass() {
        let whole = butterworth(Band::BandPass { low_hz: 3.0, high_hz: 8.0 });
        for hz in [1.0, 3.0, 5.0, 8.0, 20.0] {
            let (mut filter, mut size) = (whole.causal(), 0.0);
            for index in 0..2000 {
                let (sin, cos) = (TAU * hz * f64::from(index) / 64.0).sin_cos();
                let mut row = [sin, cos];
                filter.step(&mut row);
                size = row[0].hypot(row[1]);
            }
            assert!((size - whole.gain(hz).sqrt()).abs() < 1e-9, "{hz} Hz: {size}");
        }
    }
}
