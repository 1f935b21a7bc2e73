//! The `instep` command line: parses arguments, sets up logging, and hands over to one command.

mod allocator;
mod check;
mod contents;
mod demo;
mod export;
mod freeze;
mod gait;
mod index_table;
mod init;
mod inspect;
mod learn;
mod memory_size;
mod plugins;
mod progress;
mod run;
mod setup;
mod slurm;
mod stream;
mod summary;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use instep_console::man;
use instep_console::options::Options;

/// Synchronises a patient's week of wearable recordings into one HDF5 file and report per day.
#[derive(Parser)]
#[command(name = "instep", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

const AFTER_HELP: &str = "\
Exit status:
  0  done, even with warnings or days to review
  1  some input could not be read, or a patient failed; the rest was written
  2  bad usage or configuration

Instep is research software. It makes no diagnosis.";

#[derive(Subcommand)]
enum Command {
    /// Turn a study's recordings into a synchronised file and a report per patient and day
    #[command(after_help = AFTER_HELP)]
    Run(Box<run::Args>),
    /// Say what a study's folder holds, and write a commented study.toml into it
    Init(init::Args),
    /// Check a study, its pipeline and its overrides, without running it
    Check(check::Args),
    /// Show the recordings in a folder, zip or file, and what cannot be read
    Inspect(inspect::Args),
    /// Run a short simulated study with known faults, and show the timing error that is left
    Demo(demo::Args),
    /// Write the synchronised days as Parquet, CSV, BIDS or TSDF
    Export(Box<export::Args>),
    /// Compare a cohort's walking, and relate it to clinical scores
    #[command(subcommand)]
    Gait(gait::Command),
    /// Train, evaluate and export detectors of freezing of gait
    #[command(subcommand)]
    Freeze(freeze::Command),
    /// Find steps and freezes in samples as they arrive, print them as JSON lines, and give a cue
    Stream(Box<stream::Args>),
    /// Train and evaluate neural networks, and make images of time series
    #[command(disable_help_flag = true)]
    Learn(learn::Args),
    /// Print the JSON Schema of a TOML file, with which an editor completes and checks it
    Schema(setup::SchemaArgs),
    /// Print a script with which a shell completes commands and options
    Completions(setup::CompletionsArgs),
    #[command(hide = true)]
    Man(man::Args),
}

impl Cli {
    fn run(&self) -> anyhow::Result<ExitCode> {
        self.options.apply()?;
        match &self.command {
            Command::Run(args) => run::run(args, self.options.threads),
            Command::Init(args) => init::run(args),
            Command::Check(args) => check::run(args),
            Command::Inspect(args) => inspect::run(args),
            Command::Demo(args) => demo::run(args),
            Command::Export(args) => export::run(args),
            Command::Gait(command) => gait::run(command),
            Command::Freeze(command) => freeze::run(command),
            Command::Stream(args) => stream::run(args),
            Command::Learn(args) => learn::run(args, &self.options),
            Command::Schema(args) => setup::print_schema(args),
            Command::Completions(args) => setup::print_completions(Self::command(), args),
            Command::Man(args) => man::write(Self::command(), args),
        }
    }
}

fn main() -> ExitCode {
    allocator::keep_freed_memory();
    instep_console::conclude(Cli::parse().run())
}
