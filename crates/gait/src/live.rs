//! Finds steps as samples arrive, by searching the last few seconds again and again.

use std::collections::VecDeque;
use std::convert::Infallible;

use instep_stage::{LiveEvent, LiveInput, LiveStage, Run};

use crate::sampling::{FORM, RATE_HZ};
use crate::settings::Gait;
use crate::source::{Sensor, StepSource};
use crate::step::Step;
use crate::track::StepTrack;

/// 8 s: enough for three slow strides, and the filters' edge.
const KEPT_ROWS: usize = 400;

/// The rows from one search to the next: 0.4 s.
const SEARCH_ROWS: usize = 20;

/// A younger peak may still move, or be outdone by the next.
const SETTLED_S: f64 = 0.4;

/// The oldest rows are only there for the filters, once any have been dropped.
const EDGE_S: f64 = 1.0;

/// A step that comes sooner after the last one told, as a share of the step time, is that one again.
const NEW_STEP: f64 = 0.6;

pub(crate) struct LiveSteps {
    gait: Gait,
    source: StepSource,
    /// The kept rows of each of the source's sensors, row-major.
    kept: Vec<VecDeque<f32>>,
    rows_in_run: usize,
    newest: f64,
    last_told: f64,
}

impl LiveSteps {
    pub(crate) fn new(mut gait: Gait, source: StepSource) -> Self {
        // The kept seconds could never hold a longer bout.
        gait.keys.min_bout_steps = gait.keys.min_bout_steps.min(6);
        let kept = vec![VecDeque::new(); source.sensors().len()];
        Self { gait, source, kept, rows_in_run: 0, newest: 0.0, last_told: f64::NEG_INFINITY }
    }

    /// Tells the steps up to the time `until` that have not been told.
    fn search(&mut self, until: f64, events: &mut Vec<LiveEvent>) {
        let start = self.newest - (self.rows_in_run.min(KEPT_ROWS) - 1) as f64 / RATE_HZ;
        let from = if self.rows_in_run > KEPT_ROWS { start + EDGE_S } else { f64::NEG_INFINITY };
        let mut kept = self.kept.iter();
        let read = |sensor: &Sensor| {
            let values = kept.next().into_iter().flatten().copied().collect();
            Ok::<_, Infallible>(vec![Run::new(
                start,
                RATE_HZ,
                sensor.stream.channels.len(),
                values,
            )])
        };
        let Ok(track) = StepTrack::new(&self.gait, self.source.clone(), read);
        for walk in &track.walks {
            for (index, step) in walk.iter().enumerate() {
                let around = &walk[index.saturating_sub(2)..(index + 3).min(walk.len())];
                let (first, last) = crate::step::span(around);
                let step_s = (last - first) / (around.len() - 1) as f64;
                if (from..=until).contains(&step.time)
                    && step.time > self.last_told + NEW_STEP * step_s
                {
                    events.push(event(step, step_s));
                    self.last_told = step.time;
                }
            }
        }
    }
}

impl LiveStage for LiveSteps {
    fn input(&self) -> LiveInput {
        let sensors = self.source.sensors().iter();
        LiveInput::new(sensors.map(|sensor| (sensor.device(), &sensor.stream.name)), FORM)
    }

    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>) {
        let mut values = values.iter();
        for (kept, sensor) in self.kept.iter_mut().zip(self.source.sensors()) {
            let channels = sensor.stream.channels.len();
            if self.rows_in_run >= KEPT_ROWS {
                kept.drain(..channels);
            }
            kept.extend(values.by_ref().take(channels));
        }
        (self.newest, self.rows_in_run) = (time, self.rows_in_run + 1);
        if self.rows_in_run.is_multiple_of(SEARCH_ROWS) {
            self.search(time - SETTLED_S, events);
        }
    }

    fn end_run(&mut self, events: &mut Vec<LiveEvent>) {
        if self.rows_in_run > 0 {
            self.search(self.newest, events);
        }
        self.kept.iter_mut().for_each(VecDeque::clear);
        (self.rows_in_run, self.last_told) = (0, f64::NEG_INFINITY);
    }
}

fn event(step: &Step, step_s: f64) -> LiveEvent {
    let event = LiveEvent::new(LiveEvent::STEP, step.time)
        .with("cadence_per_min", (600.0 / step_s).round() / 10.0)
        .with("inferred", step.is_inferred.into());
    match step.side {
        Some(side) => event.with_text("side", side.name()),
        None => event,
    }
}
