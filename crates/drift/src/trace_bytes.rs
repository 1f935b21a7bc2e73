//! A trace as bytes, from which the same build makes exactly the same trace again.

use std::io::{self, Read, Write};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Repeat;
use crate::seams::Seams;
use crate::trace::{
    Detail, PAGE_SAMPLES, PAGE_SECONDS, Page, SAMPLES_PER_SECOND, Second, Trace, feature,
};

/// Pages are packed this many at a time, so that a month's trace is never in memory twice.
const PAGES_PER_PIECE: usize = 1024;

/// The first piece: all of a trace but its pages, and how many pieces those take.
#[derive(Serialize, Deserialize)]
struct Summary {
    pieces: usize,
    repeats: Vec<Repeat>,
    counted_period_s: Option<f64>,
    seams: Seams,
}

/// The number of a page, its seconds, and whether it has detail. The details follow those of a piece.
type PageSummary = (i64, [Option<Second>; PAGE_SECONDS], bool);

impl Trace {
    /// Writes what [`Self::read_from`] reads. The layout may change with any build.
    #[doc(hidden)]
    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { pages, repeats, counted_period_s, seams, identity: _ } = self;
        let mut write = |piece: postcard::Result<Vec<u8>>| {
            let piece = piece.map_err(io::Error::other)?;
            out.write_all(&(piece.len() as u64).to_le_bytes())?;
            out.write_all(&piece)
        };
        write(postcard::to_allocvec(&Summary {
            pieces: pages.len().div_ceil(PAGES_PER_PIECE),
            repeats: repeats.clone(),
            counted_period_s: *counted_period_s,
            seams: seams.clone(),
        }))?;
        pages.chunks(PAGES_PER_PIECE).try_for_each(|pages| {
            let summaries: Vec<PageSummary> =
                pages.iter().map(|p| (p.number, p.seconds, p.detail.is_some())).collect();
            write(postcard::to_allocvec(&summaries).map(|mut bytes| {
                let details = pages.iter().filter_map(|page| page.detail.as_deref());
                details.for_each(|detail| write_detail(detail, &mut bytes));
                bytes
            }))
        })
    }

    /// The trace that wrote `input`.
    #[doc(hidden)]
    pub fn read_from(input: &mut dyn Read) -> Option<Self> {
        let mut next_piece = || {
            let (mut length, mut piece) = ([0; 8], Vec::new());
            input.read_exact(&mut length).ok()?;
            (&mut *input).take(u64::from_le_bytes(length)).read_to_end(&mut piece).ok()?;
            Some(piece)
        };
        let Summary { pieces, repeats, counted_period_s, seams } =
            postcard::from_bytes(&next_piece()?).ok()?;
        let mut pages = Vec::new();
        for _ in 0..pieces {
            let piece = next_piece()?;
            let (summaries, mut rest) =
                postcard::take_from_bytes::<Vec<PageSummary>>(&piece).ok()?;
            for (number, seconds, has_detail) in summaries {
                let detail =
                    if has_detail { Some(Arc::new(read_detail(&mut rest)?)) } else { None };
                pages.push(Page { number, seconds, detail });
            }
        }
        Some(Self { pages, repeats, counted_period_s, seams, identity: None })
    }
}

/// Acceleration changes little from one sample to the next, so its steps are stored. The features
/// are whitened, so their steps would be no smaller.
fn write_detail(detail: &Detail, bytes: &mut Vec<u8>) {
    for axis in 0..3 {
        let mut last = 0_i16;
        for second in detail.acceleration.as_chunks::<SAMPLES_PER_SECOND>().0 {
            let step = |sample: [i16; 3]| {
                sample[axis].wrapping_sub(std::mem::replace(&mut last, sample[axis]))
            };
            write_second(&second.map(step), bytes);
        }
    }
    for second in detail.features.as_flattened().as_chunks::<SAMPLES_PER_SECOND>().0 {
        write_second(&second.map(i16::from), bytes);
    }
}

fn read_detail(bytes: &mut &[u8]) -> Option<Detail> {
    let mut detail = Detail {
        acceleration: [[0; 3]; PAGE_SAMPLES],
        features: [[0; PAGE_SAMPLES]; feature::COUNT],
    };
    for axis in 0..3 {
        let mut last = 0_i16;
        for second in detail.acceleration.as_chunks_mut::<SAMPLES_PER_SECOND>().0 {
            for (sample, step) in second.iter_mut().zip(read_second(bytes)?) {
                last = last.wrapping_add(step);
                sample[axis] = last;
            }
        }
    }
    for second in detail.features.as_flattened_mut().as_chunks_mut::<SAMPLES_PER_SECOND>().0 {
        *second = read_second(bytes)?.map(|value| value as i8);
    }
    Some(detail)
}

/// Writes how many bits the largest of `values` needs, and then that many bits of each. Eight values
/// make a whole number of bytes. The sign is the lowest bit, so that small values have no high ones.
fn write_second(values: &[i16; SAMPLES_PER_SECOND], bytes: &mut Vec<u8>) {
    let codes = values.map(|value| ((value << 1) ^ (value >> 15)) as u16);
    let bits = (u16::BITS - codes.iter().fold(0, |all, code| all | code).leading_zeros()) as usize;
    bytes.push(bits as u8);
    for eight in codes.as_chunks::<8>().0 {
        let [low, high] = [&eight[..4], &eight[4..]]
            .map(|four| four.iter().rev().fold(0, |word, &code| word << bits | u64::from(code)));
        let (word, end) = (u128::from(low) | u128::from(high) << (4 * bits), bytes.len() + bits);
        bytes.extend_from_slice(&word.to_le_bytes());
        bytes.truncate(end);
    }
}

#[inline(always)]
fn read_second(bytes: &mut &[u8]) -> Option<[i16; SAMPLES_PER_SECOND]> {
    let bits = usize::from(*bytes.split_off_first().filter(|&&bits| bits <= 16)?);
    let (mut codes, mask) = ([0_u16; SAMPLES_PER_SECOND], (1_u64 << bits) - 1);
    for eight in codes.as_chunks_mut::<8>().0 {
        // A copy of a fixed length is far quicker, and the bytes beyond are masked off.
        let word = u128::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
        }));
        *bytes = bytes.get(bits..)?;
        let halves = [word as u64, (word >> (4 * bits)) as u64];
        *eight = std::array::from_fn(|at| (halves[at / 4] >> (at % 4 * bits) & mask) as u16);
    }
    Some(codes.map(|code| (code >> 1) as i16 ^ -((code & 1) as i16)))
}
