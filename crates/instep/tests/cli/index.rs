//! The index as a page, a CSV file and a Parquet file.

use std::fs;

use crate::study::Study;

#[test]
fn the_table_has_a_row_for_each_day_and_for_a_patient_with_none() {
    let study = Study::with_patients(&["P01", "P02"]);
    fs::create_dir(study.path("study/P03")).unwrap();
    study.run(&[]).exits(0);
    let csv = study.read("out/index.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let column = |name: &str| {
        let place = rows[0].iter().position(|heading| *heading == name).unwrap();
        rows[1..].iter().map(|row| row[place]).collect::<Vec<_>>()
    };
    assert_eq!(column("patient"), ["P03", "P01", "P02"]);
    assert_eq!(column("date"), ["", "2024-03-05", "2024-03-05"]);
    assert_eq!(column("verdict"), ["no_data", "synchronised", "synchronised"]);
    assert_eq!(column("empatica_wear_s"), ["", "20.0", "20.0"]);
    assert_eq!(column("lost_s"), ["", "0.0", "0.0"]);
    assert_eq!(column("movisens_wear_s"), ["", "", ""]);

    let parquet = study.files("out").remove("index.parquet").unwrap();
    study.run(&["--patient", "P02"]).exits(0);
    assert!(study.files("out")["index.parquet"] == parquet && study.read("out/index.csv") == csv);
}

#[test]
fn a_patients_id_stays_text() {
    // Windows allows neither quotes nor angle brackets in a name.
    let id = if cfg!(windows) { "=1+1,'a'" } else { "=1+1,'a'\"<script>" };
    let study = Study::with_patients(&[id]);
    study.run(&[]).exits(0);
    let quoted = format!("\n\"'{}\",2024-03-05,", id.replace('"', "\"\""));
    assert!(study.read("out/index.csv").contains(&quoted));
    assert!(!study.read("out/index.html").contains(id));
}

#[test]
fn a_table_that_cannot_be_written_is_an_error_on_the_page() {
    let study = Study::with_patients(&["P01"]);
    study.write("out/index.csv/in the way", "");
    study.run(&[]).exits(1).complains("index.csv was not written");
    assert!(study.read("out/index.html").contains("index.csv was not written"));
    assert!(study.path("out/index.parquet").is_file());
}
