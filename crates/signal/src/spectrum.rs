//! The power spectrum of a stream on each side of a filter, from a bounded number of segments.

use std::f64::consts::PI;
use std::sync::Arc;

use instep_model::Spectrum;
use realfft::{RealFftPlanner, RealToComplex};

/// This many segments, spread over the day, give each band to about half a decibel.
const MOST_SEGMENTS: f64 = 64.0;

/// Resolves a sixteenth of a hertz, well below the lowest cut-off that the shipped pipelines use.
const SHORTEST_SEGMENT_S: f64 = 16.0;
const SEGMENT_ROWS: (usize, usize) = (64, 16_384);

/// Runs whose rate differs from that of the first by more than this share have other bands.
const RATE_TOLERANCE: f64 = 0.05;

/// Each band is at least this share of its frequency wide, which is a few pixels on a log axis.
const BAND_WIDTH: f64 = 0.04;

/// Welch's estimate, gathered run by run.
pub(crate) struct SpectrumMeter {
    stride_s: f64,
    /// The seconds of data to pass over before the next segment.
    wait_s: f64,
    sums: Option<Sums>,
}

/// The segments that are due in some rows, and their values on both sides of the filter.
#[derive(Default)]
pub(crate) struct Segments {
    starts: Vec<usize>,
    rows: usize,
    /// Before and after the filter, one segment after another.
    values: [Vec<f32>; 2],
}

impl Segments {
    /// Runs `filter` on `values`, and keeps the segments from before and after it.
    pub(crate) fn copy_around(
        &mut self,
        values: &mut [f32],
        channels: usize,
        filter: impl FnOnce(&mut [f32]),
    ) {
        let mut copy = |side: usize, values: &[f32]| {
            for &start in &self.starts {
                self.values[side].extend(&values[start * channels..][..self.rows * channels]);
            }
        };
        copy(0, values);
        filter(values);
        copy(1, values);
    }
}

struct Sums {
    rate_hz: f64,
    transform: Arc<dyn RealToComplex<f64>>,
    window: Vec<f64>,
    /// Before and after the filter.
    power: [Vec<f64>; 2],
    segments: usize,
    transforms: usize,
}

impl SpectrumMeter {
    /// A meter for a stream with about `length_s` of samples.
    pub(crate) fn new(length_s: f64) -> Self {
        Self {
            stride_s: (length_s / MOST_SEGMENTS).max(SHORTEST_SEGMENT_S),
            wait_s: 0.0,
            sums: None,
        }
    }

    /// Measures the `segments` that were due.
    pub(crate) fn add(&mut self, segments: &Segments, channels: usize) {
        let Some(sums) = self.sums.as_mut().filter(|_| !segments.starts.is_empty()) else { return };
        for (side, values) in segments.values.iter().enumerate() {
            values.chunks(segments.rows * channels).for_each(|one| sums.add(side, one, channels));
        }
    }

    /// The segments to take from the next `rows`.
    pub(crate) fn due(&mut self, rows: usize, rate_hz: f64) -> Segments {
        let wanted =
            ((SHORTEST_SEGMENT_S * rate_hz) as usize).clamp(SEGMENT_ROWS.0, SEGMENT_ROWS.1);
        let length = self.sums.as_ref().map_or(wanted.next_power_of_two(), |s| s.window.len());
        let fits = |sums: &Sums| (rate_hz / sums.rate_hz - 1.0).abs() <= RATE_TOLERANCE;
        let mut starts = Vec::new();
        if rows >= length && self.sums.as_ref().is_none_or(fits) {
            let stride = ((self.stride_s * rate_hz) as usize).max(1);
            starts.extend(((self.wait_s * rate_hz) as usize..=rows - length).step_by(stride));
        }
        if let Some(&last) = starts.last() {
            self.sums.get_or_insert_with(|| Sums::new(length, rate_hz)).segments += starts.len();
            self.wait_s = last as f64 / rate_hz + self.stride_s;
        }
        self.wait_s = (self.wait_s - rows as f64 / rate_hz).max(0.0);
        Segments { starts, rows: length, ..Segments::default() }
    }

    /// The mean density, or `None` if no run was long enough.
    pub(crate) fn spectrum(&self) -> Option<Spectrum> {
        let sums = self.sums.as_ref()?;
        let energy: f64 = sums.window.iter().map(|weight| weight * weight).sum();
        let scale = 2.0 / (sums.rate_hz * energy * sums.transforms as f64);
        let (mut bands, mut first, bins) = (Vec::new(), 1, sums.window.len() / 2);
        while first < bins {
            let end = (first + 1 + (first as f64 * BAND_WIDTH) as usize).min(bins);
            let [before, after] = [0, 1].map(|side| {
                scale * sums.power[side][first..end].iter().sum::<f64>() / (end - first) as f64
            });
            let middle = (first + end - 1) as f64 / 2.0;
            bands.push([middle * sums.rate_hz / sums.window.len() as f64, before, after]);
            first = end;
        }
        Some(Spectrum::new(sums.segments, &bands))
    }
}

impl Sums {
    fn new(length: usize, rate_hz: f64) -> Self {
        let hann = |row: usize| (PI * row as f64 / length as f64).sin().powi(2);
        Self {
            rate_hz,
            transform: RealFftPlanner::new().plan_fft_forward(length),
            window: (0..length).map(hann).collect(),
            power: [0, 1].map(|_| vec![0.0; length / 2 + 1]),
            segments: 0,
            transforms: 0,
        }
    }

    /// Adds each channel of the segment with which `values` begins.
    fn add(&mut self, side: usize, values: &[f32], channels: usize) {
        let (mut input, mut output) =
            (self.transform.make_input_vec(), self.transform.make_output_vec());
        for channel in 0..channels {
            let column = values[channel..].iter().step_by(channels).take(input.len());
            // A plain mean would itself leak into the lowest band, above what a high-pass leaves.
            let weighted = column.clone().zip(&self.window).map(|(&v, w)| f64::from(v) * w);
            let mean = weighted.sum::<f64>() / (input.len() as f64 / 2.0);
            for ((input, &value), weight) in input.iter_mut().zip(column).zip(&self.window) {
                *input = (f64::from(value) - mean) * weight;
            }
            if self.transform.process(&mut input, &mut output).is_ok() {
                self.power[side].iter_mut().zip(&output).for_each(|(sum, c)| *sum += c.norm_sqr());
                self.transforms += usize::from(side == 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_keeps_its_power_and_frequency_and_many_runs_cost_no_more_than_one() {
        let mut meter = SpectrumMeter::new(200.0 * 40.0);
        for _ in 0..200 {
            let mut run: Vec<f32> =
                (0..1280).map(|row| 9.8 + 2.0 * (row as f64 * PI / 32.0).sin() as f32).collect();
            let mut segments = meter.due(run.len(), 32.0);
            segments.copy_around(&mut run, 1, |run| run.iter_mut().for_each(|value| *value *= 0.1));
            meter.add(&segments, 1);
        }
        let spectrum = meter.spectrum().unwrap();
        assert!((50..=65).contains(&spectrum.segments), "{}", spectrum.segments);
        let peak = spectrum.frequency_hz.iter().position(|&hz| hz == 0.5).unwrap();
        // A power of 2, spread by the Hann window over 1.5 bins of 1/16 Hz.
        assert_eq!(spectrum.before_db[peak], 13.3);
        assert_eq!(spectrum.after_db[peak], -6.7);
    }

    #[test]
    fn a_short_run_has_no_spectrum() {
        let mut meter = SpectrumMeter::new(10.0);
        let segments = meter.due(10, 32.0);
        meter.add(&segments, 3);
        assert_eq!(meter.spectrum(), None);
    }
}
