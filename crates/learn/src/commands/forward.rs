//! `instep-learn forward`: what a network computes from given weights, to compare with PyTorch.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use instep_console::files::save;
use rand::SeedableRng;

use crate::files::read_whole;
use crate::network::{Architecture, Array, Weights};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    network: String,
    classes: usize,
    /// The weights, with a batch as `input`. Its classes are taken to be 0, 1, 2 and so on
    given: PathBuf,
    /// Gets the `logits`, and from a step of training without dropout the gradients and running statistics
    out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (given, _) = Weights::read(&read_whole(&args.given)?)?;
    let input = given.get("input").context("there is no input")?;
    let [examples, shape @ ..] = <[usize; 4]>::try_from(&input.shape[..])?;
    let network = serde_json::from_value(args.network.as_str().into())?;
    let architecture = Architecture { network, shape, classes: args.classes };
    let mut weights = architecture.initial(SeedableRng::seed_from_u64(0));
    weights.take_from(&given, None)?;

    let classes: Vec<usize> = (0..examples).map(|example| example % args.classes).collect();
    let step = architecture.step(&weights, (input.values.clone(), &classes), None);
    let logits = ("logits".to_owned(), architecture.logits(&weights, input.values.clone()));
    let mut all = Weights::default();
    for (name, values) in step.gradients.into_iter().chain(step.statistics).chain([logits]) {
        all.insert(name, Array { shape: vec![values.len()], values });
    }
    save(&args.out, all.to_file(String::new())?)?;
    Ok(ExitCode::SUCCESS)
}
