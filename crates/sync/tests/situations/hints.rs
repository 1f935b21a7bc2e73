//! Whatever people say about clocks is either obeyed or refused.

use instep_model::{ClockKind, DeviceTime, Span, Timing};
use instep_sync::{Hint, HintOutcome, Sensor, Settings, TraceBuilder, Track, solve};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const START_S: f64 = 1_710_230_400.0;
const UNCERTAINTY_S: f64 = 1.0 / 32.0;

fn time(seconds: f64) -> DeviceTime {
    DeviceTime::from_seconds(START_S + seconds)
}

/// An hour in which nothing moves, so that only hints place it.
fn track(device: &str) -> Track {
    let trace = TraceBuilder::new(Timing::Stamped).finish();
    let sensors = vec![Sensor { device: device.to_owned(), trace }];
    Track::new(ClockKind::FreeRunning, Span::new(time(0.0), time(3600.0)), sensors)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn each_instant_that_is_not_refused_is_obeyed(
        instants in prop::collection::vec(
            (0..3usize, 1..3usize, 600.0..3000.0f64, prop_oneof![-2.0..2.0f64, -600.0..600.0f64]),
            1..6,
        ),
    ) {
        let mut tracks = ["a", "b", "c"].map(track);
        for &(own, step, at_s, apart_s) in &instants {
            tracks[own].hints.push(Hint::SameInstant {
                at: time(at_s),
                other: (own + step) % 3,
                other_at: time(at_s + apart_s),
                uncertainty_s: UNCERTAINTY_S,
            });
        }
        let solution = solve(&tracks, &Settings::default());
        let common = |track: usize, time| solution.alignments[track].map.to_common(time);
        for (own, track) in tracks.iter().enumerate() {
            for (hint, outcome) in track.hints.iter().zip(&solution.hint_outcomes[own]) {
                let Hint::SameInstant { at, other, other_at, .. } = *hint else { unreachable!() };
                if matches!(outcome, HintOutcome::Applied | HintOutcome::Contradicted(_)) {
                    let apart_s = common(own, at).seconds_since(common(other, other_at));
                    prop_assert!(apart_s.abs() <= 2.0 * UNCERTAINTY_S, "{hint:?}: {apart_s}");
                } else {
                    prop_assert!(instants.len() > 1, "{outcome:?}");
                }
            }
        }
    }
}
