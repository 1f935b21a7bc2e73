//! A rerun redoes what is stale, says why, and gives what a first run would.

use std::fs;

use crate::study::{Ran, Study};

const ZONE: &str = "Europe/Amsterdam";
const FIRST: [&str; 2] = ["P01/2024-03-05.h5", "P01/raw/2024-03-05.h5"];
const SECOND: [&str; 2] = ["P01/2024-03-06.h5", "P01/raw/2024-03-06.h5"];

/// P01 has a recording on each of two days, and P02 one on the first. They have been run.
pub(crate) fn three_days() -> Study {
    let study = Study::with_patients(&["P01", "P02"]);
    study.wrist("P01/next", "2024-03-06T09:00:00+01:00", 25);
    study.run(&[]).exits(0).says("Wrote 3 days");
    study
}

/// Writes `mine.toml`: the default pipeline with another low-pass.
fn change_a_filter(study: &Study) {
    let default = study.day("P01", "2024-03-05").pipeline().unwrap();
    assert!(default.contains("low_pass_hz = 10.0"));
    study.write("mine.toml", default.replace("low_pass_hz = 10.0", "low_pass_hz = 8.0"));
}

/// The IDs of the recordings that a run with `-vv` parsed.
fn parsed(ran: &Ran) -> Vec<&str> {
    let mut ids: Vec<_> =
        ran.stderr.split(": read \"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    ids.sort_unstable();
    ids
}

#[test]
fn an_unchanged_rerun_reads_and_writes_nothing() {
    let study = three_days();
    let before = study.files("out");
    let written = study.written_by(|| {
        let ran = study.run(&["-vv"]).exits(0).says("Wrote 0 days").says("3 days were up to date");
        assert!(!ran.stderr.contains("hashing") && !ran.stderr.contains("read the recordings"));
        ran
    });
    assert!(written.is_empty() && study.files("out") == before);
}

#[test]
fn input_counts_by_its_content_and_not_its_time_stamp() {
    let study = three_days();
    let (path, text) = ("study/P01/next/EDA.csv", study.read("study/P01/next/EDA.csv"));
    study.write(path, &text);
    study.run(&["-vv"]).exits(0).says("Wrote 0 days").complains("hashing \"input/next/EDA.csv\"");

    let modified = study.path(path).metadata().unwrap().modified().unwrap();
    study.write(path, text.replace("0.305", "0.905"));
    if cfg!(unix) {
        let file = fs::File::options().write(true).open(study.path(path)).unwrap();
        file.set_modified(modified).unwrap();
    }
    let rerun = || study.run(&[]).exits(0).says("P01: the recording next changed.");
    assert_eq!(study.written_by(rerun), SECOND);
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_new_recording_is_the_only_one_parsed_and_its_day_the_only_one_written() {
    let study = three_days();
    // A patient's first phone would also put the days without it up for review.
    study.phone("P01/next phone", ZONE, &[("2024-03-06T09:00:00+01:00", 25)]);
    study.run(&[]).exits(0).says("    verdict: no review needed -> needs review");
    study.phone("P01/a phone", ZONE, &[("2024-03-05T09:00:00+01:00", 20)]);
    let written = study.written_by(|| {
        let ran = study.run(&["-vv"]).exits(0).says("P01: the recording a phone is new.");
        assert_eq!(parsed(&ran), ["a phone"]);
        ran.says("    android: absent -> ").says("a phone: absent -> on this")
    });
    assert_eq!(written, FIRST);
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_changed_filter_parses_nothing_and_leaves_the_raw_days() {
    let study = three_days();
    study.wrist("P01/night", "2024-03-05T23:59:50+01:00", 20);
    study.write("study/P01/night/tags.csv", "1709679595.5\n1709679605.25\n");
    let mut bursts = vec![("2024-03-05T23:59:59+01:00", 2); 102];
    bursts.push(("2024-03-08T09:00:00+01:00", 1));
    study.phone("P01/jumbled", ZONE, &bursts);
    study.run(&[]).exits(1);
    change_a_filter(&study);
    let written = study.written_by(|| {
        let ran = study.run(&["--pipeline", "mine.toml", "-vv"]).exits(1);
        assert!(parsed(&ran).is_empty());
        ran.says("P01: the pipeline changed.").says("and took 4 from the raw day files")
    });
    assert_eq!(written, [FIRST[0], SECOND[0], "P02/2024-03-05.h5"]);
    study.assert_as_if_fresh(&["--pipeline", "mine.toml"]);
}

#[test]
fn raw_days_that_are_missing_damaged_or_partial_give_way_to_the_vendors_files() {
    let study = Study::with_patients(&["P01", "P02", "P03"]);
    study.wrist("P01/night", "2024-03-05T23:59:50+01:00", 20);
    study.run(&["--day", "2024-03-05"]).exits(0);
    fs::remove_file(study.path("out/P02/raw/2024-03-05.h5")).unwrap();
    let mut raw = fs::read(study.path("out/P03/raw/2024-03-05.h5")).unwrap();
    let middle = raw.len() / 2;
    raw[middle] ^= 1;
    study.write("out/P03/raw/2024-03-05.h5", raw);
    change_a_filter(&study);
    let ran = study.run(&["--pipeline", "mine.toml", "-vv"]).exits(0);
    assert_eq!(parsed(&ran), ["night", "wrist", "wrist"]);
    study.assert_as_if_fresh(&["--pipeline", "mine.toml"]);
}

#[test]
fn the_zone_and_the_study_file_count_but_a_comment_does_not() {
    let study = three_days();
    study.write("study/study.toml", format!("# A comment\ntimezone = {ZONE:?}\n"));
    study.run(&[]).exits(0).says("3 days were up to date");
    study.write("study/study.toml", format!("timezone = {ZONE:?}\nreference = \"empatica\"\n"));
    study.run(&[]).exits(0).says("P01: study.toml changed.");
    let flags = ["--timezone", "Pacific/Honolulu"];
    let ran = study.run(&flags).exits(0).says("P02: the time zone changed.");
    ran.says("  2024-03-04: new").says("  2024-03-06: removed");
    study.assert_as_if_fresh(&flags);
}

#[cfg(target_os = "linux")]
#[test]
fn another_build_of_the_same_version_makes_every_day_again() {
    let study = three_days();
    // A child copies it: a program that this process had open for writing might not start.
    let script = "cp \"$0\" rebuilt && echo >> rebuilt && exec ./rebuilt run study --out out";
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(study.path("")).args(["-c", script, env!("CARGO_BIN_EXE_instep")]);
    let written = study.written_by(|| {
        let ran = Ran::from(shell.output().unwrap()).exits(0);
        ran.says("P01: the program is another build.\n  Parsed 2 recordings.")
            .says("2024-03-06: rewritten; no change in verdict, offset, drift or losses")
    });
    assert_eq!(written, [FIRST[0], SECOND[0], "P02/2024-03-05.h5"]);
}

#[test]
fn force_parses_and_writes_all_that_is_selected() {
    let study = three_days();
    let rerun =
        || study.run(&["--force", "--patient", "P01"]).exits(0).says("Parsed 2 recordings.");
    assert_eq!(study.written_by(rerun), [FIRST[0], SECOND[0], FIRST[1], SECOND[1]]);
}

#[test]
fn a_dry_run_shows_the_plan_and_writes_nothing() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.run(&["--dry-run"]).exits(0).says("P01: there are no results yet.");
    assert!(!study.path("out").exists());
    study.run(&[]).exits(0);
    study.wrist("P01/next", "2024-03-06T09:00:00+01:00", 25);
    let before = study.files("out");
    let ran = study.run(&["--dry-run"]).exits(0).says("P01: the recording next is new.");
    let ran = ran.says("Would parse 1 recording, and take 1 from").says("P02: up to date.");
    ran.says("Would run 1 of 2 patients.");
    let ran = study.run(&["--dry-run", "--prune", "--force", "--patient", "P01"]).exits(0);
    ran.says("P02 2024-03-05: would be pruned");
    assert!(study.files("out") == before);
}

#[test]
fn an_error_in_the_input_is_told_on_every_run() {
    let study = Study::with_patients(&["P01"]);
    study.write("study/P01/wrist/EDA.csv", "1709625600.0\n0\n0.3\n0.4\n");
    let first = study.run(&[]).exits(1).complains("EDA.csv");
    assert_eq!(study.run(&[]).exits(1).says("1 day was up to date").stderr, first.stderr);
}

#[test]
fn a_deleted_or_altered_result_is_made_again() {
    let study = three_days();
    let before = study.results("out");
    for name in ["2024-03-06.h5", "2024-03-06.html", "2024-03-06.json", "raw/2024-03-06.h5"] {
        fs::remove_file(study.path(&format!("out/P01/{name}"))).unwrap();
        study.run(&[]).exits(0).says(&format!("P01: {name} was deleted.")).says("Wrote 1 day ");
        study.write(&format!("out/P01/{name}"), "spoilt");
        study.write("out/index.html", "spoilt");
        study.run(&[]).exits(0).says(&format!("P01: {name} was altered."));
        assert!(study.results("out") == before, "{name}");
    }
}

pub(crate) fn offset(patient: &str, recording: &str, offset_s: f64) -> String {
    format!(
        "[[override]]\nkind = \"offset\"\npatient = {patient:?}\nrecording = {recording:?}\n\
         offset_s = {offset_s:?}\nreason = \"Set by hand\"\n"
    )
}

#[test]
fn an_override_parses_nothing_and_rewrites_only_the_days_that_it_changes() {
    let study = three_days();
    let apply = |overrides: &str, says: &str| {
        study.write("study/overrides.toml", overrides);
        let written = study.written_by(|| {
            let ran = study.run(&["-vv"]).exits(0).says(says);
            assert!(parsed(&ran).is_empty() && !ran.stdout.contains("P02: "));
            ran
        });
        study.assert_as_if_fresh(&[]);
        written
    };
    let small = offset("P01", "next", 1.5);
    assert_eq!(apply(&small, "    next: offset: +0.000 s -> +1.500 s"), [SECOND[0]]);
    assert!(apply(&format!("# A comment\n{small}"), "3 days were up to date").is_empty());
    let moved = apply(&offset("P01", "next", 86_400.0), "  2024-03-06: removed");
    assert_eq!(moved, ["P01/2024-03-07.h5", "P01/raw/2024-03-07.h5"]);
    assert_eq!(apply("", "P01: the overrides changed."), SECOND);
}

#[test]
fn an_override_that_matches_nothing_is_told_on_every_run_with_its_present_line() {
    let study = three_days();
    for (above, line, days) in [("", 1, 2), ("", 1, 0), ("# A comment\n", 2, 2)] {
        study.write("study/overrides.toml", format!("{above}{}", offset("P01", "absent", 1.0)));
        let ran = study.run(&[]).exits(1).says(&format!("Wrote {days} days"));
        ran.complains(&format!("error: overrides.toml, line {line}:"));
    }
}
