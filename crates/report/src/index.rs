//! The facts of a whole study, built from one small summary per patient.

mod day_summary;
mod grid;
mod page;
mod rows;

use std::collections::BTreeSet;

use chrono::NaiveDate;
use instep_model::Finding;
use serde::{Deserialize, Serialize};

use crate::{ReportError, json};
pub use day_summary::{DaySummary, DeviceSummary};
pub use rows::{IndexRow, RowVerdict};

/// All patients and days.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StudyIndex {
    /// The version of the Instep that made it.
    pub program_version: String,
    /// The patients, in order of ID, each with its days in order of date.
    pub patients: Vec<PatientSummary>,
    /// What was noticed about the study's folder, outside any patient.
    pub findings: Vec<Finding>,
}

impl StudyIndex {
    /// The index of `patients`, which may come in any order.
    pub fn new(mut patients: Vec<PatientSummary>) -> Self {
        patients.sort_by(|a, b| a.patient.cmp(&b.patient));
        patients.iter_mut().for_each(PatientSummary::sort);
        let program_version = env!("CARGO_PKG_VERSION").to_owned();
        Self { program_version, patients, findings: Vec::new() }
    }

    /// The self-contained page, to be saved as `index.html` beside the patients' folders.
    pub fn to_html(&self) -> Result<String, ReportError> {
        page::render(self)
    }

    /// The table, worst first: a row for each day, written or set aside, and for each patient who
    /// has none.
    pub fn rows(&self) -> Vec<IndexRow<'_>> {
        rows::worst_first(&self.patients)
    }

    /// The name of every device that has a day, in order.
    pub fn devices(&self) -> Vec<&str> {
        let days = self.patients.iter().flat_map(|patient| &patient.days);
        let devices = days.flat_map(|day| &day.timing.devices);
        let names: BTreeSet<&str> = devices.map(|device| device.device.as_str()).collect();
        names.into_iter().collect()
    }
}

/// What the index says of one patient. Stored, it keeps the patient's rows through runs that skip them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatientSummary {
    /// The patient's ID, which is also the name of their folder of results.
    pub patient: String,
    /// The days that were written.
    pub days: Vec<DaySummary>,
    /// The days that were not.
    pub set_aside: Vec<SetAside>,
    /// What could not be read, what failed, and whatever else belongs to no single day.
    pub findings: Vec<Finding>,
}

impl PatientSummary {
    /// A patient with no day or finding yet.
    pub fn new(patient: impl Into<String>) -> Self {
        let patient = patient.into();
        Self { patient, days: Vec::new(), set_aside: Vec::new(), findings: Vec::new() }
    }

    /// Takes over from `earlier` the days that `keep` accepts, such as those that a run did not select.
    /// Where both have a date, this summary wins.
    pub fn keep_earlier_days(&mut self, earlier: Self, keep: impl Fn(NaiveDate) -> bool) {
        let written = self.days.iter().map(|day| day.date);
        let known: Vec<_> = written.chain(self.set_aside.iter().map(|day| day.date)).collect();
        let wanted = |date| keep(date) && !known.contains(&date);
        self.days.extend(earlier.days.into_iter().filter(|day| wanted(day.date)));
        self.set_aside.extend(earlier.set_aside.into_iter().filter(|day| wanted(day.date)));
        self.sort();
    }

    /// The form in which it is stored.
    pub fn to_json(&self) -> Result<String, ReportError> {
        json::write("instep-summary", self)
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self, ReportError> {
        json::read(text)
    }

    fn sort(&mut self) {
        self.days.sort_by_key(|day| day.date);
        self.set_aside.sort_by_key(|day| day.date);
    }
}

/// A day with samples for which no day file was written.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SetAside {
    /// The local date.
    pub date: NaiveDate,
    /// Why, in a sentence.
    pub reason: String,
    /// How long something was recording.
    pub recorded_s: f64,
    /// The number of samples, over all streams.
    pub samples: u64,
    /// The IDs of the recordings that hold them.
    pub recordings: Vec<String>,
}

impl SetAside {
    /// A day that was set aside for `reason`.
    pub fn new(
        date: NaiveDate,
        reason: impl Into<String>,
        recorded_s: f64,
        samples: u64,
        recordings: Vec<String>,
    ) -> Self {
        Self { date, reason: reason.into(), recorded_s, samples, recordings }
    }
}
