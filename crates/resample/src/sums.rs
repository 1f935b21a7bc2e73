//! The weighted sum of a window of rows, eight values at a time. Most of the time is spent here.
//!
//! What is weighed is the difference from `level`, a row nearby. That makes constants exact, and
//! keeps an offset such as gravity from using up the precision of an f32. The weights sum to 1.

use instep_simd::{Simd, SimdBase, f32x8};

use crate::kernel::{TAP_GROUP, Weights};

/// Sets `output` to the sum of the rows of `window`, each times its weight, for rows too narrow to
/// fill a vector: eight rows fill `CHANNELS` vectors.
#[inline(always)]
pub(crate) fn narrow<S: Simd, const CHANNELS: usize>(
    simd: S,
    weights: Weights<'_>,
    window: &[f32],
    level: &[f32],
    output: &mut [f32],
) {
    let mut sums = [f32x8::splat(simd, 0.0); CHANNELS];
    let mut levels = sums;
    for (vector, levels) in levels.iter_mut().enumerate() {
        *levels = f32x8::from_fn(simd, |lane| level[(8 * vector + lane) % CHANNELS]);
    }
    let window = window.as_chunks::<8>().0.as_chunks::<CHANNELS>().0;
    for (group, rows) in weights.groups.iter().zip(window) {
        let weights = group.at(simd, weights.along).to_array();
        for vector in 0..CHANNELS {
            let weights = f32x8::from_fn(simd, |lane| weights[(8 * vector + lane) / CHANNELS]);
            sums[vector] += weights * (f32x8::load_array_ref(simd, &rows[vector]) - levels[vector]);
        }
    }
    for (channel, cell) in output[..CHANNELS].iter_mut().enumerate() {
        let sum = |row: usize| sums[(row * CHANNELS + channel) / 8][(row * CHANNELS + channel) % 8];
        let half = |row: usize| (sum(row) + sum(row + 1)) + (sum(row + 2) + sum(row + 3));
        *cell = level[channel] + (half(0) + half(4));
    }
}

/// The same for rows of at least `VECTORS` vectors.
#[inline(always)]
pub(crate) fn wide<S: Simd, const VECTORS: usize>(
    simd: S,
    weights: &[[f32; TAP_GROUP]],
    window: &[f32],
    level: &[f32],
    output: &mut [f32],
) {
    let (channels, lanes) = (output.len(), 8 * VECTORS);
    for first in (0..channels).step_by(lanes) {
        // The last group may overlap the one before, and then writes the same values again.
        let first = first.min(channels - lanes);
        let mut levels = [f32x8::splat(simd, 0.0); VECTORS];
        // Even and odd rows have sums of their own, which need not wait for each other.
        let mut sums = [levels; 2];
        for (vector, levels) in levels.iter_mut().enumerate() {
            *levels = f32x8::from_slice(simd, &level[first + 8 * vector..][..8]);
        }
        for (weights, rows) in weights.iter().zip(window.chunks_exact(TAP_GROUP * channels)) {
            for (tap, &weight) in weights.iter().enumerate() {
                let row = rows[tap * channels + first..][..lanes].as_chunks::<8>().0;
                for vector in 0..VECTORS {
                    let rise = f32x8::load_array_ref(simd, &row[vector]) - levels[vector];
                    sums[tap % 2][vector] += rise * weight;
                }
            }
        }
        for vector in 0..VECTORS {
            let sum = levels[vector] + (sums[0][vector] + sums[1][vector]);
            sum.store_slice(&mut output[first + 8 * vector..][..8]);
        }
    }
}
