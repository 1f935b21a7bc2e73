//! Cutting text into blocks of whole lines.

use std::io::{self, Read};

use instep_model::Finding;

use super::encoding::narrow;
use crate::limits;

/// Zero bytes after a block's text, so that a vector can be loaded from anywhere in it.
pub(super) const PADDING: usize = 64;

/// Whole lines, followed by padding. Only a file's last line may lack its ending.
pub(super) struct Block {
    pub(super) padded: Vec<u8>,
    pub(super) length: usize,
}

/// A file's blocks, in order.
pub(super) struct Blocks<'a> {
    text: Box<dyn Read + 'a>,
    block_bytes: usize,
    /// The start of a line that the last block stopped in.
    carried: Vec<u8>,
    lines_to_skip: u64,
    /// The last of the lines that were skipped.
    pub(super) header: Vec<u8>,
    spare: Vec<Vec<u8>>,
    ended: bool,
    /// Why the blocks ended early, if they did.
    pub(super) error: Option<io::Error>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(
        content: &'a mut dyn Read,
        lines_to_skip: u64,
        block_bytes: usize,
    ) -> io::Result<Self> {
        Ok(Self {
            text: narrow(content)?,
            block_bytes,
            carried: Vec::new(),
            lines_to_skip,
            header: Vec::new(),
            spare: Vec::new(),
            ended: false,
            error: None,
        })
    }

    /// Takes a block's memory back. Fresh memory would cost a page fault for every 4 kB of input.
    pub(super) fn recycle(&mut self, block: Block) {
        self.spare.push(block.padded);
    }

    /// Reads until `buffer` is full or the text ends, and returns the count.
    fn fill(&mut self, buffer: &mut [u8]) -> usize {
        let mut filled = 0;
        while filled < buffer.len() && !self.ended {
            match self.text.read(&mut buffer[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.ended, self.error) = (true, Some(error)),
            }
        }
        filled
    }
}

impl Iterator for Blocks<'_> {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        if self.ended {
            return None;
        }
        let (carried, capacity) = (self.carried.len(), self.carried.len() + self.block_bytes);
        let size = self.block_bytes + limits::LINE_BYTES + 1 + PADDING;
        let mut padded = self.spare.pop().unwrap_or_else(|| vec![0; size]);
        padded[..carried].copy_from_slice(&self.carried);
        let filled = carried + self.fill(&mut padded[carried..capacity]);

        let mut length = filled;
        if !self.ended || self.error.is_some() {
            // A carriage return at the very end may have its line feed in the next block.
            let text = padded[..filled].strip_suffix(b"\r").unwrap_or(&padded[..filled]);
            length = memchr::memrchr2(b'\n', b'\r', text).map_or(0, |last| last + 1);
        }
        if filled - length > limits::LINE_BYTES + 1 {
            // The parser refuses the line, and knows its number.
            (length, self.ended) = (filled, true);
        }
        self.carried.clear();
        self.carried.extend_from_slice(&padded[length..filled]);

        let mut start = 0;
        while self.lines_to_skip > 0 && start < length {
            let (line, ending) = next_line(&padded[start..length]);
            padded[start..start + line].clone_into(&mut self.header);
            start += line + ending;
            self.lines_to_skip -= 1;
        }
        if start > 0 {
            padded.copy_within(start..length, 0);
            length -= start;
        }
        padded[length..length + PADDING].fill(0);
        Some(Block { padded, length })
    }
}

/// The lengths of the first line and of its ending: LF, CRLF, CR, or none.
#[inline]
pub(super) fn next_line(text: &[u8]) -> (usize, usize) {
    match memchr::memchr2(b'\n', b'\r', text) {
        Some(end) => (end, if text[end..].starts_with(b"\r\n") { 2 } else { 1 }),
        None => (text.len(), 0),
    }
}

pub(super) fn too_long(line: u64) -> Finding {
    let limit_kb = limits::LINE_BYTES >> 10;
    let message =
        format!("The line is longer than the limit of {limit_kb} kB, so reading stopped here.");
    Finding::error("line_too_long", message)
        .at_line(line)
        .with_fix("The file is damaged, or is no table: copy or export it again.")
}
