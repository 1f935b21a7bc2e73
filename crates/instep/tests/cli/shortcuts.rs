//! A rerun skips the work that an override does not touch, and what it keeps for that can be lost.

use std::fs;

use instep_simulate::Device::{Android, Movisens};
use instep_simulate::{Day, Fault, Scenario, write_study};

use crate::reruns::{offset, three_days};
use crate::study::{Ran, Study};

const SHORTCUTS: &str = "out/.instep/patients/P01/shortcuts";

/// Three days with a phone and an ankle sensor that have been run, and the ankle's second recording.
fn walking_days() -> (Study, String) {
    let study = Study::without_zone();
    let day = Day::lasting_minutes(15.0).only(&[Android, Movisens]);
    let day = day.with(Movisens, Fault::Rate { ppm: 200.0 });
    let truth = write_study(&study.path("study"), &[Scenario::new("P01", 1).days(3, day)]).unwrap();
    let mut ankle = truth.patients[0].recordings.iter().filter(|one| one.device == Movisens);
    study.run(&["-v"]).exits(0).complains("traces built: 6; measurements recalled: 0 of");
    (study, ankle.nth(1).unwrap().path.clone())
}

/// How many measurements a run with `-v` recalled, and how many it needed.
fn recalled(ran: &Ran) -> (usize, usize) {
    let line = ran.stderr.split("measurements recalled: ").nth(1).unwrap().lines().next().unwrap();
    let (recalled, all) = line.split_once(" of ").unwrap();
    (recalled.parse().unwrap(), all.parse().unwrap())
}

fn entry(kind: &str, recording: &str, keys: &str) -> String {
    format!(
        "[[override]]\nkind = {kind:?}\npatient = \"P01\"\nrecording = {recording:?}\n{keys}\n\
         reason = \"Set by hand\"\n"
    )
}

#[test]
fn an_override_unpacks_no_recording_and_recalls_what_was_measured_on_other_days() {
    let (study, ankle) = walking_days();
    let files = study.files(SHORTCUTS).len();
    let at = "\"2024-03-13T08:41:00+01:00\"";
    for (overrides, traces_built) in [
        (offset("P01", &ankle, 1.5), 0),
        (entry("loss", &ankle, &format!("at = {at}\nsize_s = 2.0")), 0),
        (entry("exclude", &ankle, &format!("from = {at}")), 1),
        (String::new(), 1),
    ] {
        study.write("study/overrides.toml", &overrides);
        let ran = study.run(&["-v"]).exits(0).complains(&format!("traces built: {traces_built};"));
        let ran = ran.says("took 6 from the raw day files").says("2024-03-13: rewritten");
        let (recalled, all) = recalled(&ran);
        assert!(recalled > all / 2, "{recalled} of {all} after {overrides}");
        assert!(!ran.stderr.contains("unpacked all"));
        assert_eq!(study.files(SHORTCUTS).len(), files);
        study.assert_as_if_fresh(&[]);
    }
}

#[test]
fn shortcuts_that_are_damaged_swapped_or_lost_only_cost_time() {
    let (study, ankle) = walking_days();
    let spoilers: [fn(&mut Vec<Vec<u8>>); 4] = [
        |files| files.iter_mut().for_each(|bytes| *bytes.last_mut().unwrap() ^= 1),
        |files| files.iter_mut().for_each(|bytes| bytes.truncate(bytes.len() / 2)),
        |files| files.rotate_left(1),
        Vec::clear,
    ];
    for (round, spoil) in spoilers.into_iter().enumerate() {
        let (names, mut contents): (Vec<_>, _) = study.files(SHORTCUTS).into_iter().unzip();
        spoil(&mut contents);
        fs::remove_dir_all(study.path(SHORTCUTS)).unwrap();
        for (name, content) in names.iter().zip(contents) {
            study.write(&format!("{SHORTCUTS}/{name}"), content);
        }
        study.write("study/overrides.toml", offset("P01", &ankle, round as f64));
        let ran = study.run(&["-v"]).exits(0).says("took 6 from the raw day files");
        let ran = ran.complains("traces built: 6; measurements recalled: 0 of");
        assert_eq!(ran.stderr.matches("unpacked all").count(), 6);
        study.assert_as_if_fresh(&[]);
    }
    study.write("study/overrides.toml", "");
    assert!(!study.run(&["-v"]).complains("traces built: 0;").stderr.contains("unpacked all"));
    study.assert_as_if_fresh(&[]);
    study.run(&["-v", "--force"]).complains("traces built: 6; measurements recalled: 0 of");
}

#[test]
fn shortcuts_that_cannot_be_stored_stop_no_run() {
    let study = three_days();
    fs::remove_dir_all(study.path(SHORTCUTS)).unwrap();
    study.write(SHORTCUTS, "a file where a folder is needed");
    study.write("study/overrides.toml", offset("P01", "next", 1.5));
    study.run(&["-v"]).exits(0).complains("a shortcut for reruns was not stored");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn samples_move_between_raw_days_that_are_replaced_while_they_are_read() {
    let study = three_days();
    study.phone("P01/night", "Europe/Amsterdam", &[("2024-03-05T23:30:00+01:00", 3600)]);
    study.run(&[]).exits(0);
    for (offset_s, threads) in [(700.3, "1"), (-1000.7, "2"), (86_400.0, "1"), (0.0, "2")] {
        study.write("study/overrides.toml", offset("P01", "night", offset_s));
        let ran = study.run(&["-v", "--threads", threads]).exits(0);
        assert!(!ran.says("took 3 from the raw day files").stderr.contains("unpacked all"));
        study.assert_as_if_fresh(&[]);
    }
    assert!(!study.files("out").keys().any(|name| name.contains("/scratch/")));
}

#[test]
fn a_pruned_recording_or_patient_leaves_no_trace_of_the_movement() {
    let study = three_days();
    let before = study.files(SHORTCUTS).len();
    fs::remove_dir_all(study.path("study/P01/next")).unwrap();
    study.run(&["--prune"]).exits(0);
    // Its outline and its trace.
    assert_eq!(study.files(SHORTCUTS).len(), before - 2);
    study.run(&["--prune", "--patient", "P02"]).exits(0);
    assert!(!study.path(SHORTCUTS).exists());
}
