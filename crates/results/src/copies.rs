//! Finds patients whose results were made from the same recordings, as after a folder was copied or renamed.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::Finding;

use crate::layout::Results;
use crate::manifest::Manifest;

/// More IDs than this in one warning are only counted.
const MOST_LISTED: usize = 10;

/// A warning for each group of patients in `results` who share a recording. `has_left` says whether
/// an ID is known to be no longer in the study.
pub fn warnings(results: &Results, has_left: impl Fn(&str) -> bool) -> Vec<Finding> {
    let patients = results.patients();
    let mut by_mark: BTreeMap<String, BTreeMap<&str, String>> = BTreeMap::new();
    for id in &patients {
        for (mark, recording) in Manifest::read(results, id).iter().flat_map(marks) {
            by_mark.entry(mark).or_default().entry(id).or_insert(recording);
        }
    }
    let mut groups: BTreeMap<Vec<&str>, BTreeSet<&String>> = BTreeMap::new();
    for holders in by_mark.values().filter(|holders| holders.len() > 1) {
        groups
            .entry(holders.keys().copied().collect())
            .or_default()
            .extend(holders.values().next());
    }
    let warning = |(ids, recordings): (&Vec<&str>, &BTreeSet<&String>)| {
        let example = recordings.first().map_or("", |recording| recording.as_str());
        let message = format!(
            "The results of {} were made from the same recordings, such as {example} of {}, so one \
             person may be counted more than once.",
            listed(ids),
            ids[0],
        );
        let left: Vec<&str> = ids.iter().copied().filter(|id| has_left(id)).collect();
        let fix = match left.is_empty() {
            true => "Keep each recording under one patient, and run the study with --prune.".into(),
            false => format!(
                "The study has no {}, as after a folder is renamed. Move those results elsewhere, \
                 or remove them with --prune.",
                listed(&left)
            ),
        };
        Finding::warning("same_recordings", message).with_fix(fix)
    };
    groups.iter().map(warning).collect()
}

/// Texts that two patients have in common only if they share samples, each with the name of its input.
/// One file is not enough for that: small ones, such as an app's metadata, are often alike.
fn marks(manifest: &Manifest) -> Vec<(String, String)> {
    let together = |hashes: BTreeSet<&str>| Vec::from_iter(hashes).concat();
    let mut marks = Vec::new();
    let is_used = |samples: u64| samples > 0 && !manifest.days.is_empty();
    for (id, record) in manifest.recordings.iter().filter(|(_, record)| is_used(record.samples)) {
        let files: Option<_> = record.inputs.iter().map(|input| input.xxh128.as_deref()).collect();
        let own = files.map(together).into_iter().chain(record.opening.clone());
        marks.extend(own.map(|mark| (mark, id.clone())));
    }
    // A day that stays for want of its input has no recording any more.
    for day in manifest.days.values() {
        let files = together(day.sources.iter().map(|source| source.xxh128.as_str()).collect());
        marks.extend(day.recordings.keys().next().map(|id| (files, id.clone())));
    }
    marks.retain(|(mark, _)| !mark.is_empty());
    marks
}

fn listed(ids: &[&str]) -> String {
    match ids {
        _ if ids.len() > MOST_LISTED => {
            format!("{} and {} more", ids[..MOST_LISTED].join(", "), ids.len() - MOST_LISTED)
        }
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        only => only.concat(),
    }
}
