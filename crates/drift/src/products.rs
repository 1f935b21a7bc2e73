//! Dot products, summed in vectors.

use instep_simd::{Simd, SimdBase, SimdSplit, dispatch, f32x8};

/// The dot product, as far as the shorter of the two goes.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    dispatch!(simd => dot_with(simd, a, b))
}

/// For code that has chosen its instructions already.
#[inline(always)]
pub(crate) fn dot_with<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let ((a_fours, a), (b_fours, b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    // With four sums, no addition waits for another.
    let mut sums = [f32x8::splat(simd, 0.0); 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
            *sum += f32x8::load_array_ref(simd, a) * f32x8::load_array_ref(simd, b);
        }
    }
    let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (a, b) in a.iter().zip(b) {
        sum += f32x8::load_array_ref(simd, a) * f32x8::load_array_ref(simd, b);
    }
    total(sum, a_rest, b_rest)
}

/// The dot product of each of `a` with each of `b`, over their first `length` values.
///
/// # Panics
/// If one is shorter than that.
pub fn dot_each(a: [&[f32]; 3], b: [&[f32]; 3], length: usize) -> [[f32; 3]; 3] {
    let (a, b) = (a.map(|a| a[..length].as_chunks::<8>()), b.map(|b| b[..length].as_chunks::<8>()));
    let mut products = [[0.0; 3]; 3];
    dispatch!(simd => {
        let mut sums = [[f32x8::splat(simd, 0.0); 3]; 3];
        for index in 0..length / 8 {
            for (sums, a) in sums.iter_mut().zip(a) {
                let own = f32x8::load_array_ref(simd, &a.0[index]);
                for (sum, b) in sums.iter_mut().zip(b) {
                    *sum += own * f32x8::load_array_ref(simd, &b.0[index]);
                }
            }
        }
        for row in 0..3 {
            for column in 0..3 {
                products[row][column] = total(sums[row][column], a[row].1, b[column].1);
            }
        }
    });
    products
}

/// Adds up the lanes in a fixed order, and the products that filled no vector.
#[inline(always)]
fn total<S: Simd>(sums: f32x8<S>, a_rest: &[f32], b_rest: &[f32]) -> f32 {
    let (low, high) = sums.split();
    let [a, b, c, d] = (low + high).to_array();
    a_rest.iter().zip(b_rest).fold((a + c) + (b + d), |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_give_exact_products_at_every_length() {
        let series = |step: usize| Vec::from_iter((0..80).map(|at| (at * step % 13) as f32 - 6.0));
        let (a, b) = ([1, 2, 3].map(series), [4, 5, 6].map(series));
        let (a, b) = (a.each_ref().map(Vec::as_slice), b.each_ref().map(Vec::as_slice));
        for length in 0..=80 {
            let plain = |a: &[f32], b: &[f32]| (0..length).map(|at| a[at] * b[at]).sum::<f32>();
            assert_eq!(dot(&a[0][..length], b[0]), plain(a[0], b[0]));
            assert_eq!(dot_each(a, b, length), a.map(|a| b.map(|b| plain(a, b))));
        }
    }
}
