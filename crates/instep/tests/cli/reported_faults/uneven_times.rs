//! Timestamps count, and the nominal rate does not.

use super::{DATE, assert_x, inspect, run_phone, times, tone, write_phone};
use crate::study::Study;

#[test]
fn samples_in_bunches_with_one_time_are_spread_out() {
    let study = Study::new();
    // Four in five steps are 0. Each bunch has the time of its middle sample.
    let row = |row: u32| (f64::from(row / 5 * 5 + 2) / 100.0, tone(2.0, f64::from(row) / 100.0));
    write_phone(&study, (0..2000).map(row));
    let rate_hz = inspect(&study, "P01")["streams"][0]["rate_hz"].as_f64().unwrap();
    assert!((rate_hz - 100.0).abs() < 0.5, "{rate_hz}");
    study.run(&[]).exits(0);
    assert_x(&study.day("P01", DATE), 1.0..19.0, |time_s| tone(2.0, time_s), 0.02);
}

#[test]
fn the_rate_that_was_asked_for_is_not_trusted() {
    let study = Study::new();
    write_phone(&study, times(0.0, 20.0, 59.0).map(|time_s| (time_s, tone(2.0, time_s))));
    study.write("study/P01/phone/Metadata.csv", "version,platform,sampleRateMs\n3,android,10\n");
    let rate_hz = inspect(&study, "P01")["streams"][0]["rate_hz"].as_f64().unwrap();
    assert!((rate_hz - 59.0).abs() < 0.01, "{rate_hz}");
    study.run(&[]).exits(0);
    assert_x(&study.day("P01", DATE), 1.0..19.0, |time_s| tone(2.0, time_s), 0.02);
}

#[test]
fn a_vibration_above_the_grids_reach_does_not_alias() {
    // Interpolated at 32 Hz, 29 Hz would pass for a tremor of 3 Hz.
    let day = run_phone(times(0.0, 20.0, 100.0).map(|time_s| (time_s, tone(29.0, time_s))));
    assert_x(&day, 2.0..18.0, |_| 0.0, 0.002);
}
