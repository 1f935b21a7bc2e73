//! Takes one patient through the steps, and collects what each has to say.

use chrono_tz::Tz;
use instep_ingest::Source;
use instep_model::{Finding, Severity};
use instep_report::{DaySummary, PatientSummary};
use rayon::prelude::*;

use super::batch::{BATCH_BYTES, batches};
use super::days::{self, PatientDay};
use super::failure::{Failure, guarded};
use super::results::DayPath;
use super::{
    Context, PatientOutcome, Step, index, raw_day, read, report, solve, synchronised_day, timed,
};

/// A patient who is ready to be run.
#[derive(Debug)]
pub(super) struct Patient {
    pub(super) id: String,
    pub(super) zone: Tz,
    pub(super) sources: Vec<Source>,
    /// What was noticed before reading.
    pub(super) findings: Vec<Finding>,
}

/// Writes all that can be written for `patient`. It neither fails nor panics.
pub(super) fn run(context: &Context<'_>, patient: Patient) -> PatientOutcome {
    let _span = tracing::info_span!("patient", id = patient.id).entered();
    let mut summary = PatientSummary::new(&patient.id);
    summary.findings.clone_from(&patient.findings);
    let mut outcome = PatientOutcome { summary, dates_found: Vec::new(), is_stored: true };
    if let Err(failure) = guarded(|| steps(context, &patient, &mut outcome)) {
        outcome.summary.findings.push(failure.finding("patient_failed", "No day was written"));
    }
    if let Err(failure) = guarded(|| index::update_patient(context, &mut outcome.summary)) {
        let what = "The list of this patient's days was not brought up to date";
        outcome.summary.findings.push(failure.finding("not_written", what));
        outcome.is_stored = false;
    }
    outcome
}

fn steps(
    context: &Context<'_>,
    patient: &Patient,
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    let Context { plan, study, observer, .. } = context;
    let (recordings, unread) =
        timed("read the recordings", || read::read_all(context, &patient.sources, patient.zone))?;
    // Notes on a recording that was read are left to the reports of its days.
    let noticed = recordings.iter().flat_map(|recording| &recording.findings);
    let noticed = noticed.filter(|finding| finding.severity > Severity::Note).cloned();
    outcome.summary.findings.extend(unread.into_iter().chain(noticed));
    if recordings.is_empty() {
        return Ok(());
    }

    observer.step_started(Step::Solving, 0);
    let overrides = context.overrides.of_patient(&patient.id);
    let settings = plan.sync_settings(study);
    let clocks = timed("solved the clocks", || {
        solve::solve(&recordings, &settings, &overrides, patient.zone)
    })?;

    let calendar = plan.calendar(patient.zone);
    let days = timed("cut the days", || {
        days::cut(&recordings, &clocks, &calendar, plan.shortest_day_s())
    })?;
    outcome.dates_found = days.iter().map(|day| day.date).collect();

    outcome.summary.findings.extend(clocks.override_errors(&outcome.dates_found));

    let (zone, recordings) = (patient.zone, &recordings[..]);
    let selected = days.iter().filter(|day| context.selects(day.date));
    let selected: Vec<_> =
        selected.map(|day| (day, days::clocks_of(recordings, &clocks, day))).collect();
    let days: Vec<_> = selected
        .iter()
        .map(|(day, clocks)| PatientDay { patient: &patient.id, zone, recordings, clocks, day })
        .collect();
    timed("wrote the days", || write_days(context, &days, &mut outcome.summary));
    Ok(())
}

/// Writes short days side by side, and long ones one after another.
fn write_days(context: &Context<'_>, days: &[PatientDay<'_>], summary: &mut PatientSummary) {
    let work = |day: &PatientDay<'_>| match day.is_set_aside() {
        true => raw_day::work(day),
        false => raw_day::work(day) + synchronised_day::work(day),
    };
    context.observer.step_started(Step::Writing, days.iter().map(work).sum());
    let patient_span = tracing::Span::current();
    let write = |day: &PatientDay<'_>| {
        let span = tracing::info_span!(parent: &patient_span, "day", date = %day.day.date);
        span.in_scope(|| write_day(context, day))
    };
    for batch in batches(days, BATCH_BYTES, |day| synchronised_day::weight(context, day)) {
        for done in batch.par_iter().with_max_len(1).map(write).collect::<Vec<_>>() {
            summary.days.extend(done.days);
            summary.set_aside.extend(done.set_aside);
            summary.findings.extend(done.findings);
        }
    }
}

/// Writes the files of one day, and gives what it adds to the patient's summary.
fn write_day(context: &Context<'_>, day: &PatientDay<'_>) -> PatientSummary {
    let mut summary = PatientSummary::new(day.patient);
    let span = tracing::Span::current();
    let (row, raw) = rayon::join(
        || match day.is_set_aside() {
            true => None,
            false => span.in_scope(|| write_synchronised(context, day, &mut summary.findings)),
        },
        || {
            span.in_scope(|| {
                timed("wrote the raw day", || guarded(|| raw_day::write(context, day)))
            })
        },
    );
    summary.days.extend(row);
    match raw {
        Ok(()) if day.is_set_aside() => summary.set_aside.push(report::set_aside(context, day)),
        Ok(()) => {}
        Err(failure) => summary.findings.push(not_written(&failure, day, raw_day::path_of(day))),
    }
    summary
}

/// Writes the day file and then its report. Without a day file there is no row for the index.
fn write_synchronised(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    errors: &mut Vec<Finding>,
) -> Option<DaySummary> {
    let written = timed("wrote the day file", || guarded(|| synchronised_day::write(context, day)));
    let written = written
        .map_err(|failure| errors.push(not_written(&failure, day, DayPath::Synchronised)))
        .ok()?;
    errors.extend(written.findings.iter().filter(|f| f.severity == Severity::Error).cloned());

    let facts = report::facts(context, day, written);
    let mut row = facts.summary();
    row.has_report = context.plan.writes_reports();
    if row.has_report
        && let Err(failure) =
            timed("wrote the report", || guarded(|| report::write(context, &facts)))
    {
        errors.push(not_written(&failure, day, DayPath::Page));
        row.has_report = false;
    }
    Some(row)
}

fn not_written(failure: &Failure, day: &PatientDay<'_>, file: DayPath) -> Finding {
    failure.finding("not_written", format_args!("{} was not written", file.name(day.day.date)))
}
