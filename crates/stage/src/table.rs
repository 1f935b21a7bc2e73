//! A table that a stage gives, and its CSV.

use std::fmt::Display;

use instep_model::spreadsheet;

use crate::StageError;

/// Named columns of equal length, to be saved as CSV.
///
/// ```
/// let table = instep_stage::Table::new("steps")
///     .numbers("time", 3, [1700000000.25, f64::NAN])
///     .texts("side", ["left", "=right"]);
/// assert_eq!(table.to_csv()?, b"time,side\n1700000000.250,left\n,'=right\n");
/// # Ok::<(), instep_stage::StageError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    name: String,
    columns: Vec<(String, Cells)>,
}

#[derive(Debug, Clone, PartialEq)]
enum Cells {
    Numbers { decimals: usize, values: Vec<f64> },
    Texts(Vec<String>),
}

impl Table {
    /// A table with no column yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), columns: Vec::new() }
    }

    /// Adds a column of numbers, to be written with so many `decimals`. NaN is an empty cell.
    #[must_use]
    pub fn numbers(
        mut self,
        column: impl Into<String>,
        decimals: usize,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let values = values.into_iter().collect();
        self.columns.push((column.into(), Cells::Numbers { decimals, values }));
        self
    }

    /// Adds a column of text, which may be a user's.
    #[must_use]
    pub fn texts(
        mut self,
        column: impl Into<String>,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Self {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        self.columns.push((column.into(), Cells::Texts(values)));
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values of a column of numbers.
    pub fn numbers_in(&self, column: &str) -> Option<&[f64]> {
        self.columns.iter().find_map(|(name, cells)| match cells {
            Cells::Numbers { values, .. } if name == column => Some(&values[..]),
            _ => None,
        })
    }

    /// The values of a column of text.
    pub fn texts_in(&self, column: &str) -> Option<&[String]> {
        self.columns.iter().find_map(|(name, cells)| match cells {
            Cells::Texts(values) if name == column => Some(&values[..]),
            _ => None,
        })
    }

    /// The table as CSV that is safe to open in a spreadsheet: text that would be taken for a
    /// formula gets an apostrophe before it.
    pub fn to_csv(&self) -> Result<Vec<u8>, StageError> {
        let rows = self.rows()?;
        let unwritten = |error: csv::Error| StageError::new(format!("{error}."));
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = self.columns.iter().map(|(name, _)| spreadsheet::as_text(name));
        writer.write_record(header).map_err(unwritten)?;
        for row in 0..rows {
            let cells = self.columns.iter().map(|(_, cells)| cells.written(row));
            writer.write_record(cells).map_err(unwritten)?;
        }
        let bytes = writer.into_inner().map_err(|error| unwritten(error.into_error().into()))?;
        Ok(spreadsheet::marked_as_utf8(bytes))
    }

    fn rows(&self) -> Result<usize, StageError> {
        let unfit =
            |cause: String| Err(StageError::new(format!("The table {} {cause}.", self.name)));
        let Some((_, first)) = self.columns.first() else { return unfit("has no column".into()) };
        for (index, (name, cells)) in self.columns.iter().enumerate() {
            if self.columns[..index].iter().any(|(other, _)| other == name) {
                return unfit(format!("has two columns called {name}"));
            }
            if cells.len() != first.len() {
                return unfit(format!("has {} rows, but {} in {name}", first.len(), cells.len()));
            }
        }
        Ok(first.len())
    }
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Numbers { values, .. } => values.len(),
            Self::Texts(values) => values.len(),
        }
    }

    fn written(&self, row: usize) -> String {
        match self {
            Self::Numbers { values, .. } if values[row].is_nan() => String::new(),
            Self::Numbers { decimals, values } => format!("{:.decimals$}", values[row]),
            Self::Texts(values) => spreadsheet::as_text(&values[row]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_with_no_rows_keeps_its_header() {
        let table = Table::new("freezes").numbers("start", 3, []).numbers("end", 3, []);
        assert_eq!(table.to_csv().unwrap(), b"start,end\n");
    }

    #[test]
    fn ragged_or_repeated_columns_are_refused() {
        let table = Table::new("steps").numbers("time", 0, [1.0, 2.0]);
        let refusal = |table: Table| table.to_csv().unwrap_err().to_string();
        assert_eq!(
            refusal(table.clone().texts("side", ["left"])),
            "The table steps has 2 rows, but 1 in side."
        );
        assert!(refusal(table.texts("time", ["a", "b"])).contains("two columns called time"));
        assert!(refusal(Table::new("steps")).contains("no column"));
    }
}
