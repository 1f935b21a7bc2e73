//! Gives each sample a time of its own, and finds the gaps between them.

use super::rows::Rows;
use crate::SECOND_NS;

/// A step of more than this many periods has lost a sample, as in the day file.
pub(super) const GAP_PERIODS: f64 = 5.0 / 3.0;

/// Samples closer than both of these were stamped together on delivery, as in the day file.
const BUNCH_NS: f64 = 1.5e6;
const BUNCH_SHARE_OF_PERIOD: f64 = 0.15;

/// A second at 4 kHz. More samples with one time are from a clock that stands still.
const LARGEST_BUNCH: usize = 4096;

/// The slowest stream that can be followed has a sample each second.
const LONGEST_PERIOD_NS: i64 = 3 * SECOND_NS / 2;

/// The period is the mean of about this many steps.
const STEPS_REMEMBERED: f64 = 64.0;

pub(super) enum Spaced<'a> {
    /// It is later than the one before.
    Sample(i64, &'a [f32]),
    /// Samples are missing between these times, and the run goes on.
    Bridged(i64, i64),
    /// Too many are: the run ends.
    Gap(i64, i64),
    /// A sample was dropped, as it has the time of the one before and adds nothing.
    Repeated(i64),
}

#[derive(Debug)]
pub(super) struct Spacing {
    max_gap_ns: f64,
    period_ns: f64,
    steps: f64,
    /// The last sample that was passed on, and those that came with it.
    bunch: Rows,
    /// How many more came with it, and were dropped for being alike. A sensor at rest gives such.
    repeats: f64,
}

impl Spacing {
    pub(super) fn new(max_gap_s: f64) -> Self {
        Self {
            max_gap_ns: max_gap_s * 1e9,
            period_ns: 0.0,
            steps: 0.0,
            bunch: Rows::default(),
            repeats: 0.0,
        }
    }

    /// Takes a sample that is no earlier than the last. The first of a bunch keeps its time and is
    /// passed on at once; the others wait, to be spread over the time to the next bunch.
    pub(super) fn push(&mut self, time_ns: i64, row: &[f32], out: &mut impl FnMut(Spaced<'_>)) {
        if let Some(&last_ns) = self.bunch.times.last() {
            let is_repeat = time_ns == last_ns && row == self.bunch.row(self.bunch.len() - 1);
            if (time_ns - last_ns) as f64 <= BUNCH_NS.min(BUNCH_SHARE_OF_PERIOD * self.period_ns) {
                if is_repeat || self.bunch.len() >= LARGEST_BUNCH {
                    self.repeats = (self.repeats + 1.0).min(1e9 / self.period_ns.max(1.0));
                    out(Spaced::Repeated(time_ns));
                } else {
                    self.bunch.push(time_ns, row);
                }
                return;
            }
            self.close_bunch(time_ns, out);
        }
        self.bunch.push(time_ns, row);
        out(Spaced::Sample(time_ns, row));
    }

    /// Ends the run.
    pub(super) fn flush(&mut self, out: &mut impl FnMut(Spaced<'_>)) {
        self.spread(self.period_ns, out);
    }

    fn close_bunch(&mut self, next_ns: i64, out: &mut impl FnMut(Spaced<'_>)) {
        let (start_ns, count) = (self.bunch.times[0], self.bunch.len() as f64);
        let step_ns = (next_ns - start_ns) as f64 / count;
        let is_too_slow = next_ns - start_ns > LONGEST_PERIOD_NS;
        if self.steps == 0.0 && !is_too_slow {
            self.period_ns = step_ns;
        }
        let expected_ns = (count + self.repeats) * self.period_ns;
        let longest_ns = (expected_ns + self.max_gap_ns).max(expected_ns * GAP_PERIODS);
        let is_gap = (is_too_slow && self.steps == 0.0) || step_ns * count > longest_ns;
        let is_lossy = step_ns * count > GAP_PERIODS * expected_ns;
        let last_ns = self.spread(if is_gap { self.period_ns } else { step_ns }, out);
        if is_gap {
            out(Spaced::Gap(last_ns, next_ns));
        } else if is_lossy {
            out(Spaced::Bridged(last_ns, next_ns));
        }
        if !is_too_slow {
            // Gaps count too, or a stream that slows down would be all gaps from then on.
            self.steps = (self.steps + count).min(STEPS_REMEMBERED.max(count));
            self.period_ns += (step_ns - self.period_ns) * count / self.steps;
        }
    }

    /// Passes on the rest of the bunch, and returns the time of its last.
    fn spread(&mut self, step_ns: f64, out: &mut impl FnMut(Spaced<'_>)) -> i64 {
        let start_ns = self.bunch.times.first().copied().unwrap_or_default();
        let mut time_ns = start_ns;
        for (_, row) in self.bunch.iter().skip(1) {
            if step_ns < 1.0 {
                out(Spaced::Repeated(start_ns));
            } else {
                time_ns += step_ns as i64;
                out(Spaced::Sample(time_ns, row));
            }
        }
        self.bunch.truncate(0);
        self.repeats = 0.0;
        time_ns
    }
}
