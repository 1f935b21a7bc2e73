//! Spools made-up recordings, and checks their parts and days.

#![allow(clippy::unwrap_used)]

mod calendar;
mod days;
mod order;
mod parts;

use instep_model::{DeviceTime, SampleSink, Samples, StreamInfo, Timing};
use instep_restructure::{Spool, SpoolFile, SpoolWriter};

const SECOND: i64 = 1_000_000_000;

/// Midnight on 2024-03-05 in Amsterdam.
const MIDNIGHT: i64 = 1_709_593_200 * SECOND;

/// `seconds` after [`MIDNIGHT`].
fn at(seconds: f64) -> DeviceTime {
    DeviceTime::from_nanos(MIDNIGHT).plus_seconds(seconds)
}

/// The times of stretches `(from, to)` sampled at `rate_hz`, one after another.
fn ticks(rate_hz: f64, stretches: &[(f64, f64)]) -> Vec<DeviceTime> {
    let stretch = |&(from, to): &(f64, f64)| {
        (0..((to - from) * rate_hz).round() as usize)
            .map(move |row| at(from).plus_seconds(row as f64 / rate_hz))
    };
    stretches.iter().flat_map(stretch).collect()
}

fn info(stream: usize) -> StreamInfo {
    StreamInfo::new(
        "android".into(),
        format!("stream_{stream}"),
        "1".into(),
        vec!["row".into(), "stream".into()],
        Timing::Stamped,
    )
}

/// Each sample's values are its row and its stream, so that it can be traced.
fn samples(stream: usize, first_row: usize, times: &[DeviceTime]) -> Samples {
    let values = (first_row..first_row + times.len()).flat_map(|row| [row as f32, stream as f32]);
    Samples::from_parts(2, times.to_vec(), values.collect())
}

/// Feeds the streams in turn, `block_rows` at a time.
fn spool_into(file: &SpoolFile, streams: &[Vec<DeviceTime>], block_rows: usize) -> Spool {
    spool_through(SpoolWriter::new(file), streams, block_rows)
}

fn spool_through(mut writer: SpoolWriter, streams: &[Vec<DeviceTime>], block_rows: usize) -> Spool {
    let infos: Vec<_> = (0..streams.len()).map(info).collect();
    for first in (0..streams.iter().map(Vec::len).max().unwrap_or(0)).step_by(block_rows) {
        for (stream, times) in streams.iter().enumerate().rev() {
            let rows = first.min(times.len())..times.len().min(first + block_rows);
            writer.accept(&infos[stream], samples(stream, first, &times[rows])).unwrap();
        }
    }
    writer.finish().unwrap()
}

fn spool(streams: &[Vec<DeviceTime>], block_rows: usize) -> Spool {
    spool_into(&SpoolFile::create(&std::env::temp_dir()).unwrap(), streams, block_rows)
}
