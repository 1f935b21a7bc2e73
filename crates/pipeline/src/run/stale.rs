//! Says why a patient's results are stale.

use std::collections::BTreeSet;

use instep_results::Reason;
use instep_results::cache::{Cache, Condition};
use instep_results::key::{Key, Settings};
use instep_results::layout::DayPath;

use super::Context;
use super::read::Candidate;

/// All the reasons there are; none if the selected days are up to date.
pub(super) fn reasons(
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
                match cache.condition(date, file).filter(|_| !cache.is_awaited(date, file))? {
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
