//! The facts that a study states about itself, in `study.toml`.

use std::path::{Path, PathBuf};

use chrono_tz::Tz;
use instep_ingest::{Mapping, Mappings};
use schemars::JsonSchema;
use serde::Deserialize;

use super::document::{self, Document, first_format_version};
use super::error::Problem;
use super::{ConfigError, PatientPattern, clocks, mappings, text, zone};

const FILE_NAME: &str = "study.toml";

/// A checked `study.toml`. The default is that of a study without one.
#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    timezone: Option<Tz>,
    pub(crate) patient_patterns: Vec<PatientPattern>,
    pub(super) reference: Option<String>,
    pub(super) shared_clocks: Vec<Vec<String>>,
    mappings: Mappings,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            timezone: None,
            patient_patterns: Vec::new(),
            reference: None,
            shared_clocks: Vec::new(),
            mappings: mappings::none(),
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
        find_file(folder, FILE_NAME)
    }

    /// Checks the `text` of a `study.toml`. Errors call it `file`.
    pub fn from_toml(file: &str, text: &str) -> Result<Self, ConfigError> {
        let StudyFile { zone, patterns, reference, shared_clocks, mappings, .. } =
            document::parse(file, text)?;
        Ok(Self { timezone: zone, patient_patterns: patterns, reference, shared_clocks, mappings })
    }

    /// The zone that the study names.
    pub fn timezone(&self) -> Option<Tz> {
        self.timezone
    }

    /// How to read the study's own kinds of table.
    pub fn mappings(&self) -> &Mappings {
        &self.mappings
    }
}

/// Facts about a study.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct StudyFile {
    /// The version of this file's format.
    #[serde(default = "first_format_version")]
    #[schemars(range(min = 1))]
    #[expect(dead_code, reason = "there is only one version, which `document` checks")]
    format_version: u32,
    /// Where the recordings were made, as an IANA name such as "Europe/Amsterdam".
    timezone: Option<String>,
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
    /// How to read tables in no known format, each under a [[mapping]] header of its own.
    #[serde(default)]
    mapping: Vec<Mapping>,
    #[serde(skip)]
    mappings: Mappings,
    #[serde(skip)]
    zone: Option<Tz>,
}

impl Document for StudyFile {
    const FORMAT_VERSION: u32 = 1;

    fn check(&mut self) -> Result<(), Problem> {
        if let Some(name) = &self.timezone {
            self.zone = Some(zone::find(name).map_err(|problem| problem.within("timezone"))?);
        }
        self.patterns = PatientPattern::parse_all(&self.patient_patterns)?;
        self.mappings = mappings::check(std::mem::take(&mut self.mapping))?;
        let mapped = self.mappings.devices();
        if let Some(name) = &self.reference {
            clocks::check_device(name, Some(&mapped))
                .map_err(|problem| problem.within("reference"))?;
        }
        clocks::check_groups(&self.shared_clocks, Some(&mapped))
    }
}

/// The file called `name` in `folder`. Letter case is ignored, as it would be on Windows.
pub(super) fn find_file(folder: &Path, name: &str) -> Result<Option<PathBuf>, ConfigError> {
    let exact = folder.join(name);
    if exact.symlink_metadata().is_ok() {
        return Ok(Some(exact));
    }
    // A folder that cannot be listed is reported by the search for patients.
    let called = |name: &str| {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter(|e| e.file_name().eq_ignore_ascii_case(name)).map(|e| e.path()).min()
    };
    match (called(name), called(&format!("{name}.txt"))) {
        (None, Some(misnamed)) => Err(ConfigError::new(
            "The name ends in `.txt`, which Notepad adds and Windows hides.",
            format!("Rename it to `{name}`."),
        )
        .in_file(misnamed.display())),
        (found, _) => Ok(found),
    }
}
