//! Shares a run's threads and memory among the patients who are at work side by side.
//!
//! A *lane* takes one patient after another, and asks for memory before each heavy step. Each step
//! gets a rayon pool of its own. In a common pool, a thread that waited within one patient's step
//! would take up another's, and the first could not go on until the second had ended. Only lanes
//! wait for memory, and they hold none meanwhile.
//!
//! A step's pool is made for all of the run's threads, but starts with one. More are started as
//! other lanes end or wait, so that the last patient of a study has the whole machine.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// What the program takes by itself, and what each lane keeps between its steps: the clocks, the
/// events and the lists of the spool's blocks.
const RESIDENT_BYTES: u64 = 48 << 20;

thread_local! {
    /// The memory of the step that this thread was started for.
    static STEP_BYTES: Cell<Option<u64>> = const { Cell::new(None) };
}

/// The threads and the memory of one run.
pub(super) struct Machine {
    threads: usize,
    budget_bytes: u64,
    /// A single lane has nobody to share with, and works in the pool that it is called from.
    is_shared: bool,
    ledger: Mutex<Ledger>,
    granted: Condvar,
}

/// The memory that a step asks for, in bytes. A step that needs more than there is goes alone.
#[derive(Debug, Clone, Copy)]
pub(super) enum Need {
    Exactly(u64),
    /// With more, it does more things at once.
    AtLeast(u64),
}

/// Steps are numbered in the order in which they asked.
#[derive(Default)]
struct Ledger {
    /// The lanes that have not ended. Each has a thread, unless it waits.
    lanes: usize,
    asked: u64,
    waiting: BTreeMap<u64, Need>,
    running: BTreeMap<u64, Grant>,
}

struct Grant {
    bytes: u64,
    threads: usize,
    unstarted: Vec<ThreadBuilder>,
}

impl Machine {
    /// There must be no more `lanes` than `threads`.
    pub(super) fn new(threads: usize, budget_bytes: u64, lanes: usize) -> Self {
        let ledger = Mutex::new(Ledger { lanes, ..Ledger::default() });
        Self { threads, budget_bytes, is_shared: lanes > 1, ledger, granted: Condvar::new() }
    }

    /// Waits until there is memory for `work`, and then does it. It is told how much it may take.
    pub(super) fn step<T: Send>(&self, need: Need, work: impl FnOnce(u64) -> T + Send) -> T {
        // A step within a step must not wait, since it would hold what it waits for.
        if let Some(bytes) = STEP_BYTES.get() {
            return work(bytes);
        }
        if !self.is_shared {
            return work(self.bytes_for_steps(1));
        }
        let (lease, bytes) = self.wait_for(need);
        let (mut unstarted, span) = (Vec::new(), tracing::Span::current());
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .start_handler(move |_| STEP_BYTES.set(Some(bytes)))
            .spawn_handler(|thread| {
                if thread.index() == 0 {
                    return start(thread);
                }
                unstarted.push(thread);
                Ok(())
            })
            .build();
        // If the system has no thread to give, the lane's own does the work.
        let Ok(pool) = pool else { return work(bytes) };
        self.change(|ledger| {
            ledger.running.entry(lease.number).and_modify(|grant| grant.unstarted = unstarted);
        });
        pool.install(|| span.in_scope(|| work(bytes)))
    }

    /// Gives the thread of a lane that has no more patients to the others.
    pub(super) fn end_lane(&self) {
        self.change(|ledger| ledger.lanes -= 1);
    }

    fn wait_for(&self, need: Need) -> (Lease<'_>, u64) {
        let number = self.change(|ledger| {
            ledger.asked += 1;
            ledger.waiting.insert(ledger.asked, need);
            ledger.asked
        });
        let ledger = self.granted.wait_while(self.ledger(), |it| it.waiting.contains_key(&number));
        let bytes = ledger.unwrap_or_else(PoisonError::into_inner).running[&number].bytes;
        (Lease { machine: self, number }, bytes)
    }

    /// Changes the ledger, and hands out whatever is then free.
    fn change<T>(&self, change: impl FnOnce(&mut Ledger) -> T) -> T {
        let mut ledger = self.ledger();
        let result = change(&mut ledger);
        for (number, need) in ledger.waiting.clone() {
            let has_thread = ledger.busy_threads() < self.threads;
            if let Some(bytes) = self.offer(&ledger, need).filter(|_| has_thread) {
                ledger.waiting.remove(&number);
                ledger.running.insert(number, Grant { bytes, threads: 1, unstarted: Vec::new() });
                self.granted.notify_all();
            }
        }
        self.start_spare_threads(&mut ledger);
        result
    }

    /// The memory that a step would get now, if that is enough.
    fn offer(&self, ledger: &Ledger, need: Need) -> Option<u64> {
        let all = self.bytes_for_steps(ledger.lanes);
        let held: u64 = ledger.running.values().map(|grant| grant.bytes).sum();
        let free = all.saturating_sub(held);
        let (Need::Exactly(least) | Need::AtLeast(least)) = need;
        if least > free {
            return (held == 0).then_some(least);
        }
        let fair = (all / ledger.lanes as u64).clamp(least, free);
        Some(match need {
            Need::Exactly(_) => least,
            // No step like this one would fit beside it, so it will get the other lanes' threads.
            Need::AtLeast(_) if all - fair < least => free,
            Need::AtLeast(_) => fair,
        })
    }

    /// A thread stays with its step to the end, so no step gets those that are another lane's due.
    fn start_spare_threads(&self, ledger: &mut Ledger) {
        let fair = self.threads.div_ceil((ledger.lanes - ledger.waiting.len()).max(1));
        for _ in ledger.busy_threads()..self.threads {
            let can_grow = |grant: &&mut Grant| grant.threads < fair && !grant.unstarted.is_empty();
            let growing = ledger.running.values_mut().filter(can_grow);
            let Some(grant) = growing.min_by_key(|grant| grant.threads) else { return };
            let is_started = grant.unstarted.pop().is_some_and(|thread| start(thread).is_ok());
            grant.threads += usize::from(is_started);
        }
    }

    fn bytes_for_steps(&self, lanes: usize) -> u64 {
        self.budget_bytes.saturating_sub(RESIDENT_BYTES * (1 + lanes as u64))
    }

    /// Nothing that can panic is done under the lock.
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ledger {
    fn busy_threads(&self) -> usize {
        let between_steps = self.lanes - self.waiting.len() - self.running.len();
        between_steps + self.running.values().map(|grant| grant.threads).sum::<usize>()
    }
}

fn start(thread: ThreadBuilder) -> std::io::Result<()> {
    std::thread::Builder::new().spawn(|| thread.run()).map(drop)
}

/// Gives a step's threads and memory back, even if the step panics.
struct Lease<'a> {
    machine: &'a Machine,
    number: u64,
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.machine.change(|ledger| ledger.running.remove(&self.number));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
    use std::thread;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rayon::prelude::*;

    use super::*;

    /// A machine with 100 bytes for steps, for as long as all of its lanes are there.
    fn machine(threads: usize, lanes: usize) -> Machine {
        Machine::new(threads, 100 + RESIDENT_BYTES * (1 + lanes as u64), lanes)
    }

    /// It only ends if `threads` threads of the pool are at work at once.
    fn meet(threads: usize) {
        let barrier = Barrier::new(threads);
        rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|_| _ = barrier.wait())));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_step_is_done_within_the_threads_and_the_memory(
            lanes in prop::collection::vec(prop::collection::vec((0..130_u64, any::<bool>()), 0..6), 2..5),
            spare_threads in 0..4_usize,
        ) {
            let threads = lanes.len() + spare_threads;
            let machine = machine(threads, lanes.len());
            let [held, busy, done] = [0; 3].map(AtomicU64::new);
            let step = |&(least, takes_more): &(u64, bool)| {
                let need = if takes_more { Need::AtLeast(least) } else { Need::Exactly(least) };
                machine.step(need, |bytes| {
                    let before = held.fetch_add(bytes, SeqCst);
                    assert!(bytes >= least && (before == 0 || bytes == 0 || before + bytes <= 100));
                    (0..16).into_par_iter().for_each(|_| {
                        assert!(busy.fetch_add(1, SeqCst) < threads as u64);
                        thread::yield_now();
                        busy.fetch_sub(1, SeqCst);
                    });
                    held.fetch_sub(bytes, SeqCst);
                    done.fetch_add(1, SeqCst);
                });
            };
            thread::scope(|scope| {
                lanes.iter().for_each(|steps| _ = scope.spawn(|| steps.iter().for_each(step)));
            });
            prop_assert_eq!(done.into_inner(), lanes.concat().len() as u64);
        }
    }

    #[test]
    fn steps_that_fit_together_run_together_on_equal_shares() {
        let (machine, both) = (machine(4, 2), Barrier::new(2));
        let work = |bytes| {
            both.wait();
            meet(2);
            bytes
        };
        let lane = || assert_eq!(machine.step(Need::AtLeast(10), work), 50);
        thread::scope(|scope| [lane; 2].map(|lane| _ = scope.spawn(lane)));
    }

    #[test]
    fn a_step_takes_more_than_its_share_only_if_no_second_like_it_could_ever_fit() {
        let machine = machine(2, 2);
        let beside_another = |least| {
            let step = || machine.step(Need::AtLeast(least), |bytes| bytes);
            machine.step(Need::Exactly(25), |_| thread::scope(|it| it.spawn(step).join().unwrap()))
        };
        assert_eq!([40, 60].map(beside_another), [50, 75]);
    }

    #[test]
    fn a_step_gets_the_threads_of_lanes_that_end_or_wait_after_it_began() {
        let machine = machine(3, 3);
        thread::scope(|scope| {
            machine.step(Need::Exactly(u64::MAX), |_| {
                scope.spawn(|| machine.end_lane());
                scope.spawn(|| machine.step(Need::Exactly(60), drop));
                meet(3);
            });
        });
    }

    #[test]
    fn neither_a_panic_nor_a_step_within_a_step_holds_up_the_next() {
        let machine = machine(2, 2);
        let fail = || machine.step(Need::Exactly(100), |_| panic!("a fault"));
        assert!(thread::scope(|scope| scope.spawn(fail).join()).is_err());
        let inner = |_| machine.step(Need::Exactly(100), |bytes| bytes);
        assert_eq!(machine.step(Need::Exactly(70), inner), 70);
    }
}
