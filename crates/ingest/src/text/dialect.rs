//! How a file's rows are written, as its first rows show.

use super::cells::decimals;
use super::line::Line;
use super::number::{DecimalMarks, parse_number};
use super::row_ends::has_stray_end;

/// A column with such a word in its name is mostly empty, and some writers then leave it off.
const EVENT_WORDS: &[&str] = &[
    "activity",
    "annotation",
    "comment",
    "event",
    "flag",
    "label",
    "marker",
    "note",
    "remark",
    "step",
    "tag",
];

/// How a file's rows are written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub(super) delimiter: u8,
    pub(super) marks: DecimalMarks,
    /// How the first rows end, if they all end alike.
    pub(super) ending: Option<Ending>,
    /// Whether rows end in another separator than the delimiter.
    pub(super) has_stray_ends: bool,
    /// What the header promises, if there is one.
    pub(super) named: Option<NamedColumns>,
}

/// How many columns a header names.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct NamedColumns {
    pub(super) all: usize,
    /// Without the columns of events at its end.
    pub(super) before_events: usize,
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
        let cells = rows.iter().flat_map(|row| row.cells_between(delimiter));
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
        let has_stray_ends = rows.iter().any(|row| has_stray_end(row.text.as_bytes(), delimiter));
        let ending = Ending::of_rows(delimiter, rows);
        Self { delimiter, marks, ending, has_stray_ends, named: None }
    }

    /// For rows under a header with these `names`, which they must then fill. There may be none.
    pub(crate) fn under_names(self, names: &[String]) -> Self {
        let is_of_events = |name: &String| {
            let name = name.to_lowercase();
            let mut words = name.split(|c: char| !c.is_alphabetic());
            name.is_empty() || words.any(|word| EVENT_WORDS.contains(&word.trim_end_matches('s')))
        };
        let before_events =
            names.iter().rposition(|name| !is_of_events(name)).map_or(0, |at| at + 1);
        let named = NamedColumns { all: names.len(), before_events };
        Self { named: (!names.is_empty()).then_some(named), ..self }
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
