//! One block of a `.cwa` file: up to 120 samples, and the time of one sample in or near it.

use chrono::NaiveDate;
use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};

use crate::written::SECOND_NS;

/// `AX`, and the 508 bytes that follow these four.
pub(super) const MAGIC: &[u8] = b"AX\xfc\x01";
pub(super) const BLOCK_BYTES: usize = 512;

/// Where the samples lie.
const SAMPLE_BYTES: std::ops::Range<usize> = 30..510;

/// The code for ±2000 °/s, the AX6's default.
const WIDEST_GYRO_CODE: u8 = 2;

pub(super) struct Block<'a> {
    bytes: &'a [u8],
    pub(super) session: u32,
    /// Counts from 0 again when logging restarts.
    pub(super) sequence: u32,
    /// What the clock showed at the sample with the number `timed_sample`.
    pub(super) shown_ns: i64,
    /// Counted from this block's first sample. It may lie outside the block.
    pub(super) timed_sample: i64,
    /// Early firmware only has whole seconds.
    pub(super) has_fraction: bool,
    pub(super) is_resumed: bool,
    pub(super) shape: Shape,
    samples: &'a [u8],
    acc_factor: f64,
    gyro_factor: f64,
}

/// What must stay the same for blocks to continue one another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shape {
    /// The true rate is a few per cent off.
    pub(super) stated_rate_hz: f64,
    /// 4 for packed acceleration, and otherwise 2 for each axis.
    sample_bytes: usize,
}

impl Shape {
    pub(super) fn has_gyro(self) -> bool {
        self.sample_bytes >= 12
    }

    pub(super) fn has_magnetometer(self) -> bool {
        self.sample_bytes == 18
    }
}

impl<'a> Block<'a> {
    /// Nothing if it is cut off, fails its checksum, or states what cannot be.
    pub(super) fn parse(bytes: &'a [u8], header_gyro_code: u8) -> Option<Self> {
        (bytes.len() == BLOCK_BYTES && bytes.starts_with(MAGIC)).then_some(())?;
        let words = bytes.as_chunks().0.iter().map(|word| u16::from_le_bytes(*word));
        (words.fold(0, u16::wrapping_add) == 0 && bytes[24] != 0).then_some(())?;
        let sample_bytes = match bytes[25] {
            0x30 => 4,
            0x32 => 6,
            0x62 => 12,
            0x92 => 18,
            _ => return None,
        };
        let stated_rate_hz = 3200.0 / f64::from(1 << (15 - (bytes[24] & 0x0f)));
        let samples = bytes[SAMPLE_BYTES].get(..usize::from(u16_at(bytes, 28)) * sample_bytes)?;

        let has_fraction = bytes[5] & 0x80 != 0;
        let fraction = if has_fraction { i64::from(u16_at(bytes, 4) & 0x7fff) } else { 0 };
        // For readers that know no fractions, the device moved the sample's number back to the
        // whole second, at the stated rate. That is undone.
        let moved = (fraction * stated_rate_hz as i64) >> 15;

        let acc_code = if sample_bytes == 4 { 0 } else { bytes[19] >> 5 };
        let stated = [bytes[19] >> 2 & 7, header_gyro_code].into_iter().find(|code| *code != 0);
        let gyro_range_dps = 8000.0 / f64::from(1 << stated.unwrap_or(WIDEST_GYRO_CODE));
        Some(Self {
            bytes,
            session: u32_at(bytes, 6),
            sequence: u32_at(bytes, 10),
            shown_ns: shown_ns(u32_at(bytes, 14))? + ((fraction * SECOND_NS) >> 15),
            timed_sample: i64::from(u16_at(bytes, 26).cast_signed()) + moved,
            has_fraction,
            is_resumed: bytes[22] & 1 == 1,
            shape: Shape { stated_rate_hz, sample_bytes },
            samples,
            acc_factor: STANDARD_GRAVITY / f64::from(256 << acc_code),
            gyro_factor: RADIANS_PER_DEGREE * gyro_range_dps / 32768.0,
        })
    }

    /// Its sequence number, time and checksum, which no other block has.
    pub(super) fn identity(&self) -> (u32, u32, u16) {
        (self.sequence, u32_at(self.bytes, 14), u16_at(self.bytes, 510))
    }

    pub(super) fn temperature_celsius(&self) -> Option<f32> {
        let counts = u16_at(self.bytes, 20) & 0x3ff;
        (counts != 0).then(|| f32::from(counts) * 75.0 / 256.0 - 50.0)
    }

    /// Each sample's acceleration and rate of turn. The latter is 0 without a gyroscope.
    pub(super) fn samples(&self) -> impl ExactSizeIterator<Item = [[f32; 3]; 2]> {
        let scaled = |counts: [i32; 3], factor: f64| counts.map(|n| (f64::from(n) * factor) as f32);
        self.samples.chunks_exact(self.shape.sample_bytes).map(move |sample| {
            let axes = |at: usize| [0, 2, 4].map(|n| u16_at(sample, at + n).cast_signed().into());
            let (acc, gyro) = match sample.len() {
                4 => (unpacked(u32_at(sample, 0)), [0; 3]),
                6 => (axes(0), [0; 3]),
                _ => (axes(6), axes(0)),
            };
            [scaled(acc, self.acc_factor), scaled(gyro, self.gyro_factor)]
        })
    }
}

/// Three signed numbers of 10 bits, x lowest, under an exponent of 2 bits that they share.
fn unpacked(word: u32) -> [i32; 3] {
    [22, 12, 2].map(|above| ((word << above).cast_signed() >> 22) << (word >> 30))
}

/// A date and time in 32 bits: the year since 2000, month, day, hour, minute and second.
pub(super) fn shown_ns(packed: u32) -> Option<i64> {
    let field = |shift: u32, bits: u32| packed >> shift & ((1 << bits) - 1);
    let date = NaiveDate::from_ymd_opt(2000 + field(26, 6) as i32, field(22, 4), field(17, 5))?;
    date.and_hms_opt(field(12, 5), field(6, 6), field(0, 6))?.and_utc().timestamp_nanos_opt()
}

#[inline]
pub(super) fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

#[inline]
pub(super) fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from(u16_at(bytes, at)) | u32::from(u16_at(bytes, at + 2)) << 16
}
