//! A long table of numbers as Parquet, written one row group at a time.
//!
//! Polars is built unoptimised, so it gets whole pages and only frames them. Its own encoder would
//! take three quarters of an export's time.

use std::io::{self, Write};
use std::iter;

use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_core::prelude::PolarsResult;
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::compression::Compression;
use polars_parquet::parquet::page::{DataPageHeader, DataPageHeaderV1};
use polars_parquet::write::{
    CompressedDataPage, CompressedPage, Descriptor, DynIter, DynStreamingIterator, Encoding,
    FileWriter, StatisticsOptions, fallible_streaming_iterator,
};

use crate::parquet::options;

/// Some rows of one column. No cell is null.
#[derive(Debug, Clone)]
pub struct SampleColumn {
    kind: ArrowDataType,
    rows: usize,
    /// Parquet's plain encoding.
    bytes: Vec<u8>,
}

impl SampleColumn {
    /// A column of 64-bit floats.
    pub fn doubles(cells: impl Iterator<Item = f64>) -> Self {
        Self::of(ArrowDataType::Float64, cells.map(f64::to_le_bytes))
    }

    /// A column of 32-bit floats.
    pub fn singles(cells: impl Iterator<Item = f32>) -> Self {
        Self::of(ArrowDataType::Float32, cells.map(f32::to_le_bytes))
    }

    /// A column of 32-bit integers.
    pub fn integers(cells: impl Iterator<Item = i32>) -> Self {
        Self::of(ArrowDataType::Int32, cells.map(i32::to_le_bytes))
    }

    /// Being generic, this is compiled with its caller, and so optimised.
    fn of<const N: usize>(kind: ArrowDataType, cells: impl Iterator<Item = [u8; N]>) -> Self {
        let cells: Vec<_> = cells.collect();
        Self { kind, rows: cells.len(), bytes: cells.into_flattened() }
    }

    fn page(&self, descriptor: Descriptor) -> io::Result<CompressedPage> {
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: self.rows.try_into().map_err(io::Error::other)?,
            encoding: Encoding::Plain.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: None,
        });
        let packed = CowBuffer::Owned(snap::raw::Encoder::new().compress_vec(&self.bytes)?);
        let (codec, size) = (Compression::Snappy, self.bytes.len());
        let page = CompressedDataPage::new(header, packed, codec, size, descriptor, self.rows);
        Ok(CompressedPage::Data(page))
    }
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

    /// Adds a row group. Its `columns` are of one length, and have the order of the names and the
    /// types of the first group.
    pub fn write(&mut self, columns: &[SampleColumn]) -> io::Result<()> {
        self.write_group(columns).map_err(io::Error::other)
    }

    fn write_group(&mut self, columns: &[SampleColumn]) -> PolarsResult<()> {
        let schema: ArrowSchema = iter::zip(&self.names, columns)
            .map(|(name, column)| Field::new(name.as_str().into(), column.kind.clone(), false))
            .collect();
        if let Some(file) = self.unused.take() {
            let options = options(StatisticsOptions::empty());
            self.writer = Some(FileWriter::try_new(file, schema.clone(), options)?);
        }
        let rows = columns.first().map_or(0, |column| column.rows);
        let is_even = columns.len() == self.names.len() && columns.iter().all(|c| c.rows == rows);
        let Some(writer) = self.writer.as_mut().filter(|w| is_even && *w.schema() == schema) else {
            return Err(io::Error::other("the columns do not fit the table").into());
        };
        let pages = iter::zip(columns, writer.parquet_schema().columns())
            .map(|(column, place)| column.page(place.descriptor.clone()));
        let pages = pages.collect::<io::Result<Vec<_>>>()?;
        let chunks = pages.iter().map(|page| {
            Ok(DynStreamingIterator::new(fallible_streaming_iterator::convert(iter::once(Ok(
                page,
            )))))
        });
        writer.write(rows as u64, DynIter::new(chunks))
    }

    /// Ends the file. With no rows, nothing has been written.
    pub fn finish(self) -> io::Result<()> {
        let end = |mut writer: FileWriter<W>| writer.end(None).map(drop).map_err(io::Error::other);
        self.writer.map_or(Ok(()), end)
    }
}
