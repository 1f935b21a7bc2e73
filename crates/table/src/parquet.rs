//! A table as Parquet, in one row group.

use std::iter;
use std::sync::Arc;

use chrono::NaiveDate;
use polars_arrow::array::{Array, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_core::prelude::PolarsResult;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, RowGroupIterator, StatisticsOptions, Version,
    WriteOptions,
};

use crate::Column;

/// The oldest pages and codec, which every reader knows.
pub(crate) fn options(statistics: StatisticsOptions) -> WriteOptions {
    let compression = CompressionOptions::Snappy;
    WriteOptions { statistics, version: Version::V1, compression, data_page_size: None }
}

pub(crate) fn encode(height: usize, columns: &[(String, Column)]) -> PolarsResult<Vec<u8>> {
    let options = options(StatisticsOptions::default());
    let encodings = vec![vec![Encoding::Plain]; columns.len()];
    let arrays: Vec<_> = columns.iter().map(|(_, column)| array(column)).collect();
    let fields = iter::zip(columns, &arrays)
        .map(|((name, _), array)| Field::new(name.as_str().into(), array.dtype().clone(), true));
    let schema: ArrowSchema = fields.collect();
    let batch = RecordBatchT::try_new(height, Arc::new(schema.clone()), arrays);

    let mut writer = FileWriter::try_new(Vec::new(), schema.clone(), options)?;
    let batches = iter::once(batch).filter(|_| height > 0);
    for group in RowGroupIterator::try_new(batches, &schema, options, encodings.into())? {
        writer.write(height as u64, group?)?;
    }
    writer.end(None)?;
    Ok(writer.into_inner())
}

fn array(column: &Column) -> Box<dyn Array> {
    match column {
        Column::Text(cells) => Box::new(Utf8ViewArray::from_slice(cells)),
        Column::Number(cells) => Box::new(PrimitiveArray::<f64>::from(cells)),
        Column::Integer(cells) => Box::new(PrimitiveArray::<i64>::from(cells)),
        Column::Boolean(cells) => Box::new(BooleanArray::from(cells)),
        Column::Date(cells) => {
            let days = cells.iter().map(|cell| cell.as_ref().map(NaiveDate::to_epoch_days));
            Box::new(days.collect::<PrimitiveArray<i32>>().to(ArrowDataType::Date32))
        }
    }
}
