//! Finding the recordings under a path.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use instep_model::Finding;

use crate::formats::FORMATS;
use crate::inventory::Inventory;
use crate::{Discovery, Mappings, side_files, unrecognised};

/// Finds the recordings in a folder or file, from the first few kilobytes of each file.
///
/// Ids and findings name paths below the folder, or beside the file; the folder itself is `.`.
pub fn discover(path: &Path) -> Discovery {
    discover_with(path, &Mappings::default())
}

/// Like [`discover`], but first gives each file to a study's own mappings.
pub fn discover_with(path: &Path, mappings: &Mappings) -> Discovery {
    discover_in(|findings| Inventory::of(path, findings), mappings)
}

/// Does the same as if `folder` held only these `files`, whose paths start with it.
pub fn discover_among(folder: &Path, files: &[PathBuf], mappings: &Mappings) -> Discovery {
    discover_in(|findings| Inventory::among(folder, files, findings), mappings)
}

fn discover_in(
    list: impl FnOnce(&mut Vec<Finding>) -> Inventory,
    mappings: &Mappings,
) -> Discovery {
    let mut found = Discovery::default();
    let inventory = list(&mut found.findings);
    let misfits = mappings.find(&inventory, &mut found);
    side_files::pass_over_summaries(&inventory);
    for format in FORMATS {
        (format.find)(&inventory, &mut found);
    }
    Mappings::find_profiles(&inventory, &mut found);
    side_files::pass_over_rest(&inventory, &mut found);
    unrecognised::explain_all(&inventory, mappings, misfits, &mut found);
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
