//! Files with next to nothing in them.

use super::{DATE, MORNING, PHONE_HEADER, inspect, raw_samples, times, tone, write_phone};
use crate::study::{Study, unix};

const PHONE: &str = "study/P01/phone/TotalAcceleration.csv";

/// A patient with a wristband that works, and a phone whose rows are `cells` at 50 Hz.
fn study_with(rows: usize, cells: impl Fn(f64) -> String) -> Study {
    let study = Study::with_patients(&["P01"]);
    let row = |row: usize| {
        let nanos = unix(MORNING) * 1_000_000_000 + row as i64 * 20_000_000;
        format!("{nanos},0,{}\n", cells(row as f64 / 50.0))
    };
    study.write(PHONE, PHONE_HEADER.to_owned() + &(0..rows).map(row).collect::<String>());
    study
}

#[test]
fn a_file_with_only_a_header_is_named_and_costs_nothing_else() {
    let study = study_with(0, |_| String::new());
    study.write("study/P01/wrist/TEMP.csv", "1709625600.0\n4.0\n");
    let ran = study.run(&[]).exits(0).complains("TotalAcceleration.csv: The file holds no samples");
    ran.complains("TEMP.csv: The file holds no samples");
    assert!(study.day("P01", DATE).stream("empatica", "acc").is_some());
}

#[test]
fn one_sample_is_kept_and_given_no_rate() {
    let study = Study::new();
    write_phone(&study, [(0.0, 0.25)].into_iter());
    assert!(inspect(&study, "P01")["streams"][0]["rate_hz"].is_null());
    study.run(&[]).exits(0);
    assert_eq!(raw_samples(&study), [(unix(MORNING) * 1_000_000_000, 0.25)]);
}

#[test]
fn fewer_cells_than_names_shift_no_column() {
    let cells = |time_s: f64| if time_s < 10.0 { "9.75,0.5" } else { "9.75,0.5,0.25" }.to_owned();
    let study = study_with(1000, cells);
    assert_eq!(inspect(&study, "P01/phone")["streams"][0]["mean"].to_string(), "[0.25,0.5,9.75]");
    study.run(&[]).exits(0).complains("too few cells").complains("500, the first on this line");
}

#[test]
fn a_file_whose_every_row_is_short_is_an_error_and_costs_nothing_else() {
    let study = study_with(1000, |_| "9.75,0.5".to_owned());
    assert_eq!(inspect(&study, "P01/phone")["findings"][0]["code"], "wrong_columns");
    study.instep(&["check", "study"]).exits(1).complains("Every row is short");
    study.run(&[]).exits(1).complains("Every row is short").complains(PHONE_HEADER.trim());
    let day = study.day("P01", DATE);
    assert!(day.stream("empatica", "acc").is_some() && day.stream("android", "acc").is_none());
}

#[test]
fn frozen_values_are_kept_raw_and_synchronise_nothing() {
    let study = study_with(1000, |_| "9.75,0.5,0.25".to_owned());
    study.run(&[]).exits(0);
    assert_eq!(raw_samples(&study).iter().filter(|sample| sample.1 == 0.25).count(), 1000);
    let day = study.day("P01", DATE);
    let bounds =
        ["android", "empatica"].map(|device| day.sync_uncertainty_s(device, 320..321).unwrap()[0]);
    assert!(bounds.contains(&f32::INFINITY), "{bounds:?}");
}

#[test]
fn three_identical_axes_are_called_out() {
    let study =
        study_with(1000, |time_s| vec![format!("{:.4}", 5.6 + tone(2.0, time_s)); 3].join(","));
    study.run(&[]).exits(0).complains("has the same values on all three axes");
    assert!(study.day("P01", DATE).stream("android", "acc").is_some());
    write_phone(&study, times(0.0, 20.0, 50.0).map(|time_s| (time_s, tone(2.0, time_s))));
    assert_eq!(inspect(&study, "P01/phone")["findings"].to_string(), "[]");
}
