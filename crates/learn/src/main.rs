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
mod optimiser;
mod preprocessing;
mod progress;
mod settings;
mod simulate;
mod splits;
mod training;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use instep_console::man;
use instep_console::options::Options;

use commands::{demo, evaluate, forward, image as image_command, serve, train, trial};

/// Training frees and asks for large arrays at every step.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Trains and evaluates neural networks on day files or C3D trials, and makes images of time series.
#[derive(Parser)]
#[command(name = "instep-learn", bin_name = "instep learn", version, max_term_width = 100)]
#[command(after_help = "Instep is research software. It makes no diagnosis.")]
#[command(mut_arg("verbose", |arg| arg.help("Log each epoch and its loss")))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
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
    cli.options.apply()?;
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
