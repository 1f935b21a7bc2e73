//! `instep learn`: hands over to the program `instep-learn`, which holds the frameworks.

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::Context;
use instep_console::options::Options;
use instep_console::usage::Usage;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A command and its arguments. `instep learn --help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

pub(crate) fn run(args: &Args, options: &Options) -> anyhow::Result<ExitCode> {
    let program =
        instep_infer::find_program().ok_or_else(|| Usage::new(instep_infer::INSTALL_HELP))?;
    let mut command = Command::new(&program);
    // These came before its own arguments, so that they were taken for ours.
    command.args(options.threads.map(|count| format!("--threads={count}")));
    command.args((0..options.verbose).map(|_| "--verbose"));
    let status = hand_over(command.args(&args.arguments));
    status.with_context(|| format!("cannot start {}", program.display()))
}

/// It takes this process's place, so that a signal meant for the training reaches it.
#[cfg(unix)]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    let code = command.status()?.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.unwrap_or(instep_console::EXIT_FAILED).into())
}
