//! Which pipeline runs when none is named, and what a dry run says that a change would remove.

use std::collections::BTreeSet;
use std::fs;

use crate::reruns::three_days;
use crate::study::Study;

const STEPS: &str = "out/P01/2024-03-05.steps.csv";
const LAST: &str = "which these results were last run with.";
const FINER: &str = "extends = 'gait'\n[[stage]]\nkind = 'resample'\nrate_hz = 64\n";

fn run_with(pipeline: &str) -> Study {
    let study = Study::with_patients(&["P01"]);
    study.write("lab/mine.toml", FINER);
    study.run(&["--pipeline", pipeline]).exits(0);
    assert!(study.path(STEPS).is_file());
    study
}

#[test]
fn results_keep_their_pipeline_until_the_study_or_the_flag_names_another() {
    let study = run_with("gait");
    study.run(&["--dry-run", "--pipeline", "twente"]).exits(0);
    study.run(&[]).exits(0).says(&format!("Pipeline: gait, {LAST}")).says("1 day was up to date");
    study.instep(&["check", "study", "--out", "out"]).exits(0).says("Pipeline: gait, which these");
    study.instep(&["check", "study"]).exits(0).says("Pipeline: default, since no other is named");
    study.run(&["--force", "--slurm", "--dry-run"]).exits(0).says("--pipeline='gait'");
    assert!(study.path(STEPS).is_file());

    study.write("study/study.toml", "timezone = 'Europe/Amsterdam'\npipeline = 'live'");
    study.instep(&["check", "study"]).exits(0).says("Pipeline: live, from study.toml");
    let rerun =
        || study.run(&[]).exits(0).says("Pipeline: live, from study.toml.").says("Ran freeze");
    assert!(study.written_by(rerun).iter().all(|name| name.contains("series")));
    study.run(&["--pipeline", "default"]).exits(0).says("Removed the results of gait");
}

#[test]
fn a_trial_on_a_part_of_the_study_costs_the_rest_no_analysis() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.run(&["--pipeline", "gait"]).exits(0);
    for (flag, value, status) in [("--patient", "P02", 0), ("--day", "2020-01-01", 2)] {
        study.run(&["--pipeline", "default", flag, value]).exits(status);
        study.run(&[]).exits(2).complains("others have results of `gait`").complains("--pipeline");
        assert!(study.path(STEPS).is_file());
    }
    study.run(&["--pipeline", "gait", "--patient", "P02"]).exits(0);
    study.run(&[]).exits(0).says(&format!("Pipeline: gait, {LAST}"));
}

#[test]
fn a_study_names_only_a_shipped_pipeline() {
    let study = Study::with_patients(&["P01"]);
    study.write("mine.toml", FINER);
    for (name, fix) in [("giat", "Did you mean `gait`?"), ("mine.toml", "with --pipeline")] {
        study.write("study/study.toml", format!("timezone = 'UTC'\npipeline = '{name}'"));
        study.run(&[]).exits(2).complains("study.toml, line 2").complains(fix);
    }
}

#[test]
fn a_pipeline_file_is_found_from_anywhere_and_its_loss_is_an_error() {
    let study = run_with("lab/mine.toml");
    assert_eq!(study.day("P01", "2024-03-05").axis().rate_hz, 64.0);
    fs::create_dir(study.path("moved")).unwrap();
    for name in ["lab", "out"] {
        fs::rename(study.path(name), study.path("moved").join(name)).unwrap();
    }
    let run = || study.instep(&["run", "study", "--out", "moved/out"]);
    run().exits(0).says(&format!("mine.toml, {LAST}")).says("1 day was up to date");

    let before = study.files("moved/out");
    fs::remove_file(study.path("moved/lab/mine.toml")).unwrap();
    run().exits(2).complains("mine.toml, which is no longer there").complains("--pipeline");
    assert!(study.files("moved/out") == before);
}

#[test]
fn results_with_no_note_of_their_pipeline_go_by_its_name_or_are_refused() {
    let study = run_with("gait");
    fs::remove_file(study.path("out/.instep/pipeline.json")).unwrap();
    study.run(&[]).exits(0).says(&format!("Pipeline: gait, {LAST}"));

    study.run(&["--pipeline", "lab/mine.toml"]).exits(0);
    study.write("out/.instep/pipeline.json", "{");
    study.run(&[]).exits(2).complains("a pipeline called `mine`, whose file is not known");
    assert!(study.path(STEPS).is_file());
}

#[test]
fn an_edited_pipeline_that_bears_a_shipped_name_is_not_taken_for_that_one() {
    let study = Study::with_patients(&["P01"]);
    study.write("copy.toml", format!("name = 'gait'\n{FINER}"));
    study.run(&["--pipeline", "copy.toml"]).exits(0);
    fs::remove_file(study.path("out/.instep/pipeline.json")).unwrap();
    study.run(&[]).exits(2).complains("whose file is not known");
    assert_eq!(study.day("P01", "2024-03-05").axis().rate_hz, 64.0);
}

#[cfg(unix)]
#[test]
fn a_remembered_pipeline_runs_a_program_only_while_it_is_the_file_that_was_named() {
    let study = Study::with_patients(&["P01"]);
    let pipeline = "extends = 'default'\n[[stage]]\nkind = 'program'\nname = 'mine'\n\
                    command = ['sh', '-c', 'echo >> runs']";
    study.write("mine.toml", pipeline);
    study.run(&["--pipeline", "mine.toml"]).exits(0);
    study.run(&["--force"]).exits(0).says(LAST);
    let runs = study.read("runs");
    study.write("mine.toml", format!("{pipeline}\n# From somebody else"));
    study.run(&["--force"]).exits(2).complains("runs a program, and has been changed or copied");
    assert_eq!(study.read("runs"), runs);
}

/// Checks that a dry run with `flags` writes nothing, and names just the files that the run removes.
#[track_caller]
fn assert_foretells(study: &Study, flags: &[&str], says: &str) {
    let before = study.files("out");
    let dry = study.run(&[flags, &["--dry-run"]].concat()).exits(0).says(says);
    assert!(study.files("out") == before);
    let (mut named, mut patient) = (BTreeSet::new(), "");
    for line in dry.stdout.lines() {
        match line.strip_prefix("  Would remove ") {
            Some(names) => named.extend(names.split(", ").map(|name| format!("{patient}/{name}"))),
            None if line.starts_with("P0") => patient = &line[..3],
            None => {}
        }
    }
    study.run(flags).exits(0);
    let after = study.files("out");
    let removed: BTreeSet<_> =
        before.into_keys().filter(|name| !after.contains_key(name)).collect();
    assert!(!removed.is_empty());
    assert_eq!(named, removed);
}

#[test]
fn a_dry_run_names_every_file_that_would_be_removed() {
    let study = three_days();
    study.run(&["--pipeline", "live"]).exits(0);
    assert_foretells(
        &study,
        &["--pipeline", "gait"],
        "Would remove the results of freeze from 3 days",
    );
    let moved = "2024-03-06: would be removed, as no recording falls on it any more";
    assert_foretells(&study, &["--timezone", "Pacific/Honolulu"], moved);
    study.run(&[]).exits(0);
    study.wrist("P01/next", "2024-03-09T09:00:00+01:00", 25);
    assert_foretells(&study, &["--prune"], "2024-03-06: would be pruned");
    study.write("bare.toml", "extends = 'default'\nwithout = ['report']");
    assert_foretells(&study, &["--pipeline", "bare.toml"], "Would remove the results of gait");
}
