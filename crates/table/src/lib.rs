//! Tables as CSV and Parquet, through Polars.
//!
//! This is the only crate that uses Polars, which is slow to compile. Only the program and its exports depend on it.

mod column;
mod csv;
mod parquet;
mod samples;

use std::collections::BTreeSet;

pub use column::Column;
pub use samples::{SampleColumn, SampleWriter};

/// Named columns of equal length. Any cell may be missing.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    columns: Vec<(String, Column)>,
}

/// Why a table could not be encoded.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct TableError(String);

impl Table {
    /// Adds a column on the right.
    pub fn push(&mut self, name: impl Into<String>, column: Column) {
        self.columns.push((name.into(), column));
    }

    /// The table as CSV in UTF-8, safe to open in a spreadsheet: text that would be taken for a
    /// formula gets an apostrophe before it.
    pub fn to_csv(&self) -> Result<Vec<u8>, TableError> {
        csv::encode(self.height()?, &self.columns).map_err(|error| TableError(error.to_string()))
    }

    /// The table as Parquet, with every cell exactly as it was given.
    pub fn to_parquet(&self) -> Result<Vec<u8>, TableError> {
        parquet::encode(self.height()?, &self.columns)
            .map_err(|error| TableError(error.to_string()))
    }

    /// The number of rows, if the columns make a table.
    fn height(&self) -> Result<usize, TableError> {
        let height = self.columns.first().map_or(0, |(_, column)| column.len());
        let mut names = BTreeSet::new();
        for (name, column) in &self.columns {
            if !names.insert(name) {
                return Err(TableError(format!("two columns are called {name:?}")));
            }
            if column.len() != height {
                let rows = column.len();
                return Err(TableError(format!("column {name:?} has {rows} rows, not {height}")));
            }
        }
        Ok(height)
    }
}

#[cfg(test)]
mod tests {
    use chrono::NaiveDate;

    use super::*;

    fn table(text: &str) -> Table {
        let mut table = Table::default();
        table.push("patient", Column::Text(vec![Some(text.to_owned()), None]));
        table.push("date", Column::Date(vec![NaiveDate::from_ymd_opt(2024, 3, 5), None]));
        table.push("drift_ppm", Column::Number(vec![Some(-1.5), None]));
        table.push("=losses", Column::Integer(vec![Some(-2), None]));
        table.push("review", Column::Boolean(vec![Some(true), None]));
        table
    }

    #[test]
    fn csv_guards_text_and_names_but_not_numbers() {
        assert_eq!(
            String::from_utf8(table("=1+1, \"P\"").to_csv().unwrap()).unwrap(),
            "patient,date,drift_ppm,'=losses,review\n\"'=1+1, \"\"P\"\"\",2024-03-05,-1.5,-2,true\n,,,,\n"
        );
    }

    #[test]
    fn csv_is_marked_as_utf8_if_it_is_not_ascii() {
        assert!(table("Zoë").to_csv().unwrap().starts_with("\u{feff}patient".as_bytes()));
    }

    #[test]
    fn a_table_without_rows_is_still_written() {
        let mut table = Table::default();
        table.push("patient", Column::Text(Vec::new()));
        assert_eq!(table.to_csv().unwrap(), b"patient\n");
        assert!(table.to_parquet().unwrap().ends_with(b"PAR1"));
    }

    #[test]
    fn ragged_or_repeated_columns_are_refused() {
        for (name, rows, cause) in [("more", 3, "has 3 rows, not 2"), ("date", 2, "two columns")] {
            let mut table = table("P01");
            assert!(table.to_parquet().is_ok());
            table.push(name, Column::Number(vec![None; rows]));
            for encoded in [table.to_csv(), table.to_parquet()] {
                assert!(encoded.unwrap_err().to_string().contains(cause));
            }
        }
    }
}
