//! What goes wrong is named, and costs no more than it must.

use crate::study::Study;

#[test]
fn a_bad_file_is_named_and_the_rest_of_its_recording_is_written() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.write("study/P01/wrist/EDA.csv", "1709625600.0\n0\n0.3\n0.4\n");
    study.run(&[]).exits(1).complains("error: P01/wrist/EDA.csv").says("Wrote 2 days");
    assert!(study.day("P01", "2024-03-05").stream("empatica", "acc").is_some());
    assert!(study.day("P02", "2024-03-05").stream("empatica", "eda").is_some());
    assert!(study.read("out/index.html").contains("EDA.csv"));
    assert!(study.read("out/P01/2024-03-05.html").contains("EDA.csv"));
}

#[test]
fn a_patient_with_nothing_readable_shifts_nobody_else() {
    let study = Study::with_patients(&["P01", "P03"]);
    study.write("study/P02/session.zip", b"PK\x03\x04 cut short");
    study.run(&[]).exits(1).complains("error: P02/session.zip").says("2 of 3 patients");
    assert_eq!(study.day("P03", "2024-03-05").header().patient, "P03");
    assert!(study.read("out/index.html").contains("session.zip"));
}

#[test]
fn a_patient_whose_results_cannot_be_written_stops_no_other() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.write("out/P01", "a file where a folder is needed");
    study.run(&[]).exits(1).complains("error: P01: The results were not brought up to date");
    assert_eq!(study.day_files(), ["P02/2024-03-05.h5", "P02/raw/2024-03-05.h5"]);
    assert!(study.read("out/index.html").contains("were not brought up to date"));
    assert_eq!(study.read("out/P01"), "a file where a folder is needed");
}

#[test]
fn a_report_that_cannot_be_written_spares_the_day_and_leaves_no_part() {
    let study = Study::with_patients(&["P01"]);
    study.write("out/P01/2024-03-05.html/notes.txt", "");
    study.run(&[]).exits(1).complains("2024-03-05.html was not written").says("Wrote 1 day ");
    assert!(study.files("out").keys().all(|name| !name.ends_with(".partial")));
    assert!(!study.read("out/index.html").contains("href=\"P01/"));
}

#[test]
fn an_empty_folder_and_a_loose_recording_are_warnings() {
    let study = Study::with_patients(&["P01"]);
    std::fs::create_dir(study.path("study/P02")).unwrap();
    study.write("study/ACC.csv", study.read("study/P01/wrist/ACC.csv"));
    let ran = study.run(&[]).exits(0).complains("warning: P02: The folder holds no recording.");
    ran.complains("warning: ACC.csv: This recording is in no patient's folder");
}

#[test]
fn a_damaged_list_of_days_is_called_out_and_then_rebuilt() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.run(&[]).exits(0);
    study.write("out/P01/.summary.json", "{");
    study.run(&["--patient", "P02"]).exits(0).complains("warning: P01: The index lacks");
    assert_eq!(study.run(&["--patient", "P01"]).exits(0).stderr, "");
    assert!(study.read("out/index.html").contains("P01/2024-03-05.html"));
}

#[test]
fn a_patient_who_has_files_and_gets_no_day_is_an_error_on_every_run() {
    const NO_DAY: &str = "error: P02: This patient has files, but no day can be made from them.";
    let study = Study::with_patients(&["P01"]);
    study.write("study/P02/.DS_Store", "");
    study.write("study/P02/wrist/Thumbs.db", "");
    study.run(&[]).exits(0);
    study.write("study/P02/wrist/notes.md", "The wristband was lost.");
    study.instep(&["check", "study"]).exits(1).complains(NO_DAY);
    for flags in [&["--dry-run"][..], &[], &[]] {
        study.run(flags).exits(1).complains(NO_DAY);
    }
    assert!(study.read("out/index.html").contains("no day can be made"));

    study.wrist("P02/wrist", "2024-03-06T09:00:00+01:00", 0);
    study.run(&[]).exits(1).complains("error: P02");
    study.wrist("P02/wrist", "2024-03-06T09:00:00+01:00", 20);
    study.run(&["--day", "2024-03-05"]).exits(0);
}
