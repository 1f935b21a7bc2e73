//! One of the first lines of a file.

use super::cells::split_text;

/// A line that is not blank.
#[derive(Debug)]
pub(crate) struct Line {
    /// Counted from 1, blank lines included.
    pub(crate) number: u64,
    pub(crate) text: String,
}

impl Line {
    /// A comma comes last, because it is also a decimal mark.
    pub(crate) fn delimiter(&self) -> u8 {
        let unquoted = || self.text.split('"').step_by(2);
        let present = |delimiter: &u8| unquoted().any(|part| part.as_bytes().contains(delimiter));
        [b'\t', b';', b'|'].into_iter().find(present).unwrap_or(b',')
    }

    /// Its cells, trimmed and unquoted, without the empty ones at the end.
    pub(crate) fn cells(&self) -> Vec<String> {
        self.cells_between(self.delimiter())
    }

    pub(crate) fn cells_between(&self, delimiter: u8) -> Vec<String> {
        let mut cells = split_text(&self.text, delimiter);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}
