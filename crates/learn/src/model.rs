//! A trained network with all that it takes to use it, and its file.

use anyhow::{Context, Result, ensure};
use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use crate::data::WindowFeed;
use crate::network::{Architecture, Network, Weights, softmax};
use crate::preprocessing::{AXES, Preprocessing};
use crate::settings::{MOST_SAMPLES, MOST_SENSORS, MOST_WINDOW_VALUES};

const FORMAT_VERSION: u32 = 1;

/// A batch of inputs has about this many values at most, to bound the memory of a prediction.
const BATCH_VALUES: usize = 1 << 19;

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub(crate) card: Card,
    pub(crate) weights: Weights,
}

/// What a model's file says beside its weights. It names no person.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Card {
    format_version: u32,
    program_version: String,
    pub(crate) network: Network,
    pub(crate) classes: Vec<String>,
    pub(crate) takes: WindowFeed,
    pub(crate) preprocessing: Preprocessing,
}

impl Card {
    pub(crate) fn new(
        network: Network,
        classes: Vec<String>,
        takes: WindowFeed,
        preprocessing: Preprocessing,
    ) -> Self {
        let program_version = env!("CARGO_PKG_VERSION").to_owned();
        Self {
            format_version: FORMAT_VERSION,
            program_version,
            network,
            classes,
            takes,
            preprocessing,
        }
    }

    pub(crate) fn architecture(&self) -> Architecture {
        let shape = self.preprocessing.shape();
        Architecture { network: self.network, shape, classes: self.classes.len() }
    }

    /// The probability of each class, for each of the `windows`.
    pub(crate) fn predict(&self, weights: &Weights, windows: &[&[f32]]) -> Vec<Vec<f32>> {
        let architecture = self.architecture();
        let batch = (BATCH_VALUES / architecture.shape.iter().product::<usize>()).clamp(1, 256);
        let logits = |batch: &[&[f32]]| {
            architecture.logits(weights, self.preprocessing.apply(batch.iter().copied()))
        };
        let logits: Vec<f32> = windows.chunks(batch).flat_map(logits).collect();
        logits.chunks(self.classes.len()).map(softmax).collect()
    }

    /// Whether its parts agree, and are within the limits of an experiment.
    fn is_sound(&self) -> bool {
        let Preprocessing { input, channels, samples, image_size, ref scaling, .. } =
            self.preprocessing;
        let (rate_hz, window, hop) = match &self.takes {
            WindowFeed::Days(feed) => {
                (feed.rate_hz, (feed.channels(), feed.window_samples), feed.hop_samples)
            }
            WindowFeed::Trials(feed) => {
                (feed.rate_hz, (AXES * feed.markers.len(), feed.window_samples), 1)
            }
        };
        let is_image = input.image().is_some();
        window == (channels, samples)
            && (1..=1000).contains(&rate_hz)
            && hop > 0
            && (1..=AXES * MOST_SENSORS).contains(&channels)
            && samples <= MOST_SAMPLES
            && channels * samples <= MOST_WINDOW_VALUES
            && (2..=crate::data::MOST_CLASSES).contains(&self.classes.len())
            && scaling.len() == channels
            && scaling.iter().all(|(_, deviation)| *deviation > 0.0)
            && is_image == self.network.takes_images()
            && (!is_image || (channels == AXES && image_size <= samples.min(1024)))
            && self.preprocessing.shape()[2] >= self.network.least_columns()
    }
}

impl Model {
    pub(crate) fn read(file: &[u8]) -> Result<Self> {
        let (given, note) = Weights::read(file)?;
        let note = note.context(
            "It holds weights alone. Give those as `weights` in an experiment, or export the \
             model as ONNX.",
        )?;
        let damaged = "Its description is damaged. Train it again.";
        let note: serde_json::Value = serde_json::from_str(&note).ok().context(damaged)?;
        let version = note["format_version"].as_u64().context(damaged)?;
        ensure!(
            version <= FORMAT_VERSION.into(),
            "It has format version {version}, and this Instep reads up to {FORMAT_VERSION}. \
             Upgrade Instep."
        );
        let card = serde_json::from_value(note).ok().filter(Card::is_sound).context(damaged)?;
        let mut weights = card.architecture().initial(SeedableRng::seed_from_u64(0));
        weights.take_from(&given, None)?;
        Ok(Self { card, weights })
    }

    pub(crate) fn to_file(&self) -> Result<Vec<u8>> {
        self.weights.to_file(serde_json::to_string(&self.card)?)
    }
}
