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
use crate::extension::{self, TypedStage};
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
    /// A shipped pipeline to start from. This file then lists only the stages to add, and the keys to change.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    extends: Option<String>,
    /// The stages of that pipeline to leave out, by their `kind` or `name`, as in `["drift"]`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 200))]
    without: Vec<String>,
    /// One `[[stage]]` table for each step, in the order in which they run.
    #[serde(default, rename = "stage")]
    #[schemars(length(min = 1, max = 200))]
    pub(crate) stages: Vec<Stage>,
}

/// A pipeline file that has been checked, with all that it extends written out.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Checked {
    pub(crate) whole: PipelineFile,
    /// The part that makes the day file. If the file only changes another pipeline's analyses, this
    /// has that one's name.
    pub(crate) of_days: PipelineFile,
    pub(crate) analyses: Vec<AnalysisStage>,
    /// The stages of `whole`, before their defaults were filled in.
    typed: Vec<TypedStage>,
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
        let own = TypedStage::all_of(value, &pipeline.stages);
        let checker = Checker { schema: &schema, plugins, folder, mapped };
        match pipeline.extends.take() {
            Some(base) => checker.extend(&base, pipeline, &own),
            None if !pipeline.without.is_empty() => {
                let message = "`without` leaves stages out of another pipeline, and none is named.";
                Err(Problem::new(message, "Add a line such as extends = \"default\".")
                    .with_key("without"))
            }
            None if own.is_empty() => Err(Problem::new(
                "This file has no `stage`.",
                "Add a [[stage]] table for each step, or a line such as extends = \"default\".",
            )),
            None => checker.check(pipeline, own),
        }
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

/// What a file's stages are checked against.
struct Checker<'a> {
    schema: &'a Value,
    plugins: &'a [Plugin],
    folder: &'a Path,
    mapped: Mapped<'a>,
}

impl Checker<'_> {
    /// Checks a `file` that lists all of its stages.
    fn check(&self, mut file: PipelineFile, typed: Vec<TypedStage>) -> Result<Checked, Problem> {
        order::check(&file.stages).map_err(|problem| problem.within("stage"))?;
        let mut analyses = Vec::new();
        for index in 0..file.stages.len() {
            let (earlier, rest) = file.stages.split_at_mut(index);
            let checked = rest[0].check(earlier, self.mapped).and_then(|()| {
                let analysis = rest[0].analysis(self.plugins, self.folder)?;
                analysis.map(|new| unique(new, &analyses)).transpose()
            });
            analyses.extend(checked.map_err(|problem| problem.within(index).within("stage"))?);
        }
        let mut of_days = file.clone();
        of_days.stages.retain(|stage| !stage.is_analysis());
        Ok(Checked { whole: file, of_days, analyses, typed })
    }

    /// Checks a `file` whose `own` stages change the shipped pipeline called `name`.
    fn extend(
        &self,
        name: &str,
        mut file: PipelineFile,
        own: &[TypedStage],
    ) -> Result<Checked, Problem> {
        let base = shipped(name, self.plugins, self.folder)?;
        let inherited = extension::inherited(&base.typed, &std::mem::take(&mut file.without))?;
        let stages = extension::merged(&inherited, own)?;
        let problem = match self.check_merged(&file, &stages) {
            Ok(checked) if checked.of_days.stages == base.of_days.stages => {
                return Ok(Checked { of_days: base.of_days, ..checked });
            }
            Ok(checked) => return Ok(checked),
            Err(problem) => problem,
        };
        let (at, problem) = problem.in_item_of("stage");
        let Some(stage) = at.and_then(|at| stages.get(at)) else { return Err(problem) };
        if let Some(index) = stage.index {
            return Err(problem.within(index).within("stage"));
        }
        // That stage has no line in this file, so the blame goes to the first stage here that breaks it.
        let breaks_it = |&index: &usize| {
            let stages = extension::merged(&inherited, &own[..=index]);
            stages
                .and_then(|stages| self.check_merged(&file, &stages))
                .is_err_and(|other| other.message == problem.message)
        };
        let message = format!(
            "This does not fit a `{}` stage of `{name}`. {}",
            stage.name(),
            problem.message
        );
        let blamed = Problem::new(message, problem.fix.as_str());
        Err(match (0..own.len()).find(breaks_it) {
            Some(index) => blamed.within("kind").within(index).within("stage"),
            None => blamed.within("extends"),
        })
    }

    fn check_merged(&self, file: &PipelineFile, typed: &[TypedStage]) -> Result<Checked, Problem> {
        let tables = typed.iter().map(|stage| toml::Value::Table(stage.table.clone())).collect();
        let value = toml::Table::from_iter([("stage".to_owned(), toml::Value::Array(tables))]);
        let PipelineFile { stages, .. } = shape::read(&toml::Value::Table(value), self.schema)?;
        self.check(PipelineFile { stages, ..file.clone() }, typed.to_vec())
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
