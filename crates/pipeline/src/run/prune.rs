//! `--prune`: removes the results of patients who have gone, and of all that was not selected.

use std::fs;

use chrono::NaiveDate;
use instep_model::Finding;
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};

use super::{Context, DayAction, DayOutcome, PatientOutcome, patient};

/// Prunes the days that the patients of this `run` did not select, and every other patient.
/// Gives back the days of those others.
pub(super) fn unselected(
    context: &Context<'_>,
    run: &mut [PatientOutcome],
    findings: &mut Vec<Finding>,
) -> Vec<(String, NaiveDate)> {
    let mut pruned = Vec::new();
    for id in context.results.patients() {
        let outcome = run.iter_mut().find(|outcome| outcome.summary.patient == id);
        if outcome.is_some() && context.options.days.is_empty() {
            continue;
        }
        let mut noticed = Vec::new();
        let found = outcome.as_ref().map(|outcome| &outcome.found[..]);
        let dates =
            guarded(|| prune(context, &id, found, &mut noticed)).unwrap_or_else(|failure| {
                noticed.push(failure.finding("not_removed", "Not all results were pruned"));
                Vec::new()
            });
        findings.extend(noticed.into_iter().map(|finding| finding.in_source(&id)));
        match outcome {
            Some(outcome) => {
                outcome.days.extend(dates.iter().map(|&d| DayOutcome::new(d, DayAction::Removed)));
                outcome.days.sort_by_key(|day| day.date);
            }
            None => pruned.extend(dates.into_iter().map(|date| (id.clone(), date))),
        }
    }
    pruned
}

/// `found` is what was noticed in the folder of a patient who was run, and none for any other.
fn prune(
    context: &Context<'_>,
    id: &str,
    found: Option<&[Finding]>,
    findings: &mut Vec<Finding>,
) -> Result<Vec<NaiveDate>, Failure> {
    let results = context.results;
    let _lock = patient::lock(context, id)?;
    let mut cache = Cache::load(results, id);
    if cache.is_renamed() {
        return Ok(Vec::new());
    }
    let mut dates: Vec<_> = cache.manifest.days.keys().copied().collect();
    dates.retain(|&date| found.is_none() || !context.selects(date));
    if context.options.dry_run || (dates.is_empty() && found.is_some()) {
        return Ok(dates);
    }
    for &date in &dates {
        findings.extend(cache.remove(date, &[]));
    }
    if found.is_some() || !cache.manifest.days.is_empty() {
        cache.save()?;
        patient::store_summary(context, &cache, id, found.unwrap_or_default())?;
        return Ok(dates);
    }
    for path in [results.summary(id), results.stamps(id), results.manifest(id)] {
        path.exists().then(|| fs::remove_file(path)).transpose()?;
    }
    let sign_offs = results.of_patient(id, instep_results::layout::SIGN_OFFS);
    for folder in [sign_offs, results.shortcuts(id)] {
        folder.exists().then(|| fs::remove_dir_all(folder)).transpose()?;
    }
    // A folder that still holds a person's files refuses to go.
    results.folders(id).iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
    Ok(dates)
}
