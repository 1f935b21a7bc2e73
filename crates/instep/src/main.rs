//! The `instep` command line: parses arguments, sets up logging, and hands over to one command.

mod terminal;

use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};

/// Some input could not be read, or some result could not be written. The rest was written.
const EXIT_FAILED: u8 = 1;

/// Synchronises a patient's week of wearable recordings into one HDF5 file and report per day.
#[derive(Parser)]
#[command(name = "instep", version, max_term_width = 100, after_help = AFTER_HELP)]
#[command(subcommand_required = true, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Log each step and its time; give it twice to log each stream as well
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    verbose: u8,
}

const AFTER_HELP: &str = "\
Exit status:
  0  done, even with warnings or days to review
  1  some input could not be read, or a patient failed; the rest was written
  2  bad usage or configuration; nothing was written

Instep is research software. It makes no diagnosis.";

#[derive(Subcommand)]
enum Command {}

impl Command {
    fn run(&self) -> anyhow::Result<ExitCode> {
        match *self {}
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    terminal::start_logging(cli.verbose);
    let command = cli.command.as_ref();
    command.map_or(Ok(ExitCode::SUCCESS), Command::run).unwrap_or_else(|error| {
        if terminal::is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        terminal::complain(&format!("error: {error:#}\n"));
        ExitCode::from(EXIT_FAILED)
    })
}
