//! What the content of a file in no known format suggests that it is.

use std::io::Read;

use crate::inventory::Candidate;
use crate::limits;
use crate::read::Failure;
use crate::text::{Head, Line, decode, excerpt, for_each_line, parse_number};

/// How far a file is searched for rows of numbers. The longest headers of loggers have a few kB.
const SEARCHED_BYTES: u64 = 1 << 20;

/// This many rows of numbers in a row are a table, and no longer a list of settings.
const FEWEST_ROWS: u64 = 8;

/// Whether what passed for text has bytes that no text has, as a binary file with a header does.
pub(super) fn has_binary_lines(head: &Head) -> bool {
    let is_odd = |c: &char| c.is_control() && !matches!(c, '\t' | '\u{1a}' | '\u{1b}');
    let text = || head.lines().iter().flat_map(|line| line.text.chars());
    // Text may have a stray one, and a log has the escapes that colour it.
    let odd = text().filter(is_odd).count();
    odd >= 3 || odd * 40 > text().count()
}

/// Whether it is JSON or XML, whose lines can look like the rows of a table.
pub(super) fn is_structured(head: &Head) -> bool {
    let start = decode(head.first_bytes());
    let start = head.lines().first().map_or(&*start, |line| &line.text).trim_start();
    let is_list = |rest: &str| rest.trim_start().chars().next().is_none_or(|c| "{[\"".contains(c));
    start.starts_with('{')
        || start.starts_with("<?xml")
        || start.strip_prefix('[').is_some_and(is_list)
}

/// Whether text that is no table could still be a recording: it has many digits, or goes on unseen.
pub(super) fn may_hold_samples(head: &Head) -> bool {
    let text = || head.lines().iter().flat_map(|line| line.text.bytes());
    let digits = text().filter(u8::is_ascii_digit).count();
    head.is_partial() || (head.lines().len() as u64 >= FEWEST_ROWS && 5 * digits >= text().count())
}

/// The line on which a table of numbers begins, if that is below all the lines of the file's head.
pub(super) fn rows_past_head(candidate: &Candidate) -> Option<u64> {
    let head = candidate.head();
    if head.is_binary() || !(head.is_partial() || head.lines().len() == limits::HEAD_LINES) {
        return None;
    }
    let (mut first, mut rows) = (0, 0);
    _ = candidate.member.with_content(|content| {
        _ = for_each_line(&mut content.take(SEARCHED_BYTES), |number, line| {
            if is_row_of_numbers(&decode(line)) {
                (first, rows) = (if rows == 0 { number } else { first }, rows + 1);
            } else if !line.trim_ascii().is_empty() {
                rows = 0;
            }
            if rows < FEWEST_ROWS { Ok(()) } else { Err(Failure::Sink) }
        });
        Ok(())
    });
    (rows >= 2 && first > head.lines().last()?.number).then_some(first)
}

fn is_row_of_numbers(line: &str) -> bool {
    let cells = line.split([',', ';', '\t', '|', ' ']).filter(|cell| !cell.is_empty());
    let (numbers, others): (Vec<_>, Vec<_>) = cells.partition(|cell| parse_number(cell).is_some());
    numbers.len() > others.len() && !line.starts_with('#')
}

/// The first line that is as wide as the rows, quoted, if it is a row of names. A row of values
/// could say who or where someone is.
pub(super) fn column_names(head: &Head) -> Option<String> {
    let width = head.lines().last()?.cells().len().max(2);
    let line: &Line = head.lines().iter().find(|line| line.cells().len() >= width)?;
    let is_value = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    // Bytes that are read as Windows-1252 are rich in signs such as these: ¤ ¶ ÷.
    let signs = line.text.chars().filter(|c| !c.is_ascii() && !c.is_alphanumeric()).count();
    let is_text = 8 * signs <= line.text.chars().count();
    (is_text && !line.cells().iter().any(is_value)).then(|| excerpt(&line.text))
}
