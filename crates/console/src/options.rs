//! The options that every command has.

use std::num::NonZeroUsize;

use clap::ArgAction;
use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

use crate::terminal;

/// Each thread has a stack and buffers of its own, and no machine that Instep suits has more cores.
const MOST_THREADS: usize = 1024;

/// `--verbose` and `--threads`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Log each step and its time; give it twice to log each stream, and what the clock solver weighed
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    pub verbose: u8,
    /// How many threads to use; the results are the same [default: one per core]
    #[arg(long, value_name = "N", value_parser = parse_threads, global = true, display_order = 99)]
    pub threads: Option<NonZeroUsize>,
}

impl Options {
    /// Starts logging, and limits all parallel work to the threads asked for, or else to the CPUs
    /// that Slurm gave this process.
    pub fn apply(&self) -> Result<(), ThreadPoolBuildError> {
        terminal::start_logging(self.verbose);
        let threads = self.threads.or_else(slurm_cpus);
        threads.map_or(Ok(()), |count| {
            ThreadPoolBuilder::new().num_threads(count.get()).build_global()
        })
    }
}

fn parse_threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse::<NonZeroUsize>().ok().filter(|count| count.get() <= MOST_THREADS);
    threads.ok_or_else(|| format!("give a whole number from 1 to {MOST_THREADS}"))
}

/// Not every cluster enforces them.
fn slurm_cpus() -> Option<NonZeroUsize> {
    let allowed: NonZeroUsize = std::env::var("SLURM_CPUS_PER_TASK").ok()?.parse().ok()?;
    Some(allowed.min(std::thread::available_parallelism().unwrap_or(allowed)))
}
