//! Files that let a rerun skip work. One that is lost, damaged or cannot be written only costs time.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use instep_model::Fingerprint;

use crate::key::Key;

/// The first line of each file. The second is a checksum of its key and of the content that follows.
const FORMAT_LINE: &str = "Instep shortcut, format_version 1\n";

/// One patient's shortcuts. Each has a name that says what it is of, so that it replaces the one
/// before it, and holds only for the key of all that it was made from.
#[derive(Debug)]
pub struct Shortcuts {
    folder: PathBuf,
    reads: bool,
    writes: bool,
    /// The names of those that this run has read or written.
    used: Mutex<BTreeSet<String>>,
}

impl Shortcuts {
    /// Those in `folder`. A run that `writes` holds the patient's lock.
    pub fn at(folder: PathBuf, reads: bool, writes: bool) -> Self {
        Self { folder, reads, writes, used: Mutex::default() }
    }

    /// What `decode` makes of the content of `name`, if that is sound and has this `key`.
    pub fn read<T>(
        &self,
        name: &Key,
        key: &Key,
        decode: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Option<T> {
        let bytes = self.reads.then(|| fs::read(self.folder.join(name.as_str())))?.ok()?;
        let rest = bytes.strip_prefix(FORMAT_LINE.as_bytes())?;
        let (line, content) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
        let value = (line == checksum_line(key, content).as_bytes()).then(|| decode(content))??;
        self.used().insert(name.as_str().to_owned());
        Some(value)
    }

    /// Stores what `encode` gives as `name`, with its `key`.
    pub fn write(&self, name: &Key, key: &Key, encode: impl FnOnce() -> Option<Vec<u8>>) {
        let Some(content) = self.writes.then(encode).flatten() else { return };
        // The checksum shows up half a file, so there is no need to wait for the disk.
        let write = || -> io::Result<()> {
            fs::create_dir_all(&self.folder)?;
            let path = self.folder.join(name.as_str());
            // A copy of the results may share the old file through a hard link.
            let _ = fs::remove_file(&path);
            let mut file = File::create(path)?;
            file.write_all([FORMAT_LINE, &checksum_line(key, &content)].concat().as_bytes())?;
            file.write_all(&content)
        };
        match write() {
            Ok(()) => _ = self.used().insert(name.as_str().to_owned()),
            Err(error) => tracing::info!("a shortcut for reruns was not stored: {error}"),
        }
    }

    /// Removes all that this run has neither read nor written.
    pub fn remove_unused(&self) {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        for entry in entries.filter(|_| self.writes) {
            if !self.used().contains(&*entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    fn used(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn checksum_line(key: &Key, content: &[u8]) -> String {
    let mut checksum = Fingerprint::default();
    checksum.update(key.as_str().as_bytes());
    checksum.update(content);
    checksum.to_hex() + "\n"
}
