//! The solver seldom invents a jump, so these tests put one into its placements.

use instep_drift::TraceBuilder;
use instep_drift::typed::{Cut, DeviceSeconds, Seconds};
use instep_model::DeviceTime;
use instep_simulate::Device::{Android, Movisens};
use instep_simulate::{Capture, Day, Scenario};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::placement::place_all;
use crate::refine::refine;
use crate::{Sensor, Settings, Track};

fn track(capture: &Capture) -> Track {
    let mut builder = TraceBuilder::new(capture.timing);
    builder.push(&capture.sensors[0].acc);
    let sensor = Sensor { device: capture.sensors[0].device.to_owned(), trace: builder.finish() };
    Track::new(capture.clock, capture.span, vec![sensor])
}

/// Invents `jumps`, each a time since the start and a size, and rejects the first of them.
#[track_caller]
fn check_fitted_as_without(jumps: &[(f64, f64)]) {
    let day = Day::lasting_hours(1.0).only(&[Android, Movisens]);
    let captures = Scenario::new("P", 3).day(day).simulate().unwrap().captures();
    let mut tracks: Vec<Track> = captures.iter().map(track).collect();
    let ankle = captures.iter().position(|capture| capture.device == Movisens).unwrap();
    let start = DeviceSeconds::from(tracks[ankle].span.start);
    tracks[ankle].hints.push(Hint::NoJump { at: DeviceTime::from(start + jumps[0].0) });
    let outcomes = [HintOutcome::Applied];
    let mut recordings: Vec<_> =
        tracks.iter().map(|track| SolverRecording::new(track, &outcomes)).collect();
    let (settings, groups) = (Settings::default(), [0, 0]);
    let mut placements = place_all(&recordings, &settings);
    let right = refine(&recordings, &placements, &groups, &settings).clocks;

    let mut wrong = right.clone();
    for &(at_s, size_s) in jumps {
        wrong[ankle]
            .insert_cut(Cut::somewhere_in(start + at_s - 20.0..start + at_s + 20.0), size_s);
        let ties = placements[ankle].link.iter_mut().flat_map(|link| &mut link.ties);
        ties.filter(|tie| tie.time > start + at_s).for_each(|tie| tie.partner_time += size_s);
    }
    assert!(remove_unfounded(&mut recordings, &mut placements, &wrong), "{jumps:?}");
    assert!(recordings[ankle].hints.is_empty());
    let fitted = refine(&recordings, &placements, &groups, &settings).clocks;
    assert_eq!(fitted[ankle].cuts(), []);
    for time in [0.0, 1500.0, 3000.0].map(|since_s| start + since_s) {
        assert!(
            (fitted[ankle].common(time) - right[ankle].common(time)).abs() < 0.005,
            "{jumps:?}"
        );
    }
    let ties = &placements[ankle].link.as_ref().unwrap().ties;
    assert!(ties.iter().any(|tie| tie.time > start + jumps[0].0), "the stretch matches again");
}

#[test]
fn an_invented_jump_leaves_no_trace_in_the_fit() {
    check_fitted_as_without(&[(1500.0, 45.0)]);
    check_fitted_as_without(&[(1500.0, -0.5)]);
}

#[test]
fn rejecting_one_of_two_that_undo_each_other_removes_both() {
    check_fitted_as_without(&[(1000.0, 745.0), (2000.0, -745.0)]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn closing_a_cut_moves_one_stretch_and_nothing_else(
        sizes_s in prop::collection::vec(-800.0..800.0f64, 1..6),
        cut in 0..6usize,
        is_earlier: bool,
    ) {
        let (mut clock, cut) = (Clock::stated(Seconds::new(0.0)..Seconds::new(7000.0)), cut % sizes_s.len());
        for (at, &size_s) in (1..).map(|number| Seconds::new(1000.0 * f64::from(number))).zip(&sizes_s) {
            clock.insert_cut(Cut::somewhere_in(at - 10.0..at + 10.0), size_s);
        }
        let (segment, by_s) = if is_earlier { (cut, sizes_s[cut]) } else { (cut + 1, -sizes_s[cut]) };
        let closing = Closing { cut, segments: segment..=segment, by_s };
        let closed = closing.applied_to(&clock);
        prop_assert_eq!(closed.cut_size_s(cut), 0.0);
        for time in (0..7).map(|number| Seconds::new(500.0 + 1000.0 * f64::from(number))) {
            let expected_s = if closing.widest_span(&clock).contains(&time) { by_s } else { 0.0 };
            prop_assert!((closed.common(time) - clock.common(time) - expected_s).abs() < 1e-6);
        }
    }
}
