//! The bytes of a zip, for the library that reads it.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

use super::Member;

/// A zip that is opened on first use, and anew in each clone. So its directory is parsed once for
/// all its members, and nothing stays open or in memory between discovery and reading.
pub(super) struct LazyZip {
    zip: Arc<Member>,
    open: Option<Box<dyn Seekable>>,
}

pub(super) trait Seekable: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Seekable for T {}

impl LazyZip {
    pub(super) fn new(zip: Member) -> Self {
        Self { zip: zip.into(), open: None }
    }

    pub(super) fn opened(&mut self) -> io::Result<&mut Box<dyn Seekable>> {
        let open: Box<dyn Seekable> = match self.open.take() {
            Some(open) => open,
            None if self.zip.is_on_disk() => Box::new(BufReader::new(File::open(&self.zip.file)?)),
            // What is packed in another zip can only be read from its start.
            None => {
                let mut bytes = Vec::new();
                self.zip.with_stored(|stored| stored.read_to_end(&mut bytes))??;
                Box::new(Cursor::new(bytes))
            }
        };
        Ok(self.open.insert(open))
    }
}

impl Clone for LazyZip {
    fn clone(&self) -> Self {
        Self { zip: Arc::clone(&self.zip), open: None }
    }
}

impl fmt::Debug for LazyZip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.zip.path.fmt(f)
    }
}

impl Read for LazyZip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.opened()?.read(buffer)
    }
}

impl Seek for LazyZip {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.opened()?.seek(position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.opened()?.stream_position()
    }
}
