//! Fetching the text of a small table that is named on the command line, from CSV or a workbook.

use std::fs::File;
use std::io;
use std::path::Path;

use instep_model::Finding;

use crate::container::{peek, read_whole};
use crate::limits::{self, OverLimit};
use crate::text::{decode_whole, excerpt};
use crate::workbook::{MAGIC_BYTES, Workbook};

/// Far more than the titles and the header of a table fill.
const OPENING_BYTES: usize = 64 << 10;

/// What errors should call the table at `path`, and its text.
///
/// Of a workbook it is the one sheet whose opening `is_wanted`. If there is none it is the first
/// that holds anything, for the caller to refuse.
pub(crate) fn read_text(
    path: &Path,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<(String, String), Box<Finding>> {
    let file = path.display().to_string();
    let unreadable = |error: io::Error| match OverLimit::inside(&error) {
        Some(limit) => Box::new(limit.finding().in_source(&file)),
        None => refusal(&file, format!("It cannot be read: {error}."), "Name a CSV or .xlsx file."),
    };
    let opened = File::open(path).map_err(unreadable)?;
    let (first_bytes, mut content) = peek(&opened, MAGIC_BYTES);
    if !Workbook::starts(&first_bytes) {
        return Ok((file.clone(), decode_whole(&mut content).map_err(unreadable)?));
    }
    opened.metadata().and_then(|facts| Workbook::check_size(facts.len())).map_err(unreadable)?;
    let mut workbook = Workbook::open(&mut content).map_err(unreadable)?;
    let (mut filled, mut wanted) = (Vec::new(), Vec::new());
    for name in workbook.sheet_names() {
        let (opening, result) = workbook.text_of(&name, OPENING_BYTES);
        if !opening.is_empty() || result.is_err() {
            wanted.extend(is_wanted(&opening).then(|| name.clone()));
            filled.push(name);
        }
    }
    if let [first, second, ..] = &wanted[..] {
        let (first, second) = (excerpt(first), excerpt(second));
        let message = format!("Its sheets {first} and {second} could each be the table.");
        return Err(refusal(&file, message, "Put all rows on one sheet, or remove the others."));
    }
    let Some(name) = wanted.first().or(filled.first()) else { return Ok((file, String::new())) };
    let (text, result) = workbook.text_of(name, limits::WHOLE_FILE_BYTES as usize + 1);
    result.and_then(|()| read_whole(&mut text.as_bytes())).map_err(unreadable)?;
    let unsaved = workbook.row_of_unsaved_formula(name).map_err(unreadable)?;
    let place = if filled.len() > 1 { format!("{file}, sheet {}", excerpt(name)) } else { file };
    if let Some(row) = unsaved {
        let message = "It has a formula whose value was not saved.".to_owned();
        let fix = "Open the workbook in a spreadsheet program, and save it.";
        return Err(Box::new(refusal(&place, message, fix).at_line(row)));
    }
    Ok((place, text))
}

pub(crate) fn refusal(file: &str, message: String, fix: &str) -> Box<Finding> {
    Box::new(Finding::error("bad_table", message).in_source(file).with_fix(fix))
}
