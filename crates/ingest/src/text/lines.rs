//! Text that is no table, line by line.

use std::io::Read;

use super::blocks::{Blocks, next_line, too_long};
use crate::limits;
use crate::read::Failure;

/// Small enough to stay in cache.
const BLOCK_BYTES: usize = 256 << 10;

/// Gives each line to `take` without its ending, and with its number, counted from 1.
pub(crate) fn for_each_line(
    content: &mut dyn Read,
    mut take: impl FnMut(u64, &[u8]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (mut blocks, mut number) = (Blocks::new(content, 0, BLOCK_BYTES)?, 0);
    while let Some(block) = blocks.next() {
        let mut rest = &block.padded[..block.length];
        while !rest.is_empty() {
            let (length, ending) = next_line(rest);
            number += 1;
            if length > limits::LINE_BYTES {
                return Err(too_long(number).into());
            }
            take(number, &rest[..length])?;
            rest = &rest[length + ending..];
        }
        blocks.recycle(block);
    }
    blocks.error.map_or(Ok(()), |error| Err(error.into()))
}
