//! Slides a kernel along a run, a stretch at a time that fits the processor's first cache.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;

use instep_simd::{Simd, SimdBase, dispatch};

use crate::kernel::{Kernel, TAP_GROUP};
use crate::sums;

/// The windows that are served from one stretch start within about this many values, 16 KiB.
const STRETCH_VALUES: usize = 4096;

/// Or within this many windows, so that few rows are in two stretches.
const LEAST_STRETCH_WINDOWS: usize = 4;

/// A row of a run, and the share of a step beyond it.
pub(crate) type Place = (usize, f64);

/// A run of at least two rows, and the memory to resample it.
pub(crate) struct Windows<'a> {
    kernel: &'a Kernel,
    values: &'a [f32],
    channels: usize,
    /// The rise from each row of the current stretch to the next.
    rises: Vec<f32>,
}

impl<'a> Windows<'a> {
    pub(crate) fn new(kernel: &'a Kernel, values: &'a [f32], channels: usize) -> Self {
        Self { kernel, values, channels, rises: Vec::new() }
    }

    /// Fills a row of `output` for each of `places`. It is quickest when they rise.
    pub(crate) fn fill(&mut self, mut places: &[Place], mut output: &mut [f32]) {
        let (taps, channels) = (self.kernel.taps(), self.channels);
        let most_rows = (STRETCH_VALUES / channels).max(LEAST_STRETCH_WINDOWS * taps);
        while let Some(&(first, _)) = places.first() {
            let follows = |pair: &&[Place]| (pair[0].0..first + most_rows).contains(&pair[1].0);
            let own;
            (own, places) = places.split_at(1 + places.windows(2).take_while(follows).count());
            let output = output.split_off_mut(..own.len() * channels).unwrap_or_default();
            let start = first as isize - self.kernel.lead() as isize;
            let count = own[own.len() - 1].0 - first + taps;
            let rows = extended(self.values, channels, start..start + count as isize + 1);
            let stretch = Stretch { kernel: self.kernel, rows: &rows, places: own };
            let rises = aligned(&mut self.rises, count * channels);
            dispatch!(simd => match channels {
                1 => stretch.fill_narrow::<_, 1>(simd, (1, 0), rises, output),
                2 => stretch.fill_narrow::<_, 2>(simd, (2, 0), rises, output),
                3 => stretch.fill_narrow::<_, 3>(simd, (3, 0), rises, output),
                // The second four overlap the first, and write the same values again.
                4..8 => for first in (0..=channels - 4).step_by((channels - 4).max(1)) {
                    stretch.fill_narrow::<_, 4>(simd, (channels, first), rises, output);
                },
                8..16 => stretch.fill_wide::<_, 1>(simd, channels, rises, output),
                // An insole's pressures. With the width known, the bounds need no checks.
                16 => stretch.fill_wide::<_, 2>(simd, 16, rises, output),
                _ => stretch.fill_wide::<_, 2>(simd, channels, rises, output),
            });
        }
    }
}

/// So many values of `memory`, from the start of a cache line on.
fn aligned(memory: &mut Vec<f32>, count: usize) -> &mut [f32] {
    const LINE_VALUES: usize = 16;
    memory.resize(memory.len().max(count + LINE_VALUES), 0.0);
    let first = memory.as_ptr().align_offset(LINE_VALUES * size_of::<f32>()).min(LINE_VALUES);
    &mut memory[first..first + count]
}

/// Some places that rise, and the rows that their windows cover.
struct Stretch<'a> {
    kernel: &'a Kernel,
    rows: &'a [f32],
    places: &'a [Place],
}

impl Stretch<'_> {
    /// Does `LANES` of the `channels`, from `first` on. Each has its rises in one piece.
    #[inline(always)]
    fn fill_narrow<S: Simd, const LANES: usize>(
        &self,
        simd: S,
        (channels, first): (usize, usize),
        rises: &mut [f32],
        output: &mut [f32],
    ) {
        let (count, taps) = (self.rows.len() / channels - 1, self.kernel.taps());
        let mut planes = rises.chunks_exact_mut(count);
        let mut planes: [&mut [f32]; LANES] =
            from_fn(|_| &mut planes.next().unwrap_or_default()[..count]);
        let steps =
            self.rows.chunks_exact(channels).zip(self.rows[channels..].chunks_exact(channels));
        for (row, (from, to)) in (0..count).zip(steps) {
            for (lane, plane) in planes.iter_mut().enumerate() {
                plane[row] = to[first + lane] - from[first + lane];
            }
        }
        for (cells, &(row, beyond)) in output.chunks_exact_mut(channels).zip(self.places) {
            let (start, weights) = (row - self.places[0].0, self.kernel.weights(beyond));
            let windows: [_; LANES] = from_fn(|lane| {
                &planes[lane][start..start + taps].as_chunks().0[..weights.groups.len()]
            });
            let sums = sums::narrow(simd, weights, windows);
            let level = &self.rows[(start + self.kernel.lead()) * channels + first..][..LANES];
            for lane in 0..LANES {
                cells[first + lane] = level[lane] + sums[lane];
            }
        }
    }

    #[inline(always)]
    fn fill_wide<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        channels: usize,
        rises: &mut [f32],
        output: &mut [f32],
    ) {
        for (rise, (from, to)) in rises.iter_mut().zip(self.rows.iter().zip(&self.rows[channels..]))
        {
            *rise = to - from;
        }
        let taps = self.kernel.taps();
        let mut weights = vec![[0.0; TAP_GROUP]; taps / TAP_GROUP];
        for (cells, &(row, beyond)) in output.chunks_exact_mut(channels).zip(self.places) {
            let (start, phase) = (row - self.places[0].0, self.kernel.weights(beyond));
            for (weights, group) in weights.iter_mut().zip(phase.groups) {
                *weights = group.at(simd, phase.along).to_array();
            }
            let window = &rises[start * channels..][..taps * channels];
            let level = &self.rows[(start + self.kernel.lead()) * channels..][..channels];
            sums::wide::<S, VECTORS>(simd, &weights, window, level, cells);
        }
    }
}

/// `rows` of a run of at least two that is reflected in its end points, again and again if need be.
fn extended(values: &[f32], channels: usize, rows: Range<isize>) -> Cow<'_, [f32]> {
    let last = (values.len() / channels - 1) as isize;
    if rows.start >= 0 && rows.end <= last + 1 {
        return values[rows.start as usize * channels..rows.end as usize * channels].into();
    }
    let row_at = |row: isize| &values[row as usize * channels..][..channels];
    let mut output = Vec::with_capacity(rows.len() * channels);
    for row in rows {
        if (0..=last).contains(&row) {
            output.extend_from_slice(row_at(row));
            continue;
        }
        // Two reflections make a shift by twice the run's length and twice its rise.
        let (shifts, within) = (row.div_euclid(2 * last), row.rem_euclid(2 * last));
        let cells = row_at(within.min(2 * last - within)).iter().zip(row_at(0)).zip(row_at(last));
        output.extend(cells.map(|((&value, &start), &end)| {
            let value = if within > last { end + (end - value) } else { value };
            value + 2.0 * shifts as f32 * (end - start)
        }));
    }
    output.into()
}
