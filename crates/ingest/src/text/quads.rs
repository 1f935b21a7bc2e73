//! Deals the cells of a stream out in fours, for [`kernels`] to read.

mod kernels;

use std::array::from_fn;

use instep_simd::{Avx2, SimdBase, f64x4};

pub(super) use self::kernels::Quad;
use self::kernels::{Cycles, Shape, read_quad, read_short_quad};
use super::number::DecimalMarks;
use super::table::Columns;

/// Some rows whose cells have been found.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    /// The block's text, and at least 16 zeros.
    pub(super) padded: &'a [u8],
    /// Where each cell starts, and where the next would.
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
        let shape = |&column: &usize| {
            let first = (0..self.rows).map(|row| self.cell(row, column)).find(|cell| cell.1 > 0);
            first
                .and_then(|(text, length)| Shape::of(&text[..length], marks))
                .unwrap_or(Shape::NONE)
        };
        let (columns, channels) = (&stream.columns, stream.columns.len());
        let shapes: Vec<Shape> = columns.iter().map(shape).collect();
        let quad = |first: usize| {
            let (rows, own): ([usize; 4], [usize; 4]) = (
                from_fn(|lane| (first + lane) / channels),
                from_fn(|lane| (first + lane) % channels),
            );
            Quad {
                first,
                cells: from_fn(|lane| rows[lane] * self.width + columns[own[lane]]),
                separator_bytes: own.map(|channel| self.separator_bytes(columns[channel]) as u32),
                shapes: own.map(|channel| shapes[channel]),
                may_be_short: true,
            }
        };
        (0..cycle_rows(channels) * channels).step_by(4).map(quad).collect()
    }

    /// Fills `values` with the rows of `stream`. A cell of another shape than its quad expects gives
    /// NaN, as do the last rows if they fill no quads. Returns whether any cell had another shape.
    pub(super) fn read(
        &self,
        avx2: Avx2,
        stream: &Columns,
        quads: &mut [Quad],
        values: &mut [f32],
    ) -> bool {
        if quads.iter().flat_map(|quad| quad.shapes).all(|shape| shape == Shape::NONE) {
            values.fill(f32::NAN);
            return true;
        }
        let rows = cycle_rows(stream.columns.len());
        let cycles =
            Cycles { count: self.rows / rows, cells: rows * self.width, values: 4 * quads.len() };
        values[cycles.count * cycles.values..].fill(f32::NAN);
        let mut scratch = Vec::new();
        let mut read = |quad: &mut Quad| {
            let values = &mut values[quad.first..];
            quad.may_be_short =
                quad.may_be_short && read_short_quad(avx2, self, cycles, quad, stream, values);
            !quad.may_be_short && {
                scratch.resize(cycles.count, f64x4::splat(avx2, 0.0));
                read_quad(avx2, self, cycles, quad, stream, &mut scratch, values)
            }
        };
        cycles.count > 0 && quads.iter_mut().fold(false, |any, quad| any | read(quad))
    }
}

/// The values of this many rows fill whole quads, of any stream.
pub(super) const WHOLE_CYCLE_ROWS: usize = 4;

/// The fewest rows whose values fill whole quads.
fn cycle_rows(channels: usize) -> usize {
    WHOLE_CYCLE_ROWS >> channels.trailing_zeros().min(2)
}
