//! The last words of a run: what was written, what went wrong, what needs review, and what to open.

mod reruns;

use std::collections::BTreeSet;
use std::io;

use chrono::NaiveDate;
use instep_console::terminal::{self, count, printable};
use instep_model::{Finding, Severity};
use instep_pipeline::RunOutcome;

/// More warnings, reviews or dates than this would scroll the rest away. Errors are all shown.
const MOST_LISTED: usize = 20;

/// Prints what went wrong to standard error, and the rest to standard output.
pub(crate) fn print(outcome: &RunOutcome) -> io::Result<()> {
    let lines = match outcome.is_dry_run {
        true => reruns::plan(outcome),
        false => [written(outcome), standing(outcome)].concat(),
    };
    show(outcome, &lines)
}

/// The same after a cluster's `tasks`, of which so many `finished`. Their logs say what they wrote.
pub(crate) fn print_after_tasks(
    outcome: &RunOutcome,
    finished: usize,
    tasks: usize,
) -> io::Result<()> {
    let first = format!("{finished} of {} finished.", count(tasks, "task"));
    show(outcome, &[vec![first], reruns::changes(outcome), standing(outcome)].concat())
}

fn show(outcome: &RunOutcome, lines: &[String]) -> io::Result<()> {
    terminal::complain(&problems(outcome));
    terminal::say(&lines.iter().map(|line| printable(line) + "\n").collect::<String>())
}

fn problems(outcome: &RunOutcome) -> String {
    let of = |severity| findings(outcome, severity).map(move |text| format!("{severity}: {text}"));
    let mut lines = shortened(of(Severity::Warning).collect(), "", "warnings");
    lines.extend(of(Severity::Error));
    lines.extend(outcome.unmatched_days.iter().map(|&day| unmatched(outcome, day)));
    let text: String = lines.iter().map(|line| printable(line) + "\n").collect();
    if text.is_empty() { text } else { text + "\n" }
}

/// Each finding of this severity, with its source given from the study's folder.
fn findings(outcome: &RunOutcome, severity: Severity) -> impl Iterator<Item = String> {
    let of_patients = outcome.patients.iter().flat_map(move |patient| {
        let id = &patient.summary.patient;
        patient
            .summary
            .findings
            .iter()
            .map(move |finding| within(id, outcome.is_by_pattern, finding))
    });
    let all = outcome.findings.iter().cloned().chain(of_patients);
    all.filter(move |finding: &Finding| finding.severity == severity).map(|f| f.to_string())
}

/// A finding of one `patient`, with its source given from the study's folder.
pub(crate) fn within(patient: &str, is_by_pattern: bool, finding: &Finding) -> Finding {
    match finding.source.as_deref() {
        None | Some("" | ".") => finding.clone().in_source(patient),
        // That file lies beside the patients' folders.
        Some(_) if finding.code == "override_unmatched" => finding.clone(),
        Some(source) if is_by_pattern => finding.clone().in_source(format!("{patient}: {source}")),
        Some(source) => finding.clone().in_source(format!("{patient}/{source}")),
    }
}

fn unmatched(outcome: &RunOutcome, day: NaiveDate) -> String {
    let found: BTreeSet<_> = outcome.patients.iter().flat_map(|p| &p.dates_found).collect();
    let mut nearest: Vec<_> = found.iter().copied().copied().collect();
    nearest.sort_by_key(|&date| (date - day).abs());
    nearest.truncate(MOST_LISTED);
    nearest.sort();
    let dates = nearest.iter().map(NaiveDate::to_string).collect::<Vec<_>>().join(", ");
    let hint = match found.len() {
        0 => "No day has any.".to_owned(),
        1..=MOST_LISTED => format!("With the clocks corrected, the days with data are: {dates}."),
        _ => format!("With the clocks corrected, the nearest days with data are: {dates}."),
    };
    format!("error: --day {day} matches no data. {hint}")
}

fn written(outcome: &RunOutcome) -> Vec<String> {
    let written = || outcome.patients.iter().map(reruns::days_written);
    let with_days = written().filter(|&days| days > 0).count();
    let patients = match count(outcome.patients.len(), "patient") {
        all if with_days == outcome.patients.len() => all,
        all => format!("{with_days} of {all}"),
    };
    let mut lines = reruns::changes(outcome);
    lines.push(format!(
        "Wrote {} for {patients} to {} in {:.1} s.",
        count(written().sum(), "day"),
        outcome.results.display(),
        outcome.elapsed.as_secs_f64()
    ));
    lines.extend(reruns::up_to_date(outcome));
    lines.extend(reruns::analyses(outcome));
    lines
}

/// How the selected days now stand.
fn standing(outcome: &RunOutcome) -> Vec<String> {
    let summaries = || outcome.patients.iter().map(|patient| &patient.summary);
    let days: usize = summaries().map(|summary| summary.days.len()).sum();
    let mut lines = Vec::new();
    let (mut set_aside, mut review) = (Vec::new(), Vec::new());
    for summary in summaries() {
        let line = |date, why: &str| format!("  {} {date}: {why}", summary.patient);
        set_aside.extend(summary.set_aside.iter().map(|day| line(day.date, &day.reason)));
        let open = summary.days.iter().filter(|day| day.needs_review());
        review.extend(open.map(|day| line(day.date, &day.timing.review.join(" "))));
    }
    if !set_aside.is_empty() {
        lines.push(format!("Set aside {}, in raw/set-aside:", count(set_aside.len(), "day")));
        lines.extend(shortened(set_aside, "  ", "days"));
    }
    match review.len() {
        0 if days == 0 => {}
        0 => lines.push("No day needs review.".to_owned()),
        1 => lines.push("1 day needs review:".to_owned()),
        many => lines.push(format!("{many} days need review:")),
    }
    lines.extend(shortened(review, "  ", "days"));
    match findings(outcome, Severity::Error).count() {
        0 => {}
        errors => lines
            .push(format!("Not everything could be read or written: {}.", count(errors, "error"))),
    }
    lines.extend(outcome.index.iter().map(|index| format!("Open {}", index.display())));
    lines
}

fn shortened(mut lines: Vec<String>, indent: &str, things: &str) -> Vec<String> {
    if lines.len() > MOST_LISTED + 1 {
        let more = lines.drain(MOST_LISTED..).count();
        lines.push(format!("{indent}The index has {more} more {things}."));
    }
    lines
}
