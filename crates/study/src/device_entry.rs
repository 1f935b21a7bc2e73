//! A `[[device]]` of `study.toml`: how it is typed and checked.

use std::collections::BTreeSet;

use instep_model::result_names::is_plain_name;
use instep_model::{Kind, Side, Site, names};
use instep_settings::Problem;
use instep_settings::suggest::{did_you_mean, quoted};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::clocks::check_device;

/// As long as a whole path on Windows.
const LONGEST_PATTERN: usize = 260;

/// One place on the body, and the recordings that were made there.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TypedEntry {
    /// What day files, reports and settings call it: up to 40 of a to z, digits and _.
    name: String,
    /// Where it is worn, such as "ankle", "wrist", "chest" or "lower_back".
    site: Option<String>,
    /// "left" or "right".
    side: Option<String>,
    /// Selects the units with these serial numbers.
    serial: Option<Texts>,
    /// Selects the recordings whose paths fit one of these patterns, such as "*ankle*".
    files: Option<Texts>,
    /// Selects the recordings of these formats, such as "movisens_unisens".
    format: Option<Texts>,
    /// Selects the devices to which a reader or a mapping gives these names, such as "actigraph".
    kind: Option<Texts>,
    /// The patients that this entry is for. Without this key, it is for all.
    patient: Option<Texts>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Texts {
    One(Text),
    Several(#[schemars(length(min = 1, max = 10_000))] Vec<Text>),
}

/// Serial numbers and IDs are often typed without quotes.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Text {
    Quoted(String),
    Number(#[schemars(range(min = 0, max = 999_999_999_999_999_u64))] u64),
}

/// A checked `[[device]]`. An empty list selects everything.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct DeviceEntry {
    pub(crate) name: String,
    pub(crate) site: Option<Site>,
    pub(crate) side: Option<Side>,
    pub(crate) serials: Vec<String>,
    pub(crate) files: Vec<String>,
    pub(crate) formats: Vec<String>,
    pub(crate) kinds: Vec<String>,
    pub(crate) patients: Vec<String>,
}

impl TypedEntry {
    /// Checks it, given the devices that the study's mappings name.
    pub(crate) fn checked(&self, mapped: &BTreeSet<String>) -> Result<DeviceEntry, Problem> {
        let entry = DeviceEntry {
            name: self.name.clone(),
            site: self.site.as_deref().map(site).transpose()?,
            side: self.side.as_deref().map(side).transpose()?,
            serials: texts("serial", self.serial.as_ref())?,
            files: texts("files", self.files.as_ref())?,
            formats: texts("format", self.format.as_ref())?,
            kinds: texts("kind", self.kind.as_ref())?,
            patients: texts("patient", self.patient.as_ref())?,
        };
        let name = entry.name.as_str();
        let starts_well = name.starts_with(|c: char| c.is_ascii_lowercase());
        if !is_plain_name(name) || !starts_well || ["time", names::MOTICON].contains(&name) {
            let fix = "Use up to 40 of a to z, digits and _, with a letter first, as in \
                       \"left_ankle\". `time` and `moticon` are taken.";
            let message = format!("{} cannot be a device's name.", quoted(name));
            return Err(Problem::new(message, fix).within("name"));
        }
        let kinds = Kind::all().iter().map(|kind| kind.name).chain([names::MOTICON]);
        let kinds: Vec<&str> = kinds.chain(mapped.iter().map(String::as_str)).collect();
        if let Some(unknown) = entry.kinds.iter().find(|kind| !kinds.contains(&kind.as_str())) {
            let message = format!("There is no kind of device called {}.", quoted(unknown));
            return Err(Problem::new(message, did_you_mean(unknown, &kinds)).within("kind"));
        }
        if entry.selectors() == 0 && check_device(name, Some(mapped)).is_err() {
            let message = format!("Nothing says which recordings are those of {}.", quoted(name));
            let fix = "Select them with `serial`, `files`, `format` or `kind`.";
            return Err(Problem::new(message, fix).within("name"));
        }
        Ok(entry)
    }
}

impl DeviceEntry {
    /// How many of `serial`, `files`, `format` and `kind` it has.
    pub(crate) fn selectors(&self) -> usize {
        let lists = [&self.serials, &self.files, &self.formats, &self.kinds];
        lists.into_iter().filter(|list| !list.is_empty()).count()
    }
}

fn site(typed: &str) -> Result<Site, Problem> {
    let unknown = || {
        let known: Vec<&str> = Site::all().map(Site::name).collect();
        Problem::new(
            format!("There is no site called {}.", quoted(typed)),
            did_you_mean(typed, &known),
        )
    };
    match (Site::named_in(typed), Side::named_in(typed)) {
        (Some(site), None) => Ok(site),
        (Some(site), Some(side)) => {
            let fix = format!("Write site = \"{}\" and side = \"{side}\".", site.name());
            Err(Problem::new("The side is a key of its own.", fix).within("site"))
        }
        (None, _) => Err(unknown().within("site")),
    }
}

fn side(typed: &str) -> Result<Side, Problem> {
    let is_typed = |side: &Side| side.name().eq_ignore_ascii_case(typed.trim());
    [Side::Left, Side::Right].into_iter().find(is_typed).ok_or_else(|| {
        let message = format!("There is no side called {}.", quoted(typed));
        Problem::new(message, "Write \"left\" or \"right\", or remove this key.").within("side")
    })
}

fn texts(key: &str, typed: Option<&Texts>) -> Result<Vec<String>, Problem> {
    let all = match typed {
        None => &[],
        Some(Texts::One(text)) => std::slice::from_ref(text),
        Some(Texts::Several(texts)) => &texts[..],
    };
    let checked = |text: &Text| match text {
        Text::Number(number) => Ok(number.to_string()),
        Text::Quoted(text) if !text.trim().is_empty() && text.len() <= LONGEST_PATTERN => {
            Ok(text.trim().to_owned())
        }
        Text::Quoted(_) => {
            let message = format!("`{key}` takes text of 1 to {LONGEST_PATTERN} characters.");
            Err(Problem::new(message, "Correct it, or remove this key.").within(key))
        }
    };
    all.iter().map(checked).collect()
}
