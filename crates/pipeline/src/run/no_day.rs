//! The error for a patient who has files, and gets no day from them.

use instep_model::{Finding, Severity};
use instep_results::layout::DayPath;
use instep_results::manifest::Manifest;
use instep_study::Overrides;
use instep_study::overrides::Action;
use instep_study::patient::Patient;

/// The error, unless the `manifest` has a day for them or one of their `findings` is already an error.
pub(super) fn after_run(
    patient: &Patient,
    manifest: &Manifest,
    overrides: &Overrides,
    findings: &[Finding],
) -> Option<Finding> {
    let is_written = manifest.days.values().any(|d| d.files.contains_key(&DayPath::Synchronised));
    let is_passed_over = manifest.dates.iter().any(|date| !manifest.days.contains_key(date));
    let own = overrides.of_patient(&patient.id);
    let is_meant = !manifest.dates.is_empty()
        && own.iter().any(|one| matches!(one.action, Action::Exclude { .. }));
    let is_in_order = is_written || is_passed_over || is_meant;
    (!is_in_order).then(|| error(patient, findings))?
}

/// The same before anything is read, when it is only known of a patient with no recording.
pub(super) fn before_run(patient: &Patient) -> Option<Finding> {
    patient.sources.is_empty().then(|| error(patient, &patient.findings))?
}

fn error(patient: &Patient, findings: &[Finding]) -> Option<Finding> {
    let is_told = findings.iter().any(|finding| finding.severity == Severity::Error);
    let message = "This patient has files, but no day can be made from them.";
    let fix = "`instep inspect` shows what Instep sees in each file. If this is no patient, move \
               the files out of the study.";
    (!is_told && patient.has_files()).then(|| Finding::error("no_day", message).with_fix(fix))
}
