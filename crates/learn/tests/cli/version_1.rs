//! A model and an experiment of format version 1 must work in every release.

use std::fs;
use std::path::{Path, PathBuf};

use crate::folder::Folder;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/version-1").join(name)
}

fn with_fixtures(names: &[&str]) -> Folder {
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(name, fs::read(fixture(name)).unwrap()));
    folder
}

#[test]
fn a_model_gives_the_scores_that_it_gave() {
    let folder = with_fixtures(&["model.safetensors", "predictions.csv"]);
    folder.stage("model = 'model.safetensors'\nhop_s = 2");
    let mut run = folder.command("run --out results --pipeline apply.toml");
    let output = run.arg(fixture("study")).output().unwrap();
    assert!(output.status.success(), "{output:?}");

    let then = folder.rows("predictions.csv");
    let now = folder.rows("results/P01/2024-03-05.predictions.csv");
    assert_eq!((now.len(), &now[0][..5]), (13, &then[0][..]));
    for (now, then) in now.iter().zip(&then).skip(1) {
        let score = |row: &[String]| row[4].parse::<f64>().unwrap();
        assert!(now[..3] == then[..3] && (score(now) - score(then)).abs() < 1e-3, "{now:?}");
    }
}

#[test]
fn an_experiment_trains_on_a_stored_day() {
    let folder = with_fixtures(&[
        "experiment.toml",
        "results/P01/2024-03-05.h5",
        "results/P01/raw/2024-03-05.h5",
    ]);
    let labels = "P01,1709625600,1709625617,other\nP01,1709625617,1709625624,freeze\n";
    folder.write("labels.csv", format!("patient,start,end,label\n{labels}"));
    let train = "learn train results --labels labels.csv --experiment experiment.toml \
                 --out m.safetensors";
    folder.says(train, 0, "20 epochs on 94 windows");
}
