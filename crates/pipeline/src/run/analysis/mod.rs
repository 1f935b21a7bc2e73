//! Runs a pipeline's analyses over a patient's stored days, and adds their sections to the reports.
//!
//! It works from the files alone, so a new or changed analysis reads no recording and solves no clock.
//! `program` runs anyone's program as a stage.

mod program;

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::fs::{self, File};

use chrono::NaiveDate;
use instep_dayfile::RawDayFile;
use instep_model::{Finding, Fingerprint, Severity};
use instep_plan::{AnalysisStage, Plan, Work};
use instep_report::{AnalysisFacts, DayReport};
use instep_results::analysis_output::{self, Output};
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};
use instep_results::key::Key;
use instep_results::layout::{DayPath, foreign, write_if_changed};
use instep_results::manifest::{AnalysisRecord, DayRecord};
use instep_results::{Reason, StoredDay};
use instep_stage::Section;
use rayon::prelude::*;

use super::batch::next_batch;
use super::{Context, Need, PatientOutcome, Step, timed};

/// For a 14 hour day, whose two files have 0.7 GB, gait takes about 0.9 GB.
const MEMORY_PER_STORED_BYTE: f64 = 1.3;

/// A motion stream is read whole, cleaned, and copied to be resampled.
const COPIES_OF_A_STREAM: u64 = 3;

/// For each analysis of `plan`, the key of its settings and of the files that it reads.
pub(super) fn keys(plan: &Plan) -> Vec<Key> {
    let key = |stage: &AnalysisStage| {
        let hashes =
            stage.inputs.iter().map(|path| File::open(path).and_then(Fingerprint::of).ok());
        Key::of((&stage.settings, hashes.collect::<Vec<_>>()))
    };
    plan.analyses().iter().map(key).collect()
}

/// Why any selected day's analyses are stale, given that its own files are up to date.
pub(super) fn reasons(context: &Context<'_>, cache: &Cache<'_>) -> Vec<Reason> {
    let mut reasons = Vec::new();
    for reason in stale_days(context, cache).into_iter().flat_map(|(_, reasons)| reasons) {
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    reasons
}

/// Runs the analyses that are stale, and removes the results of those that the pipeline no longer has.
pub(super) fn update(
    context: &Context<'_>,
    cache: &mut Cache<'_>,
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    let dates: Vec<_> = stale_days(context, cache).into_iter().map(|(date, _)| date).collect();
    if !dates.is_empty() {
        context.observer.step_started(Step::Analysing, 0);
    }
    let span = tracing::Span::current();
    let mut left = &dates[..];
    while let Some(&first) = left.first() {
        let (dates, analysed) =
            context.machine.step(Need::AtLeast(weight(cache, first)), |bytes| {
                // Results stay in memory until their batch is stored, so it has no more days than threads.
                let least = bytes / rayon::current_num_threads() as u64;
                let dates = next_batch(&mut left, bytes, |&date| weight(cache, date).max(least));
                let work = |&date: &NaiveDate| span.in_scope(|| analyse(context, cache, date));
                (dates, dates.par_iter().map(work).collect::<Vec<_>>())
            });
        for (&date, day) in dates.iter().zip(analysed) {
            if let Err(failure) = day.and_then(|day| store(context, cache, date, day, outcome)) {
                let what = format!("The analyses of {date} were not written");
                outcome.summary.findings.push(failure.finding("not_written", what));
            }
            cache.save()?;
        }
    }
    Ok(())
}

/// About the most memory that the analyses of one day take.
fn weight(cache: &Cache<'_>, date: NaiveDate) -> u64 {
    let size = |file| cache.path(date, file).metadata().map_or(0, |file| file.len());
    let of_files =
        (size(DayPath::Synchronised) + size(DayPath::Raw)) as f64 * MEMORY_PER_STORED_BYTE;
    // A fast sensor's counts pack well, so the size of its file says little.
    let mut unpacked: BTreeMap<_, u64> = BTreeMap::new();
    let raw = RawDayFile::open(&cache.path(date, DayPath::Raw));
    let streams = raw.iter().flat_map(RawDayFile::recordings).flat_map(|own| &own.streams);
    for stream in streams.filter(|stream| stream.info.channels.len() <= 3) {
        let row_bytes = size_of::<i64>() + stream.info.channels.len() * size_of::<f32>();
        *unpacked.entry((&stream.info.device, &stream.info.name)).or_default() +=
            (stream.samples * row_bytes) as u64;
    }
    (of_files as u64).max(COPIES_OF_A_STREAM * unpacked.into_values().max().unwrap_or(0))
}

fn stale_days(context: &Context<'_>, cache: &Cache<'_>) -> Vec<(NaiveDate, Vec<Reason>)> {
    let (stages, solution) = (context.plan.analyses(), cache.manifest.key());
    let is_ready = |(date, day): &(&NaiveDate, &DayRecord)| {
        context.selects(**date)
            && day.lacking.is_empty()
            && day.checked.as_ref() == Some(&solution)
            && day.files.contains_key(&DayPath::Synchronised)
    };
    let why = |(&date, day): (&NaiveDate, &DayRecord)| {
        let stale = (0..stages.len()).filter(|&index| !is_current(context, cache, day, index));
        let mut reasons: Vec<_> =
            stale.map(|i| Reason::AnalysisPending(stages[i].name.clone())).collect();
        reasons.extend(dropped(context, day).into_iter().map(Reason::AnalysisDropped));
        if reasons.is_empty() && day.report_waits {
            reasons.push(Reason::DayPending(date));
        }
        if reasons.is_empty() && day.analysed_as != pipeline_key(context) {
            reasons.push(Reason::Pipeline);
        }
        (!reasons.is_empty()).then_some((date, reasons))
    };
    cache.manifest.days.iter().filter(is_ready).filter_map(why).collect()
}

/// What a day's report and its row in the index say of the pipeline; none if it has no analyses.
fn pipeline_key(context: &Context<'_>) -> Option<Key> {
    (!context.plan.analyses().is_empty()).then(|| Key::of(context.plan.resolved_toml()))
}

fn stage_key(context: &Context<'_>, day: &DayRecord, index: usize) -> Key {
    let read = [DayPath::Synchronised, DayPath::Raw].map(|file| day.files.get(&file));
    Key::of((&context.build, read, &context.analysis_keys[index]))
}

fn is_current(context: &Context<'_>, cache: &Cache<'_>, day: &DayRecord, index: usize) -> bool {
    day.analyses.get(&context.plan.analyses()[index].name).is_some_and(|record| {
        record.key == Some(stage_key(context, day, index)) && cache.has_intact(&record.files)
    })
}

/// The stages that have results for `day`, and that the pipeline does not list.
pub(super) fn dropped(context: &Context<'_>, day: &DayRecord) -> Vec<String> {
    let is_listed = |name: &String| context.plan.analyses().iter().any(|stage| stage.name == *name);
    day.analyses.keys().filter(|name| !is_listed(name)).cloned().collect()
}

/// One day, before anything of it is written.
struct Analysed {
    report: Option<DayReport>,
    /// What came of each stage; none for one that was up to date.
    outputs: Vec<Option<Result<Output, Failure>>>,
}

fn analyse(context: &Context<'_>, cache: &Cache<'_>, date: NaiveDate) -> Result<Analysed, Failure> {
    let day = &cache.manifest.days[&date];
    let facts = match day.report_waits {
        true => context.results.draft(cache.patient(), date),
        false => cache.path(date, DayPath::Facts),
    };
    let read = || Ok(DayReport::from_json(&fs::read_to_string(facts)?)?);
    let report = context.plan.writes_reports().then(|| guarded(read)).transpose()?;
    // All stages get the same open day, so that what one has read serves the next.
    let stored = LazyCell::new(|| {
        guarded(|| Ok(StoredDay::open(&cache.path(date, DayPath::Synchronised))?))
    });
    let output = |(index, stage): (usize, &AnalysisStage)| {
        let is_shown = |report: &DayReport| report.analyses.iter().any(|of| of.stage == stage.name);
        let is_done =
            is_current(context, cache, day, index) && report.as_ref().is_none_or(is_shown);
        let work =
            || guarded(|| run_stage(context, stored.as_ref().map_err(Clone::clone)?, date, stage));
        (!is_done).then(|| timed(&format!("ran {} on {date}", stage.name), work))
    };
    Ok(Analysed {
        outputs: context.plan.analyses().iter().enumerate().map(output).collect(),
        report,
    })
}

fn run_stage(
    context: &Context<'_>,
    day: &StoredDay,
    date: NaiveDate,
    stage: &AnalysisStage,
) -> Result<Output, Failure> {
    let scratch = context.results.scratch(&day.header().patient)?;
    let found = match &stage.work {
        Work::Plugin(plugin) => plugin.analyse(day)?.try_into()?,
        Work::Program(program, folder) => {
            let log = context.results.log(&day.header().patient, date, &stage.name);
            program::run(program, folder, day, scratch.path(), &log)?
        }
    };
    analysis_output::encode((&stage.name, &stage.table_prefix), day.header(), found, scratch.path())
}

fn store(
    context: &Context<'_>,
    cache: &mut Cache<'_>,
    date: NaiveDate,
    Analysed { mut report, outputs }: Analysed,
    outcome: &mut PatientOutcome,
) -> Result<(), Failure> {
    for name in dropped(context, &cache.manifest.days[&date]) {
        outcome.summary.findings.extend(cache.remove_analysis(date, &name));
        outcome.analyses_dropped.push((name, date));
    }
    let mut shown =
        report.as_mut().map(|report| std::mem::take(&mut report.analyses)).unwrap_or_default();
    let mut sections = Vec::new();
    for ((index, stage), output) in context.plan.analyses().iter().enumerate().zip(outputs) {
        let name = &stage.name;
        let Some(output) = output else {
            sections.extend(shown.extract_if(.., |facts| facts.stage == *name));
            continue;
        };
        let key = stage_key(context, &cache.manifest.days[&date], index);
        match output.and_then(|output| write(cache, date, key, output, outcome)) {
            Ok(facts) => {
                sections.push(facts);
                outcome.analysed.push((name.clone(), date));
            }
            Err(failure) => {
                // What it gave before was made from another day, or with other settings.
                outcome.summary.findings.extend(cache.remove_analysis(date, name));
                let error = failure.finding("stage_failed", format!("The stage {name} failed"));
                outcome
                    .summary
                    .findings
                    .push(error.clone().in_source(DayPath::Synchronised.name(date)));
                let mut facts = AnalysisFacts::new(name, Section::default());
                facts.findings.push(error);
                sections.push(facts);
            }
        }
    }
    if let Some(mut report) = report {
        report.analyses = sections;
        report.pipeline.name = context.plan.name().to_owned();
        report.pipeline.resolved_toml = context.plan.resolved_toml().to_owned();
        timed("wrote the report", || write_report(cache, date, &report))?;
    }
    if std::mem::take(&mut cache.day(date).report_waits) {
        cache.save()?;
        // One that stays does no harm.
        _ = fs::remove_file(context.results.draft(cache.patient(), date));
    }
    let day = cache.day(date);
    let rows = day.rows.iter_mut().flat_map(|rows| &mut rows.days);
    rows.for_each(|row| row.pipeline = context.plan.name().to_owned());
    day.analysed_as = pipeline_key(context);
    Ok(())
}

fn write_report(cache: &mut Cache<'_>, date: NaiveDate, report: &DayReport) -> Result<(), Failure> {
    for (file, text) in [(DayPath::Facts, report.to_json()?), (DayPath::Page, report.to_html()?)] {
        write_if_changed(&cache.path(date, file), text)?;
        let hash = cache.hash(date, file)?;
        cache.day(date).files.insert(file, hash);
    }
    Ok(())
}

/// Lists the files before it writes them, so that the next run knows those of one that was killed.
fn write(
    cache: &mut Cache<'_>,
    date: NaiveDate,
    key: Key,
    Output { files, facts }: Output,
    outcome: &mut PatientOutcome,
) -> Result<AnalysisFacts, Failure> {
    let hash = |(name, bytes): (&String, &Vec<u8>)| (name.clone(), Fingerprint::of_bytes(bytes));
    let hashes: BTreeMap<_, _> = files.iter().map(hash).collect();
    let others = cache.day(date).analyses.iter().filter(|(name, _)| **name != facts.stage);
    for (other, record) in others {
        if let Some(name) = hashes.keys().find(|name| record.files.contains_key(*name)) {
            return Err(Failure::Refused(format!(
                "{name} is also written by {other}. Rename one table"
            )));
        }
    }
    let before = cache.day(date).analyses.get(&facts.stage).cloned().unwrap_or_default().files;
    if let Some(name) =
        hashes.keys().find(|n| !before.contains_key(*n) && cache.is_taken(n, &hashes[*n]))
    {
        return Err(Failure::Refused(foreign(name).to_string()));
    }
    let left = before.into_iter().filter(|(name, _)| !hashes.contains_key(name));
    outcome
        .summary
        .findings
        .extend(left.filter_map(|(name, hash)| cache.remove_file(&name, &hash)));
    let mut record = AnalysisRecord { files: hashes, ..AnalysisRecord::default() };
    cache.day(date).analyses.insert(facts.stage.clone(), record.clone());
    cache.save()?;

    for (name, bytes) in &files {
        write_if_changed(&cache.path_of(name), bytes)?;
    }
    // Their stamps are taken now, so that the next run need not read them.
    record.key = cache.has_intact(&record.files).then_some(key);
    let notable = facts.findings.iter().filter(|finding| finding.severity > Severity::Note);
    let placed = |finding: &Finding| finding.clone().in_source(DayPath::Synchronised.name(date));
    record.findings = notable.map(placed).collect();
    cache.day(date).analyses.insert(facts.stage.clone(), record);
    Ok(facts)
}
