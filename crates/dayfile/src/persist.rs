//! Gives a finished file its name, in a way that also holds if the power fails.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

/// Writes `content` under a temporary name and then renames it, so that nobody sees half a file.
/// Its folder is made if need be.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    let (mut file, temporary) = temporary_for(path)?.into_parts();
    file.write_all(content.as_ref())?;
    drop(file);
    persist(temporary, path)
}

/// A new file beside `path`, called `.<its name>.<random>.partial`.
pub(crate) fn temporary_for(path: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder_of(path))?;
    let prefix = format!(".{}.", path.file_name().unwrap_or_default().display());
    // Made by hand, because tempfile's own files are private to their owner.
    (tempfile::Builder::new().prefix(&prefix).suffix(".partial"))
        .make_in(folder_of(path), |name| File::create_new(name))
}

/// Puts the closed file `temporary` on the disk, and then renames it to `path`.
///
/// A rename can reach the disk before the content does, which leaves an empty file in place of a
/// good one. A network drive may also tell only now that it is full.
pub(crate) fn persist(temporary: TempPath, path: &Path) -> io::Result<()> {
    sync_file(&File::options().write(true).open(&temporary)?)?;
    temporary.persist(path).map_err(|failure| failure.error)?;
    // So the new name is on the disk before an old day is removed. Windows cannot open a folder so.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Waits until all of `file` is on the disk, if its file system can be asked to.
#[doc(hidden)]
pub fn sync_file(file: &File) -> io::Result<()> {
    unless_unsupported(file.sync_all())
}

/// The outcome of a flush, for which some network and FUSE file systems cannot be asked.
pub(crate) fn unless_unsupported(flushed: io::Result<()>) -> io::Result<()> {
    flushed.or_else(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}
