//! `instep-learn`, which `instep learn` hands over to: trains, evaluates and runs learned models.
//!
//! It is a program of its own so that Instep can be built without burn and RTen. See `docs/learning.md`.

mod commands;
mod data;
mod evaluation;
mod experiment;
mod files;
mod image;
mod model;
mod network;
mod onnx;
mod preprocessing;
mod progress;
mod settings;
mod simulate;
mod training;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use instep_console::threads::{self, parse_threads};
use instep_console::{man, terminal};

use commands::{demo, evaluate, forward, image as image_command, serve, train, trial};

/// Training frees and asks for large arrays at every step.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Trains and evaluates neural networks on day files or C3D trials, and makes images of time series.
#[derive(Parser)]
#[command(name = "instep-learn", bin_name = "instep learn", version, max_term_width = 100)]
#[command(after_help = "Instep is research software. It makes no diagnosis.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log each epoch and its loss
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    verbose: u8,
    /// How many threads to use; the results are the same [default: one per core]
    #[arg(long, value_name = "N", value_parser = parse_threads, global = true, display_order = 99)]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a cohort with and without tremor, and train and evaluate a network on it
    Demo(demo::Args),
    /// Train and test on splits by person, and write a report
    Evaluate(evaluate::Args),
    /// Train on everyone, and save the model
    Train(train::Args),
    /// Turn a series into a recurrence plot or a Gramian angular summation field
    Image(image_command::Args),
    /// Show a C3D trial's markers, gaps and turns, and what a model makes of it
    Trial(trial::Args),
    #[command(hide = true)]
    Serve(serve::Args),
    #[command(hide = true)]
    Forward(forward::Args),
    #[command(hide = true)]
    Man(man::Args),
}

fn main() -> ExitCode {
    instep_console::conclude(run(&Cli::parse()))
}

fn run(cli: &Cli) -> anyhow::Result<ExitCode> {
    terminal::start_logging(cli.verbose);
    threads::limit(cli.threads)?;
    match &cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Evaluate(args) => evaluate::run(args),
        Command::Train(args) => train::run(args),
        Command::Image(args) => image_command::run(args),
        Command::Trial(args) => trial::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Forward(args) => forward::run(args),
        Command::Man(args) => man::write(Cli::command(), args),
    }
}
