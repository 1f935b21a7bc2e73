//! Does work side by side within a limit on memory, and hands the results over in order.
//!
//! No thread ever waits for memory: on rayon, it might itself be the one that holds it. Instead,
//! whichever thread frees some starts what then fits.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ScopeFifo;

/// Has `work` done on each of `items`, and gives each result to `deliver`, in the order of the items.
///
/// The items that have begun but are not delivered weigh at most `limit`, unless there is only one.
/// After the first error no more begin. `deliver` must not use rayon.
pub(super) fn in_order<T: Sync, R: Send, E: Send>(
    items: &[T],
    limit: u64,
    weigh: impl Fn(&T) -> u64,
    work: impl Fn(&T) -> Result<R, E> + Sync,
    mut deliver: impl FnMut(&T, R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let weights: Vec<u64> = items.iter().map(weigh).collect();
    let mut error = None;
    let mut deliver = |index: usize, result: Result<R, E>| {
        if error.is_none() {
            error = result.and_then(|result| deliver(&items[index], result)).err();
        }
        error.is_none()
    };
    let state =
        State { begun: 0, delivered: 0, done: BTreeMap::new(), deliver: Some(&mut deliver) };
    let work = |index: usize| work(&items[index]);
    let queue = Queue { weights, limit, work: &work, state: Mutex::new(state) };
    rayon::in_place_scope_fifo(|scope| queue.begin_what_fits(scope, &mut queue.state()));
    drop(queue);
    error.map_or(Ok(()), Err)
}

struct Queue<'a, R> {
    weights: Vec<u64>,
    limit: u64,
    work: &'a (dyn Fn(usize) -> R + Sync),
    state: Mutex<State<'a, R>>,
}

struct State<'a, R> {
    begun: usize,
    delivered: usize,
    /// The results that wait for an earlier one.
    done: BTreeMap<usize, R>,
    /// It says whether to go on. While one thread has taken it, the others leave their results.
    deliver: Option<&'a mut (dyn FnMut(usize, R) -> bool + Send)>,
}

impl<'a, R: Send> Queue<'a, R> {
    fn begin_what_fits<'s>(&'s self, scope: &ScopeFifo<'s>, state: &mut State<'a, R>) {
        while state.begun < self.weights.len() {
            let held = &self.weights[state.delivered..=state.begun];
            if held.len() > 1 && held.iter().fold(0_u64, |a, &b| a.saturating_add(b)) > self.limit {
                return;
            }
            let index = state.begun;
            scope.spawn_fifo(move |scope| self.finish(scope, index, (self.work)(index)));
            state.begun += 1;
        }
    }

    fn finish<'s>(&'s self, scope: &ScopeFifo<'s>, index: usize, result: R) {
        let mut state = self.state();
        state.done.insert(index, result);
        let Some(deliver) = state.deliver.take() else { return };
        loop {
            let next = state.delivered;
            let Some(result) = state.done.remove(&next) else { break };
            drop(state);
            if !deliver(next, result) {
                return;
            }
            state = self.state();
            state.delivered += 1;
            self.begin_what_fits(scope, &mut state);
        }
        state.deliver = Some(deliver);
    }

    /// Nothing that can panic is done under the lock.
    fn state(&self) -> MutexGuard<'_, State<'a, R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn results_come_in_order_up_to_the_first_error_and_within_the_limit(
            items in prop::collection::vec(1..150_u64, 0..30),
            threads in 1..5_usize,
        ) {
            let (held, mut delivered) = (AtomicU64::new(0), Vec::new());
            let work = |&weight: &u64| {
                let before = held.fetch_add(weight, SeqCst);
                assert!(before == 0 || before + weight <= 100);
                if weight % 50 == 0 { Err(weight) } else { Ok(weight) }
            };
            let deliver = |_: &u64, weight| {
                held.fetch_sub(weight, SeqCst);
                delivered.push(weight);
                Ok(())
            };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let outcome = pool.install(|| in_order(&items, 100, |&weight| weight, work, deliver));
            let failing = items.iter().position(|weight| weight % 50 == 0);
            prop_assert_eq!(outcome.err(), failing.map(|index| items[index]));
            prop_assert_eq!(&delivered, &items[..failing.unwrap_or(items.len())]);
        }
    }
}
