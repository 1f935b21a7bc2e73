//! Clocks that step back, restart or leap.

use super::{DATE, MORNING, assert_x, raw_samples, times, tone, write_phone};
use crate::study::{Study, unix};

/// Runs 20 s of one tone from `first_s` and then 20 s of another from `second_s`.
fn run_two_stretches(first_s: f64, second_s: f64) -> Study {
    let study = Study::new();
    let stretch =
        |from_s, hz| times(0.0, 20.0, 64.0).map(move |at_s| (from_s + at_s, tone(hz, at_s)));
    write_phone(&study, stretch(first_s, 1.0).chain(stretch(second_s, 3.0)));
    study.run(&[]).exits(0);
    assert_eq!(raw_samples(&study).len(), 2 * 20 * 64);
    study
}

#[test]
fn a_clock_that_steps_back_or_restarts_is_neither_sorted_nor_dropped() {
    for second_s in [10.0, 0.0] {
        let study = run_two_stretches(0.0, second_s);
        let raw = study.raw(&format!("P01/raw/{DATE}.h5"));
        let parts: Vec<_> =
            raw.recordings()[0].streams.iter().map(|s| (s.part, s.samples)).collect();
        assert_eq!(parts, [(0, 1280), (1, 1280)]);
        // Sorting by time would mix the tones.
        let day = study.day("P01", DATE);
        assert_x(&day, 1.0..9.0, |time_s| tone(1.0, time_s), 0.02);
        assert!(study.read(&format!("out/P01/{DATE}.json")).contains("recording_split"));
    }
}

#[test]
fn a_gap_of_weeks_or_a_date_in_1970_takes_no_room() {
    const WEEK_S: f64 = 7.0 * 86_400.0;
    for first_s in [-6.0 * WEEK_S, -50.0 * WEEK_S, 3600.0 - unix(MORNING) as f64] {
        let study = run_two_stretches(first_s, 0.0);
        let bytes: usize = study.files("out").values().map(Vec::len).sum();
        assert!(bytes < 4 << 20, "{bytes} bytes");
        assert_eq!(study.day("P01", DATE).axis().rows, 20 * 32);
    }
}
