//! An unbroken run of samples at even steps, which recursive filters and the kernel both need.

use crate::portions::{Portion, Source};
use crate::spacing::{Spacing, even_steps, mean_step_ns};
use crate::spline;

/// The most rows made for each one given. A phone that moves between 5 and 100 Hz needs 20.
const MOST_ROWS_PER_SAMPLE: f64 = 32.0;

/// At least one sample, with no gap, at even steps.
#[derive(Debug)]
pub struct EvenRun<'a> {
    times: Times<'a>,
    values: Values<'a>,
    channels: usize,
}

#[derive(Debug, Clone, Copy)]
enum Times<'a> {
    Listed(&'a [i64]),
    /// A series from `first` on, without its first `skipped` rows.
    Stepped {
        first: i64,
        step_ns: f64,
        skipped: usize,
    },
}

#[derive(Debug)]
enum Values<'a> {
    Given(&'a mut [f32]),
    Made(Vec<f32>),
}

impl<'a> EvenRun<'a> {
    /// The run of `values` at `times`, which rise strictly.
    ///
    /// Samples that are evenly spaced are used where they lie. Others are read off a cubic spline
    /// through their timestamps, at their mean rate or, if the rate varies, at the highest.
    ///
    /// # Panics
    /// If there is no sample, or not one value per time and channel.
    pub fn new(times: &'a [i64], values: &'a mut [f32], channels: usize) -> Self {
        assert!(!values.is_empty(), "a run has a sample");
        assert_eq!(values.len(), times.len() * channels, "one value per time and channel");
        let mean_ns = mean_step_ns(times);
        let stepped = |step_ns: f64| Times::Stepped { first: times[0], step_ns, skipped: 0 };
        let wanted_ns = match Spacing::of(times) {
            Spacing::Even => {
                return Self { times: stepped(mean_ns), values: Values::Given(values), channels };
            }
            Spacing::Wandering => {
                return Self {
                    times: Times::Listed(times),
                    values: Values::Given(values),
                    channels,
                };
            }
            Spacing::Jittered => mean_ns,
            Spacing::Changing { shortest_ns } => shortest_ns.max(mean_ns / MOST_ROWS_PER_SAMPLE),
        };
        let (step_ns, rows) = even_steps(times, wanted_ns);
        let values = spline::at_even_steps(times, values, channels, step_ns, 0..rows);
        Self { times: stepped(step_ns), values: Values::Made(values), channels }
    }

    /// A copy of one `portion` of the run of `values` at `times`.
    #[doc(hidden)]
    pub fn of_portion(
        times: &'a [i64],
        values: &[f32],
        channels: usize,
        portion: &Portion,
    ) -> Self {
        let Portion { source, step_ns, ref rows, .. } = *portion;
        let values = match source {
            Source::Spline => spline::at_even_steps(times, values, channels, step_ns, rows.clone()),
            _ => values[rows.start * channels..rows.end * channels].to_vec(),
        };
        let times = match source {
            Source::Wandering => Times::Listed(&times[rows.clone()]),
            _ => Times::Stepped { first: times[0], step_ns, skipped: rows.start },
        };
        Self { times, values: Values::Made(values), channels }
    }

    /// Rows per second; `None` for a single sample.
    pub fn rate_hz(&self) -> Option<f64> {
        match self.times {
            Times::Listed([first, .., last]) => {
                Some((self.rows() - 1) as f64 * 1e9 / (last - first) as f64)
            }
            Times::Listed(_) => None,
            Times::Stepped { step_ns, .. } => Some(1e9 / step_ns),
        }
    }

    /// The values, row-major.
    pub(crate) fn values(&self) -> &[f32] {
        match &self.values {
            Values::Given(values) => values,
            Values::Made(values) => values,
        }
    }

    /// The values, to be filtered in place.
    pub fn values_mut(&mut self) -> &mut [f32] {
        match &mut self.values {
            Values::Given(values) => values,
            Values::Made(values) => values,
        }
    }

    /// A run with the same times and channels, and other `values`.
    ///
    /// # Panics
    /// If there are not as many as in this run.
    #[must_use]
    pub fn with_values(&self, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), self.values().len(), "as many values as before");
        Self { times: self.times, values: Values::Made(values), channels: self.channels }
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    pub(crate) fn rows(&self) -> usize {
        self.values().len() / self.channels
    }

    /// Adds to `places`, for each of `times`, the row at or before it and the share of a step beyond
    /// that row, held within a run of at least two rows. It is quickest when times rise.
    pub(crate) fn locate(&self, times: &[i64], places: &mut Vec<(usize, f64)>) {
        let last_step = self.rows() - 2;
        match self.times {
            Times::Listed(own) => {
                let mut row = own.len();
                places.extend(times.iter().map(|&time| {
                    if own.get(row).is_none_or(|&at| time < at) {
                        row = own.partition_point(|&at| at <= time).clamp(1, last_step + 1) - 1;
                    }
                    while row < last_step && own[row + 1] <= time {
                        row += 1;
                    }
                    let step = (own[row + 1] - own[row]) as f64;
                    (row, (time.saturating_sub(own[row]) as f64 / step).clamp(0.0, 1.0))
                }));
            }
            Times::Stepped { first, step_ns, skipped } => places.extend(times.iter().map(|time| {
                let position = time.saturating_sub(first) as f64 / step_ns - skipped as f64;
                // Signed conversions are one instruction each.
                let whole = (position as i64).clamp(0, last_step as i64);
                (whole as usize, (position - whole as f64).clamp(0.0, 1.0))
            })),
        }
    }
}
