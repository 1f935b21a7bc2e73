//! What a run would find and refuse before it starts, without running or writing anything.

use std::path::Path;

use chrono_tz::Tz;
use instep_ingest::Source;
use instep_model::{Device, Finding, Severity, fault};
use instep_plan::Plan;
use instep_stage::Plugin;
use instep_study::devices::{Roster, Seen, propose_entries};
use instep_study::patient::Patient;
use instep_study::survey::{self, Found};
use instep_study::{Overrides, RunError, Study, patient};
use rayon::prelude::*;

use super::no_day;

/// The patients and recordings of a study, as told from the start of each file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StudyContents {
    /// In order of ID.
    pub patients: Vec<PatientContents>,
    /// What was noticed outside any patient's folder.
    pub findings: Vec<Finding>,
    /// Whether the patients were found by pattern, so that their paths start at the study's folder.
    pub is_by_pattern: bool,
    /// That pattern, if it is not the study's own but follows from the names of its files.
    pub proposed_pattern: Option<String>,
    /// `[[device]]` entries for the devices that were found, as TOML.
    #[doc(hidden)]
    pub proposed_devices: String,
}

/// What one patient's folder holds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PatientContents {
    /// The patient's ID.
    pub id: String,
    /// The recordings that were recognised.
    pub sources: Vec<Source>,
    /// The devices that made them.
    pub devices: Vec<Device>,
    /// What was not, and whatever else was noticed.
    pub findings: Vec<Finding>,
}

/// A study that a run would start on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CheckedStudy {
    /// What it holds.
    pub contents: StudyContents,
    /// The pipeline.
    pub plan: Plan,
    /// How many overrides it has.
    pub overrides: usize,
    /// The zones in which its patients' days would be cut, in order of name.
    pub timezones: Vec<Tz>,
}

/// Checks `study`, its TOML files and `pipeline` as [`super::run`] would before any work.
pub fn check(
    study: &Path,
    pipeline: &Path,
    plugins: &[Plugin],
    timezone: Option<Tz>,
) -> Result<CheckedStudy, RunError> {
    let mut facts = Study::load(study)?;
    let guess = survey::adopt_loose_files(study, &mut facts);
    let survey = survey::patients_of(study, &facts, None)?;
    let overrides = Overrides::load(study)?;
    let plan = Plan::load_for(&facts, pipeline, plugins)?;
    let found = survey::discover(&survey.patients, facts.mappings());
    let patients = patient::with_zones(found, timezone.or(facts.timezone()), &survey.patients)?;

    let with_recordings = patients.iter().filter(|patient| !patient.sources.is_empty());
    let mut timezones: Vec<Tz> = with_recordings.map(|patient| patient.zone).collect();
    timezones.sort_by_key(|zone| zone.name());
    timezones.dedup();
    let rosters: Vec<Roster> = patients
        .par_iter()
        .map(|p| devices_of(&facts, &p.id, &p.folder, &p.sources, p.zone).1)
        .collect();
    let used = rosters.iter().flat_map(|roster| roster.used_entries.iter().copied()).collect();
    let patients = patients.into_iter().zip(rosters).map(|(mut patient, roster)| {
        patient.findings.extend(roster.findings);
        patient.findings.extend(early_findings(&patient.sources));
        plan.sync_settings_for(&facts, &roster.devices, &mut patient.findings);
        let recordings: Vec<&str> = patient.sources.iter().map(Source::id).collect();
        let own = overrides.of_patient(&patient.id);
        patient.findings.extend(own.iter().filter_map(|one| one.unknown_recording(&recordings)));
        patient.findings.extend(no_day::before_run(&patient));
        let Patient { id, sources, findings, .. } = patient;
        PatientContents { id, sources, devices: roster.devices, findings }
    });
    let ids: Vec<&str> = survey.patients.iter().map(|patient| patient.id.as_str()).collect();
    let findings = [
        survey.findings,
        Vec::from_iter(guess),
        overrides.unknown_patients(&ids),
        facts.unused_entries(&used),
    ]
    .concat();
    let is_by_pattern = facts.has_patient_patterns();
    let contents = StudyContents {
        patients: patients.collect(),
        findings,
        is_by_pattern,
        proposed_pattern: None,
        proposed_devices: String::new(),
    };
    Ok(CheckedStudy { contents, plan, overrides: overrides.len(), timezones })
}

impl StudyContents {
    /// Looks at the folder `study`, with the patterns and mappings of `facts`. If there is no
    /// pattern and the study plainly needs one, one is proposed.
    pub fn of(study: &Path, facts: &Study) -> Result<Self, RunError> {
        let mut facts = facts.clone();
        let proposed_pattern = survey::adopt_pattern(study, &mut facts);
        let is_by_pattern = facts.has_patient_patterns();
        let survey = survey::patients_of(study, &facts, None)?;
        let found = survey::discover(&survey.patients, facts.mappings());
        // Only the times of one kind of device are compared, so any zone will do.
        let zone = facts.timezone().unwrap_or(Tz::UTC);
        let devices: Vec<_> = found
            .par_iter()
            .map(|p| devices_of(&facts, &p.id, &p.folder, &p.sources, zone))
            .collect();
        let all = found.iter().zip(&devices).map(|(p, (seen, roster))| (&*p.id, &seen[..], roster));
        let proposed_devices = propose_entries(&all.collect::<Vec<_>>());
        let patients = found.into_iter().zip(devices).map(|(found, (_, roster))| {
            let Found { id, sources, findings, .. } = found;
            let findings = [findings, roster.findings].concat();
            PatientContents { id, sources, devices: roster.devices, findings }
        });
        Ok(Self {
            patients: patients.collect(),
            findings: survey.findings,
            is_by_pattern,
            proposed_pattern,
            proposed_devices,
        })
    }

    /// Whether some input cannot be read, or an override matches nothing.
    pub fn has_errors(&self) -> bool {
        let of_patients = self.patients.iter().flat_map(|patient| &patient.findings);
        self.findings.iter().chain(of_patients).any(|finding| finding.severity == Severity::Error)
    }
}

/// A recording whose reader panics is for the run to report.
fn early_findings(sources: &[Source]) -> Vec<Finding> {
    let of_source = |source: &Source| fault::caught(|| source.early_findings()).unwrap_or_default();
    sources.par_iter().flat_map_iter(of_source).collect()
}

fn devices_of(
    study: &Study,
    patient: &str,
    folder: &Path,
    sources: &[Source],
    zone: Tz,
) -> (Vec<Seen>, Roster) {
    let seen: Vec<_> =
        sources.par_iter().map(|source| Seen::glimpsed(source, folder, zone)).collect();
    let roster = Roster::of(study, patient, &seen);
    (seen, roster)
}
