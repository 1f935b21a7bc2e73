//! A stage, and how one is made from its keys in a pipeline file.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Analysis, Day, Finding, LiveStage, ParameterError, StageError, Stream};

/// An analysis with its settings, ready for any number of days, several at once.
pub trait Stage: Send + Sync {
    /// Analyses one day. The same day must give the same result, because results are cached.
    ///
    /// A day that lacks the streams that it needs is no error: say so in the section, and give the
    /// tables with no rows.
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError>;

    /// The files that its results also depend on, such as a model. It runs again when one changes.
    fn inputs(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Its causal version for a source that has these `streams`, or `None` if it has no such version.
    ///
    /// An error says what it needs of the source. It is asked again when another stream appears.
    fn live(&self, _streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        None
    }

    /// What a person should know once its causal version works on these `streams`, such as that
    /// its sensor is at a site that it was not made for.
    fn live_findings(&self, _streams: &[Stream]) -> Vec<Finding> {
        Vec::new()
    }
}

/// The keys of one kind of `[[stage]]`, other than `kind` and `name`.
///
/// Keys, types and ranges are checked against the derived schema before any work, and a field's doc
/// comment is the help that a user gets for that key.
pub trait Parameters: Serialize + DeserializeOwned + JsonSchema {
    /// The word after `kind =`.
    const KIND: &'static str;

    /// Checks what the schema cannot, fills in the defaults that depend on other keys, and makes the
    /// stage. Relative paths start at `folder`, which holds the pipeline file.
    fn build(&mut self, folder: &Path) -> Result<Box<dyn Stage>, ParameterError>;
}

/// One kind of stage that a pipeline file may name.
#[derive(Debug, Clone, Copy)]
pub struct Plugin {
    kind: &'static str,
    schema: fn() -> Value,
    build: fn(Value, &Path) -> Result<Built, ParameterError>,
}

/// What a [`Plugin`] makes of its keys.
#[non_exhaustive]
pub struct Built {
    /// The stage.
    pub stage: Box<dyn Stage>,
    /// Its parameters, with every default filled in.
    pub parameters: Value,
}

impl Plugin {
    /// The plug-in that has these parameters.
    pub const fn of<P: Parameters>() -> Self {
        Self { kind: P::KIND, schema: schema::<P>, build: build::<P> }
    }

    /// The word after `kind =`.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The JSON Schema of its parameters, with no references in it.
    pub fn schema(&self) -> Value {
        (self.schema)()
    }

    /// Makes a stage from an object of `parameters`. Relative paths in it start at `folder`.
    pub fn build(&self, parameters: Value, folder: &Path) -> Result<Built, ParameterError> {
        (self.build)(parameters, folder)
    }
}

fn schema<P: Parameters>() -> Value {
    let settings = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<P>().to_value()
}

fn build<P: Parameters>(parameters: Value, folder: &Path) -> Result<Built, ParameterError> {
    let unfit = |error: serde_json::Error| {
        ParameterError::new("", format!("{error}."), "Check the keys of this stage.")
    };
    let mut parameters: P = serde_json::from_value(parameters).map_err(unfit)?;
    let stage = parameters.build(folder)?;
    // By way of text, since a `Value` would widen an f32 of 0.1 to 0.10000000149.
    let text = serde_json::to_string(&parameters).map_err(unfit)?;
    Ok(Built { stage, parameters: serde_json::from_str(&text).map_err(unfit)? })
}
