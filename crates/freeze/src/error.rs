//! Why something failed.

/// Why something could not be read, trained or evaluated: whole sentences, with the cause and the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FreezeError(pub(crate) String);

impl From<instep_stage::StageError> for FreezeError {
    fn from(error: instep_stage::StageError) -> Self {
        Self(error.to_string())
    }
}
