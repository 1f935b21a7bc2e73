//! The stretches of time that rows have filled, with no room left for a late row.

use std::collections::{BTreeMap, VecDeque};

/// About 10 MB of them. Past this the earliest are forgotten, since a clock seldom steps that far.
const MOST_STRETCHES: usize = 1 << 18;

/// The rows of the current run do not count until it ends, so that it is not compared with itself.
#[derive(Default)]
pub(super) struct Coverage {
    /// By their starts. None overlaps another.
    earlier: BTreeMap<i64, Filled>,
    current: VecDeque<Filled>,
}

#[derive(Debug, Clone, Copy)]
struct Filled {
    start: i64,
    end: i64,
    /// No interval between its rows is longer.
    longest_interval: i64,
}

impl Coverage {
    /// Adds the time between two neighbouring rows of the current run, in a place where an interval
    /// of `usual` length is common.
    pub(super) fn fill(&mut self, start: i64, end: i64, usual: i64) {
        let longest_interval = end.saturating_sub(start);
        // Stretches at very different rates stay apart, so that each has its own longest interval.
        let is_alike = |last: &&mut Filled| {
            last.end == start
                && (last.longest_interval / 8..=last.longest_interval.saturating_mul(8))
                    .contains(&usual)
        };
        if let Some(last) = self.current.back_mut().filter(is_alike) {
            (last.end, last.longest_interval) = (end, last.longest_interval.max(longest_interval));
            return;
        }
        if self.current.len() == MOST_STRETCHES {
            self.current.pop_front();
        }
        self.current.push_back(Filled { start, end, longest_interval });
    }

    /// If earlier runs have filled the time on both sides of `time`, their longest interval there.
    pub(super) fn around(&self, time: i64) -> Option<i64> {
        let (_, before) = self.earlier.range(..time).next_back()?;
        (time < before.end).then_some(before.longest_interval)
    }

    pub(super) fn end_run(&mut self) {
        for mut new in self.current.drain(..) {
            while let Some((_, &old)) = self.earlier.range(..new.end).next_back()
                && old.end > new.start
            {
                self.earlier.remove(&old.start);
                new = Filled {
                    start: new.start.min(old.start),
                    end: new.end.max(old.end),
                    longest_interval: new.longest_interval.max(old.longest_interval),
                };
            }
            self.earlier.insert(new.start, new);
            if self.earlier.len() > MOST_STRETCHES {
                self.earlier.pop_first();
            }
        }
    }

    /// After a step of the clock, earlier runs are on another time scale.
    pub(super) fn forget_earlier_runs(&mut self) {
        self.earlier.clear();
    }
}
