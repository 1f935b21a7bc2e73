//! Compares people by the tables that the gait stage gave for their days.

mod map;
mod regression;
mod signatures;
mod trials;

use std::collections::{BTreeMap, BTreeSet};

use instep_stage::{Analysis, Finding, StageError, Table};

pub use regression::{Measurements, regress};
pub use trials::Trial;

/// Every pair of them gets a distance.
const MOST_PATIENTS: usize = 1000;

/// What is kept of a day's windows and signatures. Many times what is drawn of a person.
const WINDOWS_OF_A_DAY: usize = 200;
const SIGNATURES_OF_A_DAY: usize = 40;

/// The walks of any number of patients.
#[derive(Debug, Default)]
pub struct Cohort {
    patients: BTreeMap<String, Vec<WalkedDay>>,
    /// The devices that gave the windows and the steps' peaks.
    devices: BTreeSet<String>,
}

#[derive(Debug)]
struct WalkedDay {
    date: String,
    bouts: Vec<trials::BoutRow>,
    signatures: Vec<signatures::Signature>,
    windows: Vec<map::Window>,
}

impl Cohort {
    /// Takes in a day, from its `steps`, `bouts` and `gait_features`.
    pub fn add(&mut self, patient: &str, date: &str, tables: &[Table]) -> Result<(), StageError> {
        if self.patients.len() == MOST_PATIENTS && !self.patients.contains_key(patient) {
            return Err(StageError::new(format!("A cohort has {MOST_PATIENTS} patients at most.")));
        }
        let tables = Tables(tables);
        let day = WalkedDay {
            date: date.to_owned(),
            bouts: trials::bouts(tables)?,
            signatures: spread(signatures::of_day(tables)?, SIGNATURES_OF_A_DAY),
            windows: map::windows(tables, WINDOWS_OF_A_DAY)?,
        };
        let devices = tables.0.iter().filter_map(|table| table.texts_in("device")?.first());
        self.devices.extend(devices.cloned());
        self.patients.entry(patient.to_owned()).or_default().push(day);
        Ok(())
    }

    /// The table `trials` with a summary of each patient, and the same figures to [`regress`].
    pub fn trials(&self, trial: Trial) -> (Analysis, Measurements) {
        trials::of(self, trial)
    }

    /// Walking signatures, and the distances between them: the tables `signatures` and `distances`.
    pub fn signatures(&self) -> Analysis {
        let mut analysis =
            signatures::compare(&self.sample(signatures::MOST, |day| &day.signatures));
        if self.devices.len() > 1 {
            let devices = Vec::from_iter(self.devices.iter().map(String::as_str)).join(", ");
            let message = format!(
                "Signatures and windows come from different devices ({devices}), which may differ \
                 more than the people do."
            );
            let finding = Finding::warning("gait_mixed_devices", message);
            analysis.findings.push(finding.with_fix("Set feature_device in the gait stage."));
        }
        analysis
    }

    /// A t-SNE map of the windows' features: the table `map`. It is the same on every run.
    pub fn map(&self) -> Analysis {
        map::of(&self.sample(map::MOST, |day| &day.windows))
    }

    /// About `most` things in all. Each patient who has any gets an equal share, spread over their days.
    fn sample<T>(&self, most: usize, of_day: fn(&WalkedDay) -> &Vec<T>) -> Vec<Person<'_, T>> {
        let share = (most / self.patients.len().max(1)).max(2);
        let people = self.patients.iter().map(|(patient, days)| {
            let dated = days.iter().flat_map(|day| of_day(day).iter().map(|one| (&*day.date, one)));
            Person { patient, things: spread(dated.collect(), share) }
        });
        people.filter(|person| !person.things.is_empty()).collect()
    }
}

/// Some things of one patient, each with its date.
struct Person<'a, T> {
    patient: &'a str,
    things: Vec<(&'a str, &'a T)>,
}

/// One day's tables.
#[derive(Clone, Copy)]
struct Tables<'a>(&'a [Table]);

impl<'a> Tables<'a> {
    /// Columns of one table, which all have the same length.
    fn columns(self, table: &str, names: &[&str]) -> Result<Vec<&'a [f64]>, StageError> {
        let found = self.0.iter().find(|one| one.name() == table);
        let column = |name: &&str| {
            let rows = |table: &Table| table.numbers_in(names[0]).map(<[f64]>::len);
            let values = found.and_then(|table| table.numbers_in(name));
            values.filter(|values| Some(values.len()) == found.and_then(rows)).ok_or_else(|| {
                StageError::new(format!(
                    "The table {table} lacks {name}. Run the gait stage again."
                ))
            })
        };
        names.iter().map(column).collect()
    }
}

/// At most so many of `all`, evenly spread.
fn spread<T>(all: Vec<T>, most: usize) -> Vec<T> {
    let count = all.len();
    let is_kept = |index: usize| count <= most || index * most % count < most;
    all.into_iter().enumerate().filter_map(|(index, one)| is_kept(index).then_some(one)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_as_large_as_allowed_and_evenly_spread() {
        assert_eq!(spread((0..10).collect(), 4), [0, 3, 5, 8]);
        for (count, most) in (0..40).flat_map(|count| (1..40).map(move |most| (count, most))) {
            assert_eq!(spread(vec![(); count], most).len(), count.min(most));
        }
    }
}
