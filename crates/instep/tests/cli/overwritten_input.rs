//! A day stays when its samples have left the input, and is made again when they are all still there.

use std::fs;
use std::io::Write;

use crate::reruns::three_days;
use crate::stale_results::{KEPT, files_of};
use crate::study::Study;

const ACC: &str = "study/P01/next/ACC.csv";
const NEXT: &str = "2024-03-06T09:00:00+01:00";
const PHONE: &str = "study/P01/phone/TotalAcceleration.csv";

fn keep_lines(study: &Study, path: &str, keeps: impl Fn(usize) -> bool) {
    let text = study.read(path);
    let kept = text.split_inclusive('\n').enumerate().filter(|(index, _)| keeps(*index));
    study.write(path, kept.map(|(_, line)| line).collect::<String>());
}

fn with_phone() -> Study {
    let study = Study::new();
    study.phone("P01/phone", "Europe/Amsterdam", &[(NEXT, 20)]);
    study.run(&[]).exits(0);
    study
}

/// Checks that 6 March stays through `change`, with a warning that `says` why, until it is pruned.
#[track_caller]
fn assert_stays(study: &Study, change: impl Fn(), says: &str) {
    let before = files_of(study, "2024-03-06");
    change();
    study.run(&["--dry-run"]).says("2024-03-06: would be kept");
    for flags in [&[][..], &[], &["--force"]] {
        study.run(flags).complains(KEPT).complains(says);
        assert!(files_of(study, "2024-03-06") == before);
    }
    assert!(study.read("out/index.html").contains(KEPT));
    assert!(!study.run(&["--prune"]).stderr.contains(KEPT));
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_file_that_shrinks_costs_no_sample() {
    let study = three_days();
    let says = "next/ACC.csv has shrunk or been overwritten. They may be the last copy of 1 sample \
                of empatica/acc.";
    assert_stays(&study, || keep_lines(&study, ACC, |line| line < 2 + 799), says);
}

#[test]
fn another_days_export_is_written_and_the_day_that_it_overwrote_stays() {
    let study = three_days();
    let change = || {
        study.wrist("P01/next", "2024-03-09T09:00:00+01:00", 40);
        study.run(&["--day", "2024-03-09"]).exits(0).says("2024-03-09: new");
    };
    assert_stays(&study, change, "800 samples of empatica/acc, 100 samples of empatica/eda");
    assert!(files_of(&study, "2024-03-06").is_empty());
}

#[test]
fn a_stream_or_an_event_that_goes_is_missed() {
    for lines in [0, 2] {
        let study = three_days();
        let change = || keep_lines(&study, "study/P01/next/EDA.csv", |line| line < lines);
        assert_stays(&study, change, "next/EDA.csv");
    }
    let study = three_days();
    study.write("study/P01/next/tags.csv", "1709712005.5\n1709712010.25\n");
    study.run(&[]).exits(0);
    let change = || study.write("study/P01/next/tags.csv", "1709712005.5\n1709712011.25\n");
    assert_stays(&study, change, "1 event of empatica/tags");
}

#[test]
fn rows_that_go_from_the_middle_are_missed_even_without_a_manifest() {
    let study = with_phone();
    let change = || {
        keep_lines(&study, PHONE, |line| !(100..130).contains(&line));
        fs::remove_file(study.path("out/P01/.manifest.json")).unwrap();
    };
    assert_stays(&study, change, "30 samples of android/acc");
}

#[test]
fn other_values_at_the_same_times_are_another_recording() {
    let study = with_phone();
    let text = study.read(PHONE);
    let other = text.lines().enumerate().map(|(row, line)| match row {
        0 => format!("{line}\n"),
        _ => format!("{},{}\n", line.rsplit_once(',').unwrap().0, row * row % 5),
    });
    let other: String = other.collect();
    assert_stays(&study, || study.write(PHONE, &other), "500 samples of android/acc");
}

#[test]
fn a_day_file_stays_if_its_raw_day_is_not_there_to_check() {
    let study = three_days();
    fs::remove_file(study.path("out/P01/raw/2024-03-06.h5")).unwrap();
    assert_stays(&study, || keep_lines(&study, ACC, |line| line < 400), "no readable raw day file");
}

#[test]
fn only_the_day_that_lost_samples_stays_and_only_until_they_are_back() {
    let study = Study::new();
    study.wrist("P01/next", "2024-03-05T23:59:40+01:00", 40);
    study.run(&[]).exits(0);
    let whole = study.read(ACC);
    keep_lines(&study, ACC, |line| line < 2 + 30 * 32);
    let ran = study.run(&[]).exits(0).complains(KEPT).says("2024-03-05: rewritten");
    assert!(!ran.stderr.contains("2024-03-05"));
    let ran = study.run(&["--dry-run", "--prune"]).exits(0);
    ran.says("2024-03-06: would be rewritten without 320 samples of empatica/acc");
    study.write(ACC, whole);
    assert_eq!(study.run(&[]).exits(0).stderr, "");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_file_that_grows_or_is_saved_anew_raises_no_alarm() {
    let study = with_phone();
    let rerun = |flags: &[&str]| {
        assert_eq!(study.run(flags).exits(0).says("Wrote 1 day ").stderr, "");
        study.assert_as_if_fresh(flags);
    };
    study.write(PHONE, study.read(PHONE).replace('\n', "\r\n").replace("9.75", "9.750"));
    rerun(&[]);
    study.phone("P01/phone", "Europe/Amsterdam", &[("2024-03-06T08:00:00+01:00", 5), (NEXT, 30)]);
    rerun(&[]);
    study.phone("P01/phone", "Europe/Amsterdam", &[("2024-03-06T08:00:00+01:00", 5), (NEXT, 40)]);
    rerun(&["--timezone", "Pacific/Honolulu"]);
}

#[test]
fn a_corrected_mapping_raises_no_alarm_even_if_the_file_has_grown_meanwhile() {
    let mapping = |start: &str, unit: &str| {
        format!(
            "timezone = 'Europe/Amsterdam'\n[[mapping]]\nfiles = 'ankle.csv'\ndevice = 'ankle'\n\
             time = {{ rate_hz = 32 }}\nstart = {{ file = '{start}.csv', column = 'start' }}\n\
             [[mapping.stream]]\nname = 'acc'\ncolumns = ['x', 'y', 'z']\nunit = '{unit}'\n"
        )
    };
    let study = Study::new();
    study.write("study/P01/wrong.csv", "start\n2024-03-06 09:00:00\n");
    study.write("study/right.csv", "start\n2024-03-08 09:00:00\n");
    study.write("study/study.toml", mapping("wrong", "m/s2"));
    let rows: String = (0..640).map(|row| format!("0.{},0.25,1\n", row % 7)).collect();
    study.write("study/P01/ankle.csv", format!("x,y,z\n{rows}"));
    study.run(&[]).says("Wrote 1 day ");

    study.write("study/study.toml", mapping("../right", "g"));
    let mut file =
        fs::File::options().append(true).open(study.path("study/P01/ankle.csv")).unwrap();
    file.write_all(rows.as_bytes()).unwrap();
    assert!(!study.run(&[]).says("2024-03-06: removed").stderr.contains(KEPT));
    study.write("study/right.csv", "start\n2024-03-09 09:00:00\n");
    assert!(!study.run(&[]).says("2024-03-08: removed").stderr.contains(KEPT));
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_start_that_is_corrected_in_a_header_file_moves_the_day() {
    let study = Study::new();
    let header = |date: &str| {
        format!(
            "<unisens timestampStart='{date}T09:00:00.000' version='2.0'>\
             <signalEntry id='acc.bin' contentClass='acc' dataType='int16' lsbValue='0.001' \
             sampleRate='64' unit='g'><binFileFormat endianess='LITTLE'/><channel name='accX'/>\
             <channel name='accY'/><channel name='accZ'/></signalEntry></unisens>"
        )
    };
    let rows = (0..1280i16).flat_map(|row| [row % 50, 7, 1000]).flat_map(i16::to_le_bytes);
    study.write("study/P01/ankle/acc.bin", rows.collect::<Vec<_>>());
    study.write("study/P01/ankle/unisens.xml", header("2024-03-06"));
    study.run(&[]).exits(0);
    study.write("study/P01/ankle/unisens.xml", header("2024-03-08"));
    study.run(&[]).exits(0).says("2024-03-06: removed");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn the_sign_off_of_a_day_that_stays_is_no_error_until_the_day_is_pruned() {
    let study = three_days();
    let entry = "kind = 'reviewed'\npatient = 'P01'\nday = 2024-03-06\nreason = 'Seen'";
    study.write("study/overrides.toml", format!("[[override]]\n{entry}"));
    study.run(&[]).exits(0);
    study.wrist("P01/next", "2024-03-09T09:00:00+01:00", 40);
    study.run(&[]).exits(0).complains(KEPT).complains("takes up no new recording");
    study.run(&["--prune"]).exits(1).complains("The patient has no day 2024-03-06.");
}

#[test]
fn the_warning_names_the_file_that_was_emptied_and_not_those_beside_it() {
    let study = with_phone();
    study.write(PHONE, "");
    study.run(&[]).complains("because phone/TotalAcceleration.csv is missing or unreadable.");
}
