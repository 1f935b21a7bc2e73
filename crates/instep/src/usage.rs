//! Bad usage or configuration, which ends a command with its own exit status.

use std::fmt;

use instep_model::Finding;
use instep_pipeline::RunError;
use instep_pipeline::config::ConfigError;

use crate::run::refusal;
use crate::terminal::printable;

/// What to print, whole and safe for a terminal.
#[derive(Debug)]
pub(crate) struct Usage(String);

impl Usage {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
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
