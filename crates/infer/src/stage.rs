//! A model's way through a day.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use instep_stage::{Analysis, Day, Finding, Form, LiveStage, Stage, StageError, Stream};

use crate::live::LiveModel;
use crate::model::Model;
use crate::{Input, results};

pub(crate) struct Learn(pub(crate) Arc<Model>);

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
        analysis.findings.extend(model.misplaced(day.streams()));
        analysis.findings.extend(windows.finding());
        Ok(analysis)
    }

    fn live_findings(&self, streams: &[Stream]) -> Vec<Finding> {
        self.0.misplaced(streams)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        let Model { file, program, .. } = &*self.0;
        [file.clone(), program.clone()].into_iter().chain(weights_beside(file)).collect()
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        let picks = self.0.feed.picks(streams);
        Some(picks.map(|picks| Box::new(LiveModel::new(Arc::clone(&self.0), picks)) as _))
    }
}

/// Every file from which RTen 0.28 would load weights if the ONNX `model` named it. It looks beside
/// the file that a link leads to.
fn weights_beside(model: &Path) -> BTreeSet<PathBuf> {
    let may_hold_weights = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        (extension.starts_with("data") || extension.starts_with("onnx_data")) && path.is_file()
    };
    let entries = model.canonicalize().ok().and_then(|real| fs::read_dir(real.parent()?).ok());
    entries
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(may_hold_weights)
        .collect()
}

impl Model {
    fn misplaced(&self, streams: &[Stream]) -> Vec<Finding> {
        let misplaced = |Input { device, .. }: &Input| {
            let own = streams.iter().find(|stream| stream.device == *device)?;
            own.misplaced_for_model("learn_wrong_site", device)
        };
        BTreeSet::from_iter(self.feed.inputs.iter().filter_map(misplaced)).into_iter().collect()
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
