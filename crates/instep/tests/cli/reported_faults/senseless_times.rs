//! Rates and dates that no recording can have.

use std::fmt::Write;

use super::{DATE, MORNING, tone};
use crate::study::{Study, unix};

/// A study whose P01 has 500 rows of a belt, `step` apart from `first` on, in this `unit`.
fn study_with_belt(first: f64, step: f64, unit: &str) -> Study {
    let study = Study::with_patients(&["P02"]);
    let mut table = "t,x,y,z\n".to_owned();
    for row in (0..500).map(f64::from) {
        let [x, y, z] = [1.3, 0.7, 2.1].map(|hz| tone(hz, row / 50.0));
        writeln!(table, "{:.3},{x:.3},{y:.3},{:.3}", first + row * step, 9.8 + z).unwrap();
    }
    study.write("study/P01/belt.csv", table);
    let toml = format!(
        "timezone = 'Europe/Amsterdam'\n[[mapping]]\nfiles = 'belt.csv'\ndevice = 'belt'\n\
         time = {{ column = 't', unit = '{unit}' }}\n\
         stream = [{{ name = 'acc', columns = ['x', 'y', 'z'], unit = 'm/s2' }}]\n"
    );
    study.write("study/study.toml", toml);
    study
}

/// `check`, `inspect` and `run` all say `text`, and exit with `status`.
#[track_caller]
fn all_commands_say(study: &Study, text: &str, status: i32) {
    for ran in
        [study.instep(&["check", "study"]), study.instep(&["inspect", "study/P01"]), study.run(&[])]
    {
        let ran = ran.exits(status);
        let said = format!("{} {}", ran.stdout, ran.stderr);
        assert!(said.split_whitespace().collect::<Vec<_>>().join(" ").contains(text), "{said}");
    }
}

#[test]
fn times_in_the_wrong_unit_are_refused_before_they_become_days() {
    let morning = unix(MORNING) as f64;
    for (first, step, unit, text) in [
        (morning, 20.0, "s", "belt/acc has a row every 20 s, or 0.05 Hz"),
        (morning * 1e3, 60_000.0, "ms", "belt/acc has a row every 60 s"),
        (morning * 1e3, 0.02, "ms", "belt/acc has a rate of 50000 Hz"),
    ] {
        let study = study_with_belt(first, step, unit);
        all_commands_say(&study, text, 1);
        assert_eq!(study.day_files(), [format!("P02/{DATE}.h5"), format!("P02/raw/{DATE}.h5")]);
    }
}

#[test]
fn a_rate_that_is_only_unusual_is_a_warning() {
    let study = study_with_belt(unix(MORNING) as f64, 1.0, "s");
    all_commands_say(&study, "where acc is sampled at a rate of at least 2 Hz", 0);
    assert!(study.read(&format!("out/P01/{DATE}.json")).contains("unlikely_rate"));
}

#[test]
fn a_date_in_the_future_is_named() {
    let study = study_with_belt(unix("2095-06-01T12:00:00+02:00") as f64, 0.02, "s");
    all_commands_say(&study, "2095-06-01", 0);
}

#[test]
fn a_date_before_2000_is_named_in_any_format() {
    let study = Study::new();
    study.wrist("P01/wrist", "1999-06-01T12:00:00+02:00", 20);
    all_commands_say(&study, "dated 1999-06-01, which is before 2000", 0);
}

#[test]
fn an_e4_file_that_lost_the_row_of_its_rate_is_not_read() {
    let study = Study::with_patients(&["P01"]);
    let temperatures = format!("{}.0\n{}", unix(MORNING), "31.41\n".repeat(80));
    study.write("study/P01/wrist/TEMP.csv", temperatures);
    all_commands_say(&study, "31.41, looks like a sample, but should be the rate", 1);
    let raw = study.raw(&format!("P01/raw/{DATE}.h5"));
    let names: Vec<_> = raw.recordings()[0].streams.iter().map(|s| &s.info.name).collect();
    assert_eq!(names, ["acc", "eda"]);
}

#[test]
fn a_rate_that_the_device_does_not_offer_is_a_warning() {
    let study = Study::with_patients(&["P01"]);
    let resampled = study.read("study/P01/wrist/EDA.csv").replace("\n4.0\n", "\n8.0\n");
    study.write("study/P01/wrist/EDA.csv", resampled);
    all_commands_say(&study, "Its rate is 8 Hz, which an E4's eda sensor does not offer", 0);
}
