//! Puts a recording together again from the raw day files, so that its text is not parsed twice.
//!
//! With the outline of its last spool, no sample is unpacked until a step asks for it.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use instep_dayfile::{RawEvents, RawRecording};
use instep_model::{DeviceTime, EventTable, RecordingInfo, SampleSink, Samples, StreamInfo};
use instep_restructure::{Outline, Spool, SpoolFile, SpoolWriter, StoredRows};
use instep_results::cache::Cache;
use instep_results::failure::guarded;
use instep_results::key::Key;
use instep_results::manifest::RecordingRecord;
use instep_results::shortcuts::Shortcuts;

use super::days::PatientDay;
use super::raw_store::{RawStore, StoredSamples};
use super::recording::Recording;
use super::{Context, keys};

/// Many chunks, so that few are unpacked twice, yet only 20 MB of the widest stream.
const ROWS_AT_ONCE: usize = 1 << 18;

/// One day's share of a recording, and the samples of each of its streams.
type Share<'a> = (&'a [Arc<StoredSamples>], &'a RawRecording);

/// One stream of one part, over all days.
#[derive(Debug, Clone)]
struct StoredRun {
    /// With the name that the reader gave its device.
    info: StreamInfo,
    part: usize,
    /// Some rows of one raw file's stream each, after the number of the run's rows before them.
    pieces: Vec<(usize, Arc<StoredSamples>, Range<usize>)>,
}

/// The raw day files, unless none of the `reusable` recordings has samples to look for in them.
pub(super) fn store_for<'a>(
    cache: &Cache<'_>,
    mut reusable: impl Iterator<Item = &'a RecordingRecord>,
) -> RawStore {
    match reusable.any(|record| record.samples > 0) {
        true => guarded(|| Ok(RawStore::open(cache))).unwrap_or_default(),
        false => RawStore::default(),
    }
}

/// The recording exactly as it was read, unless the intact raw files lack any of it.
pub(super) fn restore(
    cache: &Cache<'_>,
    store: &RawStore,
    shortcuts: &Shortcuts,
    id: &str,
    record: &RecordingRecord,
    file: &SpoolFile,
) -> Option<Recording> {
    let (info, runs) = assemble(cache, store, id, record)?;
    let (key, findings) = (record.key.clone(), record.findings.clone());
    let outlined = shortcuts.read(&outline_name(id), &key, |bytes| {
        in_place(postcard::from_bytes(bytes).ok()?, &runs, file)
    });
    let has_outline = outlined.is_some();
    let spool = outlined.or_else(|| unpacked(&runs, file).ok())?;
    let recording = Recording { key, info, spool, findings, devices: Vec::new() };
    if !has_outline {
        tracing::info!("unpacked all of {id:?}");
        keep_outline(shortcuts, &recording);
    }
    Some(recording)
}

/// Whether the raw files have all of the recording. No sample is read.
pub(super) fn can_restore(
    cache: &Cache<'_>,
    store: &RawStore,
    id: &str,
    record: &RecordingRecord,
) -> bool {
    assemble(cache, store, id, record).is_some()
}

/// Stores what spares the next run from unpacking `recording`.
pub(super) fn keep_outline(shortcuts: &Shortcuts, Recording { key, info, spool, .. }: &Recording) {
    shortcuts.write(&outline_name(&info.id), key, || postcard::to_allocvec(&spool.outline()).ok());
}

/// Frees the raw files that writing these `days` may replace or remove. The files of days that are
/// no more are removed only after the last sample has been read.
pub(super) fn release_stale_files(
    context: &Context<'_>,
    cache: &Cache<'_>,
    store: &RawStore,
    days: &[PatientDay<'_>],
) -> io::Result<()> {
    for day in days.iter().filter(|_| !store.days.is_empty()) {
        let (date, key) = (day.day.date, Some(keys::of_raw_day(day)?));
        // A run that was killed may have left the day both set aside and not.
        let has_two = store.days.iter().filter(|stored| stored.date == date).count() > 1;
        if has_two || cache.manifest.days.get(&date).is_some_and(|day| day.raw_key != key) {
            store.release(date, || context.results.scratch(day.patient))?;
        }
    }
    Ok(())
}

fn outline_name(recording: &str) -> Key {
    Key::of(("outline", recording))
}

/// A spool that leaves the samples where they are. The `runs` are in the order of its streams.
fn in_place(outline: Outline, runs: &[StoredRun], file: &SpoolFile) -> Option<Spool> {
    let is_same_stream = |a: &StoredRun, b: &StoredRun| {
        (&a.info.device, &a.info.name) == (&b.info.device, &b.info.name)
    };
    let by_stream: Vec<&[StoredRun]> = runs.chunk_by(is_same_stream).collect();
    let streams = by_stream.iter().map(|runs| runs[0].info.clone()).collect();
    outline.into_spool(file, streams, |part, stream| {
        Some(Box::new(by_stream[stream].iter().find(|run| run.part == part)?.clone()))
    })
}

/// Each stream's rows come in the order first stored, so the spool finds the same parts again.
fn unpacked(runs: &[StoredRun], file: &SpoolFile) -> io::Result<Spool> {
    let mut writer = SpoolWriter::for_ordered_rows(file);
    for run in runs {
        for start in (0..run.count()).step_by(ROWS_AT_ONCE) {
            let rows = start..run.count().min(start + ROWS_AT_ONCE);
            let (mut times, mut values) = (Vec::new(), Vec::new());
            run.read_times(rows.clone(), &mut times)?;
            run.read_values(rows, &mut values)?;
            let times = times.into_iter().map(DeviceTime::from_nanos).collect();
            writer
                .accept(&run.info, Samples::from_parts(run.info.channels.len(), times, values))?;
        }
    }
    writer.finish()
}

fn assemble(
    cache: &Cache<'_>,
    store: &RawStore,
    id: &str,
    record: &RecordingRecord,
) -> Option<(RecordingInfo, Vec<StoredRun>)> {
    let mut shares: Vec<Share<'_>> = Vec::new();
    for day in &store.days {
        if cache.manifest.days[&day.date].recordings.get(id) == Some(&Some(record.key.clone())) {
            let mut all = day.samples.iter().map(Vec::as_slice).zip(&day.recordings);
            shares.extend(all.find(|(_, recording)| recording.info.id == id));
        }
    }
    let mut info = shares.first()?.1.info.clone();
    info.events = events(&shares)?;
    info.kinds.clear();
    let runs = runs(&shares)?;
    let samples: u64 = runs.iter().map(|run| run.count() as u64).sum();
    (samples == record.samples).then_some((info, runs))
}

/// Every row once, by stream and then in order. A day that a run passed over may share rows with
/// one that it cut anew.
fn runs(shares: &[Share<'_>]) -> Option<Vec<StoredRun>> {
    let mut by_run = BTreeMap::new();
    for &(samples, recording) in shares {
        for (samples, stream) in samples.iter().zip(&recording.streams) {
            let kind = kind_of(recording, &stream.info.device);
            let (_, pieces) = by_run
                .entry((kind, &stream.info.name, stream.part))
                .or_insert((&stream.info, Vec::new()));
            let mut stored = 0;
            for range in &stream.rows {
                let rows = stored..stored + range.end.checked_sub(range.start)? as usize;
                stored = Some(rows.end).filter(|&end| end <= stream.samples)?;
                pieces.push((range.start as usize, Arc::clone(samples), rows));
            }
        }
    }
    let mut runs = Vec::new();
    for ((kind, _, part), (info, mut pieces)) in by_run {
        pieces.sort_by_key(|(first_row, ..)| *first_row);
        let mut reached: usize = 0;
        for (first_row, _, rows) in &mut pieces {
            rows.start += reached.checked_sub(*first_row)?;
            *first_row = reached;
            reached += rows.len();
        }
        pieces.retain(|(.., rows)| !rows.is_empty());
        let mut info = info.clone();
        info.device.clone_from(kind);
        runs.push(StoredRun { info, part, pieces });
    }
    Some(runs)
}

impl StoredRun {
    /// The streams of raw files that hold `rows`, and which of their own rows those are.
    fn holders(&self, rows: Range<usize>) -> impl Iterator<Item = (&StoredSamples, Range<usize>)> {
        let first =
            self.pieces.partition_point(|(before, _, own)| before + own.len() <= rows.start);
        let touched = self.pieces[first..].iter().take_while(move |piece| piece.0 < rows.end);
        touched.map(move |(before, samples, own)| {
            let start = own.start + rows.start.saturating_sub(*before);
            (&**samples, start..own.end.min(own.start + rows.end - before))
        })
    }
}

impl StoredRows for StoredRun {
    fn count(&self) -> usize {
        self.pieces.last().map_or(0, |(before, _, rows)| before + rows.len())
    }

    fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()> {
        self.holders(rows).try_for_each(|(samples, rows)| samples.read_times(rows, times))
    }

    fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()> {
        self.holders(rows).try_for_each(|(samples, rows)| samples.read_values(rows, values))
    }
}

fn events(shares: &[Share<'_>]) -> Option<Vec<EventTable>> {
    let first = shares.first()?.1;
    let whole = |(table, &count): (&EventTable, &usize)| {
        let kind = kind_of(first, &table.device);
        let own = shares.iter().flat_map(|(_, recording)| {
            let is_own = move |of: &&RawEvents| {
                kind_of(recording, &of.table.device) == kind && of.table.name == table.name
            };
            recording.events.iter().filter(is_own)
        });
        let by_row: BTreeMap<_, _> =
            own.flat_map(|of| of.rows.iter().zip(&of.table.events)).collect();
        let events: Vec<_> = by_row.into_values().cloned().collect();
        (events.len() == count).then(|| EventTable {
            device: kind.clone(),
            name: table.name.clone(),
            events,
        })
    };
    first.info.events.iter().zip(&first.event_counts).map(whole).collect()
}

/// Each raw day names devices as the run that wrote it did.
fn kind_of<'a>(recording: &'a RawRecording, device: &'a String) -> &'a String {
    recording.info.kinds.get(device).unwrap_or(device)
}
