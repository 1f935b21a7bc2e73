//! Finds steps in one accelerometer, wherever it is worn and however it is turned.
//!
//! Wherever a sensor sits, its three axes together repeat once a stride. So the stride time is found
//! first (`rhythm`), then whether the movement is like walking (`walking_frames`), and only then
//! the single steps (`beats`). The constants were chosen on the recordings that `docs/gait.md` lists.

mod bands;
mod beats;
mod frames;
mod rhythm;
mod walking_frames;

use std::ops::Range;

use instep_stage::Run;
use rayon::prelude::*;

use self::bands::Bands;
use self::frames::{FRAME_ROWS, Frames};
use self::walking_frames::WalkingFrames;
use crate::numbers::{dot, mean, stretches};
use crate::place::Place;
use crate::sampling::RATE_HZ;
use crate::source::Sensor;
use crate::step::Step;

/// A second in which no axis spans this much, in m/s², holds no step.
const STILL_RANGE: f32 = 0.6;

/// The seconds that are kept on each side of movement, for the filters and the windows.
const MARGIN_S: usize = 3;

/// The cosine of 25°. A sensor that leans further from its pose in walking is rising or sitting down.
const SAME_POSTURE: f32 = 0.906;

/// A leg swings to and fro by more than this, in m/s² RMS, and its jolts are over this share of its
/// slow movement. A trunk or a bag does one or the other.
const LEG_SWING: f64 = 1.8;
const LEG_JOLTS: f64 = 0.62;

/// Below this likeness of one step to the next, only every other step is felt clearly.
const STEPS_ALIKE: f64 = 0.3;

/// The steps in a run of three axes.
pub(crate) fn steps(run: &Run, sensor: &Sensor, min_peak_m_s2: f32) -> Vec<Step> {
    let steps_in = |rows: Range<usize>| {
        let mut found = Vec::new();
        let bands = Bands::new(&run.values()[3 * rows.start..3 * rows.end]);
        let frames = Frames::new(&bands);
        let strides = rhythm::stride_lags(&frames);
        let walking_frames = WalkingFrames::new(&frames, &strides, bands.has_gravity);
        for walking in walking_frames.walking() {
            let by_strides =
                sensor.place == Place::Leg || feels_one_foot(&frames, &strides, &walking);
            let search = beats::Search { frames: &frames, strides: &strides, by_strides };
            for mut step in search.steps(&bands.pulse, &walking, min_peak_m_s2) {
                let row = (step.time.max(0.0) as usize).min(rows.len() - 1);
                let frame = walking_frames.nearest_sure(row / FRAME_ROWS, &walking);
                let upright = bands.up[(frame * FRAME_ROWS + FRAME_ROWS / 2).min(rows.len() - 1)];
                if step.time < 0.0
                    || (bands.has_gravity && dot(&bands.up[row], &upright) < SAME_POSTURE)
                {
                    continue;
                }
                let own = sensor.side.filter(|_| sensor.place == Place::Leg);
                step.side = own.map(|side| if step.is_inferred { side.other() } else { side });
                step.time = run.time(rows.start) + step.time / RATE_HZ;
                found.push(step);
            }
        }
        found
    };
    let mut found: Vec<Step> =
        moving(run.values()).into_par_iter().flat_map_iter(steps_in).collect();
    // A step that is inferred before a walk may reach back into the one before.
    found.dedup_by(|later, earlier| later.time - earlier.time < 0.15);
    found
}

/// The rows that are worth the work. Most of a day is not.
fn moving(values: &[f32]) -> Vec<Range<usize>> {
    let second = RATE_HZ as usize;
    let moves = |rows: &[f32]| {
        let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
        for row in rows.as_chunks::<3>().0 {
            low = std::array::from_fn(|axis| low[axis].min(row[axis]));
            high = std::array::from_fn(|axis| high[axis].max(row[axis]));
        }
        (0..3).any(|axis| high[axis] - low[axis] > STILL_RANGE)
    };
    let moves: Vec<bool> = values.chunks(3 * second).map(moves).collect();
    let is_near = |at: usize| {
        moves[at.saturating_sub(MARGIN_S)..(at + MARGIN_S + 1).min(moves.len())].contains(&true)
    };
    let rows =
        |found: Range<usize>| found.start * second..(found.end * second).min(values.len() / 3);
    stretches(0..moves.len(), is_near).into_iter().map(rows).collect()
}

/// Whether the sensor mostly feels one foot, as on a leg or in a trouser pocket.
fn feels_one_foot(frames: &Frames, strides: &[usize], walking: &Range<usize>) -> bool {
    let typical = |value: &dyn Fn(usize) -> f32| mean(walking.clone().map(|at| value(at).into()));
    let swings = typical(&|at| frames.sizes[at].sideways) > LEG_SWING;
    let jolts = typical(&|at| frames.sizes[at].fast_share) > LEG_JOLTS;
    (swings && jolts) || typical(&|at| frames.pulse.at_half(strides[at], at)) < STEPS_ALIKE
}
