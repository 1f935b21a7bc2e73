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
/// Once an item is done, the weight that `work` gives with its result counts in place of its own.
/// After the first error no more begin. `deliver` must not use rayon.
pub(super) fn in_order<T: Sync, R: Send, E: Send>(
    items: &[T],
    limit: u64,
    weigh: impl Fn(&T) -> u64,
    work: impl Fn(&T) -> Result<(R, u64), E> + Sync,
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
    let state = State {
        weights,
        begun: 0,
        delivered: 0,
        done: BTreeMap::new(),
        deliver: Some(&mut deliver),
    };
    let work = |index: usize| match work(&items[index]) {
        Ok((result, weight)) => (Ok(result), weight),
        // No more need begin.
        Err(error) => (Err(error), u64::MAX),
    };
    let queue = Queue { limit, work: &work, state: Mutex::new(state) };
    rayon::in_place_scope_fifo(|scope| queue.begin_what_fits(scope, &mut queue.state()));
    drop(queue);
    error.map_or(Ok(()), Err)
}

struct Queue<'a, R> {
    limit: u64,
    work: &'a (dyn Fn(usize) -> (R, u64) + Sync),
    state: Mutex<State<'a, R>>,
}

struct State<'a, R> {
    weights: Vec<u64>,
    begun: usize,
    delivered: usize,
    /// The results that wait for an earlier one.
    done: BTreeMap<usize, R>,
    /// It says whether to go on. While one thread has taken it, the others leave their results.
    deliver: Option<&'a mut (dyn FnMut(usize, R) -> bool + Send)>,
}

impl<'a, R: Send> Queue<'a, R> {
    fn begin_what_fits<'s>(&'s self, scope: &ScopeFifo<'s>, state: &mut State<'a, R>) {
        while state.begun < state.weights.len() {
            let held = &state.weights[state.delivered..=state.begun];
            if held.len() > 1 && held.iter().fold(0_u64, |a, &b| a.saturating_add(b)) > self.limit {
                return;
            }
            let index = state.begun;
            scope.spawn_fifo(move |scope| self.finish(scope, index, (self.work)(index)));
            state.begun += 1;
        }
    }

    fn finish<'s>(&'s self, scope: &ScopeFifo<'s>, index: usize, (result, weight): (R, u64)) {
        let mut state = self.state();
        state.done.insert(index, result);
        if let Some(held) = state.weights.get_mut(index) {
            *held = weight;
        }
        self.begin_what_fits(scope, &mut state);
        let Some(deliver) = state.deliver.take() else { return };
        loop {
            let next = state.delivered;
            let Some(result) = state.done.remove(&next) else { break };
            drop(state);
            if !deliver(next, result) {
                self.state().weights.clear();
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
                held.fetch_sub(weight - weight / 2, SeqCst);
                if weight % 50 == 0 { Err(weight) } else { Ok((weight, weight / 2)) }
            };
            let deliver = |_: &u64, weight: u64| {
                held.fetch_sub(weight / 2, SeqCst);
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
