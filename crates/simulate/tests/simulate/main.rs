//! Checks the simulator's samples against its own truth, against physics, and against its files.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod clocks;
mod files;
mod motion;

use instep_model::CommonTime;
use instep_simulate::{Capture, Day, Scenario};

fn scenario(day: Day) -> Scenario {
    Scenario::new("P01", 1).day(day)
}

fn captures(day: Day) -> Vec<Capture> {
    scenario(day).simulate().unwrap().captures()
}

/// The true time and the acceleration of each sample of a capture's first sensor.
fn rows(capture: &Capture) -> impl Iterator<Item = (CommonTime, [f64; 3])> {
    let rows = capture.sensors[0].acc.rows();
    rows.map(|(time, row)| (capture.true_time(time), [0, 1, 2].map(|axis| row[axis].into())))
}

fn norm(vector: [f64; 3]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}
