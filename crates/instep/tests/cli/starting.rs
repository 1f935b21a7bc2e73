//! `instep init` and `instep check`.

use crate::study::Study;

const MORNING: &[(&str, i64)] = &[("2024-03-05T09:00:00+01:00", 2)];
const UNKNOWN_TABLE: &str = "when,wobble\n1,2\n3,4\n5,6\n";

#[test]
fn init_writes_the_zone_of_the_recordings_and_keys_that_can_be_switched_on() {
    let study = Study::without_zone();
    study.phone("P01/phone", "Asia/Tokyo", MORNING);
    study.wrist("P01/monday", MORNING[0].0, 2);
    study.wrist("P01/tuesday", "2024-03-06T09:00:00+01:00", 2);
    let mut before = study.files("");
    (study.instep(&["init", "study"]).exits(0))
        .says("Found 1 patient with 3 recordings")
        .says("P01  2 empatica_e4, 1 sensor_logger\n");
    let written = study.read("study/study.toml");
    assert!(written.contains("\ntimezone = \"Asia/Tokyo\"\n"));
    before.insert("study/study.toml".into(), written.clone().into());
    assert!(study.files("") == before);

    let all_on = written.replace("# reference", "reference").replace("# shared_", "shared_");
    assert_eq!(all_on.len(), written.len() - 4);
    study.write("study/study.toml", all_on);
    study.instep(&["check", "study"]).exits(0).says("Time zone: Asia/Tokyo");
}

#[test]
fn init_guesses_no_zone() {
    let silent = Study::without_zone();
    silent.wrist("P01/wrist", MORNING[0].0, 2);
    silent.instep(&["init", "study"]).exits(0).says("No recording names a time zone.");
    silent.instep(&["check", "study"]).exits(2).complains("is not known");
    silent.instep(&["check", "study", "--timezone", "UTC"]).exits(0);

    let split = Study::without_zone();
    split.phone("P01/phone", "Asia/Tokyo", MORNING);
    split.phone("P02/phone", "Europe/Oslo", MORNING);
    split.instep(&["init", "study"]).exits(0).says("disagree");
    split.instep(&["check", "study"]).exits(0).says("Time zone: Asia/Tokyo, Europe/Oslo");
}

#[test]
fn init_names_what_it_did_not_recognise_and_still_writes() {
    let study = Study::without_zone();
    study.write("study/P01/app.csv", UNKNOWN_TABLE);
    (study.instep(&["init", "study", "--timezone", "europe/oslo"]).exits(1))
        .says("P01  nothing recognised; 1 error")
        .complains("error: P01/app.csv: ");
    assert!(study.read("study/study.toml").contains("\ntimezone = \"Europe/Oslo\"\n"));
}

#[test]
fn init_writes_nothing_beside_a_study_file_or_without_patients() {
    for name in ["study.toml", "Study.TOML", "study.toml.txt"] {
        let study = Study::without_zone();
        study.wrist("P01/wrist", MORNING[0].0, 2);
        study.write(&format!("study/{name}"), "not even TOML");
        let before = study.files("");
        study.instep(&["init", "study"]).exits(2).complains(name);
        assert!(study.files("") == before);
    }
    let empty = Study::without_zone();
    empty.instep(&["init", "study"]).exits(2).complains("has no patient folders");
    empty.instep(&["init", "nowhere"]).exits(2).complains("cannot be opened");
    assert!(empty.files("").is_empty());
}

#[test]
fn check_ends_as_a_run_would_and_writes_nothing() {
    let exclude = |patient: &str, recording: &str| {
        let names = format!("patient = {patient:?}\nrecording = {recording:?}");
        format!("[[override]]\nkind = \"exclude\"\n{names}\nreason = \"It is faulty.\"\n")
    };
    let cases = [
        ("study/overrides.toml", &exclude("P01", "wrist")[..], 0, ""),
        ("study/overrides.toml", &exclude("P01", "ankle"), 1, "ankle"),
        ("study/overrides.toml", &exclude("P09", "wrist"), 1, "P09"),
        ("study/overrides.toml", "[[override]]", 2, "overrides.toml"),
        ("study/notes.md", "Nothing wrong.", 0, ""),
        ("study/P01/app.csv", UNKNOWN_TABLE, 1, "P01/app.csv"),
        ("study/study.toml", "timezone = \"Europe/Amsterdm\"", 2, "Europe/Amsterdam"),
        ("mine.toml", "nmae = 1", 2, "mine.toml"),
    ];
    for (file, text, status, complaint) in cases {
        let study = Study::with_patients(&["P01"]);
        study.write(file, text);
        let flags = ["--pipeline", if file == "mine.toml" { file } else { "twente" }];
        let before = study.files("");
        study.instep(&["check", "study", flags[0], flags[1]]).exits(status).complains(complaint);
        assert!(study.files("") == before);
        study.run(&flags).exits(status).complains(complaint);
    }
}
