//! `instep learn train`: one model from everyone.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use instep_console::files::{save, spare};
use instep_console::terminal::{self, count, printable};
use instep_console::usage::Usage;
use instep_model::Severity;
use rand::SeedableRng;

use super::labelled::Labelled;
use crate::progress::epochs_bar;
use crate::splits::Fold;
use crate::training::{Checkpoints, Job};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    pub(super) labelled: Labelled,
    /// Which of the experiment's variants to train, if it has several
    #[arg(long, value_name = "NAME")]
    pub(super) variant: Option<String>,
    /// The model's file, such as tremor.safetensors. A run that was killed goes on from what it
    /// left beside it
    #[arg(long, value_name = "MODEL")]
    pub(super) out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    train(args).map(instep_console::exit_code)
}

/// Returns whether all of the data could be read.
pub(super) fn train(Args { labelled, variant, out }: &Args) -> Result<bool> {
    if out.extension().is_none_or(|ending| ending != "safetensors") {
        return Err(
            Usage::new("A model is a safetensors file. End --out with .safetensors.").into()
        );
    }
    let prepared = labelled.prepare()?;
    let all = &prepared.experiment.variants;
    let chosen =
        all.iter().find(|one| variant.as_ref().map_or(all.len() == 1, |name| one.name == *name));
    let variant = chosen.ok_or_else(|| {
        let names: Vec<_> = all.iter().map(|one| one.name.as_str()).collect();
        Usage::new(format!("Choose one with --variant: {}.", names.join(", ")))
    })?;
    spare(out, variant.weights.as_deref().as_slice())?;
    let (settings, mut findings) = (&variant.settings, Vec::new());
    let (data, pretrained) = prepared.read(variant, &mut findings)?;
    let fold = Fold::around(
        Vec::new(),
        settings,
        &data.groups(),
        &mut SeedableRng::seed_from_u64(settings.seed),
    )?;
    let job = Job::new(settings, &data, &fold, pretrained.as_ref(), 0);
    let checkpoints = Checkpoints::in_folder(out.with_added_extension("checkpoints"));
    let (model, history) = job.run(&checkpoints, &epochs_bar(&variant.name, settings.epochs))?;
    save(out, model.to_file()?)?;
    checkpoints.clear();
    let sentence = format!(
        "Wrote {}, with {} weights. It tells {}, by {}. It had {} on {} of {}.",
        out.display(),
        model.weights.parameters(),
        data.classes.join(" from "),
        settings.sensors.join(", "),
        count(history.best_epoch().map_or(history.training_loss.len(), |best| best + 1), "epoch"),
        count(job.training.len(), data.noun()),
        count(fold.training.len(), "subject"),
    );
    terminal::say(&(printable(&sentence) + "\n"))?;
    Ok(findings.iter().all(|finding| finding.severity < Severity::Error))
}
