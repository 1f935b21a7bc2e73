//! Rows that end in another separator than the one between their cells, as in `1,2,3;`.

use std::borrow::Cow;

use super::blocks::{Block, PADDING, next_line};

/// What tables have between their cells, besides spaces.
const SEPARATORS: &[u8] = b"\t;|,";

/// The length of `line` up to the separators and spaces at its end.
pub(super) fn length_of_content(line: &[u8]) -> usize {
    let is_content = |byte: &u8| *byte != b' ' && !SEPARATORS.contains(byte);
    line.iter().rposition(is_content).map_or(0, |last| last + 1)
}

/// Where the semicolon is in a line that ends like `"9.81;"`. A spreadsheet writes that when it
/// has taken the end of the row for a part of the last cell.
fn quoted_semicolon(content: &[u8]) -> Option<usize> {
    let before = content.strip_suffix(b";\"")?;
    let is_in_quotes = memchr::memchr_iter(b'"', before).count() % 2 == 1;
    (is_in_quotes && !before.ends_with(b"\"")).then_some(before.len())
}

pub(super) fn has_stray_end(line: &[u8], delimiter: u8) -> bool {
    let (content, end) = line.split_at(length_of_content(line));
    end.iter().any(|byte| *byte != delimiter && *byte != b' ')
        || quoted_semicolon(content).is_some()
}

/// Adds the line to `out` without other separators at its end. Its own stay, since they stand for
/// empty cells.
fn push_without_stray_end(out: &mut Vec<u8>, line: &[u8], delimiter: u8) {
    let (content, end) = line.split_at(length_of_content(line));
    match quoted_semicolon(content) {
        Some(at) => out.extend(content[..at].iter().chain(b"\"")),
        None => out.extend_from_slice(content),
    }
    out.extend(end.iter().filter(|byte| **byte == delimiter));
}

pub(super) fn without_stray_end(line: &str, delimiter: u8) -> Cow<'_, str> {
    if !has_stray_end(line.as_bytes(), delimiter) {
        return line.into();
    }
    let mut tidied = Vec::new();
    push_without_stray_end(&mut tidied, line.as_bytes(), delimiter);
    String::from_utf8_lossy(&tidied).into_owned().into()
}

/// The same for every line of a block, which can then be parsed as quickly as any other.
pub(super) fn without_stray_ends(block: &Block, delimiter: u8) -> Block {
    let mut padded = Vec::with_capacity(block.length + PADDING);
    let mut rest = &block.padded[..block.length];
    while !rest.is_empty() {
        let (length, ending) = next_line(rest);
        push_without_stray_end(&mut padded, &rest[..length], delimiter);
        // One kind of line end, or a line that became empty could join a CR to the LF after it.
        padded.extend((ending > 0).then_some(b'\n'));
        rest = &rest[length + ending..];
    }
    let length = padded.len();
    padded.resize(length + PADDING, 0);
    Block { padded, length }
}
