//! What a rerun removes, what it keeps, and what it never touches.

use std::fs;

use crate::reruns::{offset, three_days};
use crate::study::Study;

pub(crate) const KEPT: &str = "The results for 2024-03-06 stay as an earlier run wrote them";

pub(crate) fn files_of(study: &Study, date: &str) -> Vec<(String, Vec<u8>)> {
    study.files("out/P01").into_iter().filter(|(name, _)| name.contains(date)).collect()
}

#[test]
fn the_day_that_a_recording_leaves_is_removed_or_rewritten() {
    let study = three_days();
    study.write("study/overrides.toml", offset("P01", "next", -18.0 * 3600.0));
    study.run(&[]).exits(0).says("2024-03-06: removed").says("next: absent -> on this day");
    study.assert_as_if_fresh(&[]);
    study.write("study/overrides.toml", offset("P01", "next", 30.0 * 3600.0));
    study.run(&[]).exits(0).says("2024-03-07: new").says("next: on this day -> absent");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_day_whose_input_has_gone_stays_until_it_is_pruned() {
    let study = three_days();
    let before = files_of(&study, "2024-03-06");
    fs::remove_dir_all(study.path("study/P01/next")).unwrap();
    study.run(&["--dry-run"]).exits(0).says("2024-03-06: would be kept");
    for flags in [&[][..], &[], &["--force"], &["--pipeline", "twente"]] {
        study.run(flags).exits(0).complains(KEPT).complains("next/ACC.csv");
        assert!(files_of(&study, "2024-03-06") == before);
    }
    assert!(study.read("out/index.html").contains("P01/2024-03-06.html"));
    let ran = study.run(&["--prune", "--pipeline", "default"]).exits(0);
    assert_eq!(ran.says("2024-03-06: removed").stderr, "");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_day_that_lacks_one_of_its_recordings_stays_whole() {
    let study = three_days();
    study.wrist("P01/later", "2024-03-06T15:00:00+01:00", 30);
    study.run(&[]).exits(0);
    let before = files_of(&study, "2024-03-06");
    fs::rename(study.path("study/P01/later"), study.path("away")).unwrap();
    study.run(&[]).exits(0).complains(KEPT);
    assert!(files_of(&study, "2024-03-06") == before);

    fs::rename(study.path("away"), study.path("study/P01/later")).unwrap();
    assert_eq!(study.run(&[]).exits(0).says("Wrote 0 days").stderr, "");
    fs::remove_dir_all(study.path("study/P01/later")).unwrap();
    study.run(&[]).exits(0).complains(KEPT);
    study.run(&["--prune"]).exits(0).says("later: on this day -> absent");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_file_that_turns_unreadable_costs_no_result() {
    let study = three_days();
    let before = files_of(&study, "2024-03-06");
    study.write("study/P01/next/EDA.csv", "1709712000.0\n0\n0.3\n");
    study.run(&[]).exits(1).complains("error: P01/next/EDA.csv").complains(KEPT);
    assert!(files_of(&study, "2024-03-06") == before);
    for recording in ["next", "wrist"] {
        fs::remove_dir_all(study.path("study/P01").join(recording)).unwrap();
    }
    study.run(&[]).exits(0).complains(KEPT);
    assert!(files_of(&study, "2024-03-06") == before);
}

#[test]
fn a_recording_that_is_renamed_is_not_missing() {
    let study = three_days();
    fs::rename(study.path("study/P01/next"), study.path("study/P01/wednesday")).unwrap();
    assert_eq!(study.run(&[]).exits(0).says("Wrote 1 day ").stderr, "");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn patients_and_days_that_are_gone_or_not_selected_stay_until_they_are_pruned() {
    let study = three_days();
    let before = study.results("out");
    fs::remove_dir_all(study.path("study/P02")).unwrap();
    study.run(&["--day", "2024-03-05"]).exits(0);
    study.run(&["--day", "2024-05-03", "--prune"]).exits(2);
    assert!(study.results("out") == before);
    let ran = study.run(&["--day", "2024-03-05", "--prune"]).exits(0);
    ran.says("2024-03-06: removed").says("P02 2024-03-05: pruned");
    study.assert_as_if_fresh(&["--day", "2024-03-05"]);
    assert!(!study.path("out/P02").exists());
}

#[test]
fn a_persons_files_are_never_touched_whatever_their_names() {
    let study = Study::with_patients(&["P01", "P02"]);
    let own = [
        "index.html",
        "P01/2024-03-05.h5",
        "P01/raw/2024-03-05.h5",
        "P02/2024-03-05.json",
        "P02/2024-03-09.h5",
        "P02/2024-03-09.html",
        "P02/.notes.txt.a1b2c3.partial",
        "P03/2024-03-05.h5",
    ];
    own.iter().for_each(|name| study.write(&format!("out/{name}"), "mine"));
    for flags in [&[][..], &["--force"], &["--prune", "--patient", "P01"]] {
        let ran = study.run(flags).exits(1).complains("Instep did not write the index.html");
        ran.complains("P01: 2024-03-05.h5 was not written: a file that Instep did not write");
        own.iter().for_each(|name| assert_eq!(study.read(&format!("out/{name}")), "mine"));
    }
    own.iter().for_each(|name| fs::remove_file(study.path("out").join(name)).unwrap());
    study.run(&[]).exits(0);
    study.assert_as_if_fresh(&[]);
}

#[test]
fn pruning_spares_an_altered_result_and_a_copy_of_a_patients_folder() {
    let study = three_days();
    let copy = study.files("out/P02");
    copy.iter().for_each(|(name, content)| study.write(&format!("out/P02 old/{name}"), content));
    study.write("out/P01/2024-03-06.json", "with my notes");
    fs::remove_dir_all(study.path("study/P01/next")).unwrap();
    study.run(&["--prune"]).exits(0).complains("2024-03-06.json is no longer a result");
    let left = files_of(&study, "2024-03-06");
    assert_eq!(left, [("2024-03-06.json".to_owned(), b"with my notes".to_vec())]);
    assert!(study.files("out/P02 old") == copy);
}
