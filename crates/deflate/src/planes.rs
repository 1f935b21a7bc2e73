//! Sorts the bytes of values by their place in them, as HDF5's shuffle filter does.

use instep_simd::{Simd, SimdBase, dispatch, u8x32};

/// Fills `planes` with the first byte of each value, then the second of each, and so on.
pub(crate) fn split(bytes: &[u8], value_bytes: usize, planes: &mut [u8]) {
    let done = dispatch!(simd => match value_bytes {
        2 => split_vectors::<_, 2>(simd, bytes, planes),
        4 => split_vectors::<_, 4>(simd, bytes, planes),
        8 => split_vectors::<_, 8>(simd, bytes, planes),
        _ => 0,
    });
    let values = bytes.len() / value_bytes;
    for (index, value) in bytes.chunks_exact(value_bytes).enumerate().skip(done) {
        value.iter().enumerate().for_each(|(place, &byte)| planes[place * values + index] = byte);
    }
}

/// Takes 32 values at a time, and returns how many that made.
#[inline(always)]
fn split_vectors<S: Simd, const BYTES: usize>(simd: S, bytes: &[u8], planes: &mut [u8]) -> usize {
    let values = bytes.len() / BYTES;
    let groups = bytes.as_chunks::<32>().0.as_chunks::<BYTES>().0;
    for (index, group) in groups.iter().enumerate() {
        let mut vectors = [u8x32::splat(simd, 0); BYTES];
        for (vector, bytes) in vectors.iter_mut().zip(group) {
            *vector = u8x32::load_array_ref(simd, bytes);
        }
        // Each round moves the lowest bit of a byte's position to the top.
        for _ in 0..BYTES.ilog2() {
            let before = vectors;
            for pair in 0..BYTES / 2 {
                (vectors[pair], vectors[BYTES / 2 + pair]) =
                    before[2 * pair].deinterleave(before[2 * pair + 1]);
            }
        }
        for (place, vector) in vectors.into_iter().enumerate() {
            vector.store_slice(&mut planes[place * values + 32 * index..][..32]);
        }
    }
    32 * groups.len()
}
