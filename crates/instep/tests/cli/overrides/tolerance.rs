//! Verdicts, review and sign-offs go by the study's tolerance, and every result states it.

use super::*;

impl Case {
    fn without_rotation() -> Self {
        Self::new(Day::lasting_minutes(20.0).morning(&[]))
    }

    fn tolerate(&self, tolerance_s: f64) {
        let text = format!("timezone = 'Europe/Amsterdam'\ntolerance_s = {tolerance_s}\n");
        self.study.write("study/study.toml", text);
    }
}

#[test]
fn it_decides_the_verdict_and_every_result_states_it() {
    let case = Case::without_rotation();
    let day = case.run("");
    assert_eq!(verdict(&day, "movisens"), Some(Verdict::Uncertain));
    assert_eq!((day.timing().tolerance_s, day.timing().needs_review()), (0.03125, true));
    assert!(day.timing().review[0].ends_with("and the tolerance is 31 ms."));
    drop(day);

    case.tolerate(0.25);
    let day = case.run("");
    assert_eq!(verdict(&day, "movisens"), Some(Verdict::Synchronised));
    assert_eq!((day.timing().tolerance_s, day.timing().needs_review()), (0.25, false));
    let facts = case.facts();
    assert_eq!(facts["timing"]["tolerance_s"], 0.25);
    assert!(facts["methods"].as_str().unwrap().contains("within a tolerance of 250 ms"));
    for page in [&format!("P01/{DATE}.html"), "index.html"] {
        assert!(case.study.read(&format!("out/{page}")).contains("tolerance of 250 ms"), "{page}");
    }
    let table = case.study.read("out/index.csv");
    let mut cells =
        table.lines().next().unwrap().split(',').zip(table.lines().nth(1).unwrap().split(','));
    assert!(cells.any(|cell| cell == ("tolerance_s", "0.25")), "{table}");
}

#[test]
fn a_change_rewrites_the_day_and_leaves_the_raw_day() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.run(&[]).exits(0);
    let settings = study.read("study/study.toml");
    study.write("study/study.toml", format!("{settings}tolerance_s = 0.03125\n"));
    assert_eq!(study.written_by(|| study.run(&[]).exits(0)), [""; 0]);

    study.write("study/study.toml", format!("{settings}tolerance_s = 2\n"));
    let run = || study.run(&["--patient", "P01"]).exits(0).says("tolerance: 0.03125 s -> 2 s");
    assert_eq!(study.written_by(run), ["P01/2024-03-05.h5"]);
    assert!(study.read("out/index.html").contains("tolerance of 31 ms or 2.00 s, because"));
    study.run(&[]).exits(0);
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_sign_off_outlasts_a_move_within_it_but_not_a_worse_verdict() {
    let case = Case::without_rotation();
    case.tolerate(0.5);
    case.run("");
    let signed = case.sign_off("2024-03-20");
    assert!(case.is_accepted_with(&format!("{signed}{}", case.moved_by(0.4))));
    assert!(!case.is_accepted_with(&format!("{signed}{}", case.moved_by(0.6))));
    case.tolerate(0.3);
    assert!(case.is_accepted_with(&signed));
    case.tolerate(0.005);
    assert!(!case.is_accepted_with(&signed));
    assert_eq!(case.facts()["sign_off"]["lapsed"][0], "movisens is now uncertain.");
}

#[test]
fn one_that_is_no_length_of_time_is_refused() {
    for value in ["0", "-0.1", "nan", "inf", "1e9", "'50 ms'"] {
        let study = Study::with_patients(&["P01"]);
        study.write("study/study.toml", format!("timezone = 'UTC'\ntolerance_s = {value}\n"));
        study.run(&[]).exits(2).complains("study.toml, line 2").complains("`tolerance_s`");
        assert!(!study.path("out").exists(), "{value}");
    }
}
