//! What a run did.

use std::path::PathBuf;
use std::time::Duration;

use chrono::NaiveDate;
use instep_model::{Finding, Severity};
use instep_report::PatientSummary;

/// What one run wrote and noticed. Unlike the index, it holds nothing of earlier runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOutcome {
    /// The folder of results.
    pub results: PathBuf,
    /// The page that lists all patients and days, unless it could not be written.
    pub index: Option<PathBuf>,
    /// The patients that were run, in order of ID.
    pub patients: Vec<PatientOutcome>,
    /// What was noticed outside any patient's folder.
    pub findings: Vec<Finding>,
    /// The days that were asked for, and on which no patient has data.
    pub unmatched_days: Vec<NaiveDate>,
    /// How long it took.
    pub elapsed: Duration,
}

impl RunOutcome {
    /// Whether some input could not be read, or some result could not be written.
    pub fn has_errors(&self) -> bool {
        let of_patients = self.patients.iter().flat_map(|patient| &patient.summary.findings);
        self.findings.iter().chain(of_patients).any(|finding| finding.severity == Severity::Error)
    }
}

/// What one run did for one patient.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PatientOutcome {
    /// The days that were written or set aside, and what went wrong.
    pub summary: PatientSummary,
    /// Every date with data, whether it was asked for or not.
    pub dates_found: Vec<NaiveDate>,
    /// Whether the index will find these rows on disk.
    pub(super) is_stored: bool,
}
