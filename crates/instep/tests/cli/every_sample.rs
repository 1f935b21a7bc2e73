//! Whatever the clocks and the overrides do, each sample ends in exactly one raw file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use chrono::DateTime;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::Value;

use crate::study::{Study, unix};

const ZONE: &str = "Europe/Amsterdam";
const PATIENTS: usize = 24;

/// Midnights, both changes of the clocks, a clock that is a year behind, and one that was reset.
const MOMENTS: [&str; 7] = [
    "2024-03-30T00:00:00+01:00",
    "2024-03-31T00:00:00+01:00",
    "2024-03-31T03:00:00+02:00",
    "2024-10-27T02:00:00+01:00",
    "2024-10-29T00:00:00+01:00",
    "2023-03-31T00:00:00+02:00",
    "1970-01-02T00:00:00+01:00",
];

/// One recording of the phone.
#[derive(Debug, Clone)]
struct Recording {
    /// The start and the length of each burst in seconds, in any order of time.
    bursts: Vec<(i64, i64)>,
    correction: Correction,
}

#[derive(Debug, Clone)]
enum Correction {
    None,
    Offset(i64),
    ExcludeAll,
    ExcludeFirstBurst,
}

fn recording() -> impl Strategy<Value = Recording> {
    let start = (prop::sample::select(&MOMENTS[..]), -40..20i64).prop_map(|(at, by)| unix(at) + by);
    let length = prop_oneof![12 => 1..50i64, 1 => Just(610)];
    let correction = prop_oneof![
        3 => Just(Correction::None),
        2 => prop_oneof![-30..-1i64, Just(3600), Just(366 * 86_400)].prop_map(Correction::Offset),
        1 => Just(Correction::ExcludeAll),
        1 => Just(Correction::ExcludeFirstBurst),
    ];
    (prop::collection::vec((start, length), 1..4), correction)
        .prop_map(|(bursts, correction)| Recording { bursts, correction })
}

fn stamp(seconds: i64) -> String {
    DateTime::from_timestamp(seconds, 0).unwrap().to_rfc3339()
}

impl Recording {
    fn override_for(&self, patient: &str, name: &str) -> String {
        let (start, length) = self.bursts[0];
        let own = match self.correction {
            Correction::None => return String::new(),
            Correction::Offset(offset_s) => format!("kind = \"offset\"\noffset_s = {offset_s}"),
            Correction::ExcludeAll => "kind = \"exclude\"".to_owned(),
            Correction::ExcludeFirstBurst => {
                let (from, to) = (stamp(start), stamp(start + length));
                format!("kind = \"exclude\"\nfrom = \"{from}\"\nto = \"{to}\"")
            }
        };
        format!(
            "[[override]]\n{own}\npatient = \"{patient}\"\nrecording = \"{name}\"\nreason = \"test\"\n"
        )
    }
}

#[test]
fn every_sample_read_is_in_exactly_one_raw_day_or_listed_set_aside() {
    let patients = prop::collection::vec(prop::collection::vec(recording(), 1..3), PATIENTS);
    let patients = patients.new_tree(&mut TestRunner::deterministic()).unwrap().current();
    let (study, mut overrides, mut written) = (Study::new(), String::new(), BTreeMap::new());
    for (number, recordings) in patients.iter().enumerate() {
        for (index, recording) in recordings.iter().enumerate() {
            let (patient, name) = (format!("P{number:02}"), format!("phone{index}"));
            let starts: Vec<_> = recording.bursts.iter().map(|burst| stamp(burst.0)).collect();
            let bursts: Vec<_> =
                starts.iter().zip(&recording.bursts).map(|(at, b)| (&at[..], b.1)).collect();
            let folder = format!("{patient}/{name}");
            written.insert(folder.clone(), study.phone(&folder, ZONE, &bursts));
            write!(overrides, "{}", recording.override_for(&patient, &name)).unwrap();
        }
    }
    // The overrides come second, so that samples also move between the files of an earlier run.
    study.run(&[]).exits(0);
    check(&study, &written);
    study.write("study/overrides.toml", overrides);
    study.run(&[]).exits(0);
    check(&study, &written);
}

/// `written` has the time and x value of each sample, by the folder of its recording.
fn check(study: &Study, written: &BTreeMap<String, Vec<(i64, f32)>>) {
    let (mut found, mut kinds, mut most_parts) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new(), 0);
    for name in study.day_files().iter().filter(|name| name.contains("/raw/")) {
        let file = study.raw(name);
        let (patient, date) = (&file.header().patient, &file.header().date);
        let summary: Value =
            serde_json::from_str(&study.read(&format!("out/{patient}/.summary.json"))).unwrap();
        let list = if name.contains("set-aside") { "set_aside" } else { "days" };
        assert!(
            summary[list].as_array().unwrap().iter().any(|day| day["date"] == **date),
            "{name}"
        );
        kinds.insert(list);
        for recording in file.recordings() {
            let placed = found.entry(format!("{patient}/{}", recording.info.id)).or_default();
            for stream in &recording.streams {
                let samples = file.samples(stream, 0..stream.samples).unwrap();
                let places = stream.rows.iter().cloned().flatten().map(|row| (stream.part, row));
                placed.extend(places.zip(samples.rows().map(|(time, row)| (time.nanos(), row[0]))));
                most_parts = most_parts.max(stream.part + 1);
            }
        }
    }
    assert!(kinds.len() == 2 && most_parts > 2, "the cases lack a set-aside or a step of a clock");
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(written.keys()));
    for (folder, mut placed) in found {
        placed.sort_by_key(|(place, _)| *place);
        assert!(placed.iter().map(|(_, sample)| sample).eq(&written[&folder]), "{folder}");
    }
}
