//! What was noticed about the data, as a value that reports can show and tests can check.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that a person should know about their data.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// A stable `snake_case` name for this kind of finding, for scripts.
    pub code: String,
    /// The file or recording that it is about, never as an absolute path.
    pub source: Option<String>,
    /// The line in that file, counted from 1.
    pub line: Option<u64>,
    /// What was found, and why it matters.
    pub message: String,
    /// What to do about it.
    pub fix: Option<String>,
}

/// How much a [`Finding`] matters, least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// Worth knowing; nothing needs doing.
    Note,
    /// The result was written, and deserves a look.
    Warning,
    /// Some input could not be read, or some result could not be written.
    Error,
}

impl Finding {
    /// A finding that is only worth knowing.
    pub fn note(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// A finding that deserves a look.
    pub fn warning(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    /// A finding that something could not be read or written.
    pub fn error(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    fn new(severity: Severity, code: &str, message: String) -> Self {
        Self { severity, code: code.to_owned(), source: None, line: None, message, fix: None }
    }

    /// Names the file or recording.
    #[must_use]
    pub fn in_source(self, source: impl Into<String>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    /// Names the line.
    #[must_use]
    pub fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Says what to do.
    #[must_use]
    pub fn with_fix(self, fix: impl Into<String>) -> Self {
        Self { fix: Some(fix.into()), ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.source, self.line) {
            (Some(source), Some(line)) => write!(f, "{source}, line {line}: ")?,
            (Some(source), None) => write!(f, "{source}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)?;
        self.fix.iter().try_for_each(|fix| write!(f, " {fix}"))
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_as_file_place_cause_and_fix() {
        let finding = Finding::error("bad_rate", "The rate is 0.")
            .in_source("e4/ACC.csv")
            .at_line(2)
            .with_fix("Download the session again.");
        assert_eq!(
            finding.to_string(),
            "e4/ACC.csv, line 2: The rate is 0. Download the session again."
        );
    }
}
