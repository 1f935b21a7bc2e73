//! Hints that the movement contradicts, and hints that it cannot judge.

use instep_model::{Basis, CommonTime, DeviceTime, Span, Verdict};
use instep_simulate::Device::{Android, Empatica, Movisens};
use instep_simulate::{Capture, Day, Device, Fault, Gesture, PatientTruth, Scenario};
use instep_sync::{Hint, HintOutcome, Settings};

use crate::solved::{ONE_SAMPLE_S, Solved};

#[derive(Debug, Clone, Copy)]
enum Mark {
    Rotation,
    SameInstant,
    Offset,
}

const MARKS: [Mark; 3] = [Mark::Rotation, Mark::SameInstant, Mark::Offset];

fn index_of(captures: &[Capture], device: Device) -> usize {
    captures.iter().position(|capture| capture.device == device).unwrap()
}

fn own_time(capture: &Capture, moment: CommonTime) -> DeviceTime {
    let pieces = capture.truth.pieces();
    pieces.iter().rfind(|piece| piece.common_span().start <= moment).unwrap().to_device(moment)
}

/// A hint that is true of the clock of `device`, whoever wore it.
fn hint(mark: Mark, captures: &[Capture], truth: &PatientTruth, device: Device) -> Hint {
    let (own, other) = (&captures[index_of(captures, device)], index_of(captures, Android));
    let moment = truth.days[0].span.start.plus_seconds(900.0);
    match mark {
        Mark::Rotation => {
            // Another person's rotation is at another time, but as early in the day.
            Hint::Rotation(Span::new(own.span.start, own.span.start.plus_seconds(400.0)))
        }
        Mark::SameInstant => Hint::SameInstant {
            at: own_time(own, moment),
            other,
            other_at: own_time(&captures[other], moment),
            uncertainty_s: ONE_SAMPLE_S,
        },
        Mark::Offset => Hint::Offset {
            offset_s: own.true_time(own.span.start).seconds() - own.span.start.seconds(),
            uncertainty_s: ONE_SAMPLE_S,
        },
    }
}

fn marked(
    scenario: &Scenario,
    settings: &Settings,
    mark: Mark,
    device: Device,
) -> (Solved, HintOutcome) {
    let solved = Solved::hinted(scenario, settings, |tracks, captures, truth| {
        tracks[index_of(captures, device)].hints.push(hint(mark, captures, truth, device));
    });
    let outcome = solved.solution.hint_outcomes[index_of(&solved.captures, device)][0].clone();
    (solved, outcome)
}

fn hour() -> Day {
    Day::lasting_hours(1.0).only(&[Android, Empatica, Movisens]).morning(&[Gesture::Turns(1)])
}

#[test]
fn no_mark_makes_another_persons_recording_the_patients() {
    let scenario = Scenario::new("P", 12).day(hour()).with(Empatica, Fault::OtherPerson);
    let unmarked = Solved::new(&scenario);
    for mark in MARKS {
        let (solved, outcome) = marked(&scenario, &Settings::default(), mark, Empatica);
        assert!(
            matches!(&outcome, HintOutcome::Contradicted(how) if how.contains("never agrees")),
            "{mark:?}: {outcome:?}"
        );
        let day = solved.day(0);
        let wrist = day.alignment(Empatica);
        assert_eq!(
            (day.verdict("empatica"), wrist.basis),
            (Verdict::NotSynchronised, Basis::Stated)
        );
        assert!(wrist.map.pieces()[0].knots().iter().all(|knot| knot.uncertainty_s.is_none()));
        let [with, without] = [&day, &unmarked.day(0)].map(|day| day.score(Movisens).p95_s);
        assert!((with - without).abs() < 1e-5, "{mark:?}: the patient's own clocks stay");
        match mark {
            Mark::Rotation => {
                let drawn = &wrist.evidence.rotations[0];
                assert!(!drawn.used && drawn.score > 0.5 && !drawn.curve.is_empty());
            }
            _ => {
                assert!(day.error_in_date_s(Empatica) < 0.5, "{mark:?}: it stays where it was put")
            }
        }
    }
}

#[test]
fn chance_matches_with_devices_that_are_placed_later_do_not_vouch_for_a_stranger() {
    // The recordings that overlap most are placed first.
    let day = Day::lasting_hours(3.0)
        .morning(&[Gesture::Turns(1)])
        .with(Movisens, Fault::OffAt { at_s: 9000.0 })
        .with(Device::Moticon, Fault::OffAt { at_s: 9000.0 });
    let scenario = Scenario::new("P", 14).day(day).with(Empatica, Fault::OtherPerson);
    let (solved, outcome) = marked(&scenario, &Settings::default(), Mark::SameInstant, Empatica);
    assert!(matches!(outcome, HintOutcome::Contradicted(_)), "{outcome:?}");
    assert_eq!(solved.day(0).verdict("empatica"), Verdict::NotSynchronised);
    assert_eq!(solved.day(0).verdict("moticon_left"), Verdict::Synchronised);
}

#[test]
fn a_wrong_mark_on_the_patients_own_device_is_told_from_a_stranger() {
    let day = hour().only(&[Android, Movisens]).with(Movisens, Fault::Offset { ahead_s: 2e4 });
    let scenario = Scenario::new("P", 15).day(day);
    let solved = Solved::hinted(&scenario, &Settings::default(), |tracks, captures, truth| {
        let mut hint = hint(Mark::SameInstant, captures, truth, Movisens);
        if let Hint::SameInstant { other_at, .. } = &mut hint {
            *other_at = other_at.plus_seconds(100.0);
        }
        tracks[index_of(captures, Movisens)].hints.push(hint);
    });
    let outcome = &solved.solution.hint_outcomes[index_of(&solved.captures, Movisens)][0];
    assert_eq!(
        *outcome,
        HintOutcome::Contradicted("The movement puts movisens 100.0 s earlier.".into())
    );
    assert!(solved.day(0).score(Movisens).within_claim > 0.99);
}

#[test]
fn a_true_mark_on_a_device_that_was_not_worn_is_obeyed() {
    let day = hour().with(Movisens, Fault::NotWorn).with(Movisens, Fault::Offset { ahead_s: 2e4 });
    for mark in MARKS {
        let scenario = Scenario::new("P", 1).day(day.clone());
        let (solved, outcome) = marked(&scenario, &Settings::default(), mark, Movisens);
        let day = solved.day(0);
        assert_eq!(outcome, HintOutcome::Applied, "{mark:?}");
        assert_ne!(day.verdict("movisens"), Verdict::NotSynchronised, "{mark:?}");
        assert!(day.error_in_date_s(Movisens) < 0.5, "{mark:?}");
        let all = day.parts.iter().flat_map(|(_, alignment)| &alignment.evidence.rotations);
        let mut drawn = all.filter(|pair| pair.device == "movisens" || pair.partner == "movisens");
        assert!(!matches!(mark, Mark::Rotation) || drawn.any(|pair| pair.used && pair.score > 0.9));
    }
}

#[test]
fn a_pipeline_that_leaves_the_rates_alone_still_tells_the_patient_from_a_stranger() {
    let mut settings = Settings::default();
    (settings.drift, settings.rotation) = (None, None);
    let day = hour().only(&[Android, Movisens]);
    for (fault, is_obeyed) in [(Fault::Rate { ppm: 900.0 }, true), (Fault::OtherPerson, false)] {
        let scenario = Scenario::new("P", 13).day(day.clone()).with(Movisens, fault);
        let (_, outcome) = marked(&scenario, &settings, Mark::SameInstant, Movisens);
        assert_eq!(outcome == HintOutcome::Applied, is_obeyed, "{outcome:?}");
    }
}

#[test]
fn the_true_time_of_the_reference_is_not_in_doubt_because_of_a_stranger() {
    let scenario = Scenario::new("P", 12).day(hour()).with(Empatica, Fault::OtherPerson);
    let (solved, outcome) = marked(&scenario, &Settings::default(), Mark::Offset, Android);
    assert_eq!(
        (outcome, solved.day(0).verdict("movisens")),
        (HintOutcome::Applied, Verdict::Synchronised)
    );
}

/// Rejects a jump of the ankle at each of these true times, in seconds since the day began.
fn rejecting(day: Day, times_s: &[f64]) -> (Solved, Vec<HintOutcome>) {
    let scenario = Scenario::new("P", 2).day(day);
    let solved = Solved::hinted(&scenario, &Settings::default(), |tracks, captures, truth| {
        let ankle = index_of(captures, Movisens);
        let at = |&s: &f64| own_time(&captures[ankle], truth.days[0].span.start.plus_seconds(s));
        tracks[ankle].hints.extend(times_s.iter().map(at).map(|at| Hint::NoJump { at }));
    });
    let outcomes = solved.solution.hint_outcomes[index_of(&solved.captures, Movisens)].clone();
    (solved, outcomes)
}

#[test]
fn a_real_loss_that_is_rejected_is_closed_and_the_bound_covers_it() {
    for length_s in [0.6, 30.0] {
        let day = hour().with(Movisens, Fault::Loss { at_s: 1500.0, length_s });
        let (solved, outcomes) = rejecting(day, &[1499.0]);
        assert!(matches!(&outcomes[0], HintOutcome::Contradicted(_)), "{length_s}: {outcomes:?}");
        let day = solved.day(0);
        assert_eq!(day.alignment(Movisens).jumps, []);
        assert!(day.score(Movisens).within_claim > 0.99, "{length_s}");
        assert_eq!(day.verdict("movisens"), Verdict::Uncertain);
        assert!(day.error_in_date_s(Movisens) < ONE_SAMPLE_S, "the side with the rotation stays");
        assert_eq!(day.score(Empatica).within_one_sample, 1.0, "no other clock follows it");
    }
}

#[test]
fn rejecting_one_loss_leaves_what_follows_the_next_in_its_place() {
    let day = Day::lasting_hours(2.0)
        .only(&[Android, Movisens])
        .with(Movisens, Fault::Loss { at_s: 2000.0, length_s: 30.0 })
        .with(Movisens, Fault::Loss { at_s: 4500.0, length_s: 10.0 });
    let (solved, _) = rejecting(day, &[1999.0]);
    let day = solved.day(0);
    let [jump] = day.alignment(Movisens).jumps[..] else {
        panic!("{:?}", day.alignment(Movisens).jumps)
    };
    assert!(
        (jump.size_s - 40.0).abs() < 0.05 && day.score(Movisens).within_claim > 0.99,
        "{jump:?}"
    );
}

#[test]
fn a_rejected_loss_of_the_reference_widens_the_bounds_of_the_others() {
    let day = hour().only(&[Empatica, Movisens]).with(Empatica, Fault::OffAt { at_s: 3000.0 });
    let day = day.with(Movisens, Fault::Loss { at_s: 1500.0, length_s: 30.0 });
    let (solved, outcomes) = rejecting(day, &[1499.0]);
    assert!(matches!(&outcomes[0], HintOutcome::Contradicted(_)), "{outcomes:?}");
    let day = solved.day(0);
    assert_eq!(
        (day.timing.reference.as_str(), day.alignment(Movisens).jumps.len()),
        ("movisens", 0)
    );
    assert_eq!(day.verdict("empatica"), Verdict::Uncertain);
    assert!(day.score(Empatica).within_claim > 0.98, "{:?}", day.score(Empatica));
}

#[test]
fn a_rejected_repeat_is_contradicted_by_its_samples() {
    let day = hour().with(Movisens, Fault::Repeat { at_s: 1500.0, length_s: 20.0 });
    let (solved, outcomes) = rejecting(day, &[1499.0]);
    let how = "The file holds the same 20.0 s of samples twice there.";
    assert_eq!(outcomes, [HintOutcome::Contradicted(how.to_owned())]);
    assert_eq!(solved.day(0).alignment(Movisens).jumps, []);
    assert!(solved.day(0).score(Movisens).within_claim > 0.99);
}

#[test]
fn one_that_meets_no_jump_changes_nothing() {
    let (solved, outcomes) = rejecting(hour(), &[1500.0]);
    assert_eq!(outcomes, [HintOutcome::Unmatched("movisens has no jump there.".to_owned())]);
    solved.day(0).assert_synchronised();
}
