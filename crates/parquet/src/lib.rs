//! Reads the columns of a Parquet file a page at a time, for a mapping.
//!
//! The footer and the page headers are parsed by Polars' `polars-parquet-format`, each codec is a
//! crate, and Arrow's `parquet` crate decodes the pages. What lies between them is here, so that every
//! size that a file states is held to a limit before it is allocated. Arrow's reader of whole files
//! has no such limits, and gets zstd from C, with a feature of `cc` that builds HDF5 a second time.

mod codec;
mod column;
mod decoder;
mod footer;
mod length_lists;
mod library;
mod pages;
mod values;

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Mutex;

use instep_ingest::{Column, ColumnSource, TableFormat, table_limits as limits};
use rayon::prelude::*;

use column::ColumnReader;
use footer::Footer;

/// Parquet files as pandas, Polars, R, Spark and DuckDB write them.
#[derive(Debug, Clone, Copy, Default)]
pub struct ParquetTables;

impl TableFormat for ParquetTables {
    fn name(&self) -> &'static str {
        "Parquet"
    }

    fn recognises(&self, first_bytes: &[u8]) -> bool {
        // A table of text may start with a column called PAR1, but not with the bytes that follow.
        matches!(first_bytes, [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && *next != b'\t')
    }

    fn datasets(&self, _: &Path) -> io::Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn open(&self, file: &Path, dataset: Option<&str>) -> io::Result<Box<dyn ColumnSource>> {
        if dataset.is_some() {
            return Err(refusal("a Parquet file is one table. Leave `dataset` out of its mapping"));
        }
        let mut file = File::open(file)?;
        let footer = Footer::read(&mut file)?;
        Ok(Box::new(OpenTable {
            file: file.into(),
            rows_left: footer.rows,
            footer,
            columns: Vec::new(),
        }))
    }
}

struct OpenTable {
    file: Mutex<File>,
    footer: Footer,
    rows_left: usize,
    /// Empty until columns have been asked for.
    columns: Vec<ColumnReader>,
}

impl ColumnSource for OpenTable {
    fn names(&self) -> Vec<String> {
        self.footer.leaves.iter().map(|leaf| leaf.name.clone()).collect()
    }

    fn attribute(&self, name: &str) -> Option<String> {
        self.footer.attribute(name)
    }

    fn next_block(&mut self, columns: &[usize]) -> io::Result<Option<Vec<Column>>> {
        let count = columns.len().max(1);
        if self.columns.is_empty() {
            let reader = |&column: &usize| ColumnReader::new(column, limits::HELD_BYTES / count);
            self.columns = columns.iter().map(reader).collect();
        }
        let (first_row, rows) =
            (self.footer.rows - self.rows_left, self.rows_left.min(limits::block_rows(count)));
        if rows == 0 {
            return Ok(None);
        }
        self.rows_left -= rows;
        let read = |(reader, &column): (&mut ColumnReader, &usize)| {
            reader.take(rows, &self.footer, &self.file).map_err(|error| {
                let name = &self.footer.leaves[column].name;
                let place = format!("column {name:?} fails from row {} on", first_row + 1);
                io::Error::new(error.kind(), format!("{place}: {error}"))
            })
        };
        // Collected in order first, so that it is always the same error that is told.
        let block: Vec<_> = self.columns.par_iter_mut().zip(columns).map(read).collect();
        block.into_iter().collect::<io::Result<_>>().map(Some)
    }
}

/// An error that reads well after "It could not be read: ".
fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

fn damaged(what: &str) -> io::Error {
    refusal(format!("{what} is damaged"))
}

/// A size or count that a file states.
fn size(stated: impl TryInto<usize>) -> io::Result<usize> {
    stated.try_into().map_err(|_| refusal("a size is negative, so the file is damaged"))
}

#[cfg(test)]
mod tests;
