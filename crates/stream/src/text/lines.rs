//! Divides bytes into lines of text as they arrive.

use encoding_rs::{Decoder, UTF_8};

/// Room for a whole message of Sensor Logger on one line.
pub(super) const LONGEST_LINE_BYTES: usize = 1 << 20;

/// Reads UTF-8, or UTF-16 after a byte-order mark. Lines end with LF, CRLF or CR.
pub(super) struct Lines {
    decoder: Decoder,
    decoded: String,
    /// The start of a line whose end has not come.
    partial: String,
    is_too_long: bool,
    follows_cr: bool,
    number: u64,
}

impl Lines {
    pub(super) fn new() -> Self {
        Self {
            decoder: UTF_8.new_decoder(),
            decoded: String::new(),
            partial: String::new(),
            is_too_long: false,
            follows_cr: false,
            number: 1,
        }
    }

    /// Gives each line that `bytes` complete, with its number. One that is too long is `None`, and
    /// is given as soon as it is.
    pub(super) fn feed(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        out: &mut impl FnMut(u64, Option<&str>),
    ) {
        let mut decoded = std::mem::take(&mut self.decoded);
        decoded.clear();
        decoded.reserve(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        _ = self.decoder.decode_to_string(bytes, &mut decoded, is_last);

        let mut rest = decoded.as_str();
        while let Some(end) = memchr::memchr2(b'\n', b'\r', rest.as_bytes()) {
            let is_cr = rest.as_bytes()[end] == b'\r';
            if !(self.follows_cr && end == 0 && !is_cr) {
                self.end_line(&rest[..end], out);
            }
            (rest, self.follows_cr) = (&rest[end + 1..], is_cr);
        }
        self.follows_cr &= rest.is_empty();
        match is_last {
            true => self.end_line(rest, out),
            false => self.extend(rest, out),
        }
        self.decoded = decoded;
    }

    fn end_line(&mut self, end: &str, out: &mut impl FnMut(u64, Option<&str>)) {
        self.extend(end, out);
        if !std::mem::take(&mut self.is_too_long) {
            out(self.number, Some(&self.partial));
        }
        self.partial.clear();
        self.number += 1;
    }

    fn extend(&mut self, text: &str, out: &mut impl FnMut(u64, Option<&str>)) {
        if self.is_too_long {
            return;
        }
        self.is_too_long = self.partial.len() + text.len() > LONGEST_LINE_BYTES;
        match self.is_too_long {
            true => out(self.number, None),
            false => self.partial.push_str(text),
        }
    }
}
