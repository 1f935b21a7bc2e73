//! Tells walking from other movement, rhythmic or not.
//!
//! Walking repeats, keeps its posture, and either bounces or jolts. An arm that waves, wipes or eats
//! is smooth and has no left and right; a tremor is quick and steady.

use std::f32::consts::{SQRT_2, TAU};
use std::ops::Range;

use super::frames::{Frames, LAG_S};
use super::rhythm::LEAST_MOVEMENT;
use crate::numbers::{ramp, stretches};

/// The likeness of one stride to the next that any movement must pass, and how much less will do for
/// hard jolts in a steady posture, which little but walking gives. A turn is that irregular.
const REGULAR: f32 = 0.5;
const REGULAR_RELIEF: f32 = 0.25;

/// The likeness above that, summed over frames in a row, that starts a walk.
const EVIDENCE: f32 = 0.6;

/// The frames without evidence that a turn may put in between.
const TURN: usize = 3;

/// A walk goes on while it is this regular, and for so many other frames, through a start, a turn or
/// a stop: 2.4 s.
const STILL_REGULAR: f32 = 0.3;
const REACH: usize = 6;

/// A walking body rises and falls by some 5 cm, and a bag by more. A lifted arm goes further.
const MOST_BOUNCE_M: f32 = 0.12;

const MOST_TILT_DEGREES: f32 = 12.0;

/// The [`super::frames::Likeness::quiver`] above which what is fast is a tremor, and not jolts.
const TREMOR: f32 = 0.5;

pub(super) struct WalkingFrames {
    /// The frames that are walking by their own evidence.
    is_sure: Vec<bool>,
    /// Those, and the frames around them that may be.
    is_walking: Vec<bool>,
}

/// What one frame says.
struct Signs {
    may_be_walking: bool,
    keeps_rhythm: bool,
    /// Above 0 if it speaks for walking.
    evidence: f32,
}

impl WalkingFrames {
    pub(super) fn new(frames: &Frames, strides: &[usize], has_gravity: bool) -> Self {
        let all = 0..strides.len();
        let signs: Vec<Signs> =
            all.clone().map(|at| Signs::new(frames, at, strides[at], has_gravity)).collect();
        let (mut is_sure, mut is_walking) = (vec![false; all.end], vec![false; all.end]);
        for possible in stretches(all, |at| signs[at].may_be_walking) {
            let speaking = stretches(possible.clone(), |at| signs[at].evidence > 0.0);
            for group in speaking.chunk_by(|a, b| b.start - a.end <= TURN) {
                let frames = || group.iter().cloned().flatten();
                if frames().map(|at| signs[at].evidence).sum::<f32>() > EVIDENCE {
                    frames().for_each(|at| is_sure[at] = true);
                }
            }
            spread(possible.clone(), &signs, &is_sure, &mut is_walking);
            spread(possible.rev(), &signs, &is_sure, &mut is_walking);
        }
        Self { is_sure, is_walking }
    }

    /// The frames of each walk.
    pub(super) fn walking(&self) -> Vec<Range<usize>> {
        stretches(0..self.is_walking.len(), |at| self.is_walking[at])
    }

    /// The frame of a walk that is nearest to `frame` and surely walking.
    pub(super) fn nearest_sure(&self, frame: usize, walking: &Range<usize>) -> usize {
        let around = (0..walking.len()).flat_map(|away| [frame.saturating_sub(away), frame + away]);
        around.into_iter().find(|at| walking.contains(at) && self.is_sure[*at]).unwrap_or(frame)
    }
}

/// Carries each walk onwards through `frames`, in their order.
fn spread(
    frames: impl Iterator<Item = usize>,
    signs: &[Signs],
    is_sure: &[bool],
    is_walking: &mut [bool],
) {
    let mut left = 0_usize;
    for at in frames {
        if is_sure[at] {
            left = REACH + 1;
        } else if !signs[at].keeps_rhythm {
            left = left.saturating_sub(1);
        }
        is_walking[at] |= left > 0;
    }
}

impl Signs {
    fn new(frames: &Frames, at: usize, stride: usize, has_gravity: bool) -> Self {
        let sizes = &frames.sizes[at];
        let (vertical, step_s) = (sizes.vertical_share, stride as f32 * LAG_S / 2.0);
        let regularity = frames.whole.at(stride, at);
        let steps_alike = frames.pulse.at_half(stride, at);
        // The body sways once in two steps, so a stride repeats better than a step does.
        let sway = regularity - frames.whole.at_half(stride, at);
        // Heel strikes are fast and come in bursts, whose size is some 0.4 of the whole.
        let trembles =
            frames.wide.quiver(at) > TREMOR && sizes.burst_share < sizes.fast_share / 2.0;
        let jolts = if trembles { 0.0 } else { sizes.fast_share.min(2.5 * sizes.burst_share) };

        let bounce_m = 2.0 * SQRT_2 * vertical * sizes.slow * (step_s / TAU).powi(2);
        let has_feet = sizes.fast_share > 0.15 && (sway > 0.02 || jolts > 0.3);
        // An arm turns about a joint, so it cannot move along the vertical alone.
        let is_plumb = has_gravity && vertical > 0.99;
        let bounces = vertical > 0.5
            && steps_alike > 0.5
            && bounce_m < MOST_BOUNCE_M
            && frames.pulse.quiver(at) < TREMOR + 0.1;
        let strikes = jolts > 0.25 && jolts + vertical > 0.8;
        // A wrist that swings widely hides the bounce, but is then very regular.
        let swings =
            jolts > 0.2 && regularity > 0.7 && steps_alike > 0.3 && sway > 0.1 && step_s > 0.4;

        let vigour = ramp(jolts + vertical, [0.75, 1.1])
            * ramp(sizes.slow, [0.8, 1.8])
            * (1.0 - ramp(sizes.tilt_degrees, [5.0, 10.0]));
        let is_like = (bounces && (has_feet || is_plumb)) || strikes || swings;
        let is_steady = sizes.tilt_degrees < MOST_TILT_DEGREES;
        let least_jolts = if regularity > 0.7 { 0.1 } else { 0.2 };
        Self {
            may_be_walking: sizes.slow > LEAST_MOVEMENT && (bounces || jolts > least_jolts),
            keeps_rhythm: regularity > STILL_REGULAR && is_steady,
            evidence: if is_like && is_steady {
                regularity - REGULAR + REGULAR_RELIEF * vigour
            } else {
                0.0
            },
        }
    }
}
