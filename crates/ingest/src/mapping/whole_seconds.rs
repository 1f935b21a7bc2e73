//! Spreading the rows of a stream whose times were cut to whole seconds.
//!
//! The rows of a full second lie evenly from its start. A second at the edge of the recording or of
//! a gap is not full: its rows keep the usual rate, and lie against the second that they run on to.
//! Only the neighbours in the file count, so that a batch that comes late or twice gets the same
//! times as it would have had in its place.

use std::collections::VecDeque;

use instep_model::{DeviceTime, Finding};

use super::wall_clock::Timed;
use crate::written::SECOND_NS;

/// A second is placed once two more are complete, which shows whether the next one is full.
const WAITING_SECONDS: usize = 4;
/// The usual number of rows is the median of this many seconds.
const COUNTED_SECONDS: usize = 9;
/// Forty channels at the highest rate that is read. More with one time are not of one second.
const MOST_VALUES: usize = 4_000_000;

/// The times of one stream.
#[derive(Debug)]
pub(super) struct WholeSeconds {
    channels: usize,
    /// What was added to the times in the cells.
    origin_ns: i64,
    /// Whether the times have shown that they are finer than seconds.
    is_off: bool,
    has_spread: bool,
    waiting: VecDeque<Second>,
    /// The time and the number of rows of the second that was placed last.
    previous: Option<(i64, usize)>,
    /// The number of rows in the latest seconds that have a neighbour on both sides.
    counts: VecDeque<usize>,
    /// Steps to the next second, less steps to the one before.
    trend: i64,
    /// A second whose first rows are missing, or were placed already.
    resumes_at: Option<i64>,
}

/// Consecutive rows with one time.
#[derive(Debug)]
struct Second {
    start_ns: i64,
    rows: usize,
    values: Vec<f32>,
}

/// Where the rows of a second lie, in the direction in which the file runs.
#[derive(Clone, Copy, PartialEq)]
enum Span {
    Whole,
    Beginning,
    End,
}

impl WholeSeconds {
    pub(super) fn new(channels: usize, origin_ns: i64) -> Self {
        Self {
            channels,
            origin_ns,
            is_off: false,
            has_spread: false,
            waiting: VecDeque::new(),
            previous: None,
            counts: VecDeque::new(),
            trend: 0,
            resumes_at: None,
        }
    }

    /// The samples whose times are now known, in the order of the file.
    pub(super) fn advance(&mut self, (times, values): Timed) -> Timed {
        if self.is_off {
            return (times, values);
        }
        let mut ready = Timed::default();
        for (index, (time, row)) in times.iter().zip(values.chunks(self.channels)).enumerate() {
            let is_overfull = self.waiting.back().is_some_and(|s| s.values.len() > MOST_VALUES);
            if is_overfull || !(self.has_spread || self.is_whole(time.nanos())) {
                self.is_off = true;
                for Second { start_ns, rows, values } in self.waiting.drain(..) {
                    ready.0.extend(std::iter::repeat_n(DeviceTime::from_nanos(start_ns), rows));
                    ready.1.extend(values);
                }
                ready.0.extend_from_slice(&times[index..]);
                ready.1.extend_from_slice(&values[index * self.channels..]);
                break;
            }
            self.add(time.nanos(), row);
            if self.waiting.len() > WAITING_SECONDS {
                self.place_first(&mut ready);
            }
        }
        ready
    }

    /// The samples that were still waiting, and a warning if any time was changed.
    pub(super) fn finish(mut self) -> (Timed, Option<Finding>) {
        let mut ready = Timed::default();
        while !self.waiting.is_empty() {
            self.place_first(&mut ready);
        }
        let message = "Its times are cut to whole seconds, so the rows of each second were spread \
                       evenly from that second's start. If the times were rounded instead, the \
                       samples lie half a second late.";
        let fix = "Export it with fractions of a second, if the device can.";
        (ready, self.has_spread.then(|| Finding::warning("whole_seconds", message).with_fix(fix)))
    }

    fn is_whole(&self, time_ns: i64) -> bool {
        time_ns.saturating_sub(self.origin_ns) % SECOND_NS == 0
    }

    fn add(&mut self, start_ns: i64, row: &[f32]) {
        if let Some(last) = self.waiting.back_mut().filter(|last| last.start_ns == start_ns) {
            last.rows += 1;
            last.values.extend_from_slice(row);
            return;
        }
        let mut earlier = self.waiting.iter().rev();
        if let Some(last) = earlier.next() {
            let step = start_ns.saturating_sub(last.start_ns);
            if step.saturating_abs() == SECOND_NS {
                self.trend += step.signum();
                if earlier.next().is_some_and(|s| last.start_ns.saturating_sub(s.start_ns) == step)
                {
                    self.counts.push_back(last.rows);
                    self.counts.drain(..self.counts.len().saturating_sub(COUNTED_SECONDS));
                }
            }
        }
        self.waiting.push_back(Second { start_ns, rows: 1, values: row.to_vec() });
    }

    fn usual_rows(&self) -> usize {
        let mut counts = Vec::from_iter(self.counts.iter().copied());
        counts.sort_unstable();
        let near = self.waiting.iter().map(|s| s.rows).chain(self.previous.map(|p| p.1));
        counts.get(counts.len() / 2).copied().or_else(|| near.max()).unwrap_or(1)
    }

    fn place_first(&mut self, ready: &mut Timed) {
        let usual = self.usual_rows();
        let Some(second) = self.waiting.pop_front() else { return };
        // A batch of just one second that is written twice gets the same times twice.
        let (first_half, second_half) = second.values.split_at(second.values.len() / 2);
        let is_twice = second.rows.is_multiple_of(2)
            && 2 * second.rows > 3 * usual
            && first_half.iter().zip(second_half).all(|(a, b)| a.to_bits() == b.to_bits());
        let rows = if is_twice { second.rows / 2 } else { second.rows };
        let span = if rows < usual { self.span_of(&second, usual) } else { Span::Whole };
        let slots = if span == Span::Whole { rows } else { usual };
        let is_cut = self.is_whole(second.start_ns);
        for row in 0..second.rows {
            let slot = row % rows + if span == Span::End { slots - rows } else { 0 };
            let slot = if self.trend < 0 { slots - 1 - slot } else { slot };
            let offset_ns = if is_cut { slot as i64 * SECOND_NS / slots as i64 } else { 0 };
            self.has_spread |= offset_ns > 0;
            ready.0.push(DeviceTime::from_nanos(second.start_ns.saturating_add(offset_ns)));
        }
        self.previous = Some((second.start_ns, second.rows));
        ready.1.extend(second.values);
    }

    /// Where the rows of a second lie that has fewer than the `usual` number.
    fn span_of(&mut self, second: &Second, usual: usize) -> Span {
        let step = if self.trend < 0 { -SECOND_NS } else { SECOND_NS };
        let before = self.previous.filter(|p| second.start_ns.saturating_sub(p.0) == step);
        let after = self.waiting.front();
        let after = after.filter(|next| next.start_ns.saturating_sub(second.start_ns) == step);
        // Jitter moves a row or two into the next second, but not a fifth of them.
        let is_short = |rows: usize| 5 * rows < 4 * usual;
        if self.resumes_at.take_if(|at| *at == second.start_ns).is_some() {
            return Span::End;
        }
        match (before, after) {
            (None, Some(_)) => Span::End,
            (None, None) => Span::Beginning,
            (Some(_), None) => {
                self.resumes_at = Some(second.start_ns);
                Span::Beginning
            }
            // Two short seconds between full ones have one gap between them.
            (Some((_, rows_before)), Some(next))
                if is_short(second.rows)
                    && is_short(next.rows)
                    && !is_short(rows_before)
                    && self.waiting.get(1).is_some_and(|later| !is_short(later.rows)) =>
            {
                self.resumes_at = Some(next.start_ns);
                Span::Beginning
            }
            (Some(_), Some(_)) => Span::Whole,
        }
    }
}
