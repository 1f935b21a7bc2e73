//! `instep run`: the main job.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use chrono::{Datelike, NaiveDate};
use chrono_tz::Tz;
use instep_pipeline::config::{ConfigError, parse_timezone};
use instep_pipeline::{PipelineChoice, RunError, RunOptions, RunOutcome, RunPart};

use crate::memory_size::MemorySize;
use crate::progress::Progress;
use crate::{slurm, summary};
use instep_console::usage::{Usage, refusal};
use instep_console::{EXIT_FAILED, EXIT_USAGE, terminal};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with one folder per patient, named by their ID. It is only read
    study: PathBuf,
    /// The folder to write into. It is made if need be
    #[arg(long, value_name = "RESULTS")]
    out: PathBuf,
    /// A shipped pipeline (default, gait, freeze, live, posture, twente), or a pipeline file
    /// [default: from study.toml, then the one that RESULTS was last run with, then default]
    #[arg(long, value_name = "NAME|FILE")]
    pipeline: Option<PathBuf>,
    /// Run only this patient; may be repeated
    #[arg(long = "patient", value_name = "ID")]
    patients: Vec<String>,
    /// Write only this day, as YYYY-MM-DD; may be repeated
    #[arg(long = "day", value_name = "DATE", value_parser = parse_date)]
    days: Vec<NaiveDate>,
    /// Where the recordings were made, such as Europe/Amsterdam [default: from study.toml, then
    /// from the recordings]
    #[arg(long, value_name = "ZONE", value_parser = parse_zone)]
    timezone: Option<Tz>,
    /// Show what is stale and why and what would be removed, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Parse and write everything again, even what is up to date
    #[arg(long)]
    force: bool,
    /// Remove the results whose input is missing, unreadable, overwritten, or not selected by --patient or --day
    #[arg(long)]
    prune: bool,
    /// The memory to plan for, such as 3000M or 8G; the results are the same [default: 450M a
    /// thread, at least 900M]. With --slurm, the memory of each task [default: 4G]
    #[arg(long, value_name = "SIZE")]
    memory: Option<MemorySize>,
    #[command(flatten)]
    cluster: slurm::Args,
    // Only the scripts of --slurm give these.
    #[arg(long, hide = true, conflicts_with = "slurm")]
    slurm_task: bool,
    #[arg(long, hide = true, conflicts_with_all = ["slurm", "slurm_task"])]
    slurm_index: Option<String>,
    #[arg(long, hide = true, requires = "slurm_index")]
    slurm_task_of: Vec<String>,
}

/// `task_threads` is what each task of `--slurm` asks for.
pub(crate) fn run(args: &Args, task_threads: Option<NonZeroUsize>) -> anyhow::Result<ExitCode> {
    let mut options = RunOptions::new(&args.study, &args.out);
    options.pipeline = match &args.pipeline {
        Some(named) => named.clone(),
        None => choose_pipeline(args)?,
    };
    options.patients.clone_from(&args.patients);
    options.days.clone_from(&args.days);
    options.timezone = args.timezone;
    options.dry_run = args.dry_run;
    options.force = args.force;
    options.prune = args.prune;
    options.memory_bytes = args.memory.as_ref().map(MemorySize::bytes);
    let tasks = args.slurm_task_of.len();
    let mut finished_tasks = None;
    if let Some(submission) = &args.slurm_index {
        let unfinished = slurm::unfinished(&args.out, submission, &args.slurm_task_of);
        finished_tasks = Some(tasks - unfinished.len());
        options.part = RunPart::Index { unfinished };
    } else if args.slurm_task {
        options.part = RunPart::Patients;
    } else if args.cluster.slurm {
        let mut dry = options.clone();
        // This runs on a login node, and need only know who is stale.
        (dry.dry_run, dry.skips_solving) = (true, true);
        let Some(plan) = run_or_refuse(&dry) else { return Ok(ExitCode::from(EXIT_USAGE)) };
        if plan.patients.iter().any(|patient| !patient.reasons.is_empty()) {
            options.threads = task_threads;
            return slurm::submit(&args.cluster, args.memory.as_ref(), &options, &plan);
        }
        terminal::say("Nothing to submit: every patient is up to date.\n")?;
    }
    let Some(outcome) = run_or_refuse(&options) else { return Ok(ExitCode::from(EXIT_USAGE)) };
    match finished_tasks {
        Some(finished) => summary::print_after_tasks(&outcome, finished, tasks)?,
        None => summary::print(&outcome)?,
    }
    Ok(exit_code(&outcome))
}

/// Finds the pipeline when none is named, and says which it is.
fn choose_pipeline(args: &Args) -> anyhow::Result<PathBuf> {
    let choice = PipelineChoice::of(&args.study, Some(&args.out), crate::plugins::ALL)
        .map_err(Usage::from)?;
    let line = terminal::printable(&format!("Pipeline: {choice}.")) + "\n";
    // Standard output then holds only scripts, which name the pipeline themselves.
    if !(args.cluster.slurm && args.dry_run) {
        terminal::say(&line)?;
    }
    Ok(choice.pipeline)
}

fn run_or_refuse(options: &RunOptions) -> Option<RunOutcome> {
    with_progress(options).inspect_err(|error| terminal::complain(&refusal(error))).ok()
}

/// Runs a study, with progress bars if standard error is a terminal.
pub(crate) fn with_progress(options: &RunOptions) -> Result<RunOutcome, RunError> {
    let mut options = options.clone();
    options.plugins = crate::plugins::ALL.to_vec();
    options.index_formats = crate::index_table::FORMATS.to_vec();
    instep_pipeline::run(&options, Arc::new(Progress::new()))
}

/// A day that matches nothing is bad usage, unless it may lie in input that could not be read.
pub(crate) fn exit_code(outcome: &RunOutcome) -> ExitCode {
    match (outcome.has_errors(), outcome.unmatched_days.is_empty()) {
        (true, _) => ExitCode::from(EXIT_FAILED),
        (false, false) => ExitCode::from(EXIT_USAGE),
        (false, true) => ExitCode::SUCCESS,
    }
}

pub(crate) fn parse_date(text: &str) -> Result<NaiveDate, &'static str> {
    // Without the check on the year, 05-03-24 would be a day in the year 5.
    let date = text.parse::<NaiveDate>().ok().filter(|date| date.year() >= 1000);
    date.ok_or("write a real date as year-month-day, such as 2024-03-05")
}

pub(crate) fn parse_zone(text: &str) -> Result<Tz, String> {
    parse_timezone(text).map_err(|error: ConfigError| format!("{error} {}", error.fix()))
}
