//! Picks the peaks that are steps: the chain that is highest and best keeps the rhythm.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use super::frames::{FRAME_ROWS, Frames, LAG_ROWS};
use crate::numbers::{median, peaks, summit};
use crate::step::Step;

/// Gains and costs are in heights of a usual peak. A lower peak than this is not considered.
const LEAST_HEIGHT: f32 = 0.15;
/// A stumble must not outweigh its neighbours.
const MOST_HEIGHT: f32 = 1.5;
const BEAT_COST: f32 = 0.1;
/// Times the squared logarithm of an interval over the expected one: 0.28 for one 30% too long.
const OFF_BEAT_COST: f32 = 4.0;
const MISSED_BEAT_COST: f32 = 0.4;
const RESTART_COST: f32 = 0.8;

/// Heights are measured against their surroundings, so swaying before a walk would pass for its
/// first steps. A rhythm starts and ends with a peak of at least this share of the walk's median one.
const LEAST_END_SHARE: f64 = 0.2;

pub(super) struct Search<'a> {
    pub(super) frames: &'a Frames,
    pub(super) strides: &'a [usize],
    /// Whether a beat is a stride of one foot, in place of a step of either.
    pub(super) by_strides: bool,
}

/// A peak, and the best chain that ends in it.
struct Beat {
    row: usize,
    /// The expected rows from one beat to the next.
    period: f32,
    total: f64,
    link: Link,
    /// The beat, up to and with this one, whose total is highest.
    best_yet: usize,
}

#[derive(Clone, Copy)]
enum Link {
    Next(usize),
    /// One beat between the two was too weak to show.
    Skip(usize),
    /// The rhythm starts anew, after this beat if there is one.
    Restart(Option<usize>),
}

impl Search<'_> {
    /// The steps within the `walking` frames. Their times count rows of the `pulse`.
    pub(super) fn steps(&self, pulse: &[f32], walking: &Range<usize>, min_peak: f32) -> Vec<Step> {
        let beats = self.beats(pulse, walking, min_peak);
        let height = |beat: &Beat| f64::from(pulse[beat.row]);
        let mut chain: Vec<&Beat> = best_chain(&beats).collect();
        chain.reverse();
        let least = LEAST_END_SHARE * median(chain.iter().map(|beat| height(beat)));
        let mut steps = Vec::new();
        for rhythm in chain.chunk_by(|_, beat| !matches!(beat.link, Link::Restart(_))) {
            let is_firm = |beat: &&Beat| height(beat) >= least;
            let ends = rhythm.iter().position(is_firm).zip(rhythm.iter().rposition(is_firm));
            let mut before: Option<f64> = None;
            for beat in ends.map_or(&[][..], |(first, last)| &rhythm[first..=last]) {
                let (time, frame) = (summit(pulse, beat.row), beat.row / FRAME_ROWS);
                let regularity = self.frames.whole.at(self.strides[frame], frame);
                let step = Step { regularity, ..Step::at(time) };
                match (before.replace(time), beat.link, self.by_strides) {
                    (Some(_), Link::Next(_), false) => steps.push(step),
                    (Some(before), ..) => {
                        steps.extend([step.other_at(time.midpoint(before)), step])
                    }
                    (None, _, false) => steps.push(Step { follows: false, ..step }),
                    // Each foot takes as many steps as the other, give or take one.
                    (None, _, true) => {
                        let first = step.other_at(time - f64::from(beat.period) / 2.0);
                        steps.extend([Step { follows: false, ..first }, step]);
                    }
                }
            }
        }
        steps
    }

    fn beats(&self, pulse: &[f32], walking: &Range<usize>, min_peak: f32) -> Vec<Beat> {
        // One peak in a stride stands higher above the RMS than each of two does.
        let (crest, share) = if self.by_strides { (1.3 * SQRT_2, 1.0) } else { (SQRT_2, 0.5) };
        let mut beats: Vec<Beat> = Vec::new();
        for row in peaks(pulse, walking.start * FRAME_ROWS..walking.end * FRAME_ROWS) {
            let frame = row / FRAME_ROWS;
            let height = pulse[row] / (crest * self.frames.sizes[frame].pulse);
            if pulse[row] > min_peak && height > LEAST_HEIGHT {
                let period = (self.strides[frame] * LAG_ROWS) as f32 * share;
                let (before, link) = self.best_link(&beats, row, period);
                let total = before + f64::from(height.min(MOST_HEIGHT) - BEAT_COST);
                let best = beats.last().map(|last| last.best_yet);
                let best_yet =
                    best.filter(|&best| beats[best].total > total).unwrap_or(beats.len());
                beats.push(Beat { row, period, total, link, best_yet });
            }
        }
        beats
    }

    /// The best way to come to a beat at `row`, and the total up to it.
    fn best_link(&self, beats: &[Beat], row: usize, period: f32) -> (f64, Link) {
        let mut best = (-f64::from(RESTART_COST), Link::Restart(None));
        let mut consider = |from: usize, cost: f32, link: Link| {
            let total = beats[from].total - f64::from(cost);
            if total > best.0 {
                best = (total, link);
            }
        };
        for (index, beat) in beats.iter().enumerate().rev() {
            let periods = (row - beat.row) as f32 / period;
            let off_beat =
                |expected: f32| OFF_BEAT_COST * expected * (periods / expected).ln().powi(2);
            if (0.55..1.8).contains(&periods) {
                consider(index, off_beat(1.0), Link::Next(index));
            }
            if (1.6..2.5).contains(&periods) && !self.by_strides {
                consider(index, MISSED_BEAT_COST + off_beat(2.0), Link::Skip(index));
            }
            if periods > 1.6 {
                consider(beat.best_yet, RESTART_COST, Link::Restart(Some(beat.best_yet)));
            }
            if periods > 2.5 {
                break;
            }
        }
        best
    }
}

/// The beats of the chain with the highest total, from the last to the first.
fn best_chain(beats: &[Beat]) -> impl Iterator<Item = &Beat> {
    std::iter::successors(beats.last().map(|beat| &beats[beat.best_yet]), |beat| match beat.link {
        Link::Next(index) | Link::Skip(index) => Some(&beats[index]),
        Link::Restart(index) => index.map(|index| &beats[index]),
    })
}
