//! Writes one day file: every stream filtered and resampled onto the day's grid.

mod sign_off;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use instep_dayfile::{DayWriter, Packed, TimeAxis};
use instep_model::{Finding, Span, StreamInfo, Timing, names};
use instep_restructure::DayStream;
use instep_results::failure::Failure;
use instep_results::layout::DayPath;
use instep_signal::Grid;

use super::day_stream::{self, Group};
use super::days::PatientDay;
use super::recording::PartId;
use super::report::{Signals, Written};
use super::wear::Wear;
use super::{Context, left_out, queue};

/// The units of progress that [`write`] reports.
pub(super) fn work(day: &PatientDay<'_>) -> u64 {
    day.ordered_streams().map(|stream| day.bytes(stream)).sum()
}

/// The memory that each of the day's streams takes, before and after resampling.
pub(super) fn weights(context: &Context<'_>, day: &PatientDay<'_>) -> Vec<u64> {
    let grid = grid(context, day);
    groups(day, &mut Vec::new()).iter().map(|group| group.weight(day, grid)).collect()
}

/// Processes and compresses streams side by side, as far as `bytes` of memory go. It writes them in
/// order, so that the file is the same with any memory and on any number of threads.
pub(super) fn write(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    bytes: u64,
) -> Result<Written, Failure> {
    let grid = grid(context, day);
    let axis = TimeAxis {
        first_tick: grid.first_tick(),
        rate_hz: grid.rate_hz().into(),
        rows: grid.len(),
    };
    let path = context.results.day(day.patient, day.day.date, DayPath::Synchronised);
    let writer = DayWriter::create(&path, &day.header(), axis)?;
    let mut timing = day.clocks.timing.clone();

    let (mut streams, mut findings) = (Vec::new(), Vec::new());
    let mut signals = Signals::default();
    let mut groups = groups(day, &mut findings);
    let mut left_out = left_out::of_recordings(day, &findings);
    order_for_work(&mut groups, |group| group.weight(day, grid));
    let (mut wear, mut by_name) = (Wear::new(context.plan), BTreeMap::new());
    let span = tracing::Span::current();
    // First, since the raw day keeps the other threads busy now, and nothing would at the end.
    let bounds = bounds(day, grid);
    queue::in_order(
        &groups,
        bytes,
        |group| group.weight(day, grid),
        |group| {
            let ready = span.in_scope(|| day_stream::process(context, day, grid, group))?;
            let weight = ready.weight();
            Ok((ready, weight))
        },
        |group, ready| {
            let written = ready.write(&writer, &mut wear, day, grid, group)?;
            by_name.insert((group.info.device.clone(), group.info.name.clone()), written);
            Ok::<_, Failure>(())
        },
    )?;
    for ((device, _), written) in by_name {
        left_out.extend(left_out::of_stream(&device, &written.findings));
        streams.extend(written.facts);
        signals.extend(written.signals);
        findings.extend(written.findings);
    }
    let mut doubts = day.clocks.doubts.clone();
    for (doubt, sentence) in left_out {
        doubts.push(doubt);
        timing.review.push(sentence);
    }
    let state = sign_off::state_of(day, doubts);
    let sign_off = sign_off::judge(context, day, &state, &mut timing)?;
    if let Some(valid) = sign_off.as_ref().filter(|_| timing.accepted.is_some()) {
        writer.write_reviewer(valid.by.as_deref(), valid.at.as_deref())?;
    }
    let mut named: BTreeSet<String> = timing.devices.iter().map(|own| own.device.clone()).collect();
    write_clocks(&writer, day, &bounds)?;
    for events in &day.day.events {
        let (table, common) = day.clocks.kept_events(events);
        if !common.is_empty() {
            writer.add_events(&table, &common)?;
            named.insert(table.device);
        }
    }
    let mut devices = day.all_devices();
    devices.retain(|device| named.contains(&device.name));
    devices.iter().try_for_each(|device| writer.write_device(device))?;
    let files = day.recordings_present().flat_map(|recording| recording.info.files.clone());
    let mut files: Vec<_> = files.collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files.dedup();
    writer.finish(&timing, context.plan.day_toml(), &files)?;
    Ok(Written {
        timing,
        sign_off,
        sign_off_keys: state.to_toml(),
        devices,
        streams,
        signals,
        findings,
    })
}

fn grid(context: &Context<'_>, day: &PatientDay<'_>) -> Grid {
    let span = day.ordered_streams().map(|stream| stream.span).reduce(Span::hull);
    Grid::covering(span.unwrap_or(day.day.data_span), context.plan.rate_hz())
}

/// The day's streams by device and name. A share that does not fit the rest becomes a finding.
fn groups<'a>(day: &PatientDay<'a>, findings: &mut Vec<Finding>) -> Vec<Group<'a>> {
    let mut by_name: BTreeMap<_, Vec<&DayStream>> = BTreeMap::new();
    for stream in day.ordered_streams() {
        let StreamInfo { device, name, .. } = day.info(stream);
        by_name.entry((device, name)).or_default().push(stream);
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

/// The largest go first, so that the small ones fill the threads that fall idle at the end. A
/// device's `acc` tells when it was worn, so that comes just before the largest of its streams.
fn order_for_work(groups: &mut [Group<'_>], weigh: impl Fn(&Group<'_>) -> u64) {
    let mut largest: BTreeMap<String, u64> = BTreeMap::new();
    for group in &*groups {
        let weight = largest.entry(group.info.device.clone()).or_default();
        *weight = weigh(group).max(*weight);
    }
    groups.sort_by_cached_key(|group| {
        let is_acc = group.info.name == names::ACC;
        let weight = if is_acc { largest[&group.info.device] } else { weigh(group) };
        (Reverse(weight), group.info.device.clone(), !is_acc)
    });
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

/// The parts that give each device samples.
fn parts_by_device(day: &PatientDay<'_>) -> BTreeMap<String, BTreeSet<PartId>> {
    let mut parts_of: BTreeMap<String, BTreeSet<PartId>> = BTreeMap::new();
    for stream in day.ordered_streams() {
        parts_of.entry(day.info(stream).device.clone()).or_default().insert(stream.into());
    }
    parts_of
}

/// Each device's bound on its timing error at each tick.
fn bounds(day: &PatientDay<'_>, grid: Grid) -> BTreeMap<String, Packed<f32>> {
    let of_device = |(device, parts): (String, BTreeSet<PartId>)| {
        let mut alignments = Vec::from_iter(parts.iter().map(|part| &day.clocks.alignments[part]));
        alignments.sort_by_key(|alignment| alignment.basis);
        let maps: Vec<_> = alignments.iter().map(|alignment| &alignment.map).collect();
        let is_reference = device == day.clocks.timing.reference;
        (device, Packed::bounds(&instep_signal::sync_uncertainty(grid, &maps, is_reference)))
    };
    parts_by_device(day).into_iter().map(of_device).collect()
}

fn write_clocks(
    writer: &DayWriter,
    day: &PatientDay<'_>,
    bounds: &BTreeMap<String, Packed<f32>>,
) -> Result<(), Failure> {
    for (device, parts) in parts_by_device(day) {
        for part in parts {
            let (alignment, id) =
                (&day.clocks.alignments[&part], &day.recordings[part.recording].info.id);
            writer.add_clock(&device, id, part.part, &alignment.map, &alignment.jumps);
        }
        writer.write_bounds(&device, &bounds[&device])?;
    }
    Ok(())
}
