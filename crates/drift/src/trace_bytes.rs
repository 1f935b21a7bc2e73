//! A trace as bytes, from which the same build makes exactly the same trace again.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Repeat;
use crate::seams::Seams;
use crate::trace::{
    Detail, PAGE_SAMPLES, PAGE_SECONDS, Page, SAMPLES_PER_SECOND, Second, Trace, feature,
};

/// All of a trace but the details, which follow it in the order of their pages.
#[derive(Serialize, Deserialize)]
struct Summary {
    /// The number of each, its seconds, and whether it has detail.
    pages: Vec<(i64, [Option<Second>; PAGE_SECONDS], bool)>,
    repeats: Vec<Repeat>,
    counted_period_s: Option<f64>,
    seams: Seams,
}

impl Trace {
    /// What [`Self::from_bytes`] reads. The layout may change with any build.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        let Self { pages, repeats, counted_period_s, seams, identity: _ } = self;
        let summary = Summary {
            pages: pages.iter().map(|p| (p.number, p.seconds, p.detail.is_some())).collect(),
            repeats: repeats.clone(),
            counted_period_s: *counted_period_s,
            seams: seams.clone(),
        };
        let mut bytes = postcard::to_allocvec(&summary).ok()?;
        let details = pages.iter().filter_map(|page| page.detail.as_deref());
        bytes.reserve(details.clone().count() * size_of::<Detail>());
        details.for_each(|detail| write_detail(detail, &mut bytes));
        Some(bytes)
    }

    /// The trace that gave these `bytes`.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (Summary { pages, repeats, counted_period_s, seams }, mut rest) =
            postcard::take_from_bytes(bytes).ok()?;
        let page = |(number, seconds, has_detail)| {
            let detail = if has_detail { Some(Arc::new(read_detail(&mut rest)?)) } else { None };
            Some(Page { number, seconds, detail })
        };
        let pages = pages.into_iter().map(page).collect::<Option<_>>()?;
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
