//! Looking ahead in a binary file, so that a reader can find its way again after damage.

use std::io::{self, Read};

/// Large enough that reading costs little beside decoding, and small enough to stay in cache.
const READ_BYTES: usize = 256 << 10;

/// The bytes of a file from some position on.
pub(crate) struct Window<'a> {
    content: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    position: u64,
    has_ended: bool,
    error: Option<io::Error>,
}

impl<'a> Window<'a> {
    pub(crate) fn new(content: &'a mut dyn Read) -> Self {
        Self { content, buffer: Vec::new(), start: 0, position: 0, has_ended: false, error: None }
    }

    /// The next `count` bytes, or all that are left. An error counts as the end of the file, so
    /// that what lies before it is still read.
    pub(crate) fn ahead(&mut self, count: usize) -> &[u8] {
        if self.buffer.len() - self.start < count && !self.has_ended {
            self.buffer.drain(..self.start);
            self.start = 0;
            let wanted = count.max(READ_BYTES);
            let result = (&mut *self.content).take(wanted as u64).read_to_end(&mut self.buffer);
            self.has_ended = !result.as_ref().is_ok_and(|count| *count == wanted);
            self.error = result.err();
        }
        let rest = &self.buffer[self.start..];
        &rest[..count.min(rest.len())]
    }

    /// Passes over bytes that [`Self::ahead`] has shown.
    pub(crate) fn advance(&mut self, count: usize) {
        let count = count.min(self.buffer.len() - self.start);
        self.start += count;
        self.position += count as u64;
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Fails if the file gave out early.
    pub(crate) fn finish(self) -> io::Result<()> {
        self.error.map_or(Ok(()), Err)
    }
}
