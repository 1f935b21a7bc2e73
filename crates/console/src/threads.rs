//! The option `--threads`.

use std::num::NonZeroUsize;

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

/// Each thread has a stack and buffers of its own, and no machine that Instep suits has more cores.
const MOST_THREADS: usize = 1024;

/// Reads its value.
pub fn parse_threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse::<NonZeroUsize>().ok().filter(|count| count.get() <= MOST_THREADS);
    threads.ok_or_else(|| format!("give a whole number from 1 to {MOST_THREADS}"))
}

/// Keeps all parallel work that has no pool of its own to so many threads.
pub fn limit(threads: Option<NonZeroUsize>) -> Result<(), ThreadPoolBuildError> {
    threads.map_or(Ok(()), |count| ThreadPoolBuilder::new().num_threads(count.get()).build_global())
}
