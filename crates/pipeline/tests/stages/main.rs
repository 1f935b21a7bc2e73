//! Plug-ins in a pipeline: their keys, the day that they see, and their failures.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod forms;
mod keys;
mod observers;

use std::fs;
use std::path::Path;
use std::sync::Arc;

use instep_pipeline::{RunOptions, RunOutcome, Silent};
use instep_stage::{Analysis, Day, ParameterError, Parameters, Plugin, Stage, StageError, Table};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const PLUGINS: &[Plugin] = &[Plugin::of::<Count>()];

/// Counts a day's streams.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Count {
    /// What the count is multiplied by.
    #[schemars(range(min = 0.0, max = 10.0))]
    factor: Option<f32>,
    mood: Mood,
    device: Option<String>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Mood {
    #[default]
    Calm,
    Panicky,
}

impl Parameters for Count {
    const KIND: &str = "count";

    fn build(&mut self, _folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        if self.device.as_deref() == Some("") {
            return Err(ParameterError::new("device", "It is empty.", "Name one."));
        }
        self.factor.get_or_insert(0.1);
        Ok(Box::new(self.clone()))
    }
}

impl Stage for Count {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        assert!(self.mood == Mood::Calm, "lost count");
        let count = day.streams().len() as f64 * f64::from(self.factor.unwrap());
        let mut analysis = Analysis::default();
        analysis.tables.push(Table::new("streams").numbers("count", 1, [count]));
        Ok(analysis)
    }
}

/// Runs the study in `folder` into `out`, with `pipeline`.
fn run(folder: &Path, pipeline: &str) -> RunOutcome {
    fs::write(folder.join("pipeline.toml"), pipeline).unwrap();
    let mut options = RunOptions::new(folder.join("study"), folder.join("out"));
    (options.pipeline, options.plugins) = (folder.join("pipeline.toml"), PLUGINS.to_vec());
    instep_pipeline::run(&options, Arc::new(Silent)).unwrap()
}

#[test]
fn a_panic_spares_the_other_stages_and_a_change_redoes_only_its_own() {
    let folder = forms::study("");
    let pipeline = |keys: &str| {
        let stage = "[[stage]]\nkind = 'count'";
        format!("extends = 'default'\n{stage}\nname = 'first'\n{keys}\n{stage}")
    };
    let table = |name: &str| {
        fs::read_to_string(folder.path().join(format!("out/P01/2024-03-05.{name}.csv"))).ok()
    };
    let ran = |outcome: &RunOutcome| {
        Vec::from_iter(outcome.patients[0].analysed.iter().map(|ran| ran.0.clone()))
    };

    let outcome = run(folder.path(), &pipeline("mood = 'panicky'"));
    let mut findings = outcome.patients[0].summary.findings.iter();
    assert!(outcome.has_errors() && findings.any(|finding| finding.message.contains("lost count")));
    assert_eq!((table("first_streams"), table("streams")), (None, Some("count\n0.1\n".into())));

    let outcome = run(folder.path(), &pipeline("factor = 2"));
    assert!(!outcome.has_errors() && outcome.patients[0].restored.is_empty());
    assert_eq!(ran(&outcome), ["first"]);
    assert_eq!(table("first_streams").unwrap(), "count\n2.0\n");
    let page = fs::read_to_string(folder.path().join("out/P01/2024-03-05.html")).unwrap();
    assert!(
        page.contains("<h2>first") && page.contains("<h2>count") && !page.contains("lost count")
    );
}
