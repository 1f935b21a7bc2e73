//! Reads an even run at any times, by sliding the kernel along it.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use instep_simd::{Simd, SimdBase, dispatch};

use crate::kernel::{Kernel, REACH_PERIODS, TAP_GROUP};
use crate::{EvenRun, Portion, sums};

/// Ratios of rates are rounded to this many steps per doubling (0.5%), so that runs share kernels.
const STRETCHES_PER_OCTAVE: f64 = 128.0;

/// An input this little faster than the output is the same rate on a drifting clock.
const SAME_RATE_FACTOR: f64 = 1.01;

/// Output rows are located this many at a time, apart from the sums.
const BATCH_ROWS: usize = 256;

/// Resamples runs to one output rate, with no delay.
///
/// From a faster input it keeps everything up to 3/8 of the output rate, and removes everything
/// from half of it. From any other it keeps everything up to 7/16 of the input rate, and passes
/// through the samples. Constants come out exactly.
#[derive(Debug)]
pub struct Resampler {
    output_rate_hz: f64,
    kernels: BTreeMap<u32, Kernel>,
}

impl Resampler {
    /// A resampler for output times that are about `1 / output_rate_hz` apart.
    ///
    /// # Panics
    /// If the rate is not above 0.
    pub fn new(output_rate_hz: f64) -> Self {
        assert!(output_rate_hz > 0.0, "the output has a rate");
        Self { output_rate_hz, kernels: BTreeMap::new() }
    }

    /// The seconds from each end of a run within which the output rests in part on reflected samples.
    /// Further in, none of those weighs as much as 2% of the nearest sample.
    pub fn settling_s(&self, input_rate_hz: f64) -> f64 {
        REACH_PERIODS / 2.0 / input_rate_hz.min(self.output_rate_hz)
    }

    /// Fills each row of `output` with the value of `run` at the next of `times`.
    ///
    /// Beyond each end the run is taken to go on as its point reflection, which keeps its level and
    /// its slope. A time outside the run gets the value at the nearer end.
    pub fn resample(
        &mut self,
        run: &EvenRun<'_>,
        times: impl IntoIterator<Item = i64>,
        output: &mut [f32],
    ) {
        run.rate_hz().into_iter().for_each(|rate_hz| self.make_kernel(rate_hz, run.rows()));
        self.resample_prepared(run, times, output);
    }

    /// Makes what `portion` needs, so that many threads can then share the resampler.
    #[doc(hidden)]
    pub fn prepare(&mut self, portion: &Portion) {
        self.make_kernel(portion.rate_hz(), portion.rows());
    }

    /// As [`Self::resample`]. It is quicker for the run of a portion that was prepared.
    #[doc(hidden)]
    pub fn resample_prepared(
        &self,
        run: &EvenRun<'_>,
        times: impl IntoIterator<Item = i64>,
        output: &mut [f32],
    ) {
        let (values, channels) = (run.values(), run.channels());
        let Some(rate_hz) = run.rate_hz() else {
            let output = output.chunks_exact_mut(channels).zip(times);
            return output.for_each(|(cells, _)| cells.copy_from_slice(values));
        };
        // A wandering portion can have a rate of its own.
        let (step, own) = (self.stretch_step(rate_hz, run.rows()), OnceCell::new());
        let kernel = self.kernels.get(&step).unwrap_or_else(|| own.get_or_init(|| kernel(step)));
        let source = PaddedRun::new(kernel, values, channels);
        let times = times.into_iter().take(output.len() / channels);
        let mut batches = output.chunks_mut(BATCH_ROWS * channels);
        let (mut ticks, mut places) = (Vec::with_capacity(BATCH_ROWS), Vec::new());
        let mut fill_next = |ticks: &mut Vec<i64>| {
            places.clear();
            run.locate(ticks, &mut places);
            ticks.clear();
            source.fill(&places, batches.next().unwrap_or_default());
        };
        // In one go, since an iterator that is stopped and resumed cannot run as a plain loop.
        times.for_each(|time| {
            ticks.push(time);
            if ticks.len() == BATCH_ROWS {
                fill_next(&mut ticks);
            }
        });
        fill_next(&mut ticks);
    }

    fn make_kernel(&mut self, rate_hz: f64, rows: usize) {
        let step = self.stretch_step(rate_hz, rows);
        self.kernels.entry(step).or_insert_with(|| kernel(step));
    }

    /// The number of the kernel for `rows` rows at `rate_hz`.
    fn stretch_step(&self, rate_hz: f64, rows: usize) -> u32 {
        // A run shorter than one output step needs no kernel wider than itself.
        let stretch = (rate_hz / self.output_rate_hz).min(rows as f64);
        let octaves = if stretch > SAME_RATE_FACTOR { stretch.log2() } else { 0.0 };
        (octaves * STRETCHES_PER_OCTAVE).ceil() as u32
    }
}

fn kernel(stretch_step: u32) -> Kernel {
    Kernel::new((f64::from(stretch_step) / STRETCHES_PER_OCTAVE).exp2())
}

/// A run's values, and its reflections beyond both ends as far as the kernel reaches.
struct PaddedRun<'a> {
    kernel: &'a Kernel,
    values: &'a [f32],
    channels: usize,
    head: Vec<f32>,
    tail: Vec<f32>,
    /// The last row at which a window can start and lie within the run.
    last_inside: isize,
}

impl<'a> PaddedRun<'a> {
    fn new(kernel: &'a Kernel, values: &'a [f32], channels: usize) -> Self {
        let (rows, taps) = ((values.len() / channels) as isize, kernel.taps() as isize);
        let head = extended(values, channels, -(kernel.lead() as isize)..taps);
        let tail = extended(values, channels, rows - taps..rows + taps / 2);
        Self { kernel, values, channels, head, tail, last_inside: rows - taps }
    }

    /// Fills a row of `output` for each place: a row of the run, and the share of a step beyond it.
    fn fill(&self, places: &[(usize, f64)], output: &mut [f32]) {
        dispatch!(simd => match self.channels {
            1 => self.fill_narrow::<_, 1>(simd, places, output),
            2 => self.fill_narrow::<_, 2>(simd, places, output),
            3 => self.fill_narrow::<_, 3>(simd, places, output),
            4 => self.fill_narrow::<_, 4>(simd, places, output),
            5 => self.fill_narrow::<_, 5>(simd, places, output),
            6 => self.fill_narrow::<_, 6>(simd, places, output),
            7 => self.fill_narrow::<_, 7>(simd, places, output),
            8..16 => self.fill_wide::<_, 1>(simd, self.channels, places, output),
            // An insole's pressures. With the width known, the bounds need no checks.
            16 => self.fill_wide::<_, 2>(simd, 16, places, output),
            _ => self.fill_wide::<_, 2>(simd, self.channels, places, output),
        });
    }

    #[inline(always)]
    fn fill_narrow<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        places: &[(usize, f64)],
        output: &mut [f32],
    ) {
        for (cells, &(row, beyond)) in output.chunks_exact_mut(CHANNELS).zip(places) {
            let (window, level) = self.around(row, CHANNELS);
            sums::narrow::<S, CHANNELS>(simd, self.kernel.weights(beyond), window, level, cells);
        }
    }

    #[inline(always)]
    fn fill_wide<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        channels: usize,
        places: &[(usize, f64)],
        output: &mut [f32],
    ) {
        let mut weights = vec![[0.0; TAP_GROUP]; self.kernel.taps() / TAP_GROUP];
        for (cells, &(row, beyond)) in output.chunks_exact_mut(channels).zip(places) {
            let phase = self.kernel.weights(beyond);
            for (weights, group) in weights.iter_mut().zip(phase.groups) {
                *weights = group.at(simd, phase.along).to_array();
            }
            let (window, level) = self.around(row, channels);
            sums::wide::<S, VECTORS>(simd, &weights, window, level, cells);
        }
    }

    /// The rows that the kernel covers at `row`, and that row itself.
    #[inline(always)]
    fn around(&self, row: usize, channels: usize) -> (&[f32], &[f32]) {
        let start = row as isize - self.kernel.lead() as isize;
        let (source, start) = if start < 0 {
            (&self.head[..], row)
        } else if start > self.last_inside {
            (&self.tail[..], (start - self.last_inside) as usize)
        } else {
            (self.values, start as usize)
        };
        let window = &source[start * channels..][..self.kernel.taps() * channels];
        (window, &self.values[row * channels..][..channels])
    }
}

/// `rows` of a run of at least two that is reflected in its end points, again and again if need be.
fn extended(values: &[f32], channels: usize, rows: Range<isize>) -> Vec<f32> {
    let last = (values.len() / channels - 1) as isize;
    let row_at = |row: isize| &values[row as usize * channels..][..channels];
    let mut output = Vec::with_capacity(rows.len() * channels);
    for row in rows {
        if (0..=last).contains(&row) {
            output.extend_from_slice(row_at(row));
            continue;
        }
        // Two reflections make a shift by twice the run's length and twice its rise.
        let (shifts, within) = (row.div_euclid(2 * last), row.rem_euclid(2 * last));
        let cells = row_at(within.min(2 * last - within)).iter().zip(row_at(0)).zip(row_at(last));
        output.extend(cells.map(|((&value, &start), &end)| {
            let value = if within > last { end + (end - value) } else { value };
            value + 2.0 * shifts as f32 * (end - start)
        }));
    }
    output
}
