//! Sorts a stream by time on disk: in chunks that fit in memory, which are merged as they are read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io;

use instep_model::DeviceTime;

use super::file_rows::FileRows;
use crate::SpoolFile;
use crate::block::{Block, RecentTimes};

/// What is sorted at once, and what all chunks together hold in memory while they are merged.
const CHUNK_BYTES: usize = 4 << 20;

/// Fewer would make the merge of a month's rows wait on the disk.
const FEWEST_ROWS_READ: usize = 256;

/// Rows of equal time keep the order in which they were written.
pub(super) struct SortedRows {
    file: SpoolFile,
    channels: usize,
    chunks: Vec<Chunk>,
}

struct Chunk {
    block: Block,
    first_row: usize,
    /// Where the file has each row's number, counted from `first_row`.
    numbers_at: u64,
}

/// The rows of a chunk that are in memory.
#[derive(Default)]
struct Cursor {
    read: usize,
    next: usize,
    times: Vec<i64>,
    numbers: Vec<u32>,
    values: Vec<f32>,
}

impl SortedRows {
    pub(super) fn of(rows: &FileRows) -> io::Result<Self> {
        let mut sorted =
            Self { file: rows.file.clone(), channels: rows.channels, chunks: Vec::new() };
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        rows.for_each(|time, row| {
            keys.push((time, keys.len() as u32));
            values.extend_from_slice(row);
            if keys.len() >= sorted.rows_in_memory() {
                sorted.write_chunk(&mut keys, &mut values)?;
            }
            Ok(())
        })?;
        if !keys.is_empty() {
            sorted.write_chunk(&mut keys, &mut values)?;
        }
        Ok(sorted)
    }

    /// Gives `take` each row's number, time and values.
    pub(super) fn for_each(
        &self,
        mut take: impl FnMut(usize, i64, &[f32]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut cursors: Vec<Cursor> = self.chunks.iter().map(|_| Cursor::default()).collect();
        let earliest = |(index, chunk): (usize, &Chunk)| Reverse((chunk.block.earliest, index));
        let mut queue: BinaryHeap<_> = self.chunks.iter().enumerate().map(earliest).collect();
        while let Some(mut first) = queue.peek_mut() {
            let Reverse((time, index)) = *first;
            let (chunk, cursor) = (&self.chunks[index], &mut cursors[index]);
            if cursor.read == 0 {
                self.read_more(chunk, cursor)?;
            }
            let values = &cursor.values[cursor.next * self.channels..][..self.channels];
            take(chunk.first_row + cursor.numbers[cursor.next] as usize, time, values)?;
            cursor.next += 1;
            if cursor.next == cursor.times.len() {
                self.read_more(chunk, cursor)?;
            }
            match cursor.times.get(cursor.next) {
                Some(&next) => *first = Reverse((next, index)),
                None => _ = PeekMut::pop(first),
            }
        }
        Ok(())
    }

    fn rows_in_memory(&self) -> usize {
        let row_bytes = size_of::<(i64, u32)>() + self.channels * size_of::<f32>();
        (CHUNK_BYTES / row_bytes).max(FEWEST_ROWS_READ)
    }

    fn write_chunk(&mut self, keys: &mut Vec<(i64, u32)>, values: &mut Vec<f32>) -> io::Result<()> {
        // The stable sort is the one that gains from long stretches that are in order.
        keys.sort_by_key(|&(time, _)| time);
        let (times, numbers): (Vec<_>, Vec<_>) =
            keys.drain(..).map(|(time, number)| (DeviceTime::from_nanos(time), number)).unzip();
        let row = |&number: &u32| &values[number as usize * self.channels..][..self.channels];
        let in_order: Vec<f32> = numbers.iter().flat_map(row).copied().collect();
        values.clear();
        self.chunks.push(Chunk {
            block: Block::write(&self.file, &mut RecentTimes::default(), &times, &in_order)?,
            first_row: self.chunks.last().map_or(0, |last| last.first_row + last.block.rows),
            numbers_at: self.file.append(&numbers)?,
        });
        Ok(())
    }

    fn read_more(&self, chunk: &Chunk, cursor: &mut Cursor) -> io::Result<()> {
        let share = (self.rows_in_memory() / self.chunks.len()).max(FEWEST_ROWS_READ);
        let rows = cursor.read..chunk.block.rows.min(cursor.read + share);
        *cursor = Cursor { read: rows.end, numbers: vec![0; rows.len()], ..Cursor::default() };
        let numbers_from = chunk.numbers_at + (rows.start * size_of::<u32>()) as u64;
        self.file.read(numbers_from, &mut cursor.numbers)?;
        chunk.block.read_times(&self.file, rows.clone(), &mut cursor.times)?;
        chunk.block.read_values(&self.file, rows, &mut cursor.values)
    }
}
