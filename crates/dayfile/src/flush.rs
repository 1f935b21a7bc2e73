//! Sends a growing file to the disk while it is still being written, so that little is left to wait
//! for before it is renamed.

use std::fs::File;
use std::io;
use std::path::Path;
use std::thread::JoinHandle;

use crate::persist::unless_unsupported;

/// Less than this is flushed in a few hundredths of a second anyway.
const WORTHWHILE_BYTES: u64 = 16 << 20;

/// The flushes of one file. Their threads only wait, and take no processor from the run.
#[derive(Debug, Default)]
pub(crate) struct Flusher {
    running: Option<JoinHandle<io::Result<()>>>,
    flushed_bytes: u64,
}

impl Flusher {
    /// Starts a flush if none is running and the file has grown enough.
    pub(crate) fn nudge(&mut self, path: &Path) -> io::Result<()> {
        if self.running.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        self.wait()?;
        let bytes = path.metadata()?.len();
        if bytes >= self.flushed_bytes + WORTHWHILE_BYTES {
            let file = File::options().write(true).open(path)?;
            self.running = Some(std::thread::Builder::new().spawn(move || file.sync_data())?);
            self.flushed_bytes = bytes;
        }
        Ok(())
    }

    /// A disk reports an error to one flush only, so each must be heard.
    pub(crate) fn wait(&mut self) -> io::Result<()> {
        let Some(thread) = self.running.take() else { return Ok(()) };
        let failed = |_| Err(io::Error::other("the flush to disk failed"));
        unless_unsupported(thread.join().unwrap_or_else(failed))
    }
}

impl Drop for Flusher {
    fn drop(&mut self) {
        // The file is being given up, and Windows cannot remove it while it is open.
        _ = self.wait();
    }
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use super::*;

    #[test]
    fn a_disk_that_cannot_be_flushed_is_no_failure_but_a_full_one_is() {
        let after = |kind: ErrorKind| {
            let running = Some(std::thread::spawn(move || Err(kind.into())));
            Flusher { running, flushed_bytes: 0 }.wait().map_err(|error| error.kind())
        };
        assert_eq!(after(ErrorKind::InvalidInput), Ok(()));
        assert_eq!(after(ErrorKind::Unsupported), Ok(()));
        assert_eq!(after(ErrorKind::StorageFull), Err(ErrorKind::StorageFull));
    }
}
