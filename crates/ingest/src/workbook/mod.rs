//! Excel workbooks, `.xls` and `.xlsx`. Each sheet is given as CSV text, so that whatever reads a
//! text table reads a sheet in the same way.
//!
//! The crate `calamine` parses them. `xls` and `xlsx` first refuse a file that would make it use
//! far more memory than the file's size suggests.

mod refusals;
mod sheet_text;
mod xls;
mod xlsx;

use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetType, Xls, Xlsx};
use instep_model::fault;

use refusals::{FILE_BYTES, check_sheet_count, damaged, over_limit};
use sheet_text::SheetText;

const XLS_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
const XLSX_MAGIC: &[u8] = b"PK\x03\x04";

/// How many bytes [`Workbook::starts`] needs.
pub(crate) const MAGIC_BYTES: usize = XLS_MAGIC.len();

/// An open workbook.
pub(crate) enum Workbook {
    Xls(Box<Xls<Cursor<Vec<u8>>>>),
    Xlsx(Box<Xlsx<Cursor<Vec<u8>>>>),
}

impl Workbook {
    /// Whether a workbook starts with these bytes. Some programs give text the name of one.
    pub(crate) fn starts(first_bytes: &[u8]) -> bool {
        [XLS_MAGIC, XLSX_MAGIC].iter().any(|magic| first_bytes.starts_with(magic))
    }

    /// Refuses a file of this size, before any of it is read.
    pub(crate) fn check_size(bytes: u64) -> io::Result<()> {
        let what = || format!("It is over the limit of {} MB for a workbook.", FILE_BYTES >> 20);
        if bytes > FILE_BYTES { Err(over_limit(what())) } else { Ok(()) }
    }

    pub(crate) fn open(content: &mut dyn Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        content.take(FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Self::check_size(bytes.len() as u64)?;
        let workbook = without_panic(|| match bytes.starts_with(XLS_MAGIC) {
            true => Ok(Self::Xls(xls::open(bytes)?.into())),
            false => Ok(Self::Xlsx(xlsx::open(bytes)?.into())),
        })?;
        check_sheet_count(workbook.sheet_names().len())?;
        Ok(workbook)
    }

    /// The sheets that have cells, unlike a chart.
    pub(crate) fn sheet_names(&self) -> Vec<String> {
        let sheets = match self {
            Self::Xls(workbook) => workbook.sheets_metadata(),
            Self::Xlsx(workbook) => workbook.sheets_metadata(),
        };
        let tables = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        tables.map(|sheet| sheet.name.clone()).collect()
    }

    /// The sheet as CSV, with a line for each row. It stops after the row that reaches
    /// `enough_bytes`. On an error the text has the rows before it.
    pub(crate) fn text_of(&mut self, sheet: &str, enough_bytes: usize) -> (String, io::Result<()>) {
        let mut text = SheetText::new(enough_bytes);
        let result = without_panic(|| match self {
            Self::Xls(workbook) => xls::write_sheet(workbook, sheet, &mut text),
            Self::Xlsx(workbook) => xlsx::write_sheet(workbook, sheet, &mut text),
        });
        (text.finish(result.is_ok()), result)
    }

    /// The first row with a formula that has no value, as a script writes one. Its cell looks empty.
    pub(crate) fn row_of_unsaved_formula(&mut self, sheet: &str) -> io::Result<Option<u64>> {
        match self {
            Self::Xls(_) => Ok(None),
            Self::Xlsx(workbook) => without_panic(|| xlsx::row_of_unsaved_formula(workbook, sheet)),
        }
    }
}

/// A panic of the library is the fault of a damaged file.
fn without_panic<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    fault::caught(work).unwrap_or_else(|cause| Err(damaged(cause)))
}
