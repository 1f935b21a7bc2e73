//! Finds where a sensor keeps repeating one sample, and tells that from a sensor at rest.
//!
//! A sensor whose steps are finer than its noise never repeats itself for long. A coarse one does
//! whenever it lies still, so there a repeat is a fault only if rest cannot give that value.

use std::ops::Range;

/// A slow stream repeats itself for seconds by chance: real skin conductance does for 9 samples.
const FEWEST_ROWS: usize = 100;

/// The steps on each side of a repeat from which the sensor's resolution is taken.
const ROWS_AROUND: usize = 2000;

/// What counts as frozen in one kind of stream.
#[derive(Debug, Clone, PartialEq)]
pub struct Frozen {
    /// How long every channel must keep its value.
    pub min_duration_s: f64,
    /// A sensor with steps smaller than this always shows noise.
    pub fine_step: f32,
    /// The sizes, over all channels, that a sensor at rest can read. If they start at 0, exact
    /// zeros are never frozen, because devices put them out on purpose when there is no signal.
    pub at_rest: Range<f32>,
}

impl Frozen {
    /// The rows of one unbroken run that are frozen, without the first of each stretch, which is
    /// the last true sample. Rows with no values do not end a stretch.
    pub fn find(&self, times: &[i64], values: &[f32], channels: usize) -> Vec<Range<usize>> {
        let row = |row: usize| &values[row * channels..][..channels];
        let is_complete = |at: &usize| row(*at).iter().all(|value| value.is_finite());
        let mut found = Vec::new();
        // Every stretch that is long enough holds one of these rows, so the others need no look.
        let (mut probe, mut searched_to) = (0, 0);
        while let Some(at) = (probe..times.len()).find(is_complete) {
            let is_same = |other: &usize| row(*other) == row(at);
            let earlier = (searched_to..at).rev().filter(is_complete).take_while(is_same);
            let later = (at..times.len()).filter(is_complete).take_while(is_same);
            let (first, last) = (earlier.last().unwrap_or(at), later.last().unwrap_or(at));
            let duration_s = times[last].saturating_sub(times[first]) as f64 / 1e9;
            if last - first >= FEWEST_ROWS
                && duration_s >= self.min_duration_s
                && self.is_fault(values, channels, first..last + 1)
            {
                found.push(first + 1..last + 1);
            }
            (probe, searched_to) = ((last + 1).max(at + FEWEST_ROWS), last + 1);
        }
        found
    }

    fn is_fault(&self, values: &[f32], channels: usize, rows: Range<usize>) -> bool {
        let held = &values[rows.start * channels..][..channels];
        let size = held.iter().map(|value| value * value).sum::<f32>().sqrt();
        if !self.at_rest.contains(&size) {
            return true;
        }
        let before = &values[..rows.start * channels];
        let before = &before[before.len().saturating_sub(ROWS_AROUND * channels)..];
        let after = &values[rows.end * channels..];
        let after = &after[..after.len().min(ROWS_AROUND * channels)];
        let has_fine_step = |around: &[f32]| {
            let mut steps =
                around.iter().zip(around.iter().skip(channels)).map(|(a, b)| (b - a).abs());
            steps.any(|step| 0.0 < step && step < self.fine_step)
        };
        size > 0.0 && (has_fine_step(before) || has_fine_step(after))
    }
}
