//! The records of `log.bin`: a separator, a type, a time, a size, the payload and a checksum.

use std::io::{self, Read};

use crate::formats::common::{Damage, Window};

const SEPARATOR: u8 = 0x1e;
const HEADER_BYTES: usize = 8;
const LONGEST_RECORD: usize = HEADER_BYTES + u16::MAX as usize + 1;

/// One in 256 runs of bytes has a fitting checksum. So after damage, a record must also be this
/// near in time to the last one, or else be followed by one that is this near to it.
const NEAR_S: u64 = 86_400;

pub(super) struct Records<'a> {
    window: Window<'a>,
    last_time_s: Option<i64>,
    pub(super) damaged_bytes: Damage,
}

pub(super) struct Record<'a> {
    pub(super) kind: u8,
    /// Seconds since the device's clock showed 1970.
    pub(super) time_s: i64,
    pub(super) payload: &'a [u8],
    pub(super) position: u64,
    pub(super) follows_damage: bool,
}

/// How the counts of a sample are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// 12 bits each, the highest first, with y before x.
    PackedYxz,
    PackedXyz,
    /// 16 bits each, the low byte first.
    WholeXyz,
}

impl<'a> Records<'a> {
    pub(super) fn new(content: &'a mut dyn Read) -> Self {
        Self { window: Window::new(content), last_time_s: None, damaged_bytes: Damage::default() }
    }

    /// Gives each sound record to `take`, and returns whether damage follows the last.
    pub(super) fn for_each<E>(
        &mut self,
        mut take: impl FnMut(Record) -> Result<(), E>,
    ) -> Result<bool, E> {
        let mut follows_damage = false;
        loop {
            let position = self.window.position();
            let bytes = self.window.ahead(2 * LONGEST_RECORD);
            let Some(&first) = bytes.first() else { return Ok(follows_damage) };
            let is_likely = |(time_s, length): &(i64, usize)| {
                let is_near = |other: i64| time_s.abs_diff(other) <= NEAR_S;
                !follows_damage
                    || self.last_time_s.is_some_and(is_near)
                    || sound_record(&bytes[*length..]).is_some_and(|next| is_near(next.0))
            };
            let length = if let Some((time_s, length)) = sound_record(bytes).filter(is_likely) {
                let payload = &bytes[HEADER_BYTES..length - 1];
                take(Record { kind: bytes[1], time_s, payload, position, follows_damage })?;
                (self.last_time_s, follows_damage) = (Some(time_s), false);
                length
            } else if first == 0 && !follows_damage {
                // The specification allows zeros between records.
                bytes.iter().position(|byte| *byte != 0).unwrap_or(bytes.len())
            } else {
                let length = memchr::memchr(SEPARATOR, &bytes[1..]).map_or(bytes.len(), |n| n + 1);
                self.damaged_bytes.add(length as u64, position);
                follows_damage = true;
                length
            };
            self.window.advance(length);
        }
    }

    /// Fails if the file gave out early.
    pub(super) fn finish(self) -> io::Result<()> {
        self.window.finish()
    }
}

/// The time and the whole length of the record that `bytes` open with.
fn sound_record(bytes: &[u8]) -> Option<(i64, usize)> {
    let &[SEPARATOR, _, t0, t1, t2, t3, low, high] = bytes.first_chunk()? else { return None };
    let record = bytes.get(..HEADER_BYTES + usize::from(u16::from_le_bytes([low, high])) + 1)?;
    let is_sound = record.iter().fold(0, |sum, byte| sum ^ byte) == 0xff;
    is_sound.then_some((u32::from_le_bytes([t0, t1, t2, t3]).into(), record.len()))
}

/// Fills `counts` with x, y and z of each whole sample in `bytes`.
pub(super) fn counts_in(bytes: &[u8], layout: Layout, counts: &mut Vec<[i16; 3]>) {
    counts.clear();
    if layout == Layout::WholeXyz {
        let sample = |b: &[u8; 6]| [0, 2, 4].map(|at| i16::from_le_bytes([b[at], b[at + 1]]));
        return counts.extend(bytes.as_chunks().0.iter().map(sample));
    }
    let value = |number: usize| {
        let at = number * 3 / 2;
        // Every other value begins in the middle of a byte.
        i16::from_be_bytes([bytes[at], bytes[at + 1]]) << (4 * (number % 2)) >> 4
    };
    let order = if layout == Layout::PackedYxz { [1, 0, 2] } else { [0, 1, 2] };
    counts.extend((0..bytes.len() * 2 / 9).map(|row| order.map(|axis| value(3 * row + axis))));
}
