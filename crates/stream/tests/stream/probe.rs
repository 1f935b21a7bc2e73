//! The stage, and what the tests share.

use std::collections::BTreeMap;
use std::path::Path;

use instep_model::Finding;
use instep_plan::Plan;
use instep_stage::{
    Analysis, Day, Form, LiveEvent, LiveInput, LiveStage, ParameterError, Parameters, Plugin,
    Stage, StageError, Stream,
};
use instep_stream::{CueReason, Engine, Event, Listener, Settings, Setup, StreamId};

pub(crate) const START_S: f64 = 1.7e9;
pub(crate) const START_NS: i64 = 1_700_000_000_000_000_000;

/// The probe calls it a freeze while its first channel is above this.
pub(crate) const FREEZING: f32 = 5.0;

pub(crate) type Sample = (i64, [f32; 3]);

/// The default pipeline and a probe with these `keys`.
pub(crate) fn setup(keys: &str) -> Setup {
    Setup::new(plan(&format!("kind = 'probe'\n{keys}")), Settings::default()).unwrap()
}

pub(crate) fn plan(stage: &str) -> Plan {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("extends = 'default'\n[[stage]]\n{stage}")).unwrap();
    Plan::load(&file, &[Plugin::of::<Probe>()]).unwrap()
}

/// Samples at `rate_hz` with gravity on z, and a function of the seconds since the start on x.
pub(crate) fn samples(rate_hz: f64, seconds: f64, x: impl Fn(f64) -> f64) -> Vec<Sample> {
    let times = (0..=(seconds * rate_hz) as usize).map(|row| row as f64 / rate_hz);
    times
        .map(|time| (START_NS + (time * 1e9).round() as i64, [x(time) as f32, 0.5, 9.75]))
        .collect()
}

pub(crate) fn sine(hz: f64) -> impl Fn(f64) -> f64 + Copy {
    move |time| (std::f64::consts::TAU * hz * time).sin()
}

pub(crate) fn declare(engine: &mut Engine<'_>, device: &str, heard: &mut Heard) -> StreamId {
    engine.declare(Stream::new(device, "acc", "m/s²", ["x", "y", "z"]), heard).unwrap()
}

/// Streams the `samples` of one accelerometer to their end.
pub(crate) fn stream(setup: &Setup, samples: &[Sample]) -> Heard {
    let (mut engine, mut heard) = (Engine::new(setup), Heard::default());
    let ankle = declare(&mut engine, "ankle", &mut heard);
    samples.iter().for_each(|(time_ns, row)| engine.push(ankle, *time_ns, row, &mut heard));
    engine.finish(CueReason::EndOfInput, &mut heard);
    heard
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Heard {
    pub(crate) events: Vec<Event>,
    pub(crate) problems: Vec<Finding>,
}

impl Heard {
    pub(crate) fn named(&self, name: &str) -> Vec<&Event> {
        self.events.iter().filter(|event| event.name == name).collect()
    }

    /// The time of each row in seconds since the start, and its value on one channel.
    pub(crate) fn channel(&self, channel: usize) -> Vec<(f64, f64)> {
        let value = |row: &Event| (row.time - START_S, row.values[&channel.to_string()]);
        self.named("row").into_iter().map(value).collect()
    }

    /// The furthest that the first channel is from `truth` between two times.
    pub(crate) fn error(&self, during: std::ops::Range<f64>, truth: impl Fn(f64) -> f64) -> f64 {
        let rows = self.channel(0).into_iter().filter(|(time, _)| during.contains(time));
        rows.map(|(time, value)| (value - truth(time)).abs()).reduce(f64::max).unwrap()
    }

    /// Such as `1 gap, 2 spike`.
    pub(crate) fn counts(&self) -> String {
        let mut counts = BTreeMap::<_, usize>::new();
        self.problems.iter().for_each(|problem| *counts.entry(&problem.code).or_default() += 1);
        counts.iter().map(|(code, count)| format!("{count} {code}")).collect::<Vec<_>>().join(", ")
    }

    /// Why the cue changed each time, and when, to a tenth of a second.
    pub(crate) fn cues(&self) -> Vec<(CueReason, f64)> {
        let when = |event: &Event| ((event.time - START_S) * 10.0).round() / 10.0;
        self.events.iter().filter_map(|event| Some((event.reason?, when(event)))).collect()
    }
}

impl Listener for Heard {
    fn event(&mut self, event: Event) {
        self.events.push(event);
    }

    fn problem(&mut self, finding: Finding) {
        self.problems.push(finding);
    }
}

/// Gives an event `row` for each row, and `end` for each run.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Probe {
    /// By default it is unfiltered, at 32 Hz.
    form: String,
    /// By default it reads the first stream.
    streams: Vec<String>,
}

impl Parameters for Probe {
    const KIND: &str = "probe";

    fn build(&mut self, _: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        Ok(Box::new(self.clone()))
    }
}

impl Stage for Probe {
    fn analyse(&self, _: &dyn Day) -> Result<Analysis, StageError> {
        Err(StageError::new("It only streams."))
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        let form = match self.form.as_str() {
            "none" => return None,
            "synchronised" => Form::Synchronised,
            "recombined" => Form::Recombined,
            "native" => Form::Native,
            _ => Form::Unfiltered { rate_hz: 32 },
        };
        let input = match self.streams.is_empty() {
            true => LiveInput::new(streams.first().map(|s| (&s.device, &s.name)), form),
            false => LiveInput::new(self.streams.iter().flat_map(|s| s.split_once('/')), form),
        };
        Some(Ok(Box::new(LiveProbe { input, is_freezing: false, time: 0.0 })))
    }
}

struct LiveProbe {
    input: LiveInput,
    is_freezing: bool,
    time: f64,
}

impl LiveStage for LiveProbe {
    fn input(&self) -> LiveInput {
        self.input.clone()
    }

    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>) {
        let with = |event: LiveEvent, (at, &value): (usize, &f32)| {
            event.with(at.to_string(), value.into())
        };
        events.push(values.iter().enumerate().fold(LiveEvent::new("row", time), with));
        self.time = time;
        self.freeze(values[0] > FREEZING, events);
    }

    fn end_run(&mut self, events: &mut Vec<LiveEvent>) {
        self.freeze(false, events);
        events.push(LiveEvent::new("end", self.time));
    }
}

impl LiveProbe {
    fn freeze(&mut self, is_freezing: bool, events: &mut Vec<LiveEvent>) {
        if std::mem::replace(&mut self.is_freezing, is_freezing) != is_freezing {
            let name = if is_freezing { LiveEvent::FREEZE_START } else { LiveEvent::FREEZE_END };
            events.push(LiveEvent::new(name, self.time));
        }
    }
}
