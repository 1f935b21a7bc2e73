//! ResNet-18 (He, Zhang, Ren and Sun 2016).

use burn_tensor::Tensor;
use burn_tensor::activation::relu;

use super::pass::{Convolution, Draw, Pass, max_pool, mean_of_each_plane};

pub(super) fn forward(pass: &mut Pass<'_>, image: Tensor<4>, classes: usize) -> Tensor<2> {
    let image = pass.convolve("conv1", image, convolution(64, 7, 2));
    let mut image = max_pool(relu(pass.normalise("bn1", image)), 1, false);
    for (layer, planes) in [(1, 64), (2, 128), (3, 256), (4, 512)] {
        image = block(pass, &format!("layer{layer}.0"), image, planes);
        image = block(pass, &format!("layer{layer}.1"), image, planes);
    }
    pass.dense("fc", mean_of_each_plane(image), classes, None)
}

/// Where it adds planes, it halves the rows and columns.
fn block(pass: &mut Pass<'_>, name: &str, input: Tensor<4>, planes: usize) -> Tensor<4> {
    let stride = if input.dims()[1] == planes { 1 } else { 2 };
    let mut layer = |names: [&str; 2], image, size, stride| {
        let [first, second] = names.map(|part| format!("{name}.{part}"));
        let image = pass.convolve(&first, image, convolution(planes, size, stride));
        pass.normalise(&second, image)
    };
    let change = relu(layer(["conv1", "bn1"], input.clone(), 3, stride));
    let change = layer(["conv2", "bn2"], change, 3, 1);
    let shortcut =
        if stride == 1 { input } else { layer(["downsample.0", "downsample.1"], input, 1, stride) };
    relu(change + shortcut)
}

fn convolution(planes: usize, size: usize, stride: usize) -> Convolution {
    let draw = |_, fan_out: f32| Draw::Normal((2.0 / fan_out).sqrt());
    Convolution { planes, size, stride, padding: size / 2, has_bias: false, draw }
}
