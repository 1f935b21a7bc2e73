//! What can go wrong with the morning's rotation.

use instep_model::{Basis, Verdict};
use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::{Day, Fault, Gesture, Motion, Scenario};
use instep_sync::Settings;

use crate::solved::{ONE_SAMPLE_S, Solved};

fn hour() -> Day {
    Day::lasting_hours(1.0)
}

#[track_caller]
fn check_synchronised_by_rotation(seed: u64, day: Day) {
    let solved = Solved::new(&Scenario::new("P", seed).day(day));
    let day = solved.day(0);
    day.assert_synchronised();
    assert_eq!(day.timing.review, [""; 0]);
    for device in [Empatica, Movisens, Moticon] {
        assert_eq!(day.alignment(device).basis, Basis::Rotation, "{device:?}");
    }
}

#[test]
fn a_single_turn() {
    check_synchronised_by_rotation(1, hour().morning(&[Gesture::Turns(1)]));
}

#[test]
fn a_repeated_rotation() {
    check_synchronised_by_rotation(2, hour().morning(&[Gesture::Turns(1), Gesture::Turns(1)]));
}

#[test]
fn a_rotation_mimicked_while_putting_sensors_on() {
    let day = hour().morning(&[Gesture::Turns(1)]);
    check_synchronised_by_rotation(
        3,
        [Android, Empatica, Movisens]
            .into_iter()
            .fold(day, |day, device| day.with(device, Fault::MimicsRotation)),
    );
}

#[test]
fn a_sliding_sensor() {
    check_synchronised_by_rotation(4, hour().with(Android, Fault::Slides));
}

#[test]
fn a_shake_or_taps_in_place_of_turns() {
    check_synchronised_by_rotation(5, hour().morning(&[Gesture::Shake]));
    check_synchronised_by_rotation(6, hour().morning(&[Gesture::Taps(3)]));
}

#[test]
fn a_device_that_missed_it_is_placed_by_movement_and_says_so() {
    let day = hour().with(Empatica, Fault::MissesRotation).with(Empatica, Fault::MimicsRotation);
    let solved = Solved::new(&Scenario::new("P", 7).day(day));
    let day = solved.day(0);
    assert_eq!(
        (day.alignment(Empatica).basis, day.verdict("empatica")),
        (Basis::Activity, Verdict::Uncertain)
    );
    assert_eq!(day.verdict("movisens"), Verdict::Synchronised);
    let score = day.score(Empatica);
    assert!(score.within_claim == 1.0 && score.median_claim_s < 0.15, "{score:?}");
    assert_eq!(day.timing.review.len(), 1);
}

#[test]
fn a_forgotten_rotation_leaves_the_site_lag_within_the_bound() {
    let solved =
        Solved::new(&Scenario::new("P", 8).day(hour().morning(&[]).motion(Motion::Impaired)));
    for device in [Empatica, Movisens, Moticon] {
        let score = solved.day(0).score(device);
        assert!(score.within_claim == 1.0 && score.median_claim_s < 0.15, "{device:?}: {score:?}");
        assert_eq!(solved.day(0).alignment(device).basis, Basis::Activity);
    }
}

#[test]
fn other_days_lend_their_site_lag_to_a_day_without_rotation() {
    let day = hour().only(&[Android, Movisens]);
    let alone = Solved::new(&Scenario::new("P", 9).day(day.clone().morning(&[])));
    let helped = Solved::new(&Scenario::new("P", 9).day(day.clone().morning(&[])).days(3, day));
    let (alone, helped) = (alone.day(0).score(Movisens), helped.day(0).score(Movisens));
    assert!(helped.median_claim_s < 0.8 * alone.median_claim_s, "{alone:?} {helped:?}");
    assert!(helped.median_s < ONE_SAMPLE_S && helped.within_claim == 1.0, "{helped:?}");
}

#[test]
fn an_evening_rotation_gives_the_rate_of_a_day_without_movement() {
    let day = Day::lasting_hours(2.0).motion(Motion::AlmostStill).evening(&[Gesture::Turns(2)]);
    let solved =
        Solved::new(&Scenario::new("P", 10).day(day.with(Movisens, Fault::Rate { ppm: 310.0 })));
    solved.day(0).assert_synchronised();
    assert!((solved.day(0).alignment(Movisens).drift_ppm.unwrap() - 310.0).abs() < 3.0);
}

#[test]
fn without_drift_correction_the_rate_stays_and_the_bound_grows() {
    let mut settings = Settings::default();
    settings.drift = None;
    let solved = Solved::with(
        &Scenario::new("P", 11).day(hour().with(Movisens, Fault::Rate { ppm: 310.0 })),
        &settings,
    );
    let (day, score) = (solved.day(0), solved.day(0).score(Movisens));
    assert_eq!(
        (day.alignment(Movisens).drift_ppm, day.verdict("movisens")),
        (None, Verdict::Uncertain)
    );
    assert!((0.45..0.6).contains(&score.median_s) && score.within_claim > 0.99, "{score:?}");
}
