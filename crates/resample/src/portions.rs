//! Divides a long run into portions that each fit the processor's cache, and have their own rate.

use std::ops::Range;

use crate::spacing::{Spacing, even_steps, mean_step_ns};
use crate::timestamps::sustained_periods;

/// A portion has about this many values, 512 KiB.
const PORTION_VALUES: usize = 1 << 17;

/// A portion is at least this many times as long as its margin, which is worked on twice.
const LEAST_MARGINS: f64 = 16.0;

/// A changing rate is followed in steps of a factor of √2.
const RATES_PER_OCTAVE: f64 = 2.0;

/// Some of a run, at even steps. [`crate::EvenRun::of_portion`] gives its values.
#[derive(Debug, Clone, PartialEq)]
pub struct Portion {
    /// The time from which it serves, until the next one does.
    pub from: i64,
    pub(crate) source: Source,
    /// The step of a series from the run's first sample to its last.
    pub(crate) step_ns: f64,
    /// Its rows in that series, with the margins.
    pub(crate) rows: Range<usize>,
}

/// Where the rows of a portion come from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// They are the samples, at even steps.
    Even,
    /// They are the samples, at their own times.
    Wandering,
    /// They are read off a spline through the samples.
    Spline,
}

impl Portion {
    /// The portions of a run at `times`, which rise strictly, in order. A single sample is taken to
    /// have `period_s`.
    ///
    /// Where the rate changes, each has the highest rate within it, but no less than `least_rate_hz`
    /// if the run ever reaches that. `margin_s` says how far a portion at some rate must reach into
    /// its neighbours, for its ends not to show.
    pub fn all(
        times: &[i64],
        channels: usize,
        least_rate_hz: f64,
        period_s: f64,
        margin_s: impl Fn(f64) -> f64,
    ) -> Vec<Self> {
        if let [from] = *times {
            return vec![Self {
                from,
                source: Source::Wandering,
                step_ns: 1e9 * period_s,
                rows: 0..1,
            }];
        }
        let mean_ns = mean_step_ns(times);
        let (source, rates) = match Spacing::of(times) {
            Spacing::Even => (Source::Even, vec![(times[0], mean_ns)]),
            Spacing::Wandering => (Source::Wandering, vec![(times[0], mean_ns)]),
            Spacing::Jittered => (Source::Spline, vec![(times[0], mean_ns)]),
            Spacing::Changing { shortest_ns } => {
                let longest_ns = shortest_ns.max(1e9 / least_rate_hz);
                let margin_ns = 1e9 * margin_s(1e9 / longest_ns);
                (Source::Spline, local_steps(times, shortest_ns..longest_ns, margin_ns))
            }
        };
        let mut portions = Vec::new();
        for (index, &(from, wanted_ns)) in rates.iter().enumerate() {
            let (step_ns, count) = even_steps(times, wanted_ns);
            let margin = (1e9 * margin_s(1e9 / step_ns) / step_ns).ceil() as usize + 1;
            let row_at = |time: i64| ((time - times[0]) as f64 / step_ns) as usize;
            let end = rates.get(index + 1).map_or(count, |next| row_at(next.0));
            let rows = row_at(from)..end.max(row_at(from) + 1);
            let most =
                (PORTION_VALUES / channels).max(margin.saturating_mul(LEAST_MARGINS as usize));
            let length = rows.len().div_ceil(rows.len().div_ceil(most));
            for first in rows.clone().step_by(length) {
                let from = match source {
                    _ if first == rows.start => from,
                    Source::Wandering => times[first],
                    _ => times[0] + (first as f64 * step_ns) as i64,
                };
                let end = rows.end.min(first + length).saturating_add(margin).min(count);
                let rows = first.saturating_sub(margin).min(end - 2)..end;
                portions.push(Self { from, source, step_ns, rows });
            }
        }
        portions
    }

    /// Its rows per second.
    pub fn rate_hz(&self) -> f64 {
        1e9 / self.step_ns
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }
}

/// Each time at which the step changes, and the new step. That is one of `steps_ns`, and no longer
/// than any sustained period within `margin_ns`.
fn local_steps(times: &[i64], steps_ns: Range<f64>, margin_ns: f64) -> Vec<(i64, f64)> {
    let cell_ns = LEAST_MARGINS * margin_ns.max(1e8);
    let cell_at =
        |time: i64, beyond_ns: f64| (((time - times[0]) as f64 + beyond_ns) / cell_ns) as usize;
    let mut cells = vec![steps_ns.end; cell_at(times[times.len() - 1], -margin_ns) + 1];
    for sustained in sustained_periods(times) {
        let first = cell_at(times[sustained.rows.start], -margin_ns);
        let last = cell_at(times[sustained.rows.end], margin_ns).min(cells.len() - 1);
        cells[first..=last].iter_mut().for_each(|step| *step = step.min(sustained.period_ns));
    }
    let rounded = |step_ns: f64| match step_ns < steps_ns.end {
        true => {
            let level = ((step_ns / steps_ns.start).log2() * RATES_PER_OCTAVE).floor();
            steps_ns.start * (level / RATES_PER_OCTAVE).exp2()
        }
        false => steps_ns.end,
    };
    let start = |cell: usize| times[0] + (cell as f64 * cell_ns) as i64;
    let mut steps: Vec<(i64, f64)> =
        cells.into_iter().enumerate().map(|(cell, step)| (start(cell), rounded(step))).collect();
    steps.dedup_by(|later, earlier| later.1 == earlier.1);
    steps
}
