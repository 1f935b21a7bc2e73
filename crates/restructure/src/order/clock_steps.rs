//! Follows a stream in file order, and decides at each step back whether the clock stepped.
//!
//! A *run* is the rows from one step back to the next. The clock stepped if the run has new values
//! for a time that earlier runs have filled, or if it moved to a new [island](super::islands).

use std::io;

use super::UnorderedStream;
use super::coverage::Coverage;
use crate::run::{JITTER, LEAP, MOST_RUNS, SECOND};

/// Rows closer than this count as one tick, so that a bunch with nearly one time is not a fast rate.
const TICK: i64 = SECOND / 100;

/// Where time falls back by more than this, the ticks stop being a steady sequence.
const STEADY_WITHIN: i64 = SECOND / 10;

/// A shorter sequence of rising ticks is no evidence.
const FEWEST_STEADY_TICKS: usize = 8;

/// Among many shuffled rows 8 ticks may rise by chance, but 32 never do.
const FEWEST_STEADY_TICKS_AMONG_LATE_ROWS: usize = 32;
const FEW_STEPS_BACK: usize = 8;

/// The usual interval is taken afresh for this many ticks, since a phone's rate keeps changing.
const TICKS_JUDGED_TOGETHER: usize = 64;

/// In an uneven stream, an interval of over this many usual ones is a hole.
const HOLE_FACTOR: i64 = 4;

/// Up to three late rows can hide between the rows of an uneven stream.
const FEWEST_CLASHES: usize = 4;

/// The streams of one device show a step of its clock at times that are at most this far apart.
const SAME_STEP_WITHIN: u64 = 2 * SECOND as u64;

/// Each such step would have to be longer than all that was recorded before it. More than this many
/// are batches that arrived out of order.
const MOST_STEPS_TO_NEW_ISLANDS: usize = 2;

/// What became of a stream's steps back.
#[derive(Debug, Default)]
pub(crate) struct StepsBack {
    /// Those of the clock, and its leaps forward, in file order. At most [`MOST_RUNS`] are listed.
    pub(crate) of_clock: Vec<ClockStep>,
    /// How many are rows out of order.
    pub(super) late_batches: usize,
    /// The largest of those, in nanoseconds.
    pub(super) furthest_back: i64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ClockStep {
    /// The first row after it.
    pub(super) row: usize,
    from: i64,
    to: i64,
}

pub(super) fn judge(
    stream: &UnorderedStream,
    other_streams: &[ClockStep],
) -> io::Result<StepsBack> {
    let found = walk(stream, other_streams, FEWEST_STEADY_TICKS)?;
    let steps_back = stream.rows.steps_back;
    let is_mostly_late_rows = steps_back > FEW_STEPS_BACK && 2 * found.late_batches > steps_back;
    if is_mostly_late_rows && !found.of_clock.is_empty() {
        return walk(stream, other_streams, FEWEST_STEADY_TICKS_AMONG_LATE_ROWS);
    }
    Ok(found)
}

fn walk(
    stream: &UnorderedStream,
    other_streams: &[ClockStep],
    fewest_steady_ticks: usize,
) -> io::Result<StepsBack> {
    let mut walk = Walk {
        stream,
        fewest_steady_ticks,
        other_streams,
        found: StepsBack::default(),
        latest: None,
        undecided: None,
        ticks: Vec::new(),
        is_steady: false,
        coverage: Coverage::default(),
        clashes: Clashes::default(),
        last_row_on_island: vec![None; stream.islands.count()],
        to_new_islands: Vec::new(),
    };
    stream.rows.for_each_time(|row, time| walk.see(row, time))?;
    Ok(walk.finish())
}

struct Walk<'a> {
    stream: &'a UnorderedStream,
    fewest_steady_ticks: usize,
    other_streams: &'a [ClockStep],
    found: StepsBack,
    /// The latest time of this run.
    latest: Option<i64>,
    /// The step back that began this run, and whether it led to a new island.
    undecided: Option<(ClockStep, bool)>,
    /// The time of each rising tick that is still to be judged, and whether its row is a repeat.
    ticks: Vec<(i64, bool)>,
    /// Whether those continue a sequence that was long enough.
    is_steady: bool,
    coverage: Coverage,
    clashes: Clashes,
    last_row_on_island: Vec<Option<usize>>,
    to_new_islands: Vec<ClockStep>,
}

/// The ticks of one run that lie in time that earlier runs have filled.
#[derive(Default)]
struct Clashes {
    with_new_values: usize,
    repeats: usize,
    /// The times of the first and the last with new values.
    span: Option<(i64, i64)>,
    /// The longest interval between the earlier rows there.
    longest_interval: i64,
}

impl Walk<'_> {
    fn see(&mut self, row: usize, time: i64) {
        let from = self.latest.unwrap_or(time);
        self.latest = Some(from.max(time));
        if !(-JITTER..=LEAP).contains(&time.saturating_sub(from)) {
            self.end_run();
            self.begin_run(ClockStep { row, from, to: time });
        }
        self.last_row_on_island[self.stream.islands.at(time)] = Some(row);

        let mut since_tick = self.ticks.last().map_or(TICK, |last| time.saturating_sub(last.0));
        if since_tick < -STEADY_WITHIN {
            self.end_sequence();
            since_tick = TICK;
        }
        if since_tick >= TICK {
            self.ticks.push((time, self.stream.repeats.contains(row)));
        }
        if self.ticks.len() == TICKS_JUDGED_TOGETHER + FEWEST_STEADY_TICKS_AMONG_LATE_ROWS {
            self.judge_ticks(TICKS_JUDGED_TOGETHER);
            self.is_steady = true;
        }
    }

    fn begin_run(&mut self, step: ClockStep) {
        self.latest = Some(step.to);
        let is_same = |other: &ClockStep| {
            other.from.abs_diff(step.from).max(other.to.abs_diff(step.to)) <= SAME_STEP_WITHIN
        };
        if step.from.abs_diff(step.to) > LEAP as u64 || self.other_streams.iter().any(is_same) {
            return self.clock_stepped(step);
        }
        // Files that are each written newest first are met last to first.
        let is_new_island = self.last_row_on_island[self.stream.islands.at(step.to)].is_none()
            && !self.stream.rows.is_newest_first;
        self.undecided = Some((step, is_new_island));
    }

    fn end_run(&mut self) {
        self.end_sequence();
        let is_clash = std::mem::take(&mut self.clashes).show_a_step();
        match self.undecided.take() {
            Some((step, _)) if is_clash => self.clock_stepped(step),
            Some((step, true)) => self.to_new_islands.push(step),
            Some((step, false)) => self.rows_were_late(step),
            None => {}
        }
        self.coverage.end_run();
    }

    fn end_sequence(&mut self) {
        if std::mem::take(&mut self.is_steady) || self.ticks.len() >= self.fewest_steady_ticks {
            self.judge_ticks(self.ticks.len());
        }
        self.ticks.clear();
    }

    /// Notes which time the first `count` ticks fill, and which of them clash, and removes them.
    fn judge_ticks(&mut self, count: usize) {
        let longest = longest_usual_interval(&self.ticks);
        for (at, &(time, is_repeat)) in self.ticks[..count].iter().enumerate() {
            if let Some(&(next, _)) = self.ticks.get(at + 1)
                && let usual = usual_interval_around(&self.ticks, at)
                && next.saturating_sub(time) <= longest.min(usual.saturating_mul(HOLE_FACTOR))
            {
                self.coverage.fill(time, next, usual);
            }
            if let Some(longest_interval) = self.coverage.around(time) {
                self.clashes.add(time, is_repeat, longest_interval);
            }
        }
        self.ticks.drain(..count);
    }

    fn clock_stepped(&mut self, step: ClockStep) {
        self.coverage.forget_earlier_runs();
        if self.found.of_clock.len() < MOST_RUNS {
            self.found.of_clock.push(step);
        }
    }

    fn rows_were_late(&mut self, step: ClockStep) {
        self.found.late_batches += 1;
        self.found.furthest_back = self.found.furthest_back.max(step.from - step.to);
    }

    fn finish(mut self) -> StepsBack {
        self.end_run();
        let left_for_good = |step: &ClockStep| {
            self.last_row_on_island[self.stream.islands.at(step.from)] < Some(step.row)
        };
        let (mut of_clock, mut late): (Vec<_>, Vec<_>) =
            self.to_new_islands.iter().copied().partition(left_for_good);
        if of_clock.len() > MOST_STEPS_TO_NEW_ISLANDS {
            late.append(&mut of_clock);
        }
        late.into_iter().for_each(|step| self.rows_were_late(step));
        self.found.of_clock.append(&mut of_clock);
        self.found.of_clock.sort_by_key(|step| step.row);
        self.found
    }
}

/// A longer interval between these ticks is a hole that late rows may fill. At a steady rate, one
/// missing row makes a hole.
fn longest_usual_interval(ticks: &[(i64, bool)]) -> i64 {
    let mut intervals: Vec<i64> =
        ticks.windows(2).map(|pair| pair[1].0.saturating_sub(pair[0].0)).collect();
    intervals.sort_unstable();
    let quartile = |which: usize| intervals[(intervals.len() - 1) * which / 4];
    let (low, high) = (quartile(1), quartile(3));
    if high - low <= high / 5 {
        high.saturating_add(high / 2)
    } else {
        high.saturating_mul(HOLE_FACTOR)
    }
}

/// The second longest of the interval after tick `at` and the four on each side of it. Unlike
/// [`longest_usual_interval`], this follows a sudden change of rate.
fn usual_interval_around(ticks: &[(i64, bool)], at: usize) -> i64 {
    let near = &ticks[at.saturating_sub(4)..ticks.len().min(at + 6)];
    let intervals = near.windows(2).map(|pair| pair[1].0.saturating_sub(pair[0].0));
    intervals.fold((0, 0), |(top, second), next| (top.max(next), second.max(next.min(top)))).1
}

impl Clashes {
    fn add(&mut self, time: i64, is_repeat: bool, longest_interval: i64) {
        if is_repeat {
            self.repeats += 1;
            return;
        }
        self.with_new_values += 1;
        let (first, last) = self.span.unwrap_or((time, time));
        self.span = Some((first.min(time), last.max(time)));
        self.longest_interval = self.longest_interval.max(longest_interval);
    }

    /// A second copy may have a few rows that the first lacked, and a late batch may fit between two
    /// rows of an uneven stream. Neither is a step.
    fn show_a_step(self) -> bool {
        self.with_new_values >= FEWEST_CLASHES.max(self.repeats / 4)
            && self
                .span
                .is_some_and(|span| span.1.saturating_sub(span.0) / 2 > self.longest_interval)
    }
}
