//! Steps from samples as they arrive.

use instep_stage::{Day, LiveEvent, Run};
use serde_json::json;

use crate::person::{Walker, forearm};
use crate::{assert_same_steps, day, stage};

/// The time of each step, and how long after it was told.
fn told<const N: usize>(runs: [(&str, Run); N]) -> (Vec<f64>, Vec<f64>) {
    let day = day(runs);
    let mut live = stage(json!({})).live(day.streams()).unwrap().unwrap();
    let input = live.input();
    let runs =
        input.streams.iter().map(|(device, name)| day.runs(device, name, input.form).unwrap());
    let run = runs.reduce(|left, right| Run::side_by_side(&left, &right)).unwrap().remove(0);
    let (mut events, mut when) = (Vec::new(), Vec::new());
    for (row, values) in run.rows().enumerate() {
        live.push(run.time(row), values, &mut events);
        when.resize(events.len(), run.time(row));
    }
    live.end_run(&mut events);
    live.end_run(&mut events);
    assert!(events.iter().all(|event| event.name == LiveEvent::STEP));
    let delays = events.iter().zip(when).map(|(event, when)| when - event.time).collect();
    (events.iter().map(|event| event.time).collect(), delays)
}

#[test]
fn each_step_is_told_once_and_soon() {
    let walker = Walker::uneven(61, 0.6, 0.05, 2);
    for ((times, delays), longest_s) in [
        (told([("any/acc", walker.trunk())]), 1.0),
        (told([("any/acc", walker.ankle())]), 1.6),
        (told([("left/force", walker.force(0)), ("right/force", walker.force(1))]), 1.0),
    ] {
        assert_same_steps(&times, &walker.steps, 1);
        assert!(delays[8..].iter().all(|delay| (0.0..longest_s).contains(delay)), "{delays:?}");
    }
}

#[test]
fn a_waving_arm_is_not_told() {
    let waving = forearm(60.0, |time| 1.5 + 0.35 * (9.0 * time).sin());
    assert_eq!(told([("any/acc", waving)]).0, [0.0; 0]);
}

#[test]
fn a_source_with_no_accelerometer_is_told_what_is_needed() {
    let refusal = stage(json!({})).live(&[]).unwrap().err().unwrap();
    assert!(refusal.to_string().contains("linear_acc"));
}
