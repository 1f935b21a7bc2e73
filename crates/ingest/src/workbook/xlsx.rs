//! `.xlsx`: a zip of XML, whose sheets are read cell by cell. The size that a sheet states is
//! never used.

use std::io::{self, Cursor};

use calamine::{Data, DataRef, Reader, Xlsx};
use zip::ZipArchive;

use super::refusals::{OTHER_XML_BYTES, SHEET_XML_BYTES, TEXTS_XML_BYTES, damaged, over_limit};
use super::sheet_text::SheetText;
use crate::limits::{self, OverLimit};

pub(super) fn open(bytes: Vec<u8>) -> io::Result<Xlsx<Cursor<Vec<u8>>>> {
    check_parts(&bytes)?;
    Xlsx::new(Cursor::new(bytes)).map_err(damaged)
}

/// The sizes that the zip states can be relied on, as its library unpacks no more than those.
fn check_parts(bytes: &[u8]) -> io::Result<()> {
    let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked_bytes = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index_data(index).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_lowercase();
        let is_held = ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end));
        let (what, most_bytes) = match name.ends_with("sharedstrings.xml") {
            true => ("Its texts unpack", TEXTS_XML_BYTES),
            false if is_held || name.contains("theme") => {
                ("Its styles or its list of sheets unpack", OTHER_XML_BYTES)
            }
            false => ("A sheet unpacks", SHEET_XML_BYTES),
        };
        if part.size() > most_bytes {
            return Err(over_limit(format!(
                "{what} to over the limit of {} MB.",
                most_bytes >> 20
            )));
        }
        unpacked_bytes += part.size();
    }
    let most_bytes = (bytes.len() as u64 * limits::EXPANSION).max(limits::FREE_EXPANSION_BYTES);
    if unpacked_bytes > most_bytes { Err(OverLimit::expansion().into()) } else { Ok(()) }
}

pub(super) fn write_sheet(
    workbook: &mut Xlsx<Cursor<Vec<u8>>>,
    sheet: &str,
    text: &mut SheetText,
) -> io::Result<()> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| format.format_code.as_str());
        let value = match Data::from(cell.get_value().clone()) {
            // An ID that is shown as 007 is the number 7 in the format 000.
            Data::Float(id) if is_padding(format) && id >= 0.0 && id.fract() == 0.0 => {
                Data::String(format!("{id:0width$}", width = format.len()))
            }
            other => other,
        };
        let shows_time = matches!(value, Data::DateTime(_)) && has_hours(format);
        if value != Data::Empty && !text.push(cell.get_position(), &value, shows_time)? {
            break;
        }
    }
    Ok(())
}

/// The first row, counted from 1, with a formula whose value was not saved.
pub(super) fn row_of_unsaved_formula(
    workbook: &mut Xlsx<Cursor<Vec<u8>>>,
    sheet: &str,
) -> io::Result<Option<u64>> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            return Ok(Some(u64::from(cell.pos.0) + 1));
        }
    }
    Ok(None)
}

fn is_padding(format: &str) -> bool {
    // A spreadsheet keeps 15 digits of a number.
    (2..=15).contains(&format.len()) && format.bytes().all(|code| code == b'0')
}

fn has_hours(format: &str) -> bool {
    // What is in quotes is a word of the user's, such as "th".
    format.split('"').step_by(2).any(|part| part.contains(['h', 'H']))
}
