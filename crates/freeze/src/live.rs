//! A detector for samples as they arrive.

use instep_stage::{LiveEvent, LiveInput, LiveStage, StageError, Stream};

use crate::detector::{self, Detector, LONGEST_WITHOUT_STEP_S, Scorer};
use crate::frames::{Feature, Frames};
use crate::measures::{AXES, LOG_INDEX, Meter, RATE_HZ};
use crate::sensors;

/// The past half of the default's mean.
const TRAILING_INDEX: Feature = Feature { sensor: 0, measure: LOG_INDEX, frames: [-8, 0] };

/// That half is noisier and cannot be taken back, so a freeze starts at this many times the
/// threshold, and lasts while the index stays above the threshold itself. Chosen on Daphnet.
const START_FACTOR: f64 = 1.5;

/// The default looks this far back for walking: the day's 10 s, and the time that it takes to react.
const WALKED_WITHIN_S: f64 = 15.0;

pub(crate) struct LiveDetector {
    detector: Detector,
    input: LiveInput,
    meter: Meter,
    /// The rows of the window that is being filled.
    window: Vec<f32>,
    frames: Frames,
    most_frames: usize,
    latest_time: f64,
    state: State,
    frames_without_step: usize,
}

#[derive(Clone, Copy)]
enum State {
    Quiet,
    /// The score has risen, but not yet for long enough. `last` is its latest frame above.
    Rising {
        first: f64,
        last: f64,
    },
    Freezing {
        first: f64,
        last: f64,
    },
}

impl LiveDetector {
    pub(crate) fn new(detector: Detector, streams: &[&Stream]) -> Result<Self, StageError> {
        let measures = detector.measures();
        let most_frames = match &detector.scorer {
            Scorer::Preset(_) => measures.frames_in(WALKED_WITHIN_S),
            Scorer::Model(model) if model.is_causal() => model.reach().0 + 1,
            Scorer::Model(model) => {
                return Err(StageError::new(format!(
                    "This model looks {} s ahead, so it cannot run live. Train one with \
                     --method causal_linear.",
                    model.delay_s()
                )));
            }
        };
        let names = streams.iter().map(|stream| (&stream.device, &stream.name));
        Ok(Self {
            input: LiveInput::new(names, sensors::FORM),
            meter: Meter::new(measures),
            window: Vec::with_capacity(measures.window_rows() * streams.len() * AXES),
            frames: Frames::empty(measures, streams.len()),
            most_frames,
            latest_time: 0.0,
            state: State::Quiet,
            frames_without_step: 0,
            detector,
        })
    }

    /// The latest frame's score, and whether it speaks for a freeze.
    fn judge(&mut self) -> (f64, bool) {
        let (latest, threshold) = (self.frames.len() - 1, self.detector.threshold);
        if !self.detector.is_default() {
            let score = self.detector.score(&self.frames, latest);
            return (score, score > threshold);
        }
        let index = self.frames.feature(latest, &TRAILING_INDEX).exp();
        self.frames_without_step = match detector::is_stepping(&self.frames, latest) {
            true => 0,
            false => self.frames_without_step.saturating_add(1),
        };
        let is_high = match self.state {
            State::Freezing { .. } => {
                let longest = self.detector.measures().frames_in(LONGEST_WITHOUT_STEP_S);
                index > threshold && self.frames_without_step <= longest
            }
            _ => {
                index > threshold * START_FACTOR
                    && detector::shows_walking(&self.frames, 0..latest + 1)
            }
        };
        (index, is_high)
    }

    /// Takes in the frame whose window is centred on `time`.
    fn advance(&mut self, time: f64, events: &mut Vec<LiveEvent>) {
        let (score, is_high) = self.judge();
        let measures = self.detector.measures();
        let frames_since = |earlier: f64| measures.frames_in(time - earlier);
        // The default's mean has already waited.
        let least_s = if self.detector.is_default() { 0.0 } else { self.detector.min_duration_s };
        let is_over = |last| frames_since(last) > measures.frames_in(self.detector.max_pause_s);
        self.state = match self.state {
            State::Quiet if is_high => State::Rising { first: time, last: time },
            State::Rising { first, .. } if is_high => State::Rising { first, last: time },
            State::Freezing { first, .. } if is_high => State::Freezing { first, last: time },
            State::Rising { last, .. } if is_over(last) => State::Quiet,
            State::Freezing { first, last } if is_over(last) => {
                events.push(self.ending(first, last + measures.hop_s() / 2.0));
                State::Quiet
            }
            state => state,
        };
        if let State::Rising { first, last } = self.state
            && is_high
            && frames_since(first) + 1 >= measures.frames_in(least_s)
        {
            events.push(
                LiveEvent::new(LiveEvent::FREEZE_START, self.start(first)).with("score", score),
            );
            self.state = State::Freezing { first, last };
        }
    }

    fn start(&self, first: f64) -> f64 {
        first - self.detector.measures().hop_s() / 2.0
    }

    fn ending(&self, first: f64, end: f64) -> LiveEvent {
        LiveEvent::new(LiveEvent::FREEZE_END, end).with("duration_s", end - self.start(first))
    }
}

impl LiveStage for LiveDetector {
    fn input(&self) -> LiveInput {
        self.input.clone()
    }

    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>) {
        let measures = self.detector.measures();
        self.latest_time = time;
        self.window.extend_from_slice(values);
        if self.window.len() >= measures.window_rows() * values.len() {
            self.frames.push(&mut self.meter, &self.window, self.most_frames);
            self.window.drain(..measures.hop_rows() * values.len());
            self.advance(
                time - (measures.window_rows() / 2 - 1) as f64 / f64::from(RATE_HZ),
                events,
            );
        }
    }

    fn end_run(&mut self, events: &mut Vec<LiveEvent>) {
        if let State::Freezing { first, .. } = self.state {
            events.push(self.ending(first, self.latest_time));
        }
        self.window.clear();
        self.frames.clear();
        (self.state, self.frames_without_step) = (State::Quiet, 0);
    }
}
