//! SqueezeNet 1.0 (Iandola and others 2016).

use burn_tensor::Tensor;
use burn_tensor::activation::relu;

use super::pass::{Convolution, Draw, Pass, max_pool, mean_of_each_plane};

/// Each fire module's place among torchvision's `features`, and the planes that it squeezes to.
/// A pool comes before each group.
const FIRES: [&[(usize, usize)]; 3] =
    [&[(3, 16), (4, 16), (5, 32)], &[(7, 32), (8, 48), (9, 48), (10, 64)], &[(12, 64)]];

pub(super) fn forward(pass: &mut Pass<'_>, image: Tensor<4>, classes: usize) -> Tensor<2> {
    let first = Convolution { stride: 2, padding: 0, ..convolution(96, 7) };
    let mut image = relu(pass.convolve("features.0", image, first));
    for group in FIRES {
        image = max_pool(image, 0, true);
        for &(place, squeezed) in group {
            let mut layer = |part: &str, image, planes, size| {
                let name = format!("features.{place}.{part}");
                relu(pass.convolve(&name, image, convolution(planes, size)))
            };
            let narrow = layer("squeeze", image, squeezed, 1);
            let near = layer("expand1x1", narrow.clone(), 4 * squeezed, 1);
            image = Tensor::cat(vec![near, layer("expand3x3", narrow, 4 * squeezed, 3)], 1);
        }
    }
    let image = pass.dropout(image, 0.5);
    let last = Convolution { draw: |_, _| Draw::Normal(0.01), ..convolution(classes, 1) };
    mean_of_each_plane(relu(pass.convolve("classifier.1", image, last)))
}

fn convolution(planes: usize, size: usize) -> Convolution {
    let draw = |fan_in: f32, _| Draw::Uniform((6.0 / fan_in).sqrt());
    Convolution { planes, size, stride: 1, padding: size / 2, has_bias: true, draw }
}
