//! Numbers as each of the three kinds of machine stores them.

use crate::C3dError;

pub(crate) const BLOCK: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Processor {
    Intel = 84,
    Dec = 85,
    Mips = 86,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub(crate) file: &'a [u8],
    pub(crate) processor: Processor,
}

impl Processor {
    pub(crate) fn of(code: u8) -> Option<Self> {
        [Self::Intel, Self::Dec, Self::Mips].into_iter().find(|one| *one as u8 == code)
    }
}

impl<'a> Bytes<'a> {
    pub(crate) fn slice(self, at: usize, length: usize) -> Result<&'a [u8], C3dError> {
        let slice = self.file.get(at..).and_then(|rest| rest.get(..length));
        slice.ok_or_else(|| C3dError(format!("It is cut off or damaged at byte {at}.")))
    }

    pub(crate) fn byte(self, at: usize) -> Result<u8, C3dError> {
        Ok(self.slice(at, 1)?[0])
    }

    pub(crate) fn word(self, at: usize) -> Result<u16, C3dError> {
        let word = u16::from_le_bytes([self.byte(at)?, self.byte(at + 1)?]);
        Ok(if self.processor == Processor::Mips { word.swap_bytes() } else { word })
    }

    pub(crate) fn float(self, at: usize) -> Result<f32, C3dError> {
        let (first, second) = (u32::from(self.word(at)?), u32::from(self.word(at + 2)?));
        Ok(match self.processor {
            Processor::Intel => f32::from_bits(second << 16 | first),
            Processor::Mips => f32::from_bits(first << 16 | second),
            // A VAX's exponent is biased by two more than IEEE's.
            Processor::Dec => f32::from_bits(first << 16 | second) / 4.0,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_machine_has_its_own_bytes_for_a_hundred() {
        for (processor, file) in [
            (Processor::Intel, [0, 0, 0xc8, 0x42]),
            (Processor::Mips, [0x42, 0xc8, 0, 0]),
            (Processor::Dec, [0xc8, 0x43, 0, 0]),
        ] {
            assert_eq!(Bytes { file: &file, processor }.float(0), Ok(100.0));
        }
    }
}
