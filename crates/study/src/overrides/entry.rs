//! The entries of `overrides.toml` as they are typed, and their checks.
//!
//! A field's doc comment is also the help that a user gets for that key.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use instep_model::Verdict;
use instep_settings::Problem;
use instep_settings::suggest::quoted;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Action, Moment, Override, SignOff, SignedClock, SignedState, Target};

/// The longest window that is searched for a rotation, in seconds.
const LONGEST_WINDOW_S: f64 = 600.0;

/// One sample of a day file: what a person can read off a plot.
fn one_sample_s() -> f64 {
    1.0 / 32.0
}

/// A device's verdict.
#[derive(JsonSchema)]
#[serde(rename_all = "snake_case")]
#[expect(dead_code, reason = "it only gives the schema of a type that has none")]
enum VerdictName {
    Synchronised,
    Uncertain,
    NotSynchronised,
}

macro_rules! entries {
    ($($(#[$doc:meta])* $kind:ident { $($(#[$meta:meta])* $field:ident: $type:ty,)* })*) => {
        /// One correction: an `[[override]]` table with a `kind`.
        #[derive(Debug, Deserialize, JsonSchema)]
        #[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
        pub(crate) enum Entry {
            $($(#[$doc])* $kind {
                /// The patient's ID: the name of their folder.
                patient: String,
                /// The recording's path below that folder, as the report and `instep inspect` give it.
                recording: String,
                /// Which part of the recording, from 0. It is only needed if its clock stepped back.
                part: Option<u32>,
                $($(#[$meta])* $field: $type,)*
                /// Why this is right, for whoever reads the results later.
                reason: String,
            },)*
            /// Accepts a day as it is, so that it no longer needs review while its clocks stay.
            Reviewed {
                /// The patient's ID: the name of their folder.
                patient: String,
                /// The day's date in the results, such as "2024-03-12".
                day: String,
                /// Who reviewed the day.
                by: Option<String>,
                /// When they did, such as "2024-03-20T14:05:00+01:00" or "2024-03-20".
                at: Option<String>,
                /// Why the day can be used, for whoever reads the results later.
                reason: String,
                /// Each device's verdict when the day was reviewed. The day's report gives them.
                #[schemars(with = "Option<BTreeMap<String, VerdictName>>")]
                verdicts: Option<BTreeMap<String, Verdict>>,
                /// The other reasons for review that the day had then. The day's report gives them.
                doubts: Option<Vec<String>>,
                /// Each recording's clock when the day was reviewed. The day's report gives them.
                #[schemars(length(min = 1))]
                clocks: Option<Vec<SignedClock>>,
            },
        }

        impl Entry {
            fn shared_keys(&self) -> (&String, &String, Option<Target>) {
                match self {
                    $(Self::$kind { patient, reason, recording, part, .. } => {
                        (patient, reason, Some(target(recording, *part)))
                    })*
                    Self::Reviewed { patient, reason, .. } => (patient, reason, None),
                }
            }
        }
    };
}

entries! {
    /// The window that holds the rotation. Its exact place is found by correlation.
    Rotation {
        /// The window's start on the device's own clock, such as "2024-03-12T08:05:10+01:00".
        from: String,
        /// The window's end on the device's own clock.
        to: String,
    }
    /// Two moments, in two recordings, that are the same instant.
    SameInstant {
        /// The moment on this device's own clock, such as "2024-03-12T08:05:10.250+01:00".
        at: String,
        /// The other recording's path below the patient's folder.
        other_recording: String,
        /// Which part of the other recording, if its clock stepped back.
        other_part: Option<u32>,
        /// The moment on the other device's own clock.
        other_at: String,
        /// How far off the pair may be, in seconds.
        #[serde(default = "one_sample_s")]
        #[schemars(range(min = 0.0, max = 86_400.0))]
        uncertainty_s: f64,
    }
    /// A fixed offset for the start of the recording.
    Offset {
        /// The seconds to add to the device's clock; negative if it is ahead.
        #[schemars(range(min = -4e9, max = 4e9))]
        offset_s: f64,
        /// How far off that may be, in seconds.
        #[serde(default = "one_sample_s")]
        #[schemars(range(min = 0.0, max = 86_400.0))]
        uncertainty_s: f64,
    }
    /// The true time of the recording's first sample.
    TrueStart {
        /// That time, such as "2024-03-12T08:01:02+01:00".
        starts_at: String,
        /// How far off it may be, in seconds.
        #[serde(default = "one_sample_s")]
        #[schemars(range(min = 0.0, max = 86_400.0))]
        uncertainty_s: f64,
    }
    /// Data that was lost with no mark in the file.
    Loss {
        /// Where, on the device's own clock, such as "2024-03-12T11:20:00+01:00".
        at: String,
        /// The seconds that were lost.
        #[schemars(range(min = 0.001, max = 604_800.0))]
        size_s: f64,
    }
    /// A jump that the report shows, and that did not happen.
    NoJump {
        /// Its time on the device's own clock, such as "2024-03-12T11:20:00+01:00". The report gives it.
        at: String,
    }
    /// Makes the recording the reference of its days.
    Reference {}
    /// Leaves a span, or the whole recording, out of the synchronised days.
    Exclude {
        /// The span's start on the device's own clock; the recording's start if there is none.
        from: Option<String>,
        /// The span's end on the device's own clock; the recording's end if there is none.
        to: Option<String>,
    }
}

impl Entry {
    pub(crate) fn checked(&self) -> Result<Override, Problem> {
        let (patient, reason, target) = self.shared_keys();
        if reason.trim().is_empty() {
            let problem = Problem::new(
                "The reason is empty.",
                "Say why this is right, for whoever reads the results later.",
            );
            return Err(problem.within("reason"));
        }
        Ok(Override {
            patient: patient.clone(),
            target,
            action: self.action()?,
            reason: reason.clone(),
            line: None,
        })
    }

    fn action(&self) -> Result<Action, Problem> {
        let optional =
            |key, text: &Option<String>| text.as_deref().map(|text| moment(key, text)).transpose();
        Ok(match self {
            Self::Rotation { from, to, .. } => {
                let (from, to) = (moment("from", from)?, moment("to", to)?);
                check_order(from, to, LONGEST_WINDOW_S)?;
                Action::Rotation { from, to }
            }
            Self::SameInstant {
                at,
                recording,
                other_recording,
                other_part,
                other_at,
                uncertainty_s,
                ..
            } => {
                if recording == other_recording {
                    let problem = Problem::new(
                        "Both moments are in one recording.",
                        "Name the recording of another device.",
                    );
                    return Err(problem.within("other_recording"));
                }
                let (at, other_at) = (moment("at", at)?, moment("other_at", other_at)?);
                Action::SameInstant {
                    at,
                    other: target(other_recording, *other_part),
                    other_at,
                    uncertainty_s: *uncertainty_s,
                }
            }
            &Self::Offset { offset_s, uncertainty_s, .. } => {
                Action::Offset { offset_s, uncertainty_s }
            }
            Self::TrueStart { starts_at, uncertainty_s, .. } => Action::TrueStart {
                starts_at: moment("starts_at", starts_at)?,
                uncertainty_s: *uncertainty_s,
            },
            Self::Loss { at, size_s, .. } => {
                Action::Loss { at: moment("at", at)?, size_s: *size_s }
            }
            Self::NoJump { at, .. } => Action::NoJump { at: moment("at", at)? },
            Self::Reference { .. } => Action::Reference,
            Self::Exclude { from, to, .. } => {
                let (from, to) = (optional("from", from)?, optional("to", to)?);
                from.zip(to).map(|(from, to)| check_order(from, to, f64::INFINITY)).transpose()?;
                Action::Exclude { from, to }
            }
            Self::Reviewed { day, by, at, verdicts, doubts, clocks, .. } => Action::Reviewed {
                sign_off: SignOff {
                    by: by.as_deref().map(reviewer).transpose()?,
                    at: at.as_deref().map(|at| at.trim().to_owned()),
                    order: at.as_deref().map(time_of_review).transpose()?,
                    state: signed_state(
                        verdicts.clone().unwrap_or_default(),
                        doubts.clone().unwrap_or_default(),
                        clocks.clone(),
                    )?,
                },
                day: NaiveDate::parse_from_str(day.trim(), "%Y-%m-%d").map_err(|_| {
                    Problem::new(
                        format!("{} is not a date.", quoted(day)),
                        "Write it as \"2024-03-12\".",
                    )
                    .within("day")
                })?,
            },
        })
    }
}

fn reviewer(name: &str) -> Result<String, Problem> {
    match name.trim() {
        "" => Err(Problem::new("The name is empty.", "Say who reviewed the day.").within("by")),
        name => Ok(name.to_owned()),
    }
}

fn time_of_review(text: &str) -> Result<i64, Problem> {
    let time = match NaiveDate::parse_from_str(text.trim(), "%Y-%m-%d") {
        Ok(date) => Moment::Local(date.into()),
        Err(_) => moment("at", text)?,
    };
    Ok(match time {
        Moment::Exact(time) => time.timestamp(),
        Moment::Local(time) => time.and_utc().timestamp(),
    })
}

fn signed_state(
    verdicts: BTreeMap<String, Verdict>,
    doubts: Vec<String>,
    clocks: Option<Vec<SignedClock>>,
) -> Result<Option<SignedState>, Problem> {
    const FIX: &str = "Copy the whole entry from the day's report again.";
    let Some(clocks) = clocks else {
        return match verdicts.is_empty() && doubts.is_empty() {
            true => Ok(None),
            false => Err(Problem::new("It has `verdicts` or `doubts`, but no `clocks`.", FIX)),
        };
    };
    if let Some(index) = clocks.iter().position(|clock| !clock.is_in_order()) {
        let problem = Problem::new("The times of this clock are not in order.", FIX);
        return Err(problem.within(index).within("clocks"));
    }
    Ok(Some(SignedState { verdicts, doubts, clocks }))
}

/// A path may have been copied on Windows, or completed by a shell.
fn target(recording: &str, part: Option<u32>) -> Target {
    Target {
        recording: recording.replace('\\', "/").trim_end_matches('/').to_owned(),
        part: part.map(|part| part as usize),
    }
}

fn moment(key: &str, text: &str) -> Result<Moment, Problem> {
    let typed = text.trim().replacen(' ', "T", 1);
    let local = |pattern| NaiveDateTime::parse_from_str(&typed, pattern).map(Moment::Local);
    let parsed = DateTime::parse_from_rfc3339(&typed)
        .or_else(|_| DateTime::parse_from_str(&typed, "%Y-%m-%dT%H:%M:%S%.f%z"))
        .map(Moment::Exact)
        .or_else(|_| local("%Y-%m-%dT%H:%M:%S%.f"))
        .or_else(|_| local("%Y-%m-%dT%H:%M"));
    parsed.map_err(|_| {
        let fix = "Write it as \"2024-03-12T08:05:10.250+01:00\", or without the +01:00 for the study's local time.";
        Problem::new(format!("{} is not a date and time.", quoted(text)), fix).within(key)
    })
}

fn check_order(from: Moment, to: Moment, longest_s: f64) -> Result<(), Problem> {
    let length = match (from, to) {
        (Moment::Exact(from), Moment::Exact(to)) => to - from,
        (Moment::Local(from), Moment::Local(to)) => to - from,
        _ => {
            let problem = Problem::new(
                "Only one end has an offset from UTC.",
                "Give it for both `from` and `to`, or for neither.",
            );
            return Err(problem.within("to"));
        }
    };
    let problem = if length.as_seconds_f64() <= 0.0 {
        Problem::new("`to` is not after `from`.", "Swap them, or check the dates.")
    } else if length.as_seconds_f64() > longest_s {
        Problem::new(
            format!("The window is longer than {longest_s} s."),
            "Narrow it to the rotation, with a few seconds on each side.",
        )
    } else {
        return Ok(());
    };
    Err(problem.within("to"))
}
