//! Runs that are killed, run at once, or find their state damaged.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::reruns::three_days;
use crate::study::{Ran, Study};

fn start(study: &Study, flags: &[&str]) -> Child {
    let mut command = study.command(&[&["run", "study", "--out", "out"], flags].concat());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_run_that_is_killed_leaves_whole_files_and_the_next_finishes_the_job() {
    // Twelve hours west, every recording is on another day, and one day is left.
    let (moved, days) = (["--timezone", "Pacific/Honolulu"], three_days());
    let old = days.results("out");
    days.run(&moved).exits(0);
    let new = days.results("out");
    for after in ["cut the days", "resampled", "wrote the raw day", "the report", "wrote the days"]
    {
        let study = three_days();
        let mut run = start(&study, &[&moved[..], &["-vv"]].concat());
        let mut log = BufReader::new(run.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains(after)), "{after}");
        run.kill().unwrap();
        run.wait().unwrap();
        for (name, content) in study.results("out").iter().filter(|f| !f.0.contains("/.")) {
            let is_whole = [&old, &new].iter().any(|files| files.get(name) == Some(content));
            assert!(is_whole || name.starts_with('.'), "{name} after {after}");
        }
        // Going back shows that what the killed run added is known as Instep's, and is removed.
        assert_eq!(study.run(&[]).exits(0).stderr, "");
        assert!(study.results("out") == old, "after {after}");
    }
}

#[test]
fn temporary_files_are_swept_even_if_nothing_is_stale() {
    let study = three_days();
    for name in
        ["P01/.2024-03-09.h5", "P01/raw/.2024-03-05.h5", "P01/..manifest.json", ".index.html"]
    {
        study.write(&format!("out/{name}.a1B2c3.partial"), "half");
    }
    study.run(&[]).exits(0).says("Wrote 0 days");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_run_waits_for_the_one_that_has_the_patient_and_for_no_other() {
    let study = three_days();
    let lock = File::open(study.path("out/.instep/patients/P01/lock")).unwrap();
    lock.lock().unwrap();
    study.run(&["--force", "--patient", "P02"]).exits(0);
    let mut run = start(&study, &["--force"]);
    let mut log = BufReader::new(run.stderr.take().unwrap()).lines();
    assert_eq!(log.next().unwrap().unwrap(), "Waiting for another run to finish with P01.");
    assert!(run.try_wait().unwrap().is_none());
    lock.unlock().unwrap();
    Ran::from(run.wait_with_output().unwrap()).exits(0).says("Wrote 3 days");
}

#[test]
fn runs_at_once_add_up_to_one() {
    let study = Study::with_patients(&["P01", "P02", "P03"]);
    let flags = [&["--patient", "P01"][..], &["--patient", "P02"], &[], &["--force"], &[]];
    for run in flags.map(|flags| start(&study, flags)) {
        Ran::from(run.wait_with_output().unwrap()).exits(0);
    }
    study.assert_as_if_fresh(&[]);
}

#[test]
fn damaged_state_is_rebuilt() {
    let study = three_days();
    let (path, before) = ("out/P01/.manifest.json", study.results("out"));
    let sound = study.read(path);
    let newer = sound.replacen("\"format_version\": 1", "\"format_version\": 2", 1);
    for damaged in [&sound[..100], &sound.replace("2024-03-06", "2024-03-07"), &newer] {
        study.write(path, damaged);
        study.run(&[]).exits(0).says("P01: the manifest is missing or damaged.");
        assert!(study.results("out") == before);
    }
    study.write("out/.instep/patients/P01/stamps.json", "[");
    study.run(&[]).exits(0).says("Wrote 0 days");
    fs::remove_dir_all(study.path("out/.instep")).unwrap();
    study.run(&[]).exits(0).says("Wrote 0 days");
}

#[test]
fn without_a_manifest_a_day_that_lacks_its_input_still_stays() {
    let study = three_days();
    fs::remove_file(study.path("out/P01/.manifest.json")).unwrap();
    fs::remove_dir_all(study.path("study/P01/next")).unwrap();
    study.run(&[]).exits(0).complains("The results for 2024-03-06 stay");
    assert!(study.read("out/index.html").contains("P01/2024-03-06.html"));
    study.run(&["--prune"]).exits(0);
    study.assert_as_if_fresh(&[]);
}
