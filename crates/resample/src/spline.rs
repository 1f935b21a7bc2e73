//! A cubic spline through unevenly timed samples.

use std::ops::Range;

/// Where one step is this many times the next, the slope over the short one is mostly noise, and a
/// spline would swing far out over the long one. There the slope is taken over more samples.
const MOST_STEP_RATIO: f32 = 3.0;

/// Slopes are solved for this many steps at a time, which keeps the work in the cache.
const BLOCK_STEPS: usize = 2048;

/// A sample's pull on a slope at least halves with each row, so beyond this an f32 cannot show it.
const OVERLAP_ROWS: usize = 24;

/// These `rows` of a series that is `step_ns` apart, from the first of at least two `times` on.
pub(crate) fn at_even_steps(
    times: &[i64],
    values: &[f32],
    channels: usize,
    step_ns: f64,
    rows: Range<usize>,
) -> Vec<f32> {
    // Phones are what is uneven. With their width known, the loops over channels unroll.
    match channels {
        3 => instep_simd::dispatch!(_ => evaluate(times, values, 3, step_ns, rows)),
        _ => evaluate(times, values, channels, step_ns, rows),
    }
}

#[inline(always)]
fn evaluate(
    times: &[i64],
    values: &[f32],
    channels: usize,
    step_ns: f64,
    rows: Range<usize>,
) -> Vec<f32> {
    let mut output = vec![0.0; rows.len() * channels];
    let last_step = times.len() - 2;
    let since_first = |row: usize| (times[row] - times[0]) as f64;
    let mut slopes = Slopes::default();
    let passed =
        times.partition_point(|&time| (time - times[0]) as f64 <= rows.start as f64 * step_ns);
    let (mut before, mut block_start, mut block_end) = (passed.clamp(1, last_step + 1) - 1, 0, 0);
    for (row, cells) in rows.zip(output.chunks_exact_mut(channels)) {
        let time = row as i64 as f64 * step_ns;
        while before < last_step && since_first(before + 1) <= time {
            before += 1;
        }
        if before >= block_end {
            (block_start, block_end) = (before.saturating_sub(OVERLAP_ROWS), before + BLOCK_STEPS);
            let end = (block_end + OVERLAP_ROWS).min(times.len());
            slopes.solve(&times[block_start..end], &values[block_start * channels..], channels);
        }
        let width = (times[before + 1] - times[before]) as f32;
        let along = (time - since_first(before)) as f32 / width;
        let rise_weight = along * along * (3.0 - 2.0 * along);
        let bulge = width * along * (1.0 - along);
        let (from, to) = values[before * channels..][..2 * channels].split_at(channels);
        let at = (before - block_start + 1) * channels;
        let (leaving, arriving) = slopes.per_ns[at..][..2 * channels].split_at(channels);
        for channel in 0..channels {
            cells[channel] = from[channel]
                + (rise_weight * (to[channel] - from[channel])
                    + bulge * ((1.0 - along) * leaving[channel] - along * arriving[channel]));
        }
    }
    output
}

/// The slope of each channel at each sample of a block.
#[derive(Default)]
struct Slopes {
    /// Row-major, from its second row on.
    per_ns: Vec<f32>,
    /// For each row, the factor of the next row's slope that elimination leaves in its equation.
    carried: Vec<f32>,
}

impl Slopes {
    /// Solves the tridiagonal equations that make the curvature continuous, and 0 at both ends.
    #[inline(always)]
    fn solve(&mut self, times: &[i64], values: &[f32], channels: usize) {
        self.per_ns.resize((times.len() + 1) * channels, 0.0);
        self.carried.resize(times.len(), 0.0);
        let row_of = |row: usize| &values[row * channels..][..channels];
        // A row of zeros stands before the first, so that it needs no case of its own.
        let (mut earlier, rest) = self.per_ns.split_at_mut(channels);
        earlier.fill(0.0);
        let mut carried_before = 0.0;
        for (row, (slopes, carried)) in
            rest.chunks_exact_mut(channels).zip(&mut self.carried).enumerate()
        {
            let Equation { before, after, lower, upper, left_weight, right_weight } =
                Equation::at(times, row);
            let scale = 1.0 / (2.0 - lower * carried_before);
            carried_before = upper * scale;
            *carried = carried_before;
            let (before, at, after) = (row_of(before), row_of(row), row_of(after));
            for channel in 0..channels {
                let rises = left_weight * (at[channel] - before[channel])
                    + right_weight * (after[channel] - at[channel]);
                slopes[channel] = flushed((rises - lower * earlier[channel]) * scale);
            }
            earlier = slopes;
        }
        let mut rows = self.per_ns[channels..].chunks_exact_mut(channels).zip(&self.carried).rev();
        let Some((mut later, _)) = rows.next() else { return };
        for (slopes, carried) in rows {
            for channel in 0..channels {
                slopes[channel] = flushed(slopes[channel] - carried * later[channel]);
            }
            later = slopes;
        }
    }
}

/// `lower` × the slope before + 2 × this row's slope + `upper` × the slope after equals the weighted
/// rises from row `before` and to row `after`. Those are its neighbours unless both factors are 0.
struct Equation {
    before: usize,
    after: usize,
    lower: f32,
    upper: f32,
    left_weight: f32,
    right_weight: f32,
}

impl Equation {
    #[inline(always)]
    fn at(times: &[i64], row: usize) -> Self {
        let last = times.len() - 1;
        let (mut before, mut after) = (row.saturating_sub(1), (row + 1).min(last));
        let apart = |other: usize| (times[other] - times[row]).abs() as f32;
        let is_balanced = |a: f32, b: f32| a.max(b) <= MOST_STEP_RATIO * a.min(b);
        let (left, right) = (apart(before), apart(after));
        let (lower, upper, left_weight, right_weight) = if row == 0 {
            (0.0, 1.0, 0.0, 3.0 / right)
        } else if row == last {
            (1.0, 0.0, 3.0 / left, 0.0)
        } else if is_balanced(left, right) {
            let lower = right / (left + right);
            (lower, 1.0 - lower, 3.0 * lower / left, 3.0 * (1.0 - lower) / right)
        } else {
            while before > 0 && MOST_STEP_RATIO * apart(before) < right {
                before -= 1;
            }
            while after < last && MOST_STEP_RATIO * apart(after) < left {
                after += 1;
            }
            // The slope of the parabola through the three samples, or failing that of the chord.
            let (left, right) = (apart(before), apart(after));
            let tilt = if is_balanced(left, right) { right / left } else { 1.0 };
            (0.0, 0.0, 2.0 * tilt / (left + right), 2.0 / (tilt * (left + right)))
        };
        Self { before, after, lower, upper, left_weight, right_weight }
    }
}

/// Over a constant stretch, slopes would decay into subnormal numbers, which are slow to work with.
#[inline(always)]
fn flushed(slope: f32) -> f32 {
    if slope.abs() < 1e-32 { 0.0 } else { slope }
}
