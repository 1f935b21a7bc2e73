//! Where the time zone comes from.

use crate::study::{Ran, Study};

/// Already 6 March in Tokyo, and still the 5th in Amsterdam.
const EVENING: &str = "2024-03-05T20:00:00Z";

#[test]
fn the_flag_beats_the_study_file_which_beats_the_recordings() {
    let study = Study::without_zone();
    study.phone("P01/phone", "Asia/Tokyo", &[(EVENING, 10)]);
    study.run(&[]).exits(0);
    assert_eq!(study.day("P01", "2024-03-06").header().timezone, "Asia/Tokyo");
    study.write("study/study.toml", "timezone = \"Europe/Amsterdam\"\n");
    study.run(&[]).exits(0);
    assert_eq!(study.day("P01", "2024-03-05").header().timezone, "Europe/Amsterdam");
    study.run(&["--timezone", "America/Lima"]).exits(0);
    assert_eq!(study.day("P01", "2024-03-05").header().timezone, "America/Lima");
}

#[test]
fn with_no_zone_the_run_stops_and_says_how_to_give_one() {
    let study = Study::without_zone();
    study.wrist("P01/wrist", EVENING, 10);
    let mut command = study.command(&["run", "study", "--out", "out"]);
    let ran = Ran::from(command.env("TZ", "Europe/Amsterdam").output().unwrap());
    ran.exits(2).complains("--timezone").complains("study.toml");
    assert!(!study.path("out").exists());
}

#[test]
fn a_patient_takes_the_zone_of_the_others_only_if_they_agree() {
    let study = Study::without_zone();
    study.wrist("P01/wrist", EVENING, 10);
    study.phone("P02/phone", "Asia/Tokyo", &[(EVENING, 10)]);
    study.run(&["--patient", "P01"]).exits(0).complains("Asia/Tokyo was taken from");
    assert_eq!(study.day("P01", "2024-03-06").header().timezone, "Asia/Tokyo");
    study.phone("P03/phone", "America/Lima", &[(EVENING, 10)]);
    study.run(&[]).exits(2).complains("\"P01\"").complains("America/Lima and Asia/Tokyo");
    study.run(&["--patient", "P02", "--patient", "P03"]).exits(0);
    assert_eq!(study.day("P03", "2024-03-05").header().timezone, "America/Lima");
}

#[test]
fn the_zone_of_the_host_changes_nothing() {
    let study = Study::new();
    study.wrist("P01/wrist", "2024-03-05T23:59:50+01:00", 20);
    let [east, west] = ["Pacific/Kiritimati", "America/Adak"].map(|zone| {
        let mut command = study.command(&["run", "study", "--out", zone]);
        Ran::from(command.env("TZ", zone).output().unwrap()).exits(0).says("Wrote 2 days");
        study.results(zone)
    });
    assert!(east == west);
}
