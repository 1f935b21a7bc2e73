//! `.xls`: a stream of records, of which the library holds every cell at once.
//!
//! The numbers and layouts of the records are those of Microsoft's specification, [MS-XLS].

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, Xls, XlsError, XlsOptions};

use super::refusals::{
    TEXT_BYTES, XLS_CELLS, check_sheet_count, damaged, locked, over_limit, too_much_text,
};
use super::sheet_text::SheetText;

const BEGIN: usize = 0x0809;
const END: usize = 0x000a;
const CONTINUE: usize = 0x003c;
const PASSWORD: usize = 0x002f;
const SHEET: usize = 0x0085;
const SHARED_TEXTS: usize = 0x00fc;
const SHARED_TEXT_CELL: usize = 0x00fd;
const MERGED_CELLS: usize = 0x00e5;
const RUN_OF_NUMBERS: usize = 0x00bd;

pub(super) fn open(bytes: Vec<u8>) -> io::Result<Xls<Cursor<Vec<u8>>>> {
    check_records(&stream_of(&bytes)?)?;
    let mut options = XlsOptions::default();
    options.max_cells = XLS_CELLS;
    Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => too_many_cells(),
        other => damaged(other),
    })
}

pub(super) fn write_sheet(
    workbook: &mut Xls<Cursor<Vec<u8>>>,
    sheet: &str,
    text: &mut SheetText,
) -> io::Result<()> {
    let range = workbook.worksheet_range(sheet).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    // The library does not give a cell's format, so its column tells whether midnight is a time.
    let has_time = |value: &Data| matches!(value, Data::DateTime(t) if t.as_f64().fract() != 0.0);
    let timed: BTreeSet<usize> =
        range.used_cells().filter(|cell| has_time(cell.2)).map(|cell| cell.1).collect();
    for (row, column, value) in range.used_cells() {
        if !text.push((top + row as u32, left + column as u32), value, timed.contains(&column))? {
            break;
        }
    }
    Ok(())
}

fn stream_of(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    // An .xlsx with a password is wrapped in the same kind of file.
    if file.exists("EncryptedPackage") {
        return Err(locked());
    }
    let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
    let (mut opened, mut stream) = (file.open_stream(name).map_err(damaged)?, Vec::new());
    if opened.len() > bytes.len() as u64 {
        return Err(damaged("it states more bytes than it has"));
    }
    opened.read_to_end(&mut stream).map_err(damaged)?;
    Ok(stream)
}

/// Refuses what the library's own limit misses: it copies a shared text into each cell that uses
/// it, reads sheets that share their records once each, and trusts the count of merged cells.
fn check_records(stream: &[u8]) -> io::Result<()> {
    let (mut sheet_starts, mut text_lengths) = (Vec::new(), Vec::new());
    let mut opening = records(stream).take_while(|record| record.0 != END).peekable();
    while let Some((kind, data)) = opening.next() {
        match kind {
            PASSWORD => return Err(locked()),
            SHEET => sheet_starts.push(number::<4>(data, 0)),
            SHARED_TEXTS => {
                let rest = std::iter::from_fn(|| opening.next_if(|next| next.0 == CONTINUE));
                let first = data.get(8..).unwrap_or_default();
                text_lengths = lengths_of_texts(first, rest.map(|record| record.1));
            }
            _ => {}
        }
    }
    check_sheet_count(sheet_starts.len())?;
    let (mut bytes, mut cells, mut letters) = (0, 0, 0);
    for start in sheet_starts {
        // A chart in a sheet has its own beginning and end.
        let mut depth = 0;
        for (kind, data) in records(stream.get(start..).unwrap_or_default()) {
            bytes += 4 + data.len();
            cells += if kind == RUN_OF_NUMBERS { data.len() / 6 } else { 1 };
            match kind {
                BEGIN => depth += 1,
                END if depth <= 1 => break,
                END => depth -= 1,
                SHARED_TEXT_CELL => {
                    letters += text_lengths.get(number::<4>(data, 6)).map_or(0, |&n| u64::from(n));
                }
                MERGED_CELLS if data.len() < 2 + 8 * number::<2>(data, 0) => {
                    return Err(damaged("its list of merged cells is cut off"));
                }
                _ => {}
            }
        }
        if bytes > stream.len() {
            return Err(damaged("its sheets overlap"));
        }
    }
    match (cells.max(text_lengths.len()) > XLS_CELLS, letters > TEXT_BYTES as u64) {
        (true, _) => Err(too_many_cells()),
        (_, true) => Err(too_much_text()),
        _ => Ok(()),
    }
}

/// The kind and the data of each whole record.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (record, rest) = stream.split_at_checked(4 + number::<2>(stream, 2))?;
        stream = rest;
        Some((number::<2>(record, 0), &record[4..]))
    })
}

/// The number of letters in each shared text. A text may go on in the `next` record.
fn lengths_of_texts<'a>(mut data: &'a [u8], mut next: impl Iterator<Item = &'a [u8]>) -> Vec<u16> {
    const IS_WIDE: usize = 1;
    const HAS_PHONETICS: usize = 4;
    const HAS_FORMATS: usize = 8;
    let mut lengths = Vec::new();
    let mut read_one = || {
        while data.is_empty() {
            data = next.next()?;
        }
        let (length, mut flags) = (number::<2>(data, 0), number::<1>(data, 2));
        let (mut at, mut trailing_bytes) = (3, 0);
        if flags & HAS_FORMATS != 0 {
            (at, trailing_bytes) = (at + 2, 4 * number::<2>(data, at));
        }
        if flags & HAS_PHONETICS != 0 {
            (at, trailing_bytes) = (at + 4, trailing_bytes + number::<4>(data, at));
        }
        data = data.get(at..)?;
        let mut letters_left = length;
        loop {
            let width = 1 + (flags & IS_WIDE);
            let letters = letters_left.min(data.len() / width);
            (data, letters_left) = (&data[letters * width..], letters_left - letters);
            if letters_left == 0 {
                break;
            }
            let more = next.next()?;
            (flags, data) = (number::<1>(more, 0), more.get(1..)?);
        }
        while trailing_bytes > data.len() {
            (trailing_bytes, data) = (trailing_bytes - data.len(), next.next()?);
        }
        data = &data[trailing_bytes..];
        Some(length as u16)
    };
    while let Some(length) = read_one().filter(|_| lengths.len() <= XLS_CELLS) {
        lengths.push(length);
    }
    lengths
}

/// The little-endian number of `BYTES` bytes at `at`, or 0 past the end.
fn number<const BYTES: usize>(data: &[u8], at: usize) -> usize {
    let bytes = data.get(at..at + BYTES).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn too_many_cells() -> io::Error {
    over_limit(format!(
        "Its sheets span more cells than the limit of {} million for an .xls, counted to the \
         furthest cell in use.",
        XLS_CELLS / 1_000_000
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_text_may_change_its_width_in_the_next_record() {
        let first = b"\x02\0\0ab\x03\0\x08\x01\0c";
        let rest: [&[u8]; 3] = [b"\x01d\0e\0..", b"..", b"\x01\0\x01f\0"];
        assert_eq!(lengths_of_texts(first, rest.into_iter()), [2, 3, 1]);
    }
}
