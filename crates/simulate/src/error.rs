//! Why a study could not be made.

use std::path::PathBuf;

/// Why a study could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulateError {
    /// The scenario asks for something that cannot happen.
    #[error("the scenario of patient {patient:?} cannot be simulated: {reason}")]
    Scenario {
        /// The scenario's patient.
        patient: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A file could not be written, or is there already.
    #[error("cannot write {}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
}
