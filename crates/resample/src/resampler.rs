//! Reads an even run at any times, by sliding the kernel along it.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::EvenRun;
use crate::kernel::{Kernel, REACH_PERIODS};
use crate::sums::weigh;

/// Ratios of rates are rounded to this many steps per doubling (0.5%), so that runs share kernels.
const STRETCHES_PER_OCTAVE: f64 = 128.0;

/// An input this little faster than the output is the same rate on a drifting clock.
const SAME_RATE_FACTOR: f64 = 1.01;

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
        let (values, channels, rows) = (run.values(), run.channels(), run.rows());
        let output = output.chunks_exact_mut(channels).zip(times);
        let Some(rate_hz) = run.rate_hz() else {
            return output.for_each(|(cells, _)| cells.copy_from_slice(values));
        };
        // A run shorter than one output step needs no kernel wider than itself.
        let kernel = self.kernel((rate_hz / self.output_rate_hz).min(rows as f64));
        let (taps, lead) = (kernel.taps(), kernel.lead() as isize);
        let last_inside = rows as isize - taps as isize;
        let head = extended(values, channels, -lead..taps as isize);
        let tail = extended(values, channels, last_inside..(rows + taps / 2) as isize);

        let mut weights = vec![0.0; taps];
        let mut locate = run.locator();
        for (cells, time) in output {
            let (row, beyond) = locate(time);
            kernel.weights(beyond, &mut weights);
            let start = row as isize - lead;
            let (source, start) = if start < 0 {
                (&head[..], start + lead)
            } else if start > last_inside {
                (&tail[..], start - last_inside)
            } else {
                (values, start)
            };
            let window = &source[start as usize * channels..][..taps * channels];
            let level = &values[row * channels..][..channels];
            weigh(&weights, window, level, cells);
        }
    }

    fn kernel(&mut self, stretch: f64) -> &Kernel {
        let octaves = if stretch > SAME_RATE_FACTOR { stretch.log2() } else { 0.0 };
        let step = (octaves * STRETCHES_PER_OCTAVE).ceil();
        let make = || Kernel::new((step / STRETCHES_PER_OCTAVE).exp2());
        self.kernels.entry(step as u32).or_insert_with(make)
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
