//! What an analyst should do next about a day.

use instep_model::{Basis, DateBasis, Finding, JumpKind, Severity, Verdict};
use serde::Serialize;

use super::DayReport;
use crate::wording::{duration, list, local_time};

/// A clock that is wrong by this much was not merely set carelessly.
const NOTABLE_OFFSET_S: f64 = 900.0;

/// One thing to do, and the section of the page in which to do it.
#[derive(Debug, Serialize)]
pub(super) struct NextStep {
    text: String,
    section: &'static str,
    link: &'static str,
}

/// The steps that settle a day's review, in order; none if it needs no review.
pub(super) fn next_steps(day: &DayReport) -> Vec<NextStep> {
    let mut steps = Vec::new();
    if !day.timing.needs_review() {
        return steps;
    }
    let mut step = |text: String, section, link| steps.push(NextStep { text, section, link });
    if day.findings.iter().any(is_unapplied) {
        let text = "Correct or remove each override that was not applied.".to_owned();
        step(text, "overrides", "Overrides");
    }
    let stray = day.recordings.iter().filter(|r| r.alignment.basis == Basis::Stated);
    let stray = list(stray.map(|recording| &recording.id));
    if !stray.is_empty() {
        let text = format!(
            "See whether {stray} moves when the other devices do. If it is not this patient's, \
             move it out of their folder, or exclude it."
        );
        step(text, "timeline", "Timeline");
        let text = "If it is theirs, look for the rotation in it, and drag over that.".to_owned();
        step(text, "correct", "Mark the rotation");
    }
    let uncertain = day.timing.devices.iter().filter(|d| d.verdict == Verdict::Uncertain);
    let uncertain = list(uncertain.map(|device| &device.device));
    if !uncertain.is_empty() {
        let text = format!(
            "See when the bound of {uncertain} is wide, and whether your analysis can bear that."
        );
        step(text, "clocks", "Clocks");
    }
    if day.timing.overrides.iter().any(|applied| applied.contradiction.is_some()) {
        let text = "Check the override that the evidence contradicts.".to_owned();
        step(text, "overrides", "Overrides");
    }
    let is_left_out = |f: &Finding| f.code == "samples_overlap" && f.severity > Severity::Note;
    if day.findings.iter().any(is_left_out) {
        let text = "See which recordings overlap, and whether they are of two devices.".to_owned();
        step(text, "findings", "Findings");
    } else if day.findings.iter().any(|f| f.severity > Severity::Note && !is_unapplied(f)) {
        let text = "Read the warnings, and see whether they touch the data you need.".to_owned();
        step(text, "findings", "Findings");
    }
    let was_moved = day.recordings.iter().any(|r| r.alignment.offset_s.abs() >= NOTABLE_OFFSET_S);
    let is_alone = day.recordings.iter().all(|r| r.alignment.basis == Basis::Reference);
    if was_moved
        || is_alone
        || matches!(day.timing.date_basis, DateBasis::Disputed | DateBasis::Outvoted)
    {
        let text = "Check the date and the hours against the study's diary.".to_owned();
        step(text, "timeline", "Timeline");
    }
    if stray.is_empty() && !day.walks.is_empty() {
        step("Check that the steps line up across the devices.".to_owned(), "walking", "Walking");
    }
    let text = match day.sign_off {
        Some(_) => "If the day will do as it now is, sign it off again.",
        None => "If the day will do as it is, sign it off.",
    };
    step(text.to_owned(), "accept", "Accept the day");
    steps
}

/// Whether `finding` is that an override had no effect.
pub(super) fn is_unapplied(finding: &Finding) -> bool {
    finding.code == "override_unmatched"
}

/// The steps of clocks on this day, each as "android ahead by 2.0 s at 10:15".
pub(super) fn clock_steps(day: &DayReport) -> Vec<String> {
    let of_recordings = day.recordings.iter().flat_map(|recording| {
        let jumps = recording.alignment.jumps.iter();
        let steps = jumps.filter(|j| j.kind == JumpKind::ClockStep && day.span.contains(j.common));
        steps.map(|step| {
            let at = local_time(step.common.seconds(), day.timezone, "%H:%M");
            let way = if step.size_s < 0.0 { "ahead" } else { "back" };
            format!("{} {way} by {} at {at}", list(&recording.devices), duration(step.size_s.abs()))
        })
    });
    of_recordings.collect()
}

/// The gaps that were reopened on this day, which an analyst should know of even on a good one.
pub(super) fn losses(day: &DayReport) -> Vec<String> {
    let of_recordings = day.recordings.iter().filter_map(|recording| {
        let jumps = recording.alignment.jumps.iter();
        let jumps = jumps.filter(|j| j.kind == JumpKind::Loss && day.span.contains(j.common));
        let losses = list(jumps.map(|jump| {
            let at = local_time(jump.common.seconds(), day.timezone, "%H:%M");
            format!("{} at {at}", duration(jump.size_s))
        }));
        let devices = list(&recording.devices);
        (!losses.is_empty()).then(|| format!("{devices} lost {losses}"))
    });
    of_recordings.collect()
}
