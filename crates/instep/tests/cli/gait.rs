//! `instep gait`: a cohort's page and tables, and regressions.

use crate::walker;

const COHORT: &[&str] = &["gait", "cohort", "out", "--out", "cohort", "--scores", "scores.csv"];

#[test]
fn a_cohort_is_compared_and_its_trials_give_the_same_regression_again() {
    let study = walker::study(&["=1+1", "P2", "P3", "P4"]);
    study.write(
        "scores.csv",
        "Patient;<b>FOG;Sex\n=1+1;4,5;f\nP2;3,5;m\nP3;2,5;f\nP4;1,5;m\nP9;NA;f\n",
    );
    study.run(&[]).exits(0);
    study.instep(COHORT).exits(2).complains("--pipeline gait");
    study.run(&["--pipeline", "gait"]).exits(0);
    study
        .instep(COHORT)
        .exits(0)
        .complains("are not used: Sex")
        .complains("no trials, and are left out: P9");
    let regression = study.read("cohort/regression.csv");
    let cadence = regression.lines().find(|line| line.starts_with("cadence_per_min")).unwrap();
    let slope: f64 = cadence.split(',').nth(6).unwrap().parse().unwrap();
    assert!((slope + 6.0).abs() < 0.5, "{cadence}");
    let page = study.read("cohort/cohort.html");
    assert!(page.contains("t-SNE") && !page.contains("<b>FOG"));
    assert!(study.read("cohort/distances.csv").contains("\n'=1+1,P2,"));

    let again =
        ["gait", "regress", "cohort/trials.csv", "--scores", "scores.csv", "--out", "again"];
    study.instep(&again).exits(0);
    assert_eq!(study.read("again/regression.csv").lines().nth(1), regression.lines().nth(1));

    study.write("out/P4/2024-03-05.bouts.csv", "bout,start\n1,soon\n");
    study.instep(COHORT).exits(1).complains("bouts.csv, line 2");
    assert_eq!(study.read("cohort/trials.csv").lines().count(), 4);
}

#[test]
fn unfit_scores_are_refused_and_no_input_is_replaced() {
    let study = crate::study::Study::new();
    study.write("regression.csv", "patient,trial,steps\nA,1,10\nA,2,12\nB,1,20\nC,1,31\n");
    let regress = |scores: &str, out: &str| {
        study.write("scores.csv", format!("patient,fog\n{scores}"));
        study.instep(&["gait", "regress", "regression.csv", "--scores", "scores.csv", "--out", out])
    };
    regress("A,1\nB,2\nC,3", "fit").exits(0).says("0.995");
    regress("A,1\nB,2\nC,3", ".").exits(2).complains("is an input");
    regress("A,1\nB,high\nC,3", "fit")
        .exits(2)
        .complains("line 3: `high` in `fog` is not a number");
    regress("A,1\nB,2\nA,3", "fit").exits(2).complains("line 4: A has a row above too");
    regress("a,1\nb,2\nC,3", "fit").exits(2).complains("there are 1");
}
