//! Reads an even run at any times, by sliding the kernel along it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use crate::kernel::{Kernel, REACH_PERIODS};
use crate::windows::Windows;
use crate::{EvenRun, Portion};

/// Ratios of rates are rounded to this many steps per doubling (0.5%), so that runs share kernels.
const STRETCHES_PER_OCTAVE: f64 = 128.0;

/// An input this little faster than the output is the same rate on a drifting clock.
const SAME_RATE_FACTOR: f64 = 1.01;

/// Output rows are located this many at a time, apart from the sums.
const BATCH_ROWS: usize = 512;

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
        let mut source = Windows::new(kernel, values, channels);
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
