//! `instep freeze`: from labels to a model, its evaluation, its use and its header.

use crate::study::Study;
use crate::walker::{self, FREEZE, START};

const DATA: &[&str] = &["out", "--labels", "labels.csv"];

fn labelled() -> Study {
    let study = walker::study(&["P1", "P2", "P3"]);
    study.run(&[]).exits(0);
    let (start, end) = (START + FREEZE.0, START + FREEZE.1);
    let labels = format!(
        "Patient;Start;End\nP1;{start};{end}\nP2;2024-03-05 10:00:20;2024-03-05 10:00:28\n\
         P3;2024-03-05T09:00:20Z;{end}\n"
    );
    study.write("labels.csv", labels);
    study
}

fn freeze(study: &Study, command: &str, more: &[&str]) -> crate::study::Ran {
    study.instep(&[&["freeze", command], DATA, more].concat())
}

#[test]
fn a_model_is_trained_applied_and_exported() {
    let study = labelled();
    freeze(&study, "train", &["--out", "lab/m.json"])
        .exits(0)
        .says("from 3 subjects, 0.4 min of it freezes");
    study.write(
        "lab/mine.toml",
        "extends = 'default'\n[[stage]]\nkind = 'freeze'\nmodel = 'm.json'",
    );
    study.run(&["--pipeline", "lab/mine.toml"]).exits(0);
    let table = study.read("out/P2/2024-03-05.freezes.csv");
    let [_, row] = table.lines().collect::<Vec<_>>()[..] else { panic!("{table}") };
    for (cell, expected) in row.split(',').zip([FREEZE.0, FREEZE.1]) {
        assert!((cell.parse::<f64>().unwrap() - START - expected).abs() < 1.0, "{table}");
    }
    study.instep(&["freeze", "export", "lab/m.json", "--out", "m.h"]).exits(0);
    assert!(study.read("m.h").contains("instep_freeze_push"));
    study
        .instep(&["freeze", "export", "lab/m.json", "--out", "lab/./m.json"])
        .exits(2)
        .complains("is an input");
    study
        .instep(&["freeze", "export", "labels.csv", "--out", "m.h"])
        .exits(2)
        .complains("is not a model");
    study
        .instep(&["stream", "--pipeline", "lab/mine.toml", "--replay", "study/P1"])
        .exits(1)
        .complains("causal_linear");
    freeze(&study, "evaluate", &["--model", "lab/m.json", "--out", "scores"]).exits(0).says("3/3");
}

#[test]
fn a_renamed_folder_of_results_has_the_labels_of_its_new_name() {
    let study = labelled();
    std::fs::rename(study.path("out/P3"), study.path("out/X9")).unwrap();
    study.write("labels.csv", study.read("labels.csv").replace("P3;", "X9;"));
    freeze(&study, "train", &["--out", "m.json"]).exits(0).says("from 3 subjects");
}

#[test]
fn an_evaluation_goes_on_without_a_damaged_day() {
    let study = labelled();
    study.write("out/P3/2024-03-05.h5", "damaged");
    freeze(
        &study,
        "evaluate",
        &["--detector", "default", "--detector", "linear", "--out", "scores"],
    )
    .exits(1)
    .complains("2024-03-05.h5: It was left out")
    .says("default, live");
    let json: serde_json::Value =
        serde_json::from_str(&study.read("scores/evaluation.json")).unwrap();
    for outcome in json["outcomes"].as_array().unwrap() {
        assert_eq!(
            (&outcome["pooled"]["caught"], &outcome["pooled"]["false_alarms"]),
            (&2.into(), &0.into())
        );
    }
    assert!(study.read("scores/evaluation.html").contains("Subject by subject"));
}

#[test]
fn a_mistake_in_the_labels_is_refused_with_its_line() {
    let study = labelled();
    for (rows, cause) in [
        ("P1,20,28,freeze", "line 2: `20` in `start` is not Unix seconds"),
        ("P1,1709629228,1709629220,freeze", "line 2: The interval does not end after it starts"),
        ("P1,1709629220,1709629228,walk", "line 2: The label `walk`"),
        (",1709629220,1709629228,freeze", "line 2: It names no patient"),
        ("p1,1709629220,1709629228,freeze", "No patient in labels.csv has a day in out"),
    ] {
        study.write("labels.csv", format!("patient,start,end,label\n{rows}"));
        freeze(&study, "train", &["--out", "m.json"]).exits(2).complains(cause);
    }
    assert!(!study.path("m.json").exists());
    study.write("labels.csv", "patient,start,end,kind\nP1,1709629220,1709629228,walk");
    freeze(&study, "train", &["--out", "m.json"]).complains("Every row is taken for a freeze");
}
