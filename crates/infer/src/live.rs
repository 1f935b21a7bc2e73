//! A model on samples as they arrive. It sees the same windows as on a day.

use std::sync::Arc;

use instep_stage::{LiveEvent, LiveInput, LiveStage};

use crate::feed::{Pick, by_channel};
use crate::model::Model;

const PREDICTION: &str = "prediction";
const FAILURE: &str = "prediction_failed";

pub(crate) struct LiveModel {
    model: Arc<Model>,
    picks: Vec<Pick>,
    /// The rows of the window that is being filled.
    rows: Vec<f32>,
    /// The rows to pass over first, if windows lie apart.
    to_skip: usize,
    /// The middles of the first and the latest window of the freeze that is going on.
    freeze: Option<(f64, f64)>,
}

impl LiveModel {
    pub(crate) fn new(model: Arc<Model>, picks: Vec<Pick>) -> Self {
        Self { model, picks, rows: Vec::new(), to_skip: 0, freeze: None }
    }

    fn end_freeze(&mut self, events: &mut Vec<LiveEvent>) {
        let hop_s = self.model.feed.hop_samples as f64 / f64::from(self.model.feed.rate_hz);
        events.extend(self.freeze.take().map(|(start, last)| {
            LiveEvent::new(LiveEvent::FREEZE_END, last + hop_s)
                .with("duration_s", last + hop_s - start)
        }));
    }

    fn tell(&mut self, middle: f64, outputs: &[f32], events: &mut Vec<LiveEvent>) {
        let fields = self.model.fields().zip(outputs);
        events.push(fields.fold(LiveEvent::new(PREDICTION, middle), |event, (name, &value)| {
            event.with(name, value.into())
        }));
        match (self.model.freeze.filter(|&(at, least)| outputs[at] > least), &mut self.freeze) {
            (None, _) => self.end_freeze(events),
            (Some(_), Some((_, last))) => *last = middle,
            (Some((at, _)), freeze) => {
                *freeze = Some((middle, middle));
                let start = LiveEvent::new(LiveEvent::FREEZE_START, middle);
                events.push(start.with("score", outputs[at].into()));
            }
        }
    }
}

impl LiveStage for LiveModel {
    fn input(&self) -> LiveInput {
        let streams = self.model.feed.inputs.iter().map(|input| (&input.device, &input.stream));
        LiveInput::new(streams, self.model.feed.form())
    }

    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>) {
        if let Some(fewer) = self.to_skip.checked_sub(1) {
            self.to_skip = fewer;
            return;
        }
        self.rows.extend(values);
        let (feed, width) = (&self.model.feed, values.len());
        if self.rows.len() < feed.window_samples * width {
            return;
        }
        let middle = time + 1.0 / f64::from(feed.rate_hz) - feed.window_s() / 2.0;
        let window = by_channel(&self.rows, width, &self.picks);
        self.rows.drain(..feed.hop_samples.min(feed.window_samples) * width);
        self.to_skip = feed.hop_samples.saturating_sub(feed.window_samples);
        match self.model.predict(&[window]) {
            Ok(outputs) => self.tell(middle, &outputs[0], events),
            Err(_) => {
                events.push(LiveEvent::new(FAILURE, middle));
                self.end_freeze(events);
            }
        }
    }

    fn end_run(&mut self, events: &mut Vec<LiveEvent>) {
        (self.rows, self.to_skip) = (Vec::new(), 0);
        self.end_freeze(events);
    }
}
