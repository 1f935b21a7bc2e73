//! Runs both stages on made-up movement, with the sensors at any angle.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

use std::f64::consts::{PI, TAU};
use std::path::Path;

use instep_posture::{POSTURE, TURNS, unwrap_degrees};
use instep_stage::{Analysis, MemoryDay, Plugin, Run};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

const START: f64 = 1.7e9;

/// `seconds` of a vector as a sensor sees it that is turned by these angles about x, y and z.
fn run(from_s: f64, seconds: usize, mount: [f64; 3], at: impl Fn(f64) -> [f64; 3]) -> Run {
    let row = |row: usize| {
        let mut vector = at(from_s + row as f64 / 32.0);
        for (axis, angle) in mount.into_iter().enumerate() {
            let (a, b, (sin, cos)) = ((axis + 1) % 3, (axis + 2) % 3, angle.sin_cos());
            (vector[a], vector[b]) =
                (cos * vector[a] - sin * vector[b], sin * vector[a] + cos * vector[b]);
        }
        vector.map(|value| value as f32)
    };
    Run::new(START + from_s, 32.0, 3, (0..32 * seconds).flat_map(row).collect())
}

/// Twenty seconds at each of these tilts in degrees. At 0 the wearer walks.
fn leaning(from_s: f64, tilts: &[f64], mount: [f64; 3]) -> Run {
    run(from_s, 20 * tilts.len(), mount, |time| {
        let tilt = tilts[(time - from_s) as usize / 20].to_radians();
        let size = 9.81 + if tilt == 0.0 { 2.0 * (TAU * 1.8 * time).sin() } else { 0.0 };
        [size * tilt.sin(), 0.0, size * tilt.cos()]
    })
}

fn analyse(plugin: Plugin, keys: Value, day: &MemoryDay) -> Analysis {
    plugin.build(keys, Path::new(".")).unwrap().stage.analyse(day).unwrap()
}

fn postures(keys: Value, day: &MemoryDay) -> String {
    analyse(POSTURE, keys, day).tables[0].texts_in("posture").unwrap().join(" ")
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 24, ..Default::default() })]

    #[test]
    fn postures_are_told_however_the_sensors_sit(mounts in [[-PI..PI, -PI..PI, -PI..PI], [-PI..PI, -PI..PI, -PI..PI]]) {
        let mut day = MemoryDay::new("P", "2023-11-14");
        day.add("chest", "acc", leaning(0.0, &[85.0, 35.0, 0.0, 80.0, 20.0], mounts[0]));
        prop_assert_eq!(postures(json!({}), &day), "lying upright lying upright");
        day.add("left_thigh", "acc", leaning(0.0, &[90.0, 80.0, 0.0, 10.0, 70.0], mounts[1]));
        prop_assert_eq!(postures(json!({}), &day), "lying sitting standing sitting");
    }

    #[test]
    fn a_turn_is_found_among_the_sway_of_walking(
        mount in [-PI..PI, -PI..PI, -PI..PI],
        angle in prop_oneof![90.0..360.0_f64, -360.0..-90.0_f64],
    ) {
        let mut day = MemoryDay::new("P", "2023-11-14");
        day.add("android", "acc", leaning(0.0, &[0.0, 0.0], mount));
        day.add("android", "gyro", run(0.0, 40, mount, |time| {
            let turning = if (20.0..23.0).contains(&time) { angle.to_radians() / 3.0 } else { 0.0 };
            [0.0, 0.3 * (TAU * 1.8 * time).cos(), turning + 0.6 * (TAU * 0.9 * time).sin()]
        }));
        let table = &analyse(TURNS, json!({}), &day).tables[0];
        let [start, end, found] = ["start", "end", "angle_deg"].map(|c| table.numbers_in(c).unwrap());
        prop_assert_eq!(found.len(), 1);
        prop_assert!((found[0] - angle).abs() < 15.0, "{found:?}");
        prop_assert!((start[0] - START - 20.0).abs() < 1.0 && (end[0] - START - 23.0).abs() < 1.0);
    }
}

#[test]
fn a_phone_that_is_put_back_upside_down_is_followed() {
    let mut day = MemoryDay::new("P", "2023-11-14");
    let tilts = [0.0, 5.0, 0.0, 5.0, 0.0, 90.0, 5.0];
    day.add("android", "acc", leaning(0.0, &tilts, [0.0; 3]));
    day.add("android", "acc", leaning(3600.0, &tilts, [PI, 0.0, 0.0]));
    assert_eq!(postures(json!({}), &day), "upright lying upright upright lying upright");
}

#[test]
fn without_a_walk_the_axis_must_be_given() {
    let mut day = MemoryDay::new("P", "2023-11-14");
    day.add("chest", "acc", leaning(0.0, &[10.0, 90.0], [PI, 0.0, 0.0]));
    assert_eq!(analyse(POSTURE, json!({}), &day).findings[0].code, "posture_no_walk");
    assert_eq!(postures(json!({}), &day), "");
    assert_eq!(postures(json!({"trunk_up": "-z"}), &day), "upright lying");
}

#[test]
fn a_day_without_the_device_says_so() {
    let mut day = MemoryDay::new("P", "2023-11-14");
    day.add("empatica", "acc", leaning(0.0, &[0.0], [0.0; 3]));
    assert_eq!(analyse(POSTURE, json!({}), &day).findings[0].code, "posture_no_device");
    let turns = analyse(TURNS, json!({}), &day);
    assert_eq!(turns.findings[0].code, "turns_no_device");
    assert_eq!(turns.tables[0].to_csv().unwrap(), b"start,end,angle_deg,peak_deg_s\n");
}

#[test]
fn a_heading_goes_on_past_half_a_turn() {
    let mut angles = [100.0, 179.0, -170.0, -10.0, 100.0, -100.0];
    unwrap_degrees(&mut angles);
    assert_eq!(angles, [100.0, 179.0, 190.0, 350.0, 460.0, 620.0]);
}
