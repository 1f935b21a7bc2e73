//! A stage and a listener that check what must hold for any stream.

use std::path::Path;
use std::sync::LazyLock;

use instep_model::Finding;
use instep_plan::Plan;
use instep_stage::{
    Analysis, Day, Form, LiveEvent, LiveInput, LiveStage, ParameterError, Parameters, Plugin,
    Stage, StageError, Stream,
};
use instep_stream::{Event, Listener, Settings, Setup};

/// The default pipeline, with a stage that reads every stream.
pub fn setup() -> &'static Setup {
    static SETUP: LazyLock<Setup> = LazyLock::new(|| {
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        let text = "extends = \"default\"\n[[stage]]\nkind = \"checker\"\n";
        std::fs::write(&file, text).expect("room on disk");
        let plan = Plan::load(&file, &[Plugin::of::<Keys>()]).expect("a pipeline");
        Setup::new(plan, Settings::default()).expect("a live stage")
    });
    &SETUP
}

#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Keys {}

impl Parameters for Keys {
    const KIND: &str = "checker";

    fn build(&mut self, _: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        Ok(Box::new(Self {}))
    }
}

impl Stage for Keys {
    fn analyse(&self, _: &dyn Day) -> Result<Analysis, StageError> {
        Err(StageError::new("It only streams."))
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        let input = LiveInput::new(streams.iter().map(|s| (&s.device, &s.name)), Form::Recombined);
        Some(Ok(Box::new(Checker { input, last: None })))
    }
}

/// Calls each run a freeze, so that the cue is used.
struct Checker {
    input: LiveInput,
    last: Option<f64>,
}

impl LiveStage for Checker {
    fn input(&self) -> LiveInput {
        self.input.clone()
    }

    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>) {
        assert!(values.iter().all(|value| value.is_finite()), "{values:?}");
        match self.last.replace(time) {
            Some(last) => assert_eq!(time - last, 1.0 / 32.0, "one period apart"),
            None => events.push(LiveEvent::new(LiveEvent::FREEZE_START, time)),
        }
    }

    fn end_run(&mut self, events: &mut Vec<LiveEvent>) {
        events.push(LiveEvent::new(LiveEvent::FREEZE_END, self.last.take().expect("a run")));
    }
}

/// Keeps the events.
#[derive(Default)]
pub struct Heard(Vec<Event>);

impl Heard {
    /// Checks that every cue went off, and gives the events.
    pub fn finish(self) -> Vec<Event> {
        let count = |name| self.0.iter().filter(|event| event.name == name).count();
        assert_eq!(count(Event::CUE_ON), count(Event::CUE_OFF));
        self.0
    }
}

impl Listener for Heard {
    fn event(&mut self, event: Event) {
        assert!(event.time.is_finite() && event.found_at.is_finite(), "{event:?}");
        self.0.push(event);
    }

    fn problem(&mut self, finding: Finding) {
        assert!(finding.to_string().len() < 4096, "{finding}");
    }
}
