//! The bits that mark a sample in `/<device>/flags/<stream>`. Day files store them, so they never move.

/// The value bridges a short gap.
pub const INTERPOLATED: u16 = 1 << 0;
/// An impossible value or a spike was removed here.
pub const ARTEFACT: u16 = 1 << 1;
/// The sensor was at the end of its range.
pub const CLIPPED: u16 = 1 << 2;
/// The sensor kept repeating one value.
pub const FROZEN: u16 = 1 << 3;
/// The device was not on the body.
pub const NOT_WORN: u16 = 1 << 4;
/// A filter had not settled, because the data starts or ends nearby.
pub const FILTER_EDGE: u16 = 1 << 5;
/// The device lay still and saved no samples, so its last value is held.
pub const IDLE_SLEEP: u16 = 1 << 6;

/// The name of each bit, lowest first.
pub const NAMES: &[&str] =
    &["interpolated", "artefact", "clipped", "frozen", "not_worn", "filter_edge", "idle_sleep"];
