//! Rates, wander, losses and repeats.

use instep_model::{JumpKind, Samples, Verdict};
use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::{Day, Device, Fault, Motion, Scenario};
use instep_sync::{Hint, Settings, solve};

use crate::solved::{Solved, SolvedDay, tracks};

fn with_losses(day: Day, device: Device, losses: &[(f64, f64)]) -> Day {
    losses
        .iter()
        .fold(day, |day, &(at_s, length_s)| day.with(device, Fault::Loss { at_s, length_s }))
}

/// Each true loss is found, with its size and its place inside what is claimed for them.
#[track_caller]
fn check_losses(day: &SolvedDay, device: Device, losses: &[(f64, f64)]) {
    let (capture, alignment) = day
        .parts
        .iter()
        .find(|(capture, _)| capture.device == device)
        .expect("the device is there");
    assert_eq!(alignment.jumps.len(), losses.len(), "{:#?}", alignment.jumps);
    for ((jump, (_, length_s)), piece) in
        alignment.jumps.iter().zip(losses).zip(&capture.truth.pieces()[1..])
    {
        assert_eq!(jump.kind, JumpKind::Loss);
        // A file loses whole samples, and its seconds are a little off.
        assert!((jump.size_s - length_s).abs() < 0.04 + 1e-3 * length_s, "{jump:?}");
        assert!(
            jump.within.contains(piece.device_span().start),
            "{jump:?} misses {:?}",
            piece.device_span().start
        );
    }
}

#[test]
fn rates_of_1000_ppm_with_wander() {
    let scenario = Scenario::new("P", 1)
        .day(Day::lasting_hours(3.0))
        .with(Movisens, Fault::Rate { ppm: 1000.0 })
        .with(Empatica, Fault::Rate { ppm: -1000.0 })
        .with(Moticon, Fault::Wander { ppm: 8.0 });
    let solved = Solved::new(&scenario);
    let day = solved.day(0);
    day.assert_synchronised();
    assert!((day.alignment(Movisens).drift_ppm.unwrap() - 1000.0).abs() < 3.0);
    assert!((day.alignment(Empatica).drift_ppm.unwrap() + 1000.0).abs() < 3.0);
}

#[test]
fn a_week_nonstop_through_seven_rotations() {
    let day = Day::lasting_minutes(40.0).only(&[Android, Movisens]);
    let scenario = Scenario::new("P", 2)
        .days(6, day.clone().with(Movisens, Fault::LeftOn))
        .day(day)
        .with(Movisens, Fault::Rate { ppm: -700.0 })
        .with(Movisens, Fault::Wander { ppm: 3.0 });
    let solved = Solved::new(&scenario);
    assert_eq!(solved.captures.iter().filter(|capture| capture.device == Movisens).count(), 1);
    (0..7).for_each(|day| solved.day(day).assert_synchronised());
    assert_eq!(
        solved
            .day(0)
            .alignment(Movisens)
            .evidence
            .rotations
            .iter()
            .filter(|rotation| rotation.used)
            .count(),
        7
    );
}

#[test]
fn several_losses_from_half_a_second_to_ten_minutes() {
    let (ankle, wrist) =
        ([(2000.0, 0.5), (5000.0, 600.0), (9000.0, 113.0)], [(3500.0, 2.4), (7500.0, 31.0)]);
    let day = with_losses(with_losses(Day::lasting_hours(3.0), Movisens, &ankle), Empatica, &wrist);
    let solved =
        Solved::new(&Scenario::new("P", 3).day(day).with(Movisens, Fault::Rate { ppm: 310.0 }));
    let day = solved.day(0);
    check_losses(&day, Movisens, &ankle);
    check_losses(&day, Empatica, &wrist);
    check_losses(&day, Moticon, &[]);
    day.assert_aligned(0.9);
    assert!(day.has_finding(Movisens, "data_lost"));
}

#[test]
fn with_no_phone_each_loss_goes_to_the_device_that_had_it() {
    let (ankle, wrist, feet) = ([(2000.0, 40.0)], [(4000.0, 7.0)], [(5800.0, 90.0)]);
    let day = Day::lasting_hours(2.0).with(Android, Fault::Missing).motion(Motion::Healthy);
    let day = with_losses(
        with_losses(with_losses(day, Movisens, &ankle), Empatica, &wrist),
        Moticon,
        &feet,
    );
    let solved = Solved::new(&Scenario::new("P", 4).day(day));
    let day = solved.day(0);
    check_losses(&day, Movisens, &ankle);
    check_losses(&day, Empatica, &wrist);
    check_losses(&day, Moticon, &feet);
    day.assert_aligned(0.8);
}

#[test]
fn a_loss_after_the_phone_went_flat_is_still_found() {
    let ankle = [(5000.0, 20.0)];
    let day = with_losses(
        Day::lasting_hours(2.0).with(Android, Fault::OffAt { at_s: 3000.0 }),
        Movisens,
        &ankle,
    );
    let solved = Solved::new(
        &Scenario::new("P", 5)
            .day(day.with(Empatica, Fault::OnAt { at_s: 1500.0 }).with(Moticon, Fault::Missing)),
    );
    check_losses(&solved.day(0), Movisens, &ankle);
    check_losses(&solved.day(0), Empatica, &[]);
}

#[test]
fn a_repeated_stretch_without_timestamps() {
    let day =
        Day::lasting_hours(1.0).with(Movisens, Fault::Repeat { at_s: 2000.0, length_s: 45.0 });
    let solved = Solved::new(&Scenario::new("P", 6).day(day));
    let day = solved.day(0);
    day.assert_aligned(0.999);
    let [jump] = day.alignment(Movisens).jumps[..] else {
        panic!("{:?}", day.alignment(Movisens).jumps)
    };
    assert!(jump.kind == JumpKind::Repeat && (jump.size_s + 45.0).abs() < 0.02, "{jump:?}");
}

#[test]
fn a_clock_that_steps_back_or_replays_with_its_timestamps() {
    for (seed, device) in [(7, Android), (8, Moticon)] {
        for fault in [
            Fault::StepBack { at_s: 2000.0, length_s: 30.0 },
            Fault::Repeat { at_s: 2000.0, length_s: 30.0 },
        ] {
            let solved = Solved::new(
                &Scenario::new("P", seed).day(Day::lasting_hours(1.2).with(device, fault)),
            );
            let day = solved.day(0);
            assert_eq!(day.parts.len(), 5);
            for (capture, alignment) in &day.parts {
                let error_s = |time| {
                    alignment.map.to_common(time).seconds_since(capture.true_time(time)).abs()
                };
                assert!(
                    error_s(capture.span.start).max(error_s(capture.span.end)) < 0.02,
                    "{device:?} {fault:?}: {:?}",
                    capture.device
                );
            }
            assert_eq!(day.verdict("movisens"), Verdict::Synchronised);
        }
    }
}

#[test]
fn spikes_and_marked_gaps_change_nothing() {
    let scenario = Scenario::new("P", 9)
        .day(Day::lasting_hours(1.0).with(Moticon, Fault::Gap { at_s: 1500.0, length_s: 300.0 }))
        .with(Android, Fault::Gap { at_s: 2500.0, length_s: 8.0 })
        .with(Android, Fault::Spikes { count: 300 })
        .with(Movisens, Fault::Spikes { count: 300 });
    Solved::new(&scenario).day(0).assert_synchronised();
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let day = with_losses(Day::lasting_hours(1.0), Movisens, &[(2000.0, 12.0)]);
    let tracks = tracks(&Scenario::new("P", 10).day(day).simulate().unwrap().captures());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&tracks, &Settings::default()).alignments)
    };
    assert!(on(1) == on(5));
}

#[test]
fn movement_that_stops_matching_ends_the_bound() {
    let mut settings = Settings::default();
    settings.drift.as_mut().unwrap().max_loss_s = 0.0;
    let day = with_losses(
        Day::lasting_hours(1.0).only(&[Android, Movisens]),
        Movisens,
        &[(1800.0, 20.0)],
    );
    let solved = Solved::with(&Scenario::new("P", 11).day(day), &settings);
    assert_ne!(solved.day(0).verdict("movisens"), Verdict::Synchronised);
    assert!(
        solved.day(0).score(Movisens).within_claim > 0.95,
        "{:?}",
        solved.day(0).score(Movisens)
    );
}

#[test]
fn a_phone_that_stamps_its_samples_in_bunches() {
    let mut captures = Scenario::new("P", 12)
        .day(Day::lasting_minutes(30.0).only(&[Android, Movisens]))
        .simulate()
        .unwrap()
        .captures();
    let (times, values) = captures[0].sensors[0].acc.clone().into_parts();
    let bunched =
        times.chunks(21).flat_map(|bunch| vec![bunch[bunch.len() / 2]; bunch.len()]).collect();
    captures[0].sensors[0].acc = Samples::from_parts(3, bunched, values);
    let map = &solve(&tracks(&captures), &Settings::default()).alignments[1].map;
    let start = captures[1].span.start;
    assert!(map.to_common(start).seconds_since(captures[1].true_time(start)).abs() < 0.005);
}

#[test]
fn a_change_on_one_day_leaves_the_others_exactly_as_they_were() {
    let day = Day::lasting_minutes(40.0).only(&[Android, Movisens]);
    let mut tracks = tracks(&Scenario::new("P", 13).days(2, day).simulate().unwrap().captures());
    let before = solve(&tracks, &Settings::default()).alignments;
    let at = tracks[3].span.start.plus_seconds(900.0);
    tracks[3].hints.push(Hint::Loss { at, size_s: 5.0 });
    let after = solve(&tracks, &Settings::default()).alignments;
    assert!(before[..2] == after[..2] && before[3] != after[3]);
}

#[test]
fn a_jump_on_one_day_of_a_nonstop_recording_is_not_told_of_the_others() {
    let day = Day::lasting_minutes(50.0).only(&[Android, Movisens]);
    let lossy = day.clone().with(Movisens, Fault::Loss { at_s: 1500.0, length_s: 9.0 });
    let scenario = Scenario::new("P", 2)
        .day(day.clone().with(Movisens, Fault::LeftOn))
        .day(lossy.with(Movisens, Fault::LeftOn))
        .day(day);
    let solved = Solved::new(&scenario);
    let told = [0, 1, 2].map(|day| solved.day(day).has_finding(Movisens, "data_lost"));
    assert_eq!(told, [false, true, false]);
    assert_eq!([0, 2].map(|day| solved.day(day).timing.review.len()), [0, 0]);
}

#[test]
fn losses_in_two_devices_are_neither_invented_nor_outside_the_bound() {
    for seed in 20..26 {
        // Spread evenly, but differently for each seed.
        let at_s = |slot: u64| (900 * slot + 700 + (seed * 131 + slot * 257) % 500) as f64;
        let ankle = [(at_s(0), 40.0), (at_s(2), 0.7), (at_s(4), 72.0)];
        let wrist = [(at_s(1), 2.4), (at_s(3), 5.0)];
        let day = Day::lasting_hours(1.7).only(&[Android, Movisens, Empatica]);
        let day = with_losses(with_losses(day, Movisens, &ankle), Empatica, &wrist);
        let solved = Solved::new(&Scenario::new("P", seed).day(day));
        let day = solved.day(0);
        for (device, losses) in [(Movisens, &ankle[..]), (Empatica, &wrist)] {
            let (jumps, score) = (&day.alignment(device).jumps, day.score(device));
            let total_s: f64 = losses.iter().map(|loss| loss.1).sum();
            let found_s: f64 = jumps.iter().map(|jump| jump.size_s).sum();
            assert!(
                jumps.len() <= losses.len()
                    && jumps.iter().all(|jump| jump.kind == JumpKind::Loss)
                    && (found_s - total_s).abs() < 0.1
                    && score.within_claim > 0.97,
                "seed {seed}, {device:?}: {score:?} {jumps:#?}"
            );
        }
    }
}
