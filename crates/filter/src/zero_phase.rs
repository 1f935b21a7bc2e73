//! The forward and the backward pass.
//!
//! The numbers of sections and of channels are constants of the inner loop, so that the compiler
//! keeps the state in registers and works on neighbouring channels with one instruction.

use std::array::from_fn;

use instep_simd::{Select, Simd, SimdBase, dispatch, f32x4, f64x4};

use crate::MAX_ORDER;
use crate::section::Section;

/// Anything smaller becomes 0. On a stretch of zeros, such as an unloaded insole gives, the output
/// would otherwise decay into subnormal numbers, which many processors handle a hundred times slower.
const NEGLIGIBLE: f32 = 1e-24;

/// Too few rows for a state to decay from [`NEGLIGIBLE`] to a subnormal f64 and stay there.
const ROWS_BETWEEN_FLUSHES: usize = 128;

/// Filters at least `padding + 1` rows.
pub(crate) fn apply(sections: &[Section], padding: usize, values: &mut [f32], channels: usize) {
    match sections.len() {
        1 => all_channels::<1>(sections, padding, values, channels),
        2 => all_channels::<2>(sections, padding, values, channels),
        3..=4 => all_channels::<4>(sections, padding, values, channels),
        _ => all_channels::<MAX_ORDER>(sections, padding, values, channels),
    }
}

fn all_channels<const SECTIONS: usize>(
    sections: &[Section],
    padding: usize,
    values: &mut [f32],
    channels: usize,
) {
    let sections: [Section; SECTIONS] =
        from_fn(|index| sections.get(index).copied().unwrap_or(Section::IDENTITY));
    let mut first = 0;
    while first < channels {
        let columns = Columns { values, channels, first };
        first += match channels - first {
            1 => columns.filter::<SECTIONS, 1>(&sections, padding),
            2 => columns.filter::<SECTIONS, 2>(&sections, padding),
            3 => columns.filter::<SECTIONS, 3>(&sections, padding),
            4..16 => columns.filter::<SECTIONS, 4>(&sections, padding),
            _ => columns.filter::<SECTIONS, 16>(&sections, padding),
        };
    }
}

/// The channels from `first` on.
struct Columns<'a> {
    values: &'a mut [f32],
    channels: usize,
    first: usize,
}

impl Columns<'_> {
    /// Filters `LANES` channels, and returns that number.
    fn filter<const SECTIONS: usize, const LANES: usize>(
        mut self,
        sections: &[Section; SECTIONS],
        padding: usize,
    ) -> usize {
        let rows = self.values.len() / self.channels;
        let last = rows - 1;
        let before: Vec<[f64; LANES]> =
            (1..=padding).rev().map(|away| self.reflection(0, away)).collect();
        let mut after: Vec<[f64; LANES]> =
            (1..=padding).map(|away| self.reflection(last, last - away)).collect();

        let mut cascade = Cascade::steady(sections, before.first().copied().unwrap_or(self.row(0)));
        for &row in &before {
            cascade.step(row);
        }
        let mut cascade = self.pass(cascade, 0, 1);
        for row in &mut after {
            *row = cascade.step(*row);
        }

        cascade = Cascade::steady(sections, after.last().copied().unwrap_or(self.row(last)));
        for &row in after.iter().rev() {
            cascade.step(row);
        }
        self.pass(cascade, last, -1);
        LANES
    }

    /// Runs every row through `cascade`, from `row` on in `direction`.
    #[inline(never)]
    fn pass<const SECTIONS: usize, const LANES: usize>(
        &mut self,
        cascade: Cascade<SECTIONS, LANES>,
        row: usize,
        direction: isize,
    ) -> Cascade<SECTIONS, LANES> {
        dispatch!(simd => match LANES {
            ..=4 => self.pass_with::<_, SECTIONS, LANES, 1>(simd, cascade, row, direction),
            _ => self.pass_with::<_, SECTIONS, LANES, 4>(simd, cascade, row, direction),
        })
    }

    /// The same arithmetic as [`Cascade::step`], on `VECTORS` vectors. Spare lanes repeat the last.
    #[inline(always)]
    fn pass_with<S: Simd, const SECTIONS: usize, const LANES: usize, const VECTORS: usize>(
        &mut self,
        simd: S,
        mut cascade: Cascade<SECTIONS, LANES>,
        row: usize,
        direction: isize,
    ) -> Cascade<SECTIONS, LANES> {
        let channel = |vector: usize, lane: usize| (4 * vector + lane).min(LANES - 1);
        let stride = direction * self.channels as isize;
        let mut at = row * self.channels + self.first;
        let mut rows_left = self.values.len() / self.channels;
        let (values, sections) = (&mut *self.values, cascade.sections);
        while rows_left > 0 {
            let mut state = [[[f64x4::splat(simd, 0.0); VECTORS]; 2]; SECTIONS];
            for (vectors, lanes) in
                state.as_flattened_mut().iter_mut().zip(cascade.state.as_flattened())
            {
                for (index, vector) in vectors.iter_mut().enumerate() {
                    *vector = f64x4::from_fn(simd, |lane| lanes[channel(index, lane)]);
                }
            }
            let rows = rows_left.min(ROWS_BETWEEN_FLUSHES);
            for _ in 0..rows {
                let cells = &mut values[at..at + LANES];
                for vector in 0..VECTORS {
                    let mut value =
                        f64x4::from_fn(simd, |lane| cells[channel(vector, lane)].into());
                    for (Section { b, a }, [near, far]) in sections.iter().zip(&mut state) {
                        let output = value * b[0] + near[vector];
                        near[vector] = (value * b[1] + far[vector]) - output * a[0];
                        far[vector] = value * b[2] - output * a[1];
                        value = output;
                    }
                    let value = f32x4::from_fn(simd, |lane| value[lane] as f32);
                    let value =
                        value.abs().simd_lt(NEGLIGIBLE).select(f32x4::splat(simd, 0.0), value);
                    cells
                        .iter_mut()
                        .skip(4 * vector)
                        .zip(value.to_array())
                        .for_each(|(c, v)| *c = v);
                }
                at = at.wrapping_add_signed(stride);
            }
            for (vectors, lanes) in
                state.as_flattened().iter().zip(cascade.state.as_flattened_mut())
            {
                *lanes = from_fn(|lane| vectors[(lane / 4).min(VECTORS - 1)][lane % 4]);
            }
            cascade.flush();
            rows_left -= rows;
        }
        cascade
    }

    fn row<const LANES: usize>(&self, row: usize) -> [f64; LANES] {
        from_fn(|lane| f64::from(self.values[row * self.channels + self.first + lane]))
    }

    /// `row`, reflected in the point that `end` is.
    fn reflection<const LANES: usize>(&self, end: usize, row: usize) -> [f64; LANES] {
        let (end, row) = (self.row::<LANES>(end), self.row::<LANES>(row));
        from_fn(|lane| 2.0 * end[lane] - row[lane])
    }
}

/// Sections in transposed direct form II, with their state for each channel.
struct Cascade<const SECTIONS: usize, const LANES: usize> {
    sections: [Section; SECTIONS],
    state: [[[f64; LANES]; 2]; SECTIONS],
}

impl<const SECTIONS: usize, const LANES: usize> Cascade<SECTIONS, LANES> {
    /// As it would be after `input` for ever.
    fn steady(sections: &[Section; SECTIONS], mut input: [f64; LANES]) -> Self {
        let state = sections.map(|section| {
            let output = input.map(|value| value * section.dc_gain());
            let near = from_fn(|lane| output[lane] - section.b[0] * input[lane]);
            let far = from_fn(|lane| section.b[2] * input[lane] - section.a[1] * output[lane]);
            input = output;
            [near, far]
        });
        Self { sections: *sections, state }
    }

    #[inline(always)]
    fn step(&mut self, mut row: [f64; LANES]) -> [f64; LANES] {
        for (Section { b, a }, [near, far]) in self.sections.iter().zip(&mut self.state) {
            for lane in 0..LANES {
                let input = row[lane];
                let output = b[0] * input + near[lane];
                near[lane] = (b[1] * input + far[lane]) - a[0] * output;
                far[lane] = b[2] * input - a[1] * output;
                row[lane] = output;
            }
        }
        row
    }

    #[inline(always)]
    fn flush(&mut self) {
        // Far enough below any output that is kept for the cut never to show in one.
        let negligible = f64::from(NEGLIGIBLE).powi(2);
        for value in self.state.as_flattened_mut().as_flattened_mut() {
            *value = if value.abs() < negligible { 0.0 } else { *value };
        }
    }
}
