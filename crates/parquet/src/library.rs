//! The `parquet` crate's column reader, fed by hand, with its errors and its panics made ours.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, mpsc};

use parquet::basic::{Encoding, Type as LibraryType};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescriptor, ColumnPath, Type as SchemaType};
use polars_parquet_format::Type;

use crate::footer::Leaf;
use crate::pages::DataPage;
use crate::values::{self, Stored};
use crate::{damaged, limits, refusal};

pub(crate) struct LibraryReader {
    reader: ColumnReader,
    pages: mpsc::Sender<Page>,
}

/// The pages that have been pushed, and that the library has not asked for yet.
struct Waiting(mpsc::Receiver<Page>);

impl LibraryReader {
    /// A reader that takes the values of `leaf` to be of the type `physical`.
    pub(crate) fn new(leaf: &Leaf, physical: Type) -> io::Result<Self> {
        let width = values::width(&leaf.schema) as i32;
        let physical = match physical {
            Type::BOOLEAN => LibraryType::BOOLEAN,
            Type::INT32 => LibraryType::INT32,
            Type::INT64 => LibraryType::INT64,
            Type::INT96 => LibraryType::INT96,
            Type::FLOAT => LibraryType::FLOAT,
            Type::DOUBLE => LibraryType::DOUBLE,
            Type::BYTE_ARRAY => LibraryType::BYTE_ARRAY,
            Type::FIXED_LEN_BYTE_ARRAY if width > 0 => LibraryType::FIXED_LEN_BYTE_ARRAY,
            _ => return Err(damaged("its footer")),
        };
        let schema = SchemaType::primitive_type_builder(&leaf.name, physical).with_length(width);
        let schema = Arc::new(schema.build().map_err(|_| damaged("its footer"))?);
        let column =
            ColumnDescriptor::new(schema, leaf.present_level, 0, ColumnPath::new(Vec::new()));
        let (pages, waiting) = mpsc::channel();
        Ok(Self { reader: get_column_reader(column.into(), Box::new(Waiting(waiting))), pages })
    }

    /// What the library takes for one value of a dictionary.
    pub(crate) fn value_bytes(&self) -> usize {
        match self.reader {
            ColumnReader::ByteArrayColumnReader(_)
            | ColumnReader::FixedLenByteArrayColumnReader(_) => size_of::<ByteArray>(),
            ColumnReader::Int96ColumnReader(_) => size_of::<Int96>(),
            _ => size_of::<f64>(),
        }
    }

    pub(crate) fn push_dictionary(&mut self, count: usize, bytes: Vec<u8>) {
        let (buf, num_values, encoding) = (bytes.into(), count as u32, Encoding::PLAIN);
        self.push(Page::DictionaryPage { buf, num_values, encoding, is_sorted: false });
    }

    /// `bytes` are laid out as in a [`DataPage`].
    pub(crate) fn push_data(&mut self, rows: usize, encoding: Encoding, bytes: Vec<u8>) {
        self.push(Page::DataPage {
            buf: bytes.into(),
            num_values: rows as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        });
    }

    fn push(&mut self, page: Page) {
        // The receiver lives in `reader`, so this cannot fail.
        _ = self.pages.send(page);
    }

    /// Reads exactly `rows`: the level of each, if the column has levels, and the values.
    pub(crate) fn read(&mut self, rows: usize, levels: &mut Vec<i16>) -> io::Result<Stored> {
        levels.clear();
        let stored = without_panic(|| match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                read(reader, rows, levels, i64::from).map(Stored::Integers)
            }
            ColumnReader::Int32ColumnReader(reader) => {
                read(reader, rows, levels, i64::from).map(Stored::Integers)
            }
            ColumnReader::Int64ColumnReader(reader) => {
                read(reader, rows, levels, i64::from).map(Stored::Integers)
            }
            ColumnReader::Int96ColumnReader(reader) => {
                read(reader, rows, levels, values::old_timestamp).map(Stored::Integers)
            }
            ColumnReader::FloatColumnReader(reader) => {
                read(reader, rows, levels, f64::from).map(Stored::Floats)
            }
            ColumnReader::DoubleColumnReader(reader) => {
                read(reader, rows, levels, f64::from).map(Stored::Floats)
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                read(reader, rows, levels, ByteArray::from).map(Stored::Strings)
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                read(reader, rows, levels, ByteArray::from).map(Stored::Strings)
            }
        });
        stored.flatten().ok_or_else(|| {
            refusal("a page is damaged. Copy the file again, or save it again from its source")
        })
    }
}

/// How many rows of `page` are not null. The library only decodes levels together with values, so it
/// is given the page's levels and booleans.
pub(crate) fn count_values(leaf: &Leaf, page: &DataPage) -> io::Result<usize> {
    /// Its length in bytes, and one run of as many `false` as a page can have rows.
    const BOOLEANS: [u8; 10] = [6, 0, 0, 0, 0xfe, 0xff, 0xff, 0xff, 0x0f, 0];
    let (mut reader, at_once) = (LibraryReader::new(leaf, Type::BOOLEAN)?, limits::block_rows(1));
    let bytes = [&page.bytes[..page.values_start], &BOOLEANS].concat();
    reader.push_data(page.rows, Encoding::RLE, bytes);
    let count = |done| Ok(reader.read(at_once.min(page.rows - done), &mut Vec::new())?.len());
    (0..page.rows).step_by(at_once).map(count).sum()
}

fn read<T: DataType, Wide>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Vec<i16>,
    widen: impl Fn(T::T) -> Wide,
) -> Option<Vec<Wide>> {
    let mut values = Vec::new();
    let (rows_read, ..) = reader.read_records(rows, Some(levels), None, &mut values).ok()?;
    (rows_read == rows).then(|| values.into_iter().map(widen).collect())
}

/// The library panics on some damaged pages. That is a fault of the file, which gets its own
/// message, so the process's panic hook is passed over for `work`, and kept for all else.
fn without_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                hook(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    // A column that has failed is not read again.
    let result = panic::catch_unwind(AssertUnwindSafe(work)).ok();
    IS_DECODING.set(false);
    result
}

impl Iterator for Waiting {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_recv().ok().map(Ok)
    }
}

/// The library only looks ahead for lists and to skip rows, and is asked for neither.
impl PageReader for Waiting {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        Err(ParquetError::General("the next page has not been read yet".to_owned()))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_caught_and_the_thread_goes_on() {
        assert_eq!(without_panic(|| -> u8 { panic!("a damaged page") }), None);
        assert_eq!(without_panic(|| 1), Some(1));
    }
}
