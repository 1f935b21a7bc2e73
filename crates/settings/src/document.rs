//! From TOML text to a checked value, and from a problem back to its line.

use std::ops::Range;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use crate::{ConfigError, Problem, repair_toml, shape};

/// Each checks the whole file again. The default pipeline has under 100 keys and words.
const MOST_CASE_REPAIRS: usize = 256;

/// A kind of TOML file.
pub trait Document: DeserializeOwned + JsonSchema {
    /// The latest `format_version` that this program reads. A file that states none has version 1.
    const FORMAT_VERSION: u32;

    /// Checks what the schema cannot, and fills in the defaults that depend on other keys.
    fn check(&mut self) -> Result<(), Problem>;
}

pub fn first_format_version() -> u32 {
    1
}

/// Parses and checks `text`. Errors call it `file`.
pub fn parse<T: Document>(file: &str, text: &str) -> Result<T, ConfigError> {
    let schema = shape::schema_of::<T>();
    parse_by(file, text, T::FORMAT_VERSION, |value| {
        let mut document: T = shape::read(value, &schema)?;
        document.check().map(|()| document)
    })
}

/// The same for a file that `read` checks, in format versions up to `latest`.
pub fn parse_by<T>(
    file: &str,
    text: &str,
    latest: u32,
    read: impl Fn(&toml::Value) -> Result<T, Problem>,
) -> Result<T, ConfigError> {
    let table = text.parse().map_err(|error| syntax_error(file, text, &error))?;
    checked(table, latest, read).map_err(|problem| locate(file, text, problem))
}

fn checked<T>(
    table: toml::Table,
    latest: u32,
    read: impl Fn(&toml::Value) -> Result<T, Problem>,
) -> Result<T, Problem> {
    // This comes first, because a later format's keys would look like misspellings.
    if let Some(version) = table.get("format_version").and_then(toml::Value::as_integer)
        && version > i64::from(latest)
    {
        let message = format!("This Instep reads format versions up to {latest}, not {version}.");
        return Err(Problem::new(message, "Upgrade Instep.").within("format_version"));
    }
    let mut value = toml::Value::Table(table);
    let mut result = read(&value);
    for _ in 0..MOST_CASE_REPAIRS {
        let Err(problem) = &result else { break };
        if !repair_toml::letter_case(&mut value, problem) {
            break;
        }
        match read(&value) {
            // A word that is wrong in any case is quoted as it was typed.
            Err(again)
                if again.path == problem.path
                    && matches!(value_at(&value, &again.path), Some(toml::Value::String(_))) =>
            {
                break;
            }
            next => result = next,
        }
    }
    result
}

fn value_at<'a>(root: &'a toml::Value, path: &[String]) -> Option<&'a toml::Value> {
    path.iter().try_fold(root, |value, step| {
        value.get(step).or_else(|| value.get(step.parse::<usize>().ok()?))
    })
}

/// The line on which each item of the list `key` starts.
pub fn lines_of_list(text: &str, key: &str) -> Vec<u64> {
    let Ok(root) = DeTable::parse(text) else { return Vec::new() };
    let root = DeValue::Table(root.into_inner());
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let list = root
        .as_table()
        .and_then(|table| table.iter().find(|(name, _)| name.get_ref().eq_ignore_ascii_case(key)));
    let spans = (0..).map_while(|index: usize| Some(list?.1.get_ref().get(index)?.span()));
    spans.map(|span| line_ends.partition_point(|&end| end < span.start) as u64 + 1).collect()
}

fn syntax_error(file: &str, text: &str, error: &toml::de::Error) -> ConfigError {
    let message = format!("This is not valid TOML: {}.", error.message().replace('\n', "; "));
    let span = error.span().unwrap_or(0..0);
    let line_start = text.get(..span.start).and_then(|before| before.rfind('\n'));
    let line = text[line_start.map_or(0, |end| end + 1)..].lines().next().unwrap_or_default();
    ConfigError::new(message, syntax_fix(line, error.message())).at(file, text, span)
}

/// The likeliest cure for a line that is not TOML.
fn syntax_fix(line: &str, complaint: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default().trim();
    let has_decimal_comma = (code.as_bytes().windows(3))
        .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    if code.starts_with("```") {
        "Remove this line, which was copied along with an example."
    } else if code.contains(['“', '”', '„', '‘', '’']) {
        "Replace the curly quotes with straight ones: \"."
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii() || c == '\u{200b}') {
        "The line holds a non-breaking or invisible space. Type it again with plain spaces."
    } else if code.contains(['−', '–']) {
        "Write a minus as a plain hyphen: -."
    } else if complaint.contains("duplicate") {
        "Give each key once. Each table of a list needs its own header in double brackets, as in [[stage]]."
    } else if has_decimal_comma {
        "Write decimals with a point, as in 0.5."
    } else {
        "Write one `key = value` a line, with text in \"quotes\" and numbers without a unit."
    }
}

fn locate(file: &str, text: &str, problem: Problem) -> ConfigError {
    let error = ConfigError::new(problem.message, problem.fix);
    let Ok(root) = DeTable::parse(text) else { return error.in_file(file) };
    let root = DeValue::Table(root.into_inner());
    let Some(span) = span_of(&root, &problem.path, problem.blames_key) else {
        return error.in_file(file);
    };
    let error = error.at(file, text, span);
    match problem.related.and_then(|other| Some((span_of(&root, &other.0, false)?, other.1))) {
        Some((span, label)) => error.and_at(span, label),
        None => error,
    }
}

/// The text at `path`, or at as much of it as was typed: a default has no line, but its table has.
fn span_of(value: &DeValue<'_>, path: &[String], of_key: bool) -> Option<Range<usize>> {
    let (step, rest) = path.split_first()?;
    let inner = match value {
        DeValue::Table(table) => {
            let (key, inner) =
                table.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case(step))?;
            if of_key && rest.is_empty() {
                return Some(key.span());
            }
            inner
        }
        _ => value.get(step.parse::<usize>().ok()?)?,
    };
    span_of(inner.get_ref(), rest, of_key).or(Some(inner.span()))
}
