//! Runs a pipeline over a study, one patient after another.
//!
//! Each step is a module that takes and gives plain data: `read`, `solve` and `days` for a patient,
//! then `raw_day`, `synchronised_day` and `report` for each day. `patient` puts them in order.

mod batch;
mod check;
mod days;
mod error;
mod failure;
mod index;
mod observer;
mod options;
mod outcome;
mod overrides;
mod patient;
mod raw_day;
mod read;
mod report;
mod results;
mod solve;
mod survey;
mod synchronised_day;
mod zone;

use std::sync::Arc;
use std::time::Instant;

use chrono::NaiveDate;

use crate::config::{Overrides, Plan, Study};
pub use check::{CheckedStudy, PatientContents, StudyContents, check};
pub use error::RunError;
pub use index::IndexFormat;
pub use observer::{Observer, Silent, Step};
pub use options::RunOptions;
pub use outcome::{PatientOutcome, RunOutcome};
use results::Results;

/// Turns the recordings of a study into day files, reports and an index.
///
/// An error means that the run could not start. Whatever goes wrong later is a finding in the
/// outcome, and stops no other patient.
pub fn run(options: &RunOptions, observer: Arc<dyn Observer>) -> Result<RunOutcome, RunError> {
    let threads = options.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| RunError::Threads(error.to_string()))?
        .install(|| run_in_pool(options, &observer))
}

/// What the steps of every patient share.
struct Context<'a> {
    plan: &'a Plan,
    study: &'a Study,
    overrides: &'a Overrides,
    results: &'a Results,
    /// The days to write; all of them if it is empty.
    days: &'a [NaiveDate],
    observer: &'a Arc<dyn Observer>,
}

impl Context<'_> {
    fn selects(&self, date: NaiveDate) -> bool {
        self.days.is_empty() || self.days.contains(&date)
    }
}

fn run_in_pool(options: &RunOptions, observer: &Arc<dyn Observer>) -> Result<RunOutcome, RunError> {
    let started = Instant::now();
    let survey = survey::survey(&options.study, &options.results)?;
    let study = Study::load(&options.study)?;
    let overrides = Overrides::load(&options.study)?;
    let plan = Plan::load(&options.pipeline)?;
    let selected = survey.select(&options.patients)?;
    let found = timed("found the recordings", || survey::discover(&selected));
    let patients = zone::assign(found, options.timezone.or(study.timezone()), &survey.patients)?;
    let results = Results::create(&options.results)?;
    let context = Context {
        plan: &plan,
        study: &study,
        overrides: &overrides,
        results: &results,
        days: &options.days,
        observer,
    };

    observer.run_started(patients.len());
    let mut outcomes = Vec::new();
    for patient in patients {
        observer.patient_started(&patient.id);
        let outcome = patient::run(&context, patient);
        observer.patient_finished(&outcome);
        outcomes.push(outcome);
    }
    let ids: Vec<&str> = survey.patients.iter().map(|patient| patient.id.as_str()).collect();
    let mut findings = [survey.findings, overrides.unknown_patients(&ids)].concat();
    let index = timed("wrote the index", || {
        index::write(&results, &options.index_formats, &outcomes, &mut findings)
    });
    let is_unmatched = |date: &NaiveDate| !outcomes.iter().any(|p| p.dates_found.contains(date));
    let mut unmatched_days: Vec<_> = options.days.iter().copied().filter(is_unmatched).collect();
    unmatched_days.sort();
    unmatched_days.dedup();
    Ok(RunOutcome {
        results: options.results.clone(),
        index,
        patients: outcomes,
        findings,
        unmatched_days,
        elapsed: started.elapsed(),
    })
}

/// Does `work`, and logs how long it took.
fn timed<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    tracing::info!("{what} in {:.2} s", started.elapsed().as_secs_f64());
    result
}
