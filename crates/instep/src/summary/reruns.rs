//! What a rerun redid and why, and what a dry run would.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use instep_pipeline::{DayAction, DayOutcome, PatientOutcome, Reason, RunOutcome};

use instep_console::terminal::count;

/// More reasons than this for one patient are only counted.
const MOST_REASONS: usize = 6;

/// For each patient who had results: why they were run again, and what changed on each day.
pub(super) fn changes(outcome: &RunOutcome) -> Vec<String> {
    let mut lines = Vec::new();
    for patient in outcome.patients.iter().filter(|patient| patient.reasons != [Reason::New]) {
        let mut days = Vec::new();
        for DayOutcome { date, action, changes, .. } in &patient.days {
            let what = match action {
                DayAction::Added => "new",
                DayAction::Rewritten if changes.is_empty() => {
                    "rewritten; no change in verdict, offset, drift or losses"
                }
                DayAction::Rewritten => "rewritten",
                DayAction::Removed => "removed",
                DayAction::Kept if !patient.reasons.is_empty() => "kept, for want of its input",
                _ => continue,
            };
            days.push(format!("  {date}: {what}"));
            days.extend(changes.iter().map(|change| format!("    {change}")));
        }
        if !patient.reasons.is_empty() || !days.is_empty() {
            lines.push(why(patient));
            lines.extend(reading(patient, "Parsed", "took"));
            let is_idle = days.is_empty() && patient.analysed.is_empty();
            lines.extend(is_idle.then(|| "  No day was written.".to_owned()));
            lines.extend(days);
        }
    }
    lines.extend(outcome.pruned.iter().map(|(id, date)| format!("{id} {date}: pruned")));
    lines
}

/// All that a dry run has to say.
pub(super) fn plan(outcome: &RunOutcome) -> Vec<String> {
    let mut lines = Vec::new();
    for patient in &outcome.patients {
        lines.push(why(patient));
        lines.extend(reading(patient, "Would parse", "take"));
        lines.extend(patient.days.iter().filter_map(
            |DayOutcome { date, action, changes, .. }| {
                let what = match (action, changes.join(", ")) {
                    (DayAction::Removed, why) if why.is_empty() => "pruned".to_owned(),
                    (DayAction::Removed, why) => format!("removed, as {why}"),
                    (DayAction::Rewritten, lost) => format!("rewritten without {lost}"),
                    (DayAction::Kept, _) => "kept, for want of its input".to_owned(),
                    _ => return None,
                };
                Some(format!("  {date}: would be {what}"))
            },
        ));
        for of_day in patient.files_to_remove.chunk_by(|one, next| one.0 == next.0) {
            let names: Vec<&str> = of_day.iter().map(|(_, name)| name.as_str()).collect();
            lines.push(format!("  Would remove {}", names.join(", ")));
        }
    }
    lines.extend(outcome.pruned.iter().map(|(id, date)| format!("{id} {date}: would be pruned")));
    lines.extend(analyses(outcome));
    let stale = outcome.patients.iter().filter(|patient| !patient.reasons.is_empty()).count();
    let all = count(outcome.patients.len(), "patient");
    lines.push(format!("Would run {stale} of {all}. Nothing was written."));
    lines
}

/// How many of the patient's day files this run wrote. Days that are set aside have none.
pub(super) fn days_written(patient: &PatientOutcome) -> usize {
    count_days(patient, &[DayAction::Added, DayAction::Rewritten])
}

/// A line on the days that needed nothing, if there are any.
pub(super) fn up_to_date(outcome: &RunOutcome) -> Option<String> {
    match outcome.patients.iter().map(|patient| count_days(patient, &[DayAction::UpToDate])).sum() {
        0 => None,
        1 => Some("1 day was up to date.".to_owned()),
        days => Some(format!("{days} days were up to date.")),
    }
}

/// A line for each analysis that was run, and for each whose results were removed.
pub(super) fn analyses(outcome: &RunOutcome) -> Vec<String> {
    let days_by_name = |of: fn(&PatientOutcome) -> &[(String, NaiveDate)]| {
        let mut days = BTreeMap::new();
        outcome
            .patients
            .iter()
            .flat_map(of)
            .for_each(|(name, _)| *days.entry(name).or_default() += 1);
        days.into_iter().map(|(name, days)| (name, count(days, "day")))
    };
    let ran = days_by_name(|patient| &patient.analysed)
        .map(|(name, days)| format!("Ran {name} on {days}."));
    let removed = if outcome.is_dry_run { "Would remove" } else { "Removed" };
    let dropped = days_by_name(|patient| &patient.analyses_dropped).map(|(name, days)| {
        format!(
            "{removed} the results of {name} from {days}, as the pipeline no longer has that stage."
        )
    });
    ran.chain(dropped).collect()
}

fn count_days(patient: &PatientOutcome, actions: &[DayAction]) -> usize {
    let has_row = |day: &&DayOutcome| patient.summary.days.iter().any(|row| row.date == day.date);
    patient.days.iter().filter(has_row).filter(|day| actions.contains(&day.action)).count()
}

fn why(patient: &PatientOutcome) -> String {
    let mut reasons: Vec<_> = patient.reasons.iter().map(Reason::to_string).collect();
    if reasons.len() > MOST_REASONS + 1 {
        let more = reasons.drain(MOST_REASONS..).count();
        reasons.push(format!("and {more} more reasons"));
    }
    let reasons = if reasons.is_empty() { "up to date".to_owned() } else { reasons.join("; ") };
    format!("{}: {reasons}.", patient.summary.patient)
}

fn reading(patient: &PatientOutcome, parse: &str, take: &str) -> Option<String> {
    let parsed = count(patient.parsed.len(), "recording");
    match (patient.parsed.len(), patient.restored.len()) {
        (0, 0) => None,
        (_, 0) => Some(format!("  {parse} {parsed}.")),
        (_, restored) => {
            Some(format!("  {parse} {parsed}, and {take} {restored} from the raw day files."))
        }
    }
}
