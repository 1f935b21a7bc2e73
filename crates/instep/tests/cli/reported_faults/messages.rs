//! What is not recognised, and what should be.

use super::{fixture, inspect};
use crate::study::Study;

#[test]
fn an_unsupported_file_is_described_beside_what_is_supported() {
    let study = Study::with_patients(&["P01"]);
    study.write("study/P01/app/log.csv", "stamp;wobble\n1;2\n3;4\n");
    let ran = study.run(&[]).exits(1).complains("error: P01/app/log.csv").complains("stamp;wobble");
    ran.complains("Empatica E4").complains("Moticon");
}

#[test]
fn extensions_are_recognised_in_upper_case() {
    let study = Study::new();
    for name in [
        "e4/ACC.csv",
        "moticon/walk.txt",
        "sensor_logger/Gyroscope.csv",
        "unisens/unisens.xml",
        "unisens/acc.csv",
    ] {
        study.write(&format!("study/P01/{}", name.to_uppercase()), fixture(name));
    }
    let recordings = inspect(&study, "P01")["recordings"].take();
    let formats: Vec<_> = recordings.as_array().unwrap().iter().map(|r| &r["format"]).collect();
    assert_eq!(formats, ["empatica_e4", "moticon_opengo", "sensor_logger", "movisens_unisens"]);
}
