//! Finds the gaps in a stream's timestamps, any of which may be a step of its clock.

use serde::{Deserialize, Serialize};

use crate::tuning::{LEAST_SEAM_S, LEAST_SEAM_SIGMA_S, SAME_JUMP_S};
use crate::typed::DeviceSeconds;

/// The intervals on each side of a gap that show the usual one. A phone's rate keeps changing, so
/// they are few.
const NEIGHBOURS: usize = 16;

/// A place where one timestamp does not follow the last by the usual interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seam {
    /// The time of the last sample before it.
    pub before: DeviceSeconds,
    /// The time of the first sample after it.
    pub after: DeviceSeconds,
    /// The usual time between samples there.
    pub interval_s: f64,
    /// The standard deviation of that time, and so of [`Self::size_s`].
    pub sigma_s: f64,
}

impl Seam {
    /// How far the clock was set ahead, if no sample is missing.
    pub fn size_s(&self) -> f64 {
        self.after - self.before - self.interval_s
    }

    /// The pause from the `end` of one recording to the `start` of the next.
    pub fn between_recordings(end: DeviceSeconds, start: DeviceSeconds) -> Self {
        Self { before: end, after: start, interval_s: 0.0, sigma_s: SAME_JUMP_S.get() }
    }

    /// The seam from `before` to `after`, in nanoseconds, among these other intervals.
    fn among(before: i64, after: i64, intervals: impl Iterator<Item = i64> + Clone) -> Self {
        let intervals = intervals.map(|nanos| nanos as f64 / 1e9);
        let count = intervals.clone().count().max(1) as f64;
        let interval_s = intervals.clone().sum::<f64>() / count;
        let variance = intervals.map(|one| (one - interval_s).powi(2)).sum::<f64>() / count;
        let sigma_s = variance.sqrt().max(LEAST_SEAM_SIGMA_S.get());
        let [before, after] = [before, after].map(|nanos| DeviceSeconds::new(nanos as f64 / 1e9));
        Self { before, after, interval_s, sigma_s }
    }
}

/// What a trace keeps of its timestamps.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Seams {
    /// The gaps, in order.
    pub(crate) gaps: Vec<Seam>,
    /// If it was joined from several recordings, the pauses between them.
    pub(crate) pauses: Vec<Seam>,
    /// The last sample and the interval there, as a seam that leads back to the first sample.
    pub(crate) ends: Option<Seam>,
}

impl Seams {
    /// Adds those of a `later` recording.
    pub(crate) fn append(&mut self, later: &Self) {
        self.gaps.extend(&later.gaps);
        if let (Some(own), Some(next)) = (self.ends, later.ends) {
            self.pauses.push(Seam::between_recordings(own.before, next.after.max(own.before)));
            self.ends = Some(Seam { after: own.after, ..next });
        }
    }
}

/// Takes a stream's times in order, and keeps only the last few.
#[derive(Debug, Default)]
pub(crate) struct SeamFinder {
    gaps: Vec<Seam>,
    first: Option<i64>,
    /// The times still to be looked at, after [`NEIGHBOURS`] intervals that have been.
    recent: Vec<i64>,
}

impl SeamFinder {
    /// Takes the next times, in nanoseconds.
    pub(crate) fn push(&mut self, times: &[i64]) {
        const SPAN: usize = 2 * NEIGHBOURS + 2;
        self.first = self.first.or(times.first().copied());
        self.recent.extend_from_slice(times);
        let least = (LEAST_SEAM_S.get() * 1e9) as i64;
        for around in self.recent.windows(SPAN) {
            let (before, after) = (around[NEIGHBOURS], around[NEIGHBOURS + 1]);
            let longest_usual = after.saturating_sub(before).saturating_sub(least);
            let others =
                intervals(&around[..=NEIGHBOURS]).chain(intervals(&around[NEIGHBOURS + 1..]));
            if longest_usual > 0 && others.clone().all(|other| other < longest_usual) {
                self.gaps.push(Seam::among(before, after, others));
            }
        }
        self.recent.drain(..self.recent.len().saturating_sub(SPAN - 1));
    }

    pub(crate) fn finish(self) -> Seams {
        let ends = self.recent.last().zip(self.first);
        let ends = ends.map(|(&last, first)| Seam::among(last, first, intervals(&self.recent)));
        Seams { gaps: self.gaps, pauses: Vec::new(), ends }
    }
}

fn intervals(times: &[i64]) -> impl Iterator<Item = i64> + Clone {
    times.windows(2).map(|pair| pair[1].saturating_sub(pair[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLISECOND: i64 = 1_000_000;

    fn gaps(intervals_ms: impl Iterator<Item = i64>, block_rows: usize) -> Vec<Seam> {
        let mut now = 0;
        let times: Vec<i64> = intervals_ms
            .map(|interval| {
                now += interval * MILLISECOND;
                now
            })
            .collect();
        let mut finder = SeamFinder::default();
        times.chunks(block_rows).for_each(|block| finder.push(block));
        finder.finish().gaps
    }

    #[test]
    fn a_gap_is_found_once_with_its_size_in_blocks_of_any_size() {
        for (row, block_rows) in (20..180).zip([1, 7, 33, 34, 100, 4096].into_iter().cycle()) {
            let interval = |at: i64| 9 + 2 * (at % 2) + if at == row { 100 } else { 0 };
            let found = gaps((0..200).map(interval), block_rows);
            assert!(found.len() == 1 && (found[0].size_s() - 0.1).abs() < 0.002, "{found:?}");
        }
    }

    #[test]
    fn a_rate_that_changes_or_alternates_has_no_seam() {
        let slowing = (0..400).map(|row| if (100..300).contains(&row) { 200 } else { 10 });
        assert_eq!(gaps(slowing, 50), []);
        assert_eq!(gaps((0..400).map(|row| [0, 20, 180][row % 3]), 50), []);
    }
}
