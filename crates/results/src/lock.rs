//! Keeps two runs from writing the same files, and clears up after one that was killed.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

/// A lock that the system releases when this is dropped, or the process dies.
///
/// On a cluster it may hold on one node only, or not at all, so it is never relied on alone.
#[derive(Debug)]
pub struct Lock {
    _file: File,
}

impl Lock {
    /// Takes the lock at `path`. If another run has it, this calls `on_wait` and waits.
    ///
    /// The file is never removed: a run that was waiting would then hold a lock that nobody sees.
    pub fn take(path: &Path, on_wait: impl FnOnce()) -> io::Result<Self> {
        path.parent().map(fs::create_dir_all).transpose()?;
        let file = File::options().append(true).read(true).create(true).open(path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            on_wait();
            file.lock()?;
        }
        Ok(Self { _file: file })
    }
}

/// Removes the temporary files in `folder` that were to become a file whose name `is_ours` accepts.
/// The caller holds the lock on those files, so nobody is still writing them.
pub(crate) fn sweep(folder: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().and_then(final_name).is_some_and(&is_ours) {
            // One that stays does no harm, and the next run tries again.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// `NAME`, if this is `.NAME.XXXXXX.partial` with six random letters and digits.
fn final_name(temporary: &str) -> Option<&str> {
    let (name, random) = temporary.strip_prefix('.')?.strip_suffix(".partial")?.rsplit_once('.')?;
    (random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric())).then_some(name)
}
