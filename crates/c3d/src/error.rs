//! Why a file could not be read.

/// Why a file could not be read, as a sentence.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct C3dError(pub(crate) String);
