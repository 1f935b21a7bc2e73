//! Reads four neighbouring cells of a row at once, with AVX2.
//!
//! Devices write a column with a fixed number of decimals. Counted from a cell's end, the mark is
//! then always in the same place, and the cell needs no search and no branch.

use std::arch::x86_64::*;
use std::array::from_fn;

use instep_simd::{Avx2, SimdBase, SimdInto, f32x4, f64x4, kernel, u8x16, u32x4, u64x4};

use super::number::{DecimalMarks, POWERS_OF_TEN};
use super::table::Columns;

/// Up to this many digits, a number is exact in an f64.
const LONGEST_CELL: i64 = 15;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// Some rows whose cells have been found.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    /// The block's text, and at least 16 zeros.
    pub(super) padded: &'a [u8],
    /// Where each cell starts, and where the next would. Four more numbers follow, of any value.
    pub(super) starts: &'a [u32],
    pub(super) rows: usize,
    /// The number of cells in a row.
    pub(super) width: usize,
    /// 1 for LF, and 2 for CRLF.
    pub(super) ending_bytes: usize,
}

impl<'a> Batch<'a> {
    /// The text from a cell's start on, and the cell's length.
    #[inline(always)]
    pub(super) fn cell(&self, row: usize, column: usize) -> (&'a [u8], usize) {
        let index = row * self.width + column;
        let (start, next) = (self.starts[index] as usize, self.starts[index + 1] as usize);
        (&self.padded[start..], next - start - self.separator_bytes(column))
    }

    #[inline(always)]
    fn separator_bytes(&self, column: usize) -> usize {
        if column + 1 == self.width { self.ending_bytes } else { 1 }
    }

    /// How to read `stream`, if its cells are like the first of their column here.
    pub(super) fn quads(&self, stream: &Columns, marks: DecimalMarks) -> Vec<Quad> {
        let (columns, mut quads, mut channel) = (&stream.columns[..], Vec::new(), 0);
        while channel < columns.len() {
            let rest = &columns[channel..];
            let lowest = |count: usize| rest[..count].iter().min().copied().unwrap_or(0);
            let fits = |&count: &usize| rest[..count].iter().all(|c| c - lowest(count) < 4);
            let count = (1..=rest.len().min(4)).rfind(fits).unwrap_or(1);
            let (wanted, column) = (&rest[..count], lowest(count));
            let shape = |column: usize| {
                wanted.contains(&column).then_some(())?;
                let (text, length) =
                    (0..self.rows).map(|row| self.cell(row, column)).find(|c| c.1 > 0)?;
                Shape::of(&text[..length], marks)
            };
            quads.push(Quad {
                column,
                channel,
                count,
                shapes: from_fn(|lane| shape(column + lane).unwrap_or(Shape::NONE)),
                order: from_fn(|lane| (wanted[lane.min(count - 1)] - column) as u32),
                // Storing whole vectors is quicker, and harmless if the next row comes straight after.
                may_spill: count == 4 || count == columns.len(),
                may_be_short: count == 4,
            });
            channel += count;
        }
        quads
    }

    /// Fills `values` with the rows of `stream`, and spoils the four values after them. A cell of
    /// another shape than its quad expects gives NaN. Returns whether there is any such.
    pub(super) fn read(
        &self,
        avx2: Avx2,
        stream: &Columns,
        quads: &mut [Quad],
        values: &mut [f32],
    ) -> bool {
        let mut scratch = Vec::new();
        let mut read = |quad: &mut Quad| {
            let values = &mut values[quad.channel..];
            quad.may_be_short =
                quad.may_be_short && read_short_quad(avx2, self, quad, stream, values);
            !quad.may_be_short && {
                scratch.resize(self.rows, f64x4::splat(avx2, 0.0));
                read_quad(avx2, self, quad, stream, &mut scratch, values)
            }
        };
        quads.iter_mut().fold(false, |any, quad| any | read(quad))
    }
}

/// Four columns side by side, of which a stream wants `count`, in `order`, from `channel` on.
pub(super) struct Quad {
    column: usize,
    channel: usize,
    shapes: [Shape; 4],
    order: [u32; 4],
    count: usize,
    may_spill: bool,
    /// Whether all of its cells so far have suited [`read_short_quad`].
    may_be_short: bool,
}

/// What the last eight bytes of a column's cells look like.
#[derive(Clone, Copy)]
struct Shape {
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
    const NONE: Self = Self { decimals: LONGEST_CELL as u64, ..Self::WHOLE };

    fn of(cell: &[u8], marks: DecimalMarks) -> Option<Self> {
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
    /// Reads one quad of every row more quickly, if no cell has a sign or over seven bytes,
    /// as with an insole's pressures. Returns whether that was so; if not, the values are of no use.
    fn read_short_quad(
        avx2: Avx2,
        batch: &Batch<'_>,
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
        let separators: [u32; 4] = from_fn(|lane| batch.separator_bytes(quad.column + lane) as u32);
        let load = |numbers: &[u32]| -> __m128i { u32x4::from_slice(avx2, numbers).into() };
        let (order, separator_bytes) = (load(&quad.order), load(&separators));
        let (baseline, factor) = (_mm256_set1_pd(stream.baseline), _mm256_set1_pd(stream.factor));
        let (seven, channels) = (_mm256_set1_epi64x(7), stream.columns.len());

        let mut faults = _mm256_setzero_si256();
        for row in 0..batch.rows {
            let starts = &batch.starts[row * batch.width + quad.column..][..5];
            let cell = |lane: usize| {
                let at = starts[lane + 1].wrapping_sub(8 + separators[lane]) as usize;
                Some(i64::from_le_bytes(*batch.padded.get(at..at + 8)?.first_chunk()?))
            };
            let (Some(a), Some(b), Some(c), Some(d)) = (cell(0), cell(1), cell(2), cell(3)) else {
                return false;
            };
            let lengths = _mm256_cvtepu32_epi64(_mm_sub_epi32(
                _mm_sub_epi32(load(&starts[1..]), load(&starts[..4])),
                separator_bytes,
            ));
            let bits = _mm256_slli_epi64::<3>(_mm256_and_si256(lengths, seven));
            let digits = _mm256_andnot_si256(
                _mm256_srlv_epi64(_mm256_set1_epi64x(-1), bits),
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
            let value: f32x4<_> = _mm_permutevar_ps(value, order).simd_into(avx2);
            value.store_slice(&mut values[row * channels..][..4]);
        }
        _mm256_testz_si256(faults, faults) == 1
    }
);

kernel!(
    /// Reads one quad of every row. Returns whether it gave any NaN.
    fn read_quad(
        avx2: Avx2,
        batch: &Batch<'_>,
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
        let first_word_factor = floats(|shape| if shape.decimals == 0 { 1e8 } else { 1e7 });
        let separators: [u32; 4] = from_fn(|lane| batch.separator_bytes(quad.column + lane) as u32);
        let load = |numbers: &[u32]| -> __m128i { u32x4::from_slice(avx2, numbers).into() };
        let (order, separator_bytes) = (load(&quad.order), load(&separators));
        let (baseline, factor) = (_mm256_set1_pd(stream.baseline), _mm256_set1_pd(stream.factor));
        let (padded, channels) = (batch.padded, stream.columns.len());

        // Each step waits for the one before. In two shorter loops, the processor overlaps more rows.
        for (row, whole) in scratch.iter_mut().enumerate() {
            let starts = &batch.starts[row * batch.width + quad.column..][..5];
            let lengths = _mm_sub_epi32(
                _mm_sub_epi32(load(&starts[1..]), load(&starts[..4])),
                separator_bytes,
            );
            let lengths = _mm256_cvtepu32_epi64(lengths);
            // At the very start of a block a cell has no 16 bytes. It gets zeros, which are no number.
            let cell = |lane: usize| -> __m128i {
                let at = starts[lane + 1].wrapping_sub(16 + separators[lane]) as usize;
                u8x16::from_slice(avx2, padded.get(at..at + 16).unwrap_or(&[0; 16])).into()
            };
            let (even, odd) =
                (_mm256_set_m128i(cell(2), cell(0)), _mm256_set_m128i(cell(3), cell(1)));

            let (last, mut minus) =
                within_cell(_mm256_xor_si256(_mm256_unpackhi_epi64(even, odd), zeros), lengths);
            let mut faults = _mm256_subs_epu8(last, limits);
            let mut digits = number(without_mark(last, before_mark));
            let beyond = _mm256_subs_epu16(lengths, _mm256_set1_epi64x(8));
            if _mm256_testz_si256(beyond, beyond) == 0 {
                let first =
                    _mm256_xor_si256(_mm256_unpacklo_epi64(even, odd), _mm256_set1_epi8(0x30));
                let (first, sign) = within_cell(first, beyond);
                faults = _mm256_or_si256(faults, _mm256_subs_epu8(first, _mm256_set1_epi8(9)));
                digits = _mm256_add_pd(digits, _mm256_mul_pd(number(first), first_word_factor));
                minus = _mm256_or_si256(minus, sign);
            }

            let is_negative = _mm256_cmpgt_epi64(minus, _mm256_setzero_si256());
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
            *whole = _mm256_or_pd(digits, sign_or_nan).simd_into(avx2);
        }
        let mut any_odd = _mm_setzero_ps();
        for (row, &whole) in scratch.iter().enumerate() {
            let value = _mm256_div_pd(whole.into(), divisor);
            let value = _mm256_cvtpd_ps(_mm256_mul_pd(_mm256_sub_pd(value, baseline), factor));
            let value = _mm_permutevar_ps(value, order);
            any_odd = _mm_or_ps(any_odd, _mm_cmpunord_ps(value, value));
            let (value, output): (f32x4<_>, _) =
                (value.simd_into(avx2), &mut values[row * channels..][..4]);
            match quad.may_spill {
                true => value.store_slice(output),
                false => output[..quad.count].copy_from_slice(&value.as_slice()[..quad.count]),
            }
        }
        _mm_movemask_ps(any_odd) != 0
    }
);

/// Keeps the last `lengths` bytes of each word, but for a leading minus. That is returned apart, as
/// a positive number.
#[target_feature(enable = "avx2")]
#[inline]
fn within_cell(words: __m256i, lengths: __m256i) -> (__m256i, __m256i) {
    let bits = _mm256_slli_epi64::<3>(lengths);
    let words = _mm256_andnot_si256(_mm256_srlv_epi64(_mm256_set1_epi64x(-1), bits), words);
    let first_byte = _mm256_srlv_epi64(
        _mm256_set1_epi64x(0x7f << 56),
        _mm256_sub_epi64(bits, _mm256_set1_epi64x(8)),
    );
    let is_minus = _mm256_cmpeq_epi8(words, _mm256_set1_epi8((b'-' ^ 0x30) as i8));
    let minus = _mm256_and_si256(is_minus, first_byte);
    (_mm256_andnot_si256(minus, words), minus)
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
    let twos = _mm256_maddubs_epi16(words, _mm256_set1_epi16(10 | 1 << 8));
    let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(100 | 1 << 16));
    let leading = _mm256_mul_epu32(fours, _mm256_set1_epi64x(10_000));
    let eights = _mm256_add_epi64(leading, _mm256_srli_epi64::<32>(fours));
    // An integer in the low bits of 2^52 adds itself to it. AVX2 has no other such conversion.
    let offset = _mm256_set1_pd((1_u64 << 52) as f64);
    _mm256_sub_pd(_mm256_or_pd(_mm256_castsi256_pd(eights), offset), offset)
}
