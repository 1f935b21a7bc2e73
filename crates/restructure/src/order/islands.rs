//! Divides a sorted stream at its unusually long gaps, into islands.
//!
//! A clock that is set back far enough lands where nothing was recorded, and so stamps no time twice.
//! It then leaves one island for good, for one that it has not been on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::run::SECOND;

/// A step of the clock would end this near to other rows only by coincidence.
const SHORTEST_GAP: u64 = 2 * SECOND as u64;

/// Only the longest gaps are remembered.
const MOST_GAPS: usize = 4096;

/// With this many gaps, the stream has a usual gap, as an app that records in bursts has.
const FEWEST_GAPS_OF_A_PATTERN: usize = 3;

/// The time at which each island but the first starts.
pub(super) struct Islands(Vec<i64>);

impl Islands {
    pub(super) fn count(&self) -> usize {
        self.0.len() + 1
    }

    pub(super) fn at(&self, time: i64) -> usize {
        self.0.partition_point(|&start| start <= time)
    }
}

/// Takes the times of a stream in order.
pub(super) struct GapTally {
    previous: Option<i64>,
    /// How many intervals between rows have each bit length, in nanoseconds.
    intervals: [usize; 65],
    /// The length and the end of each gap.
    gaps: BinaryHeap<Reverse<(u64, i64)>>,
}

impl Default for GapTally {
    fn default() -> Self {
        Self { previous: None, intervals: [0; 65], gaps: BinaryHeap::new() }
    }
}

impl GapTally {
    pub(super) fn see(&mut self, time: i64) {
        let interval = time.abs_diff(self.previous.replace(time).unwrap_or(time));
        self.intervals[(u64::BITS - interval.leading_zeros()) as usize] +=
            usize::from(interval > 0);
        if interval > SHORTEST_GAP {
            self.gaps.push(Reverse((interval, time)));
            if self.gaps.len() > MOST_GAPS {
                self.gaps.pop();
            }
        }
    }

    pub(super) fn islands(self) -> Islands {
        let up_to = |bits: usize| self.intervals[..=bits].iter().sum::<usize>();
        let median_bits = (0..=64).find(|&bits| 2 * up_to(bits) >= up_to(64)).unwrap_or(0);
        let few_periods = 2_u64.saturating_pow(median_bits as u32 + 2);
        let mut gaps: Vec<_> = self.gaps.into_iter().map(|gap| gap.0).collect();
        gaps.retain(|gap| gap.0 > few_periods);
        gaps.sort_unstable();
        if gaps.len() >= FEWEST_GAPS_OF_A_PATTERN {
            let usual = gaps[(gaps.len() - 1) / 2].0;
            gaps.retain(|gap| gap.0 > usual.saturating_mul(2));
        }
        let mut starts: Vec<i64> = gaps.into_iter().map(|gap| gap.1).collect();
        starts.sort_unstable();
        Islands(starts)
    }
}
