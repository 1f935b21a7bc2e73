//! What is measured in one window of one accelerometer. `model/header.h` does the same in C.

use std::f64::consts::PI;
use std::sync::Arc;

use instep_stage::units::STANDARD_GRAVITY;
use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};

/// Every detector works at Daphnet's rate, so that none depends on a device's own.
pub(crate) const RATE_HZ: u32 = 64;
pub(crate) const AXES: usize = 3;

/// The logarithm of the default's index, among the values of [`Measures::Bands`].
pub(crate) const LOG_INDEX: usize = 0;
/// The power from 0.5 to 2 Hz in (m/s²)², among the same.
pub(crate) const STRIDE_POWER: usize = 7;
/// The index of the axis that bears most of gravity, among the values of [`Measures::AxisIndices`].
pub(crate) const UPRIGHT_INDEX: usize = 3;

/// No band reaches higher. A device that samples at 32 Hz still records this whole.
const HIGHEST_HZ: f64 = 12.0;

/// In (m/s²)². It is a sway of 14 mg, a few times the noise of Daphnet's sensors, and keeps the
/// index of a still leg low.
const STILL_POWER: f64 = 0.02;

/// In (m/s²)². A leg with this much stride power is swinging, and its index is halved, since the
/// heel strikes of brisk walking fill the freeze band too. Chosen on Daphnet and on healthy walks.
const SWINGING_POWER: f64 = 10.0;

/// A way to turn a window into a few values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Measures {
    /// Logarithms of band powers and their ratios over 2 s, the same in any orientation.
    Bands,
    /// The published freeze index over 4 s, of x, y, z and the upright axis.
    AxisIndices {
        /// An axis whose two bands hold less than this, in mg², has the index 0.
        min_power_mg2: f64,
    },
}

impl Measures {
    pub(crate) fn window_rows(self) -> usize {
        match self {
            Self::Bands => 128,
            Self::AxisIndices { .. } => 256,
        }
    }

    pub(crate) fn hop_rows(self) -> usize {
        self.window_rows() / 8
    }

    pub(crate) fn hop_s(self) -> f64 {
        self.hop_rows() as f64 / f64::from(RATE_HZ)
    }

    /// The number of frames that is nearest to `seconds`.
    pub(crate) fn frames_in(self, seconds: f64) -> usize {
        (seconds / self.hop_s()).round() as usize
    }

    /// How many values a sensor gives.
    pub(crate) fn count(self) -> usize {
        match self {
            Self::Bands => 8,
            Self::AxisIndices { .. } => 4,
        }
    }

    /// The weight of each sample of a window, which also scales the spectrum to its unit.
    pub(crate) fn taper(self) -> Vec<f64> {
        let rows = self.window_rows() as f64;
        let weight = |row: usize| match self {
            // A sine leaks little and wastes less of a short window than Hann's. Bins sum to a variance.
            Self::Bands => (PI * (row as f64 + 0.5) / rows).sin() * 2.0 / rows,
            // The papers' |FFT|² / N over the rate, in mg.
            Self::AxisIndices { .. } => {
                1000.0 / STANDARD_GRAVITY / (rows * f64::from(RATE_HZ)).sqrt()
            }
        };
        (0..self.window_rows()).map(weight).collect()
    }

    /// How many bins of the spectrum are used.
    pub(crate) fn bins(self) -> usize {
        self.bin(HIGHEST_HZ) + 1
    }

    fn bin(self, hz: f64) -> usize {
        (hz * self.window_rows() as f64 / f64::from(RATE_HZ)) as usize
    }
}

/// Takes [`Measures`] of one window after another, without allocating.
pub(crate) struct Meter {
    measures: Measures,
    taper: Vec<f64>,
    transform: Arc<dyn RealToComplex<f64>>,
    samples: Vec<f64>,
    scratch: Vec<Complex<f64>>,
    spectra: [Vec<Complex<f64>>; AXES],
}

impl Meter {
    pub(crate) fn new(measures: Measures) -> Self {
        let transform = RealFftPlanner::new().plan_fft_forward(measures.window_rows());
        Self {
            measures,
            taper: measures.taper(),
            samples: transform.make_input_vec(),
            scratch: transform.make_scratch_vec(),
            spectra: [(); AXES].map(|()| transform.make_output_vec()),
            transform,
        }
    }

    /// Appends the values of each sensor in a row-major `window`.
    pub(crate) fn measure(&mut self, window: &[f32], values: &mut Vec<f32>) {
        let channels = window.len() / self.taper.len();
        for first in (0..channels).step_by(AXES) {
            let mean =
                [0, 1, 2].map(|axis| self.transform(&window[first + axis..], channels, axis));
            match self.measures {
                Measures::Bands => values.extend(self.bands(mean).map(|value| value as f32)),
                Measures::AxisIndices { min_power_mg2 } => {
                    let indices = [0, 1, 2].map(|axis| self.index(axis, min_power_mg2) as f32);
                    let upright = (1..AXES).fold(0, |most, axis| {
                        if mean[axis].abs() > mean[most].abs() { axis } else { most }
                    });
                    values.extend(indices.into_iter().chain([indices[upright]]));
                }
            }
        }
    }

    /// Fills the spectrum of `axis`, and gives the mean that it removed.
    fn transform(&mut self, values: &[f32], stride: usize, axis: usize) -> f64 {
        let column = values.iter().step_by(stride).map(|&value| f64::from(value));
        let mean = column.clone().sum::<f64>() / self.taper.len() as f64;
        for ((sample, value), weight) in self.samples.iter_mut().zip(column).zip(&self.taper) {
            *sample = (value - mean) * weight;
        }
        self.transform
            .process_with_scratch(&mut self.samples, &mut self.spectra[axis], &mut self.scratch)
            .expect("the plan made these buffers");
        mean
    }

    fn index(&self, axis: usize, min_power_mg2: f64) -> f64 {
        let power = |bin: usize| self.spectra[axis][bin].norm_sqr();
        let (locomotor, freeze) = (self.area(0.5, 3.0, power), self.area(3.0, 8.0, power));
        // The 1 mg² only matters to a pure tone, whose index would have no bound.
        if locomotor + freeze < min_power_mg2 { 0.0 } else { freeze / locomotor.max(1.0) }
    }

    /// The sum over the axes and the part along gravity do not change when a sensor is turned.
    fn bands(&self, gravity: [f64; AXES]) -> [f64; 8] {
        let total = |bin: usize| self.spectra.iter().map(|axis| axis[bin].norm_sqr()).sum();
        let size = gravity.iter().map(|part| part * part).sum::<f64>() + 1e-6;
        let vertical = |bin: usize| {
            let parts = self.spectra.iter().zip(gravity).map(|(axis, part)| axis[bin] * part);
            parts.sum::<Complex<f64>>().norm_sqr() / size
        };
        let [stride, between, slow, fast, above] =
            [(0.5, 2.0), (2.0, 3.0), (3.0, 5.0), (5.0, 8.0), (8.0, HIGHEST_HZ)]
                .map(|(low_hz, high_hz)| self.area(low_hz, high_hz, total));
        let freeze = slow + fast;
        // The floors are near a sensor's noise, and give each ratio one value at rest.
        let log_ratio = |part: f64, whole: f64| ((part + 0.001) / (whole + 0.01)).ln();
        [
            ((freeze + 1e-4) / (STILL_POWER + stride * (1.0 + stride / SWINGING_POWER))).ln(),
            (stride + between + freeze + above + 0.01).ln(),
            log_ratio(above, freeze),
            log_ratio(self.area(3.0, 8.0, vertical), freeze),
            log_ratio(self.area(0.5, 2.0, vertical), stride),
            log_ratio(between, stride),
            log_ratio(slow, freeze),
            stride,
        ]
    }

    /// The trapezoid sum of `power` over a band.
    fn area(&self, low_hz: f64, high_hz: f64, power: impl Fn(usize) -> f64) -> f64 {
        let [low, high] = [low_hz, high_hz].map(|hz| self.measures.bin(hz));
        (power(low) + power(high)) / 2.0 + (low + 1..high).map(power).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sines of these frequencies and sizes in mg along y, which also bears gravity.
    fn measured(measures: Measures, sines: &[(f64, f64)]) -> Vec<f32> {
        let row = |row: usize| {
            let sine = |(hz, mg): &(f64, f64)| mg * (2.0 * PI * hz * row as f64 / 64.0).sin();
            let mg = 1000.0 + sines.iter().map(sine).sum::<f64>();
            [0.0, (mg * STANDARD_GRAVITY / 1000.0) as f32, 0.0]
        };
        let window: Vec<f32> = (0..measures.window_rows()).flat_map(row).collect();
        let mut values = Vec::new();
        Meter::new(measures).measure(&window, &mut values);
        values
    }

    #[test]
    fn the_published_index_is_a_ratio_of_powers_from_a_sine_of_64_mg_up() {
        let measures = Measures::AxisIndices { min_power_mg2: 4096.0 };
        let values = measured(measures, &[(1.0, 100.0), (5.0, 200.0)]);
        assert!((values[1] - 4.0).abs() < 1e-4, "{values:?}");
        assert_eq!([values[0], values[2], values[UPRIGHT_INDEX]], [0.0, 0.0, values[1]]);
        assert_eq!(measured(measures, &[(5.0, 63.9)])[1], 0.0);
        assert!(measured(measures, &[(5.0, 64.1)])[1] > 1.5);
        // The two bands share the bin at 3 Hz.
        assert!((measured(measures, &[(3.0, 100.0)])[1] - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_band_holds_the_variance_of_its_sine() {
        let values = measured(Measures::Bands, &[(1.25, 1000.0 / STANDARD_GRAVITY)]);
        assert!((values[STRIDE_POWER] - 0.5).abs() < 0.02, "{values:?}");
    }
}
