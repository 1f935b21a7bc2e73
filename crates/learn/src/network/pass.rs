//! One pass through a network: its layers, over weights that are looked up by name.

use std::collections::BTreeMap;

use burn_tensor::activation::log_softmax;
use burn_tensor::ops::{ConvOptions, MaxPoolOptions};
use burn_tensor::{Device, Tensor, TensorData, module};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{Array, Weights};

/// PyTorch's defaults for batch normalisation.
const EPSILON: f64 = 1e-5;
const MOMENTUM: f32 = 0.1;

pub(super) struct Pass<'a> {
    device: Device,
    weights: &'a Weights,
    /// The weights that it lacked, and so drew.
    made: Weights,
    random: Option<ChaCha8Rng>,
    leaves: Vec<(String, Tensor<1>)>,
    statistics: BTreeMap<String, Vec<f32>>,
}

/// What one batch of training gives.
pub(crate) struct BatchResult {
    pub(crate) loss: f32,
    pub(crate) gradients: BTreeMap<String, Vec<f32>>,
    /// The new running means and variances.
    pub(crate) statistics: BTreeMap<String, Vec<f32>>,
}

/// How a weight is first drawn.
#[derive(Clone, Copy)]
pub(super) enum Draw {
    Constant(f32),
    /// Evenly, up to this far from zero.
    Uniform(f32),
    /// With this standard deviation.
    Normal(f32),
}

/// A square convolution.
#[derive(Clone, Copy)]
pub(super) struct Convolution {
    pub(super) planes: usize,
    pub(super) size: usize,
    pub(super) stride: usize,
    pub(super) padding: usize,
    pub(super) has_bias: bool,
    /// From the numbers of weights that lead into an output, and out of an input.
    pub(super) draw: fn(f32, f32) -> Draw,
}

impl<'a> Pass<'a> {
    pub(super) fn inference(weights: &'a Weights, random: ChaCha8Rng) -> Self {
        Self { device: Device::flex(), ..Self::training(weights, Some(random)) }
    }

    pub(super) fn training(weights: &'a Weights, random: Option<ChaCha8Rng>) -> Self {
        let (made, leaves, statistics) = Default::default();
        Self { device: Device::flex().autodiff(), weights, made, random, leaves, statistics }
    }

    pub(super) fn into_made(self) -> Weights {
        self.made
    }

    pub(super) fn backward(self, logits: Tensor<2>, classes: &[usize]) -> BatchResult {
        let [examples, width] = logits.dims();
        let mut shares = vec![0.0; examples * width];
        for (example, class) in classes.iter().enumerate() {
            shares[example * width + class] = -1.0 / examples as f32;
        }
        let loss = (log_softmax(logits, 1) * self.constant(shares, [examples, width])).sum();
        let mut all = loss.backward();
        let gradient =
            |(name, leaf): (String, Tensor<1>)| Some((name, values(leaf.grad_remove(&mut all)?)));
        let gradients = self.leaves.into_iter().filter_map(gradient).collect();
        BatchResult { loss: values(loss)[0], gradients, statistics: self.statistics }
    }

    pub(super) fn constant<const D: usize>(
        &self,
        values: Vec<f32>,
        shape: [usize; D],
    ) -> Tensor<D> {
        Tensor::from_data(TensorData::new(values, shape), &self.device)
    }

    pub(super) fn weight<const D: usize>(
        &mut self,
        name: String,
        shape: [usize; D],
        draw: Draw,
    ) -> Tensor<D> {
        let values = self.stored(&name, &shape, draw);
        let leaf = self.constant(values, [shape.iter().product()]);
        if !self.device.is_autodiff() {
            return leaf.reshape(shape);
        }
        let leaf = leaf.require_grad();
        self.leaves.push((name, leaf.clone()));
        leaf.reshape(shape)
    }

    pub(super) fn convolve(&mut self, name: &str, input: Tensor<4>, how: Convolution) -> Tensor<4> {
        let Convolution { planes, size, stride, padding, has_bias, draw } = how;
        let shape = [planes, input.dims()[1], size, size];
        let draw = draw((shape[1] * size * size) as f32, (planes * size * size) as f32);
        let weight = self.weight(format!("{name}.weight"), shape, draw);
        let bias =
            has_bias.then(|| self.weight(format!("{name}.bias"), [planes], Draw::Constant(0.0)));
        module::conv2d(input, weight, bias, ConvOptions::new([stride; 2], [padding; 2], [1; 2], 1))
    }

    pub(super) fn normalise(&mut self, name: &str, input: Tensor<4>) -> Tensor<4> {
        let (shape, count) = ([input.dims()[1]], input.dims().iter().product::<usize>());
        let scale = self.weight(format!("{name}.weight"), shape, Draw::Constant(1.0));
        let shift = self.weight(format!("{name}.bias"), shape, Draw::Constant(0.0));
        let names = ["mean", "var"].map(|which| format!("{name}.running_{which}"));
        let running = [0, 1].map(|at| self.stored(&names[at], &shape, Draw::Constant(at as f32)));
        if !self.device.is_autodiff() {
            let [mean, variance] = running.map(|values| self.constant(values, shape));
            return module::batch_norm(input, scale, shift, mean, variance, EPSILON);
        }
        let batch = module::batch_norm_train(input, scale, shift, EPSILON);
        let each = (count / shape[0]) as f32;
        let seen = [batch.mean, batch.variance.mul_scalar(each / (each - 1.0).max(1.0))];
        for ((name, running), seen) in names.into_iter().zip(running).zip(seen) {
            let blend = |(old, new): (f32, f32)| old + MOMENTUM * (new - old);
            self.statistics
                .insert(name, running.into_iter().zip(values(seen)).map(blend).collect());
        }
        batch.output
    }

    /// `bias` is how that is drawn, if not as the weights are.
    pub(super) fn dense(
        &mut self,
        name: &str,
        input: Tensor<2>,
        outputs: usize,
        bias: Option<Draw>,
    ) -> Tensor<2> {
        let inputs = input.dims()[1];
        let draw = Draw::Uniform((inputs as f32).powf(-0.5));
        let weight = self.weight(format!("{name}.weight"), [outputs, inputs], draw);
        let bias = self.weight(format!("{name}.bias"), [outputs], bias.unwrap_or(draw));
        module::linear(input, weight.transpose(), Some(bias))
    }

    /// The mask comes from our own generator, so that folds which run side by side stay seeded.
    pub(super) fn dropout<const D: usize>(&mut self, input: Tensor<D>, share: f32) -> Tensor<D> {
        let Some(random) = self.random.as_mut().filter(|_| self.device.is_autodiff()) else {
            return input;
        };
        let (shape, least) = (input.dims(), (share * 65_536.0) as u16);
        let mut draws = vec![0_u16; shape.iter().product()];
        random.fill(&mut draws[..]);
        let mask = draws.iter().map(|&draw| f32::from(draw >= least) / (1.0 - share)).collect();
        input * self.constant(mask, shape)
    }

    fn stored(&mut self, name: &str, shape: &[usize], draw: Draw) -> Vec<f32> {
        if let Some(array) = self.weights.get(name) {
            return array.values.clone();
        }
        let random = self.random.as_mut().expect("only a new network lacks weights");
        let one = |_| match draw {
            Draw::Constant(value) => value,
            Draw::Uniform(most) => random.random_range(-most..most),
            Draw::Normal(deviation) => deviation * random.sample::<f32, _>(StandardNormal),
        };
        let values: Vec<f32> = (0..shape.iter().product()).map(one).collect();
        self.made.insert(name, Array { shape: shape.to_vec(), values: values.clone() });
        values
    }
}

/// The greatest of each three by three, in strides of two.
pub(super) fn max_pool(input: Tensor<4>, padding: usize, rounds_up: bool) -> Tensor<4> {
    let options = MaxPoolOptions::new([3; 2]).with_stride([2; 2]).with_padding([padding; 2]);
    module::max_pool2d(input, options.with_ceil_mode(rounds_up))
}

pub(super) fn mean_of_each_plane(input: Tensor<4>) -> Tensor<2> {
    let [examples, planes, rows, columns] = input.dims();
    input.reshape([examples * planes, rows * columns]).mean_dim(1).reshape([examples, planes])
}

pub(super) fn values<const D: usize>(tensor: Tensor<D>) -> Vec<f32> {
    tensor.into_data().try_into_vec().expect("every tensor is of f32")
}
