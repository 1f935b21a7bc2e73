//! Days on which devices are missing, linked, idle or somebody else's.

use instep_model::{Basis, DateBasis, Verdict};
use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::{Day, Fault, Motion, Scenario};
use instep_sync::{Settings, solve};

use crate::solved::{Solved, tracks};

fn hour() -> Day {
    Day::lasting_hours(1.0)
}

fn insoles_on_the_phone() -> Settings {
    let mut settings = Settings::default();
    settings.shared_clocks =
        vec![["android", "moticon_left", "moticon_right"].map(String::from).to_vec()];
    settings
}

#[test]
fn a_shared_clock_is_used_where_there_is_no_evidence() {
    let day = hour()
        .with(Moticon, Fault::OnPhoneClock)
        .with(Moticon, Fault::MissesRotation)
        .with(Moticon, Fault::NotWorn);
    let solved = Solved::with(&Scenario::new("P", 1).day(day), &insoles_on_the_phone());
    solved.day(0).assert_synchronised();
    assert_eq!(solved.day(0).alignment(Moticon).basis, Basis::SharedClock);
}

#[test]
fn a_shared_clock_stands_in_for_a_missed_rotation() {
    let day = hour().with(Moticon, Fault::OnPhoneClock).with(Moticon, Fault::MissesRotation);
    let solved = Solved::with(&Scenario::new("P", 2).day(day), &insoles_on_the_phone());
    solved.day(0).assert_synchronised();
    assert!(solved.day(0).alignment(Moticon).reason.contains("its movement agrees"));
}

#[test]
fn a_shared_clock_that_the_evidence_contradicts_is_called_out() {
    let solved = Solved::with(
        &Scenario::new("P", 3).day(hour()).with(Moticon, Fault::Offset { ahead_s: 1.5 }),
        &insoles_on_the_phone(),
    );
    solved.day(0).assert_synchronised();
    assert!(solved.day(0).has_finding(Moticon, "shared_clock_contradicted"));
    assert_eq!(solved.day(0).timing.review.len(), 1);
}

#[test]
fn another_persons_device_is_not_trusted_because_it_is_said_to_share_a_clock() {
    let day = hour().with(Moticon, Fault::OnPhoneClock).with(Moticon, Fault::OtherPerson);
    let solved = Solved::with(&Scenario::new("P", 3).day(day), &insoles_on_the_phone());
    assert!(solved.day(0).has_finding(Moticon, "shared_clock_unconfirmed"));
    assert_eq!(solved.day(0).timing.review.len(), 1);
}

#[test]
fn with_no_phone_another_device_is_the_reference() {
    let solved = Solved::new(&Scenario::new("P", 4).day(hour().with(Android, Fault::Missing)));
    solved.day(0).assert_synchronised();
    assert_eq!(solved.day(0).timing.date_basis, DateBasis::Confirmed);
}

#[test]
fn a_day_without_the_phone_is_bounded_against_its_own_reference() {
    let day = hour().with(Moticon, Fault::Missing);
    let scenario = Scenario::new("P", 5)
        .day(day.clone().with(Movisens, Fault::LeftOn))
        .day(day.with(Android, Fault::Missing));
    Solved::new(&scenario).day(1).assert_synchronised();
}

#[test]
fn the_reference_can_be_chosen() {
    let mut settings = Settings::default();
    settings.reference = Some("movisens".to_owned());
    let solved = Solved::with(
        &Scenario::new("P", 6).day(hour()).with(Movisens, Fault::Rate { ppm: 200.0 }),
        &settings,
    );
    let day = solved.day(0);
    day.assert_synchronised();
    assert_eq!(
        (day.timing.reference.as_str(), day.alignment(Movisens).offset_s),
        ("movisens", 0.0)
    );
    assert!((day.alignment(Android).drift_ppm.unwrap() + 200.0).abs() < 4.0);
}

#[test]
fn one_device_is_its_own_reference_and_needs_no_review() {
    let solved = Solved::new(&Scenario::new("P", 7).day(hour().only(&[Empatica])));
    let day = solved.day(0);
    assert_eq!(
        (day.verdict("empatica"), day.timing.date_basis),
        (Verdict::Synchronised, DateBasis::Unconfirmed)
    );
    assert_eq!((day.alignment(Empatica).offset_s, day.timing.review.len()), (0.0, 0));
}

#[test]
fn with_almost_no_movement_the_bound_grows_from_the_rotation() {
    let day = Day::lasting_hours(2.0)
        .motion(Motion::AlmostStill)
        .with(Movisens, Fault::Rate { ppm: 150.0 });
    let solved = Solved::new(&Scenario::new("P", 8).day(day));
    for device in [Empatica, Movisens, Moticon] {
        assert_eq!(solved.day(0).alignment(device).basis, Basis::Rotation);
        assert!(
            solved.day(0).score(device).within_claim >= 0.99,
            "{device:?}: {:?}",
            solved.day(0).score(device)
        );
    }
}

#[test]
fn a_device_that_was_never_worn_borrows_its_rate_from_its_other_days() {
    let day = hour().only(&[Android, Movisens]);
    let scenario = Scenario::new("P", 9)
        .days(2, day.clone())
        .day(day.with(Movisens, Fault::NotWorn))
        .with(Movisens, Fault::Rate { ppm: 310.0 });
    let score = Solved::new(&scenario).day(2).score(Movisens);
    assert!(score.p95_s < 0.03 && score.within_claim == 1.0, "{score:?}");
}

#[test]
fn a_rate_is_borrowed_by_serial_number_and_never_by_name() {
    let day = hour().only(&[Android, Movisens]);
    let scenario = Scenario::new("P", 9)
        .days(2, day.clone())
        .day(day.with(Movisens, Fault::NotWorn))
        .with(Movisens, Fault::Rate { ppm: 310.0 });
    let mut tracks = tracks(&Solved::new(&scenario).captures);
    let unworn = tracks.iter().rposition(|track| track.sensors[0].device == "movisens").unwrap();
    let mut rate_ppm = |serial: Option<&str>| {
        tracks[unworn].serial = serial.map(str::to_owned);
        let solution = instep_sync::solve(&tracks, &instep_sync::Settings::default());
        let (map, span) = (&solution.alignments[unworn].map, tracks[unworn].span);
        1e6 * (span.seconds() / map.to_common(span.end).seconds_since(map.to_common(span.start))
            - 1.0)
    };
    assert!((rate_ppm(Some("1")) - 310.0).abs() < 10.0);
    assert!(rate_ppm(Some("2")).abs() < 150.0 && rate_ppm(None).abs() < 150.0);
}

#[test]
fn with_neither_rotation_nor_movement_nothing_is_claimed() {
    let solved = Solved::new(
        &Scenario::new("P", 10)
            .day(hour().morning(&[]).with(Movisens, Fault::NotWorn).only(&[Android, Movisens])),
    );
    let day = solved.day(0);
    assert_eq!(
        (day.verdict("movisens"), day.alignment(Movisens).offset_s),
        (Verdict::NotSynchronised, 0.0)
    );
}

#[test]
fn two_devices_that_never_overlap_are_joined_through_a_third() {
    let day = Day::lasting_hours(3.0).with(Moticon, Fault::Missing);
    let day = day
        .with(Android, Fault::OffAt { at_s: 5000.0 })
        .with(Empatica, Fault::OnAt { at_s: 5500.0 });
    let solved = Solved::new(
        &Scenario::new("P", 11).day(day).with(Empatica, Fault::Offset { ahead_s: 70.0 }),
    );
    let score = solved.day(0).score(Empatica);
    assert!(
        score.p95_s < 0.1 && score.within_claim == 1.0 && score.median_claim_s < 0.2,
        "{score:?}"
    );
}

#[test]
fn another_persons_recording_stays_at_its_stated_time_with_no_bound() {
    for (seed, device, name) in [(12, Empatica, "empatica"), (13, Movisens, "movisens")] {
        let solved = Solved::new(
            &Scenario::new("P", seed).day(Day::lasting_hours(2.0)).with(device, Fault::OtherPerson),
        );
        let day = solved.day(0);
        assert_eq!(
            (day.verdict(name), day.alignment(device).offset_s),
            (Verdict::NotSynchronised, 0.0)
        );
        assert!(day.score(device).median_claim_s.is_infinite());
        assert!(
            day.timing.review.iter().any(|reason| reason.contains("another person")),
            "{:?}",
            day.timing.review
        );
        assert_eq!(day.verdict("moticon_left"), Verdict::Synchronised);
    }
}

#[test]
fn each_of_many_devices_is_placed_though_it_meets_only_a_few() {
    let scenario = Scenario::new("P", 15).day(Day::lasting_minutes(20.0));
    let mut captures = scenario.simulate().unwrap().captures();
    for ahead_s in [17.0, -41.0, 3.0 * 86_400.0] {
        let mut further = scenario.clone();
        for device in [Empatica, Movisens, Moticon] {
            further = further.with(device, Fault::Offset { ahead_s });
        }
        captures.extend(further.simulate().unwrap().captures().into_iter().skip(1));
    }
    let mut tracks = tracks(&captures);
    for (number, track) in tracks.iter_mut().enumerate() {
        track.sensors.iter_mut().for_each(|sensor| sensor.device += &number.to_string());
    }
    let solution = solve(&tracks, &Settings::default());
    let errors_s = captures.iter().zip(&solution.alignments).map(|(capture, alignment)| {
        let middle = capture.span.start.plus_seconds(600.0);
        alignment.map.to_common(middle).seconds_since(capture.true_time(middle))
    });
    let errors_s: Vec<f64> = errors_s.collect();
    assert!(errors_s.iter().all(|error_s| (error_s - errors_s[0]).abs() < 0.03), "{errors_s:?}");
}

#[test]
fn no_tracks_is_no_error() {
    assert!(solve(&[], &Settings::default()).alignments.is_empty());
}

#[test]
fn a_phone_that_was_on_for_a_moment_is_not_the_reference() {
    let day = hour()
        .with(Android, Fault::NotWorn)
        .with(Android, Fault::OnAt { at_s: 1000.0 })
        .with(Android, Fault::OffAt { at_s: 1030.0 });
    let solved = Solved::new(&Scenario::new("P", 14).day(day));
    assert_eq!(
        (solved.day(0).verdict("android"), solved.day(0).verdict("movisens")),
        (Verdict::NotSynchronised, Verdict::Synchronised)
    );
}
