//! A pipeline file, as it is typed.

use std::path::Path;

use instep_pipelines::SHIPPED;
use instep_settings::document::{self, first_format_version};
use instep_settings::suggest::{did_you_mean, quoted};
use instep_settings::{ConfigError, Problem, shape};
use instep_stage::Plugin;
use instep_study::clocks::Mapped;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::analysis_stage::{AnalysisStage, PluginStage};
use crate::order;
use crate::stage::Stage;

const FORMAT_VERSION: u32 = 1;

/// A pipeline: the stages that turn recordings into days, and analyse them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PipelineFile {
    /// The version of this file's format.
    #[serde(default = "first_format_version")]
    #[schemars(range(min = 1))]
    format_version: u32,
    /// What reports call this pipeline; by default, the name of its file.
    #[serde(default)]
    pub(crate) name: String,
    /// What this pipeline is for.
    #[serde(default)]
    pub(crate) description: String,
    /// A shipped pipeline whose stages run first. This file then lists only analyses to add.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    extends: Option<String>,
    /// One `[[stage]]` table for each step, in the order in which they run.
    #[serde(rename = "stage")]
    #[schemars(length(min = 1, max = 200))]
    pub(crate) stages: Vec<Stage>,
}

/// A pipeline file that has been checked, with all that it extends written out.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Checked {
    pub(crate) whole: PipelineFile,
    /// The part that makes the day file. If the file extends a pipeline, this has that one's name.
    pub(crate) of_days: PipelineFile,
    pub(crate) analyses: Vec<AnalysisStage>,
}

/// Checks the `text` of `file`. Paths in it start at `folder`.
pub(crate) fn parse(
    file: &str,
    text: &str,
    plugins: &[Plugin],
    folder: &Path,
    mapped: Mapped<'_>,
) -> Result<Checked, ConfigError> {
    let schema = schema(plugins);
    document::parse_by(file, text, FORMAT_VERSION, |value| {
        let mut pipeline: PipelineFile = shape::read(value, &schema)?;
        if pipeline.name.is_empty() {
            pipeline.name = Path::new(file).file_stem().unwrap_or_default().display().to_string();
        }
        pipeline.check(plugins, folder, mapped)
    })
}

/// The schema of a file that may also list the stages of `plugins`.
pub(crate) fn schema(plugins: &[Plugin]) -> Value {
    let mut schema = shape::schema_of::<PipelineFile>();
    // For an enum with an untagged variant, schemars does not know that the kinds exclude each other.
    let stage = &mut schema["properties"]["stage"]["items"];
    let own = stage["anyOf"].as_array().into_iter().flatten().cloned();
    let kinds: Vec<_> = own.chain(plugins.iter().map(PluginStage::schema)).collect();
    *stage = json!({ "description": stage["description"], "oneOf": kinds });
    schema
}

impl PipelineFile {
    fn check(
        mut self,
        plugins: &[Plugin],
        folder: &Path,
        mapped: Mapped<'_>,
    ) -> Result<Checked, Problem> {
        let base = self.extends.take().map(|name| shipped(&name, plugins, folder)).transpose()?;
        match &base {
            Some(_) => order::check_only_analyses(&self.stages),
            None => order::check(&self.stages),
        }
        .map_err(|problem| problem.within("stage"))?;

        let mut analyses = base.as_ref().map(|base| base.analyses.clone()).unwrap_or_default();
        for index in 0..self.stages.len() {
            let (earlier, rest) = self.stages.split_at_mut(index);
            let checked = rest[0].check(earlier, mapped).and_then(|()| {
                rest[0].analysis(plugins, folder)?.map(|new| unique(new, &analyses)).transpose()
            });
            analyses.extend(checked.map_err(|problem| problem.within(index).within("stage"))?);
        }
        let Some(Checked { whole: base, of_days, .. }) = base else {
            let mut of_days = self.clone();
            of_days.stages.retain(|stage| !stage.is_analysis());
            return Ok(Checked { whole: self, of_days, analyses });
        };
        let (report, before): (Vec<_>, Vec<_>) =
            base.stages.into_iter().partition(|stage| *stage == Stage::Report {});
        self.stages = [before, self.stages, report].concat();
        Ok(Checked { whole: self, of_days, analyses })
    }
}

/// Only a shipped pipeline can be extended, so that no file runs a program unless it was named itself.
fn shipped(name: &str, plugins: &[Plugin], folder: &Path) -> Result<Checked, Problem> {
    let found = SHIPPED.iter().find(|(shipped, _)| *shipped == name).ok_or_else(|| {
        let names: Vec<_> = SHIPPED.iter().map(|(name, _)| *name).collect();
        Problem::new(
            format!("{} is not a shipped pipeline.", quoted(name)),
            did_you_mean(name, &names),
        )
    });
    let parsed = found.and_then(|(name, text)| {
        parse(name, text, plugins, folder, None)
            .map_err(|error| Problem::new(error.to_string(), error.fix()))
    });
    parsed.map_err(|problem| problem.within("extends"))
}

fn unique(new: AnalysisStage, earlier: &[AnalysisStage]) -> Result<AnalysisStage, Problem> {
    if earlier.iter().all(|other| other.name != new.name) {
        return Ok(new);
    }
    let message = format!("Two stages are called {}.", quoted(&new.name));
    Err(Problem::new(message, "Give this one another `name`, or remove it.").within("name"))
}
