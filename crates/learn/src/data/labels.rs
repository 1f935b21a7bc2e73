//! The class of each patient, or of each moment, by a file of labels.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use instep_console::files::zone_of;
use instep_ingest::{LabelFile, LabelRow};
use instep_model::Finding;
use instep_pipeline::DayEntry;

/// The label of time that is left out, whatever else is said of it.
const IGNORE: &str = "ignore";

/// A row with no times is for all of them.
const ALWAYS: (f64, f64) = (f64::MIN / 2.0, f64::MAX / 2.0);

#[derive(Debug)]
pub(super) struct Labels(BTreeMap<String, PatientLabels>);

#[derive(Debug)]
pub(super) struct PatientLabels {
    pub(super) subject: String,
    /// Those to ignore come first, and the others from the shortest on.
    intervals: Vec<((f64, f64), String)>,
}

impl Labels {
    /// `days` give the zone of written times. Without days, there can be no intervals.
    pub(super) fn read(path: &Path, days: Option<&[DayEntry]>) -> Result<Self, Box<Finding>> {
        let file = LabelFile::read(path, &["label"])?;
        let mut patients = BTreeMap::<String, PatientLabels>::new();
        let (mut spellings, mut lasting_labels) = (BTreeMap::new(), BTreeMap::new());
        for row in file.rows(|patient| zone_of(patient, days.unwrap_or_default())) {
            let LabelRow { patient, subject, label, interval, cells, .. } = row?;
            if interval.is_some() && days.is_none() {
                return Err(
                    cells.refusal("A C3D trial has no date.", "Give one label per patient.")
                );
            }
            let label = label.unwrap_or_default();
            let label: &str = spellings.entry(label.to_lowercase()).or_insert(label);
            if interval.is_none() {
                let earlier = *lasting_labels.entry(patient).or_insert(label);
                if earlier != label {
                    let message = format!("{patient} is {earlier} in a row above.");
                    return Err(cells.refusal(message, "Keep one."));
                }
            }
            let new = || PatientLabels { subject: subject.to_owned(), intervals: Vec::new() };
            let marked = patients.entry(patient.to_owned()).or_insert_with(new);
            marked.intervals.push((interval.unwrap_or(ALWAYS), label.to_owned()));
        }
        let rank = |((start, end), label): &(_, String)| match label.eq_ignore_ascii_case(IGNORE) {
            true => 0.0,
            false => f64::max(end - start, 0.0),
        };
        for marked in patients.values_mut() {
            marked.intervals.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        }
        Ok(Self(patients))
    }

    pub(super) fn of(&self, patient: &str) -> Option<&PatientLabels> {
        self.0.get(patient)
    }

    pub(super) fn subjects(&self) -> impl Iterator<Item = &str> {
        self.0.values().map(|marked| marked.subject.as_str()).collect::<BTreeSet<_>>().into_iter()
    }
}

impl PatientLabels {
    /// The label of the shortest interval that holds `time`.
    pub(super) fn at(&self, time: f64) -> Option<&str> {
        let (_, label) =
            self.intervals.iter().find(|((start, end), _)| (*start..*end).contains(&time))?;
        Some(label.as_str()).filter(|label| !label.eq_ignore_ascii_case(IGNORE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Labels, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Labels::read(file.path(), Some(&[])).map_err(|finding| finding.to_string())
    }

    #[test]
    fn the_shortest_interval_holds_unless_the_time_is_ignored() {
        let labels = read(
            "patient,start,end,label\nP,1700000010,1700000020,freeze\nP,,,rest\n\
             P,1700000000,1700000030,Walk\nP,1700000015,1700000090,Ignore\nP,1700000100,1700000101,walk\n",
        );
        let (labels, times) = (labels.unwrap(), [-5.0, 5.0, 12.0, 17.0, 100.0]);
        let found = times.map(|time| labels.of("P").unwrap().at(1.7e9 + time));
        assert_eq!(found, [Some("rest"), Some("Walk"), Some("freeze"), None, Some("Walk")]);
    }

    #[test]
    fn a_contradiction_is_refused_with_its_line() {
        for (text, says) in [
            ("patient,label\nP,a\nP,b", "line 3: P is a in a row above"),
            ("patient,label\nP,", "line 2: It has no label"),
            ("patient,label,start\nP,a,1700000000", "line 2: It has only one time"),
            ("patient,label,subject\nP,a,S\nP,a,T", "line 3: P is subject S"),
        ] {
            assert!(read(text).unwrap_err().contains(says), "{text}");
        }
    }
}
