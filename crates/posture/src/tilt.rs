//! How far one sensor leans from the way it sits when its wearer walks.

use instep_stage::{Run, units::STANDARD_GRAVITY};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::vector::{self, Vector};

/// Frames lie on whole multiples of this, so those of two devices coincide.
pub(crate) const FRAME_S: f64 = 2.0;

/// The standard deviation of the acceleration's size, in m/s², above which a frame may be walking.
/// Slow walking gives the trunk about this much, and tremor at rest far less.
const WALKING_SPREAD: f64 = 0.5;

/// A walk has this many such frames in a row, each pointing within [`STEADY_DEGREES`] of the last.
/// Turning over in bed and getting up are shorter, and are not steady.
const WALK_FRAMES: usize = 4;
const STEADY_DEGREES: f64 = 15.0;

/// A long walk counts as several, so that it outvotes short bouts of exercise on the floor.
const LONGEST_WALK_FRAMES: usize = 15;

/// This many walks around a moment say which way was up. A device may be put back on differently.
const NEAREST_WALKS: usize = 5;

/// One of a sensor's axes, with its sign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Direction {
    #[serde(rename = "x")]
    X,
    #[serde(rename = "y")]
    Y,
    #[serde(rename = "z")]
    Z,
    #[serde(rename = "-x")]
    MinusX,
    #[serde(rename = "-y")]
    MinusY,
    #[serde(rename = "-z")]
    MinusZ,
}

#[derive(Debug, Clone, Copy)]
struct Frame {
    number: i64,
    gravity: Vector,
    spread: f64,
}

/// Each frame's number and its tilt in degrees; `None` if nothing says which way is up.
pub(crate) fn tilts(runs: &[Run], up: Option<Direction>) -> Option<Vec<(i64, f64)>> {
    let frames: Vec<Frame> = runs.iter().flat_map(frames).collect();
    let walks = match up {
        Some(direction) => vec![(0, direction.vector())],
        None => walks(&frames),
    };
    let ups: Vec<Vector> = (0..walks.len()).map(|index| typical_up(&walks, index)).collect();
    let tilt = |frame: &Frame| {
        let later = walks.partition_point(|walk| walk.0 < frame.number);
        let beside = later.saturating_sub(1)..walks.len().min(later + 1);
        let nearest = beside.min_by_key(|&index| walks[index].0.abs_diff(frame.number))?;
        Some((frame.number, vector::degrees_between(frame.gravity, ups[nearest])))
    };
    frames.iter().map(tilt).collect()
}

fn frames(run: &Run) -> impl Iterator<Item = Frame> {
    // A frame counts if the run fills half of it.
    let [first, end] = [0, run.len()].map(|row| (run.time(row) / FRAME_S).round() as i64);
    (first..end).filter_map(|number| {
        let rows = run.rows_between(number as f64 * FRAME_S, (number + 1) as f64 * FRAME_S);
        let samples = run.values()[3 * rows.start..3 * rows.end].chunks(3).map(vector::of);
        let (gravity, count) = (vector::mean(samples.clone()), rows.len() as f64);
        let sizes = samples.map(vector::length);
        let mean = sizes.clone().sum::<f64>() / count;
        let spread = (sizes.map(|size| (size - mean).powi(2)).sum::<f64>() / count).sqrt();
        let holds_gravity = (0.5..1.5).contains(&(vector::length(gravity) / STANDARD_GRAVITY));
        holds_gravity.then_some(Frame { number, gravity, spread })
    })
}

/// The middle frame and the mean of each walk.
fn walks(frames: &[Frame]) -> Vec<(i64, Vector)> {
    let goes_on = |a: &Frame, b: &Frame| {
        a.number + 1 == b.number
            && a.spread.min(b.spread) > WALKING_SPREAD
            && vector::degrees_between(a.gravity, b.gravity) < STEADY_DEGREES
    };
    let bouts = frames.chunk_by(goes_on).flat_map(|bout| bout.chunks(LONGEST_WALK_FRAMES));
    let summary = |walk: &[Frame]| {
        (walk[walk.len() / 2].number, vector::mean(walk.iter().map(|frame| frame.gravity)))
    };
    bouts.filter(|bout| bout.len() >= WALK_FRAMES).map(summary).collect()
}

/// Of the walks around `index`, the direction that is nearest to the others.
fn typical_up(walks: &[(i64, Vector)], index: usize) -> Vector {
    let first = index.saturating_sub(NEAREST_WALKS / 2);
    let first = first.min(walks.len().saturating_sub(NEAREST_WALKS));
    let near = || walks[first..].iter().take(NEAREST_WALKS).map(|walk| walk.1);
    let apart = |up: &Vector| near().map(|other| vector::degrees_between(*up, other)).sum::<f64>();
    near().min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(walks[index].1)
}

impl Direction {
    fn vector(self) -> Vector {
        let mut vector = [0.0; 3];
        vector[self as usize % 3] = if self as usize >= 3 { -1.0 } else { 1.0 };
        vector
    }
}
