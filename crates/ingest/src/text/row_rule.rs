//! One row of a table, and what a reader may decide about it.

use std::borrow::Cow;
use std::fmt::Debug;

use super::cells::unquote;
use super::decode;

/// What a reader decides about each row, on the threads that parse them.
pub(crate) trait RowRule: Debug + Send + Sync {
    /// A bit for each of the table's streams of which the row is a sample.
    fn streams_of(&self, row: &Row) -> u64;

    /// Whether [`Self::time_of`] stands in for the number in the column of times.
    fn reads_time(&self) -> bool;

    /// The row's time in nanoseconds, if it can be read.
    fn time_of(&self, row: &Row) -> Option<i64>;
}

/// One line, split into cells.
pub(crate) struct Row<'a> {
    /// The line and everything after it, padding included.
    pub(super) text: &'a [u8],
    pub(super) ends: &'a [usize],
}

impl Row<'_> {
    /// The text from the start of a cell on, and the cell's length. A cell that is not there is
    /// empty.
    #[inline(always)]
    pub(super) fn locate(&self, column: usize) -> (&[u8], usize) {
        let Some(&end) = self.ends.get(column) else { return (self.text, 0) };
        let start = if column == 0 { 0 } else { self.ends[column - 1] + 1 };
        (&self.text[start..], end - start)
    }

    /// A cell with its quotes and the space around it.
    #[inline]
    pub(crate) fn raw(&self, column: usize) -> Cow<'_, str> {
        let (text, length) = self.locate(column);
        decode(&text[..length])
    }

    pub(crate) fn text(&self, column: usize) -> String {
        unquote(&self.raw(column))
    }

    pub(super) fn is_empty(&self, column: usize) -> bool {
        let (text, length) = self.locate(column);
        let has_content = || text[0].is_ascii_alphanumeric() || text[0] == b'-';
        // In a file of one column, a spreadsheet's blank row `,,` is a single cell.
        length == 0 || (!has_content() && self.text(column).trim_matches(',').is_empty())
    }

    pub(super) fn is_empty_from(&self, first: usize) -> bool {
        (first..self.ends.len()).all(|column| self.is_empty(column))
    }
}
