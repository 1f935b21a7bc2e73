//! Checks keys, types and ranges against the JSON Schema that is derived from a Rust type.
//!
//! Serde alone would refuse much the same, but it loses the place inside a tagged enum, and knows
//! neither the ranges nor what a key is for. This covers the part of JSON Schema that our types use.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use toml::Value as Toml;

use crate::Problem;
use crate::suggest::{closest, did_you_mean, listed, quoted};

/// The key by which a table says which of several kinds it is.
const TAG: &str = "kind";

/// The schema of `T`, with no references in it.
pub fn schema_of<T: JsonSchema>() -> Json {
    let settings = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>().to_value()
}

/// Reads `value` as a `T`, which has this `schema`.
pub fn read<T: DeserializeOwned>(value: &Toml, schema: &Json) -> Result<T, Problem> {
    let json = conform("file", value, schema)?;
    serde_json::from_value(json)
        .map_err(|error| Problem::new(format!("{error}."), "The manual describes each key."))
}

/// Turns the value of `key` into what `schema` asks for.
fn conform(key: &str, value: &Toml, schema: &Json) -> Result<Json, Problem> {
    if *schema == true {
        return any_value(key, value);
    }
    if let Some(mut form) = form_of(value, schema).cloned() {
        form["description"] = schema["description"].clone();
        return conform(key, value, &form);
    }
    let choices = list(&schema["oneOf"]);
    match (type_of(schema), value) {
        ("object", Toml::Table(table)) if choices.is_empty() => conform_table(key, table, schema),
        ("object", Toml::Table(table)) => conform_tagged(key, table, choices),
        ("array", Toml::Array(items)) => {
            let least = schema["minItems"].as_u64().unwrap_or(0);
            let most = schema["maxItems"].as_u64().unwrap_or(u64::MAX);
            let count = items.len() as u64;
            if count < least || count > most {
                let (side, limit) = if count < least { ("least", least) } else { ("most", most) };
                let message =
                    format!("{} lists {count}, and takes at {side} {limit}.", quoted(key));
                return Err(Problem::new(message, purpose(schema)));
            }
            let conform_item = |(index, item)| {
                conform(key, item, &schema["items"]).map_err(|problem| problem.within(index))
            };
            items.iter().enumerate().map(conform_item).collect()
        }
        ("string", Toml::String(text)) => {
            let plain = choices.iter().chain([schema]).flat_map(|one| list(&one["enum"]));
            let words = choices.iter().map(|one| &one["const"]).chain(plain);
            let words: Vec<_> = words.filter_map(Json::as_str).collect();
            if words.is_empty() || words.contains(&text.as_str()) {
                return Ok(text.as_str().into());
            }
            let message = format!("{} cannot be {}.", quoted(key), quoted(text));
            Err(Problem::new(message, did_you_mean(text, &words)))
        }
        // TOML has times and dates of its own, so they may come without quotes.
        ("string", Toml::Datetime(time)) => Ok(time.to_string().into()),
        ("boolean", Toml::Boolean(truth)) => Ok((*truth).into()),
        (kind @ ("number" | "integer"), Toml::Integer(number)) => {
            conform_number(key, *number as f64, kind == "integer", schema)
        }
        (kind @ ("number" | "integer"), Toml::Float(number)) => {
            conform_number(key, *number, kind == "integer", schema)
        }
        (wanted, _) => Err(wrong_type(key, value, wanted, schema)),
    }
}

/// A value that only a user's program knows the meaning of.
fn any_value(key: &str, value: &Toml) -> Result<Json, Problem> {
    match value {
        Toml::Table(table) => conform_table(key, table, &json!({ "additionalProperties": true })),
        Toml::Array(_) => conform(key, value, &json!({ "type": "array", "items": true })),
        Toml::Float(number) => conform_number(key, *number, false, &Json::Null),
        Toml::Datetime(time) => Ok(time.to_string().into()),
        plain => Ok(json!(plain)),
    }
}

fn type_of(schema: &Json) -> &str {
    let of_choices = list(&schema["oneOf"]).first().map(|one| &one["type"]);
    let first = list(&schema["type"]).first().or(of_choices);
    first.unwrap_or(&schema["type"]).as_str().unwrap_or_default()
}

/// For a key that takes several forms, such as a name or a list: that of `value`, or else the first.
fn form_of<'a>(value: &Toml, schema: &'a Json) -> Option<&'a Json> {
    let forms = list(&schema["anyOf"]).iter().map(|form| form_of(value, form).unwrap_or(form));
    let fits = |form: &&Json| {
        matches!(
            (type_of(form), value),
            ("array", Toml::Array(_))
                | ("string", Toml::String(_) | Toml::Datetime(_))
                | ("number" | "integer", Toml::Integer(_) | Toml::Float(_))
                | ("boolean", Toml::Boolean(_))
                | ("object", Toml::Table(_))
        )
    };
    forms.clone().find(fits).or_else(|| forms.clone().next())
}

fn conform_number(key: &str, number: f64, whole: bool, schema: &Json) -> Result<Json, Problem> {
    let (least, most) = (schema["minimum"].as_f64(), schema["maximum"].as_f64());
    let in_range = (least.unwrap_or(f64::MIN)..=most.unwrap_or(f64::MAX)).contains(&number);
    if in_range && !(whole && number.fract() != 0.0) {
        return Ok(if whole { (number as i64).into() } else { number.into() });
    }
    let range = match (least, most) {
        (Some(least), Some(most)) => format!(" from {least} to {most}"),
        (Some(least), None) => format!(" of at least {least}"),
        (None, Some(most)) => format!(" of at most {most}"),
        (None, None) => String::new(),
    };
    let kind = if whole { "whole number" } else { "number" };
    Err(Problem::new(format!("{} must be a {kind}{range}.", quoted(key)), purpose(schema)))
}

fn conform_tagged(key: &str, table: &toml::Table, choices: &[Json]) -> Result<Json, Problem> {
    fn kind_of(choice: &Json) -> &str {
        choice["properties"][TAG]["const"].as_str().unwrap_or_default()
    }
    let kinds: Vec<_> = choices.iter().map(kind_of).collect();
    let Some(tag) = table.get(TAG) else {
        let message = format!("This {key} has no `{TAG}`.");
        let is_kind = |value: &Toml| value.as_str().is_some_and(|text| kinds.contains(&text));
        return Err(match table.iter().find(|(_, value)| is_kind(value)) {
            Some((other, _)) => {
                Problem::new(message, format!("Did you mean `{TAG}`?")).with_key(other)
            }
            None => Problem::new(message, format!("Add one. The choices are {}.", listed(&kinds))),
        });
    };
    let kind = tag.as_str().map_or_else(|| tag.to_string(), str::to_owned);
    let Some(choice) = choices.iter().find(|choice| kind_of(choice) == kind) else {
        let message = format!("There is no {key} called {}.", quoted(&kind));
        return Err(Problem::new(message, did_you_mean(&kind, &kinds)).within(TAG));
    };
    conform_table(&format!("`{kind}` {key}"), table, choice).map_err(|mut problem| {
        // The usual cause of a key in the wrong table is a header that was left out or removed.
        if let ([stray], true) = (problem.path.as_slice(), problem.blames_key)
            && let Some(owner) = choices.iter().find(|one| one["properties"].get(stray).is_some())
        {
            problem.fix = format!("It belongs to a `{}` {key}. {}", kind_of(owner), problem.fix);
        }
        problem
    })
}

fn conform_table(what: &str, table: &toml::Table, schema: &Json) -> Result<Json, Problem> {
    let properties = &schema["properties"];
    let mut object = serde_json::Map::new();
    for (key, value) in table {
        let any_key =
            Some(&schema["additionalProperties"]).filter(|any| any.is_object() || **any == true);
        let Some(inner) = properties.get(key).or(any_key) else {
            return Err(unknown_key(what, key, properties));
        };
        object.insert(key.clone(), conform(key, value, inner).map_err(|p| p.within(key))?);
    }
    let mut required = list(&schema["required"]).iter().filter_map(Json::as_str);
    match required.find(|key| !table.contains_key(*key)) {
        Some(key) => Err(Problem::new(
            format!("This {what} has no `{key}`."),
            format!("Add it. {}", purpose(&properties[key])),
        )),
        None => Ok(object.into()),
    }
}

fn unknown_key(what: &str, key: &str, properties: &Json) -> Problem {
    let all = properties.as_object().into_iter().flatten().map(|(key, _)| key.as_str());
    let known: Vec<_> = all.filter(|key| *key != TAG).collect();
    let fix = match closest(key, &known) {
        // Its meaning comes too, because a near miss may be the same thing in another unit.
        Some(near) => format!("Did you mean `{near}`? {}", purpose(&properties[near])),
        None if known.is_empty() => format!("This {what} has no settings."),
        None => format!("The keys here are {}.", listed(&known)),
    };
    Problem::new(format!("{} is not a key of this {what}.", quoted(key)), fix).with_key(key)
}

fn wrong_type(key: &str, value: &Toml, wanted: &str, schema: &Json) -> Problem {
    let in_words = |name: &str| match name {
        "string" => "text",
        "integer" | "float" | "number" => "a number",
        "boolean" => "true or false",
        "array" => "a list",
        "datetime" => "a date or time",
        _ => "a table",
    };
    let fix = match (wanted, value) {
        ("number" | "integer", Toml::String(_)) => "Write it with no quotes and no unit.".into(),
        ("string", Toml::Integer(_) | Toml::Float(_)) => {
            format!("Put it in quotes. {}", purpose(schema))
        }
        ("array", Toml::Table(_)) => format!("Write its header in double brackets: [[{key}]]."),
        ("array", _) if schema["items"]["type"] == "string" => {
            "Put the whole list in square brackets, as in [\"a\", \"b\"].".into()
        }
        _ => purpose(schema),
    };
    let (wanted, found) = (in_words(wanted), in_words(value.type_str()));
    Problem::new(format!("{} needs {wanted} here, not {found}.", quoted(key)), fix)
}

/// What a key is for: the doc comment of its field, and its default.
fn purpose(schema: &Json) -> String {
    let description = schema["description"].as_str().unwrap_or("The manual describes each key.");
    let description = description.replace('\n', " ");
    match schema["default"].as_f64() {
        Some(default) => format!("{description} The default is {default}."),
        None => description,
    }
}

fn list(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

/// TOML has no null: a key that is not set is left out.
pub fn without_nulls(value: Json) -> Json {
    match value {
        Json::Object(keys) => {
            let set = keys.into_iter().filter(|(_, value)| !value.is_null());
            set.map(|(key, value)| (key, without_nulls(value))).collect()
        }
        Json::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}
