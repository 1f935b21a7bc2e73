//! The pages of one column in one row group: found, checked and unpacked, but not decoded.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{CompressionCodec, Encoding, PageHeader, PageType};

use crate::footer::{Footer, Leaf, thrift_budget};
use crate::{codec, damaged, refusal, size};

/// A header has a page's least and greatest value, which writers cut at 4 kB.
const HEADER_BYTES: usize = 1 << 20;

pub(crate) struct Pages {
    /// What has not been read yet.
    bytes: Range<u64>,
    rows: usize,
    codec: CompressionCodec,
}

pub(crate) enum Page {
    Dictionary { count: usize, bytes: Vec<u8> },
    Data(DataPage),
}

/// In the format's first layout: the length of the levels and the levels, if the column can be null,
/// and then the values.
pub(crate) struct DataPage {
    pub(crate) rows: usize,
    pub(crate) encoding: Encoding,
    pub(crate) bytes: Vec<u8>,
    pub(crate) values_start: usize,
}

impl Pages {
    pub(crate) fn new(footer: &Footer, group: usize, column: usize) -> io::Result<Self> {
        let (chunk, rows) = footer.chunk(group, column)?;
        // Some writers give 0 for a dictionary that is not there.
        let start =
            chunk.dictionary_page_offset.filter(|&at| at > 0 && at < chunk.data_page_offset);
        let start = size(start.unwrap_or(chunk.data_page_offset))? as u64;
        let end = start.saturating_add(size(chunk.total_compressed_size)? as u64);
        Ok(Self { bytes: start..end.min(footer.data_bytes), rows, codec: chunk.codec })
    }

    pub(crate) fn has_rows(&self) -> bool {
        self.rows > 0
    }

    /// The next page, unless it is of a kind to pass over. `check_room` is told what reading it
    /// takes, before that is allocated.
    pub(crate) fn next(
        &mut self,
        leaf: &Leaf,
        file: &Mutex<File>,
        check_room: impl Fn(usize) -> io::Result<()>,
    ) -> io::Result<Option<Page>> {
        let (header, stored) = self.read_stored(file, check_room)?;
        let unpacked_bytes = size(header.uncompressed_page_size)?;
        let lacking = || damaged("the header of a page");
        let (rows, encoding, bytes) = match header.type_ {
            PageType::DICTIONARY_PAGE => {
                let count = size(header.dictionary_page_header.ok_or_else(lacking)?.num_values)?;
                let bytes = codec::unpack(&[], self.codec, &stored, unpacked_bytes)?;
                return Ok(Some(Page::Dictionary { count, bytes }));
            }
            PageType::DATA_PAGE => {
                let header = header.data_page_header.ok_or_else(lacking)?;
                if leaf.present_level > 0 && header.definition_level_encoding != Encoding::RLE {
                    return Err(lacking());
                }
                let bytes = codec::unpack(&[], self.codec, &stored, unpacked_bytes)?;
                (header.num_values, header.encoding, bytes)
            }
            // Here the levels come before the compressed part, and the header has their length.
            PageType::DATA_PAGE_V2 => {
                let header = header.data_page_header_v2.ok_or_else(lacking)?;
                let skipped = size(header.repetition_levels_byte_length)?;
                let start = skipped + size(header.definition_levels_byte_length)?;
                let levels = stored.get(skipped..start).ok_or_else(lacking)?;
                let length = header.definition_levels_byte_length.to_le_bytes();
                let before = if leaf.present_level > 0 { &[&length, levels][..] } else { &[] };
                let is_packed = header.is_compressed.unwrap_or(true);
                let codec = if is_packed { self.codec } else { CompressionCodec::UNCOMPRESSED };
                let value_bytes = unpacked_bytes.checked_sub(start).ok_or_else(lacking)?;
                let bytes = codec::unpack(before, codec, &stored[start..], value_bytes)?;
                (header.num_values, header.encoding, bytes)
            }
            // The specification has readers pass over the kinds that they do not know.
            _ => return Ok(None),
        };
        let rows = size(rows)?;
        self.rows = self.rows.checked_sub(rows).ok_or_else(|| damaged("a page"))?;
        let values_start = match leaf.present_level {
            0 => 0,
            _ => end_of_levels(&bytes).ok_or_else(lacking)?,
        };
        Ok((rows > 0).then_some(Page::Data(DataPage { rows, encoding, bytes, values_start })))
    }

    fn read_stored(
        &mut self,
        file: &Mutex<File>,
        check_room: impl Fn(usize) -> io::Result<()>,
    ) -> io::Result<(PageHeader, Vec<u8>)> {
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
        check_room(stored_bytes.saturating_add(size(header.uncompressed_page_size)?))?;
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
}

fn end_of_levels(page: &[u8]) -> Option<usize> {
    let (length, rest) = page.split_first_chunk()?;
    let (levels, values) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    // A run of no levels is damage. The library would pass over it, and shift every value.
    (levels.first() != Some(&0)).then_some(page.len() - values.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_lie_in_their_page_and_start_with_a_run() {
        assert_eq!(end_of_levels(&[2, 0, 0, 0, 10, 1, 7]), Some(6));
        assert_eq!(end_of_levels(&[4, 0, 0, 0, 10, 1, 7]), None);
        assert_eq!(end_of_levels(&[3, 0, 0, 0, 0, 10, 1]), None);
    }
}
