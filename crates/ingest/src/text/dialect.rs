//! How a file's rows are written, as its first rows show.

use super::cells::{decimals, split_text};
use super::line::Line;
use super::number::{DecimalMarks, parse_number};

/// How a file's rows are written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub(super) delimiter: u8,
    pub(super) marks: DecimalMarks,
    /// How the first rows end, if they all end alike.
    pub(super) ending: Option<Ending>,
}

/// The usual end of a row, by which one that is cut off inside its last number shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Ending {
    pub(super) cells: usize,
    /// The decimals to which the last cell is padded with zeros; 0 if it is not.
    pub(super) decimals: usize,
}

impl Dialect {
    pub(crate) fn delimiter(self) -> u8 {
        self.delimiter
    }

    /// Takes the decimal mark from the rows themselves, since a declared one can be wrong.
    ///
    /// Once it is known the other mark is refused, so that `1,024` among decimal points is not read
    /// as 1.024.
    pub(crate) fn of_rows(delimiter: u8, rows: &[Line]) -> Self {
        let cells = rows.iter().flat_map(|row| split_text(&row.text, delimiter));
        let numbers: Vec<String> = cells.filter(|cell| parse_number(cell).is_some()).collect();
        // A mark with exactly three digits after it may be a separator of thousands.
        let evidence = |mark: char| {
            let fractions = numbers.iter().filter_map(|number| number.split_once(mark));
            fractions.map(|(_, fraction)| if fraction.len() == 3 { 1 } else { 2 }).max()
        };
        let marks = match evidence('.').cmp(&evidence(',')) {
            std::cmp::Ordering::Greater => DecimalMarks::POINT,
            std::cmp::Ordering::Less => DecimalMarks::COMMA,
            std::cmp::Ordering::Equal => DecimalMarks::EITHER,
        };
        Self { delimiter, marks, ending: Ending::of_rows(delimiter, rows) }
    }
}

impl Ending {
    fn of_rows(delimiter: u8, rows: &[Line]) -> Option<Self> {
        const FEWEST_ROWS: usize = 8;
        // The last may be the very row that is cut off.
        let rows = rows.split_last().filter(|(_, rows)| rows.len() >= FEWEST_ROWS)?.1;
        let rows: Vec<Vec<String>> = rows.iter().map(|row| row.cells_between(delimiter)).collect();
        let last_cells = || rows.iter().filter_map(|row| row.last());
        let (cells, first) = (rows[0].len(), decimals(rows[0].last()?));
        let is_padded = last_cells().all(|cell| decimals(cell) == first)
            && last_cells().any(|cell| cell.ends_with('0') && !cell.ends_with(".0"));
        let ending = Self { cells, decimals: if is_padded { first } else { 0 } };
        rows.iter().all(|row| row.len() == cells).then_some(ending)
    }
}
