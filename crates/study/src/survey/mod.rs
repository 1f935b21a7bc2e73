//! Finds the patients of a study and their recordings, and keeps results away from them.

mod patterns;
mod propose_pattern;

use std::fs;
use std::path::{Component, Path, PathBuf};

use instep_ingest::{Mappings, Source};
use instep_model::result_names::{INDEX_FILES, WORK_FOLDER};
use instep_model::{Finding, Severity, fault};
use rayon::prelude::*;

use crate::patient_pattern::PatientPattern;
use crate::{RunError, Study};
use patterns::Share;

/// How far down a folder is searched for results. It also ends a loop of links.
const DEEPEST_RESULTS: usize = 8;

/// How many IDs an error lists.
const MOST_LISTED: usize = 20;

/// What a study's folder holds.
#[derive(Debug)]
pub struct Survey {
    /// In order of ID.
    pub patients: Vec<PatientFolder>,
    pub findings: Vec<Finding>,
}

#[derive(Debug, Clone)]
pub struct PatientFolder {
    pub id: String,
    /// The study's own, if the patient was found by pattern.
    path: PathBuf,
    /// What is theirs in it, in that case.
    share: Option<Share>,
}

impl PatientFolder {
    pub(crate) fn by_pattern(id: &str, study: &Path, share: Share) -> Self {
        Self { id: id.to_owned(), path: study.to_owned(), share: Some(share) }
    }

    fn discover(&self, mappings: &Mappings) -> instep_ingest::Discovery {
        match &self.share {
            Some(share) => instep_ingest::discover_among(&self.path, &share.files, mappings),
            None => instep_ingest::discover_with(&self.path, mappings),
        }
    }
}

/// The recordings in one patient's folder.
#[derive(Debug)]
pub struct Found {
    pub id: String,
    pub folder: PathBuf,
    pub sources: Vec<Source>,
    pub findings: Vec<Finding>,
}

/// Lists the patients of `study`, and refuses a folder of `results` that would lie among them.
pub fn survey(study: &Path, facts: &Study, results: &Path) -> Result<Survey, RunError> {
    let resolved_results = resolve(results);
    let survey = patients_of(study, facts, Some(&resolved_results))?;
    match input_under_results(study, &survey.patients, &resolved_results) {
        Some(input) => Err(RunError::ResultsAmongInput { results: results.to_owned(), input }),
        None => Ok(survey),
    }
}

/// Lists the patients of `study`. An empty folder that is meant for the results is not one of them.
pub fn patients_of(
    study: &Path,
    facts: &Study,
    resolved_results: Option<&Path>,
) -> Result<Survey, RunError> {
    if !facts.patient_patterns.is_empty() {
        return patterns::survey(study, facts);
    }
    let entries = visible_entries(study)
        .map_err(|cause| RunError::StudyUnreadable { study: study.to_owned(), cause })?;
    let mut survey = Survey { patients: Vec::new(), findings: Vec::new() };
    for path in entries {
        let name = path.file_name().unwrap_or_default();
        let about = |finding: Finding| finding.in_source(name.to_string_lossy());
        match (fs::metadata(&path), name.to_str()) {
            (Err(error), _) => {
                let message = format!("It cannot be opened: {error}.");
                let fix = "If it is a link, check that what it points to is there.";
                survey.findings.push(about(Finding::error("unreadable", message).with_fix(fix)));
            }
            (Ok(file), _) if !file.is_dir() => survey.findings.extend(loose_file(&path).map(about)),
            _ if is_for_results(&path, resolved_results) => {}
            (_, Some(id)) if !INDEX_FILES.iter().any(|name| id.eq_ignore_ascii_case(name)) => {
                survey.patients.push(PatientFolder { id: id.to_owned(), path, share: None });
            }
            _ => {
                let message = "This name cannot be a patient's ID, so the folder was not read.";
                let finding = Finding::error("bad_patient_id", message);
                survey.findings.push(about(finding.with_fix("Rename the folder.")));
            }
        }
    }
    if survey.patients.is_empty() {
        return Err(RunError::NoPatients(study.to_owned()));
    }
    Ok(survey)
}

/// Gives a study that has no pattern, and whose folder plainly needs one, that pattern.
pub fn adopt_pattern(study: &Path, facts: &mut Study) -> Option<String> {
    let proposed = facts.patient_patterns.is_empty().then(|| propose_pattern::propose(study))??;
    facts.patient_patterns.extend(PatientPattern::new(&proposed));
    Some(proposed)
}

/// Does so only for a study whose files all lie loose, and warns of it.
pub fn adopt_loose_files(study: &Path, facts: &mut Study) -> Option<Finding> {
    let pattern = has_no_patient_folder(study, facts).then(|| adopt_pattern(study, facts))??;
    let message = format!(
        "The study has no patient folders, so the patients were told from the names of its files, \
         by the pattern {pattern}."
    );
    let fix = "Check the IDs. `instep init` writes the pattern into study.toml.";
    Some(Finding::warning("patients_guessed", message).with_fix(fix))
}

/// Whether `study` would be refused for having no folder that is a patient's.
fn has_no_patient_folder(study: &Path, facts: &Study) -> bool {
    let is_patient = |path: &PathBuf| path.is_dir() && !is_for_results(path, None);
    let is_empty = |path: &PathBuf| visible_entries(path).is_ok_and(|inside| inside.is_empty());
    facts.patient_patterns.is_empty()
        && visible_entries(study)
            .is_ok_and(|all| !all.iter().any(|p| is_patient(p) && !is_empty(p)))
}

impl Survey {
    /// The patients with these IDs, or all if there are none.
    pub fn select(&self, ids: &[String]) -> Result<Vec<PatientFolder>, RunError> {
        // Shells complete a folder's name with a slash.
        let ids: Vec<&str> =
            ids.iter().map(|id| id.trim_end_matches(std::path::is_separator)).collect();
        if let Some(id) = ids.iter().find(|id| !self.patients.iter().any(|p| p.id == **id)) {
            return Err(RunError::UnknownPatient { patient: id.to_string(), hint: self.hint(id) });
        }
        let is_selected = |p: &&PatientFolder| ids.is_empty() || ids.contains(&p.id.as_str());
        Ok(self.patients.iter().filter(is_selected).cloned().collect())
    }

    fn hint(&self, unknown: &str) -> String {
        let ids = || self.patients.iter().map(|patient| patient.id.as_str());
        let distance =
            |id: &str| strsim::damerau_levenshtein(&id.to_lowercase(), &unknown.to_lowercase());
        let nearest = ids().min_by_key(|id| distance(id)).filter(|id| distance(id) <= 1);
        let guess = nearest.map(|id| format!("Did you mean \"{id}\"? ")).unwrap_or_default();
        let listed = ids().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
        match self.patients.len().saturating_sub(MOST_LISTED) {
            0 => format!("{guess}Its patients are: {listed}."),
            more => format!("{guess}Its patients are: {listed}, and {more} more."),
        }
    }
}

/// Looks for the recordings of each patient.
pub fn discover(patients: &[PatientFolder], mappings: &Mappings) -> Vec<Found> {
    let discover_one = |patient: &PatientFolder| {
        let (sources, mut findings) = match fault::caught(|| patient.discover(mappings)) {
            Ok(discovery) => (discovery.sources, discovery.findings),
            Err(cause) => (Vec::new(), vec![fault::finding("The folder was not read", &cause)]),
        };
        if sources.is_empty() && findings.iter().all(|found| found.severity == Severity::Note) {
            let finding = Finding::warning("no_recordings", "The folder holds no recording.");
            findings.push(finding.with_fix("`instep inspect` shows what Instep sees in it."));
        }
        Found { id: patient.id.clone(), folder: patient.path.clone(), sources, findings }
    };
    patients.par_iter().map(discover_one).collect()
}

fn visible_entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if is_visible(&entry.file_name().to_string_lossy()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

pub(crate) fn is_visible(name: &str) -> bool {
    !name.starts_with('.') && !instep_ingest::is_system_folder(name)
}

/// What to say of a file that lies beside the patients' folders, if anything.
fn loose_file(path: &Path) -> Option<Finding> {
    let sources = fault::caught(|| instep_ingest::discover(path).sources).ok()?;
    let message = "This recording is in no patient's folder, so it was not read.";
    let fix = "Move it into its patient's folder, or set patient_patterns in study.toml.";
    let finding = Finding::warning("recording_without_patient", message);
    (!sources.is_empty()).then(|| finding.with_fix(fix))
}

/// Whether a folder in the study holds results and nothing else, or is empty and about to.
fn is_for_results(folder: &Path, resolved_results: Option<&Path>) -> bool {
    let is_chosen = || resolved_results.is_some_and(|path| path.starts_with(resolve(folder)));
    count_results(folder, DEEPEST_RESULTS).is_some_and(|count| count > 0 || is_chosen())
}

/// Whether a run has written its results into `folder`.
pub(crate) fn holds_results(folder: &Path) -> bool {
    folder.join(WORK_FOLDER).is_dir()
}

/// The number of folders of results at or below `path`, unless it holds anything else.
fn count_results(path: &Path, depth: usize) -> Option<usize> {
    if holds_results(path) {
        return Some(1);
    }
    let below = depth.checked_sub(1)?;
    visible_entries(path).ok()?.iter().map(|entry| count_results(entry, below)).sum()
}

/// The folder of input into which some result would be written, if there is one.
fn input_under_results(
    study: &Path,
    patients: &[PatientFolder],
    results: &Path,
) -> Option<PathBuf> {
    let outputs = patients.iter().map(|patient| resolve(&results.join(&patient.id)));
    let outputs: Vec<PathBuf> = outputs.chain([results.to_owned()]).collect();
    if outputs.contains(&resolve(study)) {
        return Some(study.to_owned());
    }
    let is_written_to = |input: &Path| outputs.iter().any(|output| output.starts_with(input));
    // Patterns pass over a folder of results, so any input in it would be lost to the next run.
    let hides_input = !resolve(study).starts_with(results);
    patients.iter().find_map(|patient| match &patient.share {
        None => is_written_to(&resolve(&patient.path)).then(|| patient.path.clone()),
        Some(share) => share.roots.iter().find_map(|root| match resolve(root) {
            input if is_written_to(&input) => Some(root.clone()),
            input => (hides_input && input.starts_with(results)).then(|| results.to_owned()),
        }),
    })
}

/// The absolute form of a path that need not exist yet, with links followed as far as it does.
fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute.components().fold(PathBuf::new(), |mut resolved, part| {
        match part {
            Component::Prefix(_) => return resolved.join(part),
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        resolved.canonicalize().unwrap_or(resolved)
    })
}
