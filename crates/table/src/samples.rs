//! A long table of numbers as Parquet, written one row group at a time.

use std::io::{self, Write};
use std::iter;
use std::sync::Arc;

use polars_arrow::array::{Array, PrimitiveArray};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_core::prelude::PolarsResult;
use polars_parquet::write::{FileWriter, RowGroupIterator, StatisticsOptions};

use crate::parquet::{options, plain};

/// Some rows of one column. No cell is null.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SampleColumn {
    /// 64-bit floats.
    Double(Vec<f64>),
    /// 32-bit floats.
    Single(Vec<f32>),
    /// 32-bit integers.
    Integer(Vec<i32>),
}

/// Writes a Parquet file that need not fit in memory. The first rows give the columns their types.
pub struct SampleWriter<W: Write> {
    names: Vec<String>,
    unused: Option<W>,
    writer: Option<FileWriter<W>>,
}

impl<W: Write> SampleWriter<W> {
    /// A writer of columns with these distinct `names`.
    pub fn new(file: W, names: &[String]) -> Self {
        Self { names: names.to_vec(), unused: Some(file), writer: None }
    }

    /// Adds a row group. Its `columns` are of one length, and in the order of the names.
    pub fn write(&mut self, columns: Vec<SampleColumn>) -> io::Result<()> {
        self.write_arrays(columns.into_iter().map(array).collect()).map_err(io::Error::other)
    }

    fn write_arrays(&mut self, arrays: Vec<Box<dyn Array>>) -> PolarsResult<()> {
        let fields = iter::zip(&self.names, &arrays)
            .map(|(name, array)| Field::new(name.as_str().into(), array.dtype().clone(), false));
        let schema: ArrowSchema = fields.collect();
        // Statistics would cost more than all the rest, as Polars is built unoptimised.
        let options = options(StatisticsOptions::empty());
        if let Some(file) = self.unused.take() {
            self.writer = Some(FileWriter::try_new(file, schema.clone(), options)?);
        }
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let (height, encodings) = (arrays.first().map_or(0, |a| a.len()), plain(arrays.len()));
        let batch = iter::once(RecordBatchT::try_new(height, Arc::new(schema.clone()), arrays));
        for group in RowGroupIterator::try_new(batch, &schema, options, encodings.into())? {
            writer.write(height as u64, group?)?;
        }
        Ok(())
    }

    /// Ends the file. With no rows, nothing has been written.
    pub fn finish(self) -> io::Result<()> {
        self.writer
            .map_or(Ok(()), |mut writer| writer.end(None).map(drop).map_err(io::Error::other))
    }
}

fn array(column: SampleColumn) -> Box<dyn Array> {
    match column {
        SampleColumn::Double(cells) => Box::new(PrimitiveArray::from_vec(cells)),
        SampleColumn::Single(cells) => Box::new(PrimitiveArray::from_vec(cells)),
        SampleColumn::Integer(cells) => Box::new(PrimitiveArray::from_vec(cells)),
    }
}
