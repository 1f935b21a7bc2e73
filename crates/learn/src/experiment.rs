//! An experiment file: what to learn from, with which network, and what to compare.

use std::path::{Path, PathBuf};

use instep_pipeline::config::{ConfigError, read_settings};
use instep_stage::ParameterError;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use crate::settings::Settings;

const FORMAT_VERSION: u32 = 1;

pub(crate) const SHIPPED: &[(&str, &str)] = &[
    ("default", include_str!("../experiments/default.toml")),
    ("freeze", include_str!("../experiments/freeze.toml")),
    ("images", include_str!("../experiments/images.toml")),
    ("tremor", include_str!("../experiments/tremor.toml")),
    ("tremor_durations", include_str!("../experiments/tremor_durations.toml")),
    ("tremor_inputs", include_str!("../experiments/tremor_inputs.toml")),
    ("tremor_postures", include_str!("../experiments/tremor_postures.toml")),
    ("tremor_sensors", include_str!("../experiments/tremor_sensors.toml")),
    ("turns", include_str!("../experiments/turns.toml")),
];

#[derive(Debug)]
pub(crate) struct Experiment {
    pub(crate) name: String,
    pub(crate) description: String,
    /// There is at least one.
    pub(crate) variants: Vec<Variant>,
}

/// One way of learning, to be compared with the others.
#[derive(Debug, Clone)]
pub(crate) struct Variant {
    /// Empty for the only one of an experiment that compares nothing.
    pub(crate) name: String,
    pub(crate) settings: Settings,
    /// The file that its `weights` names.
    pub(crate) weights: Option<PathBuf>,
}

impl Experiment {
    pub(crate) fn load(name_or_file: &Path) -> Result<Self, ConfigError> {
        let folder = name_or_file.parent().unwrap_or(Path::new(""));
        let name = name_or_file.file_stem().unwrap_or_default().display().to_string();
        read_settings(name_or_file, SHIPPED, (&schema(), FORMAT_VERSION), |file| {
            let mut keys = file.as_object().cloned().unwrap_or_default();
            let [_, description, compared] =
                ["format_version", "description", "variant"].map(|key| keys.remove(key));
            let compared = compared.unwrap_or_else(|| json!([{ "name": "" }]));
            let mut variants: Vec<Variant> = Vec::new();
            for (index, own) in compared.as_array().into_iter().flatten().enumerate() {
                let variant = Variant::new(&keys, own, folder).and_then(|variant| {
                    let is_new = variants.iter().all(|other| other.name != variant.name);
                    let repeated =
                        || ParameterError::new("name", "Two have this name.", "Rename one.");
                    is_new.then_some(variant).ok_or_else(repeated)
                });
                variants.push(variant.map_err(|mut error| {
                    if own.get(&error.key).is_some() {
                        error.key = format!("variant.{index}.{}", error.key);
                    }
                    error
                })?);
            }
            let description = description.as_ref().and_then(Value::as_str).unwrap_or_default();
            Ok(Self { name: name.clone(), description: description.to_owned(), variants })
        })
    }
}

impl Variant {
    fn new(
        shared: &Map<String, Value>,
        own: &Value,
        folder: &Path,
    ) -> Result<Self, ParameterError> {
        let mut keys = shared.clone();
        keys.extend(own.as_object().cloned().unwrap_or_default());
        let name =
            keys.remove("name").as_ref().and_then(Value::as_str).unwrap_or_default().to_owned();
        let settings: Settings = serde_json::from_value(keys.into()).map_err(|error| {
            ParameterError::new("", format!("{error}."), "See docs/learning.md.")
        })?;
        settings.check()?;
        let weights = settings.weights.as_ref().map(|path| folder.join(path));
        if weights.as_ref().is_some_and(|path| !path.is_file()) {
            let fix = "Paths start at the experiment file's folder.";
            return Err(ParameterError::new("weights", "There is no such file.", fix));
        }
        Ok(Self { name, settings, weights })
    }

    /// Itself, or with `each_sensor` one variant for each.
    pub(crate) fn expanded(&self) -> Vec<Self> {
        let sensors = &self.settings.sensors;
        let with = |sensors: &[String], name: String| Self {
            name,
            settings: Settings {
                sensors: sensors.to_vec(),
                each_sensor: false,
                ..self.settings.clone()
            },
            weights: self.weights.clone(),
        };
        let alone = |sensor: &String| {
            let name = if self.name.is_empty() {
                sensor.clone()
            } else {
                format!("{}: {sensor}", self.name)
            };
            with(std::slice::from_ref(sensor), name)
        };
        match self.settings.each_sensor {
            true => sensors.iter().map(alone).collect(),
            false if self.name.is_empty() => vec![with(sensors, "network".into())],
            false => vec![with(sensors, self.name.clone())],
        }
    }
}

/// The keys of [`Settings`], at the top of the file and again in each `[[variant]]`.
fn schema() -> Value {
    let generator = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    let mut file = generator.into_generator().into_root_schema_for::<Settings>().to_value();
    let mut compared = file.clone();
    compared["properties"]["name"] =
        json!({ "type": "string", "description": "What the report calls it." });
    compared["required"] = json!(["name"]);
    let keys = &mut file["properties"];
    keys["format_version"] =
        json!({ "type": "integer", "minimum": 1, "description": "The file's format." });
    keys["description"] = json!({ "type": "string", "description": "A line for the report." });
    keys["variant"] = json!({
        "type": "array", "items": compared, "minItems": 1, "maxItems": 100,
        "description": "The variants to compare, each with a name and the keys that it changes.",
    });
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_experiment_loads() {
        let variants =
            |(name, _): &(&str, &str)| Experiment::load(name.as_ref()).unwrap().variants.len();
        assert_eq!(SHIPPED.iter().map(variants).collect::<Vec<_>>(), [1, 1, 1, 1, 4, 2, 4, 2, 4]);
    }

    #[test]
    fn a_mistake_is_refused_at_its_line() {
        let folder = tempfile::tempdir().unwrap();
        for (text, line, says) in [
            ("seed = 1\nepoch = 3", 2, "Did you mean `epochs`?"),
            (
                "[[variant]]\nname = 'a'\n[[variant]]\nname = 'b'\ninput = 'gasf'",
                5,
                "takes no image",
            ),
            ("window_s = 0.5\n[[variant]]\nname = 'a'", 1, "needs at least 16"),
            ("[[variant]]\nname = 'a'\n[[variant]]\nname = 'a'", 4, "Two have this name"),
            ("\nweights = 'absent.safetensors'", 2, "no such file"),
            ("format_version = 2", 1, "Upgrade"),
        ] {
            std::fs::write(folder.path().join("e.toml"), text).unwrap();
            let error = Experiment::load(&folder.path().join("e.toml")).unwrap_err();
            assert!(format!("{error} {}", error.fix()).contains(says), "{error} {}", error.fix());
            assert_eq!(error.line(), Some(line), "{text}");
        }
    }
}
