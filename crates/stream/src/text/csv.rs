//! Finds the delimiter and the columns of a table, from its header or its first row.

use std::sync::Arc;

use instep_model::Finding;

use super::cell::{Cell, DELIMITERS, split};
use super::layout::Layout;
use crate::excerpt;

/// A table with no header is looked at afresh after this many bad lines in a row, since its first
/// line may have been a fragment.
const MOST_MISFITS: u32 = 8;

#[derive(Debug)]
pub(super) struct CsvTable {
    pub(super) layout: Arc<Layout>,
    delimiter: char,
    columns: usize,
    is_named: bool,
    misfits: u32,
}

/// What a line turned out to be.
pub(super) enum Start {
    /// A header, and what is worth saying of it.
    Header(CsvTable, Option<Finding>),
    /// The first row of a table with no header.
    Row(CsvTable, Option<Finding>),
}

impl CsvTable {
    /// The table that starts with `line`, if one does. `names` are the user's, and overrule a header.
    pub(super) fn starting_with(line: &str, names: &[String]) -> Option<Start> {
        let tables = DELIMITERS.map(|delimiter| (delimiter, split(line, delimiter)));
        let table = |delimiter, layout, columns, is_named| Self {
            layout: Arc::new(layout),
            delimiter,
            columns,
            is_named,
            misfits: 0,
        };
        if !names.is_empty() {
            let layout = Layout::of(names);
            let fits = |cells: &[Cell<'_>]| {
                let is_number = |&at: &usize| cells.get(at).and_then(Cell::number).is_some();
                layout.groups.iter().all(|(_, columns)| columns.iter().all(is_number))
            };
            let (delimiter, cells) = tables.iter().find(|(_, cells)| fits(cells))?;
            let columns = cells.len().max(names.len());
            return Some(Start::Row(table(*delimiter, layout, columns, true), None));
        }
        if let Some(table) = Self::with_header(line) {
            return Some(Start::Header(table, None));
        }
        tables.iter().find_map(|(delimiter, cells)| {
            let fix = "If they are not, name them with --columns.";
            let guess =
                |message: String| Finding::warning("columns_guessed", message).with_fix(fix);
            if let Some(layout) = Layout::by_position(cells) {
                let message =
                    "With no header, the first four columns are taken as time, x, y and z.";
                let finding = (cells.len() > 4).then(|| guess(message.to_owned()));
                return Some(Start::Row(table(*delimiter, layout, cells.len(), false), finding));
            }
            // A title is often words and spaces, and may well have "time" among them.
            let layout =
                Layout::of(&texts(cells)).after_time(cells.len()).filter(|_| *delimiter != ' ')?;
            let axes = layout.groups[0].1.iter().map(|&at| excerpt(&cells[at].text()));
            let message =
                format!("{} are taken as x, y and z.", axes.collect::<Vec<_>>().join(", "));
            Some(Start::Header(table(*delimiter, layout, cells.len(), true), Some(guess(message))))
        })
    }

    /// The table whose header is `line`, if that names some stream.
    pub(super) fn with_header(line: &str) -> Option<Self> {
        let of = |delimiter| {
            let cells = split(line, delimiter);
            let layout = Arc::new(Layout::of(&texts(&cells)));
            let is_header = cells.len() > 1 && !layout.groups.is_empty();
            is_header.then_some(Self {
                layout,
                delimiter,
                columns: cells.len(),
                is_named: true,
                misfits: 0,
            })
        };
        DELIMITERS.into_iter().find_map(of)
    }

    pub(super) fn cells<'a>(&self, line: &'a str) -> Result<Vec<Cell<'a>>, String> {
        let cells = split(line, self.delimiter);
        // Two lines run together, or decimal commas among commas, would shift the values.
        if cells.len() > self.columns || (cells.len() < self.columns && !self.is_named) {
            return Err(format!("It has {} cells, and the table {}.", cells.len(), self.columns));
        }
        Ok(cells)
    }

    /// Notes whether a line fitted, and says whether the table is still believed.
    pub(super) fn survives(&mut self, has_fitted: bool) -> bool {
        self.misfits = if has_fitted { 0 } else { self.misfits.saturating_add(1) };
        self.is_named || self.misfits < MOST_MISFITS
    }
}

fn texts(cells: &[Cell<'_>]) -> Vec<String> {
    cells.iter().take(super::layout::MOST_COLUMNS).map(|cell| cell.text().into_owned()).collect()
}
