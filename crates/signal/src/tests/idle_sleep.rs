//! A device that saves no samples while it lies still.

use instep_model::flags::{FROZEN, IDLE_SLEEP};

use super::*;

/// A minute of swaying at 20 Hz on each side of a sleep. `is_held` repeats the last row through it.
fn slept(sleep_s: f64, is_held: bool) -> Processed {
    let is_asleep = |time: f64| (60.0..60.0 + sleep_s).contains(&time);
    let times = even(20.0, 0.0..120.0 + sleep_s).filter(|&time| is_held || !is_asleep(time));
    let all = samples(times, |time| match is_asleep(time + 0.05) || is_asleep(time) {
        true => [0.25, 0.0, 9.8],
        false => [tone(1.1, time), tone(0.01, time), 9.8],
    });
    let channels = ["x", "y", "z"].map(String::from).to_vec();
    let info = StreamInfo::new("a".into(), "acc".into(), "m/s²".into(), channels, Timing::Stamped);
    let map = ClockMap::shifted(Span::new(device(0.0), device(120.0 + sleep_s)), 0.0, Some(0.0));
    let (recipe, grid) = (cleaning_recipe("acc"), grid(0..120 + sleep_s as i64));
    let sleep = IdleSleep::new(vec![Span::new(device(60.0), device(60.0 + sleep_s))]);
    let mut slices = Slices::new(&recipe, grid, &info).asleep(vec![sleep]);
    slices.add(grid, vec![(all, &map)]);
    slices.finish()
}

#[test]
fn sleep_is_held_and_flagged_and_is_no_stuck_sensor() {
    for is_held in [false, true] {
        let day = slept(300.0, is_held);
        let [(from, to)] = flagged(&day, IDLE_SLEEP)[..] else { panic!("one stretch") };
        assert!(from.abs_diff(60 * 32) <= 2 && to.abs_diff(360 * 32) <= 2, "{from} {to}");
        assert_eq!(flagged(&day, FROZEN), []);
        assert!(day.values[..3 * 419 * 32].iter().all(|value| value.is_finite()));
        assert!((day.values[3 * 200 * 32] - 0.25).abs() < 1e-3 && day.findings.is_empty());
    }
}

#[test]
fn only_a_sleep_of_hours_suggests_non_wear() {
    let still_h = |hours: f64| {
        let spans = slept(hours * 3600.0, false).lay_still.unwrap();
        spans.iter().map(|span| span.seconds() / 3600.0).sum::<f64>()
    };
    assert_eq!(still_h(2.0), 0.0);
    assert!((still_h(3.5) - 3.5).abs() < 0.01);
}
