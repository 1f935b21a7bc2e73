//! Follows the stride time from frame to frame.
//!
//! The hard part is the octave: a movement that repeats after one stride also does so after two, and
//! on the trunk it nearly does after half of one.

use std::array;
use std::ops::Range;
use std::sync::LazyLock;

use super::frames::{Frames, LAG_S, LONGEST_LAG};
use crate::numbers::{ramp, stretches};

/// 0.6 s, which is 200 steps a minute.
const SHORTEST_LAG: usize = 15;
const LAGS: usize = LONGEST_LAG + 1 - SHORTEST_LAG;

/// Slow movement below this, in m/s² RMS, is not walking. The trunk of the most shuffling patient
/// in Daphnet has 0.5.
pub(super) const LEAST_MOVEMENT: f32 = 0.3;

/// A stride that is half or twice as long as this loses 0.3 of its likeness.
const USUAL_STRIDE_S: f32 = 1.15;
const UNUSUAL_COST: f32 = 0.6;

/// The likeness that is lost for each unit by which the logarithm of the stride time changes.
const CHANGE_COST: f32 = 2.0;

/// The logarithm of each stride time over the usual one.
static LOGS: LazyLock<[f32; LAGS]> = LazyLock::new(|| {
    array::from_fn(|index| ((SHORTEST_LAG + index) as f32 * LAG_S / USUAL_STRIDE_S).ln())
});

/// The most likely stride time of each frame, as a lag.
pub(super) fn stride_lags(frames: &Frames) -> Vec<usize> {
    let mut lags = vec![(USUAL_STRIDE_S / LAG_S) as usize; frames.sizes.len()];
    for moving in stretches(0..lags.len(), |at| frames.sizes[at].slow > LEAST_MOVEMENT) {
        best_path(frames, moving.clone(), &mut lags[moving]);
    }
    lags
}

/// Viterbi's method. The cost of a change is a distance, so a sweep each way finds the best origins.
fn best_path(frames: &Frames, moving: Range<usize>, lags: &mut [usize]) {
    let logs = &*LOGS;
    let (mut totals, mut origins) = ([0.0_f32; LAGS], Vec::with_capacity(moving.len()));
    for frame in moving {
        let mut origin: [u8; LAGS] = array::from_fn(|index| index as u8);
        let mut relax = |from: usize, to: usize| {
            let total = totals[from] - CHANGE_COST * (logs[from] - logs[to]).abs();
            if total > totals[to] {
                (totals[to], origin[to]) = (total, origin[from]);
            }
        };
        (1..LAGS).for_each(|index| relax(index - 1, index));
        (1..LAGS).rev().for_each(|index| relax(index, index - 1));
        // Only differences matter, and an f32 would lose them over hours.
        let (level, merits) = (totals[0], merits(frames, frame));
        totals = array::from_fn(|index| totals[index] - level + merits[index]);
        origins.push(origin);
    }
    let mut index = (0..LAGS).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
    for (lag, origin) in lags.iter_mut().zip(&origins).rev() {
        *lag = SHORTEST_LAG + index;
        index = origin[index].into();
    }
}

/// How well each lag would do as the stride time.
fn merits(frames: &Frames, frame: usize) -> [f32; LAGS] {
    let (sizes, logs) = (&frames.sizes[frame], &*LOGS);
    // A smooth up and down is that of the whole body, which a leg never shows.
    let bounce =
        ramp(sizes.vertical_share, [0.65, 0.8]) * (1.0 - ramp(sizes.burst_share, [0.2, 0.35]));
    array::from_fn(|index| {
        let lag = SHORTEST_LAG + index;
        let (whole, half) = (frames.whole.at(lag, frame), frames.whole.at_half(lag, frame));
        // A body bounces twice in a stride, so a lag that holds one bounce is a step.
        let is_step = (-frames.pulse.at_half(lag, frame)).max(0.0);
        // Left and right differ, so a lag whose half repeats as well is two strides.
        let may_halve = lag >= 2 * SHORTEST_LAG && half > 0.3;
        let is_double = if may_halve { (half - whole + 0.1).clamp(0.0, 0.2) } else { 0.0 };
        let doubt = 0.5 * bounce * is_step + 1.5 * (1.0 - bounce) * is_double;
        whole - doubt - UNUSUAL_COST * logs[index].powi(2)
    })
}
