//! Writes day files and reads them back.

#![allow(clippy::unwrap_used)]

mod failures;
mod round_trip;

use std::fs;
use std::path::Path;

use instep_dayfile::*;
use instep_model::*;
use rayon::prelude::*;

/// Midnight on 2024-03-05 in Amsterdam.
const MIDNIGHT: i64 = 1_709_593_200;

/// Three chunks of three channels, the last of them short.
const ROWS: usize = 50_000;

const AXIS: TimeAxis = TimeAxis { first_tick: (MIDNIGHT + 3600) * 32, rate_hz: 32.0, rows: ROWS };

fn common(seconds: f64) -> CommonTime {
    CommonTime::from_seconds(MIDNIGHT as f64 + seconds)
}

fn device(seconds: f64) -> DeviceTime {
    DeviceTime::from_nanos(common(seconds).nanos())
}

fn header() -> Header {
    Header::new(
        "Zoë <1>",
        "2024-03-05",
        "Europe/Amsterdam",
        Span::new(common(0.0), common(86_400.0)),
    )
}

fn stream(name: &str, channels: usize) -> StreamInfo {
    StreamInfo::new(
        "movisens".into(),
        name.into(),
        "m/s²".into(),
        (0..channels).map(|channel| format!("c{channel}")).collect(),
        Timing::Counted { rate_hz: 64.0 },
    )
}

fn signal(count: usize) -> Vec<f32> {
    (0..count).map(|index| (index as f32 * 0.37).sin()).collect()
}

/// The whole second chunk is missing.
fn signal_with_gap() -> Vec<f32> {
    let mut values = signal(ROWS * 3);
    values[60_000..135_000].fill(f32::NAN);
    values
}

fn bits(values: &[f32]) -> Vec<u32> {
    values.iter().map(|value| value.to_bits()).collect()
}

fn flag_values() -> Vec<u16> {
    (0..ROWS).map(|row| if row < 9 { flags::FILTER_EDGE } else { 0 }).collect()
}

fn timing() -> DayTiming {
    let verdict = DeviceTiming::new(
        "movisens".into(),
        Verdict::Synchronised,
        "It is the reference.".into(),
        Some(0.0),
    );
    let mut timing = DayTiming::new("movisens", DateBasis::Unconfirmed, vec![verdict]);
    timing.review = vec!["Two\nlines".into()];
    timing.accepted = Some("Checked against the diary".into());
    timing.overrides = vec![instep_model::AppliedOverride::new(
        "offset".into(),
        "ankle".into(),
        "2 s are added.".into(),
        "<script>".into(),
        None,
    )];
    timing
}

fn sources() -> Vec<SourceFile> {
    vec![SourceFile::new("ankle/acc.bin".into(), 12, "ab".repeat(16))]
}

fn tags() -> EventTable {
    let events = vec![
        Event { time: device(3700.0), value: None, label: "=1+1 \"é\"".into() },
        Event { time: device(3650.5), value: Some(0.75), label: String::new() },
    ];
    EventTable { device: "movisens".into(), name: "tags".into(), events }
}

fn clock() -> (ClockMap, Jump) {
    let knot =
        |at, to, uncertainty_s| Knot { device: device(at), common: common(to), uncertainty_s };
    let pieces = vec![
        vec![knot(3600.0, 3600.0, Some(0.0)), knot(4000.0, 4000.5, Some(0.25))],
        vec![knot(4000.0, 4030.5, Some(0.25)), knot(5000.0, 5031.0, None)],
    ];
    let jump = Jump::new(
        JumpKind::Loss,
        device(4000.0),
        common(4000.5),
        Span::new(device(3990.0), device(4005.0)),
        30.0,
        0.01,
    );
    (ClockMap::new(pieces).unwrap(), jump)
}

fn recording() -> RecordingInfo {
    let mut info =
        RecordingInfo::new("ankle/week 1".into(), "movisens".into(), ClockKind::FreeRunning);
    info.attributes.insert("serial".into(), "07".into());
    (info.files, info.events) = (sources(), vec![tags()]);
    info
}

fn samples(rows: usize, channels: usize) -> Samples {
    let times = (0..rows).map(|row| device(3600.0).plus_seconds(row as f64 / 63.999)).collect();
    Samples::from_parts(channels, times, signal(rows * channels))
}

fn write_day(path: &Path) -> Result<(), StoreError> {
    let (acc, (map, jump)) = (stream("acc", 3), clock());
    let writer = DayWriter::create(path, &header(), AXIS)?;
    let (values, flags) = (Packed::values(&signal_with_gap(), 3), Packed::flags(&flag_values()));
    writer.write_stream(&acc, &["low-pass 10 Hz".into()], &values, &flags)?;
    writer.write_removed(&acc, "gravity", &[], &Packed::values(&signal(ROWS * 3), 3))?;
    writer.write_sync_uncertainty("movisens", &[0.0; ROWS])?;
    writer.add_clock("movisens", "b", 1, &map, &[jump]);
    writer.add_clock("movisens", "a", 0, &map, &[]);
    writer.add_clock("movisens", "b", 1, &map, &[jump]);
    writer.add_events(&tags(), &[common(3701.0), common(3651.5)])?;
    writer.finish(&timing(), "name = \"default\"\n", &sources())
}

fn write_raw(
    path: &Path,
    streams: &[(StreamInfo, Samples)],
    in_parallel: bool,
) -> Result<(), StoreError> {
    let writer = RawDayWriter::create(path, &header(), false)?;
    writer.add_recording(&recording(), &[Finding::note("kind", "Noticed.")])?;
    let write = |(info, samples): &(StreamInfo, Samples)| {
        let rows = 0..samples.len() as u64;
        let place = RawPlace {
            recording: "ankle/week 1",
            part: 0,
            rows: std::slice::from_ref(&rows),
            rows_in_part: samples.len(),
        };
        writer.write_stream(place, info, samples)
    };
    if in_parallel {
        streams.par_iter().try_for_each(write)?
    } else {
        streams.iter().try_for_each(write)?
    }
    writer.add_events("ankle/week 1", 0, &tags(), &[0, 1])?;
    writer.finish()
}

fn insole() -> Vec<(StreamInfo, Samples)> {
    [("acc", 3), ("cop", 2), ("force", 1), ("gyro", 3)]
        .map(|(name, width)| (stream(name, width), samples(ROWS, width)))
        .into()
}

fn names_in(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}
