//! Some rows of one stream in a spool, to be read whole or a few at a time.

use std::io;
use std::ops::Range;

use instep_model::{DeviceTime, Samples};

use crate::SpoolFile;
use crate::block::Block;

/// Rows of one stream of one part, in the order read. No value is in memory until it is asked for.
#[derive(Debug)]
pub struct Selection<'a> {
    file: &'a SpoolFile,
    channels: usize,
    /// Each block, after the number of selected rows before it.
    blocks: Vec<(usize, Block)>,
    len: usize,
    ranges: Vec<Range<u64>>,
}

impl<'a> Selection<'a> {
    /// The rows of `blocks` whose time is in one of `wanted`.
    pub(crate) fn new(
        file: &'a SpoolFile,
        channels: usize,
        blocks: &[Block],
        wanted: &[Stretch],
    ) -> io::Result<Self> {
        let mut selection = Self { file, channels, blocks: Vec::new(), len: 0, ranges: Vec::new() };
        let holds = |first, last| wanted.iter().any(|s| s.first <= first && last <= s.last);
        let mut first_row = 0;
        for block in blocks {
            if holds(block.earliest, block.latest) {
                selection.push(first_row, *block);
            } else if wanted.iter().any(|s| s.first <= block.latest && block.earliest <= s.last) {
                let (times, mut end) = (block.times(file)?, 0);
                for alike in times.chunk_by(|&a, &b| holds(a, a) == holds(b, b)) {
                    let rows = end..end + alike.len();
                    end = rows.end;
                    if holds(alike[0], alike[0])
                        && let Some(slice) = block.slice(&times, rows.clone())
                    {
                        selection.push(first_row + rows.start as u64, slice);
                    }
                }
            }
            first_row += block.rows as u64;
        }
        Ok(selection)
    }

    fn push(&mut self, first_row: u64, block: Block) {
        let rows = first_row..first_row + block.rows as u64;
        match self.ranges.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.ranges.push(rows),
        }
        self.blocks.push((self.len, block));
        self.len += block.rows;
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Which rows of the part's stream they are. There are several ranges only where jitter or a
    /// repeated stretch straddles an end.
    pub fn ranges(&self) -> &[Range<u64>] {
        &self.ranges
    }

    /// All of the samples.
    pub fn read(&self) -> io::Result<Samples> {
        // Rows that are missing from short gaps are added later, and should not move the others.
        let room = self.len + self.len / 32;
        let mut times = Vec::with_capacity(room);
        let mut values = Vec::with_capacity(room * self.channels);
        self.read_times(0..self.len, &mut times)?;
        self.read_values(0..self.len, &mut values)?;
        let times = times.into_iter().map(DeviceTime::from_nanos).collect();
        Ok(Samples::from_parts(self.channels, times, values))
    }

    /// Appends the device's times of some of the selected `rows`, in nanoseconds.
    pub fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()> {
        self.pieces(rows).try_for_each(|(block, rows)| block.read_times(self.file, rows, times))
    }

    /// Appends the values of some of the selected `rows`.
    pub fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()> {
        self.pieces(rows).try_for_each(|(block, rows)| block.read_values(self.file, rows, values))
    }

    /// The blocks that hold `rows`, and which of their own rows those are.
    fn pieces(&self, rows: Range<usize>) -> impl Iterator<Item = (&Block, Range<usize>)> {
        let first = self.blocks.partition_point(|(start, block)| start + block.rows <= rows.start);
        let touched = self.blocks[first..].iter().take_while(move |(start, _)| *start < rows.end);
        touched.map(move |(start, block)| {
            (block, rows.start.saturating_sub(*start)..block.rows.min(rows.end - start))
        })
    }
}

/// Device times in nanoseconds with both ends included, so that the latest of all can be in one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub(crate) first: i64,
    pub(crate) last: i64,
}
