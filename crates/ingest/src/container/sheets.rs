//! The sheets of a workbook, as files of CSV text in a folder that has the workbook's name.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::{Member, peek};
use crate::limits::OverLimit;
use crate::workbook::{MAGIC_BYTES, Workbook};

/// As much as is looked at to recognise a table. With it, a workbook is opened once for all sheets.
const OPENING_BYTES: usize = 64 << 10;

/// phyphox's sheets of metadata, and their paths in its CSV export.
const PHYPHOX_SHEETS: [(&str, &str); 2] =
    [("Metadata Time", "meta/time.csv"), ("Metadata Device", "meta/device.csv")];

/// How phyphox's tables begin. Only the name of the sheet may tell their sensor.
const PHYPHOX_COLUMN: &str = "Time (s),";

/// Which sheet of its workbook a member is.
#[derive(Debug)]
pub(super) struct Sheet {
    workbook_path: String,
    name: String,
    opening: String,
    rest: Rest,
}

/// What follows the opening of a sheet.
#[derive(Debug)]
enum Rest {
    Nothing,
    Rows,
    OverLimit(OverLimit),
    Damage(String),
}

impl Member {
    /// Its sheets that hold anything if it is a workbook, and otherwise itself.
    pub(super) fn or_its_sheets(self) -> Vec<Self> {
        let is_workbook = matches!(self.extension().as_str(), "xls" | "xlsx" | "xlsm");
        let sheets = is_workbook.then(|| self.with_content(|content| self.sheets_in(content)));
        let mut sheets = match sheets {
            None | Some(Ok(None)) => return vec![self],
            Some(Ok(Some(sheets))) => sheets,
            Some(Err(error)) => vec![self.sheet_named("", (String::new(), Err(error)))],
        };
        sheets.retain(|sheet| !sheet.opening.is_empty() || !matches!(sheet.rest, Rest::Nothing));
        if sheets.is_empty() {
            sheets.push(self.sheet_named("", (String::new(), Ok(()))));
        }
        // A CSV file that was saved as a workbook is still known by its own name.
        let is_one_table = sheets.len() == 1 && !sheets[0].opening.starts_with(PHYPHOX_COLUMN);
        let member_of = |sheet: Sheet| {
            let mut member = self.clone();
            if !is_one_table {
                let path = sheet.path();
                member.depth_in_zips += path.split('/').count();
                member.path = format!("{}/{path}", self.path);
            }
            Self { sheet: Some(Arc::new(sheet)), ..member }
        };
        sheets.into_iter().map(member_of).collect()
    }

    /// Its workbook, if it is one of several sheets.
    pub(crate) fn workbook(&self) -> Option<Self> {
        let path = &self.sheet.as_ref()?.workbook_path;
        let depth = self.path.strip_prefix(path)?.matches('/').count();
        let depth_in_zips = self.depth_in_zips - depth;
        (depth > 0).then(|| Self { path: path.clone(), depth_in_zips, sheet: None, ..self.clone() })
    }

    fn sheets_in(&self, content: &mut dyn Read) -> io::Result<Option<Vec<Sheet>>> {
        let (first_bytes, mut whole) = peek(content, MAGIC_BYTES);
        if !Workbook::starts(&first_bytes) {
            return Ok(None);
        }
        Workbook::check_size(self.bytes)?;
        let mut workbook = Workbook::open(&mut whole)?;
        let names = workbook.sheet_names();
        let sheet = |name: &String| self.sheet_named(name, workbook.text_of(name, OPENING_BYTES));
        Ok(Some(names.iter().map(sheet).collect()))
    }

    fn sheet_named(&self, name: &str, (text, result): (String, io::Result<()>)) -> Sheet {
        let rest = match result {
            _ if text.len() >= OPENING_BYTES => Rest::Rows,
            Ok(()) => Rest::Nothing,
            Err(error) => match OverLimit::inside(&error) {
                Some(limit) => Rest::OverLimit(limit.clone()),
                None => Rest::Damage(error.to_string()),
            },
        };
        let opening = text[..text.floor_char_boundary(OPENING_BYTES)].to_owned();
        Sheet { workbook_path: self.path.clone(), name: name.to_owned(), opening, rest }
    }
}

impl Sheet {
    fn path(&self) -> String {
        match PHYPHOX_SHEETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&self.name)) {
            Some((_, path)) => (*path).to_owned(),
            None => {
                let is_unfit = |letter: char| letter.is_control() || "/\\".contains(letter);
                format!("{}.csv", self.name.replace(is_unfit, "_"))
            }
        }
    }

    /// Its text, from the bytes of its `workbook`. Those are only read once the opening is used up.
    pub(super) fn text<'a>(self: Arc<Self>, workbook: Box<dyn Read + 'a>) -> impl Read + 'a {
        let text = Cursor::new(self.opening.clone());
        Text { sheet: self, workbook: Some(workbook), text, error: None }
    }
}

struct Text<'a> {
    sheet: Arc<Sheet>,
    /// Until the rest of the sheet is taken from it.
    workbook: Option<Box<dyn Read + 'a>>,
    text: Cursor<String>,
    /// What ended the text early.
    error: Option<io::Error>,
}

impl Text<'_> {
    fn fetch_rest(&mut self, workbook: &mut dyn Read) -> io::Result<()> {
        match &self.sheet.rest {
            Rest::Nothing => Ok(()),
            Rest::OverLimit(limit) => Err(limit.clone().into()),
            Rest::Damage(cause) => Err(io::Error::other(cause.clone())),
            Rest::Rows => {
                let (text, result) =
                    Workbook::open(workbook)?.text_of(&self.sheet.name, usize::MAX);
                if !text.starts_with(&self.sheet.opening) {
                    return Err(io::Error::other("it has changed since it was found"));
                }
                *self.text.get_mut() = text;
                result
            }
        }
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.text.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match self.workbook.take() {
                Some(mut workbook) => self.error = self.fetch_rest(&mut workbook).err(),
                None => return self.error.take().map_or(Ok(0), Err),
            }
        }
    }
}
