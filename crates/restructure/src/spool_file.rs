//! The temporary file behind spools.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::Pod;

/// A temporary file that any number of spools write and read at once, from any thread.
///
/// The operating system removes it when the last spool in it is dropped, or the process dies.
/// One file for all of a patient's recordings keeps clear of the limit on open files.
#[derive(Debug, Clone)]
pub struct SpoolFile(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    file: File,
    bytes: AtomicU64,
}

impl SpoolFile {
    /// An empty file in `folder`, which must exist. It needs about 4 bytes for each value.
    pub fn create(folder: &Path) -> io::Result<Self> {
        let file = tempfile::tempfile_in(folder)?;
        Ok(Self(Arc::new(Shared { file, bytes: AtomicU64::new(0) })))
    }

    /// Its size so far.
    pub fn bytes(&self) -> u64 {
        self.0.bytes.load(Ordering::Relaxed)
    }

    /// Adds `items` to the end, and returns where they start.
    pub(crate) fn append<T: Pod>(&self, items: &[T]) -> io::Result<u64> {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let start = self.0.bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        let write = |done| write_at(&self.0.file, &bytes[done..], start + done as u64);
        until_done(bytes.len(), write).map(|()| start)
    }

    /// Fills `items` from byte `start` on.
    pub(crate) fn read<T: Pod>(&self, start: u64, items: &mut [T]) -> io::Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(items);
        until_done(bytes.len(), |done| {
            read_at(&self.0.file, &mut bytes[done..], start + done as u64)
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
