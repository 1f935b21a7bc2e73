//! GENEActiv: a `.bin` file is text, with a header and then pages of 300 samples in hexadecimal.
//!
//! The layout is that of "Understanding .bin files" in Activinsights' instruction manual.

mod header;
mod pages;

use std::io::Read;

use instep_model::Finding;

use super::single_file;
use crate::Discovery;
use crate::inventory::Inventory;
use crate::read::{Failure, Reading};
use crate::text::{Head, decode, for_each_line};
use header::Header;
use pages::Pages;

const HEADER_TITLE: &str = "Device Identity";
const PAGE_TITLE: &str = "Recorded Data";

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed().filter(|candidate| is_bin(candidate.head())) {
        found.sources.push(single_file::source(candidate, "geneactiv_bin", read_file));
    }
}

/// Empty fields are filled with zero bytes, so the file may or may not pass for text.
fn is_bin(head: &Head) -> bool {
    // The vendor's CSV export has the same words, but with a comma after them.
    let says = |text: &[u8]| memchr::memmem::find(text, b"Device Unique Serial Code:").is_some();
    says(head.first_bytes()) || head.lines().iter().any(|line| says(line.text.as_bytes()))
}

fn read_file(reading: &mut Reading, content: &mut dyn Read) -> Result<(), Failure> {
    let (mut header, mut pages) = (Header::new(), None);
    let result = for_each_line(content, |number, line| {
        let line = bare(line);
        let is = |title: &str| line.eq_ignore_ascii_case(title.as_bytes());
        match &mut pages {
            None if is(PAGE_TITLE) => pages = Some(Pages::new(header.settings(reading)?)),
            None => header.take(&decode(line)),
            Some(_) if is(HEADER_TITLE) => return Err(joined(number).into()),
            Some(pages) if is(PAGE_TITLE) => pages.turn(number),
            Some(pages) => pages.take(number, line, reading)?,
        }
        Ok(())
    });
    pages.map_or(Ok(()), |pages| pages.finish(reading)).and(result)
}

/// A line without the zeros of a power cut, or what an editor or a spreadsheet put around it.
fn bare(line: &[u8]) -> &[u8] {
    let is_text = |byte: &u8| !b"\0\x1a \t\",;".contains(byte);
    let first = line.iter().position(is_text).unwrap_or(0);
    &line[first..line.iter().rposition(is_text).map_or(0, |last| last + 1)]
}

fn joined(line: u64) -> Finding {
    let message = "Another recording begins here, with a calibration of its own, and was not read.";
    Finding::error("joined_sessions", message).at_line(line).with_fix("Use the original files.")
}
