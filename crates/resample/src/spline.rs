//! A cubic spline through unevenly timed samples.

/// Where one step is this many times the next, the slope over the short one is mostly noise, and a
/// spline would swing far out over the long one. There the slope is taken over more samples.
const MOST_STEP_RATIO: f32 = 3.0;

/// Slopes are solved for this many steps at a time, which keeps the work in the cache.
const BLOCK_STEPS: usize = 2048;

/// A sample's pull on a slope at least halves with each row, so beyond this an f32 cannot show it.
const OVERLAP_ROWS: usize = 24;

/// `rows` rows, `step_ns` apart from the first of at least two `times` on.
pub(crate) fn at_even_steps(
    times: &[i64],
    values: &[f32],
    channels: usize,
    step_ns: f64,
    rows: usize,
) -> Vec<f32> {
    let mut output = vec![0.0; rows * channels];
    let last_step = times.len() - 2;
    let since_first = |row: usize| (times[row] - times[0]) as f64;
    let mut slopes = Slopes::default();
    let (mut before, mut block_start, mut block_end) = (0, 0, 0);
    for (row, cells) in output.chunks_exact_mut(channels).enumerate() {
        let time = row as f64 * step_ns;
        while before < last_step && since_first(before + 1) <= time {
            before += 1;
        }
        if before >= block_end {
            (block_start, block_end) = (before.saturating_sub(OVERLAP_ROWS), before + BLOCK_STEPS);
            let end = (block_end + OVERLAP_ROWS).min(times.len());
            slopes.solve(&times[block_start..end], &values[block_start * channels..end * channels]);
        }
        let width = (times[before + 1] - times[before]) as f32;
        let along = (time - since_first(before)) as f32 / width;
        let rise_weight = along * along * (3.0 - 2.0 * along);
        let bulge = width * along * (1.0 - along);
        let (from, to) = values[before * channels..][..2 * channels].split_at(channels);
        let at = (before - block_start) * channels;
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
    per_ns: Vec<f32>,
    /// For each row, the factor of the next row's slope that elimination leaves in its equation.
    carried: Vec<f32>,
}

impl Slopes {
    /// Solves the tridiagonal equations that make the curvature continuous, and 0 at both ends.
    fn solve(&mut self, times: &[i64], values: &[f32]) {
        let (last, channels) = (times.len() - 1, values.len() / times.len());
        self.per_ns.resize(values.len(), 0.0);
        self.carried.resize(times.len(), 0.0);
        for row in 0..=last {
            let Equation { before, after, lower, upper, left_weight, right_weight } =
                Equation::at(times, row);
            let scale = 1.0 / (2.0 - lower * self.carried[before]);
            self.carried[row] = upper * scale;
            for channel in 0..channels {
                let [before, at, after] = [before, row, after].map(|row| row * channels + channel);
                let rises = left_weight * (values[at] - values[before])
                    + right_weight * (values[after] - values[at]);
                let earlier = if row == 0 { 0.0 } else { self.per_ns[before] };
                self.per_ns[at] = flushed((rises - lower * earlier) * scale);
            }
        }
        for row in (0..last).rev() {
            for at in row * channels..(row + 1) * channels {
                self.per_ns[at] =
                    flushed(self.per_ns[at] - self.carried[row] * self.per_ns[at + channels]);
            }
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
    #[inline]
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
fn flushed(slope: f32) -> f32 {
    if slope.abs() < 1e-32 { 0.0 } else { slope }
}
