//! Finds the patients of a study that is not arranged as a folder each, by its `patient_patterns`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use instep_ingest::Mappings;
use instep_model::result_names::INDEX_FILES;
use instep_model::{Finding, Severity, fault};
use walkdir::{DirEntry, WalkDir};

use super::{PatientFolder, Survey, holds_results, is_visible};
use crate::patient_pattern::PatternMatch;
use crate::{RunError, Study};

/// Leaves room below it within the 260 characters of a path on Windows.
const LONGEST_ID_BYTES: usize = 100;

/// A file somewhere in the study.
pub(super) struct File {
    path: PathBuf,
    /// The names in its path below the study.
    pub(super) names: Vec<String>,
}

/// What the patterns give to one patient.
#[derive(Debug, Clone, Default)]
pub(crate) struct Share {
    pub(crate) files: Vec<PathBuf>,
    /// The files and folders that a pattern matched, which hold all of those.
    pub(crate) roots: BTreeSet<PathBuf>,
}

/// Shares out the files of `study`. Each goes by the first pattern that fits it, or is reported.
pub(crate) fn survey(study: &Path, facts: &Study) -> Result<Survey, RunError> {
    let (patterns, mut findings) = (&facts.patient_patterns, Vec::new());
    let files = files_in(study, &mut findings)?;
    let (mut shares, mut unmatched) = (BTreeMap::<String, Share>::new(), Vec::new());
    let mut ambiguous = BTreeMap::new();
    for file in &files {
        let fits = patterns.iter().map(|p| p.matches(&file.names)).find(|all| !all.is_empty());
        match fits.as_deref().unwrap_or_default() {
            [] => unmatched.push(file.path.clone()),
            [PatternMatch { id, depth }] => {
                let root = file.path.ancestors().nth(file.names.len() - depth);
                let share = shares.entry(id.clone()).or_default();
                share.roots.extend(root.map(Path::to_owned));
                share.files.push(file.path.clone());
            }
            all => {
                let depth = all.iter().map(|found| found.depth).max().unwrap_or_default();
                let ids: Vec<_> = all.iter().map(|found| format!("{:?}", found.id)).collect();
                ambiguous.insert(file.names[..depth].join("/"), ids.join(" or "));
            }
        }
    }
    findings.extend(ambiguous.into_iter().map(|(source, ids)| {
        let message = format!("By the pattern its patient could be {ids}, so it was not read.");
        let fix = "Give the form of an ID in the pattern, as in {patient:P#}, or rename it.";
        Finding::error("ambiguous_patient", message).with_fix(fix).in_source(source)
    }));
    findings.extend(without_patient(study, &unmatched, facts.mappings()));

    let mut patients = Vec::new();
    for (id, share) in &shares {
        let twin =
            shares.keys().find(|other| *other != id && other.to_lowercase() == id.to_lowercase());
        let twin = twin.map(|twin| format!("differs from {twin:?} in letter case alone"));
        match twin.or_else(|| unfit_as_folder(id).map(str::to_owned)) {
            Some(fault) => findings.extend(share.roots.iter().map(|root| {
                let message =
                    format!("Its patient's ID would be {id:?}, which {fault}, so it was not read.");
                let finding = Finding::error("bad_patient_id", message);
                finding
                    .with_fix("Rename it, or change the pattern.")
                    .in_source(names(study, root).join("/"))
            })),
            None => patients.push(PatientFolder::by_pattern(id, study, share.clone())),
        }
    }
    if patients.is_empty() {
        let cause = match (
            findings.iter().find(|f| f.severity == Severity::Error),
            files.iter().max_by_key(|file| file.names.len()),
        ) {
            (Some(error), _) => error.to_string(),
            (None, Some(file)) => {
                format!("Its files have paths such as {:?}.", file.names.join("/"))
            }
            (None, None) => "It holds no files.".to_owned(),
        };
        return Err(RunError::NoPatternMatches { study: study.to_owned(), cause });
    }
    Ok(Survey { patients, findings })
}

/// Every file below `study`, in order, but for hidden ones and results.
pub(super) fn files_in(study: &Path, findings: &mut Vec<Finding>) -> Result<Vec<File>, RunError> {
    fs::read_dir(study)
        .map_err(|cause| RunError::StudyUnreadable { study: study.to_owned(), cause })?;
    let is_input = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_settings = entry.depth() == 1 && name.to_lowercase().ends_with(".toml");
        let is_results = || entry.file_type().is_dir() && holds_results(entry.path());
        entry.depth() == 0
            || is_visible(&name) && !name.starts_with("~$") && !is_settings && !is_results()
    };
    let mut files = Vec::new();
    let walk = WalkDir::new(study).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_input) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                files.push(File { names: names(study, entry.path()), path: entry.into_path() });
            }
            Ok(_) => {}
            // A link to a folder above has no I/O error, and leads to nothing new.
            Err(error) => findings.extend(error.io_error().map(|cause| {
                Finding::error("unreadable", format!("It cannot be opened: {cause}."))
                    .with_fix("If it is a link, check that what it points to is there.")
                    .in_source(names(study, error.path().unwrap_or(study)).join("/"))
            })),
        }
    }
    Ok(files)
}

fn names(study: &Path, path: &Path) -> Vec<String> {
    let below = path.strip_prefix(study).into_iter().flatten();
    below.map(|name| name.to_string_lossy().into_owned()).collect()
}

/// A warning for each recording among `files`, and for whatever else may be data.
fn without_patient(study: &Path, files: &[PathBuf], mappings: &Mappings) -> Vec<Finding> {
    let data = fault::caught(|| {
        let found = instep_ingest::discover_among(study, files, mappings);
        let files = found.sources.iter().map(|source| match source.id() {
            "." => source
                .files()
                .iter()
                .map(|file| file.file_name().unwrap_or_default().to_string_lossy().into_owned())
                .collect(),
            id => vec![id.to_owned()],
        });
        let others = found.findings.iter().filter(|finding| finding.severity > Severity::Note);
        files.flatten().chain(others.filter_map(|finding| finding.source.clone())).collect()
    });
    let data: BTreeSet<String> =
        data.unwrap_or_else(|_| files.iter().map(|file| names(study, file).join("/")).collect());
    let warning = |source| {
        let message = "No pattern in patient_patterns gives this a patient, so it was not read.";
        Finding::warning("recording_without_patient", message)
            .with_fix("Rename or move it, or add a pattern to study.toml.")
            .in_source(source)
    };
    data.into_iter().map(warning).collect()
}

/// Why `id` cannot name a folder of results on every system, if it cannot.
fn unfit_as_folder(id: &str) -> Option<&'static str> {
    let stem = id.split('.').next().unwrap_or(id).trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|n| n.chars().count() == 1 && n.chars().all(char::is_numeric));
    if id.contains(|c: char| c.is_control() || "<>:\"/\\|?*\u{fffd}".contains(c)) {
        Some("has a character that no folder on Windows can have")
    } else if id.starts_with(['.', ' ']) || id.ends_with(['.', ' ']) {
        Some("starts or ends with a dot or a space")
    } else if is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
    {
        Some("is the name of a device on Windows")
    } else if INDEX_FILES.iter().any(|name| id.eq_ignore_ascii_case(name)) {
        Some("is the name of the index")
    } else {
        (id.len() > LONGEST_ID_BYTES).then_some("is longer than 100 bytes")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_must_be_a_folder_on_windows_too() {
        let long = "P".repeat(101);
        for id in [
            "..",
            ".instep",
            "P01.",
            "P01 ",
            "a:b",
            "a\\b",
            "con",
            "Nul.1",
            "COM¹",
            "lpt9",
            "Index.HTML",
            &long,
        ] {
            assert!(unfit_as_folder(id).is_some(), "{id}");
        }
        for id in ["P01", "Zoë 2", "1.2", "COM10", "control", "=1+1"] {
            assert_eq!(unfit_as_folder(id), None, "{id}");
        }
    }
}
