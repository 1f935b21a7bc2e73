//! A person's acceptance of a day.

use serde::{Deserialize, Serialize};

/// A `reviewed` override, and whether it still holds.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SignOff {
    /// Who gave it, if it says.
    pub by: Option<String>,
    /// When, as they typed it.
    pub at: Option<String>,
    /// The reason that they gave.
    pub reason: String,
    /// A sentence for each change to the day that has made it lapse; none if it holds.
    pub lapsed: Vec<String>,
}
