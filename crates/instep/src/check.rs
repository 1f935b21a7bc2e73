//! `instep check`: whether a run would start, and on what.

use std::path::PathBuf;
use std::process::ExitCode;

use chrono_tz::Tz;
use instep_console::usage::Usage;
use instep_pipeline::PipelineChoice;

use crate::run::parse_zone;
use crate::{contents, plugins};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with one folder per patient, named by their ID. It is only read
    study: PathBuf,
    /// A shipped pipeline (default, gait, freeze, live, posture, twente), or a pipeline file
    /// [default: from study.toml, then the one that RESULTS was last run with, then default]
    #[arg(long, value_name = "NAME|FILE")]
    pipeline: Option<PathBuf>,
    /// The folder that the run would write into, for the pipeline that it remembers. It is only read
    #[arg(long, value_name = "RESULTS")]
    out: Option<PathBuf>,
    /// Where the recordings were made, such as Europe/Amsterdam [default: from study.toml, then
    /// from the recordings]
    #[arg(long, value_name = "ZONE", value_parser = parse_zone)]
    timezone: Option<Tz>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let (pipeline, choice) = match &args.pipeline {
        Some(named) => (named.clone(), None),
        None => {
            let choice = PipelineChoice::of(&args.study, args.out.as_deref(), plugins::ALL)
                .map_err(Usage::from)?;
            (choice.pipeline.clone(), Some(choice.to_string()))
        }
    };
    let checked = instep_pipeline::check(&args.study, &pipeline, plugins::ALL, args.timezone)
        .map_err(Usage::from)?;
    let mut closing = vec![
        format!("Pipeline: {}", choice.as_deref().unwrap_or(checked.plan.name())),
        format!("Overrides: {}", checked.overrides),
    ];
    let zones: Vec<_> = checked.timezones.iter().map(|zone| zone.name()).collect();
    closing.extend((!zones.is_empty()).then(|| format!("Time zone: {}", zones.join(", "))));
    let verdict = match (checked.contents.has_errors(), zones.is_empty()) {
        (true, _) => "A run would start, but would meet the errors above.",
        (false, true) => "The settings are valid, but there is no recording to run.",
        (false, false) => "The study is ready to run. Damage deep in a file shows only then.",
    };
    closing.push(verdict.to_owned());
    Ok(contents::print(&checked.contents, &closing)?)
}
