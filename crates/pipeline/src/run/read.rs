//! Makes a spool of each of a patient's recordings: from the raw day files if it has not changed, and
//! else from the vendor's files.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Instant;

use chrono_tz::Tz;
use instep_ingest::{ReadOptions, Source};
use instep_model::{Finding, Fingerprint, RecordingInfo};
use instep_restructure::{Spool, SpoolFile, SpoolWriter};
use instep_results::Reason;
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};
use instep_results::hashes::Stamps;
use instep_results::key::{Key, Settings};
use instep_results::manifest::RecordingRecord;
use instep_results::shortcuts::Shortcuts;
use instep_study::patient::Patient;
use rayon::prelude::*;

use super::raw_store::RawStore;
use super::recording::Recording;
use super::{Context, restore};

/// A copy is known by this many rows of its first stream: some seconds, which no two people share.
const OPENING_ROWS: usize = 512;

/// Only one thread at a time can write to a file, so the recordings take turns among this many.
const SPOOL_FILES: usize = 4;

/// A recording that was found, and how it compares with the last run's.
#[derive(Debug)]
pub(super) struct Candidate<'a> {
    pub(super) source: &'a Source,
    stamps: Stamps,
    pub(super) change: Option<Reason>,
    /// What came of it last time, if parsing would give the same again.
    pub(super) reusable: Option<RecordingRecord>,
}

/// All that came of reading.
#[derive(Debug, Default)]
pub(super) struct ReadRecordings {
    /// Those that could be read, in the order of the candidates.
    pub(super) recordings: Vec<Recording>,
    /// One for each candidate, by its ID.
    pub(super) records: BTreeMap<String, RecordingRecord>,
    pub(super) parsed: Vec<String>,
    pub(super) restored: Vec<String>,
    /// The files that the restored ones still read their samples from.
    pub(super) store: RawStore,
}

/// Compares the patient's recordings with those in the manifest.
pub(super) fn candidates<'a>(
    context: &Context<'_>,
    cache: &Cache<'_>,
    patient: &'a Patient,
    settings: &Settings,
) -> Vec<Candidate<'a>> {
    let before = cache.manifest.settings.as_ref().map(Settings::for_reading);
    let reads_alike = before == Some(settings.for_reading());
    let candidate = |source: &'a Source| {
        let (id, stamps) = (source.id().to_owned(), Stamps::take(source.files(), &patient.folder));
        let record = cache.manifest.recordings.get(&id).filter(|_| !context.options.force);
        let change = match record {
            None => Some(Reason::RecordingAdded(id)),
            Some(record) if record.is_worth_retrying() => Some(Reason::RecordingRetried(id)),
            Some(record) if record.method != source.method() => Some(Reason::RecordingRemapped(id)),
            Some(record) => (record.format != source.format()
                || !cache.hashes.are_unchanged(&stamps, &record.inputs))
            .then_some(Reason::RecordingChanged(id)),
        };
        let reusable = record.filter(|_| reads_alike && change.is_none()).cloned();
        Candidate { source, stamps, change, reusable }
    };
    patient.sources.par_iter().map(candidate).collect()
}

/// Restores or parses each of the `candidates`.
pub(super) fn read_all(
    context: &Context<'_>,
    cache: &Cache<'_>,
    candidates: &[Candidate<'_>],
    zone: Tz,
    settings: &Settings,
    shortcuts: &Shortcuts,
) -> Result<ReadRecordings, Failure> {
    let create = |_| match SpoolFile::create(&context.results.work_folder()) {
        // A dry run needs no right to write in the results.
        Err(_) if context.options.dry_run => SpoolFile::create(&std::env::temp_dir()),
        file => file,
    };
    let files = (0..candidates.len().clamp(1, SPOOL_FILES)).map(create);
    let files = files.collect::<io::Result<Vec<_>>>()?;
    let observer = Arc::clone(context.observer);
    let options = ReadOptions::default()
        .with_timezone(zone)
        .with_progress(move |bytes| observer.advanced(bytes));
    let store = restore::store_for(cache, candidates.iter().flat_map(|one| &one.reusable));
    let get =
        |candidate: &Candidate<'_>, file| match reuse(cache, &store, shortcuts, candidate, file) {
            Some(reused) => {
                context.observer.advanced(candidate.source.bytes());
                (reused, false)
            }
            None => {
                let parsed = parse(cache, candidate, settings, &options, file);
                parsed.1.iter().for_each(|recording| restore::keep_outline(shortcuts, recording));
                (parsed, true)
            }
        };

    // The largest go first, so that the small ones fill the threads that fall idle at the end.
    let mut queue: Vec<_> = candidates.iter().enumerate().collect();
    queue.sort_by_key(|(_, candidate)| Reverse(candidate.source.bytes()));
    let span = tracing::Span::current();
    let get = |((index, candidate), file)| (index, span.in_scope(|| get(candidate, file)));
    let mut outcomes: Vec<_> =
        queue.into_iter().zip(files.iter().cycle()).par_bridge().map(get).collect();
    outcomes.sort_by_key(|(index, _)| *index);
    files.iter().try_for_each(SpoolFile::check)?;

    let mut read = ReadRecordings { store, ..ReadRecordings::default() };
    for (index, ((record, recording), is_parsed)) in outcomes {
        let id = candidates[index].source.id().to_owned();
        match (is_parsed, &recording) {
            (true, _) => read.parsed.push(id.clone()),
            (false, Some(_)) => read.restored.push(id.clone()),
            (false, None) => {}
        }
        read.records.insert(id, record);
        read.recordings.extend(recording);
    }
    Ok(read)
}

fn reuse(
    cache: &Cache<'_>,
    store: &RawStore,
    shortcuts: &Shortcuts,
    Candidate { source, reusable, .. }: &Candidate<'_>,
    file: &SpoolFile,
) -> Option<(RecordingRecord, Option<Recording>)> {
    let (record, started) = (reusable.clone()?, Instant::now());
    if record.samples == 0 {
        return Some((record, None));
    }
    let restore = || Ok(restore::restore(cache, store, shortcuts, source.id(), &record, file));
    let recording = guarded(restore).ok()??;
    tracing::debug!("restored {:?} in {:.2} s", source.id(), started.elapsed().as_secs_f64());
    Some((record, Some(recording)))
}

fn parse(
    cache: &Cache<'_>,
    Candidate { source, stamps, .. }: &Candidate<'_>,
    settings: &Settings,
    options: &ReadOptions,
    file: &SpoolFile,
) -> (RecordingRecord, Option<Recording>) {
    let (read, findings) = read_source(source, options, file);
    let files = read.as_ref().map_or(&[][..], |(info, _)| &info.files);
    let inputs = cache.hashes.after_reading(stamps, files);
    let samples = read.as_ref().map_or(0, |(_, spool)| spool.total_rows());
    let (format, method) = (source.format().to_owned(), source.method().to_owned());
    let key = Key::of((
        settings.for_reading(),
        source.id(),
        (&format, &method),
        &inputs,
        files,
        samples,
        &findings,
    ));
    let opening = read.as_ref().and_then(|(_, spool)| opening(spool));
    let record = RecordingRecord { key, format, method, inputs, samples, opening, findings };
    let (key, findings) = (record.key.clone(), record.findings.clone());
    (
        record,
        read.map(|(info, spool)| Recording { key, info, spool, findings, devices: Vec::new() }),
    )
}

/// The hash of the first times and values, unless the values are all the same and so tell nothing.
fn opening(spool: &Spool) -> Option<String> {
    let stream = spool.parts().first()?.streams().next()?;
    let mut rows = Vec::new();
    for block in spool.blocks(0, stream) {
        let block = block.ok()?;
        for (time, values) in block.rows().take(OPENING_ROWS - rows.len()) {
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
            rows.push((time.nanos(), bytes));
        }
        if rows.len() == OPENING_ROWS {
            break;
        }
    }
    let mut hash = Fingerprint::default();
    for (nanos, values) in &rows {
        hash.update(&nanos.to_le_bytes());
        hash.update(values);
    }
    rows.iter().any(|(_, values)| *values != rows[0].1).then(|| hash.to_hex())
}

fn read_source(
    source: &Source,
    options: &ReadOptions,
    file: &SpoolFile,
) -> (Option<(RecordingInfo, Spool)>, Vec<Finding>) {
    let started = Instant::now();
    let read = guarded(|| {
        let mut writer = SpoolWriter::new(file);
        let outcome = instep_ingest::read(source, options, &mut writer);
        Ok((outcome, writer.finish()?))
    });
    tracing::debug!(
        "read {:?} ({}, {:.1} MB) in {:.2} s",
        source.id(),
        source.format(),
        source.bytes() as f64 / 1e6,
        started.elapsed().as_secs_f64()
    );
    let (outcome, spool) = match read {
        Ok(read) => read,
        Err(failure) => {
            let finding = failure.finding("unreadable", "It was not read");
            return (None, vec![finding.in_source(source.id())]);
        }
    };
    let mut findings = outcome.findings;
    let Some(info) = outcome.recording else { return (None, findings) };
    findings.extend(spool.findings().iter().map(|finding| finding.clone().in_source(&info.id)));
    (Some((info, spool)), findings)
}
