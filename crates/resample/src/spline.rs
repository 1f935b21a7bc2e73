//! A cubic spline through unevenly timed samples.

use std::ops::Range;

use instep_simd::{Select, Simd, SimdBase, dispatch, f32x4};

/// Where one step is this many times the next, the slope over the short one is mostly noise, and a
/// spline would swing far out over the long one. There the slope is taken over more samples.
const MOST_STEP_RATIO: f32 = 3.0;

/// Slopes are solved for this many steps at a time, which keeps the work in the cache.
const BLOCK_STEPS: usize = 512;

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
    let mut output = vec![0.0; rows.len() * channels];
    for first in (0..channels).step_by(4) {
        let (output, rows) = (&mut output[first..], rows.clone());
        let samples = Columns { times, values: &values[first..], channels };
        dispatch!(simd => match channels - first {
            1 => samples.evaluate::<_, 1>(simd, step_ns, rows, output),
            2 => samples.evaluate::<_, 2>(simd, step_ns, rows, output),
            3 => samples.evaluate::<_, 3>(simd, step_ns, rows, output),
            _ => samples.evaluate::<_, 4>(simd, step_ns, rows, output),
        });
    }
    output
}

/// The samples from some channel on.
struct Columns<'a> {
    times: &'a [i64],
    values: &'a [f32],
    channels: usize,
}

/// Up to four channels of a sample.
#[derive(Clone, Copy)]
struct Knot<S: Simd> {
    value: f32x4<S>,
    slope_per_ns: f32x4<S>,
    /// Since the first sample of all.
    since_ns: f64,
    /// The factor of the next slope that elimination leaves in its equation.
    carried: f32,
}

impl Columns<'_> {
    /// Fills the first `LANES` cells of each row of `output`.
    #[inline(always)]
    fn evaluate<S: Simd, const LANES: usize>(
        &self,
        simd: S,
        step_ns: f64,
        rows: Range<usize>,
        output: &mut [f32],
    ) {
        let (times, mut knots) = (self.times, Vec::new());
        let (mut rows, mut output) =
            (rows.start as i64..rows.end as i64, output.chunks_mut(self.channels));
        while !rows.is_empty() {
            let passed =
                times.partition_point(|&at| (at - times[0]) as f64 <= rows.start as f64 * step_ns);
            let first = passed.clamp(1, times.len() - 1) - 1;
            let start = first.saturating_sub(OVERLAP_ROWS);
            let end = (first + BLOCK_STEPS + OVERLAP_ROWS).min(times.len());
            self.solve::<S, LANES>(simd, start..end, &mut knots);
            let (last, until_ns) = match end == times.len() {
                true => (knots.len() - 1, f64::INFINITY),
                false => (knots.len() - OVERLAP_ROWS, knots[knots.len() - OVERLAP_ROWS].since_ns),
            };
            let mut next = first - start + 1;
            while let time = rows.start as f64 * step_ns
                && time < until_ns
                && let Some(cells) = rows.next().and_then(|_| output.next())
            {
                while next < last && knots[next].since_ns <= time {
                    next += 1;
                }
                let (from, to) = (&knots[next - 1], &knots[next]);
                let width = ((to.since_ns - from.since_ns) as f32).max(1.0);
                let along = (time - from.since_ns) as f32 / width;
                let rise_weight = along * along * (3.0 - 2.0 * along);
                let bend = from.slope_per_ns * (1.0 - along) - to.slope_per_ns * along;
                let rise =
                    (to.value - from.value) * rise_weight + bend * (width * along * (1.0 - along));
                cells[..LANES].copy_from_slice(&(from.value + rise).to_array()[..LANES]);
            }
        }
    }

    /// Solves the tridiagonal equations that make the curvature continuous, and 0 at both ends of `rows`.
    #[inline(always)]
    fn solve<S: Simd, const LANES: usize>(
        &self,
        simd: S,
        rows: Range<usize>,
        knots: &mut Vec<Knot<S>>,
    ) {
        let (zero, times) = (f32x4::splat(simd, 0.0), &self.times[rows.clone()]);
        knots.resize(
            times.len(),
            Knot { value: zero, slope_per_ns: zero, since_ns: 0.0, carried: 0.0 },
        );
        let cells = self.values[rows.start * self.channels..].chunks(self.channels);
        for ((knot, cells), time) in knots.iter_mut().zip(cells).zip(times) {
            let cells = &cells[..LANES];
            knot.value = f32x4::from_fn(simd, |lane| cells[lane.min(LANES - 1)]);
            knot.since_ns = (time - self.times[0]) as f64;
        }
        let (mut slope, mut carried) = (zero, 0.0);
        for row in 0..knots.len() {
            let Equation { before, after, lower, upper, left_weight, right_weight } =
                Equation::at(times, row);
            let scale = 1.0 / (2.0 - lower * carried);
            let (before, at, after) = (knots[before].value, knots[row].value, knots[after].value);
            let rises = (at - before) * left_weight + (after - at) * right_weight;
            (slope, carried) = (flushed((rises - slope * lower) * scale), upper * scale);
            (knots[row].slope_per_ns, knots[row].carried) = (slope, carried);
        }
        for knot in knots.iter_mut().rev().skip(1) {
            slope = flushed(knot.slope_per_ns - slope * knot.carried);
            knot.slope_per_ns = slope;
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
        let is_balanced = |a: f32, b: f32| (a <= MOST_STEP_RATIO * b) & (b <= MOST_STEP_RATIO * a);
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
fn flushed<S: Simd>(slope: f32x4<S>) -> f32x4<S> {
    slope.abs().simd_lt(1e-32).select(f32x4::splat(slope.simd, 0.0), slope)
}
