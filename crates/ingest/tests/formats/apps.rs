//! The apps that the shipped profiles read.

mod phyphox;
mod physics_toolbox;

use instep_model::ClockKind;

use crate::support::{Everything, Folder, G, START_NS, fixture_files, zip};

const ACC: [f64; 9] = [0.25, -0.5, 9.75, 0.5, -0.25, 9.5, 0.75, 0.125, 10.0];
const GYRO: [f64; 9] = [0.125, -0.25, 1.5, 0.25, -0.5, 1.25, 0.5, -0.75, 1.0];
const TOOLBOX: &str = "2023-11-1423.13.20.csv";
const HYPERIMU: &str = "HIMU-2023-11-14_23-13-20.csv";

pub(crate) fn times_ms(all: &Everything, stream: &str) -> Vec<f64> {
    all.times(stream).into_iter().map(|nanos| nanos as f64 / 1e6).collect()
}

/// Three cells in m/s², whose magnitude is about 1.
pub(crate) fn walking_without_gravity(time_s: f64) -> String {
    let turn = std::f64::consts::TAU * time_s;
    let (x, y, z) = (1.1 * (1.3 * turn).sin(), 0.8 * (0.7 * turn).cos(), 0.5 * (2.1 * turn).sin());
    format!("{x:.4},{y:.4},{z:.4}")
}

/// The text as people and spreadsheets save it.
fn resaved(text: &str) -> Vec<String> {
    let each_line = |change: fn(&str) -> String| text.lines().map(change).collect::<String>();
    let bare = text.replace('"', "");
    vec![
        format!("\u{feff}{}", text.replace('\n', "\r\n")),
        text.replace(',', ";").replace('.', ","),
        text.replace(",-", ",−").replace(',', "\t"),
        format!("Exported data\n\n{text}\n,,,\n"),
        each_line(|line| format!("{line},,\n")),
        bare.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
    ]
}

#[track_caller]
fn assert_one_clean(all: &Everything, format: &str) {
    let recordings: Vec<_> = all.recordings.iter().map(|r| (r.format.as_str(), r.clock)).collect();
    assert_eq!((recordings, all.problems()), (vec![(format, ClockKind::Phone)], vec![]));
}

#[test]
fn beiwe_joins_hours_and_sensors_and_leaves_positions_alone() {
    let all = Folder::of("beiwe").read();
    assert_one_clean(&all, "beiwe");
    assert_eq!(times_ms(&all, "android/acc"), [0., 100., 20_000., 3_000_000., 3_000_100.]);
    all.assert_values("android/acc", 1.0, &[&ACC[..], &[1.5, -1.25, 9.25, 2.5, -1., 9.]].concat());
    all.assert_values("android/gyro", 1.0, &GYRO[..6]);
    assert_eq!(all.findings.iter().filter(|found| found.message.contains("in m/s2")).count(), 1);
}

#[test]
fn beiwe_on_ios_is_in_g_and_negated_and_a_stray_gyroscope_is_not_acceleration() {
    let read = |x, z| {
        let rows = format!("1700000000000,,unknown,{x},0,{z}\n1700000000100,,unknown,0,{x},{z}\n");
        Folder::empty().write("a.csv", format!("timestamp,UTC time,accuracy,x,y,z\n{rows}")).read()
    };
    read(0.25, -1.0).assert_values("android/acc", -G, &[0.25, 0., -1., 0., 0.25, -1.]);
    read(0.25, -1.0).finding("sign_reversed");
    read(0.25, -9.5).assert_values("android/acc", 1.0, &[0.25, 0., -9.5, 0., 0.25, -9.5]);
    assert_eq!(read(0.01, 0.02).problems(), ["unknown_unit"]);
}

#[test]
fn physics_toolbox_drops_held_rows_and_starts_at_its_name() {
    let folder = Folder::of("physics_toolbox");
    let all = folder.read();
    assert_one_clean(&all, "physics_toolbox");
    assert_eq!(times_ms(&all, "android/acc"), [10., 20.]);
    assert_eq!(times_ms(&all, "android/gyro"), [12., 22.]);
    assert_eq!(times_ms(&all, "android/linear_acc"), [15.]);
    all.assert_values("android/acc", G, &[0.25, -0.5, 0.75, 0.25, -0.25, 1.]);

    let text = folder.text(TOOLBOX);
    let european = text.replace(',', ";").replace('.', ",").replace('-', "−");
    for other in [european, text.replace("\n0.", "\n23:13:20:")] {
        assert_eq!(folder.write(TOOLBOX, other).read().content(), all.content());
    }

    let renamed = folder.write(TOOLBOX, text).rename(TOOLBOX, "walk.csv").read();
    assert_eq!(renamed.problems(), ["unknown_start"]);
    assert_eq!(renamed.recordings[0].clock, ClockKind::FreeRunning);
    assert_eq!(renamed.times("android/acc")[0] + START_NS, 10_000_000);
}

#[test]
fn an_export_beside_its_zip_is_read_once() {
    for app in ["beiwe", "phyphox"] {
        let (folder, once) = (Folder::empty(), Folder::of(app).read().content());
        for (name, bytes) in fixture_files(app) {
            folder.write(&format!("export/{name}"), bytes);
        }
        assert_eq!(folder.write("export.zip", zip(fixture_files(app))).read().content(), once);
    }
}

#[test]
fn androsensor_is_in_local_time_and_any_encoding() {
    let (folder, name) = (Folder::of("androsensor"), &fixture_files("androsensor")[0].0);
    let all = folder.read();
    assert_one_clean(&all, "androsensor");
    assert_eq!(times_ms(&all, "android/acc"), [4., 54., 104.]);
    all.assert_values("android/acc", 1.0, &ACC);
    all.assert_values("android/gyro", 1.0, &GYRO);
    let text = folder.text(name);
    for other in
        [encoding_rs::WINDOWS_1252.encode(&text).0.into(), text.replace('²', "Â²").into_bytes()]
    {
        assert_eq!(folder.write(name, other).read().content(), all.content());
    }
    assert_eq!(Everything::under(&folder.path(name), None).problems(), ["no_timezone"]);
}

#[test]
fn hyperimu_prefers_its_timestamps_to_its_stated_period() {
    let folder = Folder::of("hyperimu");
    let all = folder.read();
    assert_one_clean(&all, "hyperimu");
    assert_eq!(times_ms(&all, "android/acc"), [5., 51.]);
    all.assert_values("android/acc", 1.0, &ACC[..6]);
    all.assert_values("android/gyro", 1.0, &GYRO);

    let text = folder.text(HYPERIMU);
    let lines =
        text.lines().map(|l| l.split_once(',').filter(|_| !l.starts_with('@')).map_or(l, |p| p.1));
    let all = folder.write(HYPERIMU, lines.collect::<Vec<_>>().join("\n")).read();
    assert_eq!(times_ms(&all, "android/acc"), [0., 40.]);
    assert!(all.finding("mapping_warning").message.contains("7 to 18% off"));
}

#[test]
fn phyphox_reopens_its_pauses() {
    let folder = Folder::of("phyphox");
    let all = folder.read();
    assert_one_clean(&all, "phyphox");
    assert_eq!(times_ms(&all, "android/acc"), [50., 1950., 60_300.]);
    assert_eq!(times_ms(&all, "android/gyro"), [52.5, 60_750.]);
    all.assert_values("android/acc", 1.0, &ACC);
    all.assert_values("android/linear_acc", 1.0, &[0.5, 0.25, -0.125]);
    assert!(all.recordings[0].files.iter().any(|file| file.path == "meta/time.csv"));
    let alone = Everything::under(&folder.path("Gyroscope.csv"), None);
    assert_eq!(alone.times("android/gyro"), all.times("android/gyro"));

    for delimiter in ["\t", ";"] {
        let files = fixture_files("phyphox").into_iter().map(|(name, bytes)| {
            let text = String::from_utf8(bytes).unwrap();
            (name, text.replace(',', delimiter).replace('.', ",").into_bytes())
        });
        assert_eq!(Folder::empty().write("a.zip", zip(files)).read().content(), all.content());
    }
    for (from, to) in [("1700000000.000", "1.70E+09"), ("\"START\",2", "\"STAR\",2")] {
        let damaged = Folder::of("phyphox").replace("meta/time.csv", from, to).read();
        assert!(damaged.streams.is_empty() && damaged.problems().contains(&"bad_start"));
    }
}

#[test]
fn phyphox_without_its_meta_folder_falls_back_on_its_name() {
    let read = |name| {
        let files = fixture_files("phyphox").into_iter().filter(|file| !file.0.starts_with("meta"));
        Folder::empty().write(name, zip(files)).read()
    };
    let named = read("Walk 2023-11-14_23-13-20.zip");
    assert_eq!(times_ms(&named, "android/acc"), [50., 1950., 2050.]);
    assert_eq!((named.problems(), named.recordings.len()), (vec!["uncertain_start"], 1));
    assert_eq!(read("Walk.zip").problems(), ["unknown_start"]);
}
