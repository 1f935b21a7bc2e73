//! The JSON Schemas of our TOML files, as editors want them.

use instep_settings::shape;
use instep_stage::Plugin;
use instep_study::{StudyFile, overrides};
use serde_json::Value;

use crate::pipeline_file;

/// The latest draft that the TOML plug-ins of editors all read.
const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

/// A kind of TOML file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// `study.toml`.
    Study,
    /// A pipeline file.
    Pipeline,
    /// `overrides.toml`.
    Overrides,
}

/// The keys, types and ranges that such a file is checked against, given the stages of `plugins`.
pub fn schema(kind: FileKind, plugins: &[Plugin]) -> Value {
    let (title, mut schema) = match kind {
        FileKind::Study => ("Instep study", shape::schema_of::<StudyFile>()),
        FileKind::Pipeline => ("Instep pipeline", pipeline_file::schema(plugins)),
        FileKind::Overrides => ("Instep overrides", shape::schema_of::<overrides::OverridesFile>()),
    };
    fit_for_toml(&mut schema);
    schema["$schema"] = DRAFT.into();
    schema["title"] = title.into();
    schema
}

/// Takes out null, which TOML does not have, and the names of Rust's types.
fn fit_for_toml(schema: &mut Value) {
    let Some(keys) = schema.as_object_mut() else { return };
    keys.retain(|key, value| !["$schema", "title", "format"].contains(&&**key) && !value.is_null());
    for (key, value) in keys {
        match (key.as_str(), &mut *value) {
            ("type" | "enum", Value::Array(choices)) => {
                choices.retain(|choice| !choice.is_null() && (key == "enum" || choice != "null"));
                if let ("type", [only]) = (key.as_str(), choices.as_slice()) {
                    *value = only.clone();
                }
            }
            ("anyOf" | "oneOf", Value::Array(choices)) => {
                choices.retain(|choice| choice["type"] != "null");
                choices.iter_mut().for_each(fit_for_toml);
            }
            ("properties", Value::Object(fields)) => fields.values_mut().for_each(fit_for_toml),
            ("items" | "additionalProperties", inner) => fit_for_toml(inner),
            ("description", Value::String(text)) => *text = text.replace('\n', " "),
            ("default", default) => *default = shape::without_nulls(default.take()),
            _ => {}
        }
    }
}
