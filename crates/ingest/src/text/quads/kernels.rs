//! Turns the text of four cells into four numbers, with AVX2.
//!
//! Devices write a column with a fixed number of decimals. Counted from a cell's end, the mark is
//! then always in the same place, and the cell needs no search and no branch.

use std::arch::x86_64::*;

use instep_simd::{Avx2, SimdBase, SimdInto, f32x4, f64x4, kernel, u8x16, u32x4, u64x4};

use super::Batch;
use crate::text::number::{DecimalMarks, EACH_BYTE, POWERS_OF_TEN};
use crate::text::table::Columns;

/// Up to this many digits, a number is exact in an f64.
const LONGEST_CELL: i64 = 15;

/// A cycle is the fewest rows whose values fill whole quads. This is how many a batch has, and the
/// cells and the stream's values in each.
#[derive(Clone, Copy)]
pub(super) struct Cycles {
    pub(super) count: usize,
    pub(super) cells: usize,
    pub(super) values: usize,
}

/// Four values in a row of those of a cycle, from the `first` on.
pub(in crate::text) struct Quad {
    pub(super) first: usize,
    /// The place of each among the cycle's cells.
    pub(super) cells: [usize; 4],
    pub(super) separator_bytes: [u32; 4],
    pub(super) shapes: [Shape; 4],
    /// Whether all of its cells so far have suited [`read_short_quad`].
    pub(super) may_be_short: bool,
}

impl Quad {
    /// For each cycle, the last `BYTES` bytes up to the end of each cell, and the cells' lengths. At
    /// the very start of a block a cell has too few bytes. It gets zeros, which are no number.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn each_cycle<const BYTES: usize>(
        &self,
        avx2: Avx2,
        batch: &Batch<'_>,
        cycles: Cycles,
        mut take: impl FnMut(usize, [&[u8; BYTES]; 4], __m256i),
    ) {
        let load = |numbers: &[u32]| -> __m128i { u32x4::from_slice(avx2, numbers).into() };
        let (separator_bytes, padded) = (load(&self.separator_bytes), batch.padded);
        let mut with = |cycle: usize, starts: __m128i, nexts: [u32; 4]| {
            let text = |lane: usize| {
                let at =
                    nexts[lane].wrapping_sub(self.separator_bytes[lane] + BYTES as u32) as usize;
                padded.get(at..at + BYTES).and_then(<[u8]>::first_chunk).unwrap_or(&[0; BYTES])
            };
            let lengths = _mm_sub_epi32(_mm_sub_epi32(load(&nexts), starts), separator_bytes);
            take(cycle, [text(0), text(1), text(2), text(3)], _mm256_cvtepu32_epi64(lengths));
        };
        let [a, b, c, d] = self.cells;
        let are_neighbours = [a + 1, a + 2, a + 3] == [b, c, d];
        for cycle in 0..cycles.count {
            let own = &batch.starts[cycle * cycles.cells..];
            let (starts, nexts) = match are_neighbours {
                true => {
                    let own = &own[a..a + 5];
                    (load(&own[..4]), [own[1], own[2], own[3], own[4]])
                }
                false => {
                    let (a, b, c, d) =
                        (&own[a..a + 2], &own[b..b + 2], &own[c..c + 2], &own[d..d + 2]);
                    (load(&[a[0], b[0], c[0], d[0]]), [a[1], b[1], c[1], d[1]])
                }
            };
            with(cycle, starts, nexts);
        }
    }
}

/// What the last eight bytes of a column's cells look like.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    decimals: u64,
    /// The text of zero, so that digits become 0 to 9 and the mark 0.
    zeros: u64,
    /// The most that each byte may then be.
    limits: u64,
    /// The bytes before the mark, if there is one.
    before_mark: u64,
}

impl Shape {
    const WHOLE: Self =
        Self { decimals: 0, zeros: 0x30 * EACH_BYTE, limits: 9 * EACH_BYTE, before_mark: 0 };

    /// No cell has this shape.
    pub(super) const NONE: Self = Self { decimals: LONGEST_CELL as u64, ..Self::WHOLE };

    pub(super) fn of(cell: &[u8], marks: DecimalMarks) -> Option<Self> {
        let Some(decimals) = cell.iter().rev().position(|&byte| marks.allow(byte)) else {
            return Some(Self::WHOLE);
        };
        let bit = 8 * 7_usize.checked_sub(decimals).filter(|_| decimals > 0)?;
        Some(Self {
            decimals: decimals as u64,
            zeros: Self::WHOLE.zeros ^ u64::from(cell[cell.len() - 1 - decimals] ^ 0x30) << bit,
            limits: Self::WHOLE.limits ^ 9 << bit,
            before_mark: (1 << bit) - 1,
        })
    }
}

kernel!(
    /// Reads one quad of every cycle more quickly, if no cell has a sign or over seven bytes,
    /// as with an insole's pressures. Returns whether that was so; if not, the values are of no use.
    pub(super) fn read_short_quad(
        avx2: Avx2,
        batch: &Batch<'_>,
        cycles: Cycles,
        quad: &Quad,
        stream: &Columns,
        values: &mut [f32],
    ) -> bool {
        let words = |of: fn(&Shape) -> u64| -> __m256i {
            u64x4::from_fn(avx2, |lane| of(&quad.shapes[lane])).into()
        };
        let (zeros, limits) = (words(|shape| shape.zeros), words(|shape| shape.limits));
        let (before_mark, shortest) =
            (words(|shape| shape.before_mark), words(|shape| shape.decimals + 1));
        let divisor =
            f64x4::from_fn(avx2, |lane| POWERS_OF_TEN[quad.shapes[lane].decimals as usize]);
        let (baseline, factor) = (_mm256_set1_pd(stream.baseline), _mm256_set1_pd(stream.factor));
        let seven = _mm256_set1_epi64x(7);

        let mut faults = _mm256_setzero_si256();
        quad.each_cycle(avx2, batch, cycles, |cycle, texts, lengths| {
            let [a, b, c, d] = texts.map(|text| i64::from_le_bytes(*text));
            let digits = _mm256_and_si256(
                _mm256_cmpgt_epi8(in_each_byte(lengths), following(0)),
                _mm256_xor_si256(_mm256_set_epi64x(d, c, b, a), zeros),
            );
            let misfits = _mm256_or_si256(
                _mm256_andnot_si256(seven, lengths),
                _mm256_subs_epu8(shortest, lengths),
            );
            faults =
                _mm256_or_si256(faults, _mm256_or_si256(misfits, _mm256_subs_epu8(digits, limits)));
            let whole = number(without_mark(digits, before_mark));
            let value = _mm256_div_pd(whole, divisor.into());
            let value = _mm256_cvtpd_ps(_mm256_mul_pd(_mm256_sub_pd(value, baseline), factor));
            let value: f32x4<_> = value.simd_into(avx2);
            value.store_slice(&mut values[cycle * cycles.values..][..4]);
        });
        _mm256_testz_si256(faults, faults) == 1
    }
);

kernel!(
    /// Reads one quad of every cycle. Returns whether it gave any NaN.
    pub(super) fn read_quad(
        avx2: Avx2,
        batch: &Batch<'_>,
        cycles: Cycles,
        quad: &Quad,
        stream: &Columns,
        scratch: &mut [f64x4<Avx2>],
        values: &mut [f32],
    ) -> bool {
        let words = |of: fn(&Shape) -> u64| -> __m256i {
            u64x4::from_fn(avx2, |lane| of(&quad.shapes[lane])).into()
        };
        let floats = |of: fn(&Shape) -> f64| -> __m256d {
            f64x4::from_fn(avx2, |lane| of(&quad.shapes[lane])).into()
        };
        let (zeros, limits) = (words(|shape| shape.zeros), words(|shape| shape.limits));
        let (before_mark, decimals) =
            (words(|shape| shape.before_mark), words(|shape| shape.decimals));
        let divisor = floats(|shape| POWERS_OF_TEN[shape.decimals as usize]);
        let first_word_factor =
            words(|shape| if shape.decimals == 0 { 100_000_000 } else { 10_000_000 });
        let (baseline, factor) = (_mm256_set1_pd(stream.baseline), _mm256_set1_pd(stream.factor));

        // Each step waits for the one before. In two shorter loops, the processor overlaps more rows.
        quad.each_cycle::<16>(avx2, batch, cycles, |cycle, texts, lengths| {
            let cell = |lane: usize| -> __m128i { u8x16::from_slice(avx2, texts[lane]).into() };
            let (even, odd) =
                (_mm256_set_m128i(cell(2), cell(0)), _mm256_set_m128i(cell(3), cell(1)));

            let each = in_each_byte(lengths);
            let last = _mm256_xor_si256(_mm256_unpackhi_epi64(even, odd), zeros);
            let first = _mm256_xor_si256(_mm256_unpacklo_epi64(even, odd), _mm256_set1_epi8(0x30));
            let ((last, minus), (first, early_minus)) =
                (within_cell(last, 0, each), within_cell(first, 8, each));
            let faults = _mm256_or_si256(
                _mm256_subs_epu8(last, limits),
                _mm256_subs_epu8(first, _mm256_set1_epi8(9)),
            );
            let eights = _mm256_madd_epi16(
                _mm256_packus_epi32(fours(without_mark(last, before_mark)), fours(first)),
                _mm256_set1_epi32(10_000 | 1 << 16),
            );
            let [last, first] = [
                _mm256_unpacklo_epi32(eights, _mm256_setzero_si256()),
                _mm256_unpackhi_epi32(eights, _mm256_setzero_si256()),
            ];
            let digits =
                as_floats(_mm256_add_epi64(last, _mm256_mul_epu32(first, first_word_factor)));

            let minus = _mm256_or_si256(minus, early_minus);
            let is_negative =
                _mm256_cmpgt_epi64(_mm256_srli_epi64::<1>(minus), _mm256_setzero_si256());
            let is_long_enough =
                _mm256_cmpgt_epi64(_mm256_add_epi64(lengths, is_negative), decimals);
            let is_too_long = _mm256_cmpgt_epi64(lengths, _mm256_set1_epi64x(LONGEST_CELL));
            let is_clean =
                _mm256_cmpeq_epi64(_mm256_or_si256(faults, is_too_long), _mm256_setzero_si256());
            let is_odd = _mm256_andnot_si256(
                _mm256_and_si256(is_clean, is_long_enough),
                _mm256_set1_epi64x(-1),
            );
            // All bits set is a NaN.
            let sign_or_nan =
                _mm256_castsi256_pd(_mm256_or_si256(_mm256_slli_epi64::<63>(is_negative), is_odd));
            scratch[cycle] = _mm256_or_pd(digits, sign_or_nan).simd_into(avx2);
        });
        let mut any_odd = _mm_setzero_ps();
        for (cycle, &whole) in scratch.iter().enumerate() {
            let value = _mm256_div_pd(whole.into(), divisor);
            let value = _mm256_cvtpd_ps(_mm256_mul_pd(_mm256_sub_pd(value, baseline), factor));
            any_odd = _mm_or_ps(any_odd, _mm_cmpunord_ps(value, value));
            let value: f32x4<_> = value.simd_into(avx2);
            value.store_slice(&mut values[cycle * cycles.values..][..4]);
        }
        _mm_movemask_ps(any_odd) != 0
    }
);

/// The lowest byte of each word, in all of its bytes.
#[target_feature(enable = "avx2")]
#[inline]
fn in_each_byte(words: __m256i) -> __m256i {
    let second = (8 * EACH_BYTE) as i64;
    _mm256_shuffle_epi8(words, _mm256_set_epi64x(second, 0, second, 0))
}

/// For each byte of a word that ends `behind` bytes before its cell does, how many bytes follow it.
#[target_feature(enable = "avx2")]
#[inline]
fn following(behind: u64) -> __m256i {
    _mm256_set1_epi64x((0x0001_0203_0405_0607 + behind * EACH_BYTE) as i64)
}

/// Keeps the bytes of such words that lie within their cells, but for a leading minus. That is
/// returned apart, as a byte of ones. `lengths` are [`in_each_byte`].
#[target_feature(enable = "avx2")]
#[inline]
fn within_cell(words: __m256i, behind: u64, lengths: __m256i) -> (__m256i, __m256i) {
    let is_minus = _mm256_cmpeq_epi8(words, _mm256_set1_epi8((b'-' ^ 0x30) as i8));
    let minus = _mm256_and_si256(is_minus, _mm256_cmpeq_epi8(lengths, following(behind + 1)));
    let within = _mm256_and_si256(words, _mm256_cmpgt_epi8(lengths, following(behind)));
    (_mm256_andnot_si256(minus, within), minus)
}

/// Moves the digits before the mark up into its place.
#[target_feature(enable = "avx2")]
#[inline]
fn without_mark(words: __m256i, before_mark: __m256i) -> __m256i {
    let moved_up = _mm256_slli_epi64::<8>(_mm256_and_si256(words, before_mark));
    _mm256_or_si256(moved_up, _mm256_andnot_si256(before_mark, words))
}

/// The number that each word's eight bytes of 0 to 9 make, from the lowest byte on.
#[target_feature(enable = "avx2")]
#[inline]
fn number(words: __m256i) -> __m256d {
    let fours = fours(words);
    let leading = _mm256_mul_epu32(fours, _mm256_set1_epi64x(10_000));
    as_floats(_mm256_add_epi64(leading, _mm256_srli_epi64::<32>(fours)))
}

/// The same for each half of each word.
#[target_feature(enable = "avx2")]
#[inline]
fn fours(words: __m256i) -> __m256i {
    let twos = _mm256_maddubs_epi16(words, _mm256_set1_epi16(10 | 1 << 8));
    _mm256_madd_epi16(twos, _mm256_set1_epi32(100 | 1 << 16))
}

/// An integer in the low bits of 2^52 adds itself to it. AVX2 has no other such conversion.
#[target_feature(enable = "avx2")]
#[inline]
fn as_floats(integers: __m256i) -> __m256d {
    let offset = _mm256_set1_pd((1_u64 << 52) as f64);
    _mm256_sub_pd(_mm256_or_pd(_mm256_castsi256_pd(integers), offset), offset)
}
