//! Takes one patient through the steps if they are stale, and collects what each has to say.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use instep_model::{Finding, Severity};
use instep_report::PatientSummary;
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};
use instep_results::key::{Key, Settings};
use instep_results::layout::{DayPath, write_if_changed};
use instep_results::shortcuts::Shortcuts;
use instep_study::patient::Patient;

use super::claim::Exclusive;
use super::days::{self, PatientDay};
use super::lost_input::{self, PresentInput};
use super::read::{self, Candidate};
use super::{
    Context, DayAction, DayOutcome, Need, PatientOutcome, RunPart, Step, analysis, devices,
    foresee, index, keys, no_day, restore, solve, stale, timed, update,
};

/// About what reading takes in blocks of text and of rows, and what solving takes on any recording.
const WORKING_BYTES: u64 = 96 << 20;

/// About what the solver's light copies of the accelerometers take, for each sample of any stream.
const SOLVING_BYTES_PER_SAMPLE: u64 = 3;

/// Writes all that is stale and can be written for `patient`. It neither fails nor panics.
pub(super) fn run(context: &Context<'_>, patient: Patient) -> PatientOutcome {
    let _span = tracing::info_span!("patient", id = patient.id).entered();
    let mut outcome = PatientOutcome::new(&patient.id, &patient.findings);
    if let Err(failure) = guarded(|| bring_up_to_date(context, &patient, &mut outcome)) {
        let what = "The results were not brought up to date";
        outcome.summary.findings.push(failure.finding("patient_failed", what));
    }
    outcome.days.sort_by_key(|day| day.date);
    outcome
}

fn bring_up_to_date(
    context: &Context<'_>,
    patient: &Patient,
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    let lock = lock(context, &patient.id)?;
    let mut cache = Cache::load(context.results, &patient.id);
    let settings = keys::settings(context, &patient.id, patient.zone);
    // Files whose time stamps have changed are hashed here.
    let candidates = context.machine.step(Need::Exactly(0), |_| {
        let candidates = read::candidates(context, &cache, patient, &settings);
        outcome.reasons = stale::reasons(context, &cache, &settings, &candidates);
        candidates
    });
    let are_days_stale = !outcome.reasons.is_empty();
    if !are_days_stale {
        outcome.reasons = analysis::reasons(context, &cache);
    }

    if context.options.dry_run {
        let has_days = cache.manifest.days.keys().any(|&date| context.selects(date));
        if !are_days_stale {
            outcome.summary.findings.extend(lack_of_days(context, &cache, patient, outcome));
            describe(context, &cache, outcome);
            foresee::analyses(context, &cache, outcome);
        } else if has_days && !context.options.skips_solving {
            // Only the solved clocks tell which of them would go.
            steps(context, &mut cache, patient, settings, &candidates, outcome)?;
        } else {
            foresee::reading(&cache, &candidates, outcome);
            outcome.summary.findings.extend(no_day::before_run(patient).filter(|_| !has_days));
        }
        return Ok(());
    }
    if let RunPart::Index { unfinished } = &context.options.part {
        let is_stale = !std::mem::take(&mut outcome.reasons).is_empty();
        let error = unfinished.get(&patient.id);
        // Their own run has then stored why, which the manifest does not know.
        if is_stale
            && error.is_none()
            && let Some(stored) = index::read_summary(context.results, &patient.id)?
        {
            describe(context, &cache, outcome);
            (outcome.found, outcome.is_stored) = (patient.findings.clone(), true);
            outcome.summary.findings = stored.findings;
            return Ok(());
        }
        outcome.summary.findings.extend(error.cloned());
    }
    if !outcome.reasons.is_empty() {
        let done = guarded(|| {
            if are_days_stale {
                steps(context, &mut cache, patient, settings, &candidates, outcome)?;
            }
            analysis::update(context, &mut cache, outcome)
        });
        if let Err(failure) = done {
            cache.manifest.is_finished = false;
            let what = "The results were not brought up to date";
            outcome.summary.findings.push(failure.finding("patient_failed", what));
        }
    }
    outcome.summary.findings.extend(lack_of_days(context, &cache, patient, outcome));
    outcome.summary.findings.extend(lock.as_ref().and_then(Exclusive::warning));
    let noticed = outcome.summary.findings.clone();
    describe(context, &cache, outcome);
    cache.save()?;
    store_summary(context, &cache, &patient.id, &noticed)?;
    (outcome.found, outcome.is_stored) = (noticed, true);
    Ok(())
}

/// Waits until no other run is at work on the patient, and clears up after one that was killed.
/// A dry run does neither.
pub(super) fn lock(context: &Context<'_>, id: &str) -> Result<Option<Exclusive>, Failure> {
    if context.options.dry_run {
        return Ok(None);
    }
    let lock = Exclusive::take(&context.results.lock(id), context.claims.get(id).cloned(), || {
        context.observer.patient_awaited(id)
    })?;
    if lock.is_certain() {
        context.results.sweep(id);
    }
    Ok(Some(lock))
}

fn steps(
    context: &Context<'_>,
    cache: &mut Cache<'_>,
    patient: &Patient,
    settings: Settings,
    candidates: &[Candidate<'_>],
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    let Context { plan, study, observer, .. } = context;
    let (reads, writes) = (!context.options.force, !context.options.dry_run);
    let shortcuts = Shortcuts::at(context.results.shortcuts(&patient.id), reads, writes);
    cache.distrust_raw_files();
    observer.step_started(Step::Reading, candidates.iter().map(|one| one.source.bytes()).sum());
    let mut read = context.machine.step(Need::Exactly(WORKING_BYTES), |_| {
        timed("read the recordings", || {
            read::read_all(context, cache, candidates, patient.zone, &settings, &shortcuts)
        })
    })?;
    (outcome.parsed, outcome.restored) = (read.parsed, read.restored);
    let mut roster = devices::assign(study, patient, &mut read.recordings);
    let (zone, recordings) = (patient.zone, &read.recordings[..]);

    observer.step_started(Step::Solving, 0);
    let sync_settings = plan.sync_settings_for(study, &roster.devices, &mut roster.findings);
    let overrides = context.overrides.of_patient(&patient.id);
    let samples: u64 = read.records.values().map(|record| record.samples).sum();
    let need = Need::Exactly(WORKING_BYTES + SOLVING_BYTES_PER_SAMPLE * samples);
    let clocks = context.machine.step(need, |_| {
        timed("solved the clocks", || {
            solve::solve(recordings, &sync_settings, &overrides, zone, &shortcuts)
        })
    })?;
    shortcuts.remove_unused();

    let calendar = plan.calendar(zone);
    let days =
        timed("cut the days", || days::cut(recordings, &clocks, &calendar, plan.shortest_day_s()))?;

    let manifest = &mut cache.manifest;
    manifest.settings = Some(settings);
    manifest.recordings = read.records;
    manifest.dates = days.iter().map(|day| day.date).collect();
    manifest.device_entries = roster.used_entries;
    cache.hashes.keep_inputs(manifest.recordings.values().flat_map(|record| &record.inputs));

    let selected = days.iter().filter(|day| context.selects(day.date));
    let selected: Vec<_> =
        selected.map(|day| (day, days::clocks_of(recordings, &clocks, day))).collect();
    let days: Vec<_> = selected
        .iter()
        .map(|(day, clocks)| PatientDay { patient: &patient.id, zone, recordings, clocks, day })
        .collect();
    let mut input = PresentInput::new(&patient.folder, recordings);
    if context.options.dry_run {
        foresee::stored_days(context, cache, &mut input, &days, outcome);
        return Ok(());
    }
    restore::release_stale_files(context, cache, &read.store, &days)?;
    let written =
        timed("wrote the days", || update::update(context, cache, &mut input, &days, outcome));

    // A day that stays for want of its input is still there, so its sign-off is no mistake.
    let manifest = &mut cache.manifest;
    let dates = BTreeSet::from_iter(manifest.dates.iter().chain(manifest.days.keys()).copied());
    manifest.findings = clocks.override_errors(&Vec::from_iter(dates));
    manifest.override_lines = (!manifest.findings.is_empty()).then(|| Key::of(&overrides));
    manifest.findings.extend(roster.findings);
    written
}

/// The error for a patient who has files and no day, if no other error says why.
fn lack_of_days(
    context: &Context<'_>,
    cache: &Cache<'_>,
    patient: &Patient,
    outcome: &PatientOutcome,
) -> Option<Finding> {
    let mut all = outcome.summary.clone();
    add_rows(cache, &mut all, |_| true);
    no_day::after_run(patient, &cache.manifest, context.overrides, &all.findings)
}

/// Fills in the selected days as they now stand, whether this run wrote them or not.
fn describe(context: &Context<'_>, cache: &Cache<'_>, outcome: &mut PatientOutcome) {
    let (manifest, solution) = (&cache.manifest, cache.manifest.key());
    outcome.dates_found.clone_from(&manifest.dates);
    outcome.device_entries = manifest.is_finished.then(|| manifest.device_entries.clone());
    add_rows(cache, &mut outcome.summary, |date| context.selects(date));
    for (&date, day) in manifest.days.iter().filter(|(date, _)| context.selects(**date)) {
        let action = if day.lacking.is_empty() { DayAction::UpToDate } else { DayAction::Kept };
        if day.checked.as_ref() == Some(&solution) && outcome.days.iter().all(|d| d.date != date) {
            outcome.days.push(DayOutcome::new(date, action));
        }
    }
}

/// Stores the patient's rows of the index, with what was `noticed` on this run alone.
pub(super) fn store_summary(
    context: &Context<'_>,
    cache: &Cache<'_>,
    id: &str,
    noticed: &[Finding],
) -> Result<(), Failure> {
    let mut summary = PatientSummary::new(id);
    summary.findings = noticed.to_vec();
    add_rows(cache, &mut summary, |_| true);
    Ok(write_if_changed(&context.results.summary(id), summary.to_json()?)?)
}

fn add_rows(cache: &Cache<'_>, summary: &mut PatientSummary, wants: impl Fn(NaiveDate) -> bool) {
    let manifest = &cache.manifest;
    for record in manifest.recordings.values() {
        // Notes on a recording that was read are left to the reports of its days.
        let is_shown = |f: &&Finding| record.samples == 0 || f.severity > Severity::Note;
        summary.findings.extend(record.findings.iter().filter(is_shown).cloned());
    }
    summary.findings.extend(manifest.findings.iter().cloned());
    for (&date, day) in manifest.days.iter().filter(|(date, _)| wants(**date)) {
        summary.findings.extend((!day.lacking.is_empty()).then(|| lost_input::warning(date, day)));
        summary.findings.extend(day.analyses.values().flat_map(|record| record.findings.clone()));
        let Some(mut rows) = day.rows.clone() else { continue };
        let has = |file| day.files.contains_key(&file) && cache.path(date, file).is_file();
        rows.days.iter_mut().for_each(|row| row.has_report &= has(DayPath::Page));
        summary.days.extend(rows.days.into_iter().filter(|_| has(DayPath::Synchronised)));
        summary.set_aside.extend(rows.set_aside.into_iter().filter(|_| has(DayPath::SetAside)));
        summary.findings.extend(rows.findings);
    }
}
