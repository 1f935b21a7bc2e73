//! Labelled examples, from day files or from C3D trials.

mod days;
mod labels;
mod markers;
mod trials;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, ensure};
use instep_console::usage::Usage;
use instep_infer::Feed;
use instep_model::Finding;
use instep_posture::Posture;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::settings::Settings;
use days::Days;
use labels::Labels;
pub(crate) use markers::{MarkerFeed, Markers};
use trials::Trials;

pub(crate) const MOST_CLASSES: usize = 64;

/// 4 GB.
const MOST_VALUES: usize = 1 << 30;

/// A folder of results or of trials, with its labels.
pub(crate) struct LabelledFolder {
    labels: Labels,
    files: Files,
}

enum Files {
    Days(Days),
    Trials(Trials),
}

/// All the examples of one choice of sensors and windows.
#[derive(Debug)]
pub(crate) struct Dataset {
    pub(crate) takes: WindowFeed,
    pub(crate) classes: Vec<String>,
    pub(crate) people: Vec<String>,
    /// By person, and then in the order of their files and times.
    pub(crate) examples: Vec<Example>,
}

/// What a model's windows are cut from, and how.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WindowFeed {
    Days(Feed),
    Trials(MarkerFeed),
}

/// One window, or one trial.
#[derive(Debug, Clone, Default)]
pub(crate) struct Example {
    pub(crate) person: usize,
    pub(crate) class: usize,
    /// The patient and the date, or the trial's file.
    pub(crate) origin: String,
    /// In Unix seconds, or in seconds from the start of a trial.
    pub(crate) start: f64,
    pub(crate) posture: Option<Posture>,
    /// One channel after another.
    pub(crate) values: Vec<f32>,
}

/// One person's examples as they are read, thinned evenly so that a long study fits in memory.
#[derive(Default)]
struct Thinned {
    kept: Vec<(String, Example)>,
    seen: usize,
    halvings: u32,
}

/// The examples of each person, each with its label.
struct Collection {
    people: BTreeMap<String, Thinned>,
    most_each: usize,
}

impl LabelledFolder {
    pub(crate) fn open(folder: &Path, labels: &Path) -> Result<Self, Usage> {
        let mut files = match Trials::find(folder) {
            Some(trials) => Files::Trials(trials),
            None => Files::Days(Days::find(folder)?),
        };
        let shown = labels.display();
        let labels = match &files {
            Files::Days(days) => Labels::read(labels, Some(days.entries()))?,
            Files::Trials(_) => Labels::read(labels, None)?,
        };
        let any = match &mut files {
            Files::Days(days) => days.keep(&labels),
            Files::Trials(trials) => trials.keep(&labels),
        };
        any.then_some(Self { labels, files }).ok_or_else(|| {
            let folder = folder.display();
            Usage::new(format!(
                "No patient in {shown} is in {folder}. Write their IDs as the folders have them."
            ))
        })
    }

    /// The sensors that every labelled patient has.
    pub(crate) fn sensors(&self, settings: &Settings) -> Vec<String> {
        let mut of_patient: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
        let mut add = |patient, sensors: Vec<String>| {
            if !sensors.is_empty() {
                of_patient.entry(patient).or_default().extend(sensors);
            }
        };
        match &self.files {
            Files::Days(days) => days.devices(&settings.stream).for_each(|(id, own)| add(id, own)),
            Files::Trials(trials) => trials.markers().for_each(|(id, own)| add(id, own)),
        }
        of_patient.into_values().reduce(|a, b| &a & &b).unwrap_or_default().into_iter().collect()
    }

    /// Reads the examples that `settings` asks for, and adds to `findings` what was left out.
    pub(crate) fn read(&self, settings: &Settings, findings: &mut Vec<Finding>) -> Result<Dataset> {
        let mut collection =
            Collection { people: BTreeMap::new(), most_each: settings.max_windows };
        let takes = match &self.files {
            Files::Days(days) => {
                WindowFeed::Days(days.read(settings, &self.labels, &mut collection, findings)?)
            }
            Files::Trials(trials) => WindowFeed::Trials(trials.read(
                settings,
                &self.labels,
                &mut collection,
                findings,
            )?),
        };
        for subject in self.labels.subjects().filter(|name| !collection.people.contains_key(*name))
        {
            let finding = Finding::warning("labels_without_data", "No label falls on usable data.");
            findings.push(
                finding.in_source(subject).with_fix("Check the ID, the sensors and the times."),
            );
        }
        let data = collection.finish(takes)?;
        for (class, name) in data.classes.iter().enumerate() {
            let own = data.examples.iter().filter(|example| example.class == class);
            if let [only] = Vec::from_iter(own.map(|one| one.person).collect::<BTreeSet<_>>())[..] {
                let finding =
                    Finding::warning("lone_label", format!("Nobody else has the label `{name}`."));
                findings
                    .push(finding.in_source(&data.people[only]).with_fix("Check its spelling."));
            }
        }
        Ok(data)
    }
}

impl Collection {
    fn add(&mut self, subject: &str, label: &str, example: Example) {
        let own = self.people.entry(subject.to_owned()).or_default();
        if own.seen.trailing_zeros() >= own.halvings {
            own.kept.push((label.to_owned(), example));
        }
        own.seen += 1;
        if own.kept.len() >= 2 * self.most_each {
            own.kept = std::mem::take(&mut own.kept).into_iter().step_by(2).collect();
            own.halvings += 1;
        }
    }

    fn check_size(&self) -> Result<()> {
        let all = self.people.values().flat_map(|own| &own.kept);
        ensure!(
            all.map(|(_, example)| example.values.len()).sum::<usize>() <= MOST_VALUES,
            "The windows take over 4 GB. Lower `max_windows`, or name fewer `sensors`."
        );
        Ok(())
    }

    fn finish(self, takes: WindowFeed) -> Result<Dataset> {
        let labels = self.people.values().flat_map(|own| &own.kept).map(|(label, _)| label);
        let classes: Vec<String> = labels.collect::<BTreeSet<_>>().into_iter().cloned().collect();
        ensure!(
            (2..=MOST_CLASSES).contains(&classes.len()),
            "The examples have {} different labels, and it takes from 2 to {MOST_CLASSES}.",
            classes.len()
        );
        let (mut people, mut examples) = (Vec::new(), Vec::new());
        for (person, (name, Thinned { kept, .. })) in self.people.into_iter().enumerate() {
            let (held, wanted) = (kept.len(), kept.len().min(self.most_each));
            for (index, (label, example)) in kept.into_iter().enumerate() {
                if index * wanted % held < wanted {
                    let class = classes.partition_point(|class| *class < label);
                    examples.push(Example { person, class, ..example });
                }
            }
            people.push(name);
        }
        Ok(Dataset { takes, classes, people, examples })
    }
}

impl Dataset {
    /// Each person's class, if everyone has just one.
    pub(crate) fn classes_of_people(&self) -> Option<Vec<usize>> {
        let class = |own: &[Example]| {
            own.iter().all(|one| one.class == own[0].class).then_some(own[0].class)
        };
        self.examples.chunk_by(|a, b| a.person == b.person).map(class).collect()
    }

    /// What a split keeps in proportion: each person's class, or the same for all if they have several.
    pub(crate) fn groups(&self) -> Vec<usize> {
        self.classes_of_people().unwrap_or_else(|| vec![0; self.people.len()])
    }

    /// The examples of these `people`, in `posture` if one is given.
    pub(crate) fn of(&self, people: &[usize], posture: Option<Posture>) -> Vec<&Example> {
        let own = self.examples.iter().filter(|example| people.contains(&example.person));
        own.filter(|example| example.is_in(posture)).collect()
    }

    /// Deals the labels out anew: among people if each has one, and else among all examples.
    pub(crate) fn shuffle_labels(&mut self, seed: u64) {
        let by_person = self.classes_of_people();
        let is_by_person = by_person.is_some();
        let mut classes =
            by_person.unwrap_or_else(|| self.examples.iter().map(|one| one.class).collect());
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(1);
        classes.shuffle(&mut random);
        for (index, example) in self.examples.iter_mut().enumerate() {
            example.class = classes[if is_by_person { example.person } else { index }];
        }
    }

    /// What one example is called.
    pub(crate) fn noun(&self) -> &'static str {
        if matches!(self.takes, WindowFeed::Days(_)) { "window" } else { "trial" }
    }
}

impl Example {
    pub(crate) fn windows<'a>(examples: &[&'a Self]) -> Vec<&'a [f32]> {
        examples.iter().map(|example| &example.values[..]).collect()
    }

    pub(crate) fn is_in(&self, posture: Option<Posture>) -> bool {
        posture.is_none_or(|wanted| self.posture.is_some_and(|own| own.counts_as(wanted)))
    }
}

#[cfg(test)]
mod tests {
    use instep_infer::Feed;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn thinning_keeps_as_many_as_it_may_from_all_over(count in 1..3000_usize, most_each in 1..80_usize) {
            let mut collection = Collection { people: BTreeMap::new(), most_each };
            (0..count).for_each(|at| collection.add("A", "a", Example { start: at as f64, ..Example::default() }));
            collection.add("B", "b", Example::default());
            let feed = Feed { rate_hz: 1, window_samples: 1, hop_samples: 1, inputs: vec![] };
            let data = collection.finish(WindowFeed::Days(feed)).unwrap();
            let mut starts: Vec<_> = data.of(&[0], None).iter().map(|one| one.start).collect();
            prop_assert_eq!(starts.len(), count.min(most_each));
            starts.push(count as f64);
            let even = count as f64 / count.min(most_each) as f64;
            prop_assert!(starts.windows(2).all(|pair| pair[1] - pair[0] <= 2.1 * even));
        }
    }
}
