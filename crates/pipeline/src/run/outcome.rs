//! What a run did.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use chrono::NaiveDate;
use instep_model::{Finding, Severity};
use instep_report::PatientSummary;
use instep_results::Reason;

/// What one run wrote and noticed. Unlike the index, it holds only what was selected.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOutcome {
    /// The folder of results.
    pub results: PathBuf,
    /// The page that lists all patients and days, unless it was not written.
    pub index: Option<PathBuf>,
    /// The patients that were run, in order of ID.
    pub patients: Vec<PatientOutcome>,
    /// What was noticed outside any patient's folder.
    pub findings: Vec<Finding>,
    /// The days that were asked for, and on which no patient has data.
    pub unmatched_days: Vec<NaiveDate>,
    /// The days that were pruned of patients who were not run, by their ID.
    pub pruned: Vec<(String, NaiveDate)>,
    /// Whether the patients were found by pattern, so that their paths start at the study's folder.
    pub is_by_pattern: bool,
    /// Whether nothing was written, and this only says what a run would do.
    pub is_dry_run: bool,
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

/// What one run did for one patient, or what a dry run would.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PatientOutcome {
    /// The selected days as they now stand, and what went wrong.
    pub summary: PatientSummary,
    /// Every date with data, whether it was asked for or not.
    pub dates_found: Vec<NaiveDate>,
    /// Why the patient was run; empty if they were up to date.
    pub reasons: Vec<Reason>,
    /// The IDs of the recordings that were parsed from the vendors' files.
    pub parsed: Vec<String>,
    /// The IDs of those that were read back from the raw day files.
    pub restored: Vec<String>,
    /// What became of each day, in order. A dry run lists those that would be kept or removed,
    /// or would lose samples.
    pub days: Vec<DayOutcome>,
    /// The name of each analysis that was run, with the day that it was run on.
    pub analysed: Vec<(String, NaiveDate)>,
    /// The same for those whose results were removed, because the pipeline no longer has them.
    pub analyses_dropped: Vec<(String, NaiveDate)>,
    /// In a dry run, the files of the selected days that a run would remove, by their path below the
    /// patient's folder of results.
    pub files_to_remove: Vec<(NaiveDate, String)>,
    /// The findings of this run that the manifest does not keep.
    pub(super) found: Vec<Finding>,
    /// Whether the index will find these rows on disk.
    pub(super) is_stored: bool,
    /// The index of each `[[device]]` that selects one of their recordings, if that is known.
    pub(super) device_entries: Option<BTreeSet<usize>>,
}

impl PatientOutcome {
    pub(super) fn new(id: &str, findings: &[Finding]) -> Self {
        let mut summary = PatientSummary::new(id);
        summary.findings = findings.to_vec();
        Self {
            summary,
            dates_found: Vec::new(),
            reasons: Vec::new(),
            parsed: Vec::new(),
            restored: Vec::new(),
            days: Vec::new(),
            analysed: Vec::new(),
            analyses_dropped: Vec::new(),
            files_to_remove: Vec::new(),
            found: Vec::new(),
            is_stored: false,
            device_entries: None,
        }
    }
}

/// What became of one day.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DayOutcome {
    /// Its date.
    pub date: NaiveDate,
    /// What was done with its files.
    pub action: DayAction,
    /// For a day that was rewritten, a line for each verdict, offset, drift or loss that differs.
    /// In a dry run, what it would lose, or why it would be removed though it lacks no input.
    pub changes: Vec<String>,
}

impl DayOutcome {
    pub(super) fn new(date: NaiveDate, action: DayAction) -> Self {
        Self { date, action, changes: Vec::new() }
    }
}

/// What a run did with the files of a day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayAction {
    /// It had none, and was written.
    Added,
    /// Some or all of them were written again.
    Rewritten,
    /// Nothing needed doing.
    UpToDate,
    /// They stay as they were, because some of their input is missing, unreadable or overwritten.
    Kept,
    /// They were removed.
    Removed,
}
