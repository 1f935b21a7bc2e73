//! A stream's rows in the order in which the device wrote them.

use std::io;

use crate::SpoolFile;
use crate::block::Block;
use crate::run::JITTER;

/// More rows than any sensor takes within [`JITTER`], at the usual rates of up to 2 kHz.
const ROWS_WITHIN_JITTER: usize = 1024;

/// Rows are numbered from 0. A file that is written newest first is read from its end.
pub(super) struct FileRows {
    pub(super) file: SpoolFile,
    pub(super) channels: usize,
    pub(super) is_newest_first: bool,
    /// How often the time goes back by more than [`JITTER`].
    pub(super) steps_back: usize,
    blocks: Vec<Block>,
}

impl FileRows {
    pub(super) fn new(file: &SpoolFile, blocks: Vec<Block>, channels: usize) -> io::Result<Self> {
        let mut rows =
            Self { file: file.clone(), channels, is_newest_first: false, steps_back: 0, blocks };
        let (mut rises, mut falls, mut previous) = (0_usize, 0_usize, None);
        rows.for_each_time(|_, time| {
            let before = previous.replace(time).unwrap_or(time);
            rises += usize::from(time > before);
            falls += usize::from(time < before);
        })?;
        // Rows in random order fall as often as they rise.
        rows.is_newest_first = falls > 3 * rises + 1;

        let (mut steps_back, mut latest) = (0, i64::MIN);
        rows.for_each_time(|_, time| {
            let is_step = latest.saturating_sub(time) > JITTER;
            steps_back += usize::from(is_step);
            latest = if is_step { time } else { latest.max(time) };
        })?;
        Ok(Self { steps_back, ..rows })
    }

    pub(super) fn for_each_time(&self, mut take: impl FnMut(usize, i64)) -> io::Result<()> {
        let mut row = 0;
        for block in self.blocks_in_order() {
            let mut times = block.times(&self.file)?;
            if self.is_newest_first {
                times.reverse();
            }
            for time in times {
                take(row, time);
                row += 1;
            }
        }
        Ok(())
    }

    pub(super) fn for_each(
        &self,
        mut take: impl FnMut(i64, &[f32]) -> io::Result<()>,
    ) -> io::Result<()> {
        for block in self.blocks_in_order() {
            let (times, mut values) = (block.times(&self.file)?, Vec::new());
            block.read_values(&self.file, 0..block.rows, &mut values)?;
            let mut rows = times.into_iter().zip(values.chunks_exact(self.channels));
            match self.is_newest_first {
                true => rows.rev().try_for_each(|(time, values)| take(time, values))?,
                false => rows.try_for_each(|(time, values)| take(time, values))?,
            }
        }
        Ok(())
    }

    /// Whether the time never goes back far, nor to a row that was already written.
    pub(super) fn only_jitter(&self) -> io::Result<bool> {
        if self.is_newest_first || self.steps_back > 0 {
            return Ok(false);
        }
        // The time, block and row of the last rows of the blocks before, and then of this block's.
        let mut recent: Vec<(i64, &Block, usize)> = Vec::new();
        let mut latest = i64::MIN;
        for block in &self.blocks {
            recent.drain(..recent.len().saturating_sub(ROWS_WITHIN_JITTER));
            let first = recent.len();
            let times = block.times(&self.file)?.into_iter().enumerate();
            recent.extend(times.map(|(row, time)| (time, block, row)));
            for at in first..recent.len() {
                let time = recent[at].0;
                let is_new_or_bunched = time > latest || at == 0 || time == recent[at - 1].0;
                latest = latest.max(time);
                if is_new_or_bunched {
                    continue;
                }
                let earlier = &recent[at.saturating_sub(ROWS_WITHIN_JITTER)..at];
                for same_time in earlier.iter().filter(|earlier| earlier.0 == time) {
                    if self.bits_of(same_time)? == self.bits_of(&recent[at])? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn bits_of(&self, &(_, block, row): &(i64, &Block, usize)) -> io::Result<Vec<u32>> {
        let mut values = Vec::new();
        block.read_values(&self.file, row..row + 1, &mut values)?;
        Ok(values.into_iter().map(f32::to_bits).collect())
    }

    fn blocks_in_order(&self) -> impl Iterator<Item = &Block> {
        let count = self.blocks.len();
        (0..count)
            .map(move |at| &self.blocks[if self.is_newest_first { count - 1 - at } else { at }])
    }
}
