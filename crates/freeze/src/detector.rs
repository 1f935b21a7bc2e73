//! From the frames of a run to a score for each, and from the scores to episodes.

use std::ops::Range;
use std::sync::Arc;

use instep_stage::{Run, names};
use rayon::prelude::*;

use crate::frames::{Feature, Frames};
use crate::measures::{LOG_INDEX, Measures, STRIDE_POWER, UPRIGHT_INDEX};
use crate::span::Span;
use crate::{Model, Preset};

/// Chosen on Daphnet, where F1 is level from 2.2 to 2.8.
const DEFAULT_THRESHOLD: f64 = 2.5;
/// As published.
const PUBLISHED_THRESHOLD: f64 = 1.5;

/// The default's index is a geometric mean over 2 s to each side. A stop or one stumble is then
/// outweighed by what surrounds it.
const CENTRED_INDEX: Feature = Feature { sensor: 0, measure: LOG_INDEX, frames: [-8, 8] };

/// In (m/s²)². The smallest steps of a turn pass this stride power, and a tremor does not.
const STEPPING_POWER: f64 = 0.3;
/// One shift of a leg shows in the windows of 2 s, so walking must show for longer.
const LEAST_STEPPING_S: f64 = 3.0;
/// A freeze interrupts walking or comes just before it: this near, at most.
const NEAR_WALKING_S: f64 = 10.0;
/// Trembling that goes on for this long with no attempt at a step is taken for a tremor.
pub(crate) const LONGEST_WITHOUT_STEP_S: f64 = 60.0;

/// What gives a frame its score.
#[derive(Debug, Clone)]
pub(crate) enum Scorer {
    Preset(Preset),
    Model(Arc<Model>),
}

/// A scorer, and the rules that turn its scores into episodes.
#[derive(Debug, Clone)]
pub(crate) struct Detector {
    pub(crate) scorer: Scorer,
    pub(crate) threshold: f64,
    pub(crate) min_duration_s: f64,
    pub(crate) max_pause_s: f64,
}

/// What a detector made of one run.
#[derive(Debug, Clone)]
pub(crate) struct Detection {
    /// The centre of each frame's window.
    pub(crate) times: Vec<f64>,
    pub(crate) scores: Vec<f64>,
    pub(crate) freezes: Vec<Episode>,
    /// What would be freezes, if they had anything to do with walking.
    pub(crate) tremors: Vec<Episode>,
}

#[derive(Debug, Clone)]
pub(crate) struct Episode {
    pub(crate) span: Span,
    pub(crate) frames: Range<usize>,
}

impl Detector {
    /// With the scorer's own settings. The papers take each frame as it comes.
    pub(crate) fn new(scorer: Scorer) -> Self {
        let (threshold, is_published) = match &scorer {
            Scorer::Preset(Preset::Default) => (DEFAULT_THRESHOLD, false),
            Scorer::Preset(_) => (PUBLISHED_THRESHOLD, true),
            Scorer::Model(model) => (model.threshold(), model.method().is_published()),
        };
        let least_s = if is_published { 0.0 } else { 1.0 };
        Self { scorer, threshold, min_duration_s: least_s, max_pause_s: least_s }
    }

    pub(crate) fn is_default(&self) -> bool {
        matches!(self.scorer, Scorer::Preset(Preset::Default))
    }

    pub(crate) fn measures(&self) -> Measures {
        match &self.scorer {
            Scorer::Preset(preset) => preset.measures(),
            Scorer::Model(model) => model.measures(),
        }
    }

    /// The streams that it can read, the best first. Only the default has no use for gravity.
    pub(crate) fn quantities(&self) -> &'static [&'static str] {
        if self.is_default() { &[names::ACC, names::LINEAR_ACC] } else { &[names::ACC] }
    }

    pub(crate) fn score(&self, frames: &Frames, frame: usize) -> f64 {
        match &self.scorer {
            Scorer::Preset(Preset::Default) => frames.feature(frame, &CENTRED_INDEX).exp(),
            Scorer::Preset(_) => frames.value(frame, UPRIGHT_INDEX),
            Scorer::Model(model) => model.score(frames, frame),
        }
    }

    pub(crate) fn track(&self, run: &Run) -> Detection {
        let frames = Frames::of(run, self.measures());
        let times: Vec<_> = (0..frames.len()).map(|frame| frames.time(run, frame)).collect();
        let all = (0..frames.len()).into_par_iter().with_min_len(256);
        let scores: Vec<_> = all.map(|frame| self.score(&frames, frame)).collect();
        // The first and the last frame speak for the half window that has no frame of its own.
        let edge = |frame: usize| match frame {
            0 => run.time(0),
            _ if frame == times.len() => run.time(run.len()),
            _ => times[frame] - self.measures().hop_s() / 2.0,
        };
        let (freezes, tremors) = self
            .stretches(&scores)
            .into_iter()
            .map(|frames| Episode { span: (edge(frames.start), edge(frames.end)), frames })
            .partition(|episode| {
                !self.is_default() || belongs_to_walking(&frames, &episode.frames)
            });
        Detection { times, scores, freezes, tremors }
    }

    /// The stretches above the threshold, joined across short pauses, that last long enough.
    fn stretches(&self, scores: &[f64]) -> Vec<Range<usize>> {
        let [least, pause] = [self.min_duration_s, self.max_pause_s]
            .map(|seconds| self.measures().frames_in(seconds));
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for frame in (0..scores.len()).filter(|&frame| scores[frame] > self.threshold) {
            match stretches.last_mut() {
                Some(last) if frame - last.end <= pause => last.end = frame + 1,
                _ => stretches.push(frame..frame + 1),
            }
        }
        stretches.retain(|stretch| stretch.len() >= least);
        stretches
    }
}

/// A rest tremor has the frequency of a freeze. What tells them apart is the walking around it.
fn belongs_to_walking(frames: &Frames, stretch: &Range<usize>) -> bool {
    let [near, longest] =
        [NEAR_WALKING_S, LONGEST_WITHOUT_STEP_S].map(|seconds| Measures::Bands.frames_in(seconds));
    let mut without_step = 0;
    let is_tremor = stretch.clone().any(|frame| {
        without_step = if is_stepping(frames, frame) { 0 } else { without_step + 1 };
        without_step > longest
    });
    let around = stretch.start.saturating_sub(near)..(stretch.end + near).min(frames.len());
    !is_tremor && shows_walking(frames, around)
}

pub(crate) fn shows_walking(frames: &Frames, within: Range<usize>) -> bool {
    let stepping = within.filter(|&frame| is_stepping(frames, frame)).count();
    stepping >= Measures::Bands.frames_in(LEAST_STEPPING_S)
}

pub(crate) fn is_stepping(frames: &Frames, frame: usize) -> bool {
    frames.value(frame, STRIDE_POWER) > STEPPING_POWER
}
