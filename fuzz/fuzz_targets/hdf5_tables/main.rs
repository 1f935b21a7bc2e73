//! Finding and reading the tables of an HDF5 file.
//!
//! The library writes the file from the fuzzer's description of it. So the file is sound as HDF5
//! and anything at all as a table, which tries our code and not the library's parser.
#![no_main]

mod datatype;
mod file;

use std::path::Path;

use instep_hdf5_tables::Hdf5Tables;
use instep_ingest::{Column, TableFormat};

/// Further tables, columns and blocks try nothing new.
const MOST_TABLES: usize = 4;
const MOST_COLUMNS: usize = 12;
const MOST_BLOCKS: usize = 3;

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_tables(input));

fn read_tables(description: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("tables.h5");
    file::write(&path, description);
    let tables = Hdf5Tables.datasets(&path).unwrap_or_default();
    assert!(tables.is_sorted());
    let named = tables.iter().map(|name| Some(name.as_str())).take(MOST_TABLES);
    for table in named.chain([None, Some("a")]) {
        read_table(&path, table);
    }
}

/// Columns are equally long, and the last holds the same whichever others are read with it.
fn read_table(path: &Path, table: Option<&str>) {
    let source = match Hdf5Tables.open(path, table) {
        Ok(source) => source,
        Err(error) => return assert!(!error.to_string().contains(&*path.to_string_lossy())),
    };
    source.attribute("start");
    let columns = Vec::from_iter(0..source.names().len().min(MOST_COLUMNS));
    let together = cells(path, table, &columns);
    let alone = cells(path, table, &columns[columns.len() - 1..]);
    if let Some(together) = together {
        assert!(together.windows(2).all(|pair| pair[0].len() == pair[1].len()));
        let alone = alone.expect("it can be read alone");
        assert!(together[columns.len() - 1].iter().zip(&alone[0]).all(|(a, b)| a == b));
    }
}

/// The cells of each column in the first blocks, as bytes.
fn cells(path: &Path, table: Option<&str>, columns: &[usize]) -> Option<Vec<Vec<Vec<u8>>>> {
    let mut source = Hdf5Tables.open(path, table).expect("it opens again");
    let mut all = vec![Vec::new(); columns.len()];
    for _ in 0..MOST_BLOCKS {
        let Some(block) = source.next_block(columns).ok()? else { break };
        assert_eq!(block.len(), columns.len());
        for (cells, column) in all.iter_mut().zip(block) {
            match column {
                Column::Float(values) => {
                    cells.extend(values.iter().map(|v| v.to_le_bytes().into()))
                }
                Column::Integer(values) | Column::Timestamp { nanos: values, .. } => {
                    cells.extend(values.iter().map(|value| value.to_le_bytes().into()));
                }
                Column::Text(values) => cells.extend(values.into_iter().map(String::into_bytes)),
            }
        }
    }
    Some(all)
}
