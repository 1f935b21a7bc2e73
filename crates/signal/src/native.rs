//! One part's samples at their own rate: in order, on their own clock, and divided into runs.

use std::ops::Range;

use instep_model::{ClockMap, DeviceTime, Samples, Timing};

use crate::gaps::{self, Hole};

/// How many rows are looked at, to tell how many are empty: so many groups of so many neighbours.
const SURVEYED_GROUPS: usize = 256;
const SURVEYED_NEIGHBOURS: usize = 60;

/// The samples of one stream in one part of a recording. Times rise strictly.
#[derive(Clone)]
pub(crate) struct Native {
    times: Vec<i64>,
    values: Vec<f32>,
    flags: Vec<u16>,
    channels: usize,
    period_s: f64,
    /// The first row of each run, and then the number of rows.
    run_starts: Vec<usize>,
    /// The same for each piece of the clock map. Each is also the start of a run.
    piece_starts: Vec<usize>,
}

/// Samples with no long gap and no jump of the clock between them. Missing values are not finite.
pub(crate) struct NativeRun<'a> {
    /// Nanoseconds on the device's clock.
    pub(crate) times: &'a [i64],
    pub(crate) values: &'a mut [f32],
    /// One word per row. Whatever is set here is set on the ticks around that row.
    pub(crate) flags: &'a mut [u16],
    pub(crate) channels: usize,
    /// The usual step of the whole stream.
    pub(crate) period_s: f64,
}

impl Native {
    /// Takes over the memory of `samples`. Rows that are missing from a short gap are added, as NaN.
    pub(crate) fn new(samples: Samples, map: &ClockMap, timing: Timing, max_gap_s: f64) -> Self {
        let channels = samples.channels();
        let (times, mut values) = samples.into_parts();
        let mut times: Vec<i64> = times.into_iter().map(DeviceTime::nanos).collect();
        drop_empty_rows(&mut times, &mut values, channels);
        if instep_resample::may_have_bunches(&times) {
            sort_rows(&mut times, &mut values, channels);
            instep_resample::spread_bunches(&mut times);
        }
        let gaps = gaps::find(&times, timing, max_gap_s);
        open_holes(&mut times, &mut values, channels, &gaps.holes);

        let row_from = |start: i64| times.partition_point(|&time| time < start);
        let later = map.pieces()[1..].iter().map(|piece| piece.device_span().start.nanos());
        let piece_starts: Vec<usize> =
            [0].into_iter().chain(later.map(row_from)).chain([times.len()]).collect();
        let mut run_starts: Vec<usize> =
            gaps.resumes_at.into_iter().map(row_from).chain(piece_starts.clone()).collect();
        run_starts.sort_unstable();
        run_starts.dedup();
        let flags = vec![0; times.len()];
        Self { times, values, flags, channels, period_s: gaps.period_s, run_starts, piece_starts }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.times[..]) + size_of_val(&self.values[..]) + size_of_val(&self.flags[..])
    }

    /// About how many seconds of samples there are.
    pub(crate) fn length_s(&self) -> f64 {
        let of_run = |run: &[usize]| self.times[run[1] - 1].saturating_sub(self.times[run[0]]);
        self.run_starts.windows(2).map(|run| of_run(run) as f64 / 1e9 + self.period_s).sum()
    }

    /// Hands over, in order, each run that the piece of the clock map with this index maps.
    pub(crate) fn for_each_run(&mut self, piece: usize, mut take: impl FnMut(NativeRun<'_>)) {
        let [first, last] = [piece, piece + 1]
            .map(|piece| self.run_starts.partition_point(|&row| row < self.piece_starts[piece]));
        for run in first..last {
            take(self.rows(self.run_starts[run]..self.run_starts[run + 1]));
        }
    }

    /// The rows that `search` finds in each run, counted from the start of the part.
    pub(crate) fn search_runs(
        &mut self,
        mut search: impl FnMut(NativeRun<'_>) -> Vec<Range<usize>>,
    ) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        for run in 1..self.run_starts.len() {
            let start = self.run_starts[run - 1];
            let own = search(self.rows(start..self.run_starts[run]));
            found.extend(own.into_iter().map(|rows| start + rows.start..start + rows.end));
        }
        found
    }

    /// All rows at once, for steps to which gaps make no difference.
    pub(crate) fn whole(&mut self) -> NativeRun<'_> {
        self.rows(0..self.times.len())
    }

    fn rows(&mut self, rows: Range<usize>) -> NativeRun<'_> {
        NativeRun {
            times: &self.times[rows.clone()],
            values: &mut self.values[cells(&rows, self.channels)],
            flags: &mut self.flags[rows],
            channels: self.channels,
            period_s: self.period_s,
        }
    }
}

/// Where `rows` lie in a row-major array.
pub(crate) fn cells(rows: &Range<usize>, channels: usize) -> Range<usize> {
    rows.start * channels..rows.end * channels
}

/// The first row from `from` on in which a value is missing.
pub(crate) fn next_incomplete_row(values: &[f32], channels: usize, from: usize) -> Option<usize> {
    // With no early exit inside a block, the compiler tests many values at once.
    let is_complete = |block: &[f32; 32]| block.iter().fold(true, |all, v| all & v.is_finite());
    let rest = &values[from * channels..];
    let skipped = 32 * rest.as_chunks().0.iter().take_while(|block| is_complete(block)).count();
    let offset = rest[skipped..].iter().position(|value| !value.is_finite())?;
    Some(from + (skipped + offset) / channels)
}

/// In a table shared with a faster stream, half of the rows or more have no value, and are no
/// samples. Where few are such, they are missing samples whose times are known, and stay.
fn drop_empty_rows(times: &mut Vec<i64>, values: &mut Vec<f32>, channels: usize) {
    let groups = values.chunks(SURVEYED_NEIGHBOURS * channels);
    let stride = (groups.len() / SURVEYED_GROUPS).max(1);
    let surveyed = groups.step_by(stride).flat_map(|rows| rows.chunks_exact(channels));
    let empty = surveyed.clone().filter(|row| !row.iter().any(|v| v.is_finite())).count();
    if 3 * empty < surveyed.count() {
        return;
    }
    let (mut kept, mut from) = (0, 0);
    while from < times.len() {
        let incomplete = next_incomplete_row(values, channels, from);
        let next = incomplete.map_or(times.len(), |row| row + 1);
        let is_empty =
            |row: &usize| !values[row * channels..][..channels].iter().any(|v| v.is_finite());
        let rows = from..incomplete.filter(is_empty).unwrap_or(next);
        if kept < from {
            values.copy_within(cells(&rows, channels), kept * channels);
            times.copy_within(rows.clone(), kept);
        }
        (kept, from) = (kept + rows.len(), next);
    }
    times.truncate(kept);
    values.truncate(kept * channels);
}

/// Rows with the same time stay in the order in which they were read.
fn sort_rows(times: &mut [i64], values: &mut [f32], channels: usize) {
    if instep_resample::next_step_outside(times, 1, 0..=i64::MAX).is_none() {
        return;
    }
    let mut source: Vec<usize> = (0..times.len()).collect();
    source.sort_by_key(|&row| times[row]);
    // Following each cycle of the permutation needs no second copy of the values.
    for start in 0..source.len() {
        let mut row = start;
        loop {
            let from = std::mem::replace(&mut source[row], row);
            if from == start || from == row {
                break;
            }
            times.swap(row, from);
            (0..channels).for_each(|c| values.swap(row * channels + c, from * channels + c));
            row = from;
        }
    }
}

/// Adds the rows of each hole, evenly timed and NaN, moving the others up from the last to the first.
fn open_holes(times: &mut Vec<i64>, values: &mut Vec<f32>, channels: usize, holes: &[Hole]) {
    let mut shift: usize = holes.iter().map(|hole| hole.rows).sum();
    let mut end = times.len();
    times.reserve_exact(shift);
    times.resize(end + shift, 0);
    values.reserve_exact(shift * channels);
    values.resize(times.len() * channels, 0.0);
    for &Hole { before_row, rows } in holes.iter().rev() {
        let from = times[before_row - 1];
        let step_ns = times[before_row].saturating_sub(from) as f64 / (rows + 1) as f64;
        times.copy_within(before_row..end, before_row + shift);
        values.copy_within(cells(&(before_row..end), channels), (before_row + shift) * channels);
        shift -= rows;
        let added = before_row + shift..before_row + shift + rows;
        values[cells(&added, channels)].fill(f32::NAN);
        for (time, steps) in times[added].iter_mut().zip(1u32..) {
            *time = from + (f64::from(steps) * step_ns).round() as i64;
        }
        end = before_row;
    }
}
