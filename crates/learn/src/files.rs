//! Reads the files that are held whole: models, weights and trials.

use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

/// An ONNX file can be no larger, and an hour of 200 markers at 100 Hz is half of it.
const MOST_BYTES: u64 = 2 << 30;

/// An error is a sentence about the file, without its name.
pub(crate) fn read_whole(path: &Path) -> Result<Vec<u8>> {
    let unread = |error| anyhow!("It cannot be read: {error}.");
    let facts = fs::metadata(path).map_err(unread)?;
    ensure!(facts.is_file(), "It is not a file.");
    ensure!(facts.len() <= MOST_BYTES, "It is larger than 2 GiB, which is the limit.");
    fs::read(path).map_err(unread)
}
