//! The hash by which a file's content is known.

use std::io::{self, Read, Write};

use twox_hash::XxHash3_128;

/// XXH3 with 128 bits, as `xxh128sum` prints it.
///
/// It tells whether content has changed, and is no defence against tampering. Every byte that is
/// read or written passes through it, and BLAKE3 took a fifteenth of a run.
#[derive(Clone, Default)]
pub struct Fingerprint(XxHash3_128);

impl Fingerprint {
    /// That of all that `content` gives, in hexadecimal.
    pub fn of(content: impl Read) -> io::Result<String> {
        let mut fingerprint = Self::default();
        io::copy(&mut io::BufReader::with_capacity(1 << 18, content), &mut fingerprint)?;
        Ok(fingerprint.to_hex())
    }

    /// The same for content that is in memory.
    pub fn of_bytes(bytes: &[u8]) -> String {
        let mut fingerprint = Self::default();
        fingerprint.update(bytes);
        fingerprint.to_hex()
    }

    /// Takes in the next `bytes`.
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    /// That of the bytes so far.
    pub fn to_hex(&self) -> String {
        format!("{:032x}", self.0.finish_128())
    }
}

impl Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_that_of_the_reference_library() {
        let bytes: Vec<u8> = (0..1_000_000_u32).map(|index| (index % 251) as u8).collect();
        assert_eq!(Fingerprint::of(&bytes[..]).unwrap(), "00d4a9d9f77c7d2ddf99c4163891c544");
        assert_eq!(Fingerprint::of_bytes(&bytes), Fingerprint::of(&bytes[..]).unwrap());
    }
}
