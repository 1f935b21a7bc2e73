//! A run is a stretch of one stream in which its clock does not step.

use std::io;
use std::ops::Range;

use instep_model::{DeviceTime, Span};
use serde::{Deserialize, Serialize};

use crate::SpoolFile;
use crate::block::Block;

pub(crate) const SECOND: i64 = 1_000_000_000;

/// Phones deliver batches a few hundred milliseconds out of order. Further back than this is a step.
/// A smaller fall is a step only if [`small_steps`](crate::small_steps) says so.
pub(crate) const JITTER: i64 = SECOND / 2;

/// No recording pauses for a year: a clock that leaps further was set, as from 1970 to today.
pub(crate) const LEAP: i64 = 365 * 86_400 * SECOND;

/// A longer pause does not count as data. The slowest streams have one sample a minute.
pub(crate) const PAUSE: i64 = 65 * SECOND;

/// Each part is solved on its own, and a real clock steps a few times a week at most.
pub(crate) const MOST_RUNS: usize = 100;

#[derive(Debug, Clone, Default)]
pub(crate) struct BlockRun {
    pub(crate) blocks: Vec<Block>,
    /// The stretches with no pause in them, in order.
    pub(crate) bursts: Vec<Burst>,
}

/// From a sample to one period after the last that follows it without a pause.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Burst {
    pub(crate) start: i64,
    pub(crate) end: i64,
}

impl BlockRun {
    pub(crate) fn rows(&self) -> usize {
        self.blocks.iter().map(|block| block.rows).sum()
    }

    /// From its earliest sample to just after its latest.
    pub(crate) fn span(&self) -> Span<i64> {
        let start = self.blocks.iter().map(|block| block.earliest).min().unwrap_or(0);
        let latest = self.blocks.iter().map(|block| block.latest).max().unwrap_or(0);
        Span::new(start, latest.saturating_add(1))
    }

    /// Takes away the first row at or after `cut`, and all that follow it.
    pub(crate) fn split_off(&mut self, file: &SpoolFile, cut: i64) -> io::Result<Self> {
        let Some(index) = self.blocks.iter().position(|block| block.latest >= cut) else {
            return Ok(Self::default());
        };
        let block = self.blocks[index];
        let times = block.times(file)?;
        let row = times.iter().take_while(|&&time| time < cut).count();
        let mut blocks = self.blocks.split_off(index);
        blocks.splice(..1, block.slice(&times, row..block.rows));
        self.blocks.extend(block.slice(&times, 0..row));
        let bursts = clipped(&self.bursts, cut..i64::MAX);
        self.bursts = clipped(&self.bursts, i64::MIN..cut);
        Ok(Self { blocks, bursts })
    }

    /// Takes away `row` and all that follow it. The time steps back there, from `last` to `first`.
    pub(crate) fn split_off_at_step(
        &mut self,
        file: &SpoolFile,
        mut row: usize,
        last: i64,
        first: i64,
    ) -> io::Result<Self> {
        let mut index = 0;
        while row >= self.blocks[index].rows {
            (row, index) = (row - self.blocks[index].rows, index + 1);
        }
        let block = self.blocks[index];
        let times = block.times(file)?;
        let mut blocks = self.blocks.split_off(index);
        blocks.splice(..1, block.slice(&times, row..block.rows));
        self.blocks.extend(block.slice(&times, 0..row));
        let bursts = clipped(&self.bursts, first..i64::MAX);
        self.bursts = clipped(&self.bursts, i64::MIN..last.saturating_add(1));
        Ok(Self { blocks, bursts })
    }
}

fn clipped(bursts: &[Burst], to: Range<i64>) -> Vec<Burst> {
    let clip =
        |burst: &Burst| Burst { start: burst.start.max(to.start), end: burst.end.min(to.end) };
    bursts.iter().map(clip).filter(|burst| burst.start < burst.end).collect()
}

pub(crate) fn device_span(span: Span<i64>) -> Span<DeviceTime> {
    Span::new(DeviceTime::from_nanos(span.start), DeviceTime::from_nanos(span.end))
}

/// The nanoseconds between two spans; 0 if they touch or overlap.
pub(crate) fn distance(a: Span<i64>, b: Span<i64>) -> i64 {
    a.start.max(b.start).saturating_sub(a.end.min(b.end)).max(0)
}
