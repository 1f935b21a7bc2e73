//! `.gt3x` files, whose records the tests write as the specification describes them.

use std::io::{self, Write};

use crate::support::{Everything, Folder, G, gzip, zip};

/// What the fixture's clock shows at the start. It records at 4 Hz.
const SHOWN_S: i64 = 1_700_003_600;

/// The specification's example of three packed samples, and their x, y and z.
const PACKED: [u8; 14] = [0, 0x60, 8, 0xeb, 0xd0, 7, 0, 0x9e, 0xbf, 0, 0x70, 8, 0xeb, 0xf0];
const PACKED_COUNTS: [f64; 9] = [8., 6., -323., 9., 7., -321., 8., 7., -321.];

fn record(kind: u8, second: i64, payload: &[u8]) -> Vec<u8> {
    let (time, size) = ((SHOWN_S + second) as u32, payload.len() as u16);
    let bytes = [&[0x1e, kind], &time.to_le_bytes()[..], &size.to_le_bytes(), payload].concat();
    [&bytes[..], &[!bytes.iter().fold(0, |sum, byte| sum ^ byte)]].concat()
}

/// Records in which x is the second, y counts its samples, and z is 256.
fn samples(seconds: std::ops::Range<i64>) -> Vec<u8> {
    let payload = |second: i64| -> Vec<u8> {
        (0..4).flat_map(|row| [second as i16, -row, 256]).flat_map(i16::to_le_bytes).collect()
    };
    seconds.flat_map(|second| record(26, second, &payload(second))).collect()
}

/// With 256 counts in 1 g, and after the record that describes the person.
fn set_up(may_sleep: bool) -> Vec<u8> {
    let features = if may_sleep { 0x14 } else { 0x10 };
    let pairs = [[0, 0, 55, 0, 0, 0, 0x40, 9], [1, 0, 2, 0, features, 1, 0, 0]];
    [record(6, -60, br#"{"SubjectName":"private"}"#), record(21, -60, pairs.as_flattened())]
        .concat()
}

fn unpacked(log: &[Vec<u8>]) -> Folder {
    let folder = Folder::of("gt3x");
    folder.write("log.bin", log.concat());
    folder
}

fn files(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let file = |name: &str| (name.to_owned(), std::fs::read(folder.path(name)).unwrap());
    vec![file("log.bin"), file("info.txt")]
}

fn seconds(all: &Everything) -> Vec<i64> {
    all.times("actigraph/acc").iter().step_by(4).map(|nanos| nanos / 1_000_000_000).collect()
}

/// The start and the length of each, in seconds.
fn sleeps(all: &Everything) -> Vec<(i64, f64)> {
    let events = all.events("actigraph/idle_sleep").into_iter();
    events.map(|(millis, seconds, _)| (millis / 1000, seconds.unwrap())).collect()
}

#[test]
fn it_reads_alike_unpacked_zipped_in_a_zip_and_gzipped() {
    let folder = unpacked(&[set_up(false), samples(0..1), vec![0; 3], samples(1..2)]);
    // Its own offset from UTC is all that it needs.
    let all = Everything::under(&folder.write("epoch.bin", [1, 2]).path(""), None);
    assert_eq!(all.times("actigraph/acc"), Vec::from_iter((0..8).map(|n| n * 250_000_000)));
    assert_eq!(
        all.samples("actigraph/acc").values()[15..18],
        [G / 256., -G / 256., G].map(|v| v as f32)
    );
    assert_eq!(all.facts(0), ["TAS1A00000001", "Link", "1.7.2", "Left Wrist"]);
    assert_eq!(all.findings, []);
    let gt3x = zip(files(&folder));
    for (name, bytes) in [
        ("a.gt3x", gt3x.clone()),
        ("a.GT3X.gz", gzip(&gt3x)),
        ("a.zip", zip([("week/a.gt3x".to_owned(), gt3x)])),
    ] {
        let other = Folder::empty().write(name, bytes).read();
        assert_eq!((other.content(), other.facts(0)), (all.content(), all.facts(0)), "{name}");
        assert_eq!(other.findings, [], "{name}");
    }
}

#[test]
fn packed_records_have_y_first_and_the_scale_of_their_model() {
    let folder = unpacked(&[record(0, 0, &PACKED)]);
    folder
        .replace("info.txt", "Acceleration Scale: 256.0\n", "")
        .replace("info.txt", "TAS1", "CLE1");
    folder.read().assert_values("actigraph/acc", G / 341.0, &PACKED_COUNTS);
    // A stated scale comes before that, and the log's own before all.
    let all = folder.write("log.bin", [set_up(false), record(0, 0, &PACKED)].concat()).read();
    all.assert_values("actigraph/acc", G / 256.0, &PACKED_COUNTS);

    let all =
        folder.replace("info.txt", "CLE1", "MOS2").replace("info.txt", "1.7.2", "1.6.0").read();
    assert_eq!(
        all.samples("actigraph/acc").values()[..2],
        [6., -8.].map(|n| (n * G / 256.) as f32)
    );
    assert_eq!(all.findings[0].code, "axes_corrected");
}

#[test]
fn the_nhanes_layout_is_counted_from_the_start_in_the_given_zone() {
    let folder = Folder::of("gt3x");
    folder.replace("info.txt", "TimeZone: 01:00:00\nAcceleration Scale: 256.0\n", "");
    folder.replace("info.txt", "TAS1", "NEO1").write("lux.bin", [1, 2]);
    let all = folder.write("activity.bin", PACKED).read();
    all.assert_values("actigraph/acc", G / 341.0, &PACKED_COUNTS);
    assert_eq!(
        (all.times("actigraph/acc"), all.problems()),
        (vec![0, 250_000_000, 500_000_000], vec![])
    );
    let all = folder.write("activity.bin", PACKED[..9].repeat(10_000)).read();
    all.assert_values("actigraph/acc", G / 341.0, &PACKED_COUNTS[..6].repeat(10_000));
}

#[test]
fn idle_sleep_is_an_event_and_what_is_lost_is_not() {
    let (asleep, woke) = (|at| record(3, at, &[8]), |at| record(3, at, &[9]));
    let (usb, battery) = (|at| record(26, at, b"Z"), |at| record(2, at, &[0, 16]));
    let damaged = samples(5..6)[..20].to_vec();
    for (name, may_sleep, between, expected) in [
        ("marked", true, vec![asleep(3), battery(30), woke(60)], &[(2, 58.0)][..]),
        ("early mark", true, vec![asleep(2), woke(59)], &[(2, 58.0)]),
        ("unmarked", true, vec![battery(30)], &[(2, 58.0)]),
        ("not enabled", false, vec![battery(30)], &[]),
        ("usb", true, vec![usb(3)], &[]),
        ("usb in sleep", true, vec![asleep(2), usb(40)], &[(2, 38.0)]),
        ("sleep after usb", true, vec![usb(3), asleep(20), woke(60)], &[(20, 40.0)]),
        ("reset", true, vec![record(3, 3, &[1])], &[]),
        ("damage", true, vec![damaged.clone()], &[]),
        ("damage in sleep", true, vec![asleep(2), battery(30), damaged], &[(2, 28.0)]),
    ] {
        let all =
            unpacked(&[set_up(may_sleep), samples(0..2), between.concat(), samples(60..62)]).read();
        assert_eq!(
            (sleeps(&all), seconds(&all)),
            (expected.to_vec(), vec![0, 1, 60, 61]),
            "{name}"
        );
        let is_lost = all.findings.iter().any(|finding| finding.code == "recording_paused");
        assert_eq!((all.recordings.len(), is_lost), (1, expected != [(2, 58.0)]), "{name}");
    }
}

#[test]
fn sleep_at_the_start_and_the_end_is_found() {
    let last_sample = "Last Sample Time: 638356005000000000\nStop Date";
    for (before, after) in [(vec![], vec![]), (record(3, 20, &[9]), record(3, 22, &[8]))] {
        let folder = unpacked(&[set_up(true), before, samples(20..22), after]);
        let all = folder.replace("info.txt", "Stop Date", last_sample).read();
        assert_eq!(sleeps(&all), [(0, 20.0), (22, 78.0)]);
    }
    let folder = unpacked(&[set_up(false), samples(20..22)]);
    assert_eq!(sleeps(&folder.replace("info.txt", "Stop Date", last_sample).read()), []);
}

#[test]
fn any_damaged_byte_costs_only_its_record() {
    let (whole, length) = (samples(0..5), samples(0..1).len());
    for at in 2 * length..3 * length {
        let mut log = whole.clone();
        log[at] ^= 0x1e;
        let all = unpacked(&[set_up(true), log]).read();
        assert_eq!((seconds(&all), sleeps(&all)), (vec![0, 1, 3, 4], vec![]), "byte {at}");
        assert_eq!(all.problems(), ["damaged_blocks"]);
    }
    let all = unpacked(&[samples(0..3), samples(2..4)]).read();
    assert_eq!((seconds(&all), all.problems()), (vec![0, 1, 2, 3], vec!["repeated_blocks"]));
}

#[test]
fn a_cut_off_zip_keeps_the_seconds_before_the_cut() {
    let mut writer = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in files(&unpacked(&[set_up(false), samples(0..100)])) {
        writer.start_file(name, stored).unwrap();
        writer.write_all(&bytes).unwrap();
    }
    let whole = writer.finish().unwrap().into_inner();
    let cut = memchr::memmem::find(&whole, &samples(50..51)).unwrap() + 9;
    let all = Folder::empty().write("a.gt3x", &whole[..cut]).read();
    assert_eq!(seconds(&all), Vec::from_iter(0..50));
    assert_eq!(all.problems()[..2], ["bad_header", "damaged_blocks"]);
}

#[test]
fn counts_are_refused_and_uncalibrated_samples_are_warned_of() {
    let all = unpacked(&[set_up(false), record(9, 0, &[1; 6])]).write("a.agd", "SQLite").read();
    assert_eq!((all.problems(), all.recordings.len()), (vec!["epoch_counts"; 2], 0));
    let folder = unpacked(&[samples(0..1)]);
    let all = folder.write("calibration.json", r#"{"isCalibrated": false}"#).read();
    assert_eq!(all.problems(), ["not_calibrated"]);
}
