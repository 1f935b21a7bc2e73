//! What a search for recordings has found. Each format and mapping adds to it.

use instep_model::Finding;

use crate::Source;

/// What a folder or file holds.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Discovery {
    /// The recordings, sorted by id.
    pub sources: Vec<Source>,
    /// What could not be opened or recognised.
    pub findings: Vec<Finding>,
    /// Mappings for the tables that were not recognised.
    pub proposals: Vec<Proposal>,
}

/// A mapping for tables that nothing reads.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Proposal {
    /// The paths of those tables, below the folder that was searched.
    pub sources: Vec<String>,
    /// The text to add to the end of `study.toml`.
    pub toml: String,
}
