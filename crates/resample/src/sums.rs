//! The weighted sum of a window of rises, eight values at a time. Most of the time is spent here.
//!
//! What is weighed is the rise from each row to the next, and the sum is added to `level`, the row at
//! or before the output's time. That makes constants exact, and keeps an offset such as gravity from
//! using up the precision of an f32.

use instep_simd::{Simd, SimdBase, SimdSplit, f32x4, f32x8};

use crate::kernel::{TAP_GROUP, Weights};

/// The sums of up to four channels, each of whose `windows` lies in one piece.
#[inline(always)]
pub(crate) fn narrow<S: Simd, const CHANNELS: usize>(
    simd: S,
    weights: Weights<'_>,
    windows: [&[[f32; TAP_GROUP]]; CHANNELS],
) -> [f32; 4] {
    let mut sums = [f32x8::splat(simd, 0.0); CHANNELS];
    for (index, group) in weights.groups.iter().enumerate() {
        let weights = group.at(simd, weights.along);
        for (sum, window) in sums.iter_mut().zip(windows) {
            *sum += weights * f32x8::load_array_ref(simd, &window[index]);
        }
    }
    let mut halved = [f32x4::splat(simd, 0.0); 4];
    for (halved, sum) in halved.iter_mut().zip(sums) {
        let (low, high) = sum.split();
        *halved = low + high;
    }
    let [a, b, c, d] = halved;
    add_pairs(add_pairs(a, b), add_pairs(c, d)).to_array()
}

#[inline(always)]
fn add_pairs<S: Simd>(first: f32x4<S>, second: f32x4<S>) -> f32x4<S> {
    let (even, odd) = first.deinterleave(second);
    even + odd
}

/// Sets `output` to `level` plus the sums of a row-major `window`, of at least `VECTORS` vectors a row.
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
        // Neighbouring rows have sums of their own, which need not wait for each other.
        let mut sums = [[f32x8::splat(simd, 0.0); VECTORS]; 4];
        for (weights, rows) in weights.iter().zip(window.chunks_exact(TAP_GROUP * channels)) {
            for (tap, &weight) in weights.iter().enumerate() {
                let row = rows[tap * channels + first..][..lanes].as_chunks::<8>().0;
                for vector in 0..VECTORS {
                    sums[tap % 4][vector] += f32x8::load_array_ref(simd, &row[vector]) * weight;
                }
            }
        }
        let [a, b, c, d] = sums;
        for vector in 0..VECTORS {
            let at = first + 8 * vector..first + 8 * vector + 8;
            let rise = (a[vector] + b[vector]) + (c[vector] + d[vector]);
            (f32x8::from_slice(simd, &level[at.clone()]) + rise).store_slice(&mut output[at]);
        }
    }
}
