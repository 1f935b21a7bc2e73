//! A BIDS data set, by the motion extension (Jeung et al. 2024). A patient is a subject, a day is
//! a session, and a device is a tracking system.

mod channels;
mod session;
mod tsv;

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, TimeDelta};
use serde_json::json;

use crate::day::Day;
use crate::folder::Folder;
use crate::names::{distinct, label};
use crate::{ExportError, Selection, Source};

/// The version against which the validator has checked an export.
const BIDS_VERSION: &str = "1.11.1";

const TASK: &str = "home";

/// A Monday, long before any recording, so that a shifted date is plain to see.
const SHIFTED_WEEK: NaiveDate = NaiveDate::from_ymd_opt(1900, 1, 1).expect("the date exists");

pub(crate) struct Dataset {
    subjects: BTreeMap<String, Subject>,
    shifts_dates: bool,
}

struct Subject {
    /// Such as `sub-P01`.
    id: String,
    /// What is added to each of their dates.
    shift: Option<TimeDelta>,
}

impl Dataset {
    pub(crate) fn new(study: &[Source], shifts_dates: bool) -> Self {
        let mut first_days = BTreeMap::new();
        for Source { patient, date, .. } in study {
            let first = first_days.entry(patient.clone()).or_insert(*date);
            *first = (*first).min(*date);
        }
        // An ID that is a label already comes first, and so stays as it is.
        let mut patients: Vec<_> = first_days.into_iter().collect();
        patients.sort_by_key(|(patient, _)| label(patient, &[]) != *patient);
        let labels = distinct(patients.iter().map(|(patient, _)| label(patient, &[])), "x");
        let subject = |((patient, first), label): ((String, NaiveDate), String)| {
            let weekday = TimeDelta::days(first.weekday().num_days_from_monday().into());
            let shift = shifts_dates.then(|| SHIFTED_WEEK - first + weekday);
            (patient, Subject { id: format!("sub-{label}"), shift })
        };
        Self { subjects: patients.into_iter().zip(labels).map(subject).collect(), shifts_dates }
    }

    pub(crate) fn write_day(
        &self,
        day: &mut Day<'_>,
        folder: &mut Folder,
    ) -> Result<(), ExportError> {
        session::write(day, &self.subjects[&day.source.patient], folder)
    }

    /// Writes the files at the top, for a data set of these `days`.
    pub(crate) fn describe(
        &self,
        study_name: &str,
        selection: &Selection,
        days: &[&Source],
        folder: &mut Folder,
    ) -> Result<(), ExportError> {
        let description = json!({
            "Name": study_name,
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "raw",
            "GeneratedBy": [{
                "Name": "Instep",
                "Version": env!("CARGO_PKG_VERSION"),
                "Description": "Clocks corrected; signals cleaned, filtered and resampled.",
            }],
        });
        folder.add_json("dataset_description.json", &description)?;
        let patients: BTreeMap<_, _> =
            days.iter().map(|day| (&self.subjects[&day.patient].id, &day.patient)).collect();
        let rows = patients.into_iter().map(|(id, patient)| [id.clone(), tsv::text(patient)]);
        folder.add("participants.tsv", tsv::table(["participant_id", "patient"], rows))?;
        let columns = json!({ "patient": { "Description": "The patient's ID in the study." } });
        folder.add_json("participants.json", &columns)?;
        folder.add("README", self.readme(selection))
    }

    fn readme(&self, selection: &Selection) -> String {
        let mut text = "\
Recordings from wearable sensors, put on one time axis and exported by Instep. Instep is research
software, and makes no diagnosis.

A session is one day. All of a session's motion and physio files have the same rows, so a row is the
same instant in each. Where a device has no data, its cells are n/a.

The signals are not as the devices gave them: the sidecars list the filters. Where there is a
gravity channel, it holds what a high-pass took from acc, and their sum is the whole acceleration.
gyro_slow is the same for gyro. Each file also has the flags of its streams, and the 95% bound on
its device's timing error.
"
        .to_owned();
        if let Some(bound_s) = selection.max_uncertainty_s {
            text += &format!("\nData was left out wherever that bound was over {bound_s} s.\n");
        }
        if self.shifts_dates {
            text += "\nDates are shifted: each subject's first day was moved by whole weeks into the \
                     first week of 1900.\nWeekdays, local times of day and the days between sessions \
                     are true.\n";
        }
        text
    }
}
