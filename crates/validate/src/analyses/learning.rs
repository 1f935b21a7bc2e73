//! The networks on Daphnet, through the `instep-learn` program, beside the freeze index.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use instep_freeze::{Candidate, Preset};
use serde_json::Value;

use super::freezing::{evaluate, runs};
use super::posture::percent;
use super::study::{Results, START};
use crate::daphnet::Subject;
use crate::page::{Section, table};

const PAGE: &str = "learning.md";

/// With thousands of windows, chance stays far closer to 0.5 than this.
const MOST_SHUFFLED_AUROC: f64 = 0.55;
const LEAST_AUROC: f64 = 0.8;

pub(crate) fn networks_on_daphnet(subjects: &[Subject]) -> Result<[Section; 2]> {
    let (runs, mut labels) = (runs(subjects), "patient,subject,start,end,label\n".to_owned());
    for run in &runs {
        for (label, spans) in [("freeze", &run.freezes), ("other", &run.annotated)] {
            for (start, end) in spans {
                let (patient, start, end) = (&run.recording.name, START + start, START + end);
                labels += &format!("{patient},{},{start},{end},{label}\n", run.subject);
            }
        }
    }
    let results = Results::of(runs.iter().map(|run| &run.recording), "")?;
    fs::write(results.folder().join("labels.csv"), labels)?;
    let learnt = learn(&results, &["--experiment=freeze", "--sensor=ankle"])?;
    let shuffled = learn(&results, &["--experiment=freeze", "--sensor=ankle", "--shuffle-labels"])?;
    let indices = [Preset::default(), Preset::MooreBaechlin].map(Candidate::Preset);
    let indices = evaluate(&runs, &results, &indices)?.outcomes.into_iter().filter(|one| !one.live);

    let scores = |scores: &Value| [&scores["auroc"], &scores["f1"][0]].map(Value::as_f64);
    let (network, by_chance) = (scores(&learnt[0]["network"]), scores(&shuffled[0]["network"]));
    let mut rows = vec![
        ("The small network".to_owned(), network),
        ("Its baseline, a logistic regression".into(), scores(&learnt[0]["baseline"])),
        ("The network, with shuffled labels".into(), by_chance),
    ];
    rows.extend(indices.map(|one| {
        (format!("The freeze index, `{}`", one.detector), [one.pooled.auroc, one.pooled.strict.f1])
    }));
    let rows = rows
        .into_iter()
        .map(|(name, scores)| [name].into_iter().chain(scores.map(decimals)).collect());
    let is_sound = network[0] >= Some(LEAST_AUROC) && by_chance[0] < Some(MOST_SHUFFLED_AUROC);
    let small = Section {
        page: PAGE,
        name: "network",
        markdown: table(&["From the ankle", "AUROC", "F1"], rows),
        failure: (!is_sound)
            .then(|| "the network did not learn, or learnt from shuffled labels".into()),
    };
    Ok([small, ranking(learn(&results, &["--experiment=images"])?)])
}

fn ranking(mut variants: Vec<Value>) -> Section {
    let balanced = |scores: &Value| scores["balanced_accuracy"].as_f64().unwrap_or(f64::NAN);
    variants.sort_by(|a, b| balanced(&b["network"]).total_cmp(&balanced(&a["network"])));
    let row = |variant: &Value| {
        let scores = [&variant["network"], &variant["baseline"]];
        let cells = scores
            .into_iter()
            .flat_map(|one| [percent(balanced(one)), decimals(one["auroc"].as_f64())]);
        [variant["name"].as_str().unwrap_or_default().to_owned()].into_iter().chain(cells).collect()
    };
    let heads = ["Sensor", "Balanced accuracy", "AUROC", "The baseline's", "Its AUROC"];
    let has_learnt = variants.first().is_some_and(|best| balanced(&best["network"]) > 0.6);
    Section {
        page: PAGE,
        name: "images",
        markdown: table(&heads, variants.iter().map(row)),
        failure: (!has_learnt)
            .then(|| "no sensor's images were told clearly better than by chance".into()),
    }
}

/// The variants of one evaluation.
fn learn(results: &Results, flags: &[&str]) -> Result<Vec<Value>> {
    let name = format!("instep-learn{}", std::env::consts::EXE_SUFFIX);
    let mut command = Command::new(std::env::current_exe()?.with_file_name(name));
    command.args(["evaluate", "results", "--labels=labels.csv", "--out=evaluation"]).args(flags);
    let status = command.current_dir(results.folder()).stdout(Stdio::null()).status();
    ensure!(status.context("cannot start instep-learn")?.success(), "instep-learn failed");
    let mut facts: Value =
        serde_json::from_slice(&fs::read(results.folder().join("evaluation/evaluation.json"))?)?;
    Ok(serde_json::from_value(facts["variants"].take())?)
}

fn decimals(score: Option<f64>) -> String {
    score.map_or("–".into(), |score| format!("{score:.3}"))
}
