//! Bad usage or configuration, which ends a command with its own exit status.

use std::fmt;

use instep_model::Finding;
use instep_settings::ConfigError;
use instep_study::RunError;
use miette::{GraphicalReportHandler, GraphicalTheme};

use crate::terminal::{self, printable};

/// What to print, whole and safe for a terminal.
#[derive(Debug)]
pub struct Usage(String);

impl Usage {
    /// A refusal that says `message`.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(format!("error: {}\n", printable(&message.to_string())))
    }
}

impl From<RunError> for Usage {
    fn from(error: RunError) -> Self {
        Self(refusal(&error))
    }
}

impl From<ConfigError> for Usage {
    fn from(error: ConfigError) -> Self {
        RunError::from(error).into()
    }
}

impl From<Box<Finding>> for Usage {
    fn from(finding: Box<Finding>) -> Self {
        Self::new(finding)
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Why a run did not start, with the line of the file if that is the cause.
pub fn refusal(error: &RunError) -> String {
    let mut text = String::new();
    if let RunError::Config(error) = error {
        let theme = match terminal::stderr_has_colour() {
            true => GraphicalTheme::unicode(),
            false => GraphicalTheme::none(),
        };
        // Unwrapped, so that a path stays in one piece for whoever copies or searches for it.
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        if handler.render_report(&mut text, error).is_ok() {
            return text;
        }
    }
    format!("error: {}\n", printable(&error.to_string()))
}
