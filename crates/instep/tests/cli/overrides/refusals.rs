//! An override is either obeyed, or refused where a person will see it.

use super::*;

impl Case {
    /// Says that the ankle's sample of true second `own_s` belongs at `said_s`. It takes 8 lines.
    fn same_instant(&self, own_s: f64, said_s: f64) -> String {
        let keys = format!(
            "at = {}\nother_recording = {:?}\nother_at = {}",
            self.own(Movisens, self.moment(own_s)),
            self.recording(Android).path,
            self.own(Android, self.moment(said_s))
        );
        self.entry("same_instant", Movisens, &keys)
    }

    fn page(&self) -> String {
        self.study.read(&format!("out/P01/{DATE}.html"))
    }
}

#[test]
fn two_instants_that_imply_an_impossible_rate_are_refused_with_their_lines() {
    let case =
        Case::new(Day::lasting_minutes(20.0).with(Movisens, Fault::Offset { ahead_s: 40.0 }));
    // Backwards, standing still, twice as fast, and one moment in two places.
    for (own_s, said_s) in [(700.0, 300.0), (700.0, 500.0), (700.0, 900.0), (500.5, 560.0)] {
        let overrides = case.same_instant(500.0, 500.0) + &case.same_instant(own_s, said_s);
        case.study.write("study/overrides.toml", overrides);
        let ran = case.study.run(&[]).exits(1).complains("impossible rate");
        let ran = ran.complains("overrides.toml, line 1:").complains("the one on line 9");
        ran.complains("overrides.toml, line 9:").complains("the one on line 1");

        let day = case.study.day("P01", DATE);
        assert!(day.timing().overrides.is_empty() && day.timing().needs_review());
        assert!(case.error_s(&day, case.moment(900.0)).abs() < 0.02, "the movement still counts");
        assert!(
            ["line 1.", "line 9."]
                .iter()
                .all(|line| { case.page().contains(&format!("Not applied: {line}")) })
        );
    }
}

#[test]
fn two_instants_that_imply_a_possible_rate_are_both_obeyed() {
    let case = Case::stranded(&[]);
    let day = case.run(&(case.same_instant(300.0, 300.0) + &case.same_instant(900.0, 906.0)));
    assert_eq!(day.timing().overrides.len(), 2);
    for (at_s, late_s) in [(300.0, 0.0), (600.0, 3.0), (900.0, 6.0)] {
        assert!((case.error_s(&day, case.moment(at_s)) - late_s).abs() < 0.05, "{at_s}");
    }
}

#[test]
fn of_two_references_the_day_names_the_one_that_lost() {
    let case = Case::walking();
    let day =
        case.run(&(case.entry("reference", Movisens, "") + &case.entry("reference", Android, "")));
    let [applied] = &day.timing().overrides[..] else { panic!("{:?}", day.timing()) };
    assert_eq!(day.timing().reference, "android");
    assert_eq!(applied.recording, case.recording(Android).path);
    assert!(day.timing().needs_review() && case.page().contains("Not applied: line 1."));
}

#[test]
fn one_that_matches_nothing_shows_on_its_own_day_and_follows_its_line() {
    let study = Study::with_patients(&["P01"]);
    study.wrist("P01/later", "2024-03-07T09:00:00+01:00", 20);
    let entry = "[[override]]\nkind = 'reference'\npatient = 'P01'\nrecording = 'later'\npart = 1\nreason = 'r'";
    for (above, line) in [("", 1), ("# Ours\n\n", 3)] {
        study.write("study/overrides.toml", format!("{above}{entry}"));
        study.run(&[]).exits(1).says("1 day needs review:\n  P01 2024-03-07");
        let page = study.read("out/P01/2024-03-07.html");
        assert!(page.contains(&format!("Not applied: line {line}.")));
        assert!(!study.read("out/P01/2024-03-05.html").contains("Not applied: line"));
    }
}

#[test]
fn two_instants_that_need_more_drift_than_a_clock_has_are_reviewed() {
    let case = Case::stranded(&[]);
    for (late_s, is_doubted) in [(0.6, false), (20.0, true)] {
        let second = case.same_instant(900.0, 900.0 + late_s);
        let day = case.run(&(case.same_instant(300.0, 300.0) + &second));
        let doubted = day.timing().overrides.iter().filter(|one| one.contradiction.is_some());
        assert_eq!(doubted.count(), if is_doubted { 2 } else { 0 });
        assert_eq!(day.timing().review.concat().contains("more drift than"), is_doubted);
    }
}
