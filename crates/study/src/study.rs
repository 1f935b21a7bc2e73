//! The facts that a study states about itself, in `study.toml`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use chrono_tz::Tz;
use instep_ingest::{Mapping, Mappings};
use instep_model::{DayTiming, Finding};
use instep_pipelines::SHIPPED;
use instep_settings::document::{self, Document, first_format_version};
use instep_settings::suggest::{did_you_mean, quoted};
use instep_settings::{ConfigError, Problem, text, zone};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::device_entry::{DeviceEntry, TypedEntry};
use crate::patient_pattern::PatientPattern;
use crate::{clocks, mappings};

const FILE_NAME: &str = "study.toml";

/// A checked `study.toml`. The default is that of a study without one.
#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    timezone: Option<Tz>,
    /// The name of a shipped pipeline.
    #[doc(hidden)]
    pub pipeline: Option<String>,
    pub(crate) patient_patterns: Vec<PatientPattern>,
    #[doc(hidden)]
    pub reference: Option<String>,
    #[doc(hidden)]
    pub shared_clocks: Vec<Vec<String>>,
    #[doc(hidden)]
    pub tolerance_s: f64,
    mappings: Mappings,
    pub(crate) devices: Vec<DeviceEntry>,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            timezone: None,
            pipeline: None,
            patient_patterns: Vec::new(),
            reference: None,
            shared_clocks: Vec::new(),
            tolerance_s: default_tolerance_s(),
            mappings: mappings::none(),
            devices: Vec::new(),
        }
    }
}

impl Study {
    /// Reads the `study.toml` in `folder`, if there is one.
    pub fn load(folder: &Path) -> Result<Self, ConfigError> {
        match Self::file_in(folder)? {
            Some(path) => Self::read(&path),
            None => Ok(Self::default()),
        }
    }

    /// Reads a `study.toml`, whatever it is called.
    pub fn read(file: &Path) -> Result<Self, ConfigError> {
        Self::from_toml(&file.display().to_string(), &text::read(file)?)
    }

    /// The `study.toml` that [`Self::load`] would read in `folder`, if there is one.
    pub fn file_in(folder: &Path) -> Result<Option<PathBuf>, ConfigError> {
        text::find_file(folder, FILE_NAME)
    }

    /// Checks the `text` of a `study.toml`. Errors call it `file`.
    pub fn from_toml(file: &str, text: &str) -> Result<Self, ConfigError> {
        let StudyFile {
            zone,
            pipeline,
            patterns,
            reference,
            shared_clocks,
            tolerance_s,
            mappings,
            devices,
            ..
        } = document::parse(file, text)?;
        Ok(Self {
            timezone: zone,
            pipeline,
            patient_patterns: patterns,
            reference,
            shared_clocks,
            tolerance_s,
            mappings,
            devices,
        })
    }

    /// The zone that the study names.
    pub fn timezone(&self) -> Option<Tz> {
        self.timezone
    }

    /// The names that its mappings and entries give to devices.
    #[doc(hidden)]
    pub fn device_names(&self) -> BTreeSet<String> {
        let entries = self.devices.iter().map(|entry| entry.name.clone());
        self.mappings.devices().into_iter().chain(entries).collect()
    }

    /// A warning for each `[[device]]` whose index is not among those `used` for any patient.
    #[doc(hidden)]
    pub fn unused_entries(&self, used: &BTreeSet<usize>) -> Vec<Finding> {
        let unused = self.devices.iter().enumerate().filter(|(index, _)| !used.contains(index));
        let warning = |(index, entry): (usize, &DeviceEntry)| {
            let (number, name) = (index + 1, &entry.name);
            let message = format!("[[device]] number {number}, `{name}`, selects no recording.");
            Finding::warning("device_unmatched", message)
                .in_source(FILE_NAME)
                .with_fix("`instep check` lists the devices, with their serial numbers.")
        };
        unused.map(warning).collect()
    }

    /// Whether its patients are found by pattern, and not as a folder each.
    #[doc(hidden)]
    pub fn has_patient_patterns(&self) -> bool {
        !self.patient_patterns.is_empty()
    }

    /// How to read the study's own kinds of table.
    pub fn mappings(&self) -> &Mappings {
        &self.mappings
    }
}

/// Facts about a study.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct StudyFile {
    /// The version of this file's format.
    #[serde(default = "first_format_version")]
    #[schemars(range(min = 1))]
    #[expect(dead_code, reason = "there is only one version, which `document` checks")]
    format_version: u32,
    /// Where the recordings were made, as an IANA name such as "Europe/Amsterdam".
    timezone: Option<String>,
    /// The shipped pipeline to use when --pipeline is not given, such as "gait".
    pipeline: Option<String>,
    /// Paths that tell whose each file is, as in `["*/{patient}"]`, if not a folder per patient.
    #[serde(default)]
    patient_patterns: Vec<String>,
    #[serde(skip)]
    patterns: Vec<PatientPattern>,
    /// The device whose clock is the common time whenever it is there, such as "movisens".
    reference: Option<String>,
    /// Groups of devices that take their time from one clock, as in `[["android", "moticon"]]`.
    #[serde(default)]
    shared_clocks: Vec<Vec<String>>,
    /// The timing error that the study can bear, in seconds, such as 0.1. Verdicts and review go by it.
    #[serde(default = "default_tolerance_s")]
    #[schemars(range(min = 0.0001, max = 86_400.0))]
    tolerance_s: f64,
    /// The devices, each under a [[device]] header of its own, where the files do not tell enough.
    #[serde(default)]
    #[schemars(length(max = 10_000))]
    device: Vec<TypedEntry>,
    #[serde(skip)]
    devices: Vec<DeviceEntry>,
    /// How to read tables in no known format, each under a [[mapping]] header of its own.
    #[serde(default)]
    mapping: Vec<Mapping>,
    #[serde(skip)]
    mappings: Mappings,
    #[serde(skip)]
    zone: Option<Tz>,
}

fn default_tolerance_s() -> f64 {
    DayTiming::DEFAULT_TOLERANCE_S
}

impl Document for StudyFile {
    const FORMAT_VERSION: u32 = 1;

    fn check(&mut self) -> Result<(), Problem> {
        if let Some(name) = &self.timezone {
            self.zone = Some(zone::find(name).map_err(|problem| problem.within("timezone"))?);
        }
        if let Some(name) = &self.pipeline {
            check_pipeline(name).map_err(|problem| problem.within("pipeline"))?;
        }
        self.patterns = PatientPattern::parse_all(&self.patient_patterns)?;
        self.mappings = mappings::check(std::mem::take(&mut self.mapping))?;
        let mut mapped = self.mappings.devices();
        for (index, entry) in self.device.iter().enumerate() {
            let place = |problem: Problem| problem.within(index).within("device");
            self.devices.push(entry.checked(&mapped).map_err(place)?);
        }
        mapped.extend(self.devices.iter().map(|entry| entry.name.clone()));
        if let Some(name) = &self.reference {
            clocks::check_device(name, Some(&mapped))
                .map_err(|problem| problem.within("reference"))?;
        }
        clocks::check_groups(&self.shared_clocks, Some(&mapped))
    }
}

/// A pipeline file can run a program, and a study's folder may come from anybody.
fn check_pipeline(name: &str) -> Result<(), Problem> {
    let names: Vec<_> = SHIPPED.iter().map(|(name, _)| *name).collect();
    if names.contains(&name) {
        return Ok(());
    }
    let fix = format!(
        "{} Give a file of your own with --pipeline: the results remember it.",
        did_you_mean(name, &names)
    );
    Err(Problem::new(format!("{} is not a shipped pipeline.", quoted(name)), fix))
}
