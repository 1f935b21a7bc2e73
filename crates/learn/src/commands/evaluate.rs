//! `instep learn evaluate`: scores each variant of an experiment on people that it has not seen.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use instep_console::files::{save, spare};
use instep_console::terminal::{self, columns, complain_of, printable};
use instep_model::{Finding, Severity};

use super::labelled::Labelled;
use crate::evaluation::{Evaluation, Outcome};
use crate::training::Checkpoints;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    pub(super) labelled: Labelled,
    /// The folder for evaluation.html, evaluation.json and predictions.csv. A run that was killed
    /// goes on from what it left there
    #[arg(long, value_name = "DIR")]
    pub(super) out: PathBuf,
    /// Deal the labels out at random first. The accuracy should then fall to chance
    #[arg(long)]
    pub(super) shuffle_labels: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    evaluate(args).map(instep_console::exit_code)
}

/// Returns whether all of the data and every variant took part.
pub(super) fn evaluate(Args { labelled, out, shuffle_labels }: &Args) -> Result<bool> {
    let [page, facts, predictions] =
        ["evaluation.html", "evaluation.json", "predictions.csv"].map(|name| out.join(name));
    spare(&predictions, &[&labelled.labels])?;
    let prepared = labelled.prepare()?;
    let (experiment, checkpoints) =
        (&prepared.experiment, Checkpoints::in_folder(out.join(".checkpoints")));
    let mut evaluation =
        Evaluation::new(&experiment.name, &experiment.description, *shuffle_labels);
    for variant in &experiment.variants {
        let outcome =
            prepared.read(variant, &mut evaluation.findings).and_then(|(mut data, pretrained)| {
                if *shuffle_labels {
                    data.shuffle_labels(variant.settings.seed);
                }
                Outcome::of(variant, &data, pretrained.as_ref(), &checkpoints)
            });
        match outcome {
            Ok(outcome) => evaluation.variants.push(outcome),
            Err(why) => {
                let finding =
                    Finding::error("not_evaluated", format!("{why:#}")).in_source(&variant.name);
                complain_of(&finding);
                evaluation.findings.push(finding);
            }
        }
    }
    ensure!(!evaluation.variants.is_empty(), "nothing could be evaluated");
    save(&facts, serde_json::to_string_pretty(&evaluation)? + "\n")?;
    save(&predictions, evaluation.predictions().to_csv()?)?;
    save(&page, evaluation.page().to_html()?)?;
    if evaluation.variants.len() == experiment.variants.len() {
        checkpoints.clear();
    }
    let (headings, rows) = evaluation.summary();
    let page = printable(&page.display().to_string());
    terminal::say(&format!("{}\nOpen {page}\n", columns(&headings, rows.into_iter())))?;
    Ok(evaluation.findings.iter().all(|finding| finding.severity < Severity::Error))
}
