//! People's corrections, in `overrides.toml`.

mod entry;
mod signed_state;

use std::path::Path;

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime};
use instep_model::Finding;
use instep_settings::document::{self, Document, first_format_version};
use instep_settings::suggest::{did_you_mean, quoted};
use instep_settings::{ConfigError, Problem, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use entry::Entry;
pub use signed_state::{SignedClock, SignedState};

const FILE_NAME: &str = "overrides.toml";

/// A checked `overrides.toml`. The default is that of a study without one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Overrides {
    all: Vec<Override>,
}

/// One correction. Its serial form leaves out its line, so that it does not change with comments.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Override {
    pub patient: String,
    /// `None` for the sign-off of a day.
    pub target: Option<Target>,
    pub action: Action,
    pub reason: String,
    #[serde(skip)]
    pub(crate) line: Option<u64>,
}

/// A recording, or one part of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Target {
    pub recording: String,
    pub part: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Action {
    Rotation { from: Moment, to: Moment },
    SameInstant { at: Moment, other: Target, other_at: Moment, uncertainty_s: f64 },
    Offset { offset_s: f64, uncertainty_s: f64 },
    TrueStart { starts_at: Moment, uncertainty_s: f64 },
    Loss { at: Moment, size_s: f64 },
    NoJump { at: Moment },
    Reference,
    Exclude { from: Option<Moment>, to: Option<Moment> },
    Reviewed { day: NaiveDate, sign_off: SignOff },
}

/// Who accepted a day, when, and what they saw. Entries from release 0.1.0 have none of these.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct SignOff {
    pub by: Option<String>,
    /// As it was typed.
    pub at: Option<String>,
    /// The same in Unix seconds, with a local time taken as UTC. It only tells which is later.
    pub(crate) order: Option<i64>,
    pub state: Option<SignedState>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Moment {
    Exact(DateTime<FixedOffset>),
    /// In the patient's zone.
    Local(NaiveDateTime),
}

impl Overrides {
    /// Reads the `overrides.toml` in `folder`, if there is one.
    pub fn load(folder: &Path) -> Result<Self, ConfigError> {
        match text::find_file(folder, FILE_NAME)? {
            Some(path) => Self::from_toml(&path.display().to_string(), &text::read(&path)?),
            None => Ok(Self::default()),
        }
    }

    /// Checks the `text` of an `overrides.toml`. Errors call it `file`.
    pub fn from_toml(file: &str, text: &str) -> Result<Self, ConfigError> {
        let OverridesFile { checked: mut all, .. } = document::parse(file, text)?;
        all.iter_mut()
            .zip(document::lines_of_list(text, "override"))
            .for_each(|(one, line)| one.line = Some(line));
        Ok(Self { all })
    }

    /// The number of corrections.
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    #[doc(hidden)]
    pub fn of_patient(&self, id: &str) -> Vec<&Override> {
        self.all.iter().filter(|one| one.patient == id).collect()
    }

    /// The sign-off that counts for a day: the latest, of those that list clocks if any does. The
    /// others may stay in the file as a record.
    #[doc(hidden)]
    pub fn sign_off(&self, patient: &str, date: NaiveDate) -> Option<(&Override, &SignOff)> {
        let of_day = self.all.iter().filter_map(|one| match &one.action {
            Action::Reviewed { day, sign_off } if one.patient == patient && *day == date => {
                Some((one, sign_off))
            }
            _ => None,
        });
        of_day.max_by_key(|(_, sign_off)| (sign_off.state.is_some(), sign_off.order))
    }

    /// An error for each correction that names none of the `patients`.
    #[doc(hidden)]
    pub fn unknown_patients(&self, patients: &[&str]) -> Vec<Finding> {
        let unknown = self.all.iter().filter(|one| !patients.contains(&one.patient.as_str()));
        unknown
            .map(|one| {
                one.unmatched(
                    &format!("There is no patient {}.", quoted(&one.patient)),
                    did_you_mean(&one.patient, patients),
                )
            })
            .collect()
    }
}

impl Target {
    /// Whether it means the recording `id`. Its own backslashes were taken for Windows' separators,
    /// but on other systems they can be part of a name.
    pub fn names(&self, id: &str) -> bool {
        id.replace('\\', "/") == self.recording
    }
}

impl Override {
    /// The line of the file on which it starts.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// Its `kind` in the file.
    pub fn kind(&self) -> &'static str {
        match self.action {
            Action::Rotation { .. } => "rotation",
            Action::SameInstant { .. } => "same_instant",
            Action::Offset { .. } => "offset",
            Action::TrueStart { .. } => "true_start",
            Action::Loss { .. } => "loss",
            Action::NoJump { .. } => "no_jump",
            Action::Reference => "reference",
            Action::Exclude { .. } => "exclude",
            Action::Reviewed { .. } => "reviewed",
        }
    }

    /// The error if it names a recording that is none of its patient's `recordings`.
    pub fn unknown_recording(&self, recordings: &[&str]) -> Option<Finding> {
        let other =
            if let Action::SameInstant { other, .. } = &self.action { Some(other) } else { None };
        let name = &self
            .target
            .iter()
            .chain(other)
            .find(|target| !recordings.iter().any(|id| target.names(id)))?
            .recording;
        let cause =
            format!("{} has no readable recording {}.", quoted(&self.patient), quoted(name));
        Some(self.unmatched(&cause, did_you_mean(name, recordings)))
    }

    /// The error that it matches nothing, and so was not applied.
    pub fn unmatched(&self, cause: &str, fix: impl Into<String>) -> Finding {
        let message = format!("This `{}` override was not applied. {cause}", self.kind());
        let finding =
            Finding::error("override_unmatched", message).in_source(FILE_NAME).with_fix(fix);
        self.line.into_iter().fold(finding, Finding::at_line)
    }
}

/// People's corrections to a study.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OverridesFile {
    /// The version of this file's format.
    #[serde(default = "first_format_version")]
    #[schemars(range(min = 1))]
    #[expect(dead_code, reason = "there is only one version, which `document` checks")]
    format_version: u32,
    /// The corrections, each in an `[[override]]` table.
    #[serde(default, rename = "override")]
    entries: Vec<Entry>,
    #[serde(skip)]
    checked: Vec<Override>,
}

impl Document for OverridesFile {
    const FORMAT_VERSION: u32 = 1;

    fn check(&mut self) -> Result<(), Problem> {
        let sets_the_start =
            |one: &Override| matches!(one.action, Action::Offset { .. } | Action::TrueStart { .. });
        for (index, entry) in self.entries.iter().enumerate() {
            let place = |problem: Problem| problem.within(index).within("override");
            let one = entry.checked().map_err(place)?;
            let is_same_target = |earlier: &&Override| {
                (&earlier.patient, &earlier.target) == (&one.patient, &one.target)
            };
            if self.checked.iter().filter(is_same_target).any(|earlier| {
                earlier.action == one.action || (sets_the_start(earlier) && sets_the_start(&one))
            }) {
                return Err(place(Problem::new(
                    "An earlier override already settles this.",
                    "Keep one of the two.",
                )));
            }
            self.checked.push(one);
        }
        Ok(())
    }
}
