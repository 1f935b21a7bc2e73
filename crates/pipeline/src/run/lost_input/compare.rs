//! Looks for a raw day's samples and events in recordings that have changed since.
//!
//! A sample counts as still there if a stream of its kind has one at its time, and the values around
//! it are mostly the same. So rows may be added, sorted, rounded or corrected, but not taken away.

use std::collections::BTreeMap;

use instep_dayfile::{RawDayFile, RawEvents, RawRecording, RawStream};
use instep_model::{DeviceTime, RecordingInfo, Samples, SourceFile, Span};
use instep_results::failure::Failure;

use crate::run::recording::Recording;

/// Bounds the memory: 5 MB of the widest stream.
const ROWS_AT_ONCE: usize = 1 << 16;

/// Values are judged over this many rows: a few seconds, so that an overwritten stretch shows.
const ROWS_JUDGED_TOGETHER: usize = 256;

/// Text often has times in whole milliseconds, to which a spreadsheet may round them.
const ROUNDING_NS: i64 = 1_000_000;

/// Three significant digits and three decimals, which is as far as re-saving a table rounds.
const ROUNDING: f32 = 0.005;

/// An export with another unit, sign or calibration correlates all but perfectly with the first.
const LEAST_CORRELATION: f64 = 0.99;

/// Fewer rows than this can correlate by chance.
const LEAST_ROWS_TO_CORRELATE: usize = 8;

/// What `raw` holds of the recording `old` and none of the `present` ones does, in words.
pub(super) fn lost(
    raw: &RawDayFile,
    old: &RawRecording,
    present: &[Recording],
) -> Result<Vec<String>, Failure> {
    // If its main file is as it was, new times come from a corrected header, and not another export.
    let others = || present.iter().filter(|now| now.info.id != old.info.id);
    let is_own = |file: &&SourceFile| {
        !super::is_outside(&file.path)
            && others().flat_map(|now| &now.info.files).all(|other| other.path != file.path)
    };
    let main_file = old.info.files.iter().filter(is_own).max_by_key(|file| file.bytes);
    let with_main_file =
        present.iter().find(|now| main_file.is_some_and(|file| now.info.files.contains(file)));
    let (mut lost, mut is_retimed) = (BTreeMap::<_, usize>::new(), false);
    for stream in &old.streams {
        let rows = lost_rows(raw, old, stream, present)?;
        if rows > 0
            && let Some(now) = with_main_file
            && has_same_values(raw, old, stream, now)?
        {
            is_retimed = true;
        } else {
            *lost.entry(("sample", &stream.info.device, &stream.info.name)).or_default() += rows;
        }
    }
    for events in &old.events {
        let count = lost_events(old, events, present, is_retimed);
        *lost.entry(("event", &events.table.device, &events.table.name)).or_default() += count;
    }
    let lost = lost.into_iter().filter(|(_, count)| *count > 0);
    let in_words = lost.map(|((thing, device, name), count)| {
        format!("{count} {thing}{} of {device}/{name}", if count == 1 { "" } else { "s" })
    });
    Ok(in_words.collect())
}

fn lost_rows(
    raw: &RawDayFile,
    old: &RawRecording,
    stream: &RawStream,
    present: &[Recording],
) -> Result<usize, Failure> {
    let mut lost = 0;
    for start in (0..stream.samples).step_by(ROWS_AT_ONCE) {
        let before = raw.samples(stream, start..stream.samples.min(start + ROWS_AT_ONCE))?;
        let reach_ns = reach_ns(before.times());
        let nanos = || before.times().iter().map(|time| time.nanos());
        let span = Span::new(
            DeviceTime::from_nanos(nanos().min().unwrap_or(0).saturating_sub(reach_ns)),
            DeviceTime::from_nanos(nanos().max().unwrap_or(0).saturating_add(reach_ns + 1)),
        );
        let mut is_found = vec![false; before.len()];
        for now in present {
            let Some(index) = counterpart(old, stream, now) else { continue };
            for (part, extent) in now.spool.parts().iter().enumerate() {
                if extent.span().intersection(span).is_some() {
                    let after = now.spool.read(part, index, span)?;
                    mark(&before, &after, reach_ns, now.info.id == old.info.id, &mut is_found);
                }
            }
        }
        lost += is_found.iter().filter(|is_found| !**is_found).count();
    }
    Ok(lost)
}

/// How far a sample's time may move: too little to be taken for its neighbour.
fn reach_ns(times: &[DeviceTime]) -> i64 {
    let steps = times.windows(2).map(|pair| pair[1].nanos().saturating_sub(pair[0].nanos()));
    let mut steps: Vec<i64> = steps.collect();
    steps.sort_unstable();
    (steps.get(steps.len() / 2).unwrap_or(&0) / 3).max(ROUNDING_NS)
}

/// The index of the stream of `now` that would hold the samples of `stream`.
fn counterpart(old: &RawRecording, stream: &RawStream, now: &Recording) -> Option<usize> {
    now.spool.streams().iter().position(|other| {
        other.name == stream.info.name
            && other.channels.len() >= stream.info.channels.len()
            && kind_of(&now.info, &other.device) == kind_of(&old.info, &stream.info.device)
    })
}

/// Devices may be renamed from run to run, but their kinds stay.
fn kind_of<'a>(recording: &'a RecordingInfo, device: &'a String) -> &'a String {
    recording.kinds.get(device).unwrap_or(device)
}

/// Marks the rows of `before` that `after` has too. Only a recording's own successor
/// `may_be_rescaled`, since two devices that move together also correlate.
fn mark(
    before: &Samples,
    after: &Samples,
    reach_ns: i64,
    may_be_rescaled: bool,
    is_found: &mut [bool],
) {
    let mut after: Vec<_> = after.rows().map(|(time, values)| (time.nanos(), values)).collect();
    after.sort_by_key(|(nanos, _)| *nanos);
    let partner = |time: DeviceTime, values: &[f32]| {
        let (earliest, latest) =
            (time.nanos().saturating_sub(reach_ns), time.nanos().saturating_add(reach_ns));
        // A whole batch may share one time.
        let near = after[after.partition_point(|(nanos, _)| *nanos < earliest)..].iter();
        let near = near.take(ROWS_JUDGED_TOGETHER).take_while(|(nanos, _)| *nanos <= latest);
        let mut near = near.map(|(_, other)| *other).filter(|other| !lacks_a_value(values, other));
        near.clone().find(|other| is_close(values, other)).or_else(|| near.next())
    };
    let mut rows = before.rows();
    for is_found in is_found.chunks_mut(ROWS_JUDGED_TOGETHER) {
        let judged = rows.by_ref().take(is_found.len()).enumerate();
        let (found, pairs): (Vec<usize>, Vec<_>) = judged
            .filter_map(|(row, (time, values))| Some((row, (values, partner(time, values)?))))
            .unzip();
        let close = pairs.iter().filter(|(old, new)| is_close(old, new)).count();
        if 2 * close >= pairs.len() || (may_be_rescaled && is_rescaled(&pairs, before.channels())) {
            found.into_iter().for_each(|row| is_found[row] = true);
        }
    }
}

fn lacks_a_value(old: &[f32], new: &[f32]) -> bool {
    old.iter().zip(new).any(|(old, new)| !old.is_nan() && new.is_nan())
}

fn is_close(old: &[f32], new: &[f32]) -> bool {
    let is_close = |(old, new): (&f32, &f32)| {
        old.is_nan() || old == new || (old - new).abs() <= ROUNDING * old.abs().max(1.0)
    };
    old.iter().zip(new).all(is_close)
}

/// Whether every channel that varied follows its old values in a straight line.
fn is_rescaled(pairs: &[(&[f32], &[f32])], channels: usize) -> bool {
    let follows = |channel: usize| {
        let values = pairs.iter().map(|(old, new)| (old[channel].into(), new[channel].into()));
        let values: Vec<(f64, f64)> =
            values.filter(|(old, _): &(f64, f64)| !old.is_nan()).collect();
        let mean = |of: &dyn Fn(&(f64, f64)) -> f64| {
            values.iter().map(of).sum::<f64>() / values.len() as f64
        };
        let (old_mean, new_mean) = (mean(&|pair| pair.0), mean(&|pair| pair.1));
        let shared = mean(&|(old, new)| (old - old_mean) * (new - new_mean));
        let spread =
            mean(&|(old, _)| (old - old_mean).powi(2)) * mean(&|(_, new)| (new - new_mean).powi(2));
        values.iter().all(|(old, _)| *old == values[0].0)
            || shared.abs() > LEAST_CORRELATION * spread.sqrt()
    };
    pairs.len() >= LEAST_ROWS_TO_CORRELATE && (0..channels).all(follows)
}

/// Whether `now` has the values of `stream` in the same rows, whatever their times.
fn has_same_values(
    raw: &RawDayFile,
    old: &RawRecording,
    stream: &RawStream,
    now: &Recording,
) -> Result<bool, Failure> {
    let index = counterpart(old, stream, now).filter(|_| stream.part < now.spool.parts().len());
    let Some(index) = index else { return Ok(false) };
    let mut wanted = stream.rows.iter().flat_map(Clone::clone).peekable();
    let (mut row, mut compared) = (0, 0);
    for block in now.spool.blocks(stream.part, index) {
        let (block, mut new) = (block?, Vec::new());
        for (_, values) in block.rows() {
            new.extend(wanted.next_if_eq(&row).map(|_| values));
            row += 1;
        }
        if !new.is_empty() {
            let before = raw.samples(stream, compared..compared + new.len())?;
            if !before.rows().zip(&new).all(|((_, old), new)| is_close(old, new)) {
                return Ok(false);
            }
            compared += new.len();
        }
    }
    Ok(compared == stream.samples)
}

/// Events go by their times, or only by their number if the recording `is_retimed`.
fn lost_events(
    old: &RawRecording,
    events: &RawEvents,
    present: &[Recording],
    is_retimed: bool,
) -> usize {
    let kind = kind_of(&old.info, &events.table.device);
    let tables = present.iter().flat_map(|now| {
        now.info.events.iter().filter(move |table| {
            table.name == events.table.name && kind_of(&now.info, &table.device) == kind
        })
    });
    let mut times: Vec<i64> =
        tables.flat_map(|table| &table.events).map(|event| event.time.nanos()).collect();
    if is_retimed {
        return events.rows.iter().filter(|&&row| row >= times.len() as u64).count();
    }
    times.sort_unstable();
    let is_lost = |nanos: &i64| {
        let next = times.partition_point(|&time| time < nanos.saturating_sub(ROUNDING_NS));
        times.get(next).is_none_or(|&time| time > nanos.saturating_add(ROUNDING_NS))
    };
    events.table.events.iter().map(|event| event.time.nanos()).filter(is_lost).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// These `rows` of a signal at 50 Hz.
    fn samples(rows: impl IntoIterator<Item = usize>, value: impl Fn(f32) -> f32) -> Samples {
        let mut samples = Samples::with_capacity(1, 0);
        for row in rows {
            samples.push(DeviceTime::from_nanos(row as i64 * 20_000_000), &[value(row as f32)]);
        }
        samples
    }

    fn found(before: &Samples, after: &Samples) -> Vec<bool> {
        let mut is_found = vec![false; before.len()];
        mark(before, after, reach_ns(before.times()), true, &mut is_found);
        is_found
    }

    #[test]
    fn rounded_and_rescaled_values_are_the_same_samples_and_other_values_are_not() {
        let before = samples(0..600, f32::sin);
        let count = |value: fn(f32) -> f32| {
            found(&before, &samples(0..600, value)).into_iter().filter(|found| *found).count()
        };
        assert_eq!(count(|row| (row.sin() * 100.0).round() / 100.0), 600);
        assert_eq!(count(|row| -9.81 * row.sin() + 1.0), 600);
        assert_eq!(count(|row| (row * 1.7).cos()), 0);
        assert_eq!(count(|row| if row < 256.0 { row.sin() } else { 0.0 }), 256);
        assert_eq!(count(|row| if row == 7.0 { f32::NAN } else { row.sin() }), 599);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 32, ..Default::default() })]

        #[test]
        fn exactly_the_rows_that_are_left_are_found_in_any_order(
            rows in prop::collection::vec(0..700usize, 0..1500),
        ) {
            let expected: Vec<_> = (0..600).map(|row| rows.contains(&row)).collect();
            prop_assert_eq!(found(&samples(0..600, f32::sin), &samples(rows, f32::sin)), expected);
        }
    }
}
