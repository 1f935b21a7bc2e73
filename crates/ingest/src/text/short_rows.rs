//! Refusing a table whose every row is short.
//!
//! Nothing tells which of the header's columns such rows lack, so each value could land in the wrong
//! one. Rows are therefore held back until a whole row shows that the table is sound.

use instep_model::Finding;

use super::blocks::{Block, next_line};
use super::cells::{find_quoted_ends, join_spaces};
use super::row_rule::Row;
use super::rows::Rows;
use super::table::{Columns, StreamBits, TextTable};
use super::{decode, excerpt};

/// How much text is searched for a whole row. It is seven minutes of both insoles at 100 Hz.
const SEARCHED_BYTES: usize = 16 << 20;

/// What some rows show of their table.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Fill {
    #[default]
    NoRows,
    /// None is whole. The first is on this `line`, and its values end after so many `cells`.
    Short { line: u64, cells: usize },
    /// At least one is whole.
    Whole,
}

impl Fill {
    /// Looks no further than the first whole row, which is nearly always the first row.
    pub(super) fn of(table: &TextTable, block: &Block) -> Self {
        let (least, all) = table.expected_cells();
        let (mut fill, mut position, mut line, mut ends) = (Self::NoRows, 0, 0, Vec::new());
        while position < block.length {
            let (length, ending) = next_line(&block.padded[position..block.length]);
            let text = &block.padded[position..];
            (position, line) = (position + length + ending, line + 1);
            ends.clear();
            find_quoted_ends(&text[..length], table.dialect.delimiter, &mut ends);
            if table.dialect.delimiter == b' ' {
                join_spaces(text, &mut ends);
            }
            let row = Row { text, ends: &ends };
            if !(0..ends.len()).any(|column| is_value(&row.text(column))) {
                continue;
            }
            let cells = (0..ends.len()).rfind(|at| !row.is_empty(*at)).map_or(0, |last| last + 1);
            if cells >= least || (ends.len() >= all && !stops_inside_stream(table, &row, cells)) {
                return Self::Whole;
            }
            // A last line with no end may be cut off, which has a finding of its own.
            if fill == Self::NoRows && ending > 0 {
                fill = Self::Short { line, cells };
            }
        }
        fill
    }
}

/// Names, units and comments say nothing about the rows.
fn is_value(cell: &str) -> bool {
    cell.trim_start_matches(['-', '−', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// A spreadsheet pads short rows with empty cells. They then differ from those of a sensor that was
/// off in that their values stop between two channels of one stream.
fn stops_inside_stream(table: &TextTable, row: &Row, cells: usize) -> bool {
    let is_cut = |Columns { columns, .. }: &Columns| {
        columns.iter().any(|at| *at >= cells) && columns.iter().any(|at| !row.is_empty(*at))
    };
    // Under a rule, the row may be another stream's.
    table.rule.is_none() && table.streams.iter().any(is_cut)
}

impl TextTable {
    /// The cells of a row that leaves off its empty columns of events, and of a row that does not.
    fn expected_cells(&self) -> (usize, usize) {
        let needed = self.needed_cells(StreamBits::ALL);
        let named = self.dialect.named.unwrap_or_default();
        let last = (0..named.before_events).rfind(|column| !self.texts.contains(column));
        (needed.max(last.map_or(0, |last| last + 1)), needed.max(named.all))
    }
}

/// The rows of a table so far, for as long as none of them is whole.
#[derive(Default)]
pub(super) struct HeldRows {
    fill: Fill,
    rows: Option<Rows>,
    bytes: usize,
}

impl HeldRows {
    /// Takes the `rows` in the next `bytes` of text, and gives all that can be trusted now.
    pub(super) fn pass(
        &mut self,
        rows: Rows,
        fill: Fill,
        lines_before: u64,
        bytes: usize,
    ) -> Option<Rows> {
        self.fill = match (self.fill, fill) {
            (Fill::NoRows, Fill::Short { line, cells }) => {
                Fill::Short { line: lines_before + line, cells }
            }
            (_, Fill::Whole) => Fill::Whole,
            (earlier, _) => earlier,
        };
        match &mut self.rows {
            Some(held) => held.append(rows),
            None => self.rows = Some(rows),
        }
        self.bytes += bytes;
        // Rows with no values wait too, or they would outlive a refusal if a block ended after them.
        if self.fill == Fill::NoRows && self.bytes < SEARCHED_BYTES {
            return None;
        }
        self.release()
    }

    /// What is held, unless every row was short.
    pub(super) fn release(&mut self) -> Option<Rows> {
        if self.are_all_short() { None } else { self.rows.take() }
    }

    fn are_all_short(&self) -> bool {
        matches!(self.fill, Fill::Short { .. })
    }

    /// Whether it is no use to read on.
    pub(super) fn is_full(&self) -> bool {
        self.are_all_short() && self.bytes >= SEARCHED_BYTES
    }

    /// The error, if no row was whole. `header` is the line above the rows.
    pub(super) fn refusal(&self, table: &TextTable, header: &[u8]) -> Option<Finding> {
        let Fill::Short { line, cells } = self.fill else { return None };
        let rows = match self.is_full() {
            true => format!("Every row in its first {} MB", SEARCHED_BYTES >> 20),
            false => "Every row".to_owned(),
        };
        let all = table.expected_cells().1;
        let expected = match table.dialect.named {
            Some(_) => format!("its header has {all}: {}", excerpt(&decode(header))),
            None => format!("{all} are needed"),
        };
        let message = format!(
            "{rows} is short, so there is no telling which column a value belongs to, and none was \
             read. This row fills {cells} of the columns, where {expected}."
        );
        let fix = "Export it again, or take the columns that the rows lack out of its header.";
        Some(Finding::error("wrong_columns", message).at_line(line).with_fix(fix))
    }
}

impl Rows {
    fn append(&mut self, later: Self) {
        for ((times, values), more) in self.streams.iter_mut().zip(later.streams) {
            times.extend(more.0);
            values.extend(more.1);
        }
        self.texts.extend(later.texts);
    }
}
