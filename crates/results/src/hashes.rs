//! The hash of each file, remembered for as long as its size and time stamps stay the same.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use instep_model::{Fingerprint, SourceFile};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

/// Fractions of a second come from a clock that ticks every 10 ms at most on Linux, 16 on Windows.
const FINE_TICK: Duration = Duration::from_millis(20);

/// FAT, the coarsest file system in use, keeps only even seconds.
const COARSE_TICK: Duration = Duration::from_secs(2).saturating_add(FINE_TICK);

const SECOND_NS: i64 = 1_000_000_000;

/// Hashes by the name of their file. Losing them only costs time.
#[derive(Debug, Default)]
pub struct Hashes(Mutex<Stored>);

#[derive(Debug, Default, Serialize, Deserialize)]
struct Stored {
    format_version: u32,
    files: BTreeMap<String, (Stamp, String)>,
}

/// One file on disk that holds a recording, or some of it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// Below the patient's folder.
    path: String,
    bytes: u64,
    /// None if it could not be read, or changed while it was.
    pub(crate) xxh128: Option<String>,
}

/// The files of a recording, and their stamps at one moment.
#[derive(Debug)]
pub struct Stamps(Vec<Stamped>);

#[derive(Debug)]
struct Stamped {
    below: String,
    path: PathBuf,
    stamp: Option<Stamp>,
    is_settled: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Stamp {
    bytes: u64,
    modified_ns: i64,
    /// Unix's time of the last change, which copying with the original dates cannot set back.
    changed_ns: i64,
}

impl Hashes {
    pub(crate) fn load(path: &Path) -> Self {
        let stored = fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let stored = stored.filter(|stored: &Stored| stored.format_version == FORMAT_VERSION);
        let empty = Stored { format_version: FORMAT_VERSION, files: BTreeMap::new() };
        Self(Mutex::new(stored.unwrap_or(empty)))
    }

    pub(crate) fn to_json(&self) -> io::Result<String> {
        Ok(serde_json::to_string(&*self.stored())?)
    }

    /// The hash of the file at `path`, which is only read if its stamp has changed.
    pub(crate) fn of(&self, name: &str, path: &Path) -> io::Result<String> {
        let stamp = Stamp::of(path)?;
        if let Some((_, hash)) = self.stored().files.get(name).filter(|known| known.0 == stamp) {
            return Ok(hash.clone());
        }
        let is_settled = stamp.settle();
        tracing::debug!("hashing {name:?}");
        let hash = Fingerprint::of(File::open(path)?)?;
        if is_settled && Stamp::of(path)? == stamp {
            self.stored().files.insert(name.to_owned(), (stamp, hash.clone()));
        }
        Ok(hash)
    }

    pub(crate) fn forget(&self, name: &str) {
        self.stored().files.remove(name);
    }

    /// Forgets every input but these.
    pub fn keep_inputs<'a>(&self, inputs: impl Iterator<Item = &'a Input>) {
        let names: BTreeSet<_> = inputs.map(|input| input_name(&input.path)).collect();
        self.stored().files.retain(|name, _| !name.starts_with(INPUT) || names.contains(name));
    }

    /// Whether the files of a recording still hold what they did.
    pub fn are_unchanged(&self, now: &Stamps, before: &[Input]) -> bool {
        let pairs = || now.0.par_iter().zip(before);
        now.0.len() == before.len()
            && pairs().all(|(file, input)| {
                file.below == input.path && file.stamp.is_some_and(|s| s.bytes == input.bytes)
            })
            && pairs().all(|(file, input)| {
                let hash = self.of(&input_name(&file.below), &file.path).ok();
                hash.is_some() && hash == input.xxh128
            })
    }

    /// The files of a recording that has just been read. The reader hashed what it `read`, which
    /// spares a second pass over all but zips.
    pub fn after_reading(&self, before: &Stamps, read: &[SourceFile]) -> Vec<Input> {
        let input = |Stamped { below, path, stamp, is_settled }: &Stamped| {
            let (name, bytes) = (input_name(below), stamp.map_or(0, |stamp| stamp.bytes));
            let known = read.iter().find(|file| file.path == *below && file.bytes == bytes);
            let hash = known.map(|file| file.xxh128.clone()).or_else(|| self.of(&name, path).ok());
            let xxh128 = hash.filter(|_| Stamp::of(path).ok() == *stamp);
            if let (Some(hash), Some(stamp), true) = (&xxh128, stamp, is_settled) {
                self.stored().files.insert(name, (*stamp, hash.clone()));
            }
            Input { path: below.clone(), bytes, xxh128 }
        };
        before.0.iter().map(input).collect()
    }

    fn stored(&self) -> MutexGuard<'_, Stored> {
        // Each entry is put in whole, so a panic elsewhere leaves the rest sound.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

const INPUT: &str = "input/";

fn input_name(below: &str) -> String {
    format!("{INPUT}{below}")
}

impl Stamps {
    /// Looks at the `files` of a recording that was found in `folder`.
    pub fn take(files: &[PathBuf], folder: &Path) -> Self {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        let stamped = |path: &PathBuf| {
            let parts = path.strip_prefix(&folder).unwrap_or(path).iter();
            let below = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            let stamp = Stamp::of(path).ok();
            let is_settled = stamp.is_some_and(Stamp::settle);
            Stamped { below, path: path.clone(), stamp, is_settled }
        };
        Self(files.iter().map(stamped).collect())
    }
}

impl Stamp {
    fn of(path: &Path) -> io::Result<Self> {
        let file = fs::metadata(path)?;
        if !file.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        let modified_ns = unix_nanos(file.modified()?);
        #[cfg(unix)]
        let changed_ns = {
            use std::os::unix::fs::MetadataExt;
            file.ctime().saturating_mul(SECOND_NS).saturating_add(file.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed_ns = modified_ns;
        Ok(Self { bytes: file.len(), modified_ns, changed_ns })
    }

    /// Whether any change from now on will give the file another stamp. A change within the same
    /// tick of the clock would not, so this waits out a fine tick, and gives up on a coarse one.
    fn settle(self) -> bool {
        let wait = self.doubtful_for(unix_nanos(SystemTime::now()));
        let is_brief = wait <= 2 * FINE_TICK;
        if is_brief && !wait.is_zero() {
            std::thread::sleep(wait);
        }
        is_brief
    }

    fn doubtful_for(self, now_ns: i64) -> Duration {
        let tick = if self.changed_ns % SECOND_NS == 0 { COARSE_TICK } else { FINE_TICK };
        let apart = Duration::from_nanos(now_ns.abs_diff(self.changed_ns));
        match now_ns >= self.changed_ns {
            true => tick.saturating_sub(apart),
            // A file server's clock may run ahead by a little. Further off, the date is just wrong.
            false if apart < COARSE_TICK => tick + apart,
            false => Duration::ZERO,
        }
    }
}

fn unix_nanos(time: SystemTime) -> i64 {
    let nanos = |span: Duration| i64::try_from(span.as_nanos()).unwrap_or(i64::MAX);
    time.duration_since(UNIX_EPOCH).map_or_else(|before| -nanos(before.duration()), nanos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_is_doubted_until_its_tick_is_over() {
        let doubt_ms = |changed_ms: i64, now_ms: i64| {
            let stamp = Stamp { bytes: 0, modified_ns: 0, changed_ns: changed_ms * 1_000_000 };
            stamp.doubtful_for(now_ms * 1_000_000).as_millis()
        };
        assert_eq!([doubt_ms(8001, 8006), doubt_ms(8001, 8021)], [15, 0]);
        assert_eq!([doubt_ms(8000, 9900), doubt_ms(8000, 10_020)], [120, 0]);
        assert_eq!([doubt_ms(8501, 8001), doubt_ms(900_001, 8001)], [520, 0]);
    }

    #[test]
    fn a_file_that_is_rewritten_at_once_with_the_same_size_gets_a_new_hash() {
        let folder = tempfile::tempdir().unwrap();
        let (path, hashes) = (folder.path().join("file"), Hashes::default());
        for byte in 0..10u8 {
            fs::write(&path, [byte]).unwrap();
            assert_eq!(hashes.of("file", &path).unwrap(), Fingerprint::of_bytes(&[byte]));
        }
    }
}
