//! What is taken for a patient, what is written, and that input never is.

use crate::study::Study;

#[test]
fn a_run_writes_the_documented_files_and_leaves_the_study_alone() {
    let study = Study::with_patients(&["P01"]);
    let before = study.files("study");
    study.run(&[]).exits(0);
    let expected = [
        "P01/.manifest.json",
        "P01/.summary.json",
        "P01/2024-03-05.h5",
        "P01/2024-03-05.html",
        "P01/2024-03-05.json",
        "P01/raw/2024-03-05.h5",
        "index.csv",
        "index.html",
        "index.parquet",
    ];
    assert_eq!(study.results("out").into_keys().collect::<Vec<_>>(), expected);
    assert!(study.files("study") == before);
}

#[test]
fn results_among_the_input_are_refused() {
    let study = Study::with_patients(&["P01", "P02", "study"]);
    let before = study.files("");
    for out in ["study", ".", "study/P02", "study/P02/new/deeper", "nowhere/../study/P02/new"] {
        let ran = study.instep(&["run", "study", "--out", out, "--patient", "P01"]);
        ran.exits(2).complains("which is input");
    }
    assert!(study.files("") == before);
}

#[cfg(unix)]
#[test]
fn a_link_does_not_hide_that_results_are_among_the_input() {
    let study = Study::with_patients(&["P01"]);
    std::os::unix::fs::symlink(study.path("study/P01"), study.path("out")).unwrap();
    study.run(&[]).exits(2).complains("which is input");
}

#[test]
fn results_in_the_study_are_never_taken_for_a_patient() {
    let study = Study::with_patients(&["P01"]);
    study.write("study/.git/HEAD", "");
    study.wrist("#recycle/P02/wrist", "2024-03-05T09:00:00+01:00", 5);
    study.write("study/__MACOSX/P01/._wrist", "");
    for out in ["study/results", "study/results", "study/tries/1", "study/tries/2", "out"] {
        let ran = study.instep(&["run", "study", "--out", out]).exits(0).says(" 1 patient ");
        assert_eq!(ran.stderr, "");
    }
}

#[test]
fn a_study_or_results_that_cannot_be_used_are_bad_usage() {
    let study = Study::new();
    study.instep(&["run", "absent", "--out", "out"]).exits(2).complains("absent cannot be opened");
    study.run(&[]).exits(2).complains("has no patient folders");
    study.wrist("P01/wrist", "2024-03-05T09:00:00+01:00", 5);
    study.write("out", "");
    study.run(&[]).exits(2).complains("Results cannot be written to out");
}

#[test]
fn an_odd_patient_id_stays_text() {
    let study = Study::with_patients(&["Zoë & #1"]);
    study.run(&[]).exits(0);
    assert_eq!(study.day("Zoë & #1", "2024-03-05").header().patient, "Zoë & #1");
    assert!(study.read("out/index.html").contains("Zoë &amp; #1"));
}
