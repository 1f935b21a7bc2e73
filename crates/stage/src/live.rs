//! The causal version of a stage, for samples as they arrive.

use std::collections::BTreeMap;

use crate::Form;

/// Finds events in samples as they arrive, in constant memory. It sees one row at a time, so its
/// events cannot depend on how the source bunched them.
pub trait LiveStage: Send {
    /// What it wants to be given. It is asked once, before the first row.
    fn input(&self) -> LiveInput;

    /// Takes the next row, one period after the last unless [`Self::end_run`] came between. `values`
    /// are finite, and hold the channels of each stream of its input in turn.
    fn push(&mut self, time: f64, values: &[f32], events: &mut Vec<LiveEvent>);

    /// A gap or the end has come. It closes whatever is open, and forgets the run.
    fn end_run(&mut self, events: &mut Vec<LiveEvent>);
}

/// The rows that a [`LiveStage`] is given.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LiveInput {
    /// The device and name of each stream.
    pub streams: Vec<(String, String)>,
    /// Their form. The pipeline's filters are causal here, so they delay the signal.
    pub form: Form,
}

impl LiveInput {
    /// These streams, each as a device and a name, in this form.
    pub fn new(
        streams: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
        form: Form,
    ) -> Self {
        let streams = streams.into_iter().map(|(device, name)| (device.into(), name.into()));
        Self { streams: streams.collect(), form }
    }
}

/// Something that a [`LiveStage`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LiveEvent {
    /// What happened, such as [`Self::STEP`].
    pub name: String,
    /// When it is thought to have happened, in Unix seconds. That is usually before it was found.
    pub time: f64,
    /// The numbers that go with it, by names that have their units.
    pub values: BTreeMap<String, f64>,
    /// The words that go with it, by name.
    pub texts: BTreeMap<String, String>,
}

impl LiveEvent {
    /// A step of the person.
    pub const STEP: &str = "step";
    /// A freeze has begun. It turns the cue on.
    pub const FREEZE_START: &str = "freeze_start";
    /// A freeze is over.
    pub const FREEZE_END: &str = "freeze_end";

    /// An event with no numbers yet.
    pub fn new(name: impl Into<String>, time: f64) -> Self {
        Self { name: name.into(), time, values: BTreeMap::new(), texts: BTreeMap::new() }
    }

    /// Adds a number.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, value: f64) -> Self {
        self.values.insert(name.into(), value);
        self
    }

    /// Adds a word.
    #[must_use]
    pub fn with_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.texts.insert(name.into(), text.into());
        self
    }
}
