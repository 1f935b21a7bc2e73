//! Patients and days side by side, within a budget of memory.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::study::{Ran, Study};

/// Five patients. The first takes longest, and has three days; the third has a damaged file.
fn uneven_study() -> Study {
    let study = Study::with_patients(&["P01", "P02", "P03", "P04", "P05"]);
    study.wrist("P01/second", "2024-03-06T09:00:00+01:00", 1500);
    study.wrist("P01/third", "2024-03-07T09:00:00+01:00", 900);
    study.write("study/P03/session.zip", b"PK\x03\x04 cut short");
    study
}

#[test]
fn results_and_messages_depend_on_neither_threads_nor_memory() {
    let run = |flags: &[&str]| {
        let study = uneven_study();
        let ran = study.run(flags).exits(1).complains("P03").says("Wrote 6 days for 5 patients");
        let is_timeless = |line: &&str| !line.contains("Wrote") && !line.contains("index.html");
        let summary = Vec::from_iter(ran.stdout.lines().filter(is_timeless)).join("\n");
        (study.results("out"), summary, ran.stderr)
    };
    let alone = run(&["--threads=1"]);
    for flags in [
        ["--threads=2", "--memory=512M"],
        ["--threads=7", "--memory=0"],
        ["--threads=4", "--memory=1K"],
    ] {
        let (results, summary, errors) = run(&flags);
        assert!(results == alone.0, "{flags:?}");
        assert_eq!((&summary, &errors), (&alone.1, &alone.2));
    }
}

#[test]
fn the_budget_follows_the_threads_the_flag_and_slurms_limits() {
    let study = Study::with_patients(&["P01", "P02", "P03"]);
    let check = |flags: &[&str], variables: &[(&str, &str)], expected: &str| {
        let mut command = study.command(&["run", "study", "--out", "out", "--dry-run", "-v"]);
        for name in ["MEM_PER_NODE", "MEM_PER_CPU", "CPUS_PER_TASK", "CPUS_ON_NODE"] {
            command.env_remove(format!("SLURM_{name}"));
        }
        let output = command.args(flags).envs(variables.iter().copied()).output().unwrap();
        Ran::from(output).exits(0).complains(expected);
    };
    check(&["--threads=1"], &[], "1 thread, with 900 MiB, and 1 patient at a time");
    check(&["--threads=4"], &[], "4 threads, with 1800 MiB, and 3 patients at a time");
    check(&["--threads=4", "--memory=600M"], &[], "with 600 MiB, and 2 patients at a time");
    check(&["--memory=8G"], &[("SLURM_MEM_PER_NODE", "400")], "with 300 MiB, and 1 patient");
    let by_cpu = [("SLURM_MEM_PER_CPU", "200"), ("SLURM_CPUS_PER_TASK", "4")];
    check(&["--threads=4"], &by_cpu, "with 600 MiB");
    study.run(&["--memory=8"]).exits(2).complains("such as 3000M or 8G");
}

#[test]
fn slurm_tasks_get_the_memory_both_as_their_limit_and_as_their_budget() {
    let study = Study::with_patients(&["P01"]);
    let scripts = study.run(&["--slurm", "--dry-run", "--memory=8gb"]).exits(0);
    scripts.says("#SBATCH --mem=8G\n").says("    --memory=8G \\\n");
}

#[test]
fn the_others_go_on_while_one_patient_is_awaited_and_a_kill_then_loses_nothing() {
    let study = uneven_study();
    study.write("out/.instep/patients/P01/lock", "");
    let lock = File::open(study.path("out/.instep/patients/P01/lock")).unwrap();
    lock.lock().unwrap();
    let mut command = study.command(&["run", "study", "--out", "out", "--threads=2", "-v"]);
    let mut run = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(run.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("P05") && line.contains("wrote the raw day")));
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(study.path("out/P04/2024-03-05.h5").exists() && !study.path("out/P01").exists());
    lock.unlock().unwrap();
    study.run(&["--threads=3"]).exits(1);
    study.assert_as_if_fresh(&["--threads=1"]);
}
