//! Reading a table on all threads, in file order.

use std::io::Read;

use instep_model::{DeviceTime, Finding, Samples, StreamInfo};

use super::blocks::{Block, Blocks, too_long};
use super::problems::Problems;
use super::relay;
use super::row_ends::without_stray_ends;
use super::rows::{Parsed, Rows, parse_row_by_row};
use super::short_rows::{Fill, HeldRows};
use super::table::TextTable;
use crate::limits;
use crate::read::{Failure, Reading};

/// Large enough that a sink gets thousands of rows at a time, and small enough to stay in cache.
const BLOCK_BYTES: usize = 1 << 20;
/// The lines that a [`super::Head`] can hold, and as many again.
const GLIMPSE_BYTES: usize = 32 << 10;
impl TextTable {
    /// Reads a table with a time column as `streams`, which match its own one for one.
    pub(crate) fn read_streams(
        &self,
        content: &mut dyn Read,
        reading: &mut Reading,
        streams: &[StreamInfo],
    ) -> Result<(), Failure> {
        self.read(content, reading, |reading, rows| rows.emit(reading, streams))
    }

    /// Gives the rows to `deliver` in file order, on this thread, and reports what was wrong with
    /// them.
    pub(crate) fn read(
        &self,
        content: &mut dyn Read,
        reading: &mut Reading,
        mut deliver: impl FnMut(&mut Reading, Rows) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if reading.is_glimpse() {
            let blocks = Blocks::new(content, self.header_lines, GLIMPSE_BYTES)?;
            return deliver(
                reading,
                self.checked_cursor(blocks)?.next_rows()?.ok_or(Failure::Sink)?,
            );
        }
        let mut cursor = self.cursor(content)?;
        let result = cursor.for_each(|rows| deliver(reading, rows));
        cursor.finish(result, reading)
    }

    /// Opens the table, for a reader that needs to take its rows at its own pace.
    pub(crate) fn cursor<'a>(&'a self, content: &'a mut dyn Read) -> Result<Cursor<'a>, Failure> {
        self.checked_cursor(Blocks::new(content, self.header_lines, BLOCK_BYTES)?)
    }

    fn checked_cursor<'a>(&'a self, blocks: Blocks<'a>) -> Result<Cursor<'a>, Failure> {
        limits::check_columns(self.width)?;
        Ok(self.cursor_over(blocks))
    }

    fn cursor_over<'a>(&'a self, blocks: Blocks<'a>) -> Cursor<'a> {
        Cursor {
            table: self,
            blocks,
            lines: self.header_lines,
            blanks: 0,
            problems: Problems::default(),
            held: HeldRows::default(),
            has_samples: false,
        }
    }
}

impl Rows {
    pub(crate) fn emit(self, reading: &mut Reading, streams: &[StreamInfo]) -> Result<(), Failure> {
        streams.iter().zip(self.streams).try_for_each(|(stream, (times, values))| {
            reading.emit(stream, Samples::from_parts(stream.channels.len(), times, values))
        })
    }
}

/// A table that is being read.
pub(crate) struct Cursor<'a> {
    table: &'a TextTable,
    blocks: Blocks<'a>,
    /// The lines before the next block.
    lines: u64,
    /// How many of those, at their end, are blank.
    blanks: u64,
    problems: Problems,
    held: HeldRows,
    has_samples: bool,
}

/// A parsed block, with what its rows show and the bytes that they took.
struct Judged {
    parsed: Parsed,
    fill: Fill,
    bytes: usize,
}

impl Cursor<'_> {
    /// The next rows, parsed on this thread.
    pub(crate) fn next_rows(&mut self) -> Result<Option<Rows>, Failure> {
        let mut next = None;
        while next.is_none()
            && let Some(block) = self.blocks.next()
        {
            let judged = judge(self.table, &block);
            self.blocks.recycle(block);
            self.account(judged, &mut |rows| {
                next = Some(rows);
                Ok(())
            })?;
        }
        self.refuse_short_rows()?;
        next.map_or_else(|| self.last_rows(), |rows| Ok(Some(rows)))
    }

    /// This thread reads the blocks and delivers their rows, and all threads parse them.
    fn for_each(
        &mut self,
        mut deliver: impl FnMut(Rows) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let table = self.table;
        relay::in_order(
            self,
            |cursor| cursor.blocks.next(),
            |block| (judge(table, &block), block),
            |cursor, (judged, block)| {
                cursor.blocks.recycle(block);
                cursor.account(judged, &mut deliver)
            },
        )?;
        self.last_rows()?.map_or(Ok(()), deliver)
    }

    /// The rows that are still held at the end of the file, because none of them has a value.
    fn last_rows(&mut self) -> Result<Option<Rows>, Failure> {
        self.held.release().map(|rows| self.checked(rows)).transpose()
    }

    fn checked(&mut self, rows: Rows) -> Result<Rows, Failure> {
        refuse_rounded_times(self.table, &rows)?;
        self.has_samples |= rows.streams.iter().any(|(_, values)| !values.is_empty());
        Ok(rows)
    }

    fn account(
        &mut self,
        Judged { parsed, fill, bytes }: Judged,
        deliver: &mut impl FnMut(Rows) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if parsed.last_blanks < parsed.lines {
            if self.table.time.is_none() {
                self.problems.add_blanks(self.blanks, self.lines + 1 - self.blanks);
            }
            self.blanks = 0;
        }
        self.blanks += parsed.last_blanks;
        self.problems.append(&parsed.problems, self.lines);
        let trusted = self.held.pass(parsed.rows, fill, self.lines, bytes);
        self.lines += parsed.lines;
        if let Some(rows) = trusted {
            deliver(self.checked(rows)?)?;
        } else if self.held.is_full() {
            self.refuse_short_rows()?;
        }
        if parsed.too_long { Err(too_long(self.lines).into()) } else { Ok(()) }
    }

    fn refuse_short_rows(&self) -> Result<(), Failure> {
        self.held.refusal(self.table, &self.blocks.header).map_or(Ok(()), |error| Err(error.into()))
    }

    /// Reports the faults that were met. Fails as `result` did, or if the file gave out early.
    pub(crate) fn finish(
        self,
        result: Result<(), Failure>,
        reading: &mut Reading,
    ) -> Result<(), Failure> {
        self.refuse_short_rows()?;
        self.problems.findings().for_each(|finding| reading.report(finding));
        result?;
        self.blocks.error.map_or(Ok(()), Err)?;
        if self.has_samples || self.table.streams.is_empty() {
            return Ok(());
        }
        let finding = match self.problems.findings().next() {
            Some(_) => Finding::error("no_samples", "None of its rows could be read.")
                .with_fix("Use the original file."),
            None => Finding::warning("no_samples", "The file holds no samples."),
        };
        Err(finding.into())
    }
}

/// A spreadsheet saves a Unix time as `1.67907E+18`, which would put hours of samples on one
/// moment.
fn refuse_rounded_times(table: &TextTable, rows: &Rows) -> Result<(), Failure> {
    const HUNDRED_SECONDS_NS: i64 = 100_000_000_000;
    let is_unix = table.time.is_some_and(|time| time.origin == DeviceTime::default())
        && !table.rule.as_ref().is_some_and(|rule| rule.reads_time());
    let rounded = |times: &[DeviceTime]| {
        times.len() >= 3 && times.iter().all(|time| time.nanos() % HUNDRED_SECONDS_NS == 0)
    };
    if is_unix && rows.streams.iter().any(|(times, _)| rounded(times)) {
        let message =
            "Its times are rounded to minutes or hours, as a spreadsheet does when it saves.";
        return Err(Finding::error("rounded_times", message)
            .with_fix("Use the original file.")
            .into());
    }
    Ok(())
}

fn judge(table: &TextTable, block: &Block) -> Judged {
    let dialect = table.dialect;
    let tidied = dialect.has_stray_ends.then(|| without_stray_ends(block, dialect.delimiter));
    let block = tidied.as_ref().unwrap_or(block);
    Judged { parsed: parse(table, block), fill: Fill::of(table, block), bytes: block.length }
}

fn parse(table: &TextTable, block: &Block) -> Parsed {
    #[cfg(target_arch = "x86_64")]
    if let Some(parsed) =
        super::plain::parse(table, block, table.needed_cells(super::table::StreamBits::ALL))
    {
        return parsed;
    }
    parse_row_by_row(table, block)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::text::{Columns, Dialect, TimeColumn, TimeUnit};

    /// Times, values (as bits, for the sake of NaN) and findings.
    fn read(
        text: &str,
        timed: bool,
        block_bytes: usize,
    ) -> (Vec<DeviceTime>, Vec<u32>, Vec<Finding>) {
        let mut table =
            TextTable::counted(Dialect::of_rows(b',', &[]), 1, Columns::new([1, 0], 1.0));
        let origin = DeviceTime::from_nanos(1);
        table.time = timed.then_some(TimeColumn { column: 0, unit: TimeUnit::Seconds, origin });
        let mut content = text.as_bytes();
        let mut cursor = table.cursor_over(Blocks::new(&mut content, 1, block_bytes).unwrap());
        let (mut times, mut values) = (Vec::new(), Vec::new());
        let collect = |rows: Rows| {
            times.extend_from_slice(&rows.streams[0].0);
            values.extend(rows.streams[0].1.iter().map(|value| value.to_bits()));
            Ok(())
        };
        cursor.for_each(collect).unwrap();
        (times, values, cursor.problems.findings().collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn results_do_not_depend_on_block_size(
            text in "([0-9]{1,3}|[-.x\",,]|\r\n|\n|\r|−){0,60}",
            timed: bool,
            block_bytes in 1..40_usize,
        ) {
            prop_assert_eq!(read(&text, timed, block_bytes), read(&text, timed, 1000));
        }
    }
}
