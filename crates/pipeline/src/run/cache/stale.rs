//! Says why a patient's results are stale.

use std::collections::BTreeSet;
use std::fmt;

use chrono::NaiveDate;

use super::{Cache, Condition, Key, Settings};
use crate::run::Context;
use crate::run::read::Candidate;
use crate::run::results::DayPath;

/// Why a patient is run. It prints as a clause, such as "the pipeline changed".
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Everything was asked for.
    Forced,
    /// They have no results yet.
    New,
    /// The list of their results is missing or damaged, or is of another version.
    ManifestUnreadable,
    /// The last run was stopped, or could not write everything.
    Interrupted,
    /// The program is another build.
    Build,
    /// Their folder of results was written for another ID.
    Renamed,
    /// Their time zone changed.
    Zone,
    /// The pipeline changed.
    Pipeline,
    /// What `study.toml` states changed.
    Study,
    /// Their overrides changed.
    Overrides,
    /// The recording with this ID is new.
    RecordingAdded(String),
    /// Its files changed.
    RecordingChanged(String),
    /// Its mapping changed, or the start that the mapping finds.
    RecordingRemapped(String),
    /// It is no longer found.
    RecordingMissing(String),
    /// It could not be read last time, for a cause that may have passed.
    RecordingRetried(String),
    /// The result at this path below their folder is gone.
    ResultDeleted(String),
    /// It is not as Instep wrote it.
    ResultAltered(String),
    /// An earlier run passed this day over, or could not write it.
    DayPending(NaiveDate),
    /// This day was kept for want of its input, and is now to be pruned.
    DayToPrune(NaiveDate),
    /// The analysis of this name is new or changed, failed last time, or lacks a result.
    AnalysisPending(String),
    /// The pipeline no longer has the analysis of this name.
    AnalysisDropped(String),
}

/// All the reasons there are; none if the selected days are up to date.
pub(in crate::run) fn reasons(
    context: &Context<'_>,
    cache: &Cache<'_>,
    now: &Settings,
    candidates: &[Candidate<'_>],
) -> Vec<Reason> {
    if context.options.force {
        return vec![Reason::Forced];
    }
    let manifest = &cache.manifest;
    let mut reasons = Vec::from_iter(cache.doubt.clone());
    let Some(before) = &manifest.settings else {
        return vec![reasons.pop().unwrap_or(Reason::New)];
    };
    let lines = || Key::of(context.overrides.of_patient(&now.patient));
    let cites_moved_lines = manifest.override_lines.as_ref().is_some_and(|key| *key != lines());
    let settings = [
        (before.build != now.build, Reason::Build),
        (before.patient != now.patient, Reason::Renamed),
        (before.zone != now.zone, Reason::Zone),
        (before.pipeline != now.pipeline, Reason::Pipeline),
        (before.study != now.study, Reason::Study),
        (before.overrides != now.overrides || cites_moved_lines, Reason::Overrides),
    ];
    reasons.extend(settings.into_iter().filter_map(|(differs, reason)| differs.then_some(reason)));
    reasons.extend(candidates.iter().filter_map(|candidate| candidate.change.clone()));
    let found: BTreeSet<_> = candidates.iter().map(|candidate| candidate.source.id()).collect();
    let missing = manifest.recordings.keys().filter(|id| !found.contains(id.as_str()));
    reasons.extend(missing.cloned().map(Reason::RecordingMissing));

    let (key, is_explained) = (manifest.key(), !reasons.is_empty());
    let dates: BTreeSet<_> = manifest.dates.iter().chain(manifest.days.keys()).copied().collect();
    for date in dates.into_iter().filter(|&date| context.selects(date)) {
        match manifest.days.get(&date).filter(|day| day.checked.as_ref() == Some(&key)) {
            None if is_explained => {}
            None => reasons.push(Reason::DayPending(date)),
            Some(day) if context.options.prune && !day.lacking.is_empty() => {
                reasons.push(Reason::DayToPrune(date));
            }
            Some(day) => reasons.extend(DayPath::ALL.into_iter().filter_map(|file| {
                match cache.condition(date, file)? {
                    Condition::Absent => Some(Reason::ResultDeleted(file.name(date))),
                    // A day that lacks its input cannot be made again.
                    Condition::Altered if day.lacking.is_empty() => {
                        Some(Reason::ResultAltered(file.name(date)))
                    }
                    _ => None,
                }
            })),
        }
    }
    reasons
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forced => write!(f, "--force was given"),
            Self::New => write!(f, "there are no results yet"),
            Self::ManifestUnreadable => write!(f, "the manifest is missing or damaged"),
            Self::Interrupted => write!(f, "the last run did not finish"),
            Self::Build => write!(f, "the program is another build"),
            Self::Renamed => write!(f, "the patient's ID changed"),
            Self::Zone => write!(f, "the time zone changed"),
            Self::Pipeline => write!(f, "the pipeline changed"),
            Self::Study => write!(f, "study.toml changed"),
            Self::Overrides => write!(f, "the overrides changed"),
            Self::RecordingAdded(id) => write!(f, "the recording {id} is new"),
            Self::RecordingChanged(id) => write!(f, "the recording {id} changed"),
            Self::RecordingRemapped(id) => write!(f, "the mapping or the times of {id} changed"),
            Self::RecordingMissing(id) => write!(f, "the recording {id} is missing"),
            Self::RecordingRetried(id) => write!(f, "the recording {id} was unreadable last time"),
            Self::ResultDeleted(name) => write!(f, "{name} was deleted"),
            Self::ResultAltered(name) => write!(f, "{name} was altered"),
            Self::DayPending(date) => write!(f, "{date} is not up to date yet"),
            Self::DayToPrune(date) => write!(f, "{date} lacks input, and --prune was given"),
            Self::AnalysisPending(name) => write!(f, "the stage {name} is not up to date"),
            Self::AnalysisDropped(name) => write!(f, "the pipeline no longer has the stage {name}"),
        }
    }
}
