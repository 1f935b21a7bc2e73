//! The temporary file behind spools.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;

use crate::StoredRows;

/// A temporary file that any number of spools write and read at once, from any thread.
///
/// The operating system removes it when the last spool in it is dropped, or the process dies.
/// A few files for all of a patient's recordings keep clear of the limit on open files.
#[derive(Debug, Clone)]
pub struct SpoolFile {
    shared: Arc<Shared>,
    /// For a spool that was made from its outline, the rows of each run, which are not in the file.
    stored: Arc<[Box<dyn StoredRows>]>,
}

#[derive(Debug)]
struct Shared {
    file: File,
    bytes: AtomicU64,
    /// Why the first write that failed did so.
    failure: OnceLock<(io::ErrorKind, String)>,
}

impl SpoolFile {
    /// An empty file in `folder`, which must exist. It needs about 4 bytes for each value.
    pub fn create(folder: &Path) -> io::Result<Self> {
        let file = tempfile::tempfile_in(folder)?;
        let shared = Shared { file, bytes: AtomicU64::new(0), failure: OnceLock::new() };
        Ok(Self { shared: Arc::new(shared), stored: Arc::new([]) })
    }

    pub(crate) fn with_stored_rows(&self, stored: Vec<Box<dyn StoredRows>>) -> Self {
        Self { shared: Arc::clone(&self.shared), stored: stored.into() }
    }

    pub(crate) fn stored_rows(&self, run: usize) -> &dyn StoredRows {
        &*self.stored[run]
    }

    /// Its size so far.
    pub fn bytes(&self) -> u64 {
        self.shared.bytes.load(Ordering::Relaxed)
    }

    /// Fails if any write has, as on a full disk. That is no fault of the recording that met it, so
    /// its patient's days should not be made without it.
    pub fn check(&self) -> io::Result<()> {
        self.shared.failure.get().map_or(Ok(()), |(kind, cause)| {
            Err(io::Error::new(*kind, format!("the samples could not be stored: {cause}")))
        })
    }

    /// Adds `items` to the end, and returns where they start.
    pub(crate) fn append<T: Pod>(&self, items: &[T]) -> io::Result<u64> {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let start = self.shared.bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        let write = |done| write_at(&self.shared.file, &bytes[done..], start + done as u64);
        let remember =
            |error: &io::Error| _ = self.shared.failure.set((error.kind(), error.to_string()));
        until_done(bytes.len(), write).inspect_err(remember).map(|()| start)
    }

    /// Fills `items` from byte `start` on.
    pub(crate) fn read<T: Pod>(&self, start: u64, items: &mut [T]) -> io::Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(items);
        until_done(bytes.len(), |done| {
            read_at(&self.shared.file, &mut bytes[done..], start + done as u64)
        })
    }
}

/// Windows has no positional `read_exact` or `write_all`.
fn until_done(bytes: usize, mut step: impl FnMut(usize) -> io::Result<usize>) -> io::Result<()> {
    let mut done = 0;
    while done < bytes {
        match step(done) {
            Ok(0) => return Err(io::Error::other("the temporary file ended early")),
            Ok(count) => done += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn read_at(file: &File, bytes: &mut [u8], start: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, bytes, start);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, bytes, start);
}

fn write_at(file: &File, bytes: &[u8], start: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::write_at(file, bytes, start);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_write(file, bytes, start);
}
