//! Why a run did not start.

use std::io;
use std::path::PathBuf;

use instep_settings::ConfigError;

/// Why a run did not start. Each is a fault of usage or configuration, found before any work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The pipeline or `study.toml` was refused.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The study cannot be listed.
    #[error(
        "The study {} cannot be opened: {cause}. Name a folder that holds one folder per patient.",
        study.display()
    )]
    StudyUnreadable {
        /// The study's folder.
        study: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The study has no folder that could be a patient's.
    #[error(
        "The study {} has no patient folders. Put each patient's recordings in a folder that is \
         named by their ID, and name the folder above those. If the ID is in the names of the \
         files, set patient_patterns in study.toml.",
        .0.display()
    )]
    NoPatients(PathBuf),
    /// The study's patterns give no file a patient.
    #[error("The patient_patterns in study.toml find no patient in {}. {cause}", study.display())]
    NoPatternMatches {
        /// The study's folder.
        study: PathBuf,
        /// What is there instead, in a sentence or two.
        cause: String,
    },
    /// A patient was asked for who has no folder.
    #[error("The study has no patient \"{patient}\". {hint}")]
    UnknownPatient {
        /// The ID that was asked for.
        patient: String,
        /// Which IDs there are, in a sentence or two.
        hint: String,
    },
    /// Results would be written among the input.
    #[error(
        "Results in {} would be written into {}, which is input. Choose another folder with --out, \
         such as a new one beside the study.",
        results.display(),
        input.display()
    )]
    ResultsAmongInput {
        /// The folder of results.
        results: PathBuf,
        /// The study's folder, or a patient's.
        input: PathBuf,
    },
    /// The folder of results cannot be made or written to.
    #[error(
        "Results cannot be written to {}: {cause}. Choose another folder with --out.",
        results.display()
    )]
    ResultsUnwritable {
        /// The folder of results.
        results: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Nothing settles where a patient's days begin.
    #[error(
        "The time zone of patient \"{patient}\" is not known: {reason}. Give it with \
         --timezone {example}, or with the line timezone = \"{example}\" in study.toml in the \
         study's folder."
    )]
    NoTimezone {
        /// The first patient without one.
        patient: String,
        /// Why the recordings do not settle it.
        reason: String,
        /// A zone to show in the advice.
        example: &'static str,
    },
    /// The system would not start the threads.
    #[error("The threads could not be started: {0}. Ask for fewer with --threads.")]
    Threads(String),
}
