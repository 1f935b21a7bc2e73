//! The stage on whole days.

use std::path::Path;

use instep_freeze::{PLUGIN, Preset};
use instep_stage::{Analysis, MemoryDay, Run, flags};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::leg::*;

fn found(plan: &[(Doing, u32)]) -> Vec<[f64; 2]> {
    episodes(&analysed(json!({}), &day([("movisens", leg(START, plan))])))
}

fn codes(analysis: &Analysis) -> Vec<&str> {
    analysis.findings.iter().map(|finding| finding.code.as_str()).collect()
}

#[test]
fn every_preset_finds_a_freeze_within_a_walk() {
    for preset in Preset::ALL {
        let keys = json!({ "preset": preset.name() });
        let analysis = analysed(keys, &day([("movisens", leg(START, ONE_FREEZE))]));
        assert_near(&episodes(&analysis), &[[20.0, 28.0]], 1.5);
        assert_eq!((analysis.series[0].name(), codes(&analysis)), ("freeze_index", vec![]));
    }
}

#[test]
fn a_freeze_before_the_first_step_is_found() {
    assert_near(&found(&[(Resting, 20), (Trembling, 6), (Walking, 10)]), &[[20.0, 26.0]], 1.5);
}

#[test]
fn walking_stopping_and_a_rest_tremor_are_no_freeze() {
    for plan in [
        &[(Resting, 30), (Walking, 30), (Resting, 5), (Walking, 5), (Resting, 30)][..],
        &[(Resting, 30), (Trembling, 20), (Resting, 30)],
        &[(Walking, 30), (Resting, 15), (Trembling, 20), (Resting, 15)],
        &[(Walking, 30), (Trembling, 90), (Walking, 30)],
    ] {
        assert_near(&found(plan), &[], 0.0);
    }
}

#[test]
fn no_episode_reaches_across_a_gap_or_a_flagged_stretch() {
    let whole = leg(START, &[(Walking, 20), (Trembling, 12), (Walking, 20)]);
    let (hole, rows) = (26 * 64..26 * 64 + 32, whole.len());
    let flagged = |bit: u16| {
        let bits = (0..rows).map(|row| if hole.contains(&row) { bit } else { 0 }).collect();
        vec![whole.clone().with_quality(bits, vec![0.0; rows])]
    };
    let parts = vec![whole.part(0..hole.start), whole.part(hole.end..rows)];
    for runs in [parts, flagged(flags::NOT_WORN), flagged(flags::FROZEN)] {
        let analysis = analysed(json!({}), &day(runs.into_iter().map(|run| ("ankle", run))));
        let [first, second] = episodes(&analysis)[..] else { panic!() };
        assert_eq!([first[1], second[0]], [26.0, 26.5]);
        assert_eq!(analysis.tables[0].numbers_in("cut_short").unwrap(), [1.0, 1.0]);
    }
}

#[test]
fn an_episode_carries_its_flags_and_its_timing_bound() {
    let run = leg(START, ONE_FREEZE);
    let bits = (0..run.len()).map(|row| if row % 4 == 0 { flags::CLIPPED } else { 0 }).collect();
    let bounds = vec![2.0; run.len()];
    let analysis = analysed(json!({}), &day([("ankle", run.with_quality(bits, bounds))]));
    let cell = |column| analysis.tables[0].numbers_in(column).unwrap()[0];
    assert_eq!([cell("flagged_share"), cell("sync_uncertainty_s")], [0.25, 2.0]);
    assert_eq!(codes(&analysis), ["freeze_times_uncertain"]);
}

#[test]
fn the_device_is_chosen_named_or_missed_aloud() {
    let [freezing, quiet] = [ONE_FREEZE, &[(Resting, 48)]].map(|plan| leg(START, plan));
    let day = day([("android", freezing), ("empatica", quiet)]);
    for (keys, count, says) in [
        (json!({}), 1, &["freeze_not_at_ankle"][..]),
        (json!({ "device": "empatica" }), 0, &["freeze_not_at_ankle"]),
        (json!({ "device": "movisens" }), 0, &["freeze_not_searched"]),
    ] {
        let analysis = analysed(keys, &day);
        assert_eq!((episodes(&analysis).len(), &codes(&analysis)[..]), (count, says));
    }
}

#[test]
fn a_day_with_no_whole_window_is_not_searched() {
    for day in [MemoryDay::new("P1", "2023-11-14"), day([("ankle", leg(START, &[(Walking, 1)]))])] {
        assert_eq!(codes(&analysed(json!({}), &day)), ["freeze_not_searched"]);
    }
}

#[test]
fn keys_that_cannot_work_are_refused() {
    for (keys, at_fault) in [
        (json!({ "model": "absent.json" }), "model"),
        (json!({ "model": "absent.json", "preset": "ye" }), "preset"),
        (json!({ "threshold": 0 }), "threshold"),
        (json!({ "model_devices": ["a"] }), "model_devices"),
        (json!({ "device": "a", "model_devices": ["a"] }), "model_devices"),
    ] {
        assert_eq!(PLUGIN.build(keys, Path::new("")).err().unwrap().key, at_fault);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn turning_the_sensor_changes_nothing(angles: [u8; 3]) {
        let upright = leg(START, ONE_FREEZE);
        let mut values = upright.values().to_vec();
        for (row, axis) in (0..upright.len()).flat_map(|row| (0..3).map(move |axis| (row, axis))) {
            let ((sin, cos), a, b) = (f32::from(angles[axis]).sin_cos(), 3 * row + axis, 3 * row + (axis + 1) % 3);
            (values[a], values[b]) = (cos * values[a] - sin * values[b], sin * values[a] + cos * values[b]);
        }
        let [before, after] = [upright, Run::new(START, 64.0, 3, values)].map(|run| analysed(json!({}), &day([("ankle", run)])));
        prop_assert_eq!(episodes(&before), episodes(&after));
        for (a, b) in before.series[0].values().iter().zip(after.series[0].values()) {
            prop_assert!((a / b - 1.0).abs() < 1e-3);
        }
    }
}
