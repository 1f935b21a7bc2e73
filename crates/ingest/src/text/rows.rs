//! Parsing one block of a table.

use instep_model::DeviceTime;

use super::blocks::{Block, next_line};
use super::cells::{decimals, find_ends, find_quoted_ends, join_spaces};
use super::decode;
use super::memo::{Key, Memo};
use super::number::{Cell, fast_nanos, fast_number, parse_number, slow_nanos, slow_number};
use super::problems::{Problem, Problems};
use super::row_rule::Row;
use super::table::{Columns, StreamBits, TextTable, TimeColumn};
use crate::limits;

/// What consecutive rows of a table hold.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Rows {
    /// For each of the table's streams, times and row-major values. No times without a time column.
    pub(crate) streams: Vec<(Vec<DeviceTime>, Vec<f32>)>,
    /// For each row with anything in the table's text columns, its time and those cells.
    pub(crate) texts: Vec<(DeviceTime, Vec<String>)>,
}

/// A parsed block. Its lines are counted from 1.
#[derive(Default)]
pub(super) struct Parsed {
    pub(super) rows: Rows,
    pub(super) problems: Problems,
    pub(super) lines: u64,
    /// Blank lines since the last row. They only matter if another row follows.
    pub(super) last_blanks: u64,
    /// Whether it stopped at its last line, because that is over the limit.
    pub(super) too_long: bool,
}

impl Row<'_> {
    /// Whether a last line with no line end stops before or inside a cell that is needed.
    #[cold]
    fn is_cut_off(&self, table: &TextTable, needed_cells: usize) -> bool {
        let cells = self.ends.len();
        let usual = table.dialect.ending.filter(|_| cells == needed_cells);
        let Some(usual) = usual else { return cells < needed_cells };
        let last = self.text(cells - 1);
        let is_partial = match last.as_str() {
            "" => cells < 2 || !self.is_empty(cells - 2),
            "-" | "−" => true,
            _ => parse_number(&last).is_some() && decimals(&last) < usual.decimals,
        };
        cells < usual.cells || (cells == usual.cells && is_partial)
    }
}

pub(super) fn parse_row_by_row(table: &TextTable, block: &Block) -> Parsed {
    let text = &block.padded[..block.length];
    let has_quotes = memchr::memchr(b'"', text).is_some();
    let expected_rows =
        memchr::memchr_iter(b'\n', text).count().min(text.len() / table.width.max(1)) + 1;
    let mut wanted = StreamBits::ALL;
    let mut needed_cells = table.needed_cells(wanted);
    let mut parsed = Parsed::default();
    parsed.rows.streams.extend(table.streams.iter().map(|stream| {
        let times = Vec::with_capacity(if table.time.is_some() { expected_rows } else { 0 });
        (times, Vec::with_capacity(expected_rows * stream.columns.len()))
    }));

    let mut memos: Vec<Memo> = table.streams.iter().map(|_| Memo::new()).collect();
    let (mut position, mut ends) = (0, Vec::new());
    while position < text.len() {
        let (length, ending) = next_line(&text[position..]);
        let line = &block.padded[position..];
        position += length + ending;
        parsed.lines += 1;
        if length > limits::LINE_BYTES {
            parsed.too_long = true;
            break;
        }
        ends.clear();
        if has_quotes {
            find_quoted_ends(&line[..length], table.dialect.delimiter, &mut ends);
        } else {
            find_ends(line, length, table.dialect.delimiter, &mut ends);
        }
        if table.dialect.delimiter == b' ' {
            join_spaces(line, &mut ends);
        }
        let row = Row { text: line, ends: &ends };
        if row.is_empty_from(0) {
            parsed.last_blanks += 1;
            continue;
        }
        if parsed.last_blanks > 0 && table.time.is_none() {
            parsed.problems.add_blanks(parsed.last_blanks, parsed.lines - parsed.last_blanks);
        }
        parsed.last_blanks = 0;
        if let Some(rule) = &table.rule {
            match StreamBits(rule.streams_of(&row)) {
                StreamBits(0) => continue,
                same if same == wanted => {}
                other => (wanted, needed_cells) = (other, table.needed_cells(other)),
            }
        }

        if ending == 0 && row.is_cut_off(table, needed_cells) {
            parsed.problems.add(Problem::CutOffLine, parsed.lines);
        } else if !row.is_empty_from(table.width) {
            // No cell can be trusted to be in its column. Where rows are counted, it keeps its
            // place.
            parsed.problems.add(Problem::LongRow, parsed.lines);
            if table.time.is_none() {
                parsed.add_row(table, &Row { text: line, ends: &[] }, None, wanted, &mut memos);
            }
        } else {
            let time = table.time.map(|column| time_of(&row, table, column));
            if time == Some(None) {
                // Columns of unequal length are padded with rows that hold nothing to lose.
                if !(0..ends.len()).all(|column| {
                    row.is_empty(column) || row.text(column).eq_ignore_ascii_case("nan")
                }) {
                    parsed.problems.add(Problem::UnreadableTime, parsed.lines);
                }
                continue;
            }
            if ends.len() < needed_cells {
                parsed.problems.add(Problem::ShortRow, parsed.lines);
            }
            parsed.add_row(table, &row, time.flatten(), wanted, &mut memos);
        }
    }
    parsed
}

#[inline]
fn time_of(row: &Row, table: &TextTable, time: TimeColumn) -> Option<DeviceTime> {
    if let Some(rule) = table.rule.as_ref().filter(|rule| rule.reads_time()) {
        return rule.time_of(row).map(DeviceTime::from_nanos);
    }
    let (text, length) = row.locate(time.column);
    let marks = table.dialect.marks;
    let nanos = fast_nanos(text, length, marks, time.unit)
        .or_else(|| slow_nanos(&decode(&text[..length]), marks, time.unit))?;
    nanos.checked_add(time.origin.nanos()).map(DeviceTime::from_nanos)
}

impl Parsed {
    #[inline]
    fn add_row(
        &mut self,
        table: &TextTable,
        row: &Row,
        time: Option<DeviceTime>,
        wanted: StreamBits,
        memos: &mut [Memo],
    ) {
        let marks = table.dialect.marks;
        let outputs = self.rows.streams.iter_mut().zip(memos);
        for (index, (stream, ((times, values), memo))) in
            table.streams.iter().zip(outputs).enumerate()
        {
            if !wanted.has(index) {
                continue;
            }
            let Columns { ref columns, zeros_are_missing, .. } = *stream;
            let scale = |value: f64| stream.scaled(value);
            let first = values.len();
            let mut missing = 0;
            values.resize(first + columns.len(), f32::NAN);
            for (slot, &column) in values[first..].iter_mut().zip(columns) {
                let (text, length) = row.locate(column);
                let key = Key::of(text, length);
                if let Some(value) = key.and_then(|key| memo.get(key)) {
                    *slot = value;
                } else if length == 0 {
                    missing += 1;
                } else if let Some(value) = fast_number(text, length, marks) {
                    *slot = scale(value);
                    key.into_iter().for_each(|key| memo.set(key, *slot));
                } else {
                    match slow_number(&text[..length], marks) {
                        Cell::Number(value) => *slot = scale(value),
                        Cell::Missing => missing += 1,
                        Cell::Unreadable => self.problems.add(Problem::UnreadableCell, self.lines),
                    }
                }
            }
            if zeros_are_missing && values[first..].iter().all(|value| *value == 0.0) {
                values[first..].fill(f32::NAN);
            }
            match time {
                Some(_) if missing == columns.len() => values.truncate(first),
                Some(time) => times.push(time),
                None => {}
            }
        }
        if let Some(time) = time
            && table.texts.iter().any(|&column| !row.is_empty(column))
        {
            self.rows
                .texts
                .push((time, table.texts.iter().map(|&column| row.text(column)).collect()));
        }
    }
}
