//! Tells a gap from a stream's ordinary steps, and a short gap from a long one.

use instep_model::Timing;
use instep_resample::next_step_outside;

/// A step this many periods long has lost a sample. Jitter of 3 ms at 100 Hz stays on the right side
/// of it, both with a sample lost and without.
const GAP_PERIODS: f64 = 5.0 / 3.0;

/// Allows for rounded times, so that a gap of exactly the limit is bridged.
pub(crate) const LIMIT_TOLERANCE_S: f64 = 1e-4;

/// The steps on each side of a suspected gap from which the period there is taken.
const NEARBY_STEPS: usize = 7;

/// A phone that saves power drops to 5 Hz. Where a faster stream is sparser still, it has gaps.
const LONGEST_PASSING_PERIOD_S: f64 = 0.25;

/// Samples further apart than this are occasional readings, not a signal to interpolate.
const LONGEST_PERIOD_S: f64 = 300.0;

/// A period above a second is believed only if this many steps agree with it, to within a quarter.
/// Otherwise a few stray samples would be joined across minutes.
const FEWEST_STEPS: usize = 4;

/// Rows are added no closer than this, so that a burst of nonsense times cannot exhaust memory.
const SHORTEST_ADDED_STEP_S: f64 = 2.5e-4;

/// A stream that is recorded in bursts would be filled at the rate within them. So short gaps get
/// at most about this many rows for each sample, which still draws their straight lines.
const MOST_ADDED_PER_SAMPLE: usize = 4;

/// How many steps are looked at to find the usual one.
const SURVEYED_STEPS: usize = 4096;

/// The gaps in a stream.
pub(crate) struct Gaps {
    /// The stream's usual step.
    pub(crate) period_s: f64,
    /// The short gaps, in order.
    pub(crate) holes: Vec<Hole>,
    /// The time of the first sample after each long gap.
    pub(crate) resumes_at: Vec<i64>,
}

/// A gap short enough to bridge.
pub(crate) struct Hole {
    /// The row that follows it.
    pub(crate) before_row: usize,
    /// How many rows are missing.
    pub(crate) rows: usize,
}

/// Finds the gaps between strictly rising `times`, in nanoseconds.
pub(crate) fn find(times: &[i64], timing: Timing, max_gap_s: f64) -> Gaps {
    let (short_step_s, period_s) = survey(times, timing);
    let mut gaps = Gaps { period_s, holes: Vec::new(), resumes_at: Vec::new() };
    let suspect_ns = (GAP_PERIODS * short_step_s * 1e9) as i64;
    let suspect_after = |row: usize| next_step_outside(times, row + 1, i64::MIN..=suspect_ns);
    for row in std::iter::successors(suspect_after(0), |&row| suspect_after(row)) {
        let step_s = step_s(times, row);
        let nearby_s = period_near_s(times, row).unwrap_or(period_s);
        let local_s = nearby_s.min(period_s.max(LONGEST_PASSING_PERIOD_S));
        if step_s <= GAP_PERIODS * local_s {
            continue;
        }
        if step_s - local_s > max_gap_s + LIMIT_TOLERANCE_S {
            gaps.resumes_at.push(times[row]);
        } else {
            let steps = (step_s / local_s.max(SHORTEST_ADDED_STEP_S)).round() as usize;
            gaps.holes.extend((steps > 1).then(|| Hole { before_row: row, rows: steps - 1 }));
        }
    }
    let most = MOST_ADDED_PER_SAMPLE * times.len();
    if gaps.holes.iter().map(|hole| hole.rows).sum::<usize>() > most {
        let each = most / gaps.holes.len();
        gaps.holes.iter_mut().for_each(|hole| hole.rows = hole.rows.min(each));
    }
    gaps
}

/// A step that is shorter than nine in ten, and the median step. A stated rate is the last resort.
fn survey(times: &[i64], timing: Timing) -> (f64, f64) {
    let count = times.len().saturating_sub(1);
    // Stretches of neighbours, since single steps at a fixed stride could fall in with a pattern.
    let stride = (count / SURVEYED_STEPS).max(1) * 16;
    let rows = (1..=count).step_by(stride).flat_map(|row| row..(row + 16).min(times.len()));
    let mut steps: Vec<f64> = rows.map(|row| step_s(times, row)).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let median_s = steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(1.0);
    let agreeing = steps.iter().filter(|&step| (step / median_s - 1.0).abs() < 0.25).count();
    let period_s = match timing {
        _ if agreeing >= FEWEST_STEPS => median_s.min(LONGEST_PERIOD_S),
        Timing::Counted { rate_hz } if rate_hz > 0.0 => 1.0 / rate_hz,
        _ => median_s.min(1.0),
    };
    (steps.get(steps.len() / 10).map_or(period_s, |step| step.min(period_s)), period_s)
}

/// The median step before the one that leads to `row`, or that after it, whichever is longer: where
/// the rate changes, a step of the slower side is no gap.
fn period_near_s(times: &[i64], row: usize) -> Option<f64> {
    let median_from = |first: usize| {
        let step = |at: usize| times[first + at].saturating_sub(times[first + at - 1]);
        let mut steps: [i64; NEARBY_STEPS] = std::array::from_fn(step);
        steps.sort_unstable();
        steps[NEARBY_STEPS / 2] as f64 / 1e9
    };
    let before = (row > NEARBY_STEPS).then(|| median_from(row - NEARBY_STEPS));
    let after = (row + NEARBY_STEPS < times.len()).then(|| median_from(row + 1));
    before.into_iter().chain(after).reduce(f64::max)
}

fn step_s(times: &[i64], to_row: usize) -> f64 {
    times[to_row].saturating_sub(times[to_row - 1]) as f64 / 1e9
}
