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

pub(super) fn has_stray_end(line: &[u8], delimiter: u8) -> bool {
    line[length_of_content(line)..].iter().any(|byte| *byte != delimiter && *byte != b' ')
}

/// The line without other separators at its end. Its own stay, since they stand for empty cells.
pub(super) fn without_stray_end(line: &str, delimiter: u8) -> Cow<'_, str> {
    if !has_stray_end(line.as_bytes(), delimiter) {
        return line.into();
    }
    let (content, end) = line.split_at(length_of_content(line.as_bytes()));
    content.chars().chain(end.chars().filter(|c| *c == char::from(delimiter))).collect()
}

/// The same for every line of a block, which can then be parsed as quickly as any other.
pub(super) fn without_stray_ends(block: &Block, delimiter: u8) -> Block {
    let mut padded = Vec::with_capacity(block.length + PADDING);
    let mut rest = &block.padded[..block.length];
    while !rest.is_empty() {
        let (length, ending) = next_line(rest);
        let (content, end) = rest[..length].split_at(length_of_content(&rest[..length]));
        padded.extend_from_slice(content);
        padded.extend(end.iter().filter(|byte| **byte == delimiter));
        // One kind of line end, or a line that became empty could join a CR to the LF after it.
        padded.extend((ending > 0).then_some(b'\n'));
        rest = &rest[length + ending..];
    }
    let length = padded.len();
    padded.resize(length + PADDING, 0);
    Block { padded, length }
}
