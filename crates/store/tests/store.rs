//! Writes day files and reads them back.

#![allow(clippy::unwrap_used)]

use std::fs;
use std::path::Path;

use instep_model::*;
use instep_store::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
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
    StreamInfo {
        device: "movisens".into(),
        name: name.into(),
        unit: "m/s²".into(),
        channels: (0..channels).map(|channel| format!("c{channel}")).collect(),
        timing: Timing::Counted { rate_hz: 64.0 },
    }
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
    let verdict = DeviceTiming {
        device: "movisens".into(),
        verdict: Verdict::Synchronised,
        reason: "It is the reference.".into(),
        median_uncertainty_s: Some(0.0),
    };
    DayTiming {
        reference: "movisens".into(),
        date_basis: DateBasis::Unconfirmed,
        devices: vec![verdict],
        review: vec!["Two\nlines".into()],
    }
}

fn sources() -> Vec<SourceFile> {
    vec![SourceFile { path: "ankle/acc.bin".into(), bytes: 12, blake3: "ab".repeat(32) }]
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
    let jump = Jump {
        kind: JumpKind::Loss,
        at: device(4000.0),
        common: common(4000.5),
        within: Span::new(device(3990.0), device(4005.0)),
        size_s: 30.0,
        size_uncertainty_s: 0.01,
    };
    (ClockMap::new(pieces).unwrap(), jump)
}

fn recording() -> RecordingInfo {
    RecordingInfo {
        id: "ankle/week 1".into(),
        format: "movisens".into(),
        clock: ClockKind::FreeRunning,
        attributes: [("serial".into(), "07".into())].into(),
        files: sources(),
        events: vec![tags()],
    }
}

fn samples(rows: usize, channels: usize) -> Samples {
    let times = (0..rows).map(|row| device(3600.0).plus_seconds(row as f64 / 63.999)).collect();
    Samples::from_parts(channels, times, signal(rows * channels))
}

fn write_day(path: &Path) -> Result<(), StoreError> {
    let (acc, (map, jump)) = (stream("acc", 3), clock());
    let writer = DayWriter::create(path, &header(), AXIS)?;
    writer.write_stream(&acc, &["low-pass 10 Hz".into()], &signal_with_gap(), &flag_values())?;
    writer.write_removed(&acc, "gravity", &[], &signal(ROWS * 3))?;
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

#[test]
fn a_day_reads_back_as_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Zoë 1/2024-03-05.h5");
    write_day(&path).unwrap();
    assert_eq!(names_in(path.parent().unwrap()), ["2024-03-05.h5"]);

    let day = DayFile::open(&path).unwrap();
    assert_eq!((day.header(), day.axis(), day.timing()), (&header(), AXIS, &timing()));
    assert_eq!(
        (day.pipeline().unwrap().as_str(), day.sources().unwrap()),
        ("name = \"default\"\n", sources())
    );
    let [acc, gravity] = day.streams() else { panic!("{:?}", day.streams()) };
    assert_eq!((acc.unit.as_str(), &acc.channels), ("m/s²", &stream("acc", 3).channels));
    assert_eq!(acc.filters, ["low-pass 10 Hz"]);
    assert_eq!((&acc.removed_from, gravity.removed_from.as_deref()), (&None, Some("acc")));
    for rows in [0..ROWS, 21_840..21_850, ROWS - 1..ROWS, 7..7] {
        let values = day.values("movisens", "acc", rows.clone()).unwrap();
        assert_eq!(bits(&values), bits(&signal_with_gap()[rows.start * 3..rows.end * 3]));
    }
    assert_eq!(day.flags("movisens", "gravity", 0..ROWS).unwrap(), flag_values());
    assert_eq!(day.sync_uncertainty("movisens", 5..7).unwrap(), [0.0; 2]);

    let (map, jump) = clock();
    let clocks: Vec<_> = day
        .clocks("movisens")
        .unwrap()
        .into_iter()
        .map(|c| (c.recording, c.part, c.map, c.jumps))
        .collect();
    assert_eq!(clocks, [("a".into(), 0, map.clone(), vec![]), ("b".into(), 1, map, vec![jump])]);
    let events: Vec<_> = day
        .events("movisens", "tags")
        .unwrap()
        .into_iter()
        .map(|e| (e.time, e.value, e.label))
        .collect();
    assert_eq!(
        events,
        [(common(3651.5), Some(0.75), String::new()), (common(3701.0), None, "=1+1 \"é\"".into())]
    );
    assert_eq!(day.events("empatica", "beats").unwrap(), []);

    let refusal = |result: Result<Vec<f32>, StoreError>| result.unwrap_err().cause.to_string();
    assert_eq!(refusal(day.values("android", "acc", 0..1)), "it has no /android/acc");
    assert!(refusal(day.values("movisens", "acc", 0..ROWS + 1)).ends_with("which has 50000"));
}

#[test]
fn a_chunk_with_no_data_takes_no_space() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    write_day(&path).unwrap();
    let file = hdf5::File::open(&path).unwrap();
    let chunks = |name| file.dataset(name).unwrap().num_chunks();
    assert_eq!((chunks("movisens/acc"), chunks("movisens/gravity")), (Some(2), Some(3)));
}

#[test]
fn a_raw_day_written_from_many_threads_reads_back_and_stores_equal_times_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("raw.h5");
    write_raw(&path, &insole(), true).unwrap();
    let raw = RawDayFile::open(&path).unwrap();
    assert_eq!((raw.header(), raw.is_set_aside()), (&header(), false));
    let [read] = raw.recordings() else { panic!("{:?}", raw.recordings()) };
    let [events] = &read.events[..] else { panic!("{:?}", read.events) };
    assert_eq!(
        RecordingInfo { events: vec![events.table.clone()], ..read.info.clone() },
        recording()
    );
    assert_eq!((&events.rows, &read.event_counts), (&vec![0, 1], &vec![2]));
    assert_eq!(read.findings, [Finding::note("kind", "Noticed.")]);
    let streams: Vec<_> = read
        .streams
        .iter()
        .map(|s| (s.info.clone(), raw.samples(s, 0..s.samples).unwrap()))
        .collect();
    assert!(streams == insole());
    drop(raw);
    let time = hdf5::File::open(&path)
        .unwrap()
        .dataset("recording_000/part_000/movisens/cop/time_ns")
        .unwrap();
    assert_eq!(time.loc_info().unwrap().num_links, 4);
}

#[test]
fn equal_input_gives_equal_bytes_on_any_number_of_threads() {
    let written_on = |threads| {
        let folder = tempfile::tempdir().unwrap();
        let (day, raw) = (folder.path().join("day.h5"), folder.path().join("raw.h5"));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| write_day(&day).and_then(|()| write_raw(&raw, &insole(), false))).unwrap();
        for (path, name) in [
            (&day, "/"),
            (&day, "movisens/flags"),
            (&day, "time"),
            (&day, "movisens/clock"),
            (&raw, "recording_000"),
        ] {
            assert_eq!(
                hdf5::File::open(path).unwrap().loc_info_by_name(name).unwrap().ctime,
                0,
                "{name}"
            );
        }
        (fs::read(day).unwrap(), fs::read(raw).unwrap())
    };
    assert!(written_on(1) == written_on(3));
}

#[test]
fn a_dropped_or_failed_writer_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    fs::write(&path, "old").unwrap();
    drop(DayWriter::create(&path, &header(), AXIS).unwrap());
    let writer = DayWriter::create(&path, &header(), AXIS).unwrap();
    let error = writer.write_stream(&stream("acc", 3), &[], &[1.0; 3], &flag_values()).unwrap_err();
    assert_eq!(error.cause.to_string(), "movisens/acc has 3 values for 50000 rows of 3 channels");
    assert!(writer.finish(&timing(), "", &[]).is_err());
    assert_eq!(
        (names_in(folder.path()), fs::read(&path).unwrap()),
        (vec!["day.h5".into()], b"old".into())
    );
    write_day(&path).unwrap();
    assert_eq!(DayFile::open(&path).unwrap().axis(), AXIS);
}

#[test]
fn names_that_would_break_the_layout_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (device, name) in
        [("time", "acc"), ("a/b", "acc"), ("", "acc"), ("a", "clock"), ("a", "/acc"), ("a", ".")]
    {
        let writer = DayWriter::create(
            &folder.path().join("day.h5"),
            &header(),
            TimeAxis { rows: 1, ..AXIS },
        )
        .unwrap();
        let stream = StreamInfo { device: device.into(), ..stream(name, 1) };
        let error = writer.write_stream(&stream, &[], &[0.0], &[0]).unwrap_err().to_string();
        assert!(error.contains("cannot be a name"), "{device} {name}: {error}");
    }
}

#[test]
fn a_day_may_have_no_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    let writer = DayWriter::create(&path, &header(), TimeAxis { rows: 0, ..AXIS }).unwrap();
    writer.write_stream(&stream("acc", 3), &[], &[], &[]).unwrap();
    writer.finish(&timing(), "", &[]).unwrap();
    assert_eq!(DayFile::open(&path).unwrap().values("movisens", "acc", 0..0).unwrap(), [0.0; 0]);
}

#[test]
fn other_files_are_refused_by_name_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    let refusal = || DayFile::open(&path).unwrap_err();
    assert!(matches!(refusal().cause, Cause::Io(_)) && refusal().to_string().contains("day.h5: "));
    write_raw(&path, &[], false).unwrap();
    assert_eq!(refusal().cause.to_string(), "expected a day file, but found a raw day file");
    write_day(&path).unwrap();
    hdf5::File::open_rw(&path)
        .unwrap()
        .attr("format_version")
        .unwrap()
        .write_scalar(&2u32)
        .unwrap();
    assert!(matches!(refusal().cause, Cause::UnknownVersion(2)));
    fs::File::options().write(true).open(&path).unwrap().set_len(10_000).unwrap();
    assert!(refusal().to_string().contains("truncated"), "{}", refusal());
}

/// A limit on file size fails writes as a full disk does. It binds a whole process, so the test runs itself.
#[cfg(unix)]
#[test]
fn running_out_of_space_at_any_point_is_an_error_that_leaves_nothing() {
    const FOLDER: &str = "INSTEP_TEST_CRAMPED_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let path = Path::new(&folder).join("day.h5");
        // A second file shows that the library outlives the failure of the first.
        for error in [write_day(&path).unwrap_err(), write_raw(&path, &insole(), true).unwrap_err()]
        {
            assert!(matches!(error.cause, Cause::Io(_)), "{error}");
        }
        return println!("refused twice");
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    write_day(&path).unwrap();
    let whole = fs::metadata(&path).unwrap().len() / 512;
    fs::remove_file(&path).unwrap();
    for blocks in [0, 1, 20, whole / 2, whole - 8, whole - 1] {
        let script = format!(
            "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" --nocapture running_out_of_space"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script])
            .arg(std::env::current_exe().unwrap())
            .env(FOLDER, folder.path())
            .env("POSIXLY_CORRECT", "1")
            .output()
            .unwrap();
        assert!(
            output.status.success()
                && String::from_utf8_lossy(&output.stdout).contains("refused twice"),
            "{blocks}: {output:?}"
        );
        assert_eq!(names_in(folder.path()), [""; 0]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 48, ..Default::default() })]

    #[test]
    fn raw_samples_keep_every_bit(channels in 1..5usize, rows in prop::collection::vec(any::<(i64, [u32; 4])>(), 1..40)) {
        let times = rows.iter().map(|row| DeviceTime::from_nanos(row.0)).collect();
        let values = rows.iter().flat_map(|row| row.1.into_iter().take(channels).map(f32::from_bits)).collect();
        let written = Samples::from_parts(channels, times, values);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("raw.h5");
        write_raw(&path, &[(stream("acc", channels), written.clone())], false).unwrap();
        let raw = RawDayFile::open(&path).unwrap();
        let read = raw.samples(&raw.recordings()[0].streams[0], 0..rows.len()).unwrap();
        prop_assert_eq!((read.times(), bits(read.values())), (written.times(), bits(written.values())));
    }

    #[test]
    fn the_rows_in_a_span_are_those_whose_time_it_holds(rate_hz in 1..200u8, from in -50..150i64, to in -50..150i64) {
        let axis = TimeAxis { first_tick: MIDNIGHT * i64::from(rate_hz), rate_hz: rate_hz.into(), rows: 100 };
        let [start, end] = [from, to].map(|row| (axis.first_tick + row) as f64 / axis.rate_hz);
        let found: Vec<_> = axis.rows_in(Span::new(CommonTime::from_seconds(start), CommonTime::from_seconds(end))).collect();
        prop_assert_eq!(found, (0..100).filter(|&row| (start..end).contains(&axis.seconds(row))).collect::<Vec<_>>());
    }
}
