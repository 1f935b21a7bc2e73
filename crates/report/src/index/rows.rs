//! The table that the page, the CSV file and the Parquet file all show.

use std::cmp::Reverse;

use chrono::NaiveDate;
use instep_model::{Severity, Verdict};
use serde::{Serialize, Serializer};

use super::{DaySummary, PatientSummary, SetAside};

/// One row of the index.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IndexRow<'a> {
    /// The patient's ID.
    pub patient: &'a str,
    /// The local date, unless the patient has no day at all.
    pub date: Option<NaiveDate>,
    /// The verdict.
    pub verdict: RowVerdict,
    /// Whether a person has yet to look at it.
    pub needs_review: bool,
    /// Why it has this verdict, or needs review. There is none for a day with nothing wrong.
    pub reasons: Vec<String>,
    /// How many of the patient's files could not be read or written, on whatever day.
    pub patient_errors: usize,
    /// The day, if it was written.
    pub day: Option<&'a DaySummary>,
    /// The day, if it was set aside.
    pub set_aside: Option<&'a SetAside>,
}

/// What became of a day, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RowVerdict {
    /// The patient has no day.
    NoData,
    /// At least one device is not synchronised.
    NotSynchronised,
    /// The timing of at least one device is uncertain, or the day needs review.
    Uncertain,
    /// Every device is synchronised.
    Synchronised,
    /// It is only kept raw.
    SetAside,
}

impl RowVerdict {
    pub(super) const ALL: [Self; 5] =
        [Self::NoData, Self::NotSynchronised, Self::Uncertain, Self::Synchronised, Self::SetAside];

    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoData => "no_data",
            Self::NotSynchronised => "not_synchronised",
            Self::Uncertain => "uncertain",
            Self::Synchronised => "synchronised",
            Self::SetAside => "set_aside",
        }
    }
}

impl From<Verdict> for RowVerdict {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Synchronised => Self::Synchronised,
            Verdict::Uncertain => Self::Uncertain,
            Verdict::NotSynchronised => Self::NotSynchronised,
        }
    }
}

impl Serialize for RowVerdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// What still needs a person comes before what has been accepted, however bad that is.
pub(super) fn worst_first(patients: &[PatientSummary]) -> Vec<IndexRow<'_>> {
    let mut rows: Vec<_> = patients.iter().flat_map(rows_of).collect();
    rows.sort_by_key(|row| (Reverse(row.needs_review), row.verdict, row.patient, row.date));
    rows
}

fn rows_of(summary: &PatientSummary) -> Vec<IndexRow<'_>> {
    let errors = summary.findings.iter().filter(|finding| finding.severity == Severity::Error);
    let patient_errors = errors.count();
    let row = |date, verdict, reasons| IndexRow {
        patient: &summary.patient,
        date,
        verdict,
        needs_review: false,
        reasons,
        patient_errors,
        day: None,
        set_aside: None,
    };
    let written = summary.days.iter().map(|day| IndexRow {
        needs_review: day.needs_review(),
        day: Some(day),
        ..row(Some(day.date), verdict(day), reasons(day))
    });
    let set_aside = summary.set_aside.iter().map(|day| IndexRow {
        set_aside: Some(day),
        ..row(Some(day.date), RowVerdict::SetAside, vec![day.reason.clone()])
    });
    let mut rows: Vec<_> = written.chain(set_aside).collect();
    if rows.is_empty() {
        let worst = summary.findings.iter().min_by_key(|finding| Reverse(finding.severity));
        let reasons = worst.map(|finding| finding.message.clone()).into_iter().collect();
        rows.push(IndexRow { needs_review: true, ..row(None, RowVerdict::NoData, reasons) });
    }
    rows
}

fn verdict(day: &DaySummary) -> RowVerdict {
    let least = if day.needs_review() { Verdict::Uncertain } else { Verdict::Synchronised };
    day.timing.devices.iter().map(|device| device.verdict).fold(least, Verdict::max).into()
}

fn reasons(day: &DaySummary) -> Vec<String> {
    if !day.timing.review.is_empty() {
        return day.timing.review.clone();
    }
    let short = day.timing.devices.iter().filter(|device| device.verdict != Verdict::Synchronised);
    short.map(|device| format!("{}: {}", device.device, device.reason)).collect()
}
