//! Brings the files of a patient's days into line with a new solution, and writes no more than that.

use chrono::NaiveDate;
use instep_model::JumpKind;
use instep_results::cache::{Cache, Condition};
use instep_results::changes;
use instep_results::failure::Failure;
use instep_results::key::Key;
use instep_results::layout::DayPath;
use instep_results::manifest::{ClockRecord, DayRecord};
use rayon::prelude::*;

use super::batch::next_batch;
use super::days::PatientDay;
use super::lost_input::{PresentInput, Shortfall, sources};
use super::write_day::{self, Done, Job};
use super::{
    Context, DayAction, DayOutcome, Need, PatientOutcome, Step, keys, raw_day, synchronised_day,
};

/// Writes those of the selected `days` that are stale, and then removes the days that are no more.
pub(super) fn update(
    context: &Context<'_>,
    cache: &mut Cache<'_>,
    input: &mut PresentInput<'_>,
    days: &[PatientDay<'_>],
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    let solution = cache.manifest.key();
    let kept = keep_days_that_lack_input(context, cache, input, &solution);
    let mut jobs = Vec::new();
    for day in days.iter().filter(|day| !kept.contains(&day.day.date)) {
        let job = job(context, cache, day)?;
        match cache.manifest.days.get_mut(&day.day.date) {
            Some(record) if !job.writes_day && !job.writes_raw => {
                record.checked = Some(solution.clone());
            }
            _ => jobs.push(job),
        }
    }
    cache.manifest.is_finished = false;
    cache.save()?;

    context.observer.step_started(Step::Writing, jobs.iter().map(Job::work).sum());
    let (mut is_whole, mut unwritten) = (true, &jobs[..]);
    while !unwritten.is_empty() {
        let weights = |job: &Job<'_>| synchronised_day::weights(context, &job.day);
        let heaviest_stream = weights(&unwritten[0]).into_iter().max().unwrap_or(0);
        // As many days go side by side as fit whole. A day that does not fit has its streams queue.
        let (batch, done) = context.machine.step(Need::AtLeast(heaviest_stream), |bytes| {
            let batch = next_batch(&mut unwritten, bytes, |job| weights(job).iter().sum());
            let patient_span = tracing::Span::current();
            let write = |job: &Job<'_>| {
                let span =
                    tracing::info_span!(parent: &patient_span, "day", date = %job.day.day.date);
                span.in_scope(|| write_day::write(context, cache, job, bytes))
            };
            (batch, batch.par_iter().with_max_len(1).map(write).collect::<Vec<_>>())
        });
        for (job, done) in batch.iter().zip(done) {
            is_whole &= record(cache, job, done, &solution, outcome)?;
        }
        cache.save()?;
    }

    let is_left = |date: &NaiveDate| {
        context.selects(*date) && !kept.contains(date) && !cache.manifest.dates.contains(date)
    };
    let left: Vec<_> = cache.manifest.days.keys().copied().filter(is_left).collect();
    // Until the days that took their samples are whole, these are the only results that hold them.
    for date in left.into_iter().filter(|_| is_whole) {
        outcome.summary.findings.extend(cache.remove(date, &[]));
        outcome.days.push(DayOutcome::new(date, DayAction::Removed));
    }
    cache.manifest.is_finished = is_whole;
    Ok(())
}

/// Marks the selected days that hold samples which the input no longer has.
fn keep_days_that_lack_input(
    context: &Context<'_>,
    cache: &mut Cache<'_>,
    input: &mut PresentInput<'_>,
    solution: &Key,
) -> Vec<NaiveDate> {
    let mut kept = Vec::new();
    let dates = cache.manifest.days.keys().copied().filter(|&date| context.selects(date));
    for date in dates.collect::<Vec<_>>() {
        let Shortfall { files, lost } = match context.options.prune {
            true => Shortfall::default(),
            false => input.shortfall(cache, date),
        };
        let day = cache.day(date);
        (day.lacking, day.lost) = (files, lost);
        day.checked = (!day.lacking.is_empty()).then(|| solution.clone());
        kept.extend(day.checked.is_some().then_some(date));
    }
    for &date in &kept {
        let is_there = |&file: &DayPath| cache.condition(date, file) != Some(Condition::Absent);
        let there: Vec<_> = DayPath::ALL.into_iter().filter(is_there).collect();
        cache.remove(date, &there);
    }
    kept.retain(|date| cache.manifest.days.contains_key(date));
    kept
}

/// The files that `day` should have, besides its raw one.
pub(super) fn files_of(context: &Context<'_>, day: &PatientDay<'_>) -> Vec<DayPath> {
    match (day.is_set_aside(), context.plan.writes_reports()) {
        (true, _) => vec![],
        (false, false) => vec![DayPath::Synchronised],
        (false, true) => vec![DayPath::Synchronised, DayPath::Page, DayPath::Facts],
    }
}

fn job<'a>(
    context: &Context<'_>,
    cache: &Cache<'_>,
    day: &PatientDay<'a>,
) -> Result<Job<'a>, Failure> {
    let date = day.day.date;
    let raw_key = keys::of_raw_day(day)?;
    let key = keys::of_day(context, day, &raw_key);
    let files = files_of(context, day);
    let before = cache.manifest.days.get(&date).filter(|_| !context.options.force);
    let is_intact = |&file: &DayPath| {
        cache.is_awaited(date, file) || cache.condition(date, file) == Some(Condition::Intact)
    };
    let writes_day =
        before.is_none_or(|day| day.key.as_ref() != Some(&key)) || !files.iter().all(is_intact);
    let writes_raw = before.is_none_or(|day| day.raw_key.as_ref() != Some(&raw_key))
        || !is_intact(&raw_day::path_of(day));
    let foreign = DayPath::ALL.into_iter().filter(|&file| cache.is_foreign(date, file)).collect();
    Ok(Job { day: *day, key, raw_key, files, foreign, writes_day, writes_raw })
}

/// Lists what a job wrote, and says whether that was all of it.
fn record(
    cache: &mut Cache<'_>,
    job: &Job<'_>,
    done: Done,
    solution: &Key,
    outcome: &mut PatientOutcome,
) -> Result<bool, Failure> {
    let (date, raw) = (job.day.day.date, raw_day::path_of(&job.day));
    let before = cache.manifest.days.get(&date).cloned();
    let mut day = before.clone().unwrap_or_default();
    for (&file, hash) in done.written.iter().zip(done.hashes) {
        day.files.insert(file, hash?);
    }
    if job.writes_day {
        let is_waiting = |file: &DayPath| done.report_waits && DayPath::REPORT.contains(file);
        let is_whole = job.files.iter().all(|file| done.written.contains(file) || is_waiting(file));
        day.key = is_whole.then(|| job.key.clone());
        // The new report has no analysis in it.
        day.analyses.values_mut().for_each(|analysis| analysis.key = None);
        (day.analysed_as, day.report_waits) = (None, done.report_waits);
    }
    if job.writes_raw {
        day.raw_key = done.written.contains(&raw).then(|| job.raw_key.clone());
    }
    if done.written.contains(&raw) {
        let present = job.day.recordings_present();
        day.recordings = present.map(|r| (r.info.id.clone(), Some(r.key.clone()))).collect();
    }
    if !done.written.is_empty() {
        day.sources = sources(job.day.recordings_present());
    }
    if let Some(rows) = done.rows {
        (day.rows, day.clocks) = (Some(rows), clock_records(&job.day));
    }
    let is_whole = day.key.is_some() && day.raw_key.is_some();
    day.checked = is_whole.then(|| solution.clone());
    outcome.summary.findings.extend(done.errors);
    if !done.written.is_empty() {
        outcome.days.push(day_outcome(date, before.as_ref(), &day));
    }
    if !day.files.is_empty() {
        cache.manifest.days.insert(date, day);
    }
    if is_whole {
        let wanted = [&job.files[..], &[raw]].concat();
        outcome.summary.findings.extend(cache.remove(date, &wanted));
    }
    for file in DayPath::REPORT.into_iter().filter(|_| done.report_waits) {
        // The last run's report is not of this day file. Its name stays listed, as Instep's own.
        let hash = cache.day(date).files.entry(file).or_default().clone();
        if cache.condition(date, file) == Some(Condition::Intact) {
            outcome.summary.findings.extend(cache.remove_file(&file.name(date), &hash));
        }
    }
    Ok(is_whole)
}

fn day_outcome(date: NaiveDate, before: Option<&DayRecord>, after: &DayRecord) -> DayOutcome {
    let Some(before) = before else { return DayOutcome::new(date, DayAction::Added) };
    DayOutcome { date, action: DayAction::Rewritten, changes: changes::between(before, after) }
}

fn clock_records(day: &PatientDay<'_>) -> Vec<ClockRecord> {
    let records = day.clocks.alignments.iter().map(|(id, alignment)| {
        let jumps = alignment.jumps.iter().filter(|jump| day.day.span.contains(jump.common));
        ClockRecord {
            recording: day.recordings[id.recording].info.id.clone(),
            part: id.part,
            offset_s: alignment.offset_s,
            drift_ppm: alignment.drift_ppm,
            losses_s: jumps.filter(|j| j.kind == JumpKind::Loss).map(|j| j.size_s).collect(),
        }
    });
    records.collect()
}
