//! What people marked: when a patient froze, and which time they looked at.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::FreezeError;
use crate::span::{Span, covers, joined, meet};

/// The labelled intervals of any number of patients.
#[derive(Debug, Clone, Default)]
pub struct Labels {
    patients: BTreeMap<String, PatientLabels>,
}

/// What an interval says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Label {
    /// The patient was freezing.
    Freeze,
    /// Someone looked at this time, so the patient was not freezing wherever no freeze is marked.
    Annotated,
    /// Leave this time out, whatever else is said of it.
    Ignore,
}

/// One patient's intervals, as they were given.
#[derive(Debug, Clone)]
pub(crate) struct PatientLabels {
    pub(crate) subject: String,
    intervals: Vec<(Label, Span)>,
}

/// The truth about one patient, as spans that are in order and apart.
#[derive(Debug, Clone)]
pub(crate) struct Annotation {
    pub(crate) freezes: Vec<Span>,
    /// It includes the freezes.
    pub(crate) annotated: Vec<Span>,
    ignored: Vec<Span>,
}

impl Labels {
    /// Adds an interval, in Unix seconds. Patients who are one person, as with several visits, name
    /// the same `subject`, and so stay on one side of every split.
    pub fn add(
        &mut self,
        patient: &str,
        subject: &str,
        label: Label,
        (start, end): (f64, f64),
    ) -> Result<(), FreezeError> {
        if !(start < end && (end - start).is_finite()) {
            return Err(FreezeError("The interval does not end after it starts.".into()));
        }
        let new = || PatientLabels { subject: subject.to_owned(), intervals: Vec::new() };
        let marked = self.patients.entry(patient.to_owned()).or_insert_with(new);
        if marked.subject != subject {
            let earlier = &marked.subject;
            return Err(FreezeError(format!(
                "{patient} is subject {subject} here, and {earlier} before."
            )));
        }
        marked.intervals.push((label, (start, end)));
        Ok(())
    }

    /// The patients who have an interval, in order.
    pub fn patients(&self) -> impl Iterator<Item = &str> {
        self.patients.keys().map(String::as_str)
    }

    pub(crate) fn of(&self, patient: &str) -> Option<&PatientLabels> {
        self.patients.get(patient)
    }
}

impl FromStr for Label {
    type Err = FreezeError;

    fn from_str(word: &str) -> Result<Self, FreezeError> {
        match word.to_lowercase().replace([' ', '-'], "_").as_str() {
            "freeze" | "freezing" | "fog" | "1" | "true" | "yes" => Ok(Self::Freeze),
            "annotated" | "no_freeze" | "no_fog" | "0" | "false" | "no" => Ok(Self::Annotated),
            "ignore" => Ok(Self::Ignore),
            _ => {
                let word: String = word.chars().take(40).collect();
                Err(FreezeError(format!("The label `{word}` is not freeze, annotated or ignore.")))
            }
        }
    }
}

impl PatientLabels {
    pub(crate) fn says_what_was_annotated(&self) -> bool {
        self.intervals.iter().any(|(label, _)| *label == Label::Annotated)
    }

    /// The truth about a day whose data covers `day`. If nothing says which time was annotated, all
    /// of a day with a freeze was.
    pub(crate) fn annotation(&self, day: Span) -> Annotation {
        let with = |wanted: &[Label]| {
            let is_wanted =
                |(label, span): &&(Label, Span)| wanted.contains(label) && meet(*span, day);
            joined(self.intervals.iter().filter(is_wanted).map(|(_, span)| *span))
        };
        let freezes = with(&[Label::Freeze]);
        let annotated = match self.says_what_was_annotated() || freezes.is_empty() {
            true => with(&[Label::Freeze, Label::Annotated]),
            false => vec![day],
        };
        Annotation { freezes, annotated, ignored: with(&[Label::Ignore]) }
    }

    pub(crate) fn freezes(&self) -> Vec<Span> {
        let freezes = self.intervals.iter().filter(|(label, _)| *label == Label::Freeze);
        joined(freezes.map(|(_, span)| *span))
    }
}

impl Annotation {
    /// `None` where nobody knows.
    pub(crate) fn is_freezing(&self, time: f64) -> Option<bool> {
        let is_known = covers(&self.annotated, time) && !covers(&self.ignored, time);
        is_known.then(|| covers(&self.freezes, time))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn intervals_may_overlap_and_come_in_any_order(
            intervals in prop::collection::vec((0..3_usize, 0..50_i32, 1..15_i32), 1..12),
        ) {
            let mut labels = Labels::default();
            for &(kind, start, length) in &intervals {
                let label = [Label::Freeze, Label::Annotated, Label::Ignore][kind];
                labels.add("P", "P", label, (start.into(), (start + length).into())).unwrap();
            }
            let annotation = labels.of("P").unwrap().annotation((0.0, 70.0));
            let has = |kind| intervals.iter().any(|one| one.0 == kind);
            for time in 0..70 {
                let is = |kind| intervals.iter().any(|one| one.0 == kind && (one.1..one.1 + one.2).contains(&time));
                let is_known = (is(0) || is(1) || has(0) && !has(1)) && !is(2);
                prop_assert_eq!(annotation.is_freezing(time.into()), is_known.then(|| is(0)));
            }
        }
    }
}
