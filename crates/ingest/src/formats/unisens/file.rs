//! A file that the header lists, and how it is to be read.

use super::header::Entry;
use crate::container::Member;
use crate::text::Dialect;

#[derive(Debug)]
pub(super) struct File {
    pub(super) member: Member,
    pub(super) entry: Entry,
    /// The stream that it becomes. Nothing for events.
    pub(super) stream: Option<String>,
    pub(super) dialect: Dialect,
    /// The lines above the first row, which a spreadsheet may have added.
    pub(super) title_lines: u64,
}
