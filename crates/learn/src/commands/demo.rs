//! `instep learn demo`: the whole way from a simulated cohort's recordings to a report and a model.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, ensure};
use instep_console::files::save;
use instep_console::terminal;
use instep_console::usage::Usage;
use instep_pipeline::{RunOptions, Silent};

use super::labelled::Labelled;
use super::{evaluate, train};
use crate::simulate;

const PEOPLE: usize = 16;

const STORY: &str = "\
Sixteen simulated people walk, sit and lie for five minutes, with a sensor on the chest, a thigh and
each forearm. Half of them have a tremor at rest, in one arm, that comes and goes.

";

const EXPERIMENT: &str = r#"description = "A simulated cohort, half of it with a tremor at rest. It says nothing about real patients."
format_version = 1
sensors = ["left_forearm", "right_forearm"]
max_windows = 100
epochs = 10

[[variant]]
name = "raw"
input = "raw"

[[variant]]
name = "fft"
input = "fft"
"#;

const PIPELINE: &str = r#"format_version = 1
extends = "default"

[[stage]]
kind = "posture"

[[stage]]
kind = "learn"
model = "tremor.safetensors"
"#;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A new or empty folder for the cohort and its results (about 50 MB), or that of an earlier demo
    #[arg(long, value_name = "DIR", default_value = "instep-learn-demo")]
    out: PathBuf,
}

pub(crate) fn run(Args { out }: &Args) -> Result<ExitCode> {
    let [study, data, labels, experiment] =
        ["study", "results", "labels.csv", "demo.toml"].map(|name| out.join(name));
    let is_empty = fs::read_dir(out).map_or(!out.exists(), |mut entries| entries.next().is_none());
    if !is_empty && !fs::read_to_string(&experiment).is_ok_and(|text| text == EXPERIMENT) {
        let folder = out.display();
        return Err(Usage::new(format!(
            "{folder} holds other things. Give a new or empty folder with --out."
        ))
        .into());
    }
    terminal::say(STORY)?;
    save(&experiment, EXPERIMENT)?;
    save(&study.join("study.toml"), simulate::study_file())?;
    let mut rows = "patient,label\n".to_owned();
    for person in 0..PEOPLE {
        let (id, has_tremor) = (format!("P{:02}", person + 1), person % 2 == 0);
        save(&study.join(&id).join("sensors.csv"), simulate::recording(person as u64, has_tremor))?;
        rows += &format!("{id},{}\n", if has_tremor { "tremor" } else { "control" });
    }
    save(&labels, rows)?;
    let outcome = instep_pipeline::run(&RunOptions::new(&study, &data), Arc::new(Silent))
        .map_err(Usage::from)?;
    ensure!(
        !outcome.has_errors(),
        "the days were not all written: see {}",
        data.join("index.html").display()
    );

    let labelled = Labelled { data, labels, experiment, sensors: Vec::new() };
    let model = out.join("tremor.safetensors");
    let is_trained = train::train(&train::Args {
        labelled: labelled.clone(),
        variant: Some("fft".into()),
        out: model,
    })?;
    save(&out.join("apply.toml"), PIPELINE)?;
    terminal::say(
        "To apply it, go to that folder: instep run study --out results --pipeline apply.toml\n\n",
    )?;
    let is_evaluated = evaluate::evaluate(&evaluate::Args {
        labelled,
        out: out.join("evaluation"),
        shuffle_labels: false,
    })?;
    Ok(instep_console::exit_code(is_trained && is_evaluated))
}
