//! A model that is ready to use.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use instep_stage::StageError;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Feed;
use crate::layout::Arrangement;
use crate::server::Server;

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
