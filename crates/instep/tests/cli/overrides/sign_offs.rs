//! A sign-off holds for the day that was seen, and for no other.

use std::fs;

use super::*;

const BARE: &str =
    "[[override]]\nkind = 'reviewed'\npatient = 'P01'\nday = 2024-03-12\nreason = 'Seen'\n";

impl Case {
    /// The entry that the day's report now offers, signed `at` that time.
    pub(super) fn sign_off(&self, at: &str) -> String {
        let facts = self.facts();
        format!("{BARE}by = 'AB'\nat = '{at}'\n{}", facts["sign_off_keys"].as_str().unwrap())
    }

    pub(super) fn facts(&self) -> serde_json::Value {
        serde_json::from_str(&self.study.read(&format!("out/P01/{DATE}.json"))).unwrap()
    }

    /// Moves the phone, which is the reference, so that no evidence contradicts the move.
    pub(super) fn moved_by(&self, offset_s: f64) -> String {
        self.entry("offset", Android, &format!("offset_s = {offset_s}"))
    }

    pub(super) fn is_accepted_with(&self, overrides: &str) -> bool {
        let day = self.run(overrides);
        assert_ne!(day.timing().accepted.is_some(), day.timing().needs_review());
        day.timing().accepted.is_some()
    }
}

#[test]
fn it_lapses_when_the_clocks_move_and_every_place_says_why() {
    let case = Case::walking();
    case.run("");
    let signed = case.sign_off("2024-03-20");
    assert!(case.is_accepted_with(&signed));
    assert!(case.study.read("out/index.csv").contains(",AB,2024-03-20,"));
    assert!(case.is_accepted_with(&format!("{signed}{}", case.moved_by(0.02))));

    let moved = format!("{signed}{}", case.moved_by(300.0));
    assert!(!case.is_accepted_with(&moved));
    let lapse = "The sign-off by AB on 2024-03-20 has lapsed.";
    case.study.run(&[]).exits(0).says(lapse).says("has moved by up to 300.000 s.");
    for file in [&format!("P01/{DATE}.html"), "index.html", "index.csv"] {
        let text = case.study.read(&format!("out/{file}"));
        assert!(text.contains(lapse) && text.contains("has moved by up to 300.000 s."), "{file}");
    }
    assert!(!case.study.read("out/index.csv").contains(",AB,"));
    case.study.assert_as_if_fresh(&[]);

    assert!(case.is_accepted_with(&format!("{}{moved}", case.sign_off("2024-03-21"))));
    assert_eq!(case.facts()["sign_off"]["at"], "2024-03-21");
}

#[test]
fn one_without_clocks_is_held_to_those_that_it_was_first_seen_with() {
    let case = Case::walking();
    assert!(case.is_accepted_with(BARE));
    let moved = format!("{BARE}{}", case.moved_by(300.0));
    assert!(!case.is_accepted_with(&moved));

    fs::remove_dir_all(case.study.path("out/.instep")).unwrap();
    fs::remove_file(case.study.path(&format!("out/P01/{DATE}.h5"))).unwrap();
    case.study.run(&["--force"]).exits(0).says("The sign-off has lapsed.");
    assert!(case.is_accepted_with(BARE));
    assert!(case.is_accepted_with(&moved.replace("Seen", "Seen again")));
}

#[test]
fn results_that_remember_no_clocks_give_those_of_their_day_file() {
    let case = Case::walking();
    for (offset_s, holds) in [(0.0, true), (300.0, false)] {
        assert!(case.is_accepted_with(BARE));
        fs::remove_dir_all(case.study.path("out/P01/.sign-offs")).unwrap();
        assert_eq!(case.is_accepted_with(&format!("{BARE}{}", case.moved_by(offset_s))), holds);
    }
}

#[test]
fn a_damaged_memory_accepts_nothing() {
    let case = Case::walking();
    assert!(case.is_accepted_with(BARE));
    case.study.write(&format!("out/P01/.sign-offs/{DATE}.json"), "{");
    case.study.run(&["--force"]).exits(0).says("has lapsed.").says("cannot be read");
}

#[test]
fn it_covers_only_the_bad_overrides_that_were_seen() {
    let case = Case::walking();
    let at = case.own(Movisens, case.moment(600.0));
    let wrong = case.entry("loss", Movisens, &format!("at = {at}\nsize_s = 30"));
    assert!(!case.is_accepted_with(&format!("{BARE}{wrong}")));
    assert!(!case.is_accepted_with(&wrong));
    assert!(case.is_accepted_with(&format!("{BARE}{wrong}")));

    let signed = case.sign_off("2024-03-20");
    let stray = case.entry("reference", Movisens, "part = 7");
    case.study.write("study/overrides.toml", format!("{signed}{wrong}{stray}"));
    case.study.run(&[]).exits(1).says("has lapsed.").says("(override_unmatched: reference of");
}

#[test]
fn nothing_is_remembered_of_a_patient_who_was_pruned() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.write("study/overrides.toml", BARE.replace(DATE, "2024-03-05"));
    study.run(&[]).exits(0);
    assert!(study.path("out/P01/.sign-offs/2024-03-05.json").is_file());
    study.run(&["--patient", "P02", "--prune"]).exits(0);
    assert!(!study.path("out/P01").exists());
}
