//! What users stored in format version 1 must open whole in every release. The values here are
//! those that h5py read from the fixtures, and never change.

use std::path::{Path, PathBuf};

use instep_dayfile::{DayFile, RawDayFile};
use instep_model::{DateBasis, JumpKind, Verdict, flags};

use crate::study::Study;

const START: f64 = 1_709_625_600.0;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/version-1").join(name)
}

fn typed(name: &str) -> String {
    fixture(name).display().to_string()
}

/// What both the stored day and a new run of its study must say.
#[track_caller]
fn assert_is_the_day(day: &DayFile) {
    let header = day.header();
    assert_eq!(
        [&header.patient, &header.date, &header.timezone],
        ["P01", "2024-03-05", "Europe/Amsterdam"]
    );
    assert_eq!((day.axis().seconds(0), day.axis().rate_hz, day.axis().rows), (START, 32.0, 928));
    let timing = day.timing();
    assert_eq!((timing.reference.as_str(), timing.date_basis), ("android", DateBasis::Confirmed));
    assert_eq!(timing.accepted.as_deref(), Some("Made up, and so known."));
    let mut kinds: Vec<_> = timing.overrides.iter().map(|one| one.kind.as_str()).collect();
    kinds.sort_unstable();
    let all = ["exclude", "loss", "offset", "reference", "rotation", "same_instant", "true_start"];
    assert_eq!(kinds, all);

    let gravity = day.values("ankle", "gravity", 200..201).unwrap();
    assert!((gravity[0] - 4.256).abs() < 0.01 && (gravity[1] + 9.184).abs() < 0.01, "{gravity:?}");
    let jump = day.clocks("belt").unwrap()[0].jumps[0];
    assert!(jump.kind == JumpKind::Loss && (jump.size_s - 2.0).abs() < 1e-6, "{jump:?}");
    let tags = day.events("empatica", "tags").unwrap();
    assert!(tags.len() == 1 && (tags[0].time.seconds() - START - 12.5).abs() < 0.02, "{tags:?}");
}

#[test]
fn a_day_file_opens_whole() {
    let day = DayFile::open(&fixture("results/P01/2024-03-05.h5")).unwrap();
    assert_is_the_day(&day);
    assert_eq!((day.streams().len(), day.sources().unwrap().len()), (8, 6));
    assert!(day.timing().devices.iter().all(|device| device.verdict == Verdict::Synchronised));
    for stream in day.streams() {
        assert_eq!(day.values(&stream.device, &stream.name, 0..928).unwrap().len(), 3 * 928);
        assert_eq!(day.flags(&stream.device, &stream.name, 0..928).unwrap().len(), 928);
    }
    assert_eq!(day.flags("android", "acc", 0..1).unwrap(), [flags::FILTER_EDGE]);
    assert_eq!(day.sync_uncertainty_s("belt", 200..201).unwrap(), [0.006_188_431_3]);
    assert!(day.pipeline().unwrap().contains("max_drift_ppm"));
}

#[test]
fn a_raw_day_file_opens_whole() {
    let raw = RawDayFile::open(&fixture("results/P01/raw/2024-03-05.h5")).unwrap();
    let mut read = Vec::new();
    for recording in raw.recordings() {
        let stream = &recording.streams[0];
        let samples = raw.samples(stream, 0..stream.samples).unwrap();
        read.push((recording.info.id.as_str(), samples.len()));
    }
    read.sort_unstable();
    let expected = [
        ("P01/ankle.csv", 384),
        ("P01/belt.csv", 384),
        ("P01/phone", 600),
        ("P01/spare", 64),
        ("P01/wrist", 768),
    ];
    assert_eq!(read, expected);
}

#[test]
fn stored_days_are_exported_and_replayed() {
    let study = Study::new();
    study.instep(&["export", &typed("results"), "--format", "csv", "--out", "x"]).exits(0);
    assert!(study.read("x/P01/2024-03-05.csv").starts_with("time,android_acc_x,"));
    let day = typed("results/P01/2024-03-05.h5");
    study.instep(&["stream", "--replay", &day]).exits(0).says("freeze_start");
}

#[test]
fn a_study_with_its_pipeline_and_overrides_still_runs() {
    let study = Study::new();
    let pipeline = typed("pipeline.toml");
    study.instep(&["run", &typed("study"), "--out", "out", "--pipeline", &pipeline]).exits(0);
    assert_is_the_day(&study.day("P01", "2024-03-05"));
    for table in ["steps", "freezes", "postures", "turns"] {
        assert!(study.path(&format!("out/P01/2024-03-05.{table}.csv")).is_file(), "{table}");
    }
}

#[test]
fn a_freeze_model_still_finds_its_freeze() {
    let study = Study::new();
    study.write("freeze.json", std::fs::read(fixture("freeze.json")).unwrap());
    study.write("p.toml", "extends = 'default'\n[[stage]]\nkind = 'freeze'\nmodel = 'freeze.json'");
    study.instep(&["run", &typed("study"), "--out", "out", "--pipeline", "p.toml"]).exits(0);
    let table = study.read("out/P01/2024-03-05.freezes.csv");
    let [_, row] = table.lines().collect::<Vec<_>>()[..] else { panic!("{table}") };
    for (cell, expected) in row.split(',').zip([START + 16.875, START + 23.953, 7.078, 3.237]) {
        assert!((cell.parse::<f64>().unwrap() - expected).abs() < 0.05, "{table}");
    }
}
