//! The limits that every [`TableFormat`](crate::TableFormat) keeps to, far above anything that a
//! study writes. `docs/tables.md` lists them.

/// The most rows. A week of ECG at 1024 Hz has 620 million.
pub const ROWS: usize = 2_000_000_000;

/// The most columns. A pair of insoles has 51.
pub const COLUMNS: usize = 4096;

/// The most levels of groups in groups, and of types in types.
pub const DEPTH: usize = 16;

/// The most that is unpacked at once. Writers keep a chunk or a page to about 1 MB.
pub const HELD_BYTES: usize = 1 << 30;

/// Text that many rows can share is cut here, as each gets a copy. The text that a mapping uses is
/// a time, a side or a label.
pub const TEXT_BYTES: usize = 1024;

/// The most rows in a block of so many `columns`, which then holds at most 32 MB of numbers.
pub fn block_rows(columns: usize) -> usize {
    ((1 << 22) / columns.max(1)).min(1 << 16)
}
