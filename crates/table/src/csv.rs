//! A table as CSV that a spreadsheet can open safely.

use polars_core::prelude::{DataFrame, IntoColumn, NamedFrom, PolarsResult, Series};
use polars_io::SerWriter;
use polars_io::csv::write::CsvWriter;

use crate::Column;

/// What makes a spreadsheet take a cell for a formula, with the full-width forms that some convert.
const FORMULA_MARKS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A spreadsheet that expects semicolons or tabs does not see our quotes, and starts a cell here.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\r', '\n'];

/// Without this mark Excel garbles accents. Plain ASCII goes without, as some readers trip on it.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) fn encode(height: usize, columns: &[(String, Column)]) -> PolarsResult<Vec<u8>> {
    let columns = columns.iter().map(|(name, column)| series(name, column).into_column());
    let mut frame = DataFrame::new(height, columns.collect())?;
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame)?;
    Ok(if bytes.is_ascii() { bytes } else { [BYTE_ORDER_MARK, &bytes].concat() })
}

fn series(name: &str, column: &Column) -> Series {
    let name = guarded(name).into();
    match column {
        Column::Text(cells) => {
            let cells = cells.iter().map(|cell| cell.as_deref().map(guarded));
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

/// `text` with an apostrophe wherever a spreadsheet could start a formula.
fn guarded(text: &str) -> String {
    let guard = |cell: &str| {
        let start = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        format!("{}{cell}", if start.starts_with(FORMULA_MARKS) { "'" } else { "" })
    };
    text.split_inclusive(OTHER_SEPARATORS).map(guard).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_can_start_a_formula() {
        let cases = [
            ("=1+1", "'=1+1"),
            ("  @SUM(A1)", "'  @SUM(A1)"),
            ("\t-2", "\t'-2"),
            ("P01;=1+1\n+2", "P01;'=1+1\n'+2"),
            ("P-01 = a; b", "P-01 = a; b"),
            ("", ""),
        ];
        for (text, expected) in cases {
            assert_eq!(guarded(text), expected);
        }
    }
}
