//! The keys of an experiment.

use instep_posture::{Posture, PostureSettings};
use instep_stage::{ParameterError, names};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::network::Network;
use crate::optimiser::Optimiser;
use crate::preprocessing::{AXES, InputKind, Preprocessing};

/// Four times the longest window of either paper.
pub(crate) const MOST_SAMPLES: usize = 4096;
/// With this many in a window, the small network's dense layer takes a quarter of a gigabyte.
pub(crate) const MOST_WINDOW_VALUES: usize = 1 << 17;
pub(crate) const MOST_SENSORS: usize = 256;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The devices, or the markers of C3D trials. Without this, all that every labelled patient has.
    #[schemars(length(max = MOST_SENSORS))]
    pub(crate) sensors: Vec<String>,
    /// Whether to try each sensor alone, and rank them.
    pub(crate) each_sensor: bool,
    /// The stream of each device. It must have three channels.
    pub(crate) stream: String,
    /// The rate that samples are brought to.
    #[schemars(range(min = 1, max = 1000))]
    pub(crate) rate_hz: u32,
    /// The length of a window. A C3D trial is padded to it with zeros.
    #[schemars(range(min = 0.01, max = 600.0))]
    pub(crate) window_s: f64,
    /// From the start of one window to that of the next. Without this, half a window.
    #[schemars(range(min = 0.01, max = 3600.0))]
    pub(crate) hop_s: Option<f64>,
    /// Of a person's windows, no more than this many are used, evenly spread.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub(crate) max_windows: usize,
    /// Train only on windows in this posture.
    pub(crate) train_posture: Option<Posture>,
    /// Test only on windows in this posture.
    pub(crate) test_posture: Option<Posture>,
    /// Test only on as many of each person's first windows as fill this many seconds.
    #[schemars(range(min = 0.5, max = 6_000_000.0))]
    pub(crate) test_s: Option<f64>,
    /// The keys of the posture stage, for train_posture and test_posture.
    pub(crate) posture: PostureSettings,
    /// What is taken from a C3D marker.
    pub(crate) signal: Signal,
    /// Which part of a C3D trial is used.
    pub(crate) part: Part,
    /// What the network sees of a window.
    pub(crate) input: InputKind,
    /// The side of an image, in pixels. A window needs at least as many samples.
    #[schemars(range(min = 32, max = 1024))]
    pub(crate) image_size: usize,
    /// Whether each axis gets a colour of its own. Otherwise the image is of their magnitude.
    pub(crate) colour: bool,
    /// The network.
    pub(crate) network: Network,
    /// A safetensors file of weights to start from, named as in torchvision. The last layer starts afresh.
    pub(crate) weights: Option<String>,
    /// How the weights are changed.
    pub(crate) optimiser: Optimiser,
    /// The size of the optimiser's steps.
    #[schemars(range(min = 1e-8, max = 1.0))]
    pub(crate) learning_rate: f32,
    /// The most passes over the training part.
    #[schemars(range(min = 1, max = 100_000))]
    pub(crate) epochs: usize,
    /// The examples in one step.
    #[schemars(range(min = 2, max = 4096))]
    pub(crate) batch_size: usize,
    /// Stop when this many epochs have not lowered the loss on the validation people, and keep the best.
    #[schemars(range(min = 1, max = 100_000))]
    pub(crate) patience: Option<usize>,
    /// Whether the training part's smaller classes are repeated until all are equal.
    pub(crate) oversample: bool,
    /// Whether each sensor of a training window is turned at random, so that its orientation tells nothing.
    pub(crate) rotate: bool,
    /// How people are divided between training and testing.
    pub(crate) split: Split,
    /// The number of random splits.
    #[schemars(range(min = 1, max = 1000))]
    pub(crate) repeats: usize,
    /// The share of people that a random split tests on.
    #[schemars(range(min = 0.01, max = 0.6))]
    pub(crate) test_share: f64,
    /// The share of people that is held back for stopping early, if patience is set.
    #[schemars(range(min = 0.01, max = 0.35))]
    pub(crate) validation_share: f64,
    /// All that is random follows from this.
    #[schemars(range(min = 0, max = 4_294_967_295_u32))]
    pub(crate) seed: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Split {
    /// Each person is tested in turn.
    LeaveOneOut,
    /// Several random splits, each with the classes in their proportions.
    Random,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Signal {
    /// Where the marker is.
    Position,
    /// Its second difference.
    Acceleration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Part {
    /// From 10° to 360° of the pelvis's yaw.
    Turn,
    /// All of it.
    Whole,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sensors: Vec::new(),
            each_sensor: false,
            stream: names::ACC.into(),
            rate_hz: 32,
            window_s: 3.125,
            hop_s: None,
            max_windows: 2000,
            train_posture: None,
            test_posture: None,
            test_s: None,
            posture: PostureSettings::default(),
            signal: Signal::Position,
            part: Part::Turn,
            input: InputKind::Fft,
            image_size: 224,
            colour: false,
            network: Network::Tremor,
            weights: None,
            optimiser: Optimiser::Adam,
            learning_rate: 1e-3,
            epochs: 30,
            batch_size: 100,
            patience: None,
            oversample: true,
            rotate: true,
            split: Split::LeaveOneOut,
            repeats: 5,
            test_share: 0.3,
            validation_share: 0.2,
            seed: 1,
        }
    }
}

impl Settings {
    pub(crate) fn window_samples(&self) -> usize {
        (self.window_s * f64::from(self.rate_hz)).round() as usize
    }

    pub(crate) fn hop_samples(&self) -> usize {
        let hop_s = self.hop_s.unwrap_or(self.window_s / 2.0);
        (hop_s * f64::from(self.rate_hz)).round().max(1.0) as usize
    }

    /// With no scaling yet.
    pub(crate) fn preprocessing(&self) -> Preprocessing {
        let &Self { input, image_size, colour, .. } = self;
        let (channels, samples) = (AXES * self.sensors.len(), self.window_samples());
        Preprocessing { input, channels, samples, image_size, colour, scaling: Vec::new() }
    }

    /// Checks the keys that depend on each other.
    pub(crate) fn check(&self) -> Result<(), ParameterError> {
        let (is_image, samples) = (self.input.image().is_some(), self.window_samples());
        let (columns, least) = (self.preprocessing().shape()[2], self.network.least_columns());
        let (key, message, fix) = if is_image && !self.network.takes_images() {
            (
                "input",
                "The tremor network takes no image.".into(),
                "Set `network`, as to \"resnet18\".",
            )
        } else if !is_image && self.network.takes_images() {
            (
                "network",
                "This network takes images.".into(),
                "Set `input` to \"gasf\" or \"recurrence\".",
            )
        } else if is_image && !self.each_sensor && self.sensors.len() > 1 {
            (
                "input",
                "An image shows one sensor.".into(),
                "Name one in `sensors`, or set `each_sensor`.",
            )
        } else if is_image && samples < self.image_size {
            let message =
                format!("A window has {samples} samples, too few for an image of {columns}.");
            ("image_size", message, "Lower `image_size`, or raise `window_s` or `rate_hz`.")
        } else if columns < least {
            let message = format!(
                "A window gives {columns} columns, and the network needs at least {least}."
            );
            ("window_s", message, "Raise `window_s` or `rate_hz`.")
        } else if samples > MOST_SAMPLES {
            let message =
                format!("A window has {samples} samples, and the limit is {MOST_SAMPLES}.");
            ("window_s", message, "Lower `window_s` or `rate_hz`.")
        } else if !self.each_sensor && AXES * self.sensors.len() * samples > MOST_WINDOW_VALUES {
            let message =
                format!("A window of all the sensors has over {MOST_WINDOW_VALUES} values.");
            ("sensors", message, "Name fewer, or set `each_sensor`.")
        } else {
            return Ok(());
        };
        Err(ParameterError::new(key, message, fix))
    }
}
