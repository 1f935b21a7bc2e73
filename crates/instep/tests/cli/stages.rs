//! Programs as stages: what they get, what is kept of them, and when they run again.

#![cfg(unix)]

use std::fs;

use crate::study::{Ran, Study};

const TABLE: &str = "out/P01/2024-03-05.mine.csv";
const PAGE: &str = "out/P01/2024-03-05.html";
const MINE: &[&str] = &["--pipeline", "lab/mine.toml"];

/// A study whose stage runs `script`, which gets the day as $1, the parameters as $2 and its folder as $3.
fn study(script: &str, keys: &str) -> Study {
    let study = Study::with_patients(&["P01"]);
    set(&study, script, keys);
    study
}

fn set(study: &Study, script: &str, keys: &str) {
    study.write("lab/mine.sh", format!("echo >> runs\n{script}\n"));
    let stage = "kind = 'program'\nname = 'mine'\ncommand = ['sh', 'mine.sh']";
    study.write("lab/mine.toml", format!("extends = 'default'\n[[stage]]\n{stage}\n{keys}\n"));
}

fn runs(study: &Study) -> usize {
    study.read("lab/runs").len()
}

#[track_caller]
fn fails(script: &str, keys: &str, cause: &str) -> (Study, Ran) {
    let study = study(script, keys);
    let ran = study.run(MINE).exits(1).complains("P01/2024-03-05.h5: The stage mine failed");
    assert!(!study.path(TABLE).exists() && study.read(PAGE).contains("The stage mine failed"));
    assert!(!study.day("P01", "2024-03-05").streams().is_empty());
    (study, ran.complains(cause))
}

#[test]
fn a_program_gets_its_arguments_as_text_and_its_table_is_made_safe() {
    let script = r#"cp "$2" given.json; test -s "$1" && test ! -e "${1%/*}/raw" &&
                    printf 'n,note\r\n-1.50,=1+1\r\n' > "$3/mine.csv""#;
    let study = study(script, "parameters = { Note = '$(touch x); \"', deep = { at = [1, 2.5] } }");
    study.run(MINE).exits(0).says("Ran mine on 1 day.");
    assert_eq!(study.read("lab/given.json"), r#"{"Note":"$(touch x); \"","deep":{"at":[1,2.5]}}"#);
    assert_eq!(study.read(TABLE), "n,note\n-1.50,'=1+1\n");
    assert!(study.read(PAGE).contains(">2024-03-05.mine.csv</a>"));
    assert!(study.read("out/index.csv").contains(",mine,"));
}

#[test]
fn a_stage_runs_again_only_when_it_is_stale_and_rewrites_no_day() {
    let script = r#"echo n > "$3/mine.csv""#;
    let study = study(script, "");
    study.write("lab/model.txt", "1");
    study.run(&[]).exits(0);
    let rerun = |expected_runs: usize| {
        assert!(study.written_by(|| study.run(MINE).exits(0)).is_empty());
        assert_eq!(runs(&study), expected_runs);
    };
    study.run(&[MINE, &["--dry-run"]].concat()).exits(0).says("the stage mine is not up to date");
    rerun(1);
    rerun(1);
    set(&study, script, "depends_on = ['model.txt']");
    rerun(2);
    study.write("lab/model.txt", "2");
    rerun(3);
    study.write("lab/mine.sh", study.read("lab/mine.sh") + "# edited");
    rerun(4);
    study.write(TABLE, "edited");
    rerun(5);
    study.write("lab/mine.toml", format!("name = 'renamed'\n{}", study.read("lab/mine.toml")));
    rerun(5);
    study.assert_as_if_fresh(MINE);

    study.wrist("P01/evening", "2024-03-05T19:00:00+01:00", 20);
    study.run(MINE).exits(0).says("Ran mine on 1 day.");
    study.assert_as_if_fresh(MINE);
    study.run(&["--pipeline", "default"]).exits(0).says("Removed the results of mine from 1 day");
    study.assert_as_if_fresh(&[]);
}

#[test]
fn results_go_with_their_day_and_outlast_a_lost_manifest() {
    let study = study(r#"echo n > "$3/mine.csv""#, "");
    study.run(MINE).exits(0);
    fs::remove_file(study.path("out/P01/.manifest.json")).unwrap();
    study.run(MINE).exits(0);
    study.assert_as_if_fresh(MINE);
    study.wrist("P01/wrist", "2024-03-07T09:00:00+01:00", 20);
    study.run(MINE).exits(0);
    assert!(study.path(TABLE).exists());
    study.run(&[MINE, &["--prune"]].concat()).exits(0);
    assert!(!study.path(TABLE).exists());
    study.assert_as_if_fresh(MINE);
}

#[test]
fn a_failure_spares_the_day_file_and_is_tried_again() {
    let script = r#"echo spoilt > "$1"; echo n > "$3/mine.csv"; echo "cannot open $1" >&2; exit 3"#;
    let (study, _) =
        fails(script, "", "exit status: 3. It last printed: \"cannot open 2024-03-05.h5\"");
    assert!(study.read("out/.instep/patients/P01/2024-03-05.mine.log").contains("cannot open"));
    assert!(study.written_by(|| study.run(MINE).exits(1)).is_empty());
    assert_eq!(runs(&study), 2);

    set(&study, r#"echo n > "$3/mine.csv""#, "");
    study.run(MINE).exits(0);
    study.assert_as_if_fresh(MINE);
    set(&study, "exit 1", "");
    study.run(MINE).exits(1);
    assert!(!study.path(TABLE).exists());
}

#[test]
fn a_program_is_stopped_at_its_time_limit_with_all_that_it_started() {
    // The lock is free again only when the grandchild has gone.
    let script = "flock held sh -c 'touch started; sleep 600'; touch went_on";
    let (study, _) = fails(script, "time_limit_s = 3", "stopped at its time_limit_s of 3 s");
    fs::File::open(study.path("lab/held")).unwrap().lock().unwrap();
    assert!(study.path("lab/started").exists() && !study.path("lab/went_on").exists());
}

#[test]
fn unfit_output_is_refused_with_its_cause() {
    let json = |text: &str| format!("echo '{text}' > \"$3/analysis.json\"");
    let series = r#"{"series": [{"name": "s", "channels": ["a"], "time": [1], "values": [1, 2]}]}"#;
    for (script, cause) in [
        (r#"printf 'a,b\n1\n' > "$3/mine.csv""#.to_owned(), "In its mine.csv"),
        (r#"echo n > "$3/My Table.csv""#.to_owned(), "\"My Table\" cannot name a table"),
        (json(r#"{"sections": []}"#), "unknown field `sections`"),
        (json(r#"{"format_version": 2, "new": 1}"#), "format version 2"),
        (json(series), "2 values for 1 times"),
    ] {
        fails(&script, "", cause);
    }
    let study = study(r#"touch "$3/plot.png"; ln -s "$1" "$3/link.csv""#, "");
    study.run(MINE).exits(0).complains(r#"these are not: ["link.csv", "plot.png"]"#);
}

#[test]
fn a_table_never_replaces_another_stages_or_a_persons_file() {
    let second = "[[stage]]\nkind = 'program'\nname = 'other'\ncommand = ['sh', 'mine.sh']";
    let study = study(r#"echo n > "$3/mine.csv""#, second);
    study.write(TABLE, "my own");
    study.run(MINE).exits(1).complains("a file that Instep did not write has its name");
    assert_eq!(study.read(TABLE), "my own");
    fs::remove_file(study.path(TABLE)).unwrap();
    study.run(MINE).exits(1).complains("other failed: 2024-03-05.mine.csv is also written by mine");
    assert_eq!(study.read(TABLE), "n\n");
}

#[test]
fn no_file_in_a_study_can_make_a_program_run() {
    let study = study("", "");
    for name in ["study/pipeline.toml", "study/default.toml", "study/P01/pipeline.toml", "default"]
    {
        study.write(
            name,
            study
                .read("lab/mine.toml")
                .replace("mine.sh", &study.path("lab/mine.sh").display().to_string()),
        );
    }
    study.run(&[]).exits(0);
    study.write("other.toml", study.read("default").replace("'default'", "'study/pipeline.toml'"));
    study.run(&["--pipeline", "other.toml"]).exits(2).complains("is not a shipped pipeline");
    study.write("study/study.toml", "pipeline = 'pipeline.toml'");
    study.run(&[]).exits(2).complains("`pipeline.toml` is not a shipped pipeline");
    assert!(!study.files("").keys().any(|name| name.ends_with("runs")));
}

#[test]
fn a_run_that_is_killed_in_a_stage_is_finished_by_the_next() {
    let study = study(r#"echo n > "$3/mine.csv"; test -e spared || kill -9 $PPID"#, "");
    assert_eq!(
        study.command(&[&["run", "study", "--out", "out"], MINE].concat()).status().unwrap().code(),
        None
    );
    study.write("lab/spared", "");
    assert!(study.written_by(|| study.run(MINE).exits(0)).is_empty());
    study.assert_as_if_fresh(MINE);
    assert!(!study.files("out").keys().any(|name| name.contains("/scratch/")));
}
