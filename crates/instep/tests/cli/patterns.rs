//! Studies that are arranged by sensor, or have the patient in their file names.

use std::fs;

use crate::study::Study;

const MORNING: &str = "2024-03-05T09:00:00+01:00";

fn with_patterns(patterns: &str) -> Study {
    let study = Study::without_zone();
    let toml = format!("timezone = \"Europe/Amsterdam\"\npatient_patterns = [{patterns}]\n");
    study.write("study/study.toml", toml);
    study
}

/// A wrist recording whose files lie loose in `wrist`, with the patient in their names.
fn loose_wrist(study: &Study, patient: &str, seconds: i64) {
    study.wrist("wrist", MORNING, seconds);
    for name in ["ACC.csv", "EDA.csv"] {
        let [from, to] =
            [name, &format!("{patient}_{name}")].map(|n| study.path("study/wrist").join(n));
        fs::rename(from, to).unwrap();
    }
}

fn two_patients() -> Study {
    let study = with_patterns(r#""wrist/{patient}_*", "*/{patient}""#);
    for (patient, seconds) in [("P01", 20), ("P02", 30)] {
        study.phone(&format!("phone/{patient}"), "Europe/Amsterdam", &[(MORNING, seconds)]);
        loose_wrist(&study, patient, seconds);
    }
    study
}

#[test]
fn each_patient_gets_what_a_folder_of_their_own_would_give() {
    let (study, plain) = (two_patients(), Study::new());
    study.run(&[]).exits(0);
    for (patient, seconds) in [("P01", 20), ("P02", 30)] {
        plain.phone(&format!("{patient}/phone"), "Europe/Amsterdam", &[(MORNING, seconds)]);
        plain.wrist(&format!("{patient}/wrist"), MORNING, seconds);
    }
    plain.run(&[]).exits(0);
    assert_eq!(study.day_files(), plain.day_files());
    for patient in ["P01", "P02"] {
        let [ours, theirs] = [&study, &plain].map(|study| {
            let day = study.day(patient, "2024-03-05");
            let streams = [("android", "acc"), ("empatica", "acc"), ("empatica", "eda")];
            streams.map(|(device, name)| {
                format!("{:?}", day.values(device, name, 0..day.axis().rows).unwrap())
            })
        });
        assert!(ours == theirs, "{patient}");
    }
    let check = study.instep(&["check", "study"]).exits(0);
    check.says("Found 2 patients with 4 recordings").says("P02  1 empatica_e4, 1 sensor_logger");
}

#[test]
fn selection_overrides_and_reruns_follow_the_patterns() {
    let study = two_patients();
    study.run(&["--patient", "phone"]).exits(2).complains("Its patients are: P01, P02.");
    study.run(&["--patient", "P02"]).exits(0);
    assert_eq!(study.day_files(), ["P02/2024-03-05.h5", "P02/raw/2024-03-05.h5"]);
    study.run(&[]).exits(0).says("Wrote 1 day");
    study.run(&[]).exits(0).says("Wrote 0 days");

    loose_wrist(&study, "P01", 25);
    let written = study.written_by(|| study.run(&[]).exits(0));
    assert_eq!(written, ["P01/2024-03-05.h5", "P01/raw/2024-03-05.h5"]);

    let exclude = |recording| {
        format!(
            "[[override]]\nkind = \"exclude\"\npatient = \"P02\"\nrecording = \"{recording}\"\nreason = \"test\"\n"
        )
    };
    study.write("study/overrides.toml", exclude("phone/P01"));
    study.instep(&["check", "study"]).exits(1).complains("phone/P01");
    study.write("study/overrides.toml", exclude("phone/P02"));
    let written = study.written_by(|| study.run(&[]).exits(0));
    assert!(
        written.contains(&"P02/2024-03-05.h5".into())
            && written.iter().all(|n| n.starts_with("P02"))
    );
    study.assert_as_if_fresh(&[]);
}

#[test]
fn what_gets_no_patient_is_named_and_the_others_still_run() {
    let study = with_patterns(r#""**/*{patient:P#}*", "other/{patient}_*""#);
    for folder in ["wrist/P01", "wrist/spare"] {
        study.wrist(folder, MORNING, 20);
    }
    study.write("study/table.csv", "when,wobble\n1,2\n3,4\n5,6\n");
    study.write("study/protocol.pdf", "%PDF");
    let ran = (study.run(&[]).exits(0))
        .complains("warning: wrist/spare: No pattern in patient_patterns gives this a patient")
        .complains("warning: table.csv: No pattern");
    assert!(!ran.stderr.contains("protocol") && !ran.stderr.contains("study.toml:"));
    assert!(study.read("out/index.html").contains("spare"));

    for folder in ["wrist/P02/P03", "wrist/P04", "more/p04", "other/aux_1"] {
        study.wrist(folder, MORNING, 20);
    }
    study.write("study/wrist/P01/more.csv", "when,wobble\n1,2\n3,4\n5,6\n");
    (study.run(&[]).exits(1))
        .complains("wrist/P02/P03: By the pattern its patient could be \"P02\" or \"P03\"")
        .complains("more/p04: Its patient's ID would be \"p04\", which differs from \"P04\"")
        .complains("other/aux_1: Its patient's ID would be \"aux\", which is the name of a device")
        .complains("P01: wrist/P01/more.csv: ");
    assert_eq!(study.day_files(), ["P01/2024-03-05.h5", "P01/raw/2024-03-05.h5"]);
}

#[test]
fn a_pattern_that_is_wrong_or_fits_nothing_stops_the_run() {
    for (pattern, says) in [
        ("\"phone/{patient}\"", "such as \"wrist/P01/"),
        ("\"../{patient}\"", "cannot lead out of"),
    ] {
        let study = with_patterns(pattern);
        study.wrist("wrist/P01", MORNING, 2);
        study.run(&[]).exits(2).complains(says);
        assert!(!study.path("out").exists());
    }
}

#[test]
fn results_may_lie_in_the_study_but_not_among_its_input() {
    let study = two_patients();
    for out in ["study", "study/wrist", "study/phone", "study/phone/P01/results"] {
        study.instep(&["run", "study", "--out", out]).exits(2).complains("which is input");
    }
    study.instep(&["run", "study", "--out", "study/results"]).exits(0).says("Wrote 2 days");
    let again = study.instep(&["run", "study", "--out", "study/results"]).exits(0);
    again.says("Wrote 0 days");
}

#[test]
fn init_writes_a_pattern_that_is_plain_from_the_names() {
    let study = two_patients();
    fs::remove_file(study.path("study/study.toml")).unwrap();
    (study.instep(&["init", "study"]).exits(0))
        .says("Found 2 patients with 4 recordings")
        .says("by the pattern **/*{patient:P#}*");
    study.run(&[]).exits(0).says("Wrote 2 days");
}
