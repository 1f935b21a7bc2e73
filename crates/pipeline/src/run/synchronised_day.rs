//! Writes one day file: every stream filtered and resampled onto the day's grid.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use instep_model::{DayTiming, Finding, Span, StreamInfo, Timing, names};
use instep_report::StreamFacts;
use instep_restructure::DayStream;
use instep_store::{DayWriter, TimeAxis};
use rayon::prelude::*;

use super::batch::{BATCH_BYTES, batches};
use super::days::PatientDay;
use super::failure::Failure;
use super::report::Signals;
use super::results::DayPath;
use super::solve::PartId;
use super::wear::Wear;
use super::{Context, report};
use crate::signal::{self, Grid, Processed};

/// What a day file came to hold.
#[derive(Debug)]
pub(super) struct Written {
    pub(super) timing: DayTiming,
    pub(super) streams: Vec<StreamFacts>,
    /// What was kept of them for the report's plots.
    pub(super) signals: Signals,
    /// What was noticed in processing.
    pub(super) findings: Vec<Finding>,
}

/// One stream of the day file, and its share of each part that has it.
struct Group<'a> {
    info: StreamInfo,
    shares: Vec<&'a DayStream>,
}

/// The units of progress that [`write`] reports.
pub(super) fn work(day: &PatientDay<'_>) -> u64 {
    day.ordered_streams().map(|stream| day.bytes(stream)).sum()
}

/// The memory that the day's samples take, before and after resampling.
pub(super) fn weight(context: &Context<'_>, day: &PatientDay<'_>) -> u64 {
    let grid = grid(context, day);
    groups(day, &mut Vec::new()).iter().map(|group| group.weight(day, grid)).sum()
}

/// Processes a batch of streams side by side, then writes them in order, so that the file is the
/// same on any number of threads.
pub(super) fn write(context: &Context<'_>, day: &PatientDay<'_>) -> Result<Written, Failure> {
    let grid = grid(context, day);
    let axis = TimeAxis {
        first_tick: grid.first_tick(),
        rate_hz: grid.rate_hz().into(),
        rows: grid.len(),
    };
    let path = context.results.day(day.patient, day.day.date, DayPath::Synchronised);
    let writer = DayWriter::create(&path, &day.header(), axis)?;
    let timing = day.clocks.timing.clone();

    let (mut streams, mut findings) = (Vec::new(), Vec::new());
    let mut signals = Signals::default();
    let groups = groups(day, &mut findings);
    let mut wear = Wear::new(context.plan);
    let span = tracing::Span::current();
    for batch in batches(&groups, BATCH_BYTES, |group| group.weight(day, grid)) {
        let process = |group| span.in_scope(|| process(context, day, grid, group));
        let done: Vec<_> = batch.par_iter().with_max_len(1).map(process).collect();
        let mut done = done.into_iter().collect::<Result<Vec<_>, _>>()?;
        for (group, (stream, ..)) in batch.iter().zip(&mut done) {
            wear.flag(day, grid, &group.info, stream)?;
        }
        let describe = |(group, done)| describe(context, day, grid, group, done);
        let done: Vec<_> = batch.par_iter().zip(done).with_max_len(1).map(describe).collect();
        for (Group { info, .. }, (stream, facts, seen)) in batch.iter().zip(done) {
            writer.write_stream(info, &stream.filters, &stream.values, &stream.flags)?;
            if !facts[0].calibrations.is_empty() {
                writer.write_calibration(info, &facts[0].calibrations)?;
            }
            for removed in &stream.removed {
                writer.write_removed(info, &removed.name, &removed.filters, &removed.values)?;
            }
            streams.extend(facts);
            signals.extend(seen);
            findings.extend(stream.findings);
        }
    }
    write_clocks(&writer, day, grid, &timing.reference)?;
    for events in &day.day.events {
        let (table, common) = day.clocks.kept_events(events);
        if !common.is_empty() {
            writer.add_events(&table, &common)?;
        }
    }
    let files = day.recordings_present().flat_map(|recording| recording.info.files.clone());
    let mut files: Vec<_> = files.collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files.dedup();
    writer.finish(&timing, context.plan.resolved_toml(), &files)?;
    Ok(Written { timing, streams, signals, findings })
}

fn grid(context: &Context<'_>, day: &PatientDay<'_>) -> Grid {
    let span = day.ordered_streams().map(|stream| stream.span).reduce(Span::hull);
    Grid::covering(span.unwrap_or(day.day.data_span), context.plan.rate_hz())
}

/// The day's streams by device and name, with `acc` first, because it tells when the device was
/// worn. A share that does not fit the rest becomes a finding.
fn groups<'a>(day: &PatientDay<'a>, findings: &mut Vec<Finding>) -> Vec<Group<'a>> {
    let mut by_name: BTreeMap<_, Vec<&DayStream>> = BTreeMap::new();
    for stream in day.ordered_streams() {
        let StreamInfo { device, name, .. } = day.info(stream);
        by_name.entry((device, name != names::ACC, name)).or_default().push(stream);
    }
    let group = |mut shares: Vec<&'a DayStream>| {
        shares.sort_by_key(|share| (day.alignment(share).basis, Reverse(share.rows)));
        let mut info = day.info(shares[0]).clone();
        shares.retain(|share| {
            let other = day.info(share);
            let fits = other.unit == info.unit && other.channels == info.channels;
            findings
                .extend((!fits).then(|| misfit(other, &info).in_source(day.recording_id(share))));
            fits
        });
        if shares.iter().any(|share| day.info(share).timing != info.timing) {
            info.timing = Timing::Stamped;
        }
        Group { info, shares }
    };
    by_name.into_values().map(group).collect()
}

fn misfit(stream: &StreamInfo, kept: &StreamInfo) -> Finding {
    let shape = |info: &StreamInfo| format!("{} in {}", info.channels.join(", "), info.unit);
    let message = format!(
        "Its {}/{} has the channels {}, but another recording of the same day has {}. It is in \
         the raw day file, and is left out of the synchronised one.",
        stream.device,
        stream.name,
        shape(stream),
        shape(kept)
    );
    Finding::error("streams_differ", message).with_fix("Export both with the same channels.")
}

impl Group<'_> {
    fn weight(&self, day: &PatientDay<'_>, grid: Grid) -> u64 {
        let on_grid = grid.len() as u64 * (self.info.channels.len() * size_of::<f32>()) as u64;
        self.shares.iter().map(|share| day.bytes(share)).sum::<u64>() + on_grid
    }
}

/// The stream on the grid, its native rate, and what the report keeps of its samples as read.
fn process(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    grid: Grid,
    Group { info, shares }: &Group<'_>,
) -> Result<(Processed, Option<f64>, Signals), Failure> {
    let started = Instant::now();
    let recipe = context.plan.recipe(&info.name);
    let (mut parts, mut signals) = (Vec::new(), Signals::default());
    let is_reported = context.plan.writes_reports();
    for share in shares {
        let samples = share.read_with_margin(day.spool(share), recipe.margin_s())?;
        let samples = day.clocks.kept((*share).into(), samples);
        if is_reported {
            signals.see_samples(day, share, &samples);
        }
        parts.push((samples, &day.alignment(share).map));
    }
    let native_rate_hz = report::native_rate_hz(day.info(shares[0]).timing, parts[0].0.times());
    let processed = signal::process(&recipe, grid, info, parts);
    tracing::debug!(
        "filtered and resampled {}/{} in {:.2} s",
        info.device,
        info.name,
        started.elapsed().as_secs_f64()
    );
    context.observer.advanced(shares.iter().map(|share| day.bytes(share)).sum());
    Ok((processed, native_rate_hz, signals))
}

/// Adds what the report says of a finished stream. Its own facts come first.
fn describe(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    grid: Grid,
    Group { info, shares }: &Group<'_>,
    (processed, native_rate_hz, mut signals): (Processed, Option<f64>, Signals),
) -> (Processed, Vec<StreamFacts>, Signals) {
    let mut facts = report::stream_facts(info, native_rate_hz, grid, &processed);
    let calibrations = shares.iter().zip(&processed.calibrations);
    facts[0].calibrations =
        calibrations.map(|(share, fit)| report::calibration_facts(day, share, fit)).collect();
    if context.plan.writes_reports() {
        signals.see_stream(day, grid, info, shares, &processed);
    }
    (processed, facts, signals)
}

fn write_clocks(
    writer: &DayWriter,
    day: &PatientDay<'_>,
    grid: Grid,
    reference: &str,
) -> Result<(), Failure> {
    let mut parts_of: BTreeMap<String, BTreeSet<PartId>> = BTreeMap::new();
    for stream in day.ordered_streams() {
        parts_of.entry(day.info(stream).device.clone()).or_default().insert(stream.into());
    }
    for (device, parts) in parts_of {
        let mut alignments = Vec::new();
        for part in parts {
            let (alignment, recording) =
                (&day.clocks.alignments[&part], &day.recordings[part.recording]);
            writer.add_clock(
                &device,
                &recording.info.id,
                part.part,
                &alignment.map,
                &alignment.jumps,
            );
            alignments.push(alignment);
        }
        alignments.sort_by_key(|alignment| alignment.basis);
        let maps: Vec<_> = alignments.iter().map(|alignment| &alignment.map).collect();
        let bounds = signal::sync_uncertainty(grid, &maps, device == reference);
        writer.write_sync_uncertainty(&device, &bounds)?;
    }
    Ok(())
}
