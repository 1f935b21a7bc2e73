//! Files that let a rerun skip work. One that is lost, damaged or cannot be written only costs time.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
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
        self.read_large(name, key, |input| {
            let mut content = Vec::new();
            input.read_to_end(&mut content).ok().and_then(|_| decode(&content))
        })
    }

    /// The same for a content that is not to be in memory whole.
    pub fn read_large<T>(
        &self,
        name: &Key,
        key: &Key,
        decode: impl FnOnce(&mut dyn Read) -> Option<T>,
    ) -> Option<T> {
        let mut file = self.reads.then(|| File::open(self.folder.join(name.as_str())))?.ok()?;
        let mut summed = Summed::new(key, io::sink());
        let mut head = summed.head();
        file.read_exact(&mut head).ok()?;
        io::copy(&mut BufReader::with_capacity(1 << 18, &file), &mut summed).ok()?;
        file.seek(SeekFrom::Start(head.len() as u64)).ok()?;
        let value = (head == summed.head()).then(|| decode(&mut file))??;
        self.used().insert(name.as_str().to_owned());
        Some(value)
    }

    /// Stores what `encode` gives as `name`, with its `key`.
    pub fn write(&self, name: &Key, key: &Key, encode: impl FnOnce() -> Option<Vec<u8>>) {
        if let Some(content) = self.writes.then(encode).flatten() {
            self.write_large(name, key, |out| out.write_all(&content));
        }
    }

    /// The same for a content that is not to be in memory whole.
    pub fn write_large(
        &self,
        name: &Key,
        key: &Key,
        encode: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) {
        if !self.writes {
            return;
        }
        // The checksum shows up half a file, so there is no need to wait for the disk.
        let write = || -> io::Result<()> {
            fs::create_dir_all(&self.folder)?;
            let path = self.folder.join(name.as_str());
            // A copy of the results may share the old file through a hard link.
            let _ = fs::remove_file(&path);
            let mut file = &File::create(path)?;
            let mut summed = Summed::new(key, file);
            file.write_all(&summed.head())?;
            encode(&mut summed)?;
            file.rewind()?;
            file.write_all(&summed.head())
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

/// Passes a content on, and takes the checksum of its key and of it.
struct Summed<W> {
    checksum: Fingerprint,
    out: W,
}

impl<W> Summed<W> {
    fn new(key: &Key, out: W) -> Self {
        let mut checksum = Fingerprint::default();
        checksum.update(key.as_str().as_bytes());
        Self { checksum, out }
    }

    /// The two lines before the content so far. They are always equally long.
    fn head(&self) -> Vec<u8> {
        format!("{FORMAT_LINE}{}\n", self.checksum.to_hex()).into_bytes()
    }
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.checksum.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
