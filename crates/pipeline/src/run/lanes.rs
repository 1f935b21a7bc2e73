//! Takes several patients at once, and gives their outcomes in order.

use std::sync::{Mutex, PoisonError};

use instep_study::RunError;
use instep_study::patient::Patient;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Context, PatientOutcome, patient};

/// Runs the `patients`, of whom each of the `lanes` takes the next as soon as it is free.
pub(super) fn run(
    context: &Context<'_>,
    patients: Vec<Patient>,
    lanes: usize,
) -> Result<Vec<PatientOutcome>, RunError> {
    // In a pool of one thread, what a lane does between its steps takes no more than its share.
    let pool = |_| ThreadPoolBuilder::new().num_threads(1).build();
    let pools: Result<Vec<_>, _> = (0..lanes).filter(|_| lanes > 1).map(pool).collect();
    let pools = pools.map_err(|error| RunError::Threads(error.to_string()))?;

    context.observer.run_started(patients.len());
    let (queue, finished) = (Mutex::new(patients.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || {
        // The observer is told under the lock, so that it hears of the patients in their order.
        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        let (index, patient) = queue.next()?;
        context.observer.patient_started(&patient.id);
        Some((index, context.observer.of_patient(&patient.id), patient))
    };
    let lane = || {
        while let Some((index, own, patient)) = next() {
            let observer = own.as_ref().unwrap_or(context.observer);
            let outcome = patient::run(&Context { observer, ..context.clone() }, patient);
            drop(own);
            context.observer.patient_finished(&outcome);
            finished.lock().unwrap_or_else(PoisonError::into_inner).push((index, outcome));
        }
    };
    match pools.is_empty() {
        true => lane(),
        false => in_each(&pools, &|| {
            lane();
            context.machine.end_lane();
        }),
    }
    let mut finished = finished.into_inner().unwrap_or_else(PoisonError::into_inner);
    finished.sort_by_key(|(index, _)| *index);
    Ok(finished.into_iter().map(|(_, outcome)| outcome).collect())
}

/// Does `work` in all of the `pools` at once.
fn in_each(pools: &[ThreadPool], work: &(dyn Fn() + Sync)) {
    let Some((first, others)) = pools.split_first() else { return };
    first.in_place_scope(|scope| {
        scope.spawn(|_| work());
        in_each(others, work);
    });
}
