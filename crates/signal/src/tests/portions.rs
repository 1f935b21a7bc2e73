//! A run that is worked on in portions comes out as if it were taken whole.

use instep_filter::Filter;
use instep_resample::{EvenRun, Resampler};

use super::*;

const LENGTH_S: i64 = 1800;

/// The largest difference from filtering and resampling all of `times` at once, and the filters' words.
fn against_whole(times: impl Iterator<Item = f64>) -> (f32, String) {
    let row = |time: f64| [9.8 + tone(0.3, time), tone(1.1, time), tone(0.05, time)];
    let input = samples(times, row);
    let low_pass = butterworth(Band::LowPass { cutoff_hz: 10.0 });

    let times: Vec<i64> = input.times().iter().map(|time| time.nanos()).collect();
    let mut values = input.values().to_vec();
    let mut whole = EvenRun::new(&times, &mut values, 3);
    Filter::new(low_pass.design, whole.rate_hz().unwrap()).unwrap().apply(whole.values_mut(), 3);
    let ticks = grid(1..LENGTH_S - 1);
    let mut expected = vec![0.0; ticks.len() * 3];
    Resampler::new(32.0).resample(&whole, (0..).map(|row| ticks.time(row).nanos()), &mut expected);

    let clock = right_clock(0.0..LENGTH_S as f64, Some(0.0));
    let recipe = Recipe::new(0.25, vec![low_pass], Vec::new());
    let output = run_parts(&recipe, ticks, vec![(input, &clock)]);
    let differences = output.values.iter().zip(expected).map(|(a, b)| (a - b).abs());
    (differences.max_by(f32::total_cmp).unwrap(), output.filters.concat())
}

fn jittered(time: f64) -> f64 {
    time + 0.003 * (time * 7919.0).sin().abs()
}

#[test]
fn at_one_rate_no_seam_shows() {
    let steady = || even(100.0, 0.0..LENGTH_S as f64);
    let wandering = steady().map(|time| time + 0.005 * (time / 9.0).sin());
    let differences =
        [against_whole(steady()), against_whole(wandering), against_whole(steady().map(jittered))];
    assert!(differences.iter().all(|(difference, _)| *difference < 1e-5), "{differences:?}");
}

#[test]
fn a_fast_spell_does_not_lift_the_rate_of_the_rest() {
    let spells =
        [(5.0, 0.0..600.0), (150.0, 600.0..640.0), (5.0, 640.0..1200.0), (50.0, 1200.0..1800.0)];
    let times = spells.into_iter().flat_map(|(rate_hz, seconds)| even(rate_hz, seconds));
    let (difference, filters) = against_whole(times.map(jittered));
    assert!(difference < 1e-3, "{difference}");
    assert!(filters.contains("at 64 to 150."), "{filters}");
}

#[test]
fn bursts_are_not_filled_at_the_rate_within_them() {
    let bursts = even(500.0, 0.0..100.0).filter(|time| (time + 1e-6) % 0.2 < 0.016);
    let output = run(&motion(), grid(0..100), samples(bursts, |time| [tone(0.2, time)]));
    assert_follows(&output.removed[0].values, 20..80, 0.02, |time| tone(0.2, time));
    let rate_hz: f64 = output.filters[0].rsplit(' ').nth(1).unwrap().parse().unwrap();
    assert!(rate_hz < 250.0, "{:?}", output.filters);
}
