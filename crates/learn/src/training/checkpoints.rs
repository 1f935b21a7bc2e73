//! What lets a run that was killed go on: files named by a hash of all that they depend on.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use instep_console::files::save;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::network::Weights;

/// A folder of them. One that is missing or damaged only means that its work is done again.
#[derive(Debug)]
pub(crate) struct Checkpoints(PathBuf);

impl Checkpoints {
    pub(crate) fn in_folder(folder: PathBuf) -> Self {
        Self(folder)
    }

    /// Saves `facts` and some `sets` of weights.
    pub(crate) fn save(&self, key: &str, facts: &impl Serialize, sets: &[&Weights]) -> Result<()> {
        let mut all = Weights::default();
        for (index, set) in sets.iter().enumerate() {
            set.iter()
                .for_each(|(name, array)| all.insert(format!("{index}/{name}"), array.clone()));
        }
        save(&self.path(key), all.to_file(serde_json::to_string(facts)?)?)
    }

    pub(crate) fn load<T: DeserializeOwned, const N: usize>(
        &self,
        key: &str,
    ) -> Option<(T, [Weights; N])> {
        let (all, facts) = Weights::read(&fs::read(self.path(key)).ok()?).ok()?;
        let mut sets: [Weights; N] = std::array::from_fn(|_| Weights::default());
        for (name, array) in all.iter() {
            let (index, name) = name.split_once('/')?;
            sets.get_mut(index.parse::<usize>().ok()?)?.insert(name, array.clone());
        }
        Some((serde_json::from_str(&facts?).ok()?, sets))
    }

    /// One that stays only takes room.
    pub(crate) fn remove(&self, key: &str) {
        _ = fs::remove_file(self.path(key));
    }

    /// Removes the folder, once the results are written.
    pub(crate) fn clear(self) {
        _ = fs::remove_dir_all(&self.0);
    }

    fn path(&self, key: &str) -> PathBuf {
        self.0.join(key)
    }
}
