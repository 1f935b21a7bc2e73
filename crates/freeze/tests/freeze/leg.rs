//! A simulated shank, and short ways to run the stage on it.

use std::f64::consts::TAU;
use std::path::Path;

use instep_freeze::PLUGIN;
use instep_stage::{Analysis, Day, MemoryDay, Run, Stage};
use serde_json::Value;

pub(crate) const START: f64 = 1.7e9;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doing {
    Resting,
    Walking,
    /// At 5.5 Hz. It is a freeze or a tremor, by what surrounds it.
    Trembling,
}
pub(crate) use Doing::{Resting, Trembling, Walking};

/// A freeze from 20 to 28 s.
pub(crate) const ONE_FREEZE: &[(Doing, u32)] = &[(Walking, 20), (Trembling, 8), (Walking, 20)];

/// Each thing for so many seconds, at 64 Hz, with gravity on y.
pub(crate) fn leg(start: f64, plan: &[(Doing, u32)]) -> Run {
    let mut seed = start as u64;
    let mut noise = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((seed >> 40) as f64 / f64::from(1 << 24) - 0.5) * 0.1
    };
    let rows = plan.iter().flat_map(|&(doing, seconds)| (0..seconds * 64).map(move |_| doing));
    let values = (0..).zip(rows).flat_map(|(row, doing)| {
        let wave = |hz: f64| (TAU * hz * f64::from(row) / 64.0).sin();
        let [x, y, z] = match doing {
            Resting => [0.0; 3],
            Walking => [4.0 * wave(0.9) + wave(3.6), 2.0 * wave(1.8) + wave(4.5), wave(2.7)],
            Trembling => [2.0 * wave(5.5), 1.5 * wave(5.5) + 0.2 * wave(1.0), wave(5.5)],
        };
        [x, y + 9.81, z].map(|value| (value + noise()) as f32)
    });
    Run::new(start, 64.0, 3, values.collect())
}

pub(crate) fn day(runs: impl IntoIterator<Item = (&'static str, Run)>) -> MemoryDay {
    let mut day = MemoryDay::new("P1", "2023-11-14");
    runs.into_iter().for_each(|(device, run)| day.add(device, "acc", run));
    day
}

pub(crate) fn stage(keys: Value) -> Box<dyn Stage> {
    PLUGIN.build(keys, Path::new("")).unwrap().stage
}

pub(crate) fn analysed(keys: Value, day: &dyn Day) -> Analysis {
    stage(keys).analyse(day).unwrap()
}

/// The start and end of each episode, in seconds from [`START`].
pub(crate) fn episodes(analysis: &Analysis) -> Vec<[f64; 2]> {
    let [starts, ends] = ["start", "end"].map(|name| analysis.tables[0].numbers_in(name).unwrap());
    starts.iter().zip(ends).map(|(start, end)| [start - START, end - START]).collect()
}

#[track_caller]
pub(crate) fn assert_near(found: &[[f64; 2]], expected: &[[f64; 2]], tolerance_s: f64) {
    let mut errors = found.iter().flatten().zip(expected.iter().flatten()).map(|(a, b)| a - b);
    let is_near = found.len() == expected.len() && errors.all(|error| error.abs() <= tolerance_s);
    assert!(is_near, "{found:?}");
}
