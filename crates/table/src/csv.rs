//! A table as CSV that a spreadsheet can open safely.

use instep_model::spreadsheet::{as_text, marked_as_utf8};
use polars_core::prelude::{DataFrame, IntoColumn, NamedFrom, PolarsResult, Series};
use polars_io::SerWriter;
use polars_io::csv::write::CsvWriter;

use crate::Column;

pub(crate) fn encode(height: usize, columns: &[(String, Column)]) -> PolarsResult<Vec<u8>> {
    let columns = columns.iter().map(|(name, column)| series(name, column).into_column());
    let mut frame = DataFrame::new(height, columns.collect())?;
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame)?;
    Ok(marked_as_utf8(bytes))
}

fn series(name: &str, column: &Column) -> Series {
    let name = as_text(name).into();
    match column {
        Column::Text(cells) => {
            let cells = cells.iter().map(|cell| cell.as_deref().map(as_text));
            Series::new(name, cells.collect::<Vec<_>>())
        }
        Column::Number(cells) => Series::new(name, cells),
        Column::Integer(cells) => Series::new(name, cells),
        Column::Boolean(cells) => Series::new(name, cells),
        Column::Date(cells) => {
            let cells = cells.iter().map(|cell| cell.map(|date| date.to_string()));
            Series::new(name, cells.collect::<Vec<_>>())
        }
    }
}
