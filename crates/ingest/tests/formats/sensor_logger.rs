//! The exports of Sensor Logger besides the plain folder, which `phones` has.

use chrono_tz::Tz;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::{Everything, Folder, G, START_NS, gzip, zip};
use crate::text::assert_every_saving_reads_the_same;

const TOTAL: [f64; 3] = [0.5, -0.25, 9.75];

/// A sensor's name, and its x, y and z in the first row.
type Sensor = (&'static str, [f64; 3]);

const ANDROID: [Sensor; 3] = [
    ("Accelerometer", [0.5, -0.25, 0.25]),
    ("Gyroscope", [1., 2., 3.]),
    ("TotalAcceleration", TOTAL),
];
const IOS: [Sensor; 3] = [
    ("Accelerometer", [-0.5, 0.25, -0.25]),
    ("Gyroscope", [1., 2., 3.]),
    ("Gravity", [0., 0., -9.5]),
];
const IN_G: Sensor = ("AccelerometerUncalibrated", [-0.5, 0.25, -1.0]);

/// The time, the seconds, and x, y and z, of which y changes.
fn cells(row: i64, [x, y, z]: [f64; 3]) -> [String; 5] {
    let (time, seconds) = (START_NS + 1 + row * 20_000_000, row as f64 / 50.0);
    let y = y + (row % 4) as f64 / 8.0;
    [time.to_string(), seconds.to_string(), x.to_string(), y.to_string(), z.to_string()]
}

fn folder_of(sensors: &[Sensor], rows: i64, platform: &str) -> Folder {
    let folder = Folder::empty();
    for (name, first) in sensors {
        let lines: Vec<String> = (0..rows).map(|row| cells(row, *first).join(",")).collect();
        let text = format!("time,seconds_elapsed,x,y,z\n{}\n", lines.join("\n"));
        folder.write(&format!("walk/{name}.csv"), text);
    }
    if !platform.is_empty() {
        folder.write("walk/Metadata.csv", format!("platform,device id\n{platform},private\n"));
    }
    folder
}

fn records_of(sensors: &[Sensor], rows: i64, platform: &str) -> Vec<Value> {
    let mut records = Vec::new();
    for (name, first) in sensors {
        records.extend((0..rows).map(|row| cells(row, *first)).map(|[time, seconds, x, y, z]| {
            json!({"sensor": name, "time": time, "seconds_elapsed": seconds, "z": z, "y": y, "x": x})
        }));
    }
    records.push(json!({
        "sensor": "Metadata", "platform": platform, "device id": "private",
        "device name": "private {é}", "recording timezone": "Asia/Tokyo",
    }));
    records
}

fn json_of(sensors: &[Sensor], rows: i64, platform: &str) -> String {
    Value::from(records_of(sensors, rows, platform)).to_string()
}

fn combined_of(sensors: &[Sensor], rows: i64) -> String {
    let names = sensors.iter().map(|(name, _)| format!(",{name}_x,{name}_y,{name}_z"));
    let mut text = format!("time,seconds_elapsed,location_latitude{}\n", names.collect::<String>());
    for row in 0..rows {
        let values: Vec<_> = sensors.iter().map(|s| cells(row, s.1)[2..].join(",")).collect();
        text += &format!("{},,{}\n", cells(row, TOTAL)[..2].join(","), values.join(","));
    }
    text
}

fn read_json(bytes: impl AsRef<[u8]>) -> Everything {
    Folder::empty().write("walk.json", bytes).read()
}

fn first_acc(all: &Everything) -> Vec<f64> {
    all.samples("android/acc").values()[..3].iter().map(|value| f64::from(*value)).collect()
}

#[test]
fn every_export_gives_the_samples_of_the_folder() {
    // Enough rows for several blocks of text and of samples.
    for (sensors, platform) in [(ANDROID, "android"), (IOS, "ios")] {
        let folder = folder_of(&sensors, 9000, platform).read();
        assert_eq!(first_acc(&folder), TOTAL);
        let combined = Folder::empty();
        combined.write("Metadata.csv", format!("platform,device id\n{platform},private"));
        combined.write("walk.csv", combined_of(&sensors, 9000));
        for all in [read_json(json_of(&sensors, 9000, platform)), combined.read()] {
            assert!(all.streams == folder.streams, "{platform}: {:?}", all.findings);
            assert_eq!((all.problems(), all.facts(0)), (vec![], folder.facts(0)));
        }
    }
}

#[test]
fn json_reads_the_same_however_it_is_saved_or_packed() {
    let mut records = records_of(&IOS, 5, "ios");
    let time = (START_NS + 20_000_000).to_string();
    records.push(json!({"sensor": "Annotation", "time": time, "text": "café, \"{sat}\""}));
    records.push(json!({"sensor": "Location", "time": time, "latitude": "private", "a": [{}]}));
    let text = serde_json::to_string(&records).unwrap();
    let expected = read_json(&text);
    assert_eq!(expected.events("android/markers"), [(20, None, "café, \"{sat}\"")]);
    assert!(expected.finding("not_raw_signals").message.contains("Location"));
    let lines: Vec<String> = records.iter().map(Value::to_string).collect();
    let pretty = serde_json::to_string_pretty(&records).unwrap().replace('\n', "\r\n");
    let numbers = text.replace("\"-9.5\"", "-9.5").replace(&format!("\"{time}\""), &time);
    for (name, bytes) in [
        ("walk.json", format!("\u{feff}{pretty}").into_bytes()),
        (
            "walk.json",
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("walk.json", encoding_rs::WINDOWS_1252.encode(&text).0.into()),
        ("walk.txt", lines.join("\n").into_bytes()),
        ("walk", numbers.into_bytes()),
        ("walk.JSON.gz", gzip(text.as_bytes())),
        ("walk.zip", zip([("walk.json".to_owned(), text.clone().into_bytes())])),
    ] {
        let folder = Folder::empty();
        let all = folder.write(name, bytes).read();
        assert_eq!((all.content(), all.problems()), (expected.content(), vec![]), "{name}");
        let zone = instep_ingest::discover(&folder.path(name)).sources[0].timezone();
        assert_eq!(zone, Some(Tz::Asia__Tokyo));
    }
}

#[test]
fn a_folder_and_its_json_are_read_once() {
    for (sensors, platform) in [(ANDROID, "android"), (IOS, "ios")] {
        let folder = folder_of(&sensors, 3000, platform);
        let once = folder.read();
        let all = folder.write("walk.json", json_of(&sensors, 3000, platform)).read();
        assert!(all.streams == once.streams);
        assert_eq!((all.ids(), all.problems()), (vec!["walk"], vec![]));
        all.finding("duplicate_recording");
    }
}

#[test]
fn a_watch_in_json_is_a_recording_of_its_own() {
    let mut records = records_of(&IOS, 2, "ios");
    records.push(json!({
        "sensor": "WristMotion", "time": START_NS, "accelerationX": 0.5, "accelerationY": 0,
        "accelerationZ": 0, "gravityX": 0, "gravityY": 0.25, "gravityZ": -1, "rotationRateX": 1,
        "rotationRateY": 2, "rotationRateZ": 3,
    }));
    let all = read_json(Value::from(records).to_string());
    assert_eq!((all.ids(), all.problems()), (vec!["walk.json", "walk.json (2)"], vec![]));
    all.assert_values("watch/acc", G, &[-0.5, -0.25, 1.0]);
    all.assert_values("watch/gyro", 1.0, &[1.0, 2.0, 3.0]);
}

#[test]
fn damaged_json_costs_only_its_own_records() {
    let text = json_of(&ANDROID[2..], 4, "android");
    let second = (START_NS + 20_000_001).to_string();
    let long = format!("\"{}\",\"a\":\"0.06\"", "7".repeat(70_000));
    for (damaged, samples, problem) in [
        (text.replace("\"0.02\"", "\"0.02"), 3, "damaged_blocks"),
        (text.replace(&second, "soon"), 3, "unreadable_times"),
        (text.replacen("sensor", "sense", 1), 3, "unknown_sensor"),
        (text.replace("-0.125", "oops"), 4, "unreadable_cells"),
        (text[..text.find("0.06").unwrap()].to_owned(), 3, "damaged_blocks"),
        (text.replace(']', ""), 4, "damaged_blocks"),
        (text.replace("\"0.06\"", &long), 3, "over_limit"),
        (text.replace(']', &"{?".repeat(1001)), 4, "over_limit"),
    ] {
        let all = read_json(damaged);
        assert_eq!((all.samples("android/acc").len(), all.problems()), (samples, vec![problem]));
    }
    assert!(read_json(r#"[{"sensor": "a", "time": 1}]"#).recordings.is_empty());
}

#[test]
fn uncalibrated_values_serve_only_where_there_are_no_others() {
    let turns = ("GyroscopeUncalibrated", [4., 5., 6.]);
    let in_si = (IN_G.0, TOTAL);
    for (acc, platform, expected) in [
        (IN_G, "ios", [0.5 * G, -0.25 * G, G]),
        (IN_G, "", [0.5 * G, -0.25 * G, G]),
        (in_si, "android", TOTAL),
        (in_si, "", TOTAL),
    ] {
        let combined = Folder::empty().write("a.csv", combined_of(&[acc, turns], 1)).read();
        let json = read_json(json_of(&[acc, turns], 1, platform));
        for all in [folder_of(&[acc, turns], 1, platform).read(), json, combined] {
            all.assert_values("android/acc", 1.0, &expected);
            all.assert_values("android/gyro", 1.0, &turns.1);
            assert_eq!(all.problems(), [""; 0]);
            all.finding("uncalibrated_used");
        }
    }
    let folder = folder_of(&[in_si], 1, "");
    folder.write("walk/Metadata.csv", "platform,standardisation\nios,true");
    assert_eq!(first_acc(&folder.read()), TOTAL);

    let folder =
        folder_of(&[&ANDROID[..], &[(IN_G.0, [9., 1., 1.]), turns]].concat(), 1, "android");
    let all = folder.read();
    all.assert_values("android/acc", 1.0, &TOTAL);
    all.assert_values("android/gyro", 1.0, &[1., 2., 3.]);
    let all = folder.write("walk/TotalAcceleration.csv", "time,seconds_elapsed,z,y,x\n").read();
    all.assert_values("android/acc", 1.0, &[9., 1., 1.]);
}

#[test]
fn signs_that_nothing_settles_are_a_warning() {
    let read = |sensors: &[Sensor]| Folder::empty().write("a.csv", combined_of(sensors, 2)).read();
    assert_eq!(read(&IOS).problems(), ["unknown_platform"]);
    for all in [read(&[&IOS[..], &[IN_G]].concat()), read(&ANDROID)] {
        assert_eq!((first_acc(&all), all.problems()), (TOTAL.to_vec(), vec![]));
    }
}

#[test]
fn gravity_that_ends_early_is_a_warning() {
    let folder = folder_of(&IOS, 100, "ios");
    folder.write("walk/Gravity.csv", folder_of(&IOS, 50, "ios").text("walk/Gravity.csv"));
    assert!(folder.read().finding("no_gravity").message.contains("of 100 samples"));
}

/// The y of `acc` in each row, when the two files hold these rows. Gravity's y is its row's number.
fn summed(linear: &[i64], gravity: &[i64]) -> (Vec<f32>, Everything) {
    let folder = folder_of(&[], 0, "android");
    for (name, rows, slope) in [("Accelerometer", linear, 0), ("Gravity", gravity, 1)] {
        let line = |row: &i64| format!("{},0,0,{},9\n", START_NS + row * 20_000_000, row * slope);
        let lines: String = rows.iter().map(line).collect();
        folder.write(&format!("walk/{name}.csv"), format!("time,seconds_elapsed,x,y,z\n{lines}"));
    }
    let all = folder.read();
    (all.samples("android/acc").values().chunks(3).map(|row| row[1]).collect(), all)
}

#[test]
fn gravity_is_found_where_either_sensor_has_late_or_repeated_rows() {
    let in_order = Vec::from_iter(0..400);
    for batches in [
        [0..100, 101..300, 100..101, 300..400],
        [0..100, 200..300, 100..200, 300..400],
        [0..200, 200..300, 200..300, 300..400],
        [300..400, 200..300, 100..200, 0..100],
    ] {
        let rows = Vec::from_iter(batches.into_iter().flatten());
        for (linear, gravity) in [(&in_order, &rows), (&rows, &in_order), (&rows, &rows)] {
            let (found, all) = summed(linear, gravity);
            assert_eq!((found.len(), all.problems()), (linear.len(), vec![]));
            // A tenth of a second is five rows.
            assert!(found.iter().zip(linear).all(|(y, row)| (y - *row as f32).abs() <= 5.0));
        }
    }
}

#[test]
fn gravity_that_is_out_of_order_and_not_found_has_its_own_warning() {
    let gravity = Vec::from_iter((50..100).chain(0..30));
    assert_eq!(summed(&Vec::from_iter(0..100), &gravity).1.problems(), ["gravity_out_of_order"]);
}

#[test]
fn a_combined_table_may_be_saved_again_or_lack_its_times() {
    let (folder, text) = (Folder::empty(), combined_of(&ANDROID, 3));
    assert_every_saving_reads_the_same(folder.write("a.csv", &text), "a.csv", true);
    let expected = folder.read().content();
    folder.replace("a.csv", "TotalAcceleration_", "Total Acceleration ");
    assert_eq!(folder.read().content(), expected);
    let untimed: Vec<&str> = text.lines().map(|line| line.split_once(',').unwrap().1).collect();
    let read = |name| Folder::empty().write(name, untimed.join("\n")).read();
    let all = read("Walk-2023-11-14_22-13-20.csv");
    assert_eq!(all.times("android/acc"), [0, 20_000_000, 40_000_000]);
    assert_eq!(all.problems(), ["uncertain_start"]);
    assert_eq!(read("Walk.csv").problems(), ["unrecognised_file"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn sensors_may_take_turns_in_json(turns in prop::collection::vec((0..4_usize, 1..90_usize), 0..12)) {
        let sensors = [&IOS[..], &[("Orientation", TOTAL)]].concat();
        let records = records_of(&sensors, 120, "ios");
        let mut runs: Vec<_> = records.chunks(120).map(<[Value]>::iter).collect();
        let mut mixed: Vec<&Value> = Vec::new();
        for (sensor, count) in turns {
            mixed.extend(runs[sensor].by_ref().take(count));
        }
        mixed.extend(runs.into_iter().flatten());
        let all = read_json(serde_json::to_string(&mixed).unwrap());
        prop_assert!(all.streams == folder_of(&IOS, 120, "ios").read().streams);
    }

    #[test]
    fn json_that_loses_samples_says_so(
        place: prop::sample::Index,
        inserted in prop::collection::vec(prop::sample::select(b"{}[],\\\n\"\xff".to_vec()), 0..4),
        cut: bool,
    ) {
        let mut bytes = json_of(&ANDROID, 3, "android").into_bytes();
        let place = place.index(bytes.len());
        bytes.splice(place..if cut { bytes.len() } else { place }, inserted);
        let all = read_json(bytes);
        let samples: usize = all.streams.values().map(|stream| stream.1.len()).sum();
        prop_assert!(samples == 9 || !all.findings.is_empty());
    }
}
