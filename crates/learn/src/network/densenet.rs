//! DenseNet-121 (Huang, Liu, van der Maaten and Weinberger 2017).

use burn_tensor::activation::relu;
use burn_tensor::ops::AvgPoolOptions;
use burn_tensor::{Tensor, module};

use super::pass::{Convolution, Draw, Pass, max_pool, mean_of_each_plane};

/// The planes that each layer adds.
const GROWTH: usize = 32;
const LAYERS: [usize; 4] = [6, 12, 24, 16];

pub(super) fn forward(pass: &mut Pass<'_>, image: Tensor<4>, classes: usize) -> Tensor<2> {
    let image = pass.convolve("features.conv0", image, convolution(2 * GROWTH, 7, 2));
    let mut image = max_pool(relu(pass.normalise("features.norm0", image)), 1, false);
    for (block, layers) in (1..).zip(LAYERS) {
        for layer in 1..=layers {
            let name = format!("features.denseblock{block}.denselayer{layer}");
            let narrow = unit(pass, &name, "1", image.clone(), convolution(4 * GROWTH, 1, 1));
            let added = unit(pass, &name, "2", narrow, convolution(GROWTH, 3, 1));
            image = Tensor::cat(vec![image, added], 1);
        }
        if block < LAYERS.len() {
            let halving = convolution(image.dims()[1] / 2, 1, 1);
            image = unit(pass, &format!("features.transition{block}"), "", image, halving);
            image = module::avg_pool2d(image, AvgPoolOptions::new([2; 2]));
        }
    }
    let features = mean_of_each_plane(relu(pass.normalise("features.norm5", image)));
    pass.dense("classifier", features, classes, Some(Draw::Constant(0.0)))
}

fn unit(
    pass: &mut Pass<'_>,
    name: &str,
    number: &str,
    image: Tensor<4>,
    convolution: Convolution,
) -> Tensor<4> {
    let image = relu(pass.normalise(&format!("{name}.norm{number}"), image));
    pass.convolve(&format!("{name}.conv{number}"), image, convolution)
}

fn convolution(planes: usize, size: usize, stride: usize) -> Convolution {
    let draw = |fan_in: f32, _| Draw::Normal((2.0 / fan_in).sqrt());
    Convolution { planes, size, stride, padding: size / 2, has_bias: false, draw }
}
