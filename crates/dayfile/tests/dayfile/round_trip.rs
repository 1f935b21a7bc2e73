use hdf5::filters::Filter;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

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
    assert_eq!(day.sync_uncertainty_s("movisens", 5..7).unwrap(), [0.0; 2]);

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
fn a_raw_day_written_from_many_threads_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("raw.h5");
    write_raw(&path, &insole(), true).unwrap();
    let raw = RawDayFile::open(&path).unwrap();
    assert_eq!((raw.header(), raw.is_set_aside()), (&header(), false));
    let [read] = raw.recordings() else { panic!("{:?}", raw.recordings()) };
    let [events] = &read.events[..] else { panic!("{:?}", read.events) };
    let mut whole = read.info.clone();
    whole.events = vec![events.table.clone()];
    assert_eq!(whole, recording());
    assert_eq!((&events.rows, &read.event_counts), (&vec![0, 1], &vec![2]));
    assert_eq!(read.findings, [Finding::note("kind", "Noticed.")]);
    let streams: Vec<_> = read
        .streams
        .iter()
        .map(|s| (s.info.clone(), raw.samples(s, 0..s.samples).unwrap()))
        .collect();
    assert!(streams == insole());
}

#[test]
fn streams_that_are_written_at_once_store_their_equal_times_once() {
    let (folder, streams) = (tempfile::tempdir().unwrap(), insole());
    let path = folder.path().join("raw.h5");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(streams.len()).build().unwrap();
    for _ in 0..20 {
        pool.install(|| write_raw(&path, &streams, true)).unwrap();
        let file = hdf5::File::open(&path).unwrap();
        let time = file.dataset("recording_000/part_000/movisens/cop/time_ns").unwrap();
        assert_eq!(time.loc_info().unwrap().num_links, 4);
    }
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
fn a_day_may_have_no_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    let writer = DayWriter::create(&path, &header(), TimeAxis { rows: 0, ..AXIS }).unwrap();
    writer
        .write_stream(&stream("acc", 3), &[], &Packed::values(&[], 3), &Packed::flags(&[]))
        .unwrap();
    writer.finish(&timing(), "", &[]).unwrap();
    assert_eq!(DayFile::open(&path).unwrap().values("movisens", "acc", 0..0).unwrap(), [0.0; 0]);
}

#[test]
fn raw_values_are_shuffled_only_where_that_makes_them_smaller() {
    let with = |value: fn(usize) -> f32| {
        Samples::from_parts(1, samples(ROWS, 1).into_parts().0, (0..ROWS).map(value).collect())
    };
    let counts = with(|row| {
        f32::from(
            u8::from_str_radix(&instep_model::Fingerprint::of_bytes(&row.to_le_bytes())[..2], 16)
                .unwrap(),
        ) * 0.004_788
    });
    let smooth = with(|row| 1.5 + (row as f32 * 1e-4).sin() / 3.0);
    let streams = [(stream("counts", 1), counts), (stream("smooth", 1), smooth)];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("raw.h5");
    write_raw(&path, &streams, false).unwrap();
    let filters = |name| {
        let name = format!("recording_000/part_000/movisens/{name}/values");
        hdf5::File::open(&path).unwrap().dataset(&name).unwrap().filters()
    };
    assert_eq!(filters("counts"), [Filter::Deflate(1)]);
    assert_eq!(filters("smooth"), [Filter::Shuffle, Filter::Deflate(1)]);
    let raw = RawDayFile::open(&path).unwrap();
    for (stored, (_, written)) in raw.recordings()[0].streams.iter().zip(&streams) {
        assert!(raw.samples(stored, 0..ROWS).unwrap() == *written);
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
