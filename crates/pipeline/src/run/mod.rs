//! Runs a pipeline over a study.
//!
//! Each step is a module that takes and gives plain data: `read`, `devices`, `solve` and `days` for a patient,
//! then `raw_day`, `synchronised_day` and `report` for each day, and last `analysis`. `patient` puts
//! them in order, and `stale` and `update` keep them to what is stale. `lost_input` finds the days
//! that must stay, and `foresee` takes the place of `update` in a dry run. `lanes` takes several
//! patients at once, and `machine` shares the threads and the memory of the `budget` among them.

mod analysis;
mod batch;
mod budget;
mod check;
mod claim;
mod day_stream;
mod days;
mod devices;
mod foresee;
mod index;
mod keys;
mod lanes;
mod left_out;
mod lost_input;
mod machine;
mod no_day;
mod observer;
mod options;
mod outcome;
mod overrides;
mod patient;
mod pipeline_choice;
mod prune;
mod queue;
mod raw_day;
mod raw_store;
mod read;
mod recording;
mod report;
mod restore;
mod solve;
mod stale;
mod synchronised_day;
mod traces;
mod update;
mod wear;
mod write_day;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use chrono::NaiveDate;
use instep_model::{StreamInfo, names};
use instep_plan::Plan;
use instep_results::copies;
use instep_results::key::Key;
use instep_results::layout::Results;
use instep_study::patient::Patient;
use instep_study::{Overrides, RunError, Study, survey};

use claim::Sighting;
use machine::{Machine, Need};

pub use check::{CheckedStudy, PatientContents, StudyContents, check};
pub use index::IndexFormat;
pub use observer::{Observer, Silent, Step};
pub use options::{RunOptions, RunPart};
pub use outcome::{DayAction, DayOutcome, PatientOutcome, RunOutcome};
pub use pipeline_choice::PipelineChoice;

/// Turns the recordings of a study into day files, reports and an index.
///
/// An error means that the run could not start. Whatever goes wrong later is a finding in the
/// outcome, and stops no other patient.
pub fn run(options: &RunOptions, observer: Arc<dyn Observer>) -> Result<RunOutcome, RunError> {
    // A caller who is in a pool has chosen that pool, and patients side by side would need others.
    let may_make_pools = options.threads.is_some() || rayon::current_thread_index().is_none();
    let is_side_by_side = may_make_pools && observer.allows_patients_side_by_side();
    let work = || run_in_pool(options, &observer, is_side_by_side);
    let wanted = options.threads.map_or_else(rayon::current_num_threads, NonZeroUsize::get);
    let threads =
        budget::threads_within(wanted, budget::memory_bytes(options.memory_bytes, wanted));
    if options.threads.is_none() && (threads == wanted || !may_make_pools) {
        return rayon::scope(|_| work());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| RunError::Threads(error.to_string()))?.install(work)
}

/// What the steps of every patient share.
#[derive(Clone)]
struct Context<'a> {
    plan: &'a Plan,
    study: &'a Study,
    overrides: &'a Overrides,
    results: &'a Results,
    options: &'a RunOptions,
    /// The key of this program.
    build: Key,
    /// The key of each of the plan's analyses.
    analysis_keys: Vec<Key>,
    /// Other runs' claims on patients when this one began, so that dead ones are waited out together.
    claims: BTreeMap<String, Sighting>,
    observer: &'a Arc<dyn Observer>,
    machine: &'a Machine,
}

impl Context<'_> {
    fn selects(&self, date: NaiveDate) -> bool {
        self.options.days.is_empty() || self.options.days.contains(&date)
    }
}

fn run_in_pool(
    options: &RunOptions,
    observer: &Arc<dyn Observer>,
    is_side_by_side: bool,
) -> Result<RunOutcome, RunError> {
    let started = Instant::now();
    let mut study = Study::load(&options.study)?;
    let guess = survey::adopt_loose_files(&options.study, &mut study);
    let survey = survey::survey(&options.study, &study, &options.results)?;
    let overrides = Overrides::load(&options.study)?;
    let plan = Plan::load_for(&study, &options.pipeline, &options.plugins)?;
    let selected = survey.select(&options.patients)?;
    let found = timed("found the recordings", || survey::discover(&selected, study.mappings()));
    let patients = instep_study::patient::with_zones(
        found,
        options.timezone.or(study.timezone()),
        &survey.patients,
    )?;
    let prepare = || {
        let results = Results::create(&options.results)?;
        pipeline_choice::remember(&results, options, &plan).map(|()| results)
    };
    let results = match options.dry_run {
        true => Results::at(&options.results),
        false => prepare().map_err(|cause| RunError::ResultsUnwritable {
            results: options.results.clone(),
            cause,
        })?,
    };
    let (machine, lanes) = divide_machine(options, &patients, is_side_by_side);
    let context = Context {
        plan: &plan,
        study: &study,
        overrides: &overrides,
        results: &results,
        options,
        build: Key::of_build(),
        analysis_keys: analysis::keys(&plan),
        claims: (patients.iter())
            .filter_map(|one| Some((one.id.clone(), Sighting::of(&results.lock(&one.id))?)))
            .collect(),
        observer,
        machine: &machine,
    };

    let mut outcomes = lanes::run(&context, patients, lanes)?;
    let ids: Vec<&str> = survey.patients.iter().map(|patient| patient.id.as_str()).collect();
    let mut findings = [survey.findings, overrides.unknown_patients(&ids)].concat();
    findings.extend(guess);
    // Only a run that has seen every patient's recordings can tell that an entry selects none.
    let used: Option<Vec<_>> = outcomes.iter().map(|p| p.device_entries.as_ref()).collect();
    if let Some(used) = used.filter(|used| used.len() == ids.len()) {
        findings.extend(study.unused_entries(&used.into_iter().flatten().copied().collect()));
    }
    // A dry run does not know the dates of a patient who is stale.
    let is_unknown = |p: &PatientOutcome| options.dry_run && !p.reasons.is_empty();
    let has = |p: &PatientOutcome, date: &NaiveDate| {
        p.dates_found.contains(date) || p.days.iter().any(|day| day.date == *date)
    };
    let is_last = options.part != RunPart::Patients;
    let is_unmatched =
        |date: &NaiveDate| is_last && !outcomes.iter().any(|p| is_unknown(p) || has(p, date));
    let mut unmatched_days: Vec<_> = options.days.iter().copied().filter(is_unmatched).collect();
    unmatched_days.sort();
    unmatched_days.dedup();
    // A mistyped --day selects nothing, and must not cost every result.
    let pruned = match is_last && options.prune && unmatched_days.is_empty() {
        true => prune::unselected(&context, &mut outcomes, &mut findings),
        false => Vec::new(),
    };
    if is_last {
        findings.extend(copies::warnings(&results, |id| !ids.contains(&id)));
    }
    let write_index = || index::write(&results, &options.index_formats, &outcomes, &mut findings);
    let index =
        (is_last && !options.dry_run).then(|| timed("wrote the index", write_index)).flatten();
    Ok(RunOutcome {
        results: options.results.clone(),
        index,
        patients: outcomes,
        findings,
        unmatched_days,
        pruned,
        is_by_pattern: study.has_patient_patterns(),
        is_dry_run: options.dry_run,
        elapsed: started.elapsed(),
    })
}

/// The threads and memory of the run, and the number of patients who share them at a time.
fn divide_machine(
    options: &RunOptions,
    patients: &[Patient],
    is_side_by_side: bool,
) -> (Machine, usize) {
    let threads = rayon::current_num_threads();
    let memory = budget::memory_bytes(options.memory_bytes, threads);
    let input = |patient: &Patient| patient.sources.iter().map(|source| source.bytes()).sum();
    let disk = budget::free_disk_bytes(&options.results);
    let lanes = match is_side_by_side {
        true => {
            budget::patients_at_once(threads, memory, disk, patients.iter().map(input).collect())
        }
        false => 1,
    };
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    tracing::info!(
        "running on {threads} thread{}, with {} MiB, and {lanes} patient{} at a time",
        plural(threads),
        memory >> 20,
        plural(lanes)
    );
    let of_threads = budget::RESIDENT_BYTES_PER_THREAD * threads as u64;
    (Machine::new(threads, memory.saturating_sub(of_threads), lanes), lanes)
}

/// Whether a stream holds acceleration on three axes, with gravity.
fn is_acceleration(info: &StreamInfo) -> bool {
    info.name == names::ACC && info.channels.len() == 3
}

/// Does `work`, and logs how long it took.
fn timed<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    tracing::info!("{what} in {:.2} s", started.elapsed().as_secs_f64());
    result
}
