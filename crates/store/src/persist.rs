//! Gives a finished file its name, in a way that also holds if the power fails.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::TempPath;

/// Puts the closed file `temporary` on the disk, and then renames it to `path`.
///
/// A rename can reach the disk before the content does, which leaves an empty file in place of a
/// good one. A network drive may also tell only now that it is full.
pub fn persist(temporary: TempPath, path: &Path) -> io::Result<()> {
    match File::options().write(true).open(&temporary)?.sync_all() {
        // Some file systems cannot be asked.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {}
        other => other?,
    }
    temporary.persist(path).map_err(|failure| failure.error)?;
    // So the new name is on the disk before an old day is removed. Windows cannot open a folder so.
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
