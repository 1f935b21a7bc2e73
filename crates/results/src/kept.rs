//! Keeps what was costly to make, within a limit on memory.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

/// Values by key. When they take too much, those that are seldom wanted again go first, and then
/// those that were asked for longest ago.
pub(crate) struct Kept<K, V> {
    most_bytes: usize,
    /// The latest last.
    entries: Mutex<Vec<Entry<K, V>>>,
}

struct Entry<K, V> {
    key: K,
    value: Arc<V>,
    bytes: usize,
    is_often_wanted: bool,
}

impl<K: PartialEq, V> Kept<K, V> {
    pub(crate) fn new(most_bytes: usize) -> Self {
        Self { most_bytes, entries: Mutex::default() }
    }

    /// `make` gives the value and its size. It runs with no lock held, since it may use rayon.
    pub(crate) fn get_or_make<E>(
        &self,
        key: K,
        is_often_wanted: bool,
        make: impl FnOnce() -> Result<(V, usize), E>,
    ) -> Result<Arc<V>, E> {
        // Entries go in and out whole, so a panic elsewhere leaves them sound.
        let entries = || self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().extract_if(.., |entry| entry.key == key).next();
        let (value, bytes) = match known {
            Some(entry) => (entry.value, entry.bytes),
            None => make().map(|(value, bytes)| (Arc::new(value), bytes))?,
        };
        if bytes <= self.most_bytes {
            let mut entries = entries();
            entries.push(Entry { key, value: Arc::clone(&value), bytes, is_often_wanted });
            while entries.iter().map(|entry| entry.bytes).sum::<usize>() > self.most_bytes {
                let first = entries.iter().position(|entry| !entry.is_often_wanted).unwrap_or(0);
                entries.remove(first);
            }
        }
        Ok(value)
    }
}

impl<K, V> fmt::Debug for Kept<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kept").field("most_bytes", &self.most_bytes).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_made_again_only_after_it_has_had_to_go() {
        let (kept, mut made) = (Kept::new(10), String::new());
        for (key, bytes) in [('a', 4), ('b', 4), ('a', 4), ('x', 11), ('c', 4), ('a', 4), ('b', 4)]
        {
            let make = || {
                made.push(key);
                Ok::<_, ()>((key, bytes))
            };
            assert_eq!(*kept.get_or_make(key, key == 'b', make).unwrap(), key);
        }
        assert_eq!(made, "abxca");
    }
}
