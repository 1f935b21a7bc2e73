//! The stage on made-up people, whose steps are known.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod accelerometer;
mod cohort;
mod features;
mod live;
mod person;
mod sources;

use instep_stage::{Analysis, MemoryDay, Run, Stage};
use serde_json::{Value, json};

fn stage(keys: Value) -> Box<dyn Stage> {
    instep_gait::PLUGIN.build(keys, ".".as_ref()).unwrap().stage
}

/// A day of these runs, each named as `device/stream`.
fn day<const N: usize>(runs: [(&str, Run); N]) -> MemoryDay {
    let mut day = MemoryDay::new("P01", "2024-03-05");
    for (name, run) in runs {
        let (device, stream) = name.split_once('/').unwrap();
        day.add(device, stream, run);
    }
    day
}

fn analyse<const N: usize>(runs: [(&str, Run); N]) -> Analysis {
    stage(json!({})).analyse(&day(runs)).unwrap()
}

/// The column that is named as `table.column`.
fn numbers<'a>(analysis: &'a Analysis, name: &str) -> &'a [f64] {
    let (table, column) = name.split_once('.').unwrap();
    analysis.tables.iter().find(|one| one.name() == table).unwrap().numbers_in(column).unwrap()
}

fn texts<'a>(analysis: &'a Analysis, name: &str) -> &'a [String] {
    let (table, column) = name.split_once('.').unwrap();
    analysis.tables.iter().find(|one| one.name() == table).unwrap().texts_in(column).unwrap()
}

/// Checks that at most `misses` steps are lost or made up, and that none is counted twice.
#[track_caller]
fn assert_same_steps(found: &[f64], truth: &[f64], misses: usize) {
    let unmatched = |these: &[f64], those: &[f64]| -> Vec<f64> {
        let alone = these.iter().filter(|a| those.iter().all(|b| (*a - b).abs() > 0.15));
        alone.map(|time| time - person::START).collect()
    };
    let (made_up, lost) = (unmatched(found, truth), unmatched(truth, found));
    assert!(made_up.len() + lost.len() <= misses, "made up {made_up:.2?}, and lost {lost:.2?}");
    assert!(found.array_windows().all(|[a, b]| b - a > 0.2), "a step is counted twice");
}
