//! What the input says of the person, or of the computer, reaches no result.

use crate::reported_faults::{add_fixture, fixture};
use crate::study::Study;

/// The word that marks what is personal in the fixtures, and the position in `Location.csv`.
const SECRETS: [&str; 3] = ["private", "12.345", "54.321"];

#[test]
fn no_result_holds_a_personal_attribute_a_position_or_an_absolute_path() {
    let study = Study::new();
    for name in ["e4", "moticon", "radar", "sensor_logger", "unisens"] {
        add_fixture(&study, name, &format!("P01/{name}"));
    }
    let body: String = ["age", "gender", "weight", "height"]
        .map(|key| format!("<customAttribute key='{key}' value='private {key}'/>"))
        .concat();
    let root = study.path("").display().to_string();
    let header = fixture("unisens/unisens.xml")
        .replace("<customAttributes>", &format!("<customAttributes>{body}"))
        .replace("version=\"2.0\"", "comment='private comment' measurementId='private id'")
        .replace("TempMean.csv", &format!("{root}private/TempMean.csv"));
    study.write("study/P01/unisens/unisens.xml", header);
    // Failures quote more than successes do.
    study.write("study/P02/broken.zip", "PK\x03\x04 private");
    study.write("study/P02/places.csv", "private,12.345,54.321\n12.345,54.321\n12.345,54.321\n");
    study.write("study/P02/walk.txt", fixture("moticon/walk.txt").replace("14.11.2023", "?"));
    study.wrist("P03/wrist", "2024-03-05T09:00:00+01:00", 2);
    study.write("out/P03", "a file where a folder is needed");

    study.instep(&["run", &format!("{root}study"), "--out", &format!("{root}out")]).exits(1);
    let mut results = study.files("out");
    for name in [
        "P01/2023-11-14.h5",
        "P01/raw/2023-11-14.h5",
        "P01/2023-11-14.html",
        "P01/.manifest.json",
        "index.csv",
    ] {
        assert!(results.contains_key(name), "no {name} in {:?}", results.keys());
    }
    // Tables in HDF5 files may be compressed, so they are also searched as read.
    let (raw, day) = (study.raw("P01/raw/2023-11-14.h5"), study.day("P01", "2023-11-14"));
    let tables = format!("{:?} {:?} {:?}", raw.recordings(), day.sources().unwrap(), day.timing());
    assert!(tables.contains("left_ankle") && !tables.contains("Location.csv\""), "{tables}");
    results.insert("tables".to_owned(), tables.into_bytes());
    let inspected = study.instep(&["inspect", &format!("{root}study"), "--json"]).stdout;
    results.insert("inspect".to_owned(), inspected.into_bytes());

    let folder_name = study.path("").file_name().unwrap().to_str().unwrap().to_owned();
    for (name, bytes) in results {
        let text = String::from_utf8_lossy(&bytes);
        for secret in SECRETS.into_iter().chain([folder_name.as_str()]) {
            assert!(!text.contains(secret), "{name} has {secret}");
        }
    }
}
