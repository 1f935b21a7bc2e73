//! The networks. Each is one function from input to logits, and names its weights as torchvision does.

mod densenet;
mod pass;
mod resnet;
mod squeezenet;
mod tremor;
mod weights;

use burn_tensor::Tensor;
use rand_chacha::ChaCha8Rng;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use pass::BatchResult;
use pass::Pass;
pub(crate) use weights::{Array, Weights};

/// One example's planes, rows and columns.
pub(crate) type Shape = [usize; 3];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Network {
    /// Two convolutions along time or frequency, and two dense layers.
    Tremor,
    /// ResNet-18, for images.
    Resnet18,
    /// DenseNet-121, for images.
    Densenet121,
    /// SqueezeNet 1.0, for images.
    #[serde(rename = "squeezenet1_0")]
    Squeezenet,
}

/// A network for one size of input and number of classes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Architecture {
    pub(crate) network: Network,
    pub(crate) shape: Shape,
    pub(crate) classes: usize,
}

impl Network {
    pub(crate) fn takes_images(self) -> bool {
        self != Self::Tremor
    }

    /// The fewest columns of which the pools leave anything.
    pub(crate) fn least_columns(self) -> usize {
        if self.takes_images() { 32 } else { 16 }
    }

    /// The start of the names of the weights that depend on the classes.
    fn head(self) -> &'static str {
        match self {
            Self::Tremor | Self::Resnet18 => "fc.",
            Self::Densenet121 | Self::Squeezenet => "classifier.",
        }
    }
}

impl Architecture {
    /// Random weights, drawn as torchvision draws them.
    pub(crate) fn initial(self, random: ChaCha8Rng) -> Weights {
        let none = Weights::default();
        let mut pass = Pass::inference(&none, random);
        self.forward(&mut pass, vec![0.0; self.shape.iter().product()]);
        pass.into_made()
    }

    /// The logits of a batch of `inputs`, example by example.
    pub(crate) fn logits(self, weights: &Weights, inputs: Vec<f32>) -> Vec<f32> {
        let unused = rand::SeedableRng::seed_from_u64(0);
        pass::values(self.forward(&mut Pass::inference(weights, unused), inputs))
    }

    /// The cross-entropy of a batch and its gradients. Without `random` there is no dropout.
    pub(crate) fn step(
        self,
        weights: &Weights,
        (inputs, classes): (Vec<f32>, &[usize]),
        random: Option<ChaCha8Rng>,
    ) -> BatchResult {
        let mut pass = Pass::training(weights, random);
        let logits = self.forward(&mut pass, inputs);
        pass.backward(logits, classes)
    }

    fn forward(self, pass: &mut Pass<'_>, inputs: Vec<f32>) -> Tensor<2> {
        let [planes, rows, columns] = self.shape;
        let examples = inputs.len() / (planes * rows * columns);
        let input = pass.constant(inputs, [examples, planes, rows, columns]);
        match self.network {
            Network::Tremor => tremor::forward(pass, input, self.classes),
            Network::Resnet18 => resnet::forward(pass, input, self.classes),
            Network::Densenet121 => densenet::forward(pass, input, self.classes),
            Network::Squeezenet => squeezenet::forward(pass, input, self.classes),
        }
    }
}

/// The probabilities of one example's `logits`.
pub(crate) fn softmax(logits: &[f32]) -> Vec<f32> {
    let greatest = logits.iter().copied().fold(f32::MIN, f32::max);
    let powers = logits.iter().map(|logit| (logit - greatest).exp());
    let sum: f32 = powers.clone().sum();
    powers.map(|power| power / sum).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn each_architecture_has_as_many_parameters_as_torchvision_gives_it() {
        for (network, count) in [
            (Network::Resnet18, 11_689_512),
            (Network::Densenet121, 7_978_856),
            (Network::Squeezenet, 1_248_424),
        ] {
            let architecture = Architecture { network, shape: [3, 32, 32], classes: 1000 };
            assert_eq!(architecture.initial(SeedableRng::seed_from_u64(1)).parameters(), count);
        }
    }

    #[test]
    fn a_small_step_against_the_gradient_lowers_the_loss_by_what_it_predicts() {
        for network in
            [Network::Tremor, Network::Resnet18, Network::Densenet121, Network::Squeezenet]
        {
            let shape = if network.takes_images() { [3, 40, 40] } else { [1, 3, 51] };
            let architecture = Architecture { network, shape, classes: 3 };
            let mut random = ChaCha8Rng::seed_from_u64(1);
            let inputs: Vec<f32> = (0..4 * shape.iter().product::<usize>())
                .map(|_| random.random_range(-2.0..2.0))
                .collect();
            let mut weights = architecture.initial(random);
            let step = |weights: &Weights| {
                architecture.step(weights, (inputs.clone(), &[0, 1, 2, 0]), None)
            };
            let before = step(&weights);
            assert_eq!(
                before.gradients.values().map(Vec::len).sum::<usize>(),
                weights.parameters()
            );
            let square: f32 = before.gradients.values().flatten().map(|slope| slope * slope).sum();
            for (name, slopes) in &before.gradients {
                let values = weights.values_mut(name).iter_mut().zip(slopes);
                values.for_each(|(value, slope)| *value -= 0.002 * slope / square);
            }
            let fall = before.loss - step(&weights).loss;
            assert!((0.0015..0.0025).contains(&fall), "{network:?} fell by {fall}");
        }
    }
}
