//! The one reader of label files, which say something of patients or of intervals of their time.
//!
//! It checks what holds whatever the labels are. What each label means is left to the command.

use std::collections::BTreeMap;
use std::path::Path;

use chrono_tz::Tz;
use instep_model::Finding;

use crate::{Sheet, SheetRow};

/// A CSV file or workbook with the column `patient`, and some of `label`, `start`, `end` and
/// `subject`. Other columns are passed over.
#[derive(Debug, Clone)]
pub struct LabelFile {
    sheet: Sheet,
}

/// One row of a [`LabelFile`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct LabelRow<'a> {
    /// The patient's ID, which is not empty.
    pub patient: &'a str,
    /// The person, who may have several IDs. It is the patient's ID unless the file says otherwise.
    pub subject: &'a str,
    /// As it was typed, and not empty. `None` if the file has no such column.
    pub label: Option<&'a str>,
    /// A start and a later end, in Unix seconds. `None` if the row is about all of the patient's time.
    pub interval: Option<(f64, f64)>,
    /// The row itself, for a refusal or for another column.
    pub cells: SheetRow<'a>,
}

const COLUMNS: [&str; 5] = ["patient", "subject", "label", "start", "end"];

impl LabelFile {
    /// Reads the file at `path`, whose header must have `patient` and the `required` columns.
    pub fn read(path: &Path, required: &[&str]) -> Result<Self, Box<Finding>> {
        Sheet::read(path, &[&["patient"], required].concat()).map(|sheet| Self { sheet })
    }

    /// The same for the `text` of a file, which errors call `file`.
    pub fn from_text(file: &str, text: &str, required: &[&str]) -> Result<Self, Box<Finding>> {
        Sheet::from_text(file, text, &[&["patient"], required].concat()).map(|sheet| Self { sheet })
    }

    /// Whether it has no `label` but some unknown column, which may hold the labels.
    pub fn may_misname_its_labels(&self) -> bool {
        let known = COLUMNS.iter().filter_map(|name| self.sheet.column(name)).count();
        self.sheet.column("label").is_none() && self.sheet.columns().len() > known
    }

    /// Each row, or what is wrong with it. `zone_of` gives the zone of a patient's times that are
    /// written without one, and is asked at most once for each patient.
    pub fn rows(
        &self,
        mut zone_of: impl FnMut(&str) -> Tz,
    ) -> impl Iterator<Item = Result<LabelRow<'_>, Box<Finding>>> {
        let columns = COLUMNS.map(|name| self.sheet.column(name));
        let (mut zones, mut subjects) = (BTreeMap::new(), BTreeMap::new());
        self.sheet.rows().map(move |cells| {
            let [patient, subject, label, ..] = columns.map(|at| at.map(|at| cells.text(at)));
            let Some(patient) = filled(patient) else {
                return Err(cells.refusal("It names no patient.", "Give the ID in every row."));
            };
            if label == Some("") {
                return Err(cells.refusal("It has no label.", "Give one in every row."));
            }
            let zone = || *zones.entry(patient).or_insert_with(|| zone_of(patient));
            let [.., start, end] = columns;
            let interval = interval_of(&cells, [start, end], zone)?;
            let subject = filled(subject).unwrap_or(patient);
            let earlier = *subjects.entry(patient).or_insert(subject);
            if earlier != subject {
                let message = format!("{patient} is subject {earlier} in a row above.");
                return Err(cells.refusal(message, "Give each patient one subject."));
            }
            Ok(LabelRow { patient, subject, label, interval, cells })
        })
    }
}

fn interval_of(
    cells: &SheetRow,
    columns: [Option<usize>; 2],
    zone: impl FnOnce() -> Tz,
) -> Result<Option<(f64, f64)>, Box<Finding>> {
    let (start, end) = match columns.map(|at| at.filter(|&at| !cells.text(at).is_empty())) {
        [None, None] => return Ok(None),
        [Some(start), Some(end)] => {
            let zone = zone();
            (cells.time(start, zone)?, cells.time(end, zone)?)
        }
        _ => return Err(cells.refusal("It has only one time.", "Give both start and end.")),
    };
    if start >= end {
        return Err(cells.refusal("The interval does not end after it starts.", "Correct the row."));
    }
    Ok(Some((start, end)))
}

fn filled(cell: Option<&str>) -> Option<&str> {
    cell.filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row in a few words. P1 lives in Amsterdam, and everyone else in Tokyo.
    fn rows(text: &str) -> Result<Vec<String>, String> {
        let zone_of = |id: &str| if id == "P1" { Tz::Europe__Amsterdam } else { Tz::Asia__Tokyo };
        let describe = |LabelRow { patient, subject, label, interval, .. }| {
            let times = interval.map_or("always".into(), |(start, end)| format!("{start}..{end}"));
            format!("{patient} {subject} {} {times}", label.unwrap_or("-"))
        };
        let file = LabelFile::from_text("l.csv", text, &[]).map_err(|why| why.to_string())?;
        file.rows(zone_of).map(|row| row.map(describe).map_err(|why| why.to_string())).collect()
    }

    #[test]
    fn rows_may_have_a_label_or_an_interval_or_both() {
        let cases: &[(&str, &[&str])] = &[
            ("patient,label\nP1,Parkinson", &["P1 P1 Parkinson always"]),
            (
                "patient,start,end\nP1,1709645400,1709645401.5",
                &["P1 P1 - 1709645400..1709645401.5"],
            ),
            (
                "Diary\r\nLabel;End;Start;Patient;Subject\r\nrest;;;P1;S\r\nfog;1709645402,5;1709645400;P2;",
                &["P1 S rest always", "P2 P2 fog 1709645400..1709645402.5"],
            ),
            (
                "patient,start,end,label,by,source\n\
                 P1,2024-03-05 14:30:00,2024-03-05T13:30:10Z,dose,AB,diary\n\
                 P2,2024-03-05 22:30:00,2024-03-05 22:30:10,dose,,",
                &["P1 P1 dose 1709645400..1709645410", "P2 P2 dose 1709645400..1709645410"],
            ),
        ];
        for &(text, expected) in cases {
            assert_eq!(rows(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_mistake_is_refused_with_its_line() {
        for (text, says) in [
            ("id,label\nP,a", "No header has the columns patient"),
            ("patient,label\n,a", "line 2: It names no patient"),
            ("patient,label\nP,", "line 2: It has no label"),
            ("patient,label,start\nP,a,1700000000", "line 2: It has only one time"),
            ("patient,start,end\nP,,1700000000", "line 2: It has only one time"),
            ("patient,start,end\nP,1700000000,1700000000", "line 2: The interval does not end"),
            ("patient,start,end\nP,12.5,14", "line 2: `12.5` in `start` is not Unix seconds"),
            ("patient,label,subject\nP,a,S\nP,a,T", "line 3: P is subject S"),
            ("patient,label,subject\nP,a,S\nP,a,", "line 3: P is subject S"),
        ] {
            let refusal = rows(text).unwrap_err();
            assert!(refusal.contains(says), "{refusal}");
        }
    }

    #[test]
    fn an_unknown_column_only_matters_if_there_are_no_labels() {
        for (header, expected) in [
            ("patient,start,end,subject", false),
            ("patient,start,end,kind", true),
            ("patient,start,end,kind,label", false),
        ] {
            let file = LabelFile::from_text("l.csv", header, &["start", "end"]).unwrap();
            assert_eq!(file.may_misname_its_labels(), expected, "{header}");
        }
    }
}
