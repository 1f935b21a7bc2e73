//! Puts a recording together again from the raw day files, so that its text is not parsed twice.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_dayfile::{RawDayFile, RawEvents, RawRecording, RawStream};
use instep_model::{EventTable, RecordingInfo, SampleSink};
use instep_restructure::{SpoolFile, SpoolWriter};
use instep_results::cache::{Cache, Condition};
use instep_results::layout::DayPath;
use instep_results::manifest::RecordingRecord;

use super::recording::Recording;

/// Many chunks, so that few are unpacked twice, yet only 20 MB of the widest stream.
const ROWS_AT_ONCE: usize = 1 << 18;

/// Some rows of one raw file's stream.
struct Piece<'a> {
    file: &'a RawDayFile,
    stream: &'a RawStream,
    /// The name that the reader gave its device.
    kind: &'a String,
    rows: Range<usize>,
}

/// The recording exactly as it was read, unless the intact raw files lack any of it.
pub(super) fn restore(
    cache: &Cache<'_>,
    id: &str,
    record: &RecordingRecord,
    spool: &SpoolFile,
) -> Option<Recording> {
    let files = open_files(cache, id, record);
    let (info, pieces) = assemble(&files, id, record)?;
    // Each stream's rows come in the order first stored, so the spool finds the same parts again.
    let mut writer = SpoolWriter::for_ordered_rows(spool);
    for Piece { file, stream, kind, rows } in pieces {
        let mut as_read = stream.info.clone();
        as_read.device.clone_from(kind);
        for start in rows.clone().step_by(ROWS_AT_ONCE) {
            let samples = file.samples(stream, start..rows.end.min(start + ROWS_AT_ONCE)).ok()?;
            writer.accept(&as_read, samples).ok()?;
        }
    }
    let (key, findings) = (record.key.clone(), record.findings.clone());
    Some(Recording { key, info, spool: writer.finish().ok()?, findings, devices: Vec::new() })
}

/// Whether the raw files have all of the recording. No sample is read.
pub(super) fn can_restore(cache: &Cache<'_>, id: &str, record: &RecordingRecord) -> bool {
    assemble(&open_files(cache, id, record), id, record).is_some()
}

fn open_files(cache: &Cache<'_>, id: &str, record: &RecordingRecord) -> Vec<RawDayFile> {
    let mut files = Vec::new();
    for (&date, day) in &cache.manifest.days {
        if day.raw_key.is_some() && day.recordings.get(id) == Some(&Some(record.key.clone())) {
            let is_intact =
                |&file: &DayPath| cache.condition(date, file) == Some(Condition::Intact);
            let intact = DayPath::RAW.into_iter().filter(is_intact);
            files.extend(intact.flat_map(|file| RawDayFile::open(&cache.path(date, file))));
        }
    }
    files
}

fn assemble<'a>(
    files: &'a [RawDayFile],
    id: &str,
    record: &RecordingRecord,
) -> Option<(RecordingInfo, Vec<Piece<'a>>)> {
    let shares: Vec<(&RawDayFile, &RawRecording)> = (files.iter())
        .filter_map(|file| Some((file, file.recordings().iter().find(|r| r.info.id == id)?)))
        .collect();
    let mut info = shares.first()?.1.info.clone();
    info.events = events(&shares)?;
    info.kinds.clear();
    let pieces = pieces(&shares)?;
    let samples: u64 = pieces.iter().map(|piece| piece.rows.len() as u64).sum();
    (samples == record.samples).then_some((info, pieces))
}

/// Every row once, by stream and then in order. A day that a run passed over may share rows with
/// one that it cut anew.
fn pieces<'a>(shares: &[(&'a RawDayFile, &'a RawRecording)]) -> Option<Vec<Piece<'a>>> {
    let mut by_stream: BTreeMap<_, Vec<(usize, Piece<'a>)>> = BTreeMap::new();
    for &(file, recording) in shares {
        for stream in &recording.streams {
            let kind = kind_of(recording, &stream.info.device);
            let name = (kind, &stream.info.name, stream.part);
            let mut stored = 0;
            for range in &stream.rows {
                let rows = stored..stored + range.end.checked_sub(range.start)? as usize;
                stored = rows.end;
                let piece = Piece { file, stream, kind, rows };
                by_stream.entry(name).or_default().push((range.start as usize, piece));
            }
        }
    }
    let mut ordered = Vec::new();
    for mut pieces in by_stream.into_values() {
        pieces.sort_by_key(|(first_row, _)| *first_row);
        let mut reached: usize = 0;
        for (first_row, mut piece) in pieces {
            piece.rows.start += reached.checked_sub(first_row)?;
            reached += piece.rows.len();
            ordered.push(piece);
        }
    }
    Some(ordered)
}

fn events(shares: &[(&RawDayFile, &RawRecording)]) -> Option<Vec<EventTable>> {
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
