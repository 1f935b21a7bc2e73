//! Finding the recordings under a path.

use std::collections::BTreeSet;
use std::path::Path;

use instep_model::Finding;

use crate::formats::FORMATS;
use crate::inventory::Inventory;
use crate::{Source, unrecognised};

/// Finds the recordings in a folder or file, from the first few kilobytes of each file.
///
/// Ids and findings name paths below the folder, or beside the file; the folder itself is `.`.
pub fn discover(path: &Path) -> Discovery {
    let mut found = Discovery::default();
    let inventory = Inventory::of(path, &mut found.findings);
    for format in FORMATS {
        (format.find)(&inventory, &mut found);
    }
    found.findings.extend(inventory.unclaimed().filter_map(unrecognised::explain));
    found.findings.sort_by(|a, b| a.source.cmp(&b.source));

    found.sources = crate::copies::join(found.sources);
    let mut taken = BTreeSet::new();
    for source in &mut found.sources {
        let path = source.id.clone();
        let mut number = 1;
        while !taken.insert(source.id.clone()) {
            number += 1;
            source.id = format!("{path} ({number})");
        }
    }
    found.sources.sort_by(|a, b| a.id.cmp(&b.id));
    tracing::debug!(sources = found.sources.len(), "searched for recordings");
    found
}

/// What a folder or file holds.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Discovery {
    /// The recordings, sorted by id.
    pub sources: Vec<Source>,
    /// What could not be opened or recognised.
    pub findings: Vec<Finding>,
}
