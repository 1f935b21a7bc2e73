//! Where a table ends, which tells two units that recorded at once from one that wrote two files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use super::part::Part;
use super::rows::RowReader;
use super::stream_timer::stretched;
use super::table::Storage;
use super::timing::{Base, Cells};
use crate::container::Member;
use crate::text::Rows;
use crate::written::{DAY_NS, SECOND_NS};

/// Holds dozens of rows even of an insole's table.
const TAIL_BYTES: usize = 32 << 10;

/// Enough rows that two units never have them alike.
const LAST_ROWS: usize = 16;

/// A start that is rounded to seconds can put a file this far into the one before.
const SLACK_NS: i64 = 2 * SECOND_NS;

#[derive(Default)]
pub(super) struct Extent {
    /// From the first row to the latest.
    length_ns: i64,
    /// The last times and values of the table's first stream.
    last_rows: Vec<(i64, Vec<f32>)>,
    counted_rows: usize,
}

impl Extent {
    /// Nothing if no row can be read.
    pub(super) fn of(part: &Part) -> Option<Self> {
        let (reader, mut extent) = (reader_of(part), Self::default());
        let (member, storage) = part.table();
        // Parsing all of every file would double the time that a week takes to read.
        if let &Storage::Text { dialect, width, .. } = storage
            && !matches!(part.times.cells, Cells::Absent { .. })
            && let Ok(tail) = tail_of(member)
            && tail.len() == TAIL_BYTES
        {
            // Its first line is only part of one.
            let storage = Storage::Text { dialect, header_lines: 1, width };
            reader.scan_text(&storage, &mut tail.as_slice(), |rows| extent.add(part, &rows));
        }
        if extent.length_ns <= 0 {
            extent = Self::default();
            reader.scan(part.table(), |rows| extent.add(part, &rows)).ok()?;
        }
        (extent.length_ns > 0).then_some(extent)
    }

    /// Whether `own`, the table of this extent, and `later` have other samples for the same time.
    pub(super) fn is_at_once_with<'a>(
        &self,
        own: &Part,
        later: &Part,
        later_extent: impl FnOnce() -> Option<&'a Self>,
    ) -> bool {
        let apart_ns = later.times.rough_start_ns().saturating_sub(own.times.rough_start_ns());
        let overlap_ns = self.length_ns.saturating_sub(apart_ns);
        // Until day and month are told apart, only times on one date can be compared.
        let is_open = matches!(own.times.cells, Cells::Written { is_order_open: true, .. });
        if overlap_ns <= 0 || (is_open && apart_ns >= DAY_NS) {
            return false;
        }
        let Some(theirs) = later_extent() else { return false };
        let shorter_ns = self.length_ns.min(theirs.length_ns);
        // Two downloads from one unit may overlap too, but then have the same rows.
        let is_repeat = || match overlap_ns <= theirs.length_ns {
            true => self.ends_within(later),
            false => theirs.ends_within(own),
        };
        overlap_ns > SLACK_NS.min(shorter_ns / 2) && !is_repeat()
    }

    /// Whether the last rows are also in `other`, at the same times.
    fn ends_within(&self, other: &Part) -> bool {
        let varies = self.last_rows.windows(2).any(|pair| pair[0].1 != pair[1].1);
        let Some((end_ns, _)) = self.last_rows.last().filter(|_| varies) else { return false };
        if matches!(other.times.base, Base::Start(..)) {
            return false;
        }
        let mut matched = 0;
        _ = reader_of(other).scan(other.table(), |rows| {
            rows_of(&rows).all(|(time_ns, row)| {
                let is_next = |own: &(i64, Vec<f32>)| own.0 == time_ns && is_same(&own.1, row);
                matched += usize::from(self.last_rows.get(matched).is_some_and(is_next));
                time_ns <= *end_ns
            })
        });
        matched == self.last_rows.len()
    }

    /// Always wants more rows.
    fn add(&mut self, part: &Part, rows: &Rows) -> bool {
        let latest = rows.streams.iter().filter_map(|(times, _)| times.last()).max();
        let since_first_ns = latest.map(|time| time.nanos().saturating_sub(part.times.first));
        let length_ns = match part.times.cells {
            Cells::Absent { rate_hz } => {
                let channels = part.layout.signals[0].info.channels.len();
                self.counted_rows += rows.streams[0].1.len() / channels;
                Some((self.counted_rows as f64 / rate_hz * 1e9) as i64)
            }
            Cells::Counts { rate_hz } => since_first_ns.map(|ns| stretched(ns, 1e3 / rate_hz)),
            _ => since_first_ns,
        };
        self.length_ns = length_ns.unwrap_or(self.length_ns);
        let older = rows.streams[0].0.len().saturating_sub(LAST_ROWS);
        self.last_rows.extend(rows_of(rows).skip(older).map(|(time, row)| (time, row.to_vec())));
        self.last_rows.drain(..self.last_rows.len().saturating_sub(LAST_ROWS));
        true
    }
}

/// The time of the last row, if the end of the table can be had without reading all of it.
pub(super) fn last_time_in_tail(part: &Part, cells: &Cells) -> Option<i64> {
    let (member, &Storage::Text { dialect, width, .. }) = part.table() else { return None };
    let tail = is_seekable(member).then(|| tail_of(member))?.ok()?;
    let (storage, mut last) = (Storage::Text { dialect, header_lines: 1, width }, None);
    let reader = RowReader::new(part.layout.clone(), cells.clone(), 0);
    reader.scan_text(&storage, &mut tail.as_slice(), |rows| {
        last = rows.streams[0].0.last().map(|time| time.nanos()).or(last);
        true
    });
    last
}

fn is_seekable(member: &Member) -> bool {
    member.is_on_disk() && !member.name().to_lowercase().ends_with(".gz")
}

fn reader_of(part: &Part) -> Arc<RowReader> {
    RowReader::new(part.layout.clone(), part.times.cells.clone(), 0)
}

/// The timed rows of the first stream.
fn rows_of(rows: &Rows) -> impl Iterator<Item = (i64, &[f32])> {
    let (times, values) = &rows.streams[0];
    let channels = (values.len() / times.len().max(1)).max(1);
    times.iter().map(|time| time.nanos()).zip(values.chunks(channels))
}

fn is_same(a: &[f32], b: &[f32]) -> bool {
    a.iter().map(|value| value.to_bits()).eq(b.iter().map(|value| value.to_bits()))
}

/// The last [`TAIL_BYTES`] of its content, or all if it has fewer.
fn tail_of(member: &Member) -> io::Result<Vec<u8>> {
    let mut tail = Vec::new();
    if is_seekable(member) {
        let mut file = File::open(&member.file)?;
        file.seek(SeekFrom::Start(member.bytes.saturating_sub(TAIL_BYTES as u64)))?;
        file.take(TAIL_BYTES as u64).read_to_end(&mut tail)?;
        return Ok(tail);
    }
    member.with_content(|content| {
        while (&mut *content).take(8 * TAIL_BYTES as u64).read_to_end(&mut tail)? > 0 {
            tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
        }
        Ok(tail)
    })
}
