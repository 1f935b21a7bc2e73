//! Cleaning, from a vendor's files to the day file and the report.

use std::fmt::Write;

use instep_model::flags::{ARTEFACT, CLIPPED, NOT_WORN};
use serde_json::Value;

use crate::study::{Study, unix};

const DATE: &str = "2024-03-05";

/// Writes an E4 session: acceleration in 1/64 g, and temperature, by the second.
fn wristband(study: &Study, start: &str, seconds: u32, at: impl Fn(f64) -> ([f64; 3], f64)) {
    let start = unix(start);
    let mut acc = format!("{start}.0, {start}.0, {start}.0\n32.0, 32.0, 32.0\n");
    let mut temp = format!("{start}.0\n4.0\n");
    for row in 0..32 * seconds {
        let ([x, y, z], celsius) = at(f64::from(row) / 32.0);
        // As real noise does, this lets a mean lie between two steps.
        let dither = f64::from(row % 8) / 8.0 + 1.0 / 16.0;
        let [x, y, z] = [x, y, z].map(|steps| (steps + dither).floor().clamp(-128.0, 127.0));
        writeln!(acc, "{x},{y},{z}").unwrap();
        if row % 8 == 0 {
            writeln!(temp, "{celsius}").unwrap();
        }
    }
    study.write("study/P01/wrist/ACC.csv", acc);
    study.write("study/P01/wrist/TEMP.csv", temp);
}

fn facts(study: &Study, date: &str, stream: &str) -> Value {
    let report: Value = serde_json::from_str(&study.read(&format!("out/P01/{date}.json"))).unwrap();
    report["streams"].as_array().unwrap().iter().find(|s| s["stream"] == stream).unwrap().clone()
}

fn flagged_s(study: &Study, date: &str, stream: &str, bit: u16) -> f64 {
    let day = study.day("P01", date);
    let flags = day.flags("empatica", stream, 0..day.axis().rows).unwrap();
    flags.iter().filter(|&&flags| flags & bit != 0).count() as f64 / 32.0
}

#[test]
fn faults_are_flagged_and_counted_and_the_raw_day_keeps_them() {
    let study = Study::new();
    wristband(&study, "2024-03-05T09:00:00+01:00", 60, |time| {
        let swing = if time >= 50.0 { 200.0 * (6.0 * time).sin() } else { 0.0 };
        let spike = if time == 10.0 { -120.0 } else { 64.0 };
        ([swing, 0.0, spike], if (20.0..22.0).contains(&time) { 235.0 } else { 32.0 })
    });
    study.instep(&["run", "study", "--out", "unclean", "--pipeline", "twente"]).exits(0);
    study.run(&[]).exits(0);
    let (acc, temp) = (facts(&study, DATE, "acc"), facts(&study, DATE, "temp"));
    assert_eq!(acc["cleaned_samples"]["spike"], 1);
    assert_eq!(temp["cleaned_samples"]["impossible"], 8);
    assert_eq!(flagged_s(&study, DATE, "acc", ARTEFACT), 1.0 / 32.0);
    assert!((5.0..6.0).contains(&flagged_s(&study, DATE, "acc", CLIPPED)));
    let day = study.day("P01", DATE);
    let celsius = day.values("empatica", "temp", 0..day.axis().rows).unwrap();
    assert!(celsius[21 * 32].is_nan() && !celsius.iter().any(|value| (value - 32.0).abs() > 0.01));

    let raw = format!("P01/raw/{DATE}.h5");
    assert!(study.results("out")[&raw] == study.results("unclean")[&raw]);
    assert!(study.read(&format!("unclean/P01/{DATE}.html")).contains("not screened"));
}

#[test]
fn a_cold_still_device_is_not_worn_across_midnight_and_a_warm_one_is() {
    for (celsius, minutes) in [(21.0, [20.0, 45.0]), (33.0, [0.0, 0.0])] {
        let study = Study::new();
        wristband(&study, "2024-03-05T23:39:00+01:00", 67 * 60, |time| {
            let is_moving = !(60.0..66.0 * 60.0).contains(&time);
            ([f64::from(u8::from(is_moving)) * 20.0 * (6.0 * time).sin(), 0.0, 64.0], celsius)
        });
        study.run(&[]).exits(0);
        for (date, minutes) in [DATE, "2024-03-06"].into_iter().zip(minutes) {
            for stream in ["acc", "temp"] {
                let found_s = flagged_s(&study, date, stream, NOT_WORN);
                assert!((found_s - 60.0 * minutes).abs() < 1.0, "{date} {stream}: {found_s}");
                assert_eq!(facts(&study, date, stream)["flagged_s"]["not_worn"], found_s);
            }
        }
    }
}

#[test]
fn a_still_insole_is_worn_while_it_bears_a_foot() {
    let study = Study::new();
    let acc =
        |side| ["X", "Y", "Z"].map(|axis| format!("{side} acceleration {axis}[g]")).join("\t");
    let names = ["left", "right"].map(|side| format!("{}\t{side} total force[N]", acc(side)));
    let mut text = format!("# Start time: 05.03.2024 09:00:00.000\n# time\t{}\n", names.join("\t"));
    for row in 0..10 * 62 * 60 {
        let (time, noise) = (f64::from(row) / 10.0, f64::from(row % 5) / 1000.0);
        // Something lies on the right insole for a third of the time.
        let right = if time < 20.0 * 60.0 { 60 } else { 40 };
        writeln!(text, "{time:.1}\t{noise}\t0\t1\t60\t{noise}\t0\t1\t{right}").unwrap();
    }
    study.write("study/P01/feet.txt", text);
    study.run(&[]).exits(0);
    for stream in ["acc", "force"] {
        let minutes =
            ["moticon_left", "moticon_right"].map(|foot| unworn_minutes(&study, foot, stream));
        assert_eq!(minutes, [0, 62], "{stream}");
    }
}

#[test]
fn a_warm_device_is_worn_in_each_of_two_recordings_that_overlap() {
    let study = Study::new();
    wristband(&study, "2024-03-05T09:00:00+01:00", 64 * 60, |_| ([0.0, 0.0, 64.0], 33.0));
    std::fs::rename(study.path("study/P01/wrist"), study.path("study/P01/earlier")).unwrap();
    wristband(&study, "2024-03-05T09:01:00+01:00", 62 * 60, |_| ([0.0, 64.0, 0.0], 33.0));
    study.run(&[]).exits(0);
    assert_eq!(unworn_minutes(&study, "empatica", "acc"), 0);
}

fn unworn_minutes(study: &Study, device: &str, stream: &str) -> usize {
    let day = study.day("P01", DATE);
    let flags = day.flags(device, stream, 0..day.axis().rows).unwrap();
    flags.iter().filter(|&&flags| flags & NOT_WORN != 0).count().div_ceil(32 * 60)
}

#[test]
fn a_sensor_that_lay_in_many_poses_is_calibrated() {
    let study = Study::new();
    wristband(&study, "2024-03-05T09:00:00+01:00", 600, |time| {
        let pose = (time / 20.0).floor();
        let z = (pose + 0.5) / 15.0 - 1.0;
        let ((sin, cos), across) = ((2.4 * pose).sin_cos(), 64.0 * (1.0 - z * z).sqrt());
        ([across * cos / 1.04, across * sin, 64.0 * z + 3.0], 32.0)
    });
    study.run(&[]).exits(0);
    let fit = &facts(&study, DATE, "acc")["calibrations"][0];
    assert_eq!((&fit["outcome"], &fit["recording"]), (&"applied".into(), &"wrist".into()));
    assert!((fit["gain"][0].as_f64().unwrap() - 1.04).abs() < 0.002, "{fit}");
    assert!((fit["offset_m_s2"][2].as_f64().unwrap() + 0.46).abs() < 0.02, "{fit}");
    let day = study.day("P01", DATE);
    for row in (10 * 32..day.axis().rows).step_by(20 * 32) {
        let gravity = day.values("empatica", "gravity", row..row + 1).unwrap();
        let size = gravity.iter().map(|axis| axis * axis).sum::<f32>().sqrt();
        assert!((size - 9.807).abs() < 0.03, "{size} at row {row}");
    }
}
