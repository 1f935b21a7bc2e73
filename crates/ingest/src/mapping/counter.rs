//! Counting on where a counter of 16, 24 or 32 bits wraps.
//!
//! A wrap is told from a restart by its size: the times run on evenly once the counter's whole range
//! is added. Any other step is left as it is, to be judged with the clock's other steps.

use std::cmp::Reverse;

use instep_model::{DeviceTime, Finding};

use crate::written::{DAY_NS, SECOND_NS};

const WIDTHS_BITS: [u32; 3] = [16, 24, 32];
/// Nobody records for so long, and Unix seconds would pass for a counter of 32 bits.
const LONGEST_PERIOD_NS: i64 = 400 * DAY_NS;
/// A counter of milliseconds may be written in seconds. One that wraps sooner than this is not
/// looked for in that way, since a batch that is written twice would look like it.
const SHORTEST_CONVERTED_PERIOD_NS: i64 = 10 * SECOND_NS;
/// At the first wrap, rows may be missing for this share of the period, so one restart in 256 at
/// most is taken for a wrap; but for no more than these seconds.
const FIRST_GAP: (i64, i64) = (256, 5);
/// The same once the counter is known to wrap.
const LATER_GAP: (i64, i64) = (16, 60);
/// The same for how late a row from before a wrap may come.
const LATENESS: (i64, i64) = (8, 600);

/// What a column of numbers counts. Lengths are in the nanoseconds that its cells are parsed to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Counting {
    /// What 1 in a cell stands for.
    pub(super) count_ns: i64,
    /// What stands for a second. It is not [`SECOND_NS`] in a column that counts samples.
    pub(super) second_ns: i64,
    /// The table's first cell.
    pub(super) first_ns: i64,
}

/// The counter of one stream.
#[derive(Debug)]
pub(super) struct Counter {
    second_ns: i64,
    /// The periods that every cell so far has fitted, with their widths in bits. Longest first.
    periods: Vec<(i64, u32)>,
    /// The one at which it was seen to wrap.
    known: Option<(i64, u32)>,
    lowest: i64,
    highest: i64,
    last: i64,
    /// The running mean of the steps, which is negative in a table that has its newest row first.
    usual_step: i64,
    added_ns: i64,
    /// The latest time so far, unwrapped.
    front: i64,
}

impl Counter {
    pub(super) fn new(Counting { count_ns, second_ns, first_ns }: Counting) -> Self {
        let is_time = second_ns == SECOND_NS;
        let mut periods = Vec::new();
        for unit_ns in [1, 1_000, 1_000_000, SECOND_NS] {
            for bits in WIDTHS_BITS {
                let period = unit_ns << bits;
                let is_converted =
                    is_time && unit_ns < count_ns && period >= SHORTEST_CONVERTED_PERIOD_NS;
                if (unit_ns == count_ns || is_converted) && period <= LONGEST_PERIOD_NS {
                    periods.push((period, bits));
                }
            }
        }
        periods.retain(|(period, _)| holds(*period, first_ns, first_ns));
        periods.sort_unstable_by_key(|(period, _)| Reverse(*period));
        Self {
            second_ns,
            periods,
            known: None,
            lowest: first_ns,
            highest: first_ns,
            last: first_ns,
            usual_step: 0,
            added_ns: 0,
            front: first_ns,
        }
    }

    /// Unwraps `times`, to which the parser has added `origin_ns`.
    pub(super) fn unwrap_times(&mut self, times: &mut [DeviceTime], origin_ns: i64) {
        if self.periods.is_empty() && self.added_ns == 0 {
            return;
        }
        for time in times {
            self.see(time.nanos().saturating_sub(origin_ns));
            *time = DeviceTime::from_nanos(time.nanos().saturating_add(self.added_ns));
        }
    }

    /// What there is to say of the counters of one table's streams that had samples.
    pub(super) fn findings(counters: &[&Self]) -> Vec<Finding> {
        let Some((wrapped, (period, bits))) = counters.iter().find_map(|c| Some((c, c.known?)))
        else {
            return Vec::new();
        };
        let message = format!(
            "Its times are a counter of {bits} bits, which wraps every {:.6} s. They were counted \
             on through each wrap, but a gap of that length or more cannot be seen.",
            period as f64 / wrapped.second_ns as f64
        );
        let fix = "If the device restarted there, split the table and give each part its start.";
        let mut findings = vec![Finding::warning("counter_wrapped", message).with_fix(fix)];
        let is_apart = |other: &&Self| {
            other.added_ns != wrapped.added_ns
                && other.front.abs_diff(wrapped.front) > period.unsigned_abs() / 2
        };
        if counters.iter().any(is_apart) {
            let message = "One of its streams has no rows at a wrap of the counter, so that \
                           stream's later rows may be early by a whole turn of the counter.";
            let fix = "Unwrap the times in the table, or leave that stream out of the mapping.";
            findings.push(Finding::warning("uncertain_start", message).with_fix(fix));
        }
        findings
    }

    fn see(&mut self, cell: i64) {
        (self.lowest, self.highest) = (self.lowest.min(cell), self.highest.max(cell));
        // What fits the shortest period fits them all, so most rows take one test.
        while self
            .periods
            .pop_if(|(period, _)| !holds(*period, self.lowest, self.highest))
            .is_some()
        {}
        let Some(&(shortest, _)) = self.periods.last() else { return };
        // Both cells are within a period, so nothing here overflows.
        let mut step = cell - std::mem::replace(&mut self.last, cell);
        let is_wrap = |(period, _): &&(i64, u32)| {
            2 * step.abs() > *period && self.is_wrap(cell, step, *period)
        };
        if 2 * step.abs() > shortest
            && let Some(&(period, bits)) = self.periods.iter().rfind(is_wrap)
        {
            let turn = -step.signum() * period;
            (step, self.added_ns) = (step + turn, self.added_ns.saturating_add(turn));
            (self.known, self.periods) = (Some((period, bits)), vec![(period, bits)]);
        }
        let time = cell.saturating_add(self.added_ns);
        // After a restart, the rows before it say nothing of which rows are late.
        let is_restart = self.known.is_some_and(|(period, _)| {
            self.front.saturating_sub(time) > self.share(period, LATENESS)
        });
        self.front = if is_restart { time } else { self.front.max(time) };
        self.usual_step = match (self.usual_step, step) {
            (0, step) | (step, 0) => step,
            // A gap or a late row counts for no more than a few steps.
            (usual, step) => usual + (step.clamp(-8 * usual.abs(), 8 * usual.abs()) - usual) / 16,
        };
    }

    /// Whether a `step` of over half the `period`, which leads to `cell`, is a wrap.
    fn is_wrap(&self, cell: i64, step: i64, period: i64) -> bool {
        let turn = -step.signum() * period;
        let (onward, usual) = (step + turn, self.usual_step.abs());
        let runs_on = (onward > 0) == (self.usual_step >= 0);
        if self.known.is_none() {
            return runs_on
                && match usual > period / 64 {
                    // With so few rows to a turn, only the usual step itself is evidence.
                    true => (onward.abs() - usual).abs() <= usual / 4,
                    false => onward.abs() <= self.share(period, FIRST_GAP).max(4 * usual),
                };
        }
        let gap = self.share(period, LATER_GAP).max(4 * usual);
        let ahead =
            cell.saturating_add(self.added_ns).saturating_add(turn).saturating_sub(self.front);
        (runs_on && onward.abs() <= gap) || (-self.share(period, LATENESS)..=gap).contains(&ahead)
    }

    fn share(&self, period: i64, (one_in, most_s): (i64, i64)) -> i64 {
        (period / one_in).min(most_s.saturating_mul(self.second_ns))
    }
}

/// Whether a counter of this period, unsigned or signed, can show these values.
fn holds(period: i64, lowest: i64, highest: i64) -> bool {
    (lowest >= 0 && highest < period) || (lowest >= -period / 2 && highest < period / 2)
}
