//! Gathers files under a temporary name, and gives them their own only when all are whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use instep_dayfile::sync_file;
use serde_json::Value;
use tempfile::TempDir;

use crate::ExportError;

/// Makes `out`, unless it is there and empty.
pub(crate) fn claim(out: &Path) -> Result<(), ExportError> {
    match fs::read_dir(out).map(|mut entries| entries.next()) {
        Ok(None) => Ok(()),
        Ok(Some(_)) => Err(ExportError::Occupied(out.to_owned())),
        Err(error) if error.kind() == ErrorKind::NotADirectory => {
            Err(ExportError::Occupied(out.to_owned()))
        }
        Err(_) => fs::create_dir_all(out).map_err(failure(out)),
    }
}

/// Files that belong together. If it is dropped before [`Folder::publish`], it leaves nothing.
pub(crate) struct Folder {
    out: PathBuf,
    temporary: TempDir,
    made: usize,
    /// Each finished file's temporary path, and its own.
    finished: Vec<(PathBuf, PathBuf)>,
    /// A test makes it fail, as no local disk will.
    sync: fn(&File) -> io::Result<()>,
}

/// A file that is being written. It is only kept if it is given to [`Folder::keep`].
pub(crate) struct Draft {
    file: BufWriter<File>,
    temporary: PathBuf,
    path: PathBuf,
}

impl Folder {
    pub(crate) fn within(out: &Path) -> Result<Self, ExportError> {
        let temporary = tempfile::Builder::new().prefix(".").suffix(".partial").tempdir_in(out);
        let temporary = temporary.map_err(failure(out))?;
        Ok(Self { out: out.to_owned(), temporary, made: 0, finished: Vec::new(), sync: sync_file })
    }

    /// Starts the file `name`, which has `/` between its parts.
    pub(crate) fn draft(&mut self, name: &str) -> Result<Draft, ExportError> {
        let path = name.split('/').fold(self.out.clone(), |path, part| path.join(part));
        self.made += 1;
        let temporary = self.temporary.path().join(self.made.to_string());
        let file = File::create_new(&temporary).map_err(failure(&path))?;
        Ok(Draft { file: BufWriter::with_capacity(1 << 18, file), temporary, path })
    }

    /// Puts the file on the disk. A network drive may tell only now that it is full.
    pub(crate) fn keep(
        &mut self,
        Draft { file, temporary, path }: Draft,
    ) -> Result<(), ExportError> {
        let file = file.into_inner().map_err(|error| failure(&path)(error.into_error()))?;
        (self.sync)(&file).map_err(failure(&path))?;
        self.finished.push((temporary, path));
        Ok(())
    }

    pub(crate) fn add(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), ExportError> {
        let mut draft = self.draft(name)?;
        draft.write_all(content.as_ref()).map_err(draft.failure())?;
        self.keep(draft)
    }

    pub(crate) fn add_json(&mut self, name: &str, content: &Value) -> Result<(), ExportError> {
        self.add(name, format!("{content:#}\n"))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.finished.is_empty()
    }

    /// Moves all the files into place or none, and says how many there are.
    pub(crate) fn publish(self) -> Result<usize, ExportError> {
        for (moved, (temporary, path)) in self.finished.iter().enumerate() {
            let folder = path.parent().unwrap_or(&self.out);
            if let Err(cause) =
                fs::create_dir_all(folder).and_then(|()| fs::rename(temporary, path))
            {
                self.finished[..moved].iter().for_each(|(_, path)| _ = fs::remove_file(path));
                return Err(failure(path)(cause));
            }
        }
        Ok(self.finished.len())
    }
}

impl Draft {
    /// What names this file in an error.
    pub(crate) fn failure(&self) -> impl Fn(io::Error) -> ExportError + use<> {
        failure(&self.path)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn failure(path: &Path) -> impl Fn(io::Error) -> ExportError + use<> {
    let path = path.to_owned();
    move |cause| ExportError::Write { path: path.clone(), cause }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disk_that_is_full_only_when_synced_fails_the_file() {
        let out = TempDir::new().unwrap();
        let mut folder = Folder::within(out.path()).unwrap();
        folder.sync = |file| match file.metadata()?.len() {
            ..4 => Ok(()),
            _ => Err(ErrorKind::StorageFull.into()),
        };
        folder.add("short.csv", "1").unwrap();
        assert!(folder.add("long.csv", "1,2,3").unwrap_err().to_string().contains("long.csv"));
        drop(folder);
        assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_file_that_cannot_be_moved_takes_the_others_with_it() {
        let out = TempDir::new().unwrap();
        let mut folder = Folder::within(out.path()).unwrap();
        folder.add("a", "1").unwrap();
        folder.add("a/b", "2").unwrap();
        assert!(folder.publish().is_err());
        assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
    }
}
