//! The one reader of text, tolerant of the ways in which people save it.
//!
//! [`Head`] holds the first lines, from which a format recognises a file and describes it as a
//! [`TextTable`]. The table then reads the file in blocks, which are parsed in parallel.

mod blocks;
mod cells;
mod cursor;
mod dialect;
mod encoding;
mod head;
mod line;
mod lines;
mod memo;
mod number;
#[cfg(target_arch = "x86_64")]
mod plain;
mod problems;
#[cfg(target_arch = "x86_64")]
mod quads;
mod relay;
mod row_ends;
mod row_rule;
mod rows;
mod short_rows;
mod table;

pub(crate) use cursor::Cursor;
pub(crate) use dialect::Dialect;
pub(crate) use encoding::{decode, decode_whole, narrow};
pub(crate) use head::{Head, Header};
pub(crate) use line::Line;
pub(crate) use lines::for_each_line;
pub(crate) use number::parse_number;
pub use number::{TimeUnit, parse_nanos, parse_value};
pub(crate) use row_rule::{Row, RowRule};
pub(crate) use rows::Rows;
pub(crate) use table::{Columns, TextTable, TimeColumn};

/// A user's text, quoted for a message: short, and with nothing that a terminal would act on.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 160;
    let shown: String =
        text.trim().chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let more = if text.trim().chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}
