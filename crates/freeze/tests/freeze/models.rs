//! Training, saving, applying, evaluating and exporting.

use std::fs::{self, File};
use std::process::Command;

use instep_freeze::{Candidate, Cohort, Evaluation, Label, Labels, Method, Model};
use instep_stage::{MemoryDay, Run};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::leg::*;
use crate::live::{ankle, announced};

const VISIT: &[(Doing, u32)] =
    &[(Walking, 20), (Trembling, 8), (Walking, 15), (Resting, 10), (Walking, 9), (Trembling, 6)];
const FREEZES: [(f64, f64); 2] = [(20.0, 28.0), (62.0, 68.0)];

/// A patient, the subject that they are, and the seconds that are marked as freezing.
type Visit<'a> = (&'a str, &'a str, &'a [(f64, f64)]);

fn cohort(visits: &[Visit], devices: &[&str]) -> Cohort {
    let (mut labels, mut days) = (Labels::default(), Vec::new());
    for (number, (patient, subject, freezes)) in (1..).zip(visits) {
        let start = START + 1000.0 * f64::from(number);
        labels.add(patient, subject, Label::Annotated, (start, start + 68.0)).unwrap();
        for (from, to) in *freezes {
            labels.add(patient, subject, Label::Freeze, (start + from, start + to)).unwrap();
        }
        let mut day = MemoryDay::new(*patient, "2023-11-14");
        devices.iter().for_each(|device| day.add(device, "acc", leg(start, VISIT)));
        days.push(day);
    }
    let mut cohort = Cohort::new(labels, Vec::new());
    days.iter().for_each(|day| cohort.add(day).unwrap());
    cohort
}

fn trained(method: Method, devices: &[&str]) -> Model {
    Model::train(&cohort(&[("A", "A", &FREEZES), ("B", "B", &FREEZES)], devices), method).unwrap()
}

/// A folder with the model's file, and the keys of a stage that applies it.
fn saved(model: &Model) -> (TempDir, Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    fs::write(&path, model.to_json()).unwrap();
    assert_eq!(&Model::load(&path).unwrap(), model);
    (folder, json!({ "model": path }))
}

#[test]
fn every_method_learns_and_streams_if_it_is_causal() {
    for &method in Method::ALL {
        let model = trained(method, &["ankle"]);
        let ((folder, keys), run) = (saved(&model), leg(START, ONE_FREEZE));
        let found = episodes(&analysed(keys.clone(), &day([("ankle", run.clone())])));
        assert_near(&found, &[[20.0, 28.0]], 2.0);
        assert_eq!(stage(keys.clone()).inputs(), [folder.path().join("model.json")]);
        match model.is_causal() {
            true => assert_eq!(announced(keys, &[run]).1, found),
            false => {
                let refusal = stage(keys).live(&ankle()).unwrap().err().unwrap().to_string();
                assert!(refusal.contains("looks 17 s ahead"), "{refusal}");
            }
        }
    }
}

#[test]
fn devices_that_may_be_apart_are_not_combined() {
    let (_folder, keys) = saved(&trained(Method::Linear, &["ankle", "trunk"]));
    let run = leg(START, VISIT);
    let bounds = (0..run.len()).map(|row| if row < 50 * 64 { 0.1 } else { f32::INFINITY });
    let loose = run.clone().with_quality(vec![0; run.len()], bounds.collect());
    let analysis = analysed(keys, &day([("ankle", loose), ("trunk", run)]));
    assert_near(&episodes(&analysis), &[[20.0, 28.0]], 2.0);
    assert!(analysis.findings[0].message.starts_with("18 s were not searched"));
}

#[test]
fn a_subject_is_scored_by_a_model_that_never_saw_them() {
    // B's two visits call walking a freeze. Only a model that had seen one could agree with the other.
    let odd: &[_] = &[(2.0, 16.0), (31.0, 40.0)];
    let cohort = cohort(&[("A", "A", &FREEZES), ("B1", "B", odd), ("B2", "B", odd)], &["ankle"]);
    let evaluation = Evaluation::of(&cohort, &[Candidate::Method(Method::Rbf)]);
    let [outcome] = &evaluation.outcomes[..] else { panic!() };
    assert_eq!(Vec::from_iter(outcome.subjects.keys()), ["A", "B"]);
    assert_eq!((outcome.subjects["B"].freezes, outcome.subjects["B"].caught), (4, 0));
}

#[test]
fn a_method_that_cannot_be_trained_spares_the_presets() {
    let cohort = cohort(&[("A", "A", &FREEZES), ("B", "B", &[])], &["ankle"]);
    let evaluation = Evaluation::of(&cohort, &Candidate::all());
    assert_eq!((evaluation.outcomes.len(), evaluation.failures.len()), (6, Method::ALL.len()));
    assert!(evaluation.failures[0].message.starts_with("A cannot be left out"));
}

#[test]
fn a_damaged_or_later_model_is_refused() {
    let good: Value = serde_json::from_str(&trained(Method::Rbf, &["ankle"]).to_json()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (place, value, says) in [
        ("/format_version", json!(2), "Update Instep"),
        ("/features/0/sensor", json!(1), "cannot be measured"),
        ("/features/0/frames", json!([3, -3]), "cannot be measured"),
        ("/scales/0", json!(0), "not above 0"),
        ("/centres", json!([]), "is missing"),
        ("/machine/vectors/0", json!([1]), "does not fit"),
        ("/threshold", json!(1e300), "too large"),
        ("", json!([]), "is not a model"),
    ] {
        let (mut bad, path) = (good.clone(), folder.path().join("bad.json"));
        *bad.pointer_mut(place).unwrap() = value;
        fs::write(&path, bad.to_string()).unwrap();
        let refusal = Model::load(&path).unwrap_err().to_string();
        assert!(refusal.contains("bad.json") && refusal.contains(says), "{refusal}");
    }
}

/// The score and the decision of each frame of `run`, from `header` as `cc` compiles it.
fn decided_in_c(header: &str, run: &Run) -> Vec<(f32, bool)> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("model.h"), header).unwrap();
    fs::write(path("main.c"), include_str!("decide.c")).unwrap();
    fs::write(path("samples"), run.values().iter().map(|v| format!("{v} ")).collect::<String>())
        .unwrap();
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c", "-o", "decide"];
    let built = Command::new("cc").args(flags).current_dir(folder.path()).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let ran = Command::new(path("decide")).stdin(File::open(path("samples")).unwrap()).output();
    let parsed = |line: &str| line.split_once(' ').map(|(a, b)| (a.parse().unwrap(), b == "1"));
    String::from_utf8(ran.unwrap().stdout).unwrap().lines().filter_map(parsed).collect()
}

#[test]
fn the_c_header_gives_our_scores_and_decisions() {
    const DEVICES: [&str; 2] = ["ankle */ #error\\\n", "trunk"];
    for &method in Method::ALL {
        let model = trained(method, &DEVICES);
        let (ankle, trunk) = (leg(START, VISIT), leg(START + 1.0, VISIT));
        let trunk = Run::new(START, 64.0, 3, trunk.values().to_vec());
        let (_folder, keys) = saved(&model);
        let analysis =
            analysed(keys, &day(DEVICES.into_iter().zip([ankle.clone(), trunk.clone()])));
        let run = match model.devices().len() {
            1 => ankle,
            _ => Run::side_by_side(&[ankle], &[trunk]).remove(0),
        };
        let (ours, theirs) =
            (analysis.series[1].values(), decided_in_c(&model.to_c_header(), &run));
        assert_eq!(ours.len() - theirs.len(), if model.is_causal() { 0 } else { 64 });
        let threshold =
            serde_json::from_str::<Value>(&model.to_json()).unwrap()["threshold"].as_f64();
        for (&score, &(in_c, is_freezing)) in ours.iter().zip(&theirs) {
            assert!(
                (score - in_c).abs() < 1e-3 * score.abs().max(1.0),
                "{method:?}: {score} {in_c}"
            );
            assert_eq!(is_freezing, f64::from(score) > threshold.unwrap(), "{method:?}: {score}");
        }
        assert!([true, false].iter().all(|side| theirs.iter().any(|frame| frame.1 == *side)));
    }
}
