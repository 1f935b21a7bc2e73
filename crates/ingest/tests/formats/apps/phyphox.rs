//! A user's own experiments in phyphox, and its other sensors.

use instep_ingest::discover;

use super::{ACC, GYRO, resaved, times_ms};
use crate::support::Folder;

const PAUSES: &str =
    "\"event\",\"experiment time\",\"system time\"\n\"START\",0.0E0,1700000000.000\n";

fn table(header: &str, values: &[f64]) -> String {
    let row =
        |(n, row): (usize, &[f64])| format!("90.0{},{},{},{}\n", 2 * n, row[0], row[1], row[2]);
    format!("{header}\n{}", values.chunks(3).enumerate().map(row).collect::<String>())
}

fn export(name: &str, text: &str) -> Folder {
    let folder = Folder::empty();
    folder.write(name, text).write("meta/time.csv", PAUSES);
    folder
}

#[test]
fn an_own_experiment_is_read_and_says_what_was_assumed() {
    let named = |time: &str, stem: &str| format!("\"{time}\",\"{stem}x\",\"{stem}y\",\"{stem}z\"");
    for (name, header, stream, values, code) in [
        ("Data.csv", named("time", "Acceleration "), "acc", ACC, "unit_inferred"),
        ("Accelerometer.csv", named("t", ""), "acc", ACC, "time_unit_inferred"),
        ("Data.csv", named("time", "gyr"), "gyro", GYRO, "unit_assumed"),
        ("Data.csv", named("Time (s)", "Gyroscope "), "gyro", GYRO, "unit_assumed"),
        ("Linear.csv", named("time", "Acceleration "), "linear_acc", GYRO, "unit_assumed"),
    ] {
        let (text, stream) = (table(&header, &values), format!("android/{stream}"));
        let all = export(name, &text).read();
        assert_eq!(times_ms(&all, &stream), [90_000., 90_020., 90_040.]);
        all.assert_values(&stream, 1.0, &values);
        all.finding(code);
        for other in resaved(&text) {
            assert_eq!(export(name, &other).read().content(), all.content(), "{other}");
        }
    }
}

#[test]
fn a_table_that_may_hold_movement_is_not_passed_over() {
    let folder = export("Data.csv", &table("Zeit,vorn,links,oben", &ACC));
    assert_eq!(folder.read().problems(), ["unrecognised_file"]);
    let proposal = &discover(&folder.path("")).proposals[0].toml;
    assert!(proposal.contains("start = { pauses = \"meta/time.csv\" }"), "{proposal}");

    let header = "time,Acceleration x,Acceleration y,Acceleration z";
    let elsewhere = Folder::empty().write("a.csv", table(header, &ACC)).read();
    assert_eq!(elsewhere.problems(), ["unrecognised_file"]);
}

#[test]
fn other_sensors_are_read_or_get_one_note() {
    let folder = Folder::of("phyphox");
    for (name, columns) in [
        ("Temperature.csv", "Temperature (°C)"),
        ("Humidity.csv", "Relative Humidity (%)"),
        ("gps/Raw Data.csv", "Latitude (°)"),
        ("light/Raw Data.csv", "Illuminance (lx)"),
        ("barometer/Raw Data.csv", "Pressure (hPa)"),
    ] {
        folder.write(name, format!("\"Time (s)\",\"{columns}\"\n0.5,1000\n1.5,1001\n"));
    }
    for export in ["gps", "light", "barometer"] {
        folder.write(&format!("{export}/meta/time.csv"), PAUSES);
    }
    let all = folder.read();
    assert_eq!((all.problems(), all.findings.len()), (vec![], 1), "{:?}", all.findings);
    assert_eq!(times_ms(&all, "android/air_pressure"), [500., 1500.]);
    assert!(!all.finding("ignored_tables").message.contains("barometer"));
}
