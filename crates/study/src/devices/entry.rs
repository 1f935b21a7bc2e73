//! A `[[device]]` of `study.toml`: how it is typed, checked, and matched to recordings.

use std::collections::BTreeSet;

use instep_model::result_names::is_plain_name;
use instep_model::{Finding, Kind, Side, Site, names};
use instep_settings::Problem;
use instep_settings::suggest::{did_you_mean, quoted};
use schemars::JsonSchema;
use serde::Deserialize;

use super::seen::{Sensor, plain_serial};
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
    pub(super) site: Option<Site>,
    pub(super) side: Option<Side>,
    pub(super) serials: Vec<String>,
    pub(super) files: Vec<String>,
    pub(super) formats: Vec<String>,
    pub(super) kinds: Vec<String>,
    pub(super) patients: Vec<String>,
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
    /// Whether `sensor` is this device. With no selector, that is one which has its name already.
    pub(super) fn selects(&self, patient: &str, sensor: &Sensor<'_>) -> bool {
        if self.selectors() == 0 {
            return self.describes(patient, sensor.kind);
        }
        let allows = |list: &[String], fits: &dyn Fn(&str) -> bool| {
            list.is_empty() || list.iter().any(|item| fits(item))
        };
        let seen = sensor.seen;
        let has_path = |pattern: &str| {
            let mut paths = seen.files.iter().chain([&seen.id]);
            paths.any(|path| instep_ingest::path_matches(pattern, path))
        };
        // In a recording of several devices, the side or the name says which is meant.
        let own_side = Kind::called(sensor.kind).and_then(|kind| kind.side);
        let is_neighbour = sensor.kind != self.name && seen.kinds.contains(&self.name);
        self.is_for(patient)
            && (!self.kinds.is_empty() || !is_neighbour)
            && self.side.zip(own_side).is_none_or(|(stated, own)| stated == own)
            && allows(&self.kinds, &|kind| names::devices_meant(kind).contains(&sensor.kind))
            && allows(&self.formats, &|format| format.eq_ignore_ascii_case(&seen.format))
            && allows(&self.serials, &|serial| {
                sensor.serial.is_some_and(|own| plain_serial(own) == plain_serial(serial))
            })
            && allows(&self.files, &has_path)
    }

    /// Whether it has no selector, and gives the place of the device called `name`.
    pub(super) fn describes(&self, patient: &str, name: &str) -> bool {
        self.selectors() == 0 && self.name == name && self.is_for(patient)
    }

    /// Whether it says more than that a kind of device keeps its name.
    pub(super) fn claims_one_device(&self) -> bool {
        self.site.is_some() || self.side.is_some() || self.kinds != [self.name.clone()]
    }

    fn is_for(&self, patient: &str) -> bool {
        // A number without quotes has lost its leading zeros.
        let is_same = |id: &String| {
            id == patient || (id.parse::<u64>().is_ok() && patient.trim_start_matches('0') == id)
        };
        self.patients.is_empty() || self.patients.iter().any(is_same)
    }

    fn selectors(&self) -> usize {
        let lists = [&self.serials, &self.files, &self.formats, &self.kinds];
        lists.into_iter().filter(|list| !list.is_empty()).count()
    }

    /// Of two entries that select a recording, the narrower wins.
    fn narrowness(&self) -> [bool; 4] {
        let is_general = self.formats.is_empty() && self.kinds.is_empty();
        [!self.patients.is_empty(), !self.serials.is_empty(), !self.files.is_empty(), !is_general]
    }
}

/// The index of the entry that selects `sensor`. If two are as narrow, it is the first.
pub(super) fn choose(
    entries: &[DeviceEntry],
    patient: &str,
    sensor: &Sensor<'_>,
    findings: &mut Vec<Finding>,
) -> Option<usize> {
    let selecting = entries.iter().enumerate().filter(|(_, entry)| entry.selects(patient, sensor));
    let selecting: Vec<_> = selecting.collect();
    let narrowest = selecting.iter().map(|(_, entry)| entry.narrowness()).max()?;
    let mut best = selecting.into_iter().filter(|(_, entry)| entry.narrowness() == narrowest);
    let (index, chosen) = best.next()?;
    if let Some((_, rival)) = best.find(|(_, other)| other.name != chosen.name) {
        let message = format!(
            "Both `{}` and `{}` in study.toml select this recording. It was given to the first.",
            chosen.name, rival.name
        );
        let finding = Finding::warning("device_ambiguous", message).in_source(sensor.id());
        findings.push(finding.with_fix("Narrow one of the two, as with `patient` or `serial`."));
    }
    Some(index)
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
