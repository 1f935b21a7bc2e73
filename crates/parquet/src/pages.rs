//! One column, read a page at a time through all the row groups.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use instep_ingest::Column;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{CompressionCodec, Encoding, PageHeader, PageType};

use crate::footer::{Footer, Leaf, thrift_budget};
use crate::{codec, damaged, encoding, refusal, size, values};

/// The index of a null.
const NULL: u32 = u32::MAX;

/// A header has a page's least and greatest value, which writers cut at 4 kB.
const HEADER_BYTES: usize = 1 << 20;

/// What a row takes while its page is decoded: its level, and its place before and after nulls.
const ROW_BYTES: usize = 3 * size_of::<u32>();

/// What the shortest text takes: two lengths, and a `Vec` and its allocation, twice.
const LEAST_TEXT_BYTES: usize = 128;

pub(crate) struct Pages {
    column: usize,
    /// What a page and the dictionary may take at their peak, and also the text of one block.
    most_bytes: usize,
    /// What the dictionary takes, and what it and the page in hand have taken so far.
    dictionary_bytes: usize,
    taken_bytes: usize,
    next_group: usize,
    /// What is left of the row group in hand.
    bytes: Range<u64>,
    rows: usize,
    codec: CompressionCodec,
    dictionary: Option<Arc<Column>>,
    page: Page,
}

struct Page {
    values: Arc<Column>,
    /// The place of each row in `values`, unless that is the row itself.
    indices: Option<Vec<u32>>,
    /// Those that have not been taken yet.
    rows: Range<usize>,
}

impl Pages {
    pub(crate) fn new(column: usize, most_bytes: usize) -> Self {
        let codec = CompressionCodec::UNCOMPRESSED;
        Self {
            column,
            most_bytes,
            dictionary_bytes: 0,
            taken_bytes: 0,
            next_group: 0,
            bytes: 0..0,
            rows: 0,
            codec,
            dictionary: None,
            page: Page::empty(),
        }
    }

    /// The next `count` rows.
    pub(crate) fn take(
        &mut self,
        count: usize,
        footer: &Footer,
        file: &Mutex<File>,
    ) -> io::Result<Column> {
        let leaf = &footer.leaves[self.column];
        if leaf.is_in_list {
            return Err(refusal("it holds lists. Save it again with a column for each item"));
        }
        let (mut taken, mut left) =
            (values::decode(&leaf.schema, Encoding::PLAIN, &[], 0, 0)?, count);
        let mut text_bytes = 0;
        while left > 0 {
            if !self.page.rows.is_empty() {
                let before = count - left;
                left -= self.page.move_into(&mut taken, left)?;
                // Each row gets its own copy of what a dictionary holds once.
                if let Column::Text(cells) = &taken {
                    text_bytes += cells[before..].iter().map(String::len).sum::<usize>();
                }
                if text_bytes > self.most_bytes {
                    return Err(refusal(format!(
                        "{count} rows of its text are over the limit for this many columns, {} MB. \
                         Map fewer columns of text",
                        self.most_bytes >> 20
                    )));
                }
            } else if self.rows > 0 {
                self.read_page(leaf, file)?;
            } else {
                self.start_group(footer)?;
            }
        }
        Ok(taken)
    }

    fn start_group(&mut self, footer: &Footer) -> io::Result<()> {
        let (chunk, rows) = footer.chunk(self.next_group, self.column)?;
        // Some writers give 0 for a dictionary that is not there.
        let start =
            chunk.dictionary_page_offset.filter(|&at| at > 0 && at < chunk.data_page_offset);
        let start = size(start.unwrap_or(chunk.data_page_offset))? as u64;
        let end = start.saturating_add(size(chunk.total_compressed_size)? as u64);
        self.bytes = start..end.min(footer.data_bytes);
        (self.rows, self.codec, self.dictionary) = (rows, chunk.codec, None);
        self.dictionary_bytes = 0;
        self.next_group += 1;
        Ok(())
    }

    fn read_page(&mut self, leaf: &Leaf, file: &Mutex<File>) -> io::Result<()> {
        (self.page, self.taken_bytes) = (Page::empty(), self.dictionary_bytes);
        let (header, stored) = self.read_stored(file)?;
        let bytes = size(header.uncompressed_page_size)?;
        let lacking = || damaged("the header of a page");
        match header.type_ {
            PageType::DICTIONARY_PAGE if self.dictionary.is_some() => Err(lacking()),
            PageType::DICTIONARY_PAGE => {
                let count = size(header.dictionary_page_header.ok_or_else(lacking)?.num_values)?;
                let unpacking_bytes = self.taken_bytes;
                let page = codec::unpack(self.codec, &stored, bytes)?;
                self.dictionary = Some(self.values(leaf, Encoding::PLAIN, &page, count)?);
                self.dictionary_bytes = self.taken_bytes - unpacking_bytes;
                Ok(())
            }
            PageType::DATA_PAGE => {
                let header = header.data_page_header.ok_or_else(lacking)?;
                let mut page = &codec::unpack(self.codec, &stored, bytes)?[..];
                let levels = match (leaf.present_level, header.definition_level_encoding) {
                    (0, _) => Some(&[][..]),
                    (_, Encoding::RLE) => encoding::after_length(&mut page),
                    _ => None,
                };
                self.decode(
                    leaf,
                    header.num_values,
                    levels.ok_or_else(lacking)?,
                    header.encoding,
                    page,
                )
            }
            // Here the levels come before the compressed part.
            PageType::DATA_PAGE_V2 => {
                let header = header.data_page_header_v2.ok_or_else(lacking)?;
                let skipped = size(header.repetition_levels_byte_length)?;
                let start = skipped + size(header.definition_levels_byte_length)?;
                let levels = stored.get(skipped..start).ok_or_else(lacking)?;
                let is_packed = header.is_compressed.unwrap_or(true);
                let codec = if is_packed { self.codec } else { CompressionCodec::UNCOMPRESSED };
                let page = codec::unpack(
                    codec,
                    &stored[start..],
                    bytes.checked_sub(start).ok_or_else(lacking)?,
                )?;
                self.decode(leaf, header.num_values, levels, header.encoding, &page)
            }
            // The specification has readers pass over the kinds that they do not know.
            _ => Ok(()),
        }
    }

    fn read_stored(&mut self, file: &Mutex<File>) -> io::Result<(PageHeader, Vec<u8>)> {
        // Each reader seeks first, so it does not matter where a panic left the file.
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.bytes.start))?;
        let mut rest =
            BufReader::new(&mut *file).take(self.bytes.end.saturating_sub(self.bytes.start));
        let mut protocol = TCompactInputProtocol::new(&mut rest, thrift_budget(HEADER_BYTES));
        let header = PageHeader::read_from_in_protocol(&mut protocol)
            .map_err(|_| damaged("the header of a page"))?;
        let stored_bytes = size(header.compressed_page_size)?;
        if stored_bytes as u64 > rest.limit() {
            return Err(damaged("the header of a page"));
        }
        self.take_room(stored_bytes.saturating_add(size(header.uncompressed_page_size)?))?;
        let mut stored = vec![0; stored_bytes];
        rest.read_exact(&mut stored)?;
        self.bytes.start = self.bytes.end - rest.limit();
        if let Some(stated) = header.crc {
            let mut crc = flate2::Crc::new();
            crc.update(&stored);
            if crc.sum() != stated.cast_unsigned() {
                return Err(refusal("a page does not match its checksum, so it is damaged"));
            }
        }
        Ok((header, stored))
    }

    /// Makes this the page in hand. A row is null unless its level is the column's highest.
    fn decode(
        &mut self,
        leaf: &Leaf,
        rows: i32,
        levels: &[u8],
        encoding: Encoding,
        bytes: &[u8],
    ) -> io::Result<()> {
        let (rows, bad) = (size(rows)?, || damaged("a page"));
        self.take_room(rows.saturating_mul(ROW_BYTES))?;
        self.rows = self.rows.checked_sub(rows).ok_or_else(bad)?;
        let levels = match leaf.present_level {
            0 => Vec::new(),
            level => encoding::hybrid(levels, level.ilog2() as usize + 1, rows).ok_or_else(bad)?,
        };
        let present = rows - levels.iter().filter(|&&level| level != leaf.present_level).count();
        let (values, mut indices) = match encoding {
            Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY if present > 0 => {
                let (&width, runs) = bytes.split_first().ok_or_else(bad)?;
                let indices = encoding::hybrid(runs, width.into(), present).ok_or_else(bad)?;
                (self.dictionary.clone().ok_or_else(bad)?, Some(indices))
            }
            _ => (self.values(leaf, encoding, bytes, present)?, None),
        };
        if present < rows {
            let mut places = indices.unwrap_or_else(|| (0..present as u32).collect()).into_iter();
            let place = |level| (level == leaf.present_level).then(|| places.next()).flatten();
            indices = Some(levels.into_iter().map(place).map(|at| at.unwrap_or(NULL)).collect());
        }
        self.page = Page { values, indices, rows: 0..rows };
        Ok(())
    }

    fn values(
        &mut self,
        leaf: &Leaf,
        encoding: Encoding,
        bytes: &[u8],
        count: usize,
    ) -> io::Result<Arc<Column>> {
        let (value_bytes, copies) = match values::is_or_becomes_text(&leaf.schema)? {
            // What is not UTF-8 grows threefold.
            true => (LEAST_TEXT_BYTES, 3),
            false => (size_of::<f64>(), usize::from(encoding == Encoding::BYTE_STREAM_SPLIT)),
        };
        self.take_room(count.saturating_mul(value_bytes))?;
        self.take_room(bytes.len().saturating_mul(copies))?;
        let most_text_bytes = (self.most_bytes - self.taken_bytes) / 3 + bytes.len();
        values::decode(&leaf.schema, encoding, bytes, count, most_text_bytes).map(Arc::new)
    }

    /// Counts `bytes` before they are allocated, if there is room for them.
    fn take_room(&mut self, bytes: usize) -> io::Result<()> {
        self.taken_bytes = self.taken_bytes.saturating_add(bytes);
        if self.taken_bytes <= self.most_bytes {
            return Ok(());
        }
        Err(refusal(format!(
            "a page takes {} MB, and the limit for this many columns is {} MB. Save it again with \
             smaller row groups",
            self.taken_bytes >> 20,
            self.most_bytes >> 20
        )))
    }
}

impl Page {
    fn empty() -> Self {
        Self { values: Column::Float(Vec::new()).into(), indices: None, rows: 0..0 }
    }

    /// Adds up to `most` rows to `column`, and says how many.
    fn move_into(&mut self, column: &mut Column, most: usize) -> io::Result<usize> {
        let rows = self.rows.start..self.rows.end.min(self.rows.start + most);
        let indices = self.indices.as_ref().map(|indices| &indices[rows.clone()]);
        let is_sound = match (column, &*self.values) {
            (Column::Float(into), Column::Float(from)) => {
                gather(into, from, &rows, indices, f64::NAN)
            }
            (Column::Text(into), Column::Text(from)) => {
                gather(into, from, &rows, indices, String::new())
            }
            (Column::Integer(into), Column::Integer(from))
            | (Column::Timestamp { nanos: into, .. }, Column::Timestamp { nanos: from, .. }) => {
                gather(into, from, &rows, indices, Column::MISSING)
            }
            _ => false,
        };
        self.rows.start = rows.end;
        if is_sound { Ok(rows.len()) } else { Err(damaged("a page")) }
    }
}

/// Says whether every index was in range.
fn gather<T: Clone>(
    into: &mut Vec<T>,
    from: &[T],
    rows: &Range<usize>,
    indices: Option<&[u32]>,
    null: T,
) -> bool {
    let Some(indices) = indices else {
        return from.get(rows.clone()).map(|values| into.extend_from_slice(values)).is_some();
    };
    into.extend(indices.iter().map(|&index| from.get(index as usize).unwrap_or(&null).clone()));
    indices.iter().all(|&index| index == NULL || (index as usize) < from.len())
}
