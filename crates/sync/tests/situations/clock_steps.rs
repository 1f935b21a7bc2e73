//! A clock that is stepped, and the gaps and losses that must not be taken for a step.

use instep_model::{DeviceTime, Jump, JumpKind, Samples, Verdict};
use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::{Capture, Day, Device, Fault, Scenario};
use instep_sync::{Hint, HintOutcome, Settings};

use crate::solved::{Solved, SolvedDay};

const AT_S: f64 = 1900.0;

/// A step `ahead_s` ahead, or back if that is negative.
fn step(at_s: f64, ahead_s: f64) -> Fault {
    match ahead_s > 0.0 {
        true => Fault::StepAhead { at_s, length_s: ahead_s },
        false => Fault::StepBack { at_s, length_s: -ahead_s },
    }
}

fn an_hour(devices: &[Device]) -> Day {
    Day::lasting_hours(1.0).only(devices)
}

fn solved(seed: u64, day: Day) -> Solved {
    Solved::new(&Scenario::new("P", seed).day(day))
}

fn jumps(day: &SolvedDay) -> Vec<(Device, Jump)> {
    let parts = day.parts.iter();
    parts.flat_map(|(own, aligned)| aligned.jumps.iter().map(|jump| (own.device, *jump))).collect()
}

/// The day has just these jumps, each a device, a kind and the seconds added after it.
#[track_caller]
fn assert_jumps(day: &SolvedDay, expected: &[(Device, JumpKind, f64)]) {
    let found = jumps(day);
    let is_there = |&(device, kind, size_s): &(Device, JumpKind, f64)| {
        found.iter().any(|(own, jump)| {
            (*own, jump.kind) == (device, kind) && (jump.size_s - size_s).abs() < 0.03
        })
    };
    assert!(found.len() == expected.len() && expected.iter().all(is_there), "{found:#?}");
}

/// Every recording is within 20 ms of its true time throughout.
#[track_caller]
fn assert_close_to_true_time(day: &SolvedDay) {
    for (capture, alignment) in &day.parts {
        for &time in capture.sensors[0].acc.times().iter().step_by(7) {
            let error_s = alignment.map.to_common(time).seconds_since(capture.true_time(time));
            assert!(error_s.abs() < 0.02, "{:?} is {error_s} s off at {time:?}", capture.device);
        }
    }
}

/// The same, and the day needs no review.
#[track_caller]
fn assert_on_true_time(day: &SolvedDay) {
    assert_close_to_true_time(day);
    assert!(day.timing.devices.iter().all(|device| device.verdict == Verdict::Synchronised));
    assert_eq!(day.timing.review, [""; 0]);
}

fn is_in_doubt(day: &SolvedDay) -> bool {
    day.has_finding(Android, "clock_step_in_doubt") && !day.timing.review.is_empty()
}

#[test]
fn a_step_of_the_phone_is_no_jump_of_the_others() {
    for (seed, ahead_s) in (1..).zip([0.1, -0.1, 0.55, -0.3, 240.0, -240.0]) {
        let day = an_hour(&[Android, Empatica, Movisens]).with(Android, step(AT_S, ahead_s));
        let solved = solved(seed, day);
        assert_jumps(&solved.day(0), &[(Android, JumpKind::ClockStep, -ahead_s)]);
        assert_on_true_time(&solved.day(0));
    }
}

#[test]
fn a_lone_partner_and_a_seam_show_a_step_of_any_size() {
    for (seed, ahead_s) in [(7, 0.15), (8, 3600.0)] {
        let solved = solved(seed, an_hour(&[Android, Movisens]).with(Android, step(AT_S, ahead_s)));
        let day = solved.day(0);
        assert_jumps(&day, &[(Android, JumpKind::ClockStep, -ahead_s)]);
        assert_on_true_time(&day);
        let resumed: DeviceTime = day.parts[0].0.truth.pieces()[1].device_span().start;
        assert!(jumps(&day)[0].1.at.seconds_since(resumed).abs() < 0.003);
    }
}

#[test]
fn a_step_back_soon_after_the_rotation_leaves_the_rates_to_the_whole_day() {
    let solved = solved(21, an_hour(&[Android, Movisens]).with(Android, step(300.0, -0.2)));
    assert_jumps(&solved.day(0), &[(Android, JumpKind::ClockStep, 0.2)]);
    assert_on_true_time(&solved.day(0));
}

#[test]
fn a_partner_corrects_a_step_back_at_which_samples_were_lost() {
    let day = an_hour(&[Android, Movisens]).with(Android, step(AT_S, -60.0));
    let scenario = Scenario::new("P", 22).day(day);
    let solved = Solved::edited(&scenario, &Settings::default(), |captures| {
        let Capture { sensors, span, .. } = &mut captures[1];
        let whole = std::mem::replace(&mut sensors[0].acc, Samples::with_capacity(3, 0));
        sensors[0].acc.extend_from(&whole, 2000..whole.len());
        span.start = whole.times()[2000];
    });
    assert_jumps(&solved.day(0), &[(Android, JumpKind::ClockStep, 60.0)]);
    assert_close_to_true_time(&solved.day(0));
}

#[test]
fn two_steps_a_gap_and_a_loss_are_each_told_for_what_they_are() {
    let day = Day::lasting_hours(2.0)
        .only(&[Android, Moticon, Movisens])
        .with(Android, step(1900.0, 4.0))
        .with(Android, Fault::Gap { at_s: 3000.0, length_s: 4.0 })
        .with(Movisens, Fault::Loss { at_s: 4200.0, length_s: 4.0 })
        .with(Android, step(5400.0, 0.2));
    let steps = [-4.0, -0.2].map(|size_s| (Android, JumpKind::ClockStep, size_s));
    assert_jumps(&solved(9, day).day(0), &[steps[0], steps[1], (Movisens, JumpKind::Loss, 4.0)]);
}

#[test]
fn a_rejected_step_stays_in_the_timestamps_and_contradicts_its_override() {
    let day = an_hour(&[Android, Movisens]).with(Android, step(AT_S, 5.0));
    let scenario = Scenario::new("P", 23).day(day);
    let solved = Solved::hinted(&scenario, &Settings::default(), |tracks, captures, _| {
        let at = captures[0].truth.pieces()[1].device_span().start;
        tracks[0].hints.push(Hint::NoJump { at });
    });
    assert_jumps(&solved.day(0), &[(Movisens, JumpKind::Loss, 5.0)]);
    assert!(matches!(solved.solution.hint_outcomes[0][..], [HintOutcome::Contradicted(_)]));
}

#[test]
fn true_gaps_are_no_steps() {
    let gaps = [(900.0, 0.1), (1400.0, 0.55), (1900.0, 1.1), (2400.0, 0.2), (2900.0, 60.0)];
    let gap = |day: Day, (at_s, length_s)| day.with(Android, Fault::Gap { at_s, length_s });
    let solved = solved(10, gaps.into_iter().fold(an_hour(&[Android, Movisens]), gap));
    assert_jumps(&solved.day(0), &[]);
    assert_on_true_time(&solved.day(0));
}

#[test]
fn equal_losses_at_different_times_are_no_step() {
    let loss = |at_s| Fault::Loss { at_s, length_s: 12.0 };
    let day = Day::lasting_hours(1.5).only(&[Android, Moticon, Movisens]);
    let solved = solved(11, day.with(Moticon, loss(1900.0)).with(Movisens, loss(3600.0)));
    let losses = [Moticon, Movisens].map(|device| (device, JumpKind::Loss, 12.0));
    assert_jumps(&solved.day(0), &losses);
    assert!(!is_in_doubt(&solved.day(0)));
}

#[test]
fn equal_losses_at_one_time_stay_losses_if_the_phone_has_no_gap_and_are_reviewed() {
    let loss = Fault::Loss { at_s: AT_S, length_s: 12.0 };
    let day = an_hour(&[Android, Moticon, Movisens]).with(Moticon, loss).with(Movisens, loss);
    let solved = solved(12, day);
    let losses = [Moticon, Movisens].map(|device| (device, JumpKind::Loss, 12.0));
    let day = solved.day(0);
    assert_jumps(&day, &losses);
    let jumps: Vec<_> = day.parts.iter().map(|(_, alignment)| &alignment.jumps).collect();
    assert!(is_in_doubt(&day), "{jumps:?}");
}

#[test]
fn insoles_step_alone_or_with_the_phone_whose_clock_they_have() {
    let day = an_hour(&[Android, Moticon, Movisens]).with(Moticon, step(AT_S, 9.0));
    let of = |device| (device, JumpKind::ClockStep, -9.0);
    let alone = solved(13, day.clone());
    assert_jumps(&alone.day(0), &[of(Moticon)]);
    assert_on_true_time(&alone.day(0));

    let both = solved(14, day.with(Moticon, Fault::OnPhoneClock).with(Android, step(AT_S, 9.0)));
    assert_jumps(&both.day(0), &[of(Android), of(Moticon)]);
    assert_on_true_time(&both.day(0));
}

/// The phone has no samples for 40 s, and is stepped meanwhile.
fn stepped_in_a_gap(seed: u64, devices: &[Device], ahead_s: f64) -> Solved {
    // A loss takes time out of the timestamps, as a step back does, but leaves them in one part.
    let hidden = match ahead_s > 0.0 {
        true => step(AT_S, ahead_s),
        false => Fault::Loss { at_s: AT_S, length_s: -ahead_s },
    };
    let gap = Fault::Gap { at_s: AT_S + 10.0, length_s: 30.0 };
    let scenario =
        Scenario::new("P", seed).day(an_hour(devices).with(Android, hidden).with(Android, gap));
    Solved::edited(&scenario, &Settings::default(), |captures| {
        let phone = &mut captures[0];
        let pieces = phone.truth.pieces();
        let (from, to) = (pieces[0].device_span().end, pieces[2].device_span().start);
        let acc = &mut phone.sensors[0].acc;
        let [from, to] = [from, to].map(|edge| acc.times().partition_point(|&time| time < edge));
        let whole = std::mem::replace(acc, Samples::with_capacity(3, 0));
        acc.extend_from(&whole, 0..from);
        acc.extend_from(&whole, to..whole.len());
    })
}

#[test]
fn a_majority_shows_a_step_that_a_longer_gap_hides() {
    for (seed, ahead_s) in [(15, 6.0), (16, -6.0)] {
        let solved = stepped_in_a_gap(seed, &[Android, Moticon, Movisens], ahead_s);
        assert_jumps(&solved.day(0), &[(Android, JumpKind::ClockStep, -ahead_s)]);
        assert_on_true_time(&solved.day(0));
    }
}

#[test]
fn a_lone_partner_cannot_show_a_step_that_a_longer_gap_hides() {
    let solved = stepped_in_a_gap(17, &[Android, Movisens], 6.0);
    assert_jumps(&solved.day(0), &[(Movisens, JumpKind::Loss, 6.0)]);
    assert!(is_in_doubt(&solved.day(0)));
}

#[test]
fn a_step_holds_for_the_phones_later_recordings_beside_a_device_that_is_left_on() {
    for (seed, ahead_s) in [(18, 20.0), (19, -20.0)] {
        let day = an_hour(&[Android, Movisens]);
        let first = day.clone().with(Android, step(AT_S, ahead_s)).with(Movisens, Fault::LeftOn);
        let second = day.with(Android, Fault::Offset { ahead_s });
        let solved = Solved::new(&Scenario::new("P", seed).day(first).day(second));
        assert_jumps(&solved.day(1), &[]);
        assert_on_true_time(&solved.day(1));
    }
}

#[test]
fn a_majority_shows_a_step_between_two_recordings_of_the_phone() {
    let day = an_hour(&[Android, Moticon, Movisens]);
    let first = day.clone().with(Moticon, Fault::LeftOn).with(Movisens, Fault::LeftOn);
    let second = day.with(Android, Fault::Offset { ahead_s: 20.0 });
    let solved = Solved::new(&Scenario::new("P", 20).day(first).day(second));
    let found = jumps(&solved.day(1));
    let [(Android, step)] = found[..] else { panic!("{found:#?}") };
    assert!(step.kind == JumpKind::ClockStep, "{step:?}");
    assert!((step.size_s + 20.0).abs() < step.size_uncertainty_s, "{step:?}");
}
