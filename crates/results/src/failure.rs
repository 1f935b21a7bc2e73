//! Turns what goes wrong in a step into a finding, so that the other steps go on.

use std::fmt::Display;
use std::io;

use instep_dayfile::StoreError;
use instep_model::{Finding, fault};
use instep_report::ReportError;
use instep_stage::StageError;

/// Why a step gave no result, with no absolute path in it.
#[derive(Debug, Clone)]
pub enum Failure {
    /// The system or a library refused.
    Refused(String),
    /// Instep panicked.
    Fault(String),
}

impl Failure {
    /// The error finding that says `what` did not happen, why, and what to do.
    pub fn finding(&self, code: &str, what: impl Display) -> Finding {
        match self {
            Self::Refused(cause) => {
                Finding::error(code, format!("{what}: {}.", cause.trim_end_matches('.')))
            }
            Self::Fault(cause) => fault::finding(what, cause),
        }
    }
}

/// Does `work`, and treats a panic in it as one more way to fail.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    fault::caught(work).unwrap_or_else(|cause| Err(Failure::Fault(cause)))
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Refused(instep_dayfile::Cause::Io(error).to_string())
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Refused(error.cause.to_string())
    }
}

impl From<StageError> for Failure {
    fn from(error: StageError) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        Self::Refused(error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_an_error_with_its_message() {
        let work = || {
            (0..8).into_par_iter().for_each(|row| assert!(row != 5, "row {row} is out of range"));
            Ok(())
        };
        let finding = guarded(work).unwrap_err().finding("patient_failed", "No day was written");
        assert_eq!(finding.code, "internal_error");
        assert_eq!(
            finding.message,
            "No day was written, by a fault in Instep: row 5 is out of range."
        );
    }
}
