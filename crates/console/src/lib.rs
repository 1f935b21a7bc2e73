//! What the programs `instep` and `instep-learn` share. It is no interface for others.

pub mod files;
pub mod man;
pub mod options;
pub mod terminal;
pub mod usage;

use std::process::ExitCode;

/// Some input could not be read, or some result could not be written. The rest was written.
pub const EXIT_FAILED: u8 = 1;

/// Bad usage or configuration. It is also the status with which clap refuses arguments.
pub const EXIT_USAGE: u8 = 2;

/// The status of a command that came to its end, with all of its input or without some.
pub fn exit_code(is_whole: bool) -> ExitCode {
    if is_whole { ExitCode::SUCCESS } else { ExitCode::from(EXIT_FAILED) }
}

/// Prints a command's error, if it has one, and gives the program's status.
pub fn conclude(outcome: anyhow::Result<ExitCode>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        if terminal::is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        if let Some(usage) = error.downcast_ref::<usage::Usage>() {
            terminal::complain(&usage.to_string());
            return ExitCode::from(EXIT_USAGE);
        }
        terminal::complain(&format!("error: {error:#}\n"));
        ExitCode::from(EXIT_FAILED)
    })
}
