//! What training and evaluating share: the data, its labels, and the experiment.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use instep_console::terminal::complain_of;
use instep_console::usage::Usage;
use instep_model::Finding;

use crate::data::{Dataset, LabelledFolder};
use crate::experiment::{Experiment, Variant};
use crate::files::read_whole;
use crate::network::Weights;
use crate::settings::MOST_SENSORS;

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct Labelled {
    /// A folder that `instep run` wrote, or one with a folder of C3D trials for each patient
    pub(super) data: PathBuf,
    /// A CSV or .xlsx with the columns patient and label, and optionally start, end and subject
    #[arg(long, value_name = "CSV")]
    pub(super) labels: PathBuf,
    /// An experiment file, or a shipped one: default, tremor, tremor_sensors, tremor_inputs,
    /// tremor_durations, tremor_postures, freeze, images or turns
    #[arg(long, value_name = "NAME|FILE", default_value = "default")]
    pub(super) experiment: PathBuf,
    /// Use this device or marker, in place of the experiment's; may be repeated
    #[arg(long = "sensor", value_name = "NAME")]
    pub(super) sensors: Vec<String>,
}

/// An experiment whose variants each name their sensors, and the data for it.
pub(super) struct Prepared {
    pub(super) experiment: Experiment,
    source: LabelledFolder,
}

impl Labelled {
    pub(super) fn prepare(&self) -> Result<Prepared, Usage> {
        let mut experiment = Experiment::load(&self.experiment)?;
        let source = LabelledFolder::open(&self.data, &self.labels)?;
        let mut variants = Vec::new();
        for mut variant in experiment.variants {
            let settings = &mut variant.settings;
            if !self.sensors.is_empty() {
                settings.sensors.clone_from(&self.sensors);
            }
            if settings.sensors.is_empty() {
                settings.sensors = source.sensors(settings);
            }
            if !(1..=MOST_SENSORS).contains(&settings.sensors.len()) {
                return Err(Usage::new(format!(
                    "The labelled patients have {} sensors in common. \
                     Name from 1 to {MOST_SENSORS} with --sensor.",
                    settings.sensors.len()
                )));
            }
            settings.check().map_err(Usage::new)?;
            variants.extend(variant.expanded());
        }
        experiment.variants = variants;
        Ok(Prepared { experiment, source })
    }
}

impl Prepared {
    /// A variant's examples, and the weights that it starts from. What is new among the things
    /// noticed is printed, and added to `findings`.
    pub(super) fn read(
        &self,
        variant: &Variant,
        findings: &mut Vec<Finding>,
    ) -> Result<(Dataset, Option<Weights>)> {
        let pretrained = variant.weights.as_ref().map(|path| {
            let weights = read_whole(path).and_then(|file| Weights::read(&file));
            weights.map(|(weights, _)| weights).with_context(|| anyhow!("{}", path.display()))
        });
        let (pretrained, mut noticed) = (pretrained.transpose()?, Vec::new());
        let data = self.source.read(&variant.settings, &mut noticed);
        for finding in noticed {
            if !findings.contains(&finding) {
                complain_of(&finding);
                findings.push(finding);
            }
        }
        Ok((data?, pretrained))
    }
}
