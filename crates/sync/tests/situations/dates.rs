//! Clocks that are wrong by hours, days or years.

use instep_model::DateBasis;
use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::{Day, Fault, Scenario};

use crate::solved::Solved;

const DAY_S: f64 = 86_400.0;

fn hour() -> Day {
    Day::lasting_hours(1.0)
}

#[test]
fn a_wrong_clock_is_moved_to_its_true_day() {
    let scenario = Scenario::new("P", 1)
        .days(3, hour().with(Moticon, Fault::Missing))
        .with(Movisens, Fault::Offset { ahead_s: -3.0 * 365.0 * DAY_S - 31_000.0 })
        // This one lies over the next day's recordings, rotation and all.
        .with(Empatica, Fault::Offset { ahead_s: DAY_S });
    let solved = Solved::new(&scenario);
    for day in (0..3).map(|day| solved.day(day)) {
        day.assert_synchronised();
        assert!(day.error_in_date_s(Movisens) < 0.02 && day.error_in_date_s(Empatica) < 0.02);
        assert!(
            day.has_finding(Movisens, "clock_moved") && !day.has_finding(Android, "clock_moved")
        );
        assert_eq!(day.timing.date_basis, DateBasis::Disputed);
        assert_eq!(day.timing.review.len(), 3);
    }
}

#[test]
fn a_clock_with_another_wrong_date_each_day_is_found_with_or_without_a_phone() {
    for devices in [&[Android, Movisens][..], &[Empatica, Movisens, Moticon]] {
        let day = |days_ahead: f64| {
            let wrong = Fault::Offset { ahead_s: days_ahead * DAY_S };
            Day::lasting_minutes(30.0).only(devices).with(Movisens, wrong)
        };
        let days = [700.3, -1.0, -900.0, 0.0].map(day);
        let solved = Solved::new(&days.into_iter().fold(Scenario::new("P", 7), Scenario::day));
        for day in (0..4).map(|day| solved.day(day)) {
            day.assert_aligned(1.0);
            assert!(day.error_in_date_s(Movisens) < 200.0, "{devices:?}");
        }
    }
}

#[test]
fn a_clock_hours_off_is_found_without_a_rotation() {
    let solved = Solved::new(
        &Scenario::new("P", 2)
            .day(hour().morning(&[]))
            .with(Movisens, Fault::Offset { ahead_s: 9.5 * 3600.0 }),
    );
    assert!(solved.day(0).error_in_date_s(Movisens) < 0.1);
    assert_eq!(solved.day(0).timing.date_basis, DateBasis::Confirmed);
}

#[test]
fn an_outvoted_phone_moves_by_whole_quarter_hours_and_stays_the_reference() {
    let scenario = Scenario::new("P", 3)
        .day(hour())
        .day(Day::stray_phone(2.0))
        .with(Android, Fault::Offset { ahead_s: -400.0 * DAY_S + 100.0 });
    let solved = Solved::new(&scenario);
    let day = solved.day(0);
    day.assert_synchronised();
    assert_eq!(
        (day.timing.reference.as_str(), day.timing.date_basis),
        ("android", DateBasis::Outvoted)
    );
    assert!((day.alignment(Android).offset_s - 400.0 * DAY_S).abs() < 1e-6);
    assert_eq!(day.timing.review.len(), 1);
    assert!((solved.day(1).alignment(Android).offset_s - 400.0 * DAY_S).abs() < 1e-6);
}

#[test]
fn a_tie_goes_to_the_reference() {
    let day =
        hour().only(&[Android, Movisens]).with(Android, Fault::Offset { ahead_s: 2.0 * DAY_S });
    let solved = Solved::new(&Scenario::new("P", 4).day(day));
    let day = solved.day(0);
    assert_eq!(
        (day.alignment(Android).offset_s, day.timing.date_basis),
        (0.0, DateBasis::Disputed)
    );
    day.assert_aligned(1.0);
    assert!(!day.timing.review.is_empty());
}

#[test]
fn a_phone_that_is_wrong_on_one_day_only_beside_a_nonstop_sensor() {
    let day = Day::lasting_minutes(40.0).with(Moticon, Fault::Missing);
    let scenario = Scenario::new("P", 5)
        .day(day.clone().with(Movisens, Fault::LeftOn))
        .day(day.with(Android, Fault::Offset { ahead_s: -30.0 * DAY_S }));
    let solved = Solved::new(&scenario);
    (0..2).for_each(|day| solved.day(day).assert_aligned(1.0));
    assert!(
        solved.day(1).error_in_date_s(Android) < 10.0
            && solved.day(0).error_in_date_s(Android) < 1e-3
    );
    assert!(solved.day(1).has_finding(Android, "clock_moved"));
}

#[test]
fn a_phone_that_has_lost_its_setting_has_no_vote() {
    let day = hour()
        .only(&[Android, Movisens])
        .with(Android, Fault::Offset { ahead_s: -19_790.0 * DAY_S });
    let solved = Solved::new(&Scenario::new("P", 6).day(day));
    assert!(solved.day(0).error_in_date_s(Movisens) < 0.02);
    assert_eq!(solved.day(0).timing.date_basis, DateBasis::Outvoted);
}
