//! Runs that are killed, run out of room, run at once, or find their state damaged.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::{Duration, SystemTime};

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
    for after in ["cut the days", "compressed", "wrote the raw day", "the report", "wrote the days"]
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

/// Runs with no file allowed past `blocks` of 512 bytes. A write beyond that fails as on a full
/// disk, or else kills the program in the middle of it.
#[cfg(unix)]
fn run_cramped(
    study: &Study,
    blocks: usize,
    is_fatal: bool,
    flags: &[&str],
) -> std::process::Output {
    let trap = if is_fatal { "" } else { "trap '' XFSZ;" };
    let script =
        format!("{trap} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" run study --out out \"$@\"");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_instep")]).args(flags);
    shell.env("POSIXLY_CORRECT", "1").current_dir(study.path("")).output().unwrap()
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_within_a_write_leaves_whole_files_and_the_next_run_finishes() {
    let (moved, days) = (["--timezone", "Pacific/Honolulu"], three_days());
    let old = days.results("out");
    days.run(&moved).exits(0);
    let new = days.results("out");
    // From the manifest and the spool to the last block of each kind of result.
    let short_of = |name: &str| (new[name].len() - 1) / 512;
    let results = ["P01/2024-03-04.h5", "P01/raw/2024-03-04.h5", "P01/2024-03-04.html"];
    for blocks in [1, 16].into_iter().chain(results.map(short_of)) {
        for is_fatal in [false, true] {
            let study = three_days();
            let output = run_cramped(&study, blocks, is_fatal, &moved);
            if is_fatal {
                assert_eq!(output.status.code(), None, "{blocks}");
            } else {
                Ran::from(output).exits(1).complains("takes larger files, and run again");
                assert!(study.files("out").keys().all(|name| !name.ends_with(".partial")));
            }
            let left = study.results("out");
            for (name, content) in
                left.iter().filter(|f| f.0.starts_with("P0") && !f.0.contains("/."))
            {
                let is_whole = [&old, &new].iter().any(|files| files.get(name) == Some(content));
                assert!(is_whole, "{name} at {blocks}");
            }
            let holds_the_day = |date| left.contains_key(&format!("P02/raw/{date}.h5"));
            assert!(holds_the_day("2024-03-04") || holds_the_day("2024-03-05"), "{blocks}");
            assert_eq!(study.run(&moved).exits(0).stderr, "");
            assert!(study.results("out") == new, "at {blocks}");
        }
    }
}

#[cfg(unix)]
#[test]
fn no_day_is_made_or_pruned_for_want_of_a_recording_that_did_not_fit_on_the_disk() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.wrist("P01/long", "2024-03-05T10:00:00+01:00", 3000);
    // P01's samples take 1.2 MB, and each of P02's results less than 1 MB.
    let cramped = |flags| {
        let ran = Ran::from(run_cramped(&study, 2000, false, flags)).exits(1);
        ran.complains(
            "P01: The results were not brought up to date: the samples could not be stored",
        )
    };
    cramped(&[]);
    assert_eq!(study.day_files(), ["P02/2024-03-05.h5", "P02/raw/2024-03-05.h5"]);
    study.run(&[]).exits(0).says("Wrote 1 day");
    let whole = study.day_files();
    cramped(&["--force", "--prune"]);
    assert_eq!(study.day_files(), whole);
    study.run(&[]).exits(0);
    study.assert_as_if_fresh(&[]);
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
fn a_run_waits_for_one_on_another_node_whose_lock_it_cannot_see_and_spares_its_files() {
    let study = three_days();
    let (claim, unfinished) =
        ("out/.instep/patients/P01/lock.claim", "out/P01/.2024-03-05.h5.a1B2c3.partial");
    for has_died in [false, true] {
        study.write(claim, "instep-claim-1 another-node 4000000 1\n");
        study.write(unfinished, "half");
        let mut run = start(&study, &[]);
        let mut log = BufReader::new(run.stderr.take().unwrap()).lines();
        assert_eq!(log.next().unwrap().unwrap(), "Waiting for another run to finish with P01.");
        assert!(run.try_wait().unwrap().is_none() && study.path(unfinished).exists());
        if has_died {
            let file = File::options().write(true).open(study.path(claim)).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
        } else {
            fs::remove_file(study.path(claim)).unwrap();
        }
        Ran::from(run.wait_with_output().unwrap()).exits(0);
        assert!(!study.path(unfinished).exists() && !study.path(claim).exists());
    }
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
fn damage_to_any_file_of_the_results_is_mended() {
    let study = three_days();
    let before = study.results("out");
    let names = study.files("out").into_keys();
    let names: Vec<_> =
        names.filter(|name| !name.contains("P02") && !name.contains("03-06")).collect();
    assert!(names.len() >= 12, "{names:?}");
    for name in names {
        let path = format!("out/{name}");
        let mut content = fs::read(study.path(&path)).unwrap();
        let middle = content.len() / 2;
        content[middle..].fill(0);
        study.write(&path, content);
        study.run(&[]).exits(0);
        assert!(study.results("out") == before, "{name}");
    }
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
