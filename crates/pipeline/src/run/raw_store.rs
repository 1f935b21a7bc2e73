//! A patient's intact raw day files, from which any thread reads samples when it needs them.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bytemuck::Pod;
use chrono::NaiveDate;
use instep_dayfile::{RawArray, RawDayFile, RawRecording};
use instep_results::cache::{Cache, Condition};
use instep_results::layout::DayPath;
use rayon::prelude::*;
use tempfile::TempDir;

/// A chunk holds several blocks of a spool, which are read in turn, and two insoles' streams share
/// their times. So this many chunks of times, and of values, stay unpacked: 1 MB of each.
const RECENT_CHUNKS_PER_THREAD: usize = 4;

/// The raw day files that hold what Instep wrote in them.
#[derive(Debug, Default)]
pub(super) struct RawStore {
    pub(super) days: Vec<StoredRawDay>,
}

/// What one of them holds. It is not kept open, since a study has more days than a process has handles.
#[derive(Debug)]
pub(super) struct StoredRawDay {
    pub(super) date: NaiveDate,
    pub(super) recordings: Vec<RawRecording>,
    /// For each stream of each of those.
    pub(super) samples: Vec<Vec<Arc<StoredSamples>>>,
    file: Arc<StoredFile>,
}

/// One stream of a raw day file.
#[derive(Debug)]
pub(super) struct StoredSamples {
    file: Arc<StoredFile>,
    times: RawArray<i64>,
    values: RawArray<f32>,
}

#[derive(Debug)]
struct StoredFile {
    /// Its name below the patient's folder, which no other has.
    name: Arc<str>,
    path: PathBuf,
    /// A copy to read in its place, and the folder with which that goes.
    copy: OnceLock<(PathBuf, TempDir)>,
    recent: Arc<(RecentChunks<i64>, RecentChunks<f32>)>,
}

/// The chunks last unpacked, the latest first, by the name of their file and their address in it.
type RecentChunks<T> = Mutex<VecDeque<((Arc<str>, u64), Arc<Vec<T>>)>>;

impl RawStore {
    /// Those of the manifest's days that are intact and can be opened.
    pub(super) fn open(cache: &Cache<'_>) -> Self {
        let days = cache.manifest.days.iter().filter(|(_, day)| day.raw_key.is_some());
        let files = days.flat_map(|(&date, _)| DayPath::RAW.map(|file| (date, file)));
        let recent = Arc::default();
        let open = |(date, file): (NaiveDate, DayPath)| {
            cache.condition(date, file).filter(|&condition| condition == Condition::Intact)?;
            let file = StoredFile {
                name: file.name(date).into(),
                path: cache.path(date, file),
                copy: OnceLock::new(),
                recent: Arc::clone(&recent),
            };
            StoredRawDay::open(date, Arc::new(file))
        };
        Self { days: Vec::from_iter(files).into_par_iter().filter_map(open).collect() }
    }

    /// Lets the raw day files of `date` be replaced or removed while their samples are still being
    /// read, by going on from copies in a folder that `scratch` makes.
    pub(super) fn release(
        &self,
        date: NaiveDate,
        scratch: impl Fn() -> io::Result<TempDir>,
    ) -> io::Result<()> {
        for StoredRawDay { file, .. } in self.days.iter().filter(|day| day.date == date) {
            let folder = scratch()?;
            let copy = folder.path().join("raw");
            // A result is replaced by renaming, which leaves a link to the old one as it is.
            let linked = std::fs::hard_link(&file.path, &copy).ok().filter(|()| cfg!(unix));
            if linked.is_none() {
                let _ = std::fs::remove_file(&copy);
                std::fs::copy(&file.path, &copy)?;
            }
            let _ = file.copy.set((copy, folder));
        }
        Ok(())
    }
}

impl StoredRawDay {
    fn open(date: NaiveDate, file: Arc<StoredFile>) -> Option<Self> {
        let raw = RawDayFile::open(&file.path).ok()?;
        let of_stream = |stream| {
            let (times, values) = raw.arrays(stream).ok()?;
            Some(Arc::new(StoredSamples { file: Arc::clone(&file), times, values }))
        };
        let samples =
            raw.recordings().iter().map(|own| own.streams.iter().map(of_stream).collect());
        let samples = samples.collect::<Option<_>>()?;
        Some(Self { date, recordings: raw.recordings().to_vec(), samples, file })
    }
}

impl StoredSamples {
    /// Appends the device's times of `rows`, in nanoseconds.
    pub(super) fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()> {
        self.file.read(&self.times, &self.file.recent.0, rows, times)
    }

    /// Appends the values of `rows`.
    pub(super) fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()> {
        self.file.read(&self.values, &self.file.recent.1, rows, values)
    }
}

impl StoredFile {
    fn read<T: Pod>(
        &self,
        array: &RawArray<T>,
        recent: &RecentChunks<T>,
        mut rows: Range<usize>,
        values: &mut Vec<T>,
    ) -> io::Result<()> {
        while !rows.is_empty() {
            let (index, skipped) = (rows.start / array.chunk_rows, rows.start % array.chunk_rows);
            let taken = rows.len().min(array.chunk_rows - skipped);
            let chunk = self.chunk(array, recent, index).map_err(|error| {
                io::Error::new(error.kind(), format!("{} could not be read: {error}", self.name))
            })?;
            values.extend_from_slice(&chunk[skipped * array.width..][..taken * array.width]);
            rows.start += taken;
        }
        Ok(())
    }

    fn chunk<T: Pod>(
        &self,
        array: &RawArray<T>,
        recent: &RecentChunks<T>,
        index: usize,
    ) -> io::Result<Arc<Vec<T>>> {
        let read = || array.read_chunk(&File::open(self.present_path())?, index).map(Arc::new);
        let Some(address) = array.address(index) else { return read() };
        let key = (Arc::clone(&self.name), address);
        let recent = || recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, chunk)) = recent().iter().find(|(known, _)| *known == key) {
            return Ok(Arc::clone(chunk));
        }
        let (chunk, mut recent) = (read()?, recent());
        recent.truncate(RECENT_CHUNKS_PER_THREAD * rayon::current_num_threads() - 1);
        recent.push_front((key, Arc::clone(&chunk)));
        Ok(chunk)
    }

    fn present_path(&self) -> &Path {
        self.copy.get().map_or(&self.path, |(copy, _)| copy)
    }
}
