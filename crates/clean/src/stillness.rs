//! When an accelerometer lies still, and in what pose. Non-wear and calibration both start here.

use std::ops::Range;

use crate::GRAVITY;

/// The window of van Hees et al. (2014). Windows start on whole multiples of it, so that they do
/// not depend on where the samples begin.
const WINDOW_NS: i64 = 10_000_000_000;

/// With fewer samples in a window, their spread says little. A dozing phone gives 50.
const FEWEST_ROWS: usize = 8;

/// Stillness is taken to go on through this long with no samples.
const LONGEST_PAUSE_NS: i64 = 60_000_000_000;

/// Four rows are summed side by side.
const LANES: usize = 12;

/// A window in which a three-axis accelerometer did not move.
#[derive(Debug, Clone, PartialEq)]
pub struct StillWindow {
    /// The times of its first and last sample.
    pub times: [i64; 2],
    /// The mean of each axis.
    pub mean: [f64; 3],
    /// Whether the window before it was still too, and not long ago.
    follows_stillness: bool,
}

/// What counts as lying unworn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NonWear {
    /// How long a sensor must lie still.
    pub min_still_s: f64,
    /// How far the mean of any axis may wander in that time, in m/s².
    pub max_range: f64,
}

impl StillWindow {
    /// The standard deviation in m/s² below which an axis is still: the 13 mg of GGIR.
    const MAX_DEVIATION: f64 = 0.013 * GRAVITY;

    /// The windows in which every axis is still and gravity is felt, without those that touch the
    /// rows `frozen`, which are in order.
    pub fn all_in(times: &[i64], values: &[[f32; 3]], frozen: &[Range<usize>]) -> Vec<Self> {
        let (mut windows, mut start) = (Vec::<Self>::new(), 0);
        let mut was_still = false;
        while let Some(&first) = times.get(start) {
            let next = first.saturating_add(WINDOW_NS - first.rem_euclid(WINDOW_NS));
            let end = start + rows_before(&times[start..], next).max(1);
            let later = frozen.get(frozen.partition_point(|rows| rows.end <= start));
            let is_frozen = later.is_some_and(|rows| rows.start < end);
            match moments(&values[start..end]) {
                _ if is_frozen => was_still = false,
                Some((mean, variance)) if is_still(mean, variance) => {
                    let is_recent =
                        |last: &Self| first.saturating_sub(last.times[1]) <= LONGEST_PAUSE_NS;
                    let follows_stillness = was_still && windows.last().is_some_and(is_recent);
                    windows.push(Self { times: [first, times[end - 1]], mean, follows_stillness });
                    was_still = true;
                }
                Some(_) => was_still = false,
                None => {}
            }
            start = end;
        }
        windows
    }
}

impl NonWear {
    /// The first and last time of each stretch in which the sensor kept one pose for long enough.
    pub fn find(&self, windows: &[StillWindow]) -> Vec<[i64; 2]> {
        let mut found: Vec<[i64; 2]> = Vec::new();
        for still in windows.chunk_by(|_, next| next.follows_stillness) {
            // Each window starts its own stretch, so the result does not depend on the first one.
            let mut joined_to = None;
            for (start, first) in still.iter().enumerate() {
                let lasts = |last: &StillWindow| {
                    last.times[1].saturating_sub(first.times[0]) as f64 / 1e9 >= self.min_still_s
                };
                let end = still.partition_point(|last| !lasts(last)).max(start);
                let Some(last) = still.get(end) else { break };
                if !self.keeps_pose(&still[start..=end]) {
                    continue;
                }
                match found.last_mut().filter(|_| joined_to.is_some_and(|to| start <= to)) {
                    Some(stretch) => stretch[1] = last.times[1],
                    None => found.push([first.times[0], last.times[1]]),
                }
                joined_to = Some(end + 1);
            }
        }
        found
    }

    fn keeps_pose(&self, windows: &[StillWindow]) -> bool {
        let (mut lowest, mut highest) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for window in windows {
            for axis in 0..3 {
                let mean = window.mean[axis];
                lowest[axis] = if mean < lowest[axis] { mean } else { lowest[axis] };
                highest[axis] = if mean > highest[axis] { mean } else { highest[axis] };
            }
        }
        (0..3).all(|axis| highest[axis] - lowest[axis] <= self.max_range)
    }
}

/// How many of `times` are before `limit`. It is few of many, so the search starts near.
fn rows_before(times: &[i64], limit: i64) -> usize {
    let mut reach = 1024;
    while times.get(reach).is_some_and(|&time| time < limit) {
        reach *= 2;
    }
    times[..reach.min(times.len())].partition_point(|&time| time < limit)
}

fn is_still(mean: [f64; 3], variance: [f64; 3]) -> bool {
    let size = mean.iter().map(|axis| axis * axis).sum::<f64>().sqrt();
    variance.iter().all(|&axis| axis < StillWindow::MAX_DEVIATION.powi(2))
        && crate::AT_REST.contains(&(size as f32))
}

/// The mean and variance of each axis, if each has enough values.
fn moments(rows: &[[f32; 3]]) -> Option<([f64; 3], [f64; 3])> {
    // Sums of differences from one sample stay small when it matters, so f32 is precise enough.
    let origin = *rows.iter().find(|row| row.iter().all(|value| value.is_finite()))?;
    let origins: [f32; LANES] = std::array::from_fn(|lane| origin[lane % 3]);
    let [mut counts, mut sums, mut squares] = [[0.0_f32; LANES]; 3];
    let mut add = |block: &[f32; LANES]| {
        for lane in 0..LANES {
            let difference = block[lane] - origins[lane];
            let is_there = difference.abs() < f32::INFINITY;
            let difference = if is_there { difference } else { 0.0 };
            counts[lane] += if is_there { 1.0 } else { 0.0 };
            sums[lane] += difference;
            squares[lane] += difference * difference;
        }
    };
    let (blocks, rest) = rows.as_flattened().as_chunks();
    blocks.iter().for_each(&mut add);
    add(&std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(f32::NAN)));

    let total = |lanes: [f32; LANES]| -> [f64; 3] {
        std::array::from_fn(|axis| lanes[axis..].iter().step_by(3).map(|&v| f64::from(v)).sum())
    };
    let [counts, sums, squares] = [counts, sums, squares].map(total);
    let shift: [f64; 3] = std::array::from_fn(|axis| sums[axis] / counts[axis]);
    counts.iter().all(|&count| count >= FEWEST_ROWS as f64).then(|| {
        let mean = std::array::from_fn(|axis| f64::from(origin[axis]) + shift[axis]);
        (mean, std::array::from_fn(|axis| squares[axis] / counts[axis] - shift[axis].powi(2)))
    })
}
