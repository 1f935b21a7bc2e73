//! Byte-order marks, UTF-16 and Windows-1252.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::container::{peek, read_whole};

/// The text with no byte-order mark, and as UTF-8 if it was UTF-16.
///
/// Anything else passes untouched: digits and delimiters are the same bytes in UTF-8 and
/// Windows-1252, and the few cells that hold more go through [`decode`].
pub(crate) fn narrow<'a>(content: &'a mut dyn Read) -> io::Result<Box<dyn Read + 'a>> {
    let (start, mut whole) = peek(content, 64);
    let (encoding, mark_bytes) = Encoding::for_bom(&start).unwrap_or((unmarked(&start), 0));
    whole.read_exact(&mut [0; 3][..mark_bytes])?;
    Ok(if encoding == UTF_8 {
        Box::new(whole)
    } else {
        Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(whole))
    })
}

/// UTF-16 without a mark shows in the zero half of nearly every character.
fn unmarked(start: &[u8]) -> &'static Encoding {
    let pairs = start.as_chunks::<2>().0;
    let mostly_zero = |half: usize| {
        4 * pairs.iter().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count()
            > 3 * pairs.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// UTF-8 where that is valid, and Windows-1252 otherwise.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// All of a small text file.
pub(crate) fn decode_whole(content: &mut dyn Read) -> io::Result<String> {
    Ok(decode(&read_whole(&mut narrow(content)?)?).into_owned())
}
