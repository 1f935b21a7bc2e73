//! How the files of a recording end, which shows a copy that lacks its beginning.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Forty rows of an insole export.
const ENDING_BYTES: usize = 16 << 10;

/// Headers and lists of starts, which different recordings may have alike, are smaller.
const SMALLEST_FILE_BYTES: u64 = 64 << 10;

/// With this many different lines, two recordings do not end alike by chance.
const FEWEST_LINES: usize = 32;

/// Each file of text, by a hash of its last lines.
#[derive(Default)]
pub(super) struct Endings(BTreeMap<[u8; 32], PathBuf>);

impl Endings {
    pub(super) fn of(files: &[PathBuf]) -> Self {
        Self(files.iter().filter_map(|file| Some((ending(file)?, file.clone()))).collect())
    }

    /// Whether one of these files ends as another file of `other` does.
    pub(super) fn share_one(&self, other: &Self) -> bool {
        self.0.iter().any(|(hash, own)| other.0.get(hash).is_some_and(|theirs| theirs != own))
    }
}

fn ending(file: &Path) -> Option<[u8; 32]> {
    let (mut file, mut bytes) = (File::open(file).ok()?, vec![0; ENDING_BYTES]);
    let start = file.seek(SeekFrom::End(-(ENDING_BYTES as i64))).ok()?;
    file.read_exact(&mut bytes).ok()?;
    let lines: BTreeSet<&[u8]> = bytes.split(|byte| b"\r\n".contains(byte)).collect();
    let is_telling = start + ENDING_BYTES as u64 >= SMALLEST_FILE_BYTES
        && !bytes.contains(&0)
        && lines.len() >= FEWEST_LINES;
    is_telling.then(|| blake3::hash(&bytes).into())
}
