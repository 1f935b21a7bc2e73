//! The stages that analyse a stored day: plug-ins, and other people's programs.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use instep_model::result_names::is_plain_name;
use instep_settings::Problem;
use instep_settings::shape::without_nulls;
use instep_settings::suggest::quoted;
use instep_stage::Plugin;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

const NAME_HELP: &str = "What reports and files call this stage: up to 40 of a to z, digits and _.";

/// One stage that analyses stored days.
#[derive(Clone)]
pub struct AnalysisStage {
    #[doc(hidden)]
    pub name: String,
    /// Goes before the name of each of its tables.
    #[doc(hidden)]
    pub table_prefix: String,
    /// Its `[[stage]]`, with every default filled in.
    #[doc(hidden)]
    pub settings: Value,
    /// The files that its results depend on.
    #[doc(hidden)]
    pub inputs: Vec<PathBuf>,
    #[doc(hidden)]
    pub work: Work,
}

#[derive(Clone)]
#[doc(hidden)]
pub enum Work {
    Plugin(Arc<dyn instep_stage::Stage>),
    /// A program, and the folder that it starts in.
    Program(ProgramStage, PathBuf),
}

impl AnalysisStage {
    /// Its `name` in the pipeline, or else its `kind`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The plug-in's stage, unless this one runs a program.
    pub fn stage(&self) -> Option<&dyn instep_stage::Stage> {
        match &self.work {
            Work::Plugin(stage) => Some(stage.as_ref()),
            Work::Program(..) => None,
        }
    }
}

impl PartialEq for AnalysisStage {
    fn eq(&self, other: &Self) -> bool {
        self.settings == other.settings
    }
}

impl fmt::Debug for AnalysisStage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.settings.fmt(f)
    }
}

/// A `[[stage]]` whose keys only its plug-in knows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PluginStage {
    pub(crate) kind: String,
    #[serde(default)]
    pub(crate) name: String,
    #[serde(flatten)]
    parameters: Map<String, Value>,
}

impl PluginStage {
    /// The schema of a `[[stage]]` for `plugin`.
    pub(crate) fn schema(plugin: &Plugin) -> Value {
        let mut schema = plugin.schema();
        schema["properties"]["kind"] = json!({ "type": "string", "const": plugin.kind() });
        schema["properties"]["name"] = json!({ "type": "string", "description": NAME_HELP });
        let required = schema["required"].as_array().into_iter().flatten().cloned();
        schema["required"] = required.chain([json!("kind")]).collect();
        schema
    }

    /// Has its plug-in check the parameters and fill in their defaults.
    pub(crate) fn build(
        &mut self,
        plugins: &[Plugin],
        folder: &Path,
    ) -> Result<AnalysisStage, Problem> {
        let unknown = || Problem::new("This stage is not understood.", "Check its keys.");
        let plugin =
            plugins.iter().find(|plugin| plugin.kind() == self.kind).ok_or_else(unknown)?;
        if self.name.is_empty() {
            self.name.clone_from(&self.kind);
        }
        check_name(&self.name)?;
        let built = plugin.build(self.parameters.clone().into(), folder)?;
        if let Value::Object(parameters) = without_nulls(built.parameters) {
            self.parameters = parameters;
        }
        Ok(AnalysisStage {
            name: self.name.clone(),
            table_prefix: if self.name == self.kind {
                String::new()
            } else {
                format!("{}_", self.name)
            },
            settings: json!(self),
            inputs: built.stage.inputs(),
            work: Work::Plugin(built.stage.into()),
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct ProgramStage {
    /// What reports and files call this stage: up to 40 of a to z, digits and _.
    pub(crate) name: String,
    /// The program and its first arguments, as in ["python3", "mine.py"]. No shell reads them.
    /// A program that is not on the PATH needs a path, such as "./mine".
    #[schemars(length(min = 1, max = 1000))]
    pub command: Vec<String>,
    /// The seconds that it may take for one day, after which it and the processes below it are killed.
    #[serde(default = "default_time_limit_s")]
    #[schemars(range(min = 0.1, max = 604_800.0))]
    pub time_limit_s: f64,
    /// Whether a copy of the raw day file lies in raw/ beside the day file that it gets.
    #[serde(default)]
    pub reads_raw: bool,
    /// Files that its results depend on, besides those in its command. It runs again when one
    /// changes; after any other change, use --force.
    #[serde(default)]
    depends_on: Vec<String>,
    /// Any keys and values. The program gets them as JSON.
    #[serde(default)]
    pub parameters: Map<String, Value>,
}

fn default_time_limit_s() -> f64 {
    600.0
}

impl ProgramStage {
    pub(crate) fn build(&self, folder: &Path) -> Result<AnalysisStage, Problem> {
        check_name(&self.name)?;
        let missing = |what: &str, typed: &str, fix: &str| {
            Problem::new(format!("There is no {what} {}.", quoted(typed)), fix)
        };
        if self.program(folder).is_none() {
            let fix = "Give each argument as an item of its own. A program that is not on the PATH \
                       needs a path from this file's folder, as in \"./mine\".";
            return Err(missing("program", &self.command[0], fix).within(0).within("command"));
        }
        if let Some(index) = self.depends_on.iter().position(|input| !folder.join(input).is_file())
        {
            let problem =
                missing("file", &self.depends_on[index], "Paths start at this file's folder.");
            return Err(problem.within(index).within("depends_on"));
        }
        let named = self.command.iter().chain(&self.depends_on).map(|word| folder.join(word));
        Ok(AnalysisStage {
            name: self.name.clone(),
            table_prefix: String::new(),
            settings: json!(self),
            inputs: named.filter(|path| path.is_file()).collect(),
            work: Work::Program(self.clone(), folder.to_owned()),
        })
    }

    /// The file to start: one at a path from `folder`, or a bare name on the PATH.
    pub fn program(&self, folder: &Path) -> Option<PathBuf> {
        which::which_in(&self.command[0], std::env::var_os("PATH"), folder).ok()
    }
}

fn check_name(name: &str) -> Result<(), Problem> {
    let problem = || Problem::new(format!("{} cannot be a stage's name.", quoted(name)), NAME_HELP);
    if is_plain_name(name) { Ok(()) } else { Err(problem().within("name")) }
}
