//! One accelerometer alone.

use std::f64::consts::{PI, TAU};

use instep_stage::{Run, flags};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::person::{START, Walker, flagged, forearm, sensor, still, turned};
use crate::{analyse, assert_same_steps, day, numbers, stage, texts};

fn steps(name: &str, run: Run) -> Vec<f64> {
    numbers(&analyse([(name, run)]), "steps.time").to_vec()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_pace_is_counted_on_trunk_and_ankle_however_they_are_turned(
        step_s in 0.4..0.85, vigour in 0.4..1.3, angles in [0.0..6.3_f32, 0.0..6.3, 0.0..6.3], seed: u64,
    ) {
        let walker = Walker { vigour, ..Walker::uneven(41, step_s, 0.08, seed) };
        for run in [walker.trunk(), walker.ankle()] {
            assert_same_steps(&steps("any/acc", turned(&run, angles)), &walker.steps, 2);
        }
    }

    #[test]
    fn any_samples_give_steps_in_order_and_within_the_run(
        rows in prop::collection::vec([-50.0..50.0_f32, -50.0..50.0, -50.0..50.0], 0..400), hold in 1..12_usize,
    ) {
        let values = rows.iter().flat_map(|row| row.repeat(hold)).collect();
        let run = Run::new(START, 50.0, 3, values);
        let (end, found) = (run.time(run.len()), steps("any/acc", run));
        prop_assert!(found.is_sorted() && found.iter().all(|time| (START..end).contains(time)));
    }
}

#[test]
fn a_short_walk_is_counted() {
    let walker = Walker::uneven(7, 0.6, 0.1, 3);
    for run in [walker.trunk(), walker.ankle()] {
        assert_same_steps(&steps("any/acc", run), &walker.steps, 1);
    }
}

#[test]
fn steps_that_hasten_are_followed() {
    let walker = Walker::with_intervals((0..40).map(|step| 0.65 - 0.007 * f64::from(step)));
    for run in [walker.trunk(), walker.ankle()] {
        assert_same_steps(&steps("any/acc", run), &walker.steps, 1);
    }
}

#[test]
fn a_device_that_removes_gravity_will_do() {
    let walker = Walker::steady(40, 0.55);
    let values = walker.trunk().rows().flat_map(|row| [row[0], row[1], row[2] - 9.81]).collect();
    let run = turned(&Run::new(START, 50.0, 3, values), [1.0, 2.0, 3.0]);
    assert_same_steps(&steps("any/linear_acc", run), &walker.steps, 1);
}

#[test]
fn what_is_not_walking_gives_no_step() {
    let swing =
        |rest: f64, size: f64, hz: f64| forearm(60.0, move |t| rest + size * (TAU * hz * t).sin());
    let turning = |time: f64| {
        let angle = PI * (time - START) / 3.0 - 0.5 * (TAU * (time - START) / 3.0).sin();
        [9.81 * angle.sin(), 0.0, 9.81 * angle.cos()]
    };
    for (name, run) in [
        ("still", still(60.0)),
        ("tremor", swing(0.0, 0.02, 4.5)),
        ("waving", swing(1.5, 0.35, 1.5)),
        ("beating time", swing(0.0, 0.1, 1.8)),
        ("brushing", swing(0.8, 0.05, 3.8)),
        ("eating", swing(0.6, 0.7, 0.4)),
        ("lifting", swing(0.0, 0.5, 1.0)),
        ("the morning rotation", sensor(20.0, turning)),
    ] {
        assert_eq!(steps("any/acc", run), [0.0; 0], "{name}");
    }
}

#[test]
fn a_limp_shows_as_asymmetry_but_not_as_variability() {
    let walker = Walker::with_intervals((0..60).map(|step| [0.55, 0.65][step % 2]));
    let forces = [("foot_left/force", walker.force(0)), ("foot_right/force", walker.force(1))];
    for (analysis, slack) in [(analyse(forces), 1.0), (analyse([("hip/acc", walker.trunk())]), 5.0)]
    {
        let measure = |name: &str| numbers(&analysis, &format!("bouts.{name}"))[0];
        assert!((measure("cadence_per_min") - 100.0).abs() < 0.5);
        assert!((measure("stride_time_s") - 1.2).abs() < 0.005);
        assert!(measure("stride_time_cv_percent") < 1.0);
        let asymmetry = measure("step_time_asymmetry_percent");
        assert!((asymmetry - 100.0 / 6.0).abs() < slack, "{asymmetry}");
    }
}

#[test]
fn one_ankle_gives_sides_and_variability_but_no_asymmetry() {
    // Strides of 1.1 and 1.3 s in turn have an SD of 0.1 s.
    let walker = Walker::with_intervals((0..80).map(|step| [0.55, 0.65][step / 2 % 2]));
    let analysis = analyse([("left_ankle/acc", walker.ankle())]);
    assert!((numbers(&analysis, "bouts.stride_time_cv_percent")[0] - 8.4).abs() < 0.5);
    assert!(numbers(&analysis, "bouts.step_time_asymmetry_percent")[0].is_nan());
    for (side, inferred) in
        texts(&analysis, "steps.side").iter().zip(numbers(&analysis, "steps.inferred"))
    {
        assert_eq!(side, if *inferred == 1.0 { "right" } else { "left" });
    }
}

#[test]
fn no_bout_reaches_across_even_a_short_gap() {
    let walker = Walker::steady(60, 0.55);
    for (name, run) in [("any/acc", walker.ankle()), ("any/force", walker.force(0))] {
        let analysis = analyse([(name, flagged(run, flags::FROZEN, 20.0, 20.3))]);
        let [starts, ends] = ["bouts.start", "bouts.end"].map(|name| numbers(&analysis, name));
        assert!(starts.len() == 2 && ends[0] < START + 20.0 && starts[1] >= START + 20.3, "{name}");
    }
}

#[test]
fn the_original_preset_counts_peaks_of_any_kind() {
    let walker = Walker::steady(40, 0.55);
    for signal in ["magnitude", "vertical"] {
        let original = stage(json!({ "preset": "original", "signal": signal }));
        let found = |run| {
            numbers(&original.analyse(&day([("any/acc", run)])).unwrap(), "steps.time").to_vec()
        };
        assert_same_steps(&found(walker.trunk()), &walker.steps, 0);
        assert!(found(forearm(20.0, |t| 0.1 * (TAU * 1.8 * t).sin())).len() > 30);
    }
    let refusal = instep_gait::PLUGIN.build(json!({ "signal": "vertical" }), ".".as_ref());
    assert_eq!(refusal.err().unwrap().key, "signal");
}

#[test]
fn faint_swaying_before_a_walk_is_not_its_start() {
    let walker = Walker::steady(41, 0.6);
    let sway =
        Walker { steps: (0..5).map(|n| START + 1.4 + 0.6 * f64::from(n)).collect(), vigour: 0.07 };
    let (mut values, sway) = (walker.ankle().values().to_vec(), sway.ankle());
    values[..3 * 210].copy_from_slice(&sway.values()[..3 * 210]);
    assert_same_steps(&steps("ankle/acc", Run::new(START, 50.0, 3, values)), &walker.steps, 1);
}
