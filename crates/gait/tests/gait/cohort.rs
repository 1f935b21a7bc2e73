//! Comparing people: trials, regressions, signatures and the map.

use instep_gait::{Cohort, Measurements, Trial, regress};
use instep_stage::Analysis;

use crate::person::Walker;
use crate::{analyse, numbers, texts};

/// The step counts of five trials, the freezing score and PDQ-8 (Kiprijanovska and others).
const PAPER: [([u8; 5], f64, f64); 7] = [
    ([16, 16, 16, 14, 14], 20.8, 46.9),
    ([11, 12, 11, 10, 12], 4.2, 40.6),
    ([33, 25, 24, 27, 24], 87.5, 75.0),
    ([13, 13, 14, 15, 14], 66.7, 37.5),
    ([11, 11, 11, 11, 11], 25.0, 31.3),
    ([24, 19, 19, 19, 20], 66.7, 65.6),
    ([16, 13, 13, 13, 13], 33.3, 34.4),
];

fn paper() -> (Measurements, Measurements) {
    let (mut trials, mut scores) =
        (Measurements::new(["steps"]), Measurements::new(["fog", "pdq8"]));
    for (patient, (counts, fog, pdq8)) in PAPER.into_iter().enumerate() {
        counts.iter().for_each(|&steps| trials.push(&patient.to_string(), vec![steps.into()]));
        scores.push(&patient.to_string(), vec![fog, pdq8]);
    }
    (trials, scores)
}

#[track_caller]
fn assert_column(analysis: &Analysis, column: &str, expected: &[f64], tolerance: f64) {
    let found = numbers(analysis, column);
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn the_papers_trials_give_their_known_figures() {
    let (trials, scores) = paper();
    let fitted = regress(&trials, &scores, None).unwrap();
    assert_column(&fitted, "regression.mean", &[15.94; 2], 0.005);
    assert_column(&fitted, "regression.sd", &[5.45; 2], 0.005);
    assert_column(&fitted, "regression.r", &[0.781, 0.910], 0.0005);
    // By SciPy's linregress, and pearsonr's confidence_interval.
    assert_column(&fitted, "regression.slope", &[0.15159, 0.32149], 1e-5);
    assert_column(&fitted, "regression.intercept", &[9.35513, 0.72737], 1e-4);
    assert_column(&fitted, "regression.r_of_patients_low", &[0.17082, 0.71221], 1e-4);
    assert_column(&fitted, "regression.r_of_patients_high", &[0.97228, 0.99335], 1e-4);
}

#[test]
fn what_cannot_be_fitted_is_empty_and_who_is_left_out_is_named() {
    let (trials, mut scores) = (paper().0, Measurements::new(["same", "rare"]));
    for (patient, rare) in [("0", 1.0), ("1", 2.0), ("2", f64::NAN), ("3", f64::NAN), ("X", 3.0)] {
        scores.push(patient, vec![0.1, rare]);
    }
    let fitted = regress(&trials, &scores, None).unwrap();
    assert_column(&fitted, "regression.r", &[f64::NAN; 2], 0.0);
    assert_column(&fitted, "regression.patients", &[4.0, 2.0], 0.0);
    let said: Vec<_> = fitted.findings.iter().map(|finding| &finding.message).collect();
    assert!(said[0].ends_with("4, 5, 6.") && said[1].ends_with("X."), "{said:?}");
    assert!(regress(&trials, &scores, Some("stps")).is_err());
    assert!(regress(&trials, &Measurements::new(["none"]), None).is_err());
}

/// Three people, who differ in pace and vigour, on three days each.
fn cohort() -> Cohort {
    let mut cohort = Cohort::default();
    for (patient, step_s, vigour) in [("A", 0.5, 1.3), ("B", 0.6, 0.9), ("C", 0.75, 0.6)] {
        for day in 1..=3 {
            let walker =
                Walker { vigour, ..Walker::uneven(30 + 2 * day, step_s, 0.04, day as u64) };
            let tables = analyse([("android/acc", walker.trunk())]).tables;
            cohort.add(patient, &format!("2024-03-0{day}"), &tables).unwrap();
        }
    }
    cohort
}

#[test]
fn trials_signatures_and_the_map_tell_people_apart() {
    let cohort = cohort();
    let (trials, _) = cohort.trials(Trial::Day);
    assert_column(&trials, "trials.steps", &[32.0, 34.0, 36.0].repeat(3), 1.0);
    let cadences = [[120.0; 3], [100.0; 3], [80.0; 3]];
    assert_column(&trials, "trials.cadence_per_min", cadences.as_flattened(), 2.0);
    assert_column(&cohort.trials(Trial::Bout).0, "trials.bout", &[1.0; 9], 0.0);

    let signatures = cohort.signatures();
    for (own, row) in numbers(&signatures, "distances.distance").chunks(3).enumerate() {
        assert!((0..3).all(|other| other == own || 0.0 < row[own] && 3.0 * row[own] < row[other]));
    }

    let map = cohort.map();
    let (patients, x, y) =
        (texts(&map, "map.patient"), numbers(&map, "map.x"), numbers(&map, "map.y"));
    let has_own_neighbour = |&own: &usize| {
        let apart = |other: &usize| (x[own] - x[*other]).hypot(y[own] - y[*other]);
        let others = (0..x.len()).filter(|&other| other != own);
        patients[others.min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap()] == patients[own]
    };
    assert!(x.len() > 140 && (0..x.len()).filter(has_own_neighbour).count() > x.len() * 9 / 10);
    assert_eq!(map, cohort.map());
}

#[test]
fn people_who_never_walk_give_empty_tables() {
    let mut cohort = Cohort::default();
    cohort
        .add("A", "2024-03-01", &analyse([("android/acc", crate::person::still(20.0))]).tables)
        .unwrap();
    let (trials, _) = cohort.trials(Trial::Day);
    assert_eq!(trials.findings[0].code, "gait_no_walking");
    for table in [trials, cohort.signatures(), cohort.map()].iter().flat_map(|one| &one.tables) {
        assert_eq!(table.to_csv().unwrap().iter().filter(|&&byte| byte == b'\n').count(), 1);
    }
    assert!(cohort.add("B", "2024-03-01", &[]).is_err());
}
