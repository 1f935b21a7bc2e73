//! A unit that is stopped and started again, with or without its clock being set.

use instep_model::{Alignment, Samples, Span, Verdict};
use instep_simulate::Device::{Android, Empatica, Movisens};
use instep_simulate::{Capture, Day, Device, Fault, Scenario};
use instep_sync::{Hint, HintOutcome, Settings, solve};

use crate::solved::{ONE_SAMPLE_S, Solved, tracks};

const DAY_S: f64 = 7200.0;

/// Two hours, in which `device` makes `count` recordings with 3 s between them.
fn restarting(device: Device, count: u32) -> Day {
    let day = Day::lasting_minutes(DAY_S / 60.0).only(&[Android, device]);
    (1..count).fold(day.with(device, Fault::Rate { ppm: 60.0 }), |day, restart| {
        let at_s = 600.0 + (DAY_S - 900.0) * f64::from(restart) / f64::from(count);
        day.with(device, Fault::Gap { at_s, length_s: 3.0 })
    })
}

fn move_start(capture: &mut Capture, ahead_s: f64) {
    let (acc, mut moved) = (&capture.sensors[0].acc, Samples::with_capacity(3, 0));
    for (time, values) in acc.times().iter().zip(acc.values().chunks(3)) {
        moved.push(time.plus_seconds(ahead_s), values);
    }
    capture.sensors[0].acc = moved;
    let Span { start, end } = capture.span;
    capture.span = Span::new(start.plus_seconds(ahead_s), end.plus_seconds(ahead_s));
}

/// Each recording after the phone's, with its alignment when its start is stated `ahead_s` late.
fn with_starts(scenario: &Scenario, ahead_s: impl Fn(usize) -> f64) -> Vec<Placed> {
    let true_captures = scenario.simulate().unwrap().captures();
    let mut captures = true_captures.clone();
    for (number, capture) in captures[1..].iter_mut().enumerate() {
        move_start(capture, ahead_s(number));
    }
    let alignments = solve(&tracks(&captures), &Settings::default()).alignments;
    let error_s = |capture: &Capture, alignment: &Alignment, ahead_s: f64| {
        let middle = capture.span.start.plus_seconds(capture.span.seconds() / 2.0);
        let stated = middle.plus_seconds(ahead_s);
        let error_s = alignment.map.to_common(stated).seconds_since(capture.true_time(middle));
        (error_s, alignment.map.uncertainty_s(stated))
    };
    let of_phone_s = error_s(&true_captures[0], &alignments[0], 0.0).0;
    let placed = |(number, (capture, alignment)): (usize, (&Capture, &Alignment))| {
        let (error_s, bound_s) = error_s(capture, alignment, ahead_s(number));
        Placed { error_s: (error_s - of_phone_s).abs(), bound_s, jumps: alignment.jumps.len() }
    };
    true_captures.iter().zip(&alignments).skip(1).enumerate().map(placed).collect()
}

#[derive(Debug)]
struct Placed {
    error_s: f64,
    bound_s: f64,
    jumps: usize,
}

/// No recording is outside its bound or has a jump, and at least `least` are within one sample.
#[track_caller]
fn check(placed: &[Placed], least: usize) {
    let is_honest = |one: &Placed| one.error_s <= one.bound_s && one.jumps == 0;
    let exact = placed.iter().filter(|one| one.error_s < ONE_SAMPLE_S && one.bound_s < 0.15);
    assert!(placed.iter().all(is_honest) && exact.count() >= least, "{placed:#?}");
}

#[test]
fn forty_recordings_are_as_well_placed_as_one() {
    for device in [Movisens, Empatica] {
        let solved = Solved::new(&Scenario::new("P", 1).day(restarting(device, 40)));
        let day = solved.day(0);
        assert_eq!(day.parts.len(), 41);
        day.assert_synchronised();
        assert_eq!(day.timing.review, [""; 0]);
    }
}

#[test]
fn starts_that_are_each_off_by_up_to_half_a_second_are_followed() {
    let scenario = Scenario::new("P", 2).day(restarting(Movisens, 10));
    check(&with_starts(&scenario, |number| (number * 37 % 11) as f64 / 10.0 - 0.5), 7);
}

#[test]
fn a_clock_that_is_set_between_two_recordings_is_followed_by_any_amount() {
    let scenario = Scenario::new("P", 3).day(restarting(Movisens, 8));
    for set_s in [0.12, -0.7, 41.0, -41.0, 3600.0, -86_400.0] {
        check(&with_starts(&scenario, |number| if number < 4 { 0.0 } else { set_s }), 6);
    }
}

#[test]
fn a_loss_moves_only_the_rest_of_its_own_recording() {
    let day = restarting(Movisens, 3).with(Movisens, Fault::Loss { at_s: 3500.0, length_s: 31.0 });
    let solved = Solved::new(&Scenario::new("P", 4).day(day));
    let day = solved.day(0);
    let sizes = |alignment: &Alignment| alignment.jumps.iter().map(|j| j.size_s.round()).collect();
    let sizes: Vec<Vec<f64>> = day.parts.iter().map(|(_, alignment)| sizes(alignment)).collect();
    assert_eq!(sizes, [vec![], vec![], vec![31.0], vec![]]);
    day.assert_aligned(0.9);
}

#[test]
fn a_loss_a_walk_or_two_before_a_restart_is_found_or_inside_the_bound() {
    for recording in [2, 4, 6, 8] {
        // The recordings last 630 s.
        let at_s = 700.0 + 630.0 * f64::from(recording);
        let day = restarting(Movisens, 10).with(Movisens, Fault::Loss { at_s, length_s: 30.0 });
        let solved = Solved::new(&Scenario::new("P", 8).day(day));
        let day = solved.day(0);
        let with_jumps = day.parts[1..].iter().enumerate().filter(|(_, p)| !p.1.jumps.is_empty());
        let with_jumps: Vec<usize> = with_jumps.map(|(number, _)| number).collect();
        let score = day.score(Movisens);
        assert!(with_jumps.iter().all(|&number| number == recording as usize), "{with_jumps:?}");
        assert!(score.within_claim > 0.99, "recording {recording}: {score:?}");
    }
}

#[test]
fn another_persons_recordings_are_refused_however_many_they_are() {
    for count in [4, 40] {
        let day = restarting(Empatica, count).with(Empatica, Fault::OtherPerson);
        let solved = Solved::new(&Scenario::new("P", 5).day(day));
        assert_eq!(solved.day(0).verdict("empatica"), Verdict::NotSynchronised);
    }
}

#[test]
fn an_override_of_one_recording_leaves_the_others_and_keeps_its_outcome() {
    let captures =
        Scenario::new("P", 6).day(restarting(Movisens, 7)).simulate().unwrap().captures();
    let mut tracks = tracks(&captures);
    let unaided = solve(&tracks, &Settings::default()).alignments;
    let offset_s = unaided[4].offset_s + 20.0;
    tracks[4].hints.push(Hint::Offset { offset_s, uncertainty_s: 0.1 });
    let start = tracks[6].span.start;
    tracks[6].hints.push(Hint::Rotation(Span::new(start, start)));
    let solution = solve(&tracks, &Settings::default());
    let moves = solution.alignments.iter().zip(&unaided).map(|(a, b)| a.offset_s - b.offset_s);
    assert_eq!(
        moves.map(f64::round).collect::<Vec<_>>(),
        [0.0, 0.0, 0.0, 0.0, 20.0, 0.0, 0.0, 0.0]
    );
    assert!(matches!(solution.hint_outcomes[4][..], [HintOutcome::Contradicted(_)]));
    assert!(matches!(solution.hint_outcomes[6][..], [HintOutcome::Unmatched(_)]));
}

#[test]
fn a_reference_that_is_set_at_a_restart_gives_the_others_no_loss() {
    let day = Day::lasting_hours(2.0).only(&[Android, Movisens]);
    let day = day.with(Movisens, Fault::Gap { at_s: 3600.0, length_s: 10.0 });
    let mut captures = Scenario::new("P", 7).day(day).simulate().unwrap().captures();
    move_start(&mut captures[2], -5.0);
    let mut settings = Settings::default();
    settings.reference = Some("movisens".to_owned());
    let alignments = solve(&tracks(&captures), &settings).alignments;
    assert!(alignments.iter().all(|alignment| alignment.jumps.is_empty()), "{alignments:#?}");
    assert!((alignments[2].offset_s - 5.0).abs() < 0.1, "{}", alignments[2].offset_s);
}
