//! One patient's trouble is nobody else's.

use super::{DATE, MORNING, add_fixture, inspect};
use crate::study::Study;

/// Four patients, of whom the nth wore the wristband for n seconds.
fn study_of_four() -> Study {
    let study = Study::new();
    (1..=4).for_each(|number| study.wrist(&format!("P0{number}/wrist"), MORNING, number));
    study
}

#[track_caller]
fn assert_own_data(study: &Study, numbers: &[usize]) {
    for number in numbers {
        let day = study.day(&format!("P0{number}"), DATE);
        assert_eq!((&day.header().patient, day.axis().rows), (&format!("P0{number}"), number * 32));
    }
}

#[test]
fn a_folder_that_lacks_files_shifts_no_later_id() {
    let study = study_of_four();
    for name in ["P01/wrist/EDA.csv", "P02/wrist/EDA.csv", "P02/wrist/ACC.csv"] {
        std::fs::remove_file(study.path(&format!("study/{name}"))).unwrap();
    }
    study.run(&[]).exits(0).complains("P02: The folder holds no recording");
    assert_own_data(&study, &[1, 3, 4]);
}

#[test]
fn one_bad_file_does_not_stop_the_batch() {
    let study = study_of_four();
    study.write("study/P02/wrist/ACC.csv", (0..=255).collect::<Vec<u8>>());
    study.run(&[]).exits(1).complains("error: P02/wrist/ACC.csv");
    assert_own_data(&study, &[1, 3, 4]);
    assert!(study.day("P02", DATE).stream("empatica", "eda").is_some());
}

#[test]
fn a_file_is_accepted_wherever_its_folder_is() {
    let study = Study::new();
    for (name, file) in [
        ("e4", "ACC.csv"),
        ("moticon", "walk.txt"),
        ("sensor_logger", "TotalAcceleration.csv"),
        ("unisens", "unisens.xml"),
        ("unisens", "acc.csv"),
    ] {
        add_fixture(&study, name, name);
        let [by_folder, by_file] = [name.to_owned(), format!("{name}/{file}")].map(|path| {
            let streams = inspect(&study, &path)["streams"].take();
            let acc = streams.as_array().unwrap().iter().find(|s| s["stream"] == "acc").unwrap();
            ["start", "samples", "mean"].map(|key| acc[key].clone())
        });
        assert_eq!(by_file, by_folder, "{file}");
    }
}
