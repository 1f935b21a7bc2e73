//! A plug-in's own TOML file, read as tolerantly as ours and refused in the same way.

use std::path::Path;

use instep_stage::ParameterError;
use serde_json::Value;

use crate::suggest::did_you_mean;
use crate::{ConfigError, Problem, document, shape, text};

/// Reads one of the `shipped` files by its name, or else the file at that path.
///
/// Its keys, types and ranges must be those of `schema`, a JSON Schema with no references, and its
/// `format_version` at most `latest`. `check` then makes what it will of the keys.
pub fn read_settings<T>(
    name_or_file: &Path,
    shipped: &[(&str, &str)],
    (schema, latest): (&Value, u32),
    check: impl Fn(Value) -> Result<T, ParameterError>,
) -> Result<T, ConfigError> {
    let typed = name_or_file.display().to_string();
    let text = match shipped.iter().find(|(name, _)| *name == typed) {
        Some((_, text)) => (*text).to_owned(),
        None if name_or_file.try_exists().is_ok_and(|exists| !exists) => {
            let names: Vec<_> = shipped.iter().map(|(name, _)| *name).collect();
            let message = "There is no such file, and none is shipped under this name.";
            return Err(ConfigError::new(message, did_you_mean(&typed, &names)).in_file(typed));
        }
        None => text::read(name_or_file)?,
    };
    document::parse_by(&typed, &text, latest, |value| {
        check(shape::read(value, schema)?).map_err(Problem::from)
    })
}
