//! The small network of Gil-Martín and others. Each row of its input is one axis of one sensor.
//!
//! It is twice a convolution of 1 × 5, a rectifier and a pool of 1 × 2, and then two dense layers.
//! burn spends most of such thin convolutions on moving values about, so each is written as matrix
//! products over patches, with the place along the row as the outermost axis.

use burn_tensor::activation::relu;
use burn_tensor::{Tensor, module};

use super::pass::{Draw, Pass, values};

const KERNELS: usize = 32;
const KERNEL_LENGTH: usize = 5;
const DROPOUT: f32 = 0.3;

/// The places that one pooled value depends on.
const PATCH: usize = KERNEL_LENGTH + 1;

/// The paper does not give the size of its dense layers.
const HIDDEN: usize = 64;

pub(super) fn forward(pass: &mut Pass<'_>, input: Tensor<4>, classes: usize) -> Tensor<2> {
    let features = features(pass, input);
    let hidden = relu(pass.dense("hidden", features, HIDDEN, None));
    let hidden = pass.dropout(hidden, DROPOUT);
    pass.dense("fc", hidden, classes, None)
}

/// For each example, by kernel, row and place.
fn features(pass: &mut Pass<'_>, input: Tensor<4>) -> Tensor<2> {
    let [examples, _, rows_each, columns] = input.dims();
    let pooled = |length: usize| (length + 1 - KERNEL_LENGTH) / 2;
    let (rows, places) = (examples * rows_each, pooled(pooled(columns)));
    // The first layer's outputs go in pairs, of which a patch of the second layer has three.
    let (pairs, samples) = (places + PATCH / 2 - 1, values(input));
    let mut patches = Vec::with_capacity(pairs * rows * 2 * PATCH);
    for pair in 0..pairs {
        for row in samples.chunks_exact(columns) {
            patches.extend(&row[4 * pair..][..PATCH]);
            patches.extend(&row[4 * pair + 2..][..PATCH]);
        }
    }
    let patches = pass.constant(patches, [pairs * rows * 2, PATCH]);
    let first = layer(pass, "conv1", patches).reshape([pairs * rows, 2 * KERNELS]);
    let shifted = (0..PATCH / 2).map(|by| first.clone().narrow(0, by * rows, places * rows));
    let second = layer(pass, "conv2", Tensor::cat(shifted.collect(), 1));
    second.reshape([places, examples, rows_each, KERNELS]).permute([1, 3, 2, 0]).flatten(1, 3)
}

/// From `patches`, each by place and plane, to one pooled value for each kernel.
fn layer(pass: &mut Pass<'_>, name: &str, patches: Tensor<2>) -> Tensor<2> {
    let planes = patches.dims()[1] / PATCH;
    let draw = Draw::Uniform(((planes * KERNEL_LENGTH) as f32).powf(-0.5));
    let weight = pass.weight(format!("{name}.weight"), [KERNELS, planes, 1, KERNEL_LENGTH], draw);
    let bias = pass.weight(format!("{name}.bias"), [KERNELS], draw);
    let weight = weight.permute([3, 2, 1, 0]).reshape([KERNEL_LENGTH * planes, KERNELS]);
    let unused = pass.constant(vec![0.0; planes * KERNELS], [planes, KERNELS]);
    let earlier = Tensor::cat(vec![weight.clone(), unused.clone()], 0);
    let later = Tensor::cat(vec![unused, weight], 0);
    // The greater of two values is the first, and whatever the second has more.
    let more = relu(patches.clone().matmul(later - earlier.clone()));
    pass.dropout(relu(module::linear(patches, earlier, Some(bias)) + more), DROPOUT)
}

#[cfg(test)]
mod tests {
    use burn_tensor::ops::{ConvOptions, MaxPoolOptions};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::network::Weights;

    #[test]
    fn the_products_give_what_plain_convolutions_and_pools_do() {
        for columns in [16, 17, 18, 19, 50, 100] {
            let (none, mut random) = (Weights::default(), ChaCha8Rng::seed_from_u64(1));
            let samples = (0..6 * columns).map(|_| random.random_range(-2.0..2.0)).collect();
            let mut pass = Pass::inference(&none, random.clone());
            let mut plain = pass.constant(samples, [2, 1, 3, columns]);
            let found = values(features(&mut pass, plain.clone()));

            let weights = pass.into_made();
            let mut pass = Pass::inference(&weights, random);
            for (name, planes) in [("conv1", 1), ("conv2", KERNELS)] {
                let (shape, unused) = ([KERNELS, planes, 1, KERNEL_LENGTH], Draw::Constant(0.0));
                let weight = pass.weight(format!("{name}.weight"), shape, unused);
                let bias = pass.weight(format!("{name}.bias"), [KERNELS], unused);
                let options = ConvOptions::new([1; 2], [0; 2], [1; 2], 1);
                plain = relu(module::conv2d(plain, weight, Some(bias), options));
                plain = module::max_pool2d(plain, MaxPoolOptions::new([1, 2]));
            }
            let expected = values(plain);
            assert_eq!(found.len(), expected.len());
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{columns}");
        }
    }
}
