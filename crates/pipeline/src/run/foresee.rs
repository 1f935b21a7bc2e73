//! What a dry run says that a run would read, keep and remove.

use chrono::NaiveDate;
use instep_results::cache::Cache;
use instep_results::layout::DayPath;

use super::days::PatientDay;
use super::lost_input::PresentInput;
use super::read::Candidate;
use super::{Context, DayAction, DayOutcome, PatientOutcome, analysis, raw_day, restore, update};

/// Which recordings would be parsed, told without reading any.
pub(super) fn reading(
    cache: &Cache<'_>,
    candidates: &[Candidate<'_>],
    outcome: &mut PatientOutcome,
) {
    let store = restore::store_for(cache, candidates.iter().flat_map(|one| &one.reusable));
    for Candidate { source, reusable, .. } in candidates {
        match reusable {
            Some(record) if record.samples == 0 => {}
            Some(record) if restore::can_restore(cache, &store, source.id(), record) => {
                outcome.restored.push(source.id().to_owned());
            }
            _ => outcome.parsed.push(source.id().to_owned()),
        }
    }
}

/// What would become of each stored day, given the selected `days` of the new solution.
pub(super) fn stored_days(
    context: &Context<'_>,
    cache: &Cache<'_>,
    input: &mut PresentInput<'_>,
    days: &[PatientDay<'_>],
    outcome: &mut PatientOutcome,
) {
    for &date in cache.manifest.days.keys().filter(|date| context.selects(**date)) {
        let shortfall = input.shortfall(cache, date);
        let lacks_input = !shortfall.files.is_empty();
        if lacks_input && !context.options.prune {
            outcome.days.push(DayOutcome::new(date, DayAction::Kept));
            continue;
        }
        let lost = match shortfall.lost.is_empty() {
            true => shortfall.files.iter().map(|file| format!("the samples of {file}")).collect(),
            false => shortfall.lost,
        };
        let Some(day) = days.iter().find(|day| day.day.date == date) else {
            let moved = (!lacks_input).then(|| "no recording falls on it any more".to_owned());
            let changes = Vec::from_iter(moved);
            outcome.days.push(DayOutcome { date, action: DayAction::Removed, changes });
            files(context, cache, date, &[], outcome);
            continue;
        };
        if lacks_input {
            outcome.days.push(DayOutcome { date, action: DayAction::Rewritten, changes: lost });
        }
        let wanted = [update::files_of(context, day), vec![raw_day::path_of(day)]].concat();
        files(context, cache, date, &wanted, outcome);
    }
}

/// The same for a patient whose days are up to date, so that only analyses can go.
pub(super) fn analyses(context: &Context<'_>, cache: &Cache<'_>, outcome: &mut PatientOutcome) {
    for (&date, day) in &cache.manifest.days {
        if context.selects(date) && day.lacking.is_empty() {
            files(context, cache, date, &DayPath::ALL, outcome);
        }
    }
}

/// Lists the files of a day that would go, if it is to have the `wanted` ones.
fn files(
    context: &Context<'_>,
    cache: &Cache<'_>,
    date: NaiveDate,
    wanted: &[DayPath],
    outcome: &mut PatientOutcome,
) {
    let (day, stays) = (&cache.manifest.days[&date], wanted.contains(&DayPath::Synchronised));
    let dropped = if stays { analysis::dropped(context, day) } else { Vec::new() };
    let own = day.files.iter().filter(|(file, _)| !wanted.contains(file));
    let own = own.map(|(file, hash)| (file.name(date), hash));
    let analyses = day.analyses.iter().filter(|(name, _)| !stays || dropped.contains(name));
    let of_analyses = analyses.flat_map(|(_, record)| &record.files);
    let all = own.chain(of_analyses.map(|(name, hash)| (name.clone(), hash)));
    // A file that was altered is left alone.
    let intact = all.filter(|(name, hash)| cache.is_intact(name, hash));
    outcome.files_to_remove.extend(intact.map(|(name, _)| (date, name)));
    outcome.analyses_dropped.extend(dropped.into_iter().map(|name| (name, date)));
}
