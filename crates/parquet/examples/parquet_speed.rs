//! Times the reading of every column of each file, on one thread:
//! `cargo run --release -p instep-parquet --example parquet_speed FILE...`.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use instep_ingest::{Column, TableFormat};
use instep_parquet::ParquetTables;

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    for file in std::env::args().skip(1) {
        let (start, mut cells) = (Instant::now(), 0);
        let mut source = ParquetTables.open(Path::new(&file), None)?;
        let columns = Vec::from_iter(0..source.names().len());
        while let Some(block) = source.next_block(&columns)? {
            cells += columns.len() * block.first().map_or(0, rows);
        }
        let seconds = start.elapsed().as_secs_f64();
        println!("{seconds:7.3} s  {:4.0} million cells/s  {file}", cells as f64 / 1e6 / seconds);
    }
    Ok(())
}

fn rows(column: &Column) -> usize {
    match column {
        Column::Float(values) => values.len(),
        Column::Integer(values) | Column::Timestamp { nanos: values, .. } => values.len(),
        Column::Text(values) => values.len(),
    }
}
