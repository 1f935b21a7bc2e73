//! Faults that users of other tools have reported, a module for each kind.

mod batches;
mod broken_clocks;
mod calendar;
mod degenerate_files;
mod gaps;
mod messages;
mod rows_out_of_order;
mod senseless_times;
mod uneven_times;
mod units_and_text;

use std::fmt::Write;

use instep_dayfile::DayFile;
use serde_json::Value;

use crate::study::{Study, unix};

const DATE: &str = "2024-03-05";
const MORNING: &str = "2024-03-05T09:00:00+01:00";
const PHONE_HEADER: &str = "time,seconds_elapsed,z,y,x\n";

/// Times in seconds after [`MORNING`], `rate_hz` to the second.
fn times(from_s: f64, seconds: f64, rate_hz: f64) -> impl Iterator<Item = f64> {
    (0..(seconds * rate_hz) as u32).map(move |row| from_s + f64::from(row) / rate_hz)
}

fn tone(hz: f64, time_s: f64) -> f64 {
    (std::f64::consts::TAU * hz * time_s).sin()
}

/// Writes P01's phone from rows of seconds after [`MORNING`] and x. Gravity is along z.
fn write_phone(study: &Study, rows: impl Iterator<Item = (f64, f64)>) {
    let mut text = PHONE_HEADER.to_owned();
    for (time_s, x) in rows {
        let nanos = unix(MORNING) * 1_000_000_000 + (time_s * 1e9).round() as i64;
        // A sensor's noise, without which the other axes would count as frozen.
        let noise = tone(7.3, time_s) / 500.0;
        writeln!(text, "{nanos},0,{:.5},{:.5},{x:.5}", 9.8 + noise, -noise).unwrap();
    }
    study.write("study/P01/phone/TotalAcceleration.csv", text);
}

/// Runs a study of that phone alone.
fn run_phone(rows: impl Iterator<Item = (f64, f64)>) -> DayFile {
    let study = Study::new();
    write_phone(&study, rows);
    study.run(&[]).exits(0);
    study.day("P01", DATE)
}

/// Each tick's seconds after [`MORNING`], and its acceleration with gravity put back.
fn acceleration(day: &DayFile, device: &str) -> Vec<(f64, [f64; 3])> {
    let [fast, slow] =
        ["acc", "gravity"].map(|name| day.values(device, name, 0..day.axis().rows).unwrap());
    let tick = |row: usize| {
        let total = [0, 1, 2].map(|axis| f64::from(fast[3 * row + axis] + slow[3 * row + axis]));
        (day.axis().seconds(row) - unix(MORNING) as f64, total)
    };
    (0..day.axis().rows).map(tick).collect()
}

/// Checks x at every tick in `span_s`, of which there must be some.
#[track_caller]
fn assert_x(day: &DayFile, span_s: std::ops::Range<f64>, truth: impl Fn(f64) -> f64, within: f64) {
    let ticks: Vec<_> =
        acceleration(day, "android").into_iter().filter(|t| span_s.contains(&t.0)).collect();
    assert!(
        ticks.len() as f64 >= (span_s.end - span_s.start) * 32.0 - 1.0,
        "{} ticks",
        ticks.len()
    );
    for (time_s, [x, ..]) in ticks {
        assert!((x - truth(time_s)).abs() <= within, "{x} at {time_s} s, not {}", truth(time_s));
    }
}

/// What `inspect --json` prints for a path below the study.
fn inspect(study: &Study, below: &str) -> Value {
    let path = format!("study/{below}");
    let ran = study.instep(&["inspect", &path, "--json", "--timezone", "Europe/Amsterdam"]);
    serde_json::from_str(&ran.stdout).unwrap()
}

/// The time and x of every sample of acceleration in the raw files, sorted by time.
fn raw_samples(study: &Study) -> Vec<(i64, f32)> {
    let mut all = Vec::new();
    for name in study.day_files().iter().filter(|name| name.contains("/raw/")) {
        let file = study.raw(name);
        let streams = file.recordings().iter().flat_map(|recording| &recording.streams);
        for stream in streams.filter(|stream| stream.info.name == "acc") {
            let samples = file.samples(stream, 0..stream.samples).unwrap();
            all.extend(samples.rows().map(|(time, row)| (time.nanos(), row[0])));
        }
    }
    all.sort_by_key(|sample| sample.0);
    all
}

/// One of the files in `fixtures/vendor`.
pub(crate) fn fixture(name: &str) -> String {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vendor");
    std::fs::read_to_string(folder.join(name)).unwrap().replace('\r', "")
}

/// Copies a fixture's files into a folder below the study.
pub(crate) fn add_fixture(study: &Study, name: &str, below: &str) {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vendor");
    for entry in folder.join(name).read_dir().unwrap().map(Result::unwrap) {
        let [from, to] = [name, below].map(|at| format!("{at}/{}", entry.file_name().display()));
        match entry.path().is_dir() {
            true => add_fixture(study, &from, &to),
            false => study.write(&format!("study/{to}"), fixture(&from)),
        }
    }
}
