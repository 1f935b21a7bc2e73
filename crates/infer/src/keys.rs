//! The keys of the `learn` stage, checked against the model that they name.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

use instep_stage::{ParameterError, Parameters, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::layout::{Arrangement, Layout};
use crate::model::{Activation, Model};
use crate::server::{INSTALL_HELP, Server, find_program};
use crate::stage::Learn;
use crate::{Feed, Input};

/// Twenty minutes of three channels at 64 Hz.
const MOST_WINDOW_VALUES: usize = 1 << 18;

/// Applies a learned model to windows of samples.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    /// A file from `instep learn train`, or an ONNX file, whose name ends in .onnx.
    model: String,
    /// For a file from `instep learn train`, the device that stands for each of its own, in its order.
    model_devices: Option<Vec<String>>,
    /// From the start of one window to that of the next. Without this, it is as in training, or half a window.
    #[schemars(range(min = 0.001, max = 3600.0))]
    hop_s: Option<f64>,
    /// The rate at which an ONNX model takes its samples.
    #[schemars(range(min = 1, max = 1000))]
    rate_hz: Option<u32>,
    /// The length of an ONNX model's window.
    #[schemars(range(min = 0.001, max = 3600.0))]
    window_s: Option<f64>,
    /// An ONNX model's channels, in order, as in [{ device = "movisens", stream = "acc", channels = ["x", "y", "z"], unit = "g" }].
    #[schemars(length(min = 1, max = 32))]
    inputs: Option<Vec<Input>>,
    /// A name for each number that an ONNX model gives for a window, as in ["still", "walking"].
    #[schemars(length(min = 1, max = 1000))]
    outputs: Option<Vec<String>>,
    /// The order of an ONNX model's axes, if their sizes do not tell.
    layout: Option<Layout>,
    /// What is applied to an ONNX model's outputs.
    activation: Option<Activation>,
    /// In a stream, the output or class that means a freeze, and so turns the cue on.
    freeze_output: Option<String>,
    /// That output means a freeze while it is above this. The default is 0.5.
    threshold: Option<f64>,
}

impl Parameters for Keys {
    const KIND: &str = "learn";

    fn build(&mut self, folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        let unfit = |why: String| ParameterError::new("model", why, "See docs/models.md.");
        let (file, program) = (folder.join(&self.model), find_program());
        if !file.is_file() {
            let fix = "Paths start at the pipeline file's folder.";
            return Err(ParameterError::new("model", "There is no such file.", fix));
        }
        let program = program.ok_or_else(|| unfit(INSTALL_HELP.into()))?;
        let (server, description) = Server::start(&program, &file).map_err(unfit)?;
        let is_own = description.own.is_some();
        let (mut feed, outputs) = match description.own {
            Some((feed, classes)) => (self.renamed(feed)?, classes),
            None => self.declared()?,
        };
        if let Some(hop_s) = self.hop_s {
            feed.hop_samples = (hop_s * f64::from(feed.rate_hz)).round().max(1.0) as usize;
        }
        let model = Model {
            arrangement: self.arrangement(&description.shape, &feed)?,
            activation: self.activation.unwrap_or(Activation::None),
            freeze: self.freeze(&outputs)?,
            has_classes: is_own || self.activation == Some(Activation::Softmax),
            server: Mutex::new(Some(server)),
            feed,
            outputs,
            program,
            file,
        };
        let trial = vec![0.0; model.feed.channels() * model.feed.window_samples];
        model.predict(&[trial]).map_err(|why| unfit(why.to_string()))?;
        Ok(Box::new(Learn(Arc::new(model))))
    }
}

impl Keys {
    /// The feed of one of Instep's own models, from the devices that stand for its own.
    fn renamed(&self, mut feed: Feed) -> Result<Feed, ParameterError> {
        let for_onnx = [
            ("rate_hz", self.rate_hz.is_some()),
            ("window_s", self.window_s.is_some()),
            ("inputs", self.inputs.is_some()),
            ("outputs", self.outputs.is_some()),
            ("layout", self.layout.is_some()),
            ("activation", self.activation.is_some()),
        ];
        if let Some((key, _)) = for_onnx.into_iter().find(|(_, is_given)| *is_given) {
            let message = "This model carries its own preprocessing and classes.";
            return Err(ParameterError::new(key, message, "Remove this key, which is for ONNX."));
        }
        let Some(devices) = &self.model_devices else { return Ok(feed) };
        if devices.len() != feed.inputs.len() {
            let own: Vec<_> = feed.inputs.iter().map(|input| input.device.as_str()).collect();
            let message = format!("The model was trained on {}.", own.join(", "));
            return Err(ParameterError::new("model_devices", message, "List one device for each."));
        }
        feed.inputs.iter_mut().zip(devices).for_each(|(input, name)| input.device.clone_from(name));
        Ok(feed)
    }

    /// The feed and the outputs of an ONNX model.
    fn declared(&self) -> Result<(Feed, Vec<String>), ParameterError> {
        let (Some(rate_hz), Some(window_s), Some(inputs), Some(outputs)) =
            (self.rate_hz, self.window_s, self.inputs.clone(), self.outputs.clone())
        else {
            let message = "An ONNX file does not say what it must be given.";
            let fix = "Declare all of `rate_hz`, `window_s`, `inputs` and `outputs`.";
            return Err(ParameterError::new("model", message, fix));
        };
        if self.model_devices.is_some() {
            let message = "An ONNX model's devices are named in `inputs`.";
            return Err(ParameterError::new("model_devices", message, "Remove this key."));
        }
        for (index, input) in inputs.iter().enumerate() {
            let units: Vec<_> = input.units().into_iter().flatten().map(|unit| unit.0).collect();
            if !units.is_empty() && !units.contains(&input.unit.as_str()) {
                let message = format!("{} cannot be given in {}.", input.stream, input.unit);
                let fix = format!("The choices are {}.", units.join(", "));
                return Err(ParameterError::new(format!("inputs.{index}.unit"), message, fix));
            }
        }
        if outputs.iter().collect::<BTreeSet<_>>().len() < outputs.len() {
            return Err(ParameterError::new("outputs", "Two have one name.", "Rename one."));
        }
        let samples = window_s * f64::from(rate_hz);
        let window_samples = samples.round() as usize;
        let feed =
            Feed { rate_hz, window_samples, hop_samples: window_samples.div_ceil(2), inputs };
        let message = match window_samples * feed.channels() {
            _ if (samples - samples.round()).abs() > 0.05 || window_samples == 0 => {
                format!("At {rate_hz} Hz this is {samples:.2} samples, which is no whole number.")
            }
            ..=MOST_WINDOW_VALUES => return Ok((feed, outputs)),
            values => {
                format!("A window has {values} values, and the limit is {MOST_WINDOW_VALUES}.")
            }
        };
        Err(ParameterError::new("window_s", message, "Check it against the model's training."))
    }

    fn arrangement(
        &self,
        shape: &[Option<usize>],
        feed: &Feed,
    ) -> Result<Arrangement, ParameterError> {
        let (channels, samples) = (feed.channels(), feed.window_samples);
        let layouts = [Layout::ChannelsFirst, Layout::ChannelsLast].into_iter();
        let layouts = layouts.filter(|layout| self.layout.is_none_or(|given| given == *layout));
        let mut fits = layouts.filter_map(|one| Arrangement::fit(shape, one, channels, samples));
        let sizes = shape.iter().map(|size| size.map_or("any".into(), |size| size.to_string()));
        let shape = sizes.collect::<Vec<_>>().join(" × ");
        match (fits.next(), fits.next().filter(|_| channels > 1)) {
            (Some(fit), None) => Ok(fit),
            (Some(_), Some(_)) => Err(ParameterError::new(
                "model",
                format!("Its input is {shape}, which does not tell where the channels go."),
                "Add layout = \"channels_first\" or \"channels_last\".",
            )),
            (None, _) => Err(ParameterError::new(
                "window_s",
                format!(
                    "The model's input is {shape}, with the batch first. That does not fit \
                     {channels} channels of {samples} samples."
                ),
                "Check `window_s`, `rate_hz`, `inputs` and `layout`.",
            )),
        }
    }

    fn freeze(&self, outputs: &[String]) -> Result<Option<(usize, f32)>, ParameterError> {
        let Some(name) = &self.freeze_output else {
            let message = "It is only used with `freeze_output`.";
            let unused = || ParameterError::new("threshold", message, "Add that, or remove this.");
            return self.threshold.map_or(Ok(None), |_| Err(unused()));
        };
        let index = outputs.iter().position(|output| output == name).ok_or_else(|| {
            let fix = format!("The choices are {}.", outputs.join(", "));
            ParameterError::new("freeze_output", "The model has no such output.", fix)
        })?;
        Ok(Some((index, self.threshold.unwrap_or(0.5) as f32)))
    }
}
