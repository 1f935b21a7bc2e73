//! The stage on samples as they arrive.

use instep_freeze::Preset;
use instep_stage::{LiveEvent, Run, Stream};
use serde_json::{Value, json};

use crate::leg::*;

pub(crate) fn ankle() -> [Stream; 1] {
    [Stream::new("ankle", "acc", "m/s²", ["x", "y", "z"])]
}

/// For each freeze, when its start and end were announced, and the times that they state.
pub(crate) fn announced(keys: Value, runs: &[Run]) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let mut live = stage(keys).live(&ankle()).unwrap().unwrap();
    let (mut events, mut moments) = (Vec::new(), Vec::new());
    for run in runs {
        for (row, values) in run.rows().enumerate() {
            live.push(run.time(row), values, &mut events);
            moments.resize(events.len(), run.time(row));
        }
        live.end_run(&mut events);
        moments.resize(events.len(), run.time(run.len()));
    }
    let names: Vec<&str> = events.iter().map(|event| event.name.as_str()).collect();
    assert_eq!(names, [LiveEvent::FREEZE_START, LiveEvent::FREEZE_END].repeat(events.len() / 2));
    let pairs = |times: &[f64]| times.chunks(2).map(|t| [t[0] - START, t[1] - START]).collect();
    (pairs(&moments), pairs(&events.iter().map(|event| event.time).collect::<Vec<_>>()))
}

#[test]
fn every_preset_announces_a_freeze_while_it_lasts() {
    for preset in Preset::ALL {
        let keys = json!({ "preset": preset.name() });
        let (moments, stated) = announced(keys, &[leg(START, ONE_FREEZE)]);
        assert_near(&moments, &[[22.0, 30.0]], 2.0);
        assert_near(&stated, &[[20.0, 28.0]], 2.0);
    }
}

#[test]
fn a_gap_ends_a_freeze_and_is_not_remembered() {
    let runs =
        [leg(START, &[(Walking, 20), (Trembling, 8)]), leg(START + 29.0, &[(Trembling, 20)])];
    let [[_, end]] = announced(json!({}), &runs).0[..] else { panic!() };
    assert_eq!(end, 28.0);
}

#[test]
fn a_tremor_starts_no_freeze_and_cannot_keep_one_going() {
    let seated = [(Walking, 20), (Resting, 15), (Trembling, 60)];
    assert_near(&announced(json!({}), &[leg(START, &seated)]).0, &[], 0.0);
    let at_once = [(Walking, 20), (Trembling, 200)];
    assert_near(&announced(json!({}), &[leg(START, &at_once)]).0, &[[22.0, 83.0]], 2.0);
}

#[test]
fn a_source_without_the_device_is_told_so() {
    let refusal = stage(json!({ "device": "shank" })).live(&ankle()).unwrap().err().unwrap();
    assert!(refusal.to_string().contains("no accelerometer called shank; there is ankle"));
}
