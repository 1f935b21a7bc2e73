//! The limits on workbooks, which `docs/formats.md` lists, and the errors for one that is not read.

use std::fmt::Display;
use std::io;

use crate::limits::OverLimit;

/// The largest workbook, which is held in memory. Excel's million rows of five numbers have 50 MB.
pub(super) const FILE_BYTES: u64 = 256 << 20;

/// The most text of one sheet. Excel's million rows of five numbers make 100 MB.
pub(super) const TEXT_BYTES: usize = 256 << 20;

/// The most sheets. phyphox writes about ten, and a diary may have one for each patient.
const SHEETS: usize = 256;

/// The most cells of an `.xls`, which are all held at once, with the empty ones between them.
/// Ten of phyphox's sheets have 3.3 million when they are full.
pub(super) const XLS_CELLS: usize = 5_000_000;

/// The most XML of one sheet of an `.xlsx`. Excel's million rows of five numbers have 300 MB.
pub(super) const SHEET_XML_BYTES: u64 = 512 << 20;

/// The most XML in its other parts, which are held in memory: the texts, then each of the rest.
pub(super) const TEXTS_XML_BYTES: u64 = 64 << 20;
pub(super) const OTHER_XML_BYTES: u64 = 8 << 20;

pub(super) fn check_sheet_count(sheets: usize) -> io::Result<()> {
    let what = || format!("It has more sheets than the limit of {SHEETS}.");
    if sheets > SHEETS { Err(over_limit(what())) } else { Ok(()) }
}

pub(super) fn too_much_text() -> io::Error {
    over_limit(format!("Its cells make more text than the limit of {} MB.", TEXT_BYTES >> 20))
}

pub(super) fn over_limit(what: String) -> io::Error {
    OverLimit::new(what, "Save the sheets that are needed as CSV.").into()
}

pub(super) fn damaged(cause: impl Display) -> io::Error {
    const LONGEST: usize = 120;
    // The library may quote bytes of the file.
    let is_plain = |letter: &char| letter.is_ascii_graphic() || *letter == ' ';
    let cause: String = cause.to_string().chars().filter(is_plain).take(LONGEST).collect();
    io::Error::other(format!("it is damaged, or is no Excel workbook ({cause})"))
}

pub(super) fn locked() -> io::Error {
    io::Error::other("it is protected by a password, so save a copy without one")
}
