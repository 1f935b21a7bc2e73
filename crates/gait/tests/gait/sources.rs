//! Insoles, and several devices at once.

use instep_stage::{Run, flags};
use serde_json::json;

use crate::person::{START, Walker, flagged, on_clock, sensor, still};
use crate::{analyse, assert_same_steps, day, numbers, stage, texts};

#[test]
fn four_devices_give_each_step_once_and_the_insoles_give_its_side() {
    let walker = Walker::uneven(40, 0.6, 0.05, 1);
    let analysis = analyse([
        ("android/acc", walker.trunk()),
        ("movisens/acc", walker.ankle()),
        ("moticon_left/force", walker.force(0)),
        ("moticon_right/force", walker.force(1)),
    ]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 0);
    assert_eq!(texts(&analysis, "steps.side"), ["left", "right"].repeat(20));
    assert_eq!(texts(&analysis, "bouts.source"), ["moticon_left/force+moticon_right/force"]);
}

#[test]
fn one_insole_stands_for_both_feet() {
    let walker = Walker::steady(41, 0.6);
    let dead = Run::new(START, 50.0, 1, vec![0.0; walker.force(1).len()]);
    let analysis = analyse([("sole_left/force", walker.force(0)), ("sole_right/force", dead)]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 0);
    assert_eq!(numbers(&analysis, "bouts.inferred_steps"), [20.0]);

    let cells = walker.force(0).values().iter().flat_map(|newtons| [newtons / 170.0; 16]).collect();
    let analysis = analyse([("sole/pressure", Run::new(START, 50.0, 16, cells))]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 0);
}

#[test]
fn swaying_on_the_spot_and_tapping_a_foot_are_no_steps() {
    for (middle, size) in [(400.0, 180.0), (60.0, 60.0)] {
        let force = (0..2000).map(|row| middle + size * (row as f32 / 9.0).sin()).collect();
        assert_eq!(
            numbers(&analyse([("sole/force", Run::new(START, 50.0, 1, force))]), "steps.time"),
            [0.0; 0]
        );
    }
}

#[test]
fn another_device_takes_over_while_the_best_is_not_worn() {
    let walker = Walker::steady(101, 0.6);
    let ankle = flagged(walker.ankle(), flags::NOT_WORN, 25.0, 45.0);
    let analysis = analyse([("android/acc", walker.trunk()), ("movisens/acc", ankle)]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 1);

    let (phone, ankle) = (walker.trunk().part(0..2000), walker.ankle().part(1200..3400));
    let analysis = analyse([("android/acc", phone), ("movisens/acc", ankle)]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 1);
    assert_eq!(texts(&analysis, "bouts.source"), ["android/acc", "movisens/acc"]);
}

#[test]
fn a_clock_that_is_off_doubles_nothing() {
    let walker = Walker::steady(41, 0.6);
    for (late_s, bound_s) in [(600.0, f32::INFINITY), (6.0, 8.0)] {
        let ankle = on_clock(&walker.ankle(), late_s, bound_s);
        let analysis = analyse([("android/acc", walker.trunk()), ("movisens/acc", ankle)]);
        assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 0);
        assert_eq!(analysis.findings.len(), usize::from(bound_s.is_infinite()));
    }
}

#[test]
fn a_device_that_is_not_synchronised_is_used_if_no_other_saw_the_walking() {
    let walker = Walker::steady(41, 0.6);
    let ankle = on_clock(&walker.ankle(), 0.0, f32::INFINITY);
    let analysis = analyse([("android/acc", still(60.0)), ("movisens/acc", ankle)]);
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 1);
    assert!(numbers(&analysis, "steps.sync_uncertainty_s").iter().all(|bound| bound.is_infinite()));
    assert!(analysis.findings[0].message.starts_with("All steps are from movisens/acc"));
}

#[test]
fn an_arm_alone_is_believed_only_in_a_long_clear_walk() {
    for (steps, counted) in [(10, 0), (60, 60)] {
        let walker = Walker::steady(steps, 0.6);
        let day = day([("android/acc", still(walker.seconds())), ("b/acc", walker.trunk())]);
        let analysis = stage(json!({ "places": { "b": "arm" } })).analyse(&day).unwrap();
        assert_eq!(numbers(&analysis, "steps.time").len(), counted);
    }
}

#[test]
fn the_devices_can_be_chosen_and_a_misspelt_one_is_noted() {
    let walker = Walker::steady(41, 0.6);
    let day = day([("android/acc", walker.trunk()), ("movisens/acc", walker.ankle())]);
    let analysis = stage(json!({ "devices": ["android", "movisense"] })).analyse(&day).unwrap();
    assert_eq!(texts(&analysis, "bouts.source"), ["android/acc"]);
    assert!(analysis.findings[0].message.contains("movisense"));
}

#[test]
fn a_day_with_nothing_to_count_from_has_tables_with_no_rows() {
    let analysis = analyse([("android/gyro", sensor(10.0, |_| [0.0; 3]))]);
    assert_eq!(analysis.tables.len(), 3);
    for table in &analysis.tables {
        assert_eq!(table.to_csv().unwrap().iter().filter(|&&byte| byte == b'\n').count(), 1);
    }
}

#[test]
fn moticon_names_both_insoles_and_a_name_that_leaves_no_source_warns() {
    let walker = Walker::steady(40, 0.6);
    let day =
        day([("moticon_left/force", walker.force(0)), ("moticon_right/force", walker.force(1))]);
    let analysis = stage(json!({ "devices": ["moticon"] })).analyse(&day).unwrap();
    assert_same_steps(numbers(&analysis, "steps.time"), &walker.steps, 0);
    assert_eq!(analysis.findings, []);

    let analysis = stage(json!({ "devices": ["insoles"] })).analyse(&day).unwrap();
    assert_eq!(analysis.findings[0].severity, instep_stage::Severity::Warning);
}
