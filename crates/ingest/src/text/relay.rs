//! Shares out the work on items that one thread makes, and hands the results back to it in order.
//!
//! That thread only waits for items that another has begun. So it never depends on a free thread,
//! and when all others are busy, each item is worked on while it is still in the processor's cache.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError, mpsc};

/// More would not help: one thread reads and hashes all blocks of a file.
const MOST_HELPERS: usize = 12;

/// The items that nobody has begun, with their numbers.
struct Waiting<T> {
    items: VecDeque<(usize, T)>,
    /// The helpers that have been asked for, and have not yet found the queue empty.
    helpers: usize,
}

/// Has `work` done on each item that `next` gives, and passes the results to `deliver` until that fails.
pub(super) fn in_order<S, T: Send, R: Send, E>(
    state: &mut S,
    mut next: impl FnMut(&mut S) -> Option<T>,
    work: impl Fn(T) -> R + Sync,
    mut deliver: impl FnMut(&mut S, R) -> Result<(), E>,
) -> Result<(), E> {
    let most_helpers = (rayon::current_num_threads() - 1).min(MOST_HELPERS);
    let waiting = Mutex::new(Waiting { items: VecDeque::new(), helpers: 0 });
    // Nothing that can panic is done under the lock.
    let waiting = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let (sender, receiver) = mpsc::channel();
    let work_on = |(number, item)| {
        _ = sender.send((number, catch_unwind(AssertUnwindSafe(|| work(item)))));
    };
    let take_as_helper = || {
        let mut waiting = waiting();
        let item = waiting.items.pop_front();
        waiting.helpers -= usize::from(item.is_none());
        item
    };
    rayon::in_place_scope(|scope| {
        let (mut made, mut delivered, mut has_ended) = (0, 0, false);
        let mut done = BTreeMap::new();
        while !has_ended || delivered < made {
            done.extend(receiver.try_iter());
            if let Some(result) = done.remove(&delivered) {
                deliver(state, result.unwrap_or_else(|panic| resume_unwind(panic)))?;
                delivered += 1;
                continue;
            }
            // Each helper has enough waiting for it to last while this thread works on one.
            let has_room = waiting().items.len() <= 2 * most_helpers
                && made - delivered <= 4 * most_helpers + 1;
            if has_room && !has_ended {
                let Some(item) = next(state) else {
                    has_ended = true;
                    continue;
                };
                let mut waiting = waiting();
                waiting.items.push_back((made, item));
                made += 1;
                if waiting.helpers < most_helpers {
                    waiting.helpers += 1;
                    scope.spawn(|_| std::iter::from_fn(take_as_helper).for_each(work_on));
                }
                continue;
            }
            let item = waiting().items.pop_front();
            match item {
                Some(item) => work_on(item),
                None => done.extend(receiver.recv()),
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn squares(threads: usize, failing: u32, panicking: u32) -> (Vec<u32>, Result<(), u32>) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut state = (0..500, Vec::new());
        let work = |item: u32| {
            assert_ne!(item, panicking);
            (0..item % 7).for_each(|_| std::thread::yield_now());
            item * item
        };
        let outcome = pool.install(|| {
            in_order(
                &mut state,
                |state| state.0.next(),
                work,
                |state, square| {
                    state.1.push(square);
                    if square == failing * failing { Err(failing) } else { Ok(()) }
                },
            )
        });
        (state.1, outcome)
    }

    #[test]
    fn results_come_in_order_up_to_the_first_error_on_any_number_of_threads() {
        for threads in [1, 2, 5, 20] {
            assert_eq!(squares(threads, 999, 999), ((0..500).map(|n| n * n).collect(), Ok(())));
            assert_eq!(squares(threads, 70, 999), ((0..=70).map(|n| n * n).collect(), Err(70)));
        }
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller_and_nobody_waits_for_ever() {
        for panicking in 0..20 {
            assert!(catch_unwind(|| squares(3, 999, panicking)).is_err());
        }
    }
}
