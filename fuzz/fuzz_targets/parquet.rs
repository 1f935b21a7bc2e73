//! A Parquet file: its footer, and the pages of each column.
#![no_main]

use std::fs;

use instep_ingest::{Column, TableFormat};
use instep_parquet::ParquetTables;

/// A few bytes can hold billions of equal rows, and the later blocks try nothing new.
const MOST_BLOCKS: usize = 3;

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_table(input));

/// The columns of a block must be equally long.
fn read_table(input: &[u8]) {
    instep_fuzz::stay_on_this_thread();
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    fs::write(&file, input).expect("room on disk");
    let Ok(mut table) = ParquetTables.open(file.path(), None) else { return };
    table.attribute("start");
    let columns = Vec::from_iter(0..table.names().len());
    for _ in 0..MOST_BLOCKS {
        let Ok(Some(block)) = table.next_block(&columns) else { return };
        assert_eq!(block.len(), columns.len());
        assert!(block.windows(2).all(|pair| rows(&pair[0]) == rows(&pair[1])));
    }
}

fn rows(column: &Column) -> usize {
    match column {
        Column::Float(values) => values.len(),
        Column::Integer(values) | Column::Timestamp { nanos: values, .. } => values.len(),
        Column::Text(values) => values.len(),
    }
}
