//! The weighted sum of a window of rows, four values at a time. Most of the time is spent here.

use std::array::from_fn;

use wide::f32x4;

use crate::kernel::TAP_GROUP;

/// Sets `output` to the sum of the rows of `window`, each times its weight. The weights sum to 1.
///
/// What is weighed is the difference from `level`, a row nearby. That makes constants exact, and
/// keeps an offset such as gravity from using up the precision of an f32.
#[inline]
pub(crate) fn weigh(weights: &[f32], window: &[f32], level: &[f32], output: &mut [f32]) {
    match output.len() {
        1 => narrow::<1>(weights, window, level, output),
        2 => narrow::<2>(weights, window, level, output),
        3 => narrow::<3>(weights, window, level, output),
        4..16 => side_by_side::<1>(weights, window, level, output),
        _ => side_by_side::<4>(weights, window, level, output),
    }
}

/// For rows too narrow to fill a vector: four rows fill `CHANNELS` vectors.
#[inline]
fn narrow<const CHANNELS: usize>(
    weights: &[f32],
    window: &[f32],
    level: &[f32],
    output: &mut [f32],
) {
    let levels: [f32x4; CHANNELS] =
        from_fn(|vector| f32x4::from_array(from_fn(|lane| level[(4 * vector + lane) % CHANNELS])));
    // Separate sums need not wait for each other.
    let mut sums = [[f32x4::ZERO; CHANNELS]; TAP_GROUP / 4];
    let weights = weights.as_chunks::<4>().0.as_chunks::<{ TAP_GROUP / 4 }>().0;
    let window = window.as_chunks::<4>().0.as_chunks::<CHANNELS>().0;
    for (weights, rows) in weights.iter().zip(window.as_chunks::<{ TAP_GROUP / 4 }>().0) {
        for (part, sums) in sums.iter_mut().enumerate() {
            for (vector, sum) in sums.iter_mut().enumerate() {
                let weight = |lane: usize| weights[part][(4 * vector + lane) / CHANNELS];
                let weights = f32x4::from_array([weight(0), weight(1), weight(2), weight(3)]);
                *sum += weights * (f32x4::from_array(rows[part][vector]) - levels[vector]);
            }
        }
    }
    let [first, second] = sums;
    let sums: [[f32; 4]; CHANNELS] = from_fn(|at| (first[at] + second[at]).to_array());
    for (channel, cell) in output[..CHANNELS].iter_mut().enumerate() {
        let sum = |row: usize| sums.as_flattened()[row * CHANNELS + channel];
        *cell = level[channel] + ((sum(0) + sum(1)) + (sum(2) + sum(3)));
    }
}

/// For rows of at least `VECTORS` vectors.
#[inline]
fn side_by_side<const VECTORS: usize>(
    weights: &[f32],
    window: &[f32],
    level: &[f32],
    output: &mut [f32],
) {
    let (channels, lanes) = (output.len(), 4 * VECTORS);
    for first in (0..channels).step_by(lanes) {
        // The last group may overlap the one before, and then writes the same values again.
        let first = first.min(channels - lanes);
        let load = |row: &[f32]| -> [f32x4; VECTORS] {
            let vectors = row[first..][..4 * VECTORS].as_chunks().0;
            from_fn(|vector| f32x4::from_array(vectors[vector]))
        };
        let level = load(level);
        let mut sums = [f32x4::ZERO; VECTORS];
        for (&weight, row) in weights.iter().zip(window.chunks_exact(channels)) {
            for ((sum, value), level) in sums.iter_mut().zip(load(row)).zip(level) {
                *sum += f32x4::splat(weight) * (value - level);
            }
        }
        let cells = output[first..].as_chunks_mut().0;
        for ((cells, sum), level) in cells.iter_mut().zip(sums).zip(level) {
            *cells = (level + sum).to_array();
        }
    }
}
