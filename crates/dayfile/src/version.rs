//! The version of the day files' layout.

/// The layout that is written. Additions leave it alone; it rises when older readers would misread.
pub const FORMAT_VERSION: u32 = 1;
