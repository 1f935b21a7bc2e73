//! Tables that are not text, such as Parquet and HDF5, which other crates open for us.

use std::fmt::Debug;
use std::io;
use std::path::Path;

use chrono::DateTime;

/// A kind of binary file that holds tables. See [`crate::Mappings::with_table_formats`].
pub trait TableFormat: Debug + Send + Sync {
    /// How messages name it, such as `Parquet`.
    fn name(&self) -> &'static str;

    /// Whether a file that begins with these bytes is of this kind. They are 16 KiB, or eight of text.
    fn recognises(&self, first_bytes: &[u8]) -> bool;

    /// The values of `dataset` that [`Self::open`] takes. None, if the file is one table.
    fn datasets(&self, file: &Path) -> io::Result<Vec<String>>;

    /// Opens the table called `dataset`, or the only one. This is done several times for each file.
    fn open(&self, file: &Path, dataset: Option<&str>) -> io::Result<Box<dyn ColumnSource>>;
}

/// An open table.
pub trait ColumnSource {
    /// The name of each column, which is empty if it has none.
    fn names(&self) -> Vec<String>;

    /// An attribute of the table, or else of its file. A number is given as exact text.
    fn attribute(&self, name: &str) -> Option<String>;

    /// The next rows of `columns`, in that order and all of one length, or `None` at the end.
    ///
    /// The columns are counted from 0, distinct, and the same in every call.
    fn next_block(&mut self, columns: &[usize]) -> io::Result<Option<Vec<Column>>>;
}

/// Consecutive cells of one column.
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    /// NaN is a missing value.
    Float(Vec<f64>),
    /// [`Column::MISSING`] is a missing value.
    Integer(Vec<i64>),
    /// Empty text is a missing value.
    Text(Vec<String>),
    /// Times that the file marks as such.
    Timestamp {
        /// Since the start of 1970. [`Column::MISSING`] is a missing value.
        nanos: Vec<i64>,
        /// False for what a wall clock showed, in a zone that the file does not name.
        utc: bool,
    },
}

impl Column {
    /// A missing integer or timestamp, as pandas writes it.
    pub const MISSING: i64 = i64::MIN;

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Float(values) => values.len(),
            Self::Integer(values) | Self::Timestamp { nanos: values, .. } => values.len(),
            Self::Text(values) => values.len(),
        }
    }

    /// A cell as a text file would have it, so that both kinds of table are judged alike.
    pub(super) fn text(&self, row: usize) -> String {
        match self {
            Self::Float(values) if !values[row].is_nan() => values[row].to_string(),
            Self::Integer(values) if values[row] != Self::MISSING => values[row].to_string(),
            Self::Text(values) => values[row].trim().to_owned(),
            Self::Timestamp { nanos, utc } if nanos[row] != Self::MISSING => {
                let time = DateTime::from_timestamp_nanos(nanos[row]).naive_utc();
                format!("{time}{}", if *utc { "Z" } else { "" })
            }
            _ => String::new(),
        }
    }
}
