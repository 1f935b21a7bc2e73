//! Divides a run where its clock is stepped back by less than [`JITTER`](crate::run::JITTER).
//!
//! The network corrects a phone by such amounts. Late rows go back as far, but they leave a hole
//! nearby, and a phone that delivers rows late does so all day. A step is rare, and the rows on both
//! sides of it come at a steady rate.

use std::io;
use std::ops::Range;

use crate::SpoolFile;
use crate::run::{BlockRun, SECOND};

/// A step of 0.1 s takes the time back by more than this, at 25 Hz or faster.
const LEAST_FALL: i64 = SECOND / 20;

/// A run whose time falls back more often than this has jitter. A real clock steps a few times a
/// week at most.
const MOST_FALLS: usize = 8;

/// The rows must be steady for this long on each side, which is longer than any late batch that
/// falls back this little, and there must be this many of them.
const STEADY_FOR: i64 = SECOND;
const FEWEST_STEADY_ROWS: usize = 8;

/// Enough rows for [`STEADY_FOR`] at the highest usual rate of movement.
const ROWS_READ: usize = 4096;

/// `run`, divided at each small step back.
pub(crate) fn divide(file: &SpoolFile, mut run: BlockRun) -> io::Result<Vec<BlockRun>> {
    let mut runs = Vec::new();
    for row in falls(file, &run)?.into_iter().rev() {
        let before = times(file, &run, row.saturating_sub(ROWS_READ)..row)?;
        let after = times(file, &run, row..row + ROWS_READ)?;
        let (last, first) = (before[before.len() - 1], after[0]);
        let fall = last.saturating_sub(first);
        let before = before.iter().rev().map(|time| last.saturating_sub(*time));
        let after = after.iter().map(|time| time.saturating_sub(first));
        if is_steady(before, fall) && is_steady(after, fall) {
            runs.push(run.split_off_at_step(file, row, last, first)?);
        }
    }
    runs.push(run);
    runs.reverse();
    Ok(runs)
}

/// The rows whose time falls back from the row before, or none if there are many.
fn falls(file: &SpoolFile, run: &BlockRun) -> io::Result<Vec<usize>> {
    let (mut falls, mut row, mut previous) = (Vec::new(), 0, i64::MIN);
    for block in &run.blocks {
        for time in block.times(file)? {
            falls.extend((previous.saturating_sub(time) > LEAST_FALL).then_some(row));
            (row, previous) = (row + 1, time);
        }
        if falls.len() > MOST_FALLS {
            return Ok(Vec::new());
        }
    }
    Ok(falls)
}

/// The times of those of `rows` that the run has.
fn times(file: &SpoolFile, run: &BlockRun, rows: Range<usize>) -> io::Result<Vec<i64>> {
    let (mut times, mut first) = (Vec::new(), 0);
    for block in &run.blocks {
        let own = |row: usize| row.saturating_sub(first).min(block.rows);
        if own(rows.start) < own(rows.end) {
            block.read_times(file, own(rows.start)..own(rows.end), &mut times)?;
        }
        first += block.rows;
    }
    Ok(times)
}

/// Whether rows at these growing `distances` from a `fall` leave no hole that would explain it. Two
/// batches that change places leave one of at least half the fall.
fn is_steady(distances: impl Iterator<Item = i64>, fall: i64) -> bool {
    let (mut intervals, mut reached) = (Vec::new(), 0);
    for distance in distances.skip(1) {
        intervals.push(distance.saturating_sub(reached));
        reached = distance;
        if reached >= STEADY_FOR && intervals.len() >= FEWEST_STEADY_ROWS {
            intervals.sort_unstable();
            let usual = intervals[intervals.len() / 2];
            return intervals.iter().all(|interval| interval.abs_diff(usual) < fall as u64 / 3);
        }
    }
    false
}
