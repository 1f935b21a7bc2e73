//! Why a stage could not be made, or gave no result.

/// Why a stage gave no result. The day file stays, and so do the other stages' results.
///
/// The text goes into reports. Write it as whole sentences with the cause and the fix, and with no
/// absolute path.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StageError(String);

impl StageError {
    /// An error that says `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Why a stage's parameters were refused. The user is shown the line of the key.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message} {fix}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The key at fault, with dots between the keys of nested tables; empty for the whole stage.
    pub key: String,
    /// What is wrong, as a sentence.
    pub message: String,
    /// What to do about it, as a sentence.
    pub fix: String,
}

impl ParameterError {
    /// A refusal of the value of `key`.
    pub fn new(key: impl Into<String>, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into(), fix: fix.into() }
    }
}
