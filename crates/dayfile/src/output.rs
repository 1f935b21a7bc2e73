//! An HDF5 file that appears under its name only when it is whole.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hdf5::file::LibraryVersion;
use hdf5::{File, Group};
use instep_model::StreamInfo;
use tempfile::TempPath;

use crate::error::about;
use crate::flush::Flusher;
use crate::header::Kind;
use crate::persist::{persist, temporary_for};
use crate::{Cause, Header, StoreError};

/// What the layouts themselves keep beside devices, and beside a device's streams.
pub(crate) const NOT_DEVICES: &[&str] = &["time"];
pub(crate) const NOT_STREAMS: &[&str] = &["clock", "events", "flags", "jumps", "sync_uncertainty"];

#[derive(Debug)]
pub(crate) struct Output {
    // Dropped in this order, since Windows cannot remove an open file.
    file: File,
    flusher: Mutex<Flusher>,
    temporary: TempPath,
    path: PathBuf,
    spoilt: AtomicBool,
}

impl Output {
    pub(crate) fn create(path: &Path, kind: Kind, header: &Header) -> Result<Self, StoreError> {
        about(path, || {
            // The library's own refusal would put the whole path in a report.
            if path.to_str().is_none() {
                let cause =
                    "its path is not UTF-8, as HDF5 needs. Choose another folder for the results";
                return Err(Cause::Unfit(cause.into()));
            }
            let temporary = temporary_for(path)?.into_temp_path();
            let file = File::with_options()
                .with_fapl(|access| {
                    access
                        .libver_bounds(LibraryVersion::V18, LibraryVersion::V110)
                        .file_locking(false)
                })
                .with_fcpl(|creation| creation.obj_track_times(false))
                .create(&temporary)?;
            header.write(&file, kind)?;
            let (flusher, spoilt) = Default::default();
            Ok(Self { file, flusher, temporary, path: path.to_owned(), spoilt })
        })
    }

    /// Writes something. If that fails, the file may lack data that would read as a gap, so it can
    /// no longer be finished.
    pub(crate) fn write<T>(
        &self,
        work: impl FnOnce(&File) -> Result<T, Cause>,
    ) -> Result<T, StoreError> {
        about(&self.path, || {
            let done = work(&self.file)?;
            lock(&self.flusher).nudge(&self.temporary)?;
            Ok(done)
        })
        .inspect_err(|_| self.spoilt.store(true, Ordering::Relaxed))
    }

    pub(crate) fn finish(self) -> Result<(), StoreError> {
        self.finish_unless(|_, _| false)
    }

    /// Drops the new file instead, if `is_needless` says so of its path and the final one.
    pub(crate) fn finish_unless(
        self,
        is_needless: impl FnOnce(&Path, &Path) -> bool,
    ) -> Result<(), StoreError> {
        about(&self.path, || {
            if self.spoilt.into_inner() {
                drop(self.file);
                return Err(Cause::Unfit(
                    "it was not kept, because part of it could not be written".into(),
                ));
            }
            lock(&self.flusher).wait()?;
            self.file.close()?;
            if is_needless(&self.temporary, &self.path) {
                return Ok(());
            }
            Ok(persist(self.temporary, &self.path)?)
        })
    }
}

/// The group that `names` lead to, made if need be.
pub(crate) fn group(parent: &Group, names: &[&str]) -> Result<Group, Cause> {
    // One lock for the look and the making, or two threads would both make it.
    hdf5::sync::sync(|| {
        names.iter().try_fold(parent.clone(), |parent, name| match parent.link_exists(name) {
            true => Ok(parent.group(name)?),
            false => Ok(parent.create_group_builder().obj_track_times(false).create(*name)?),
        })
    })
}

/// Refuses a name that HDF5 would take for a path, or that the layout uses itself.
pub(crate) fn checked<'a>(name: &'a str, taken: &[&str]) -> Result<&'a str, Cause> {
    if name.contains(['/', '\0']) || ["", ".", ".."].contains(&name) || taken.contains(&name) {
        let rule = taken.iter().map(|taken| format!(", and is not {taken:?}")).collect::<String>();
        return Err(Cause::Unfit(format!(
            "{name:?} cannot be a name in a day file. Choose one that has no \"/\"{rule}"
        )));
    }
    Ok(name)
}

pub(crate) fn check_size(stream: &StreamInfo, rows: usize, values: usize) -> Result<(), Cause> {
    let (StreamInfo { device, name, .. }, channels) = (stream, stream.channels.len());
    if channels == 0 || rows.checked_mul(channels) != Some(values) {
        return Err(Cause::Unfit(format!(
            "{device}/{name} has {values} values for {rows} rows of {channels} channels"
        )));
    }
    Ok(())
}

/// What the writers keep under a lock is only ever added to, so a panic elsewhere leaves it sound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
