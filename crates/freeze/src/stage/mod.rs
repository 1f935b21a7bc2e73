//! The `freeze` stage: its keys, and its way through a day.

mod results;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use instep_stage::{
    Analysis, Day, Finding, Joined, LiveStage, ParameterError, Parameters, Stage, StageError,
    Stream,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::detector::{Detector, Scorer};
use crate::live::LiveDetector;
use crate::sensors::{self, MOST_UNCERTAINTY_S};
use crate::{FreezeError, Model, Preset};

/// Finds episodes of freezing of gait.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    /// Which index to use. Without this or a model, it is "default".
    preset: Option<Preset>,
    /// A file from `instep freeze train`, to use in place of a preset.
    model: Option<String>,
    /// The accelerometer to use. Without this, it is the model's, or the one nearest to the ankle.
    device: Option<String>,
    /// For a model of several accelerometers, the device that stands for each, in its order.
    model_devices: Option<Vec<String>>,
    /// A frame counts as a freeze if its index, or a model's score, is above this. A lower one
    /// catches more, with more false alarms. Each preset and model has its own.
    #[schemars(range(min = -1000.0, max = 1000.0))]
    threshold: Option<f64>,
    /// A shorter episode is dropped. It is 1 s, or 0 for what is published.
    #[schemars(range(min = 0.0, max = 60.0))]
    min_duration_s: Option<f64>,
    /// Episodes with no more than this between them are one. It is 1 s, or 0 for what is published.
    #[schemars(range(min = 0.0, max = 60.0))]
    max_pause_s: Option<f64>,
}

impl Parameters for Keys {
    const KIND: &str = "freeze";

    fn build(&mut self, folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        let model_file = self.model.as_ref().map(|path| folder.join(path));
        let scorer = match &model_file {
            None => Scorer::Preset(*self.preset.get_or_insert_default()),
            Some(_) if self.preset.is_some() => {
                let message = "A model takes the place of a preset.";
                return Err(ParameterError::new("preset", message, "Remove one of the two."));
            }
            Some(path) => {
                Scorer::Model(Arc::new(Model::load(path).map_err(|FreezeError(why)| {
                    ParameterError::new("model", why, "Paths start at the pipeline file's folder.")
                })?))
            }
        };
        if matches!(scorer, Scorer::Preset(_)) && self.threshold.is_some_and(|low| low <= 0.0) {
            let message = "An index is never below 0, so all would be a freeze.";
            return Err(ParameterError::new("threshold", message, "Give a number above 0."));
        }
        let devices = self.devices_for(&scorer)?;
        let trained_on = match &scorer {
            Scorer::Preset(_) => None,
            Scorer::Model(model) => Some(model.devices().to_vec()),
        };
        let mut detector = Detector::new(scorer);
        detector.threshold = *self.threshold.get_or_insert(detector.threshold);
        detector.min_duration_s = *self.min_duration_s.get_or_insert(detector.min_duration_s);
        detector.max_pause_s = *self.max_pause_s.get_or_insert(detector.max_pause_s);
        Ok(Box::new(FreezeStage { detector, devices, model_file, trained_on }))
    }
}

impl Keys {
    fn devices_for(&self, scorer: &Scorer) -> Result<Option<Vec<String>>, ParameterError> {
        let own = match scorer {
            Scorer::Preset(_) => None,
            Scorer::Model(model) => Some(model.devices()),
        };
        let (key, named) = match (&self.device, &self.model_devices) {
            (None, None) => return Ok(own.map(<[String]>::to_vec)),
            (Some(device), None) => ("device", vec![device.clone()]),
            (None, Some(devices)) => ("model_devices", devices.clone()),
            (Some(_), Some(_)) => {
                let message = "Both `device` and `model_devices` are given.";
                return Err(ParameterError::new(
                    "model_devices",
                    message,
                    "Remove one of the two.",
                ));
            }
        };
        if own.map_or(key == "device", |own| own.len() == named.len()) {
            return Ok(Some(named));
        }
        Err(match own {
            Some(own) => ParameterError::new(
                key,
                format!("The model was trained on {}.", own.join(" and ")),
                "List one device for each in `model_devices`, in that order.",
            ),
            None => ParameterError::new(key, "A preset uses one device.", "Name it in `device`."),
        })
    }
}

struct FreezeStage {
    detector: Detector,
    /// `None` leaves the choice to each day.
    devices: Option<Vec<String>>,
    model_file: Option<PathBuf>,
    /// The devices of its model, if it has one.
    trained_on: Option<Vec<String>>,
}

impl FreezeStage {
    /// The streams to use, or what is lacking.
    fn choose<'a>(&self, streams: &'a [Stream]) -> Result<Vec<&'a Stream>, String> {
        let quantities = self.detector.quantities();
        let devices = match &self.devices {
            Some(devices) => devices.iter().map(String::as_str).collect(),
            None => vec![sensors::nearest_ankle(streams, quantities).ok_or_else(|| {
                format!("No device has {} on three axes.", quantities.join(" or "))
            })?],
        };
        let stream = |device: &str| {
            sensors::find(streams, device, quantities).ok_or_else(|| {
                let others = sensors::accelerometers(streams, quantities).join(", ");
                let others = if others.is_empty() { "none" } else { &others };
                format!("There is no accelerometer called {device}; there is {others}.")
            })
        };
        devices.into_iter().map(stream).collect()
    }

    /// A device that the stage names, and whose site is unknown, is taken to be where it should.
    fn misplaced(&self, streams: &[&Stream]) -> Vec<Finding> {
        if let Some(trained_on) = &self.trained_on {
            let pairs = streams.iter().zip(trained_on);
            return pairs
                .filter_map(|(s, own)| s.misplaced_for_model("freeze_wrong_site", own))
                .collect();
        }
        let (stream, is_named) = (streams[0], self.devices.is_some());
        if sensors::is_at_ankle(stream) || (is_named && stream.site.is_none()) {
            return Vec::new();
        }
        let (device, place) = (&stream.device, stream.whereabouts());
        let choice = match is_named {
            true => format!("The stage names {device}, which is {place}."),
            false => format!(
                "No device is known to be at the ankle, so {device} was used, which is {place}."
            ),
        };
        let message =
            format!("{choice} The index is made for the ankle, and means less elsewhere.");
        let fix = "If a device is at the ankle, say so with a [[device]] in study.toml, or name it \
                   with `device` in the freeze stage.";
        vec![Finding::warning("freeze_not_at_ankle", message).with_fix(fix)]
    }

    fn doubts(&self, streams: &[&Stream], samples: &Joined) -> Vec<Finding> {
        let mut findings = self.misplaced(streams);
        if samples.unsynchronised_s >= 1.0 {
            let message = format!(
                "{:.0} s were not searched for freezes, because the model's devices may be over \
                 {MOST_UNCERTAINTY_S} s apart there.",
                samples.unsynchronised_s
            );
            let fix = "Correct the clocks with an override, or use a model of one device.";
            findings.push(Finding::warning("freeze_not_synchronised", message).with_fix(fix));
        }
        findings
    }
}

impl Stage for FreezeStage {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let streams = match self.choose(day.streams()) {
            Ok(streams) => streams,
            Err(lacking) => return Ok(results::not_searched(&lacking)),
        };
        let samples = sensors::read(day, &streams)?;
        let mut analysis = results::of(&self.detector, &streams, &samples.runs);
        analysis.findings.extend(self.doubts(&streams, &samples));
        Ok(analysis)
    }

    fn live_findings(&self, streams: &[Stream]) -> Vec<Finding> {
        self.choose(streams).map(|streams| self.misplaced(&streams)).unwrap_or_default()
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.model_file.iter().cloned().collect()
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        let streams = self.choose(streams).map_err(StageError::new);
        let live = streams.and_then(|streams| LiveDetector::new(self.detector.clone(), &streams));
        Some(live.map(|live| Box::new(live) as Box<dyn LiveStage>))
    }
}
