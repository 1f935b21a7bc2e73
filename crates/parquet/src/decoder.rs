//! Has the `parquet` crate decode pages, one at a time, and only those that keep to the limits.
//!
//! The crate allocates whatever a page states, so each count that it will go by is checked first.

use std::collections::BTreeMap;
use std::io;

use parquet::basic::Encoding;
use parquet::data_type::ByteArray;
use polars_parquet_format::{Encoding as StatedEncoding, Type};

use crate::footer::Leaf;
use crate::library::{self, LibraryReader};
use crate::pages::{DataPage, Page};
use crate::values::{self, Stored};
use crate::{damaged, length_lists, refusal};

/// Text is decoded in small steps, so that a block with too much of it is refused early.
const TEXT_ROWS_AT_ONCE: usize = 1024;

/// What one step may build of strings that share their starts. A step has at least one row.
const JOINED_BYTES_AT_ONCE: usize = 8 << 20;

/// Decodes one column of one row group.
pub(crate) struct Decoder {
    reader: LibraryReader,
    /// For differences of 32-bit integers. DuckDB lets those take 33 bits, which the library only
    /// reads in a column of 64.
    wide_reader: LibraryReader,
    physical: Type,
    /// Of a value, in bytes, if all are alike.
    width: usize,
    is_text: bool,
    present_level: i16,
    most_bytes: usize,
    dictionary_bytes: Option<usize>,
    /// The library keeps a page and its buffers for each encoding that it has met.
    page_bytes: BTreeMap<Encoding, usize>,
    page: Progress,
    /// Of the rows that were decoded last. A row is null unless its level is `present_level`.
    levels: Vec<i16>,
}

/// How far the page in hand has been decoded.
struct Progress {
    encoding: Encoding,
    is_widened: bool,
    /// Of its values, without the levels.
    bytes: usize,
    rows_left: usize,
    values: usize,
    /// How many values it has, if its encoding tells.
    stated_values: Option<usize>,
    joined_bytes: usize,
}

impl Decoder {
    pub(crate) fn new(leaf: &Leaf, most_bytes: usize) -> io::Result<Self> {
        let physical = values::physical_type(&leaf.schema);
        Ok(Self {
            reader: LibraryReader::new(leaf, physical)?,
            wide_reader: LibraryReader::new(leaf, Type::INT64)?,
            physical,
            width: values::width(&leaf.schema),
            is_text: values::is_or_becomes_text(&leaf.schema)?,
            present_level: leaf.present_level,
            most_bytes,
            dictionary_bytes: None,
            page_bytes: BTreeMap::new(),
            page: Progress::new(Encoding::PLAIN, 0, 0),
            levels: Vec::new(),
        })
    }

    /// Whether the page in hand has rows that have not been decoded.
    pub(crate) fn has_rows(&self) -> bool {
        self.page.rows_left > 0
    }

    /// Refuses `bytes` that do not fit beside all that is held.
    pub(crate) fn check_room(&self, bytes: usize) -> io::Result<()> {
        let held = self.page_bytes.values().chain(&self.dictionary_bytes).sum::<usize>();
        match held.saturating_add(bytes) {
            needed if needed <= self.most_bytes => Ok(()),
            needed => Err(refusal(format!(
                "a page takes {} MB, and the limit for this many columns is {} MB. Save it again \
                 with smaller row groups",
                needed >> 20,
                self.most_bytes >> 20
            ))),
        }
    }

    /// Takes the next page, once the one in hand has no rows.
    pub(crate) fn accept(&mut self, leaf: &Leaf, mut page: Page) -> io::Result<()> {
        if self.physical == Type::FIXED_LEN_BYTE_ARRAY {
            self.remove_padding(leaf, &mut page)?;
        }
        match page {
            Page::Dictionary { count, bytes } => self.accept_dictionary(count, bytes),
            Page::Data(page) => self.accept_data(page),
        }
    }

    /// Decodes at least one row and at most `most`. Gives their number, and those that are not null.
    pub(crate) fn decode(&mut self, most: usize) -> io::Result<(usize, Stored)> {
        let page = &mut self.page;
        let at_once = match page.encoding {
            // Each of these strings can be as long as its page.
            Encoding::DELTA_BYTE_ARRAY => (JOINED_BYTES_AT_ONCE / page.bytes).max(1),
            _ if self.is_text => TEXT_ROWS_AT_ONCE,
            _ => most,
        };
        let rows = page.rows_left.min(most).min(at_once);
        let reader = if page.is_widened { &mut self.wide_reader } else { &mut self.reader };
        let mut stored = reader.read(rows, &mut self.levels)?;
        if let (true, Stored::Integers(values)) = (page.is_widened, &mut stored) {
            // The differences wrap round at 32 bits.
            values.iter_mut().for_each(|value| *value = (*value as i32).into());
        }
        page.rows_left -= rows;
        page.values += stored.len();
        if let (Encoding::DELTA_BYTE_ARRAY, Stored::Strings(strings)) = (page.encoding, &stored) {
            page.joined_bytes += strings.iter().map(ByteArray::len).sum::<usize>();
        }
        // Spare values mean that the levels or the values have shifted. The library lets them pass.
        if page.rows_left == 0 && page.stated_values.is_some_and(|stated| stated != page.values) {
            return Err(damaged("a page"));
        }
        self.check_room(self.page.joined_bytes)?;
        Ok((rows, stored))
    }

    /// Whether each of the rows that were decoded last has a value. Empty if the column has no nulls.
    pub(crate) fn presence(&self) -> impl ExactSizeIterator<Item = bool> {
        self.levels.iter().map(|&level| level == self.present_level)
    }

    /// fastparquet ends a page with zeros, which the library refuses after strings of one length.
    fn remove_padding(&self, leaf: &Leaf, page: &mut Page) -> io::Result<()> {
        let (count, start, bytes) = match page {
            Page::Dictionary { count, bytes } => (*count, 0, bytes),
            Page::Data(page)
                if page.encoding == StatedEncoding::PLAIN && page.bytes.ends_with(&[0]) =>
            {
                (library::count_values(leaf, page)?, page.values_start, &mut page.bytes)
            }
            Page::Data(_) => return Ok(()),
        };
        let end = count.saturating_mul(self.width).saturating_add(start);
        if bytes.get(end..).is_some_and(|spare| spare.iter().all(|&byte| byte == 0)) {
            bytes.truncate(end);
        }
        Ok(())
    }

    fn accept_dictionary(&mut self, count: usize, bytes: Vec<u8>) -> io::Result<()> {
        // The library takes booleans that are not there as false.
        if self.dictionary_bytes.is_some() || count.div_ceil(8) > bytes.len() {
            return Err(damaged("the header of a page"));
        }
        let needed = count.saturating_mul(self.reader.value_bytes()).saturating_add(bytes.len());
        self.check_room(needed)?;
        self.dictionary_bytes = Some(needed);
        self.reader.push_dictionary(count, bytes);
        Ok(())
    }

    fn accept_data(&mut self, page: DataPage) -> io::Result<()> {
        let values = &page.bytes[page.values_start..];
        // A page of nulls alone may have nothing, where the library expects its encoding's header.
        let encoding = self.encoding(match values {
            [] => StatedEncoding::PLAIN,
            _ => page.encoding,
        })?;
        // For strings that share their starts, the library also holds the last string and the next.
        let (lists, copies) = match encoding {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => (1, 1),
            Encoding::DELTA_BYTE_ARRAY => (2, 3),
            _ => (0, 1),
        };
        let lengths = length_lists::count(values, lists, page.rows);
        let length_bytes = lengths.ok_or_else(|| damaged("a page"))? * size_of::<i32>();
        let needed = length_bytes + copies * page.bytes.len();
        self.check_room(needed)?;
        let held = self.page_bytes.entry(encoding).or_default();
        *held = needed.max(*held);
        if encoding == Encoding::RLE_DICTIONARY && self.dictionary_bytes.is_none() {
            // Nulls need none.
            self.accept_dictionary(0, Vec::new())?;
        }
        self.page = Progress::new(encoding, values.len(), page.rows);
        self.page.stated_values = match encoding {
            Encoding::BYTE_STREAM_SPLIT => values.len().checked_div(self.width),
            Encoding::PLAIN | Encoding::RLE | Encoding::RLE_DICTIONARY => None,
            _ => length_lists::stated_count(values),
        };
        self.page.is_widened =
            (encoding, self.physical) == (Encoding::DELTA_BINARY_PACKED, Type::INT32);
        let reader = if self.page.is_widened { &mut self.wide_reader } else { &mut self.reader };
        reader.push_data(page.rows, encoding, page.bytes);
        Ok(())
    }

    /// Only these are let through, since a new one may allocate by a count that is not checked here.
    fn encoding(&self, stated: StatedEncoding) -> io::Result<Encoding> {
        Ok(match (stated, self.physical) {
            (StatedEncoding::PLAIN, _) => Encoding::PLAIN,
            (StatedEncoding::RLE_DICTIONARY | StatedEncoding::PLAIN_DICTIONARY, _) => {
                Encoding::RLE_DICTIONARY
            }
            (StatedEncoding::RLE, Type::BOOLEAN) => Encoding::RLE,
            (StatedEncoding::BYTE_STREAM_SPLIT, _) => Encoding::BYTE_STREAM_SPLIT,
            (StatedEncoding::DELTA_BINARY_PACKED, Type::INT32 | Type::INT64) => {
                Encoding::DELTA_BINARY_PACKED
            }
            (
                StatedEncoding::DELTA_LENGTH_BYTE_ARRAY,
                Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY,
            ) => Encoding::DELTA_LENGTH_BYTE_ARRAY,
            (StatedEncoding::DELTA_BYTE_ARRAY, Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY) => {
                Encoding::DELTA_BYTE_ARRAY
            }
            (StatedEncoding(number), _) => {
                return Err(refusal(format!(
                    "its encoding, number {number}, is not known. Save it again with the writer's defaults"
                )));
            }
        })
    }
}

impl Progress {
    fn new(encoding: Encoding, bytes: usize, rows: usize) -> Self {
        Self {
            encoding,
            is_widened: false,
            bytes,
            rows_left: rows,
            values: 0,
            stated_values: None,
            joined_bytes: 0,
        }
    }
}

#[cfg(test)]
mod tests;
