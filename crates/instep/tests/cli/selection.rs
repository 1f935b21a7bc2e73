//! `--patient` and `--day`, and what becomes of the results that they pass over.

use crate::study::Study;

fn three_days() -> Study {
    let study = Study::with_patients(&["P01", "P02"]);
    study.wrist("P01/next", "2024-03-06T09:00:00+01:00", 25);
    study
}

#[test]
fn only_what_is_selected_is_written() {
    let study = three_days();
    study.run(&["--patient", "P01/", "--day", "2024-03-06"]).exits(0);
    assert_eq!(study.day_files(), ["P01/2024-03-06.h5", "P01/raw/2024-03-06.h5"]);
}

#[test]
fn limited_runs_add_up_to_a_whole_one() {
    let study = three_days();
    study.instep(&["run", "study", "--out", "whole"]).exits(0);
    study.run(&["--day", "2024-03-06"]).exits(0);
    study.run(&["--patient", "P02"]).exits(0);
    study.run(&["--patient", "P01", "--day", "2024-03-05"]).exits(0).says("Wrote 1 day ");
    assert_eq!(study.read("out/index.html"), study.read("whole/index.html"));
    assert!(study.results("out") == study.results("whole"));
}

#[test]
fn an_unknown_patient_is_refused_with_the_ids_there_are() {
    let study = three_days();
    let ran = study.run(&["--patient", "p02"]).exits(2);
    ran.complains("Did you mean \"P02\"? Its patients are: P01, P02.");
    assert!(!study.path("out").exists());
}

#[test]
fn a_day_that_matches_nothing_is_answered_with_the_days_there_are() {
    let ran = three_days().run(&["--day", "2024-05-03"]).exits(2);
    ran.complains("--day 2024-05-03 matches no data").complains("2024-03-05, 2024-03-06.");
}
