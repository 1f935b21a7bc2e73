//! One of the first lines of a file.

use super::cells::split_text;
use super::number::parse_number;
use super::row_ends::{length_of_content, without_stray_end};

/// A line that is not blank.
#[derive(Debug)]
pub(crate) struct Line {
    /// Counted from 1, blank lines included.
    pub(crate) number: u64,
    pub(crate) text: String,
}

impl Line {
    /// A comma comes last, because it is also a decimal mark. What the line ends in only counts if
    /// it has a single cell, since `1,2,3;` has three.
    pub(crate) fn delimiter(&self) -> u8 {
        let first_in = |text: &str| {
            let unquoted = || text.split('"').step_by(2);
            let has = |delimiter: &u8| unquoted().any(|part| part.as_bytes().contains(delimiter));
            [b'\t', b';', b'|', b','].into_iter().find(has)
        };
        let content = &self.text[..length_of_content(self.text.as_bytes())];
        let between_cells = first_in(content).filter(|_| parse_number(content).is_none());
        between_cells.or_else(|| first_in(&self.text)).unwrap_or(b',')
    }

    /// Its cells, trimmed and unquoted, without the empty ones at the end.
    pub(crate) fn cells(&self) -> Vec<String> {
        self.cells_between(self.delimiter())
    }

    pub(crate) fn cells_between(&self, delimiter: u8) -> Vec<String> {
        let mut cells = split_text(&without_stray_end(&self.text, delimiter), delimiter);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}
