//! A model that is ready to use, and its way through a day.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use instep_stage::{Analysis, Day, Finding, Form, LiveStage, Stage, StageError, Stream};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::layout::Arrangement;
use crate::live::LiveModel;
use crate::server::Server;
use crate::{Feed, Input, results};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Activation {
    /// They are kept as they are.
    None,
    /// They are logits of classes, and become probabilities that add up to 1.
    Softmax,
    /// Each is a logit of its own, and becomes a probability.
    Sigmoid,
}

#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) feed: Feed,
    pub(crate) outputs: Vec<String>,
    /// Whether the greatest output names the window's class.
    pub(crate) has_classes: bool,
    /// The output that means a freeze, and its threshold.
    pub(crate) freeze: Option<(usize, f32)>,
    pub(crate) arrangement: Arrangement,
    pub(crate) activation: Activation,
    pub(crate) program: PathBuf,
    pub(crate) file: PathBuf,
    /// After a failure there is none, and the next batch starts another.
    pub(crate) server: Mutex<Option<Server>>,
}

pub(crate) struct Learn(pub(crate) Arc<Model>);

impl Model {
    /// The outputs of each of one batch of `windows`.
    pub(crate) fn predict(&self, windows: &[Vec<f32>]) -> Result<Vec<Vec<f32>>, StageError> {
        let (shape, values) = self.arrangement.batch(windows);
        let mut slot = self.server.lock().unwrap_or_else(PoisonError::into_inner);
        let restart = || Server::start(&self.program, &self.file).map(|(server, _)| server);
        let mut server = slot.take().map_or_else(restart, Ok).map_err(StageError::new)?;
        let outputs = server.run(&shape, &values).map_err(StageError::new)?;
        *slot = Some(server);
        if outputs.len() != shape[0] * self.outputs.len() {
            return Err(StageError::new(format!(
                "The model gives {} numbers for a window, and `outputs` names {}.",
                outputs.len() as f64 / shape[0] as f64,
                self.outputs.len()
            )));
        }
        let rows = outputs.chunks(self.outputs.len()).take(windows.len());
        Ok(rows.map(|row| self.activation.apply(row)).collect())
    }

    /// What each output is called in tables and events.
    pub(crate) fn fields(&self) -> impl Iterator<Item = String> {
        self.outputs.iter().map(|name| format!("score_{name}"))
    }

    /// A device that samples more slowly than the model lacks what it may have learnt to look for.
    fn slow_devices(&self, day: &dyn Day) -> Result<Vec<Finding>, StageError> {
        let (mut findings, wanted_hz) = (Vec::new(), f64::from(self.feed.rate_hz));
        for Input { device, stream, .. } in &self.feed.inputs {
            let native = day.runs(device, stream, Form::Native)?;
            if let Some(run) = native.first().filter(|run| run.rate_hz() < 0.9 * wanted_hz) {
                let message = format!(
                    "{device}/{stream} was recorded at {} Hz, and the model takes {wanted_hz} Hz. \
                     It was interpolated.",
                    run.rate_hz()
                );
                let fix = "Check that the model was trained on such a device.";
                findings.push(Finding::warning("learn_rate_too_low", message).with_fix(fix));
            }
        }
        Ok(findings)
    }
}

impl Activation {
    fn apply(self, outputs: &[f32]) -> Vec<f32> {
        let share = |own: f32| 1.0 / outputs.iter().map(|other| (other - own).exp()).sum::<f32>();
        let one = |&output: &f32| match self {
            Self::None => output,
            Self::Softmax => share(output),
            Self::Sigmoid => 1.0 / (1.0 + (-output).exp()),
        };
        outputs.iter().map(one).collect()
    }
}

impl Stage for Learn {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let Self(model) = self;
        if let Some(lacking) = model.feed.lacking(day.streams()) {
            let mut analysis = results::of(model, &[], &[]);
            let finding = Finding::warning("learn_no_device", lacking);
            analysis.findings.push(finding.with_fix("Check the devices that the stage names."));
            return Ok(analysis);
        }
        let windows = model.feed.windows(day)?;
        let (mut starts, mut outputs, mut rest) =
            (Vec::new(), Vec::new(), windows.iter().peekable());
        while rest.peek().is_some() {
            let (own, batch): (Vec<_>, Vec<_>) =
                rest.by_ref().take(model.arrangement.batch_windows()).unzip();
            starts.extend(own);
            outputs.extend(model.predict(&batch)?);
        }
        let mut analysis = results::of(model, &starts, &outputs);
        analysis.findings.extend(model.slow_devices(day)?);
        analysis.findings.extend(windows.finding());
        Ok(analysis)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        // Exporters put an ONNX model's weights in a file beside it.
        let Model { file, program, .. } = &*self.0;
        let beside = [file.with_added_extension("data"), file.with_extension("onnx_data")];
        let weights = beside.into_iter().filter(|path| path.is_file());
        [file.clone(), program.clone()].into_iter().chain(weights).collect()
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        let picks = self.0.feed.picks(streams);
        Some(picks.map(|picks| Box::new(LiveModel::new(Arc::clone(&self.0), picks)) as _))
    }
}
