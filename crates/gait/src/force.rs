//! Finds steps in the force under one foot or both.

use instep_stage::{Run, names};

use crate::sampling::{RATE_HZ, run_at};
use crate::settings::Keys;
use crate::source::Sensor;
use crate::step::{Step, Walk};

/// What turns a mean pressure into a force: Moticon's insoles of size 7 give about this.
const SOLE_CM2: f32 = 170.0;

/// Insoles drift and are often badly zeroed, so levels are taken between the least and the greatest
/// force within so many seconds on each side.
const REACH_S: usize = 2;

/// A foot that bears the body gains at least this, in newtons. A seated leg weighs less.
const LEAST_LOAD: f32 = 200.0;

/// A lifted foot keeps at most this share of its load. Swaying on both feet leaves more.
const MOST_LEFT: f32 = 0.35;

/// Shares of the way from the least force to the greatest: lifted below one, and landed above the other.
const LIFTED: f32 = 0.15;
const LANDED: f32 = 0.5;

/// 0.1 s. The swing of the quickest shuffle is longer.
const SHORTEST_SWING_ROWS: usize = 5;

/// Two feet that land within this have jumped, or are the same foot measured twice.
const SHORTEST_STEP_S: f64 = 0.15;

/// As for an accelerometer.
const STRIDE_S: std::ops::Range<f64> = 0.5..2.6;

/// The force of one row of a sensor, in newtons.
pub(crate) fn newtons(sensor: &Sensor, row: &[f32]) -> f32 {
    let sum: f32 = row.iter().sum();
    if sensor.stream.name == names::PRESSURE { sum / row.len() as f32 * SOLE_CM2 } else { sum }
}

/// The walks in the runs of force of each of `soles`.
pub(crate) fn walks(soles: &[Sensor], forces: &[Vec<Run>], keys: &Keys) -> Vec<Walk> {
    let mut found = Vec::new();
    // A foot on the common time cannot be paired with one that is not.
    for is_synchronised in [true, false] {
        let mut landed: Vec<(usize, Step)> = Vec::new();
        for (foot, runs) in forces.iter().enumerate() {
            for run in runs {
                let rows = landings(run.values()).into_iter().filter(|&row| {
                    run.sync_uncertainty_s()[row as usize].is_finite() == is_synchronised
                });
                let step =
                    |row| Step { side: soles[foot].side, ..Step::at(run.time(0) + row / RATE_HZ) };
                landed.extend(rows.map(|row| (foot, step(row))));
            }
        }
        landed.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        landed.dedup_by(|later, earlier| later.1.time - earlier.1.time < SHORTEST_STEP_S);
        let has_no_gap = |a: &(usize, Step), b: &(usize, Step)| {
            let mut runs =
                [a.0, b.0].into_iter().filter_map(|foot| run_at(&forces[foot], a.1.time));
            runs.any(|run| b.1.time < run.time(run.len()))
        };
        found.extend(landed.chunk_by(has_no_gap).flat_map(|landed| keys.walks(&both_feet(landed))));
    }
    found.sort_by(|a, b| a[0].time.total_cmp(&b[0].time));
    found
}

/// Where one foot lands twice in a row, the other has stepped in between, measured or not.
fn both_feet(landed: &[(usize, Step)]) -> Vec<Step> {
    let mut steps: Vec<Step> = landed.iter().take(1).map(|(_, step)| *step).collect();
    for [(foot_before, before), (foot, step)] in landed.array_windows() {
        let is_stride = foot == foot_before && STRIDE_S.contains(&(step.time - before.time));
        steps.extend(is_stride.then(|| step.other_at(before.time.midpoint(step.time))));
        steps.push(Step { follows: is_stride || foot != foot_before, ..*step });
    }
    steps
}

/// The moments, in rows, at which the force starts to rise from a swing to a stance.
fn landings(force: &[f32]) -> Vec<f64> {
    let second = RATE_HZ as usize;
    let widest = |a: (f32, f32), b: (f32, f32)| (a.0.min(b.0), a.1.max(b.1));
    let none = (f32::MAX, f32::MIN);
    let extremes: Vec<(f32, f32)> =
        force.chunks(second).map(|rows| rows.iter().map(|&f| (f, f)).fold(none, widest)).collect();
    let (mut found, mut lifted_rows, mut rise) = (Vec::new(), 0, 0.0);
    for at in 0..extremes.len() {
        let around = &extremes[at.saturating_sub(REACH_S)..(at + REACH_S + 1).min(extremes.len())];
        let (least, most) = around.iter().copied().fold(none, widest);
        if most - least < LEAST_LOAD || least > MOST_LEFT * most {
            lifted_rows = 0;
            continue;
        }
        let [lifted, landed] = [LIFTED, LANDED].map(|share| least + share * (most - least));
        for row in at * second..((at + 1) * second).min(force.len() - 1) {
            if force[row] < lifted {
                lifted_rows += 1;
                let part = (lifted - force[row]) / (force[row + 1] - force[row]);
                rise = row as f64 + f64::from(part.clamp(0.0, 1.0));
            } else if force[row] > landed {
                found.extend((lifted_rows >= SHORTEST_SWING_ROWS).then_some(rise));
                lifted_rows = 0;
            }
        }
    }
    found
}
