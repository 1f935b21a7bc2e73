//! Counters that wrap.

use proptest::prelude::*;

use super::{ACC, read_table, read_times, seeded};
use crate::apps::times_ms;
use crate::support::Everything;

fn read_counts(counts: impl IntoIterator<Item = i64>, time: &str) -> Everything {
    let cells: Vec<String> = counts.into_iter().map(|count| count.to_string()).collect();
    read_times(&cells, &keys(time))
}

fn keys(time: &str) -> String {
    format!("time = {{ column = 't', since = 'boot', {time} }}\nstart = {{ at = 1700000000 }}")
}

fn wrapped(count: i64, bits: u32, is_signed: bool) -> i64 {
    let lowest = if is_signed { -(1 << (bits - 1)) } else { 0 };
    (count - lowest).rem_euclid(1 << bits) + lowest
}

#[test]
fn counters_of_any_width_sign_and_unit_are_counted_on() {
    for (time, step) in [("unit = 'ms'", 20), ("unit = 'us'", 20_000), ("rate_hz = 50", 1)] {
        for (bits, is_signed) in [16, 24, 32].into_iter().flat_map(|b| [(b, false), (b, true)]) {
            let top = 1 << (bits - u32::from(is_signed));
            let counts = (-3..100).map(|row| wrapped(top + row * step, bits, is_signed));
            let all = read_counts(counts, time);
            let expected: Vec<f64> = (0..103).map(|row| f64::from(20 * row)).collect();
            assert_eq!(times_ms(&all, "d/acc"), expected, "{time} {bits} {is_signed}");
            assert_eq!(all.problems(), ["counter_wrapped"]);
            assert!(all.finding("counter_wrapped").message.contains(&format!("{bits} bits")));
        }
    }
    let in_seconds = read_times(&["65,500", "65,520", "0,004", "0,024"], &keys("unit = 's'"));
    assert_eq!(times_ms(&in_seconds, "d/acc"), [0., 20., 40., 60.]);
}

#[test]
fn a_restart_or_a_gap_is_no_wrap() {
    for counts in [
        [60_000, 60_020, 60_040, 0, 20],
        [70_000, 70_020, 65_520, 4, 24],
        [4_294_900_000, 4_294_900_020, 4_294_900_040, 0, 20],
        [0, 20, 65_500, 65_520, 65_540],
        [65_480, 65_520, 65_500, 65_540, 65_560],
    ] {
        let all = read_counts(counts, "unit = 'ms'");
        let expected = counts.map(|count| (count - counts[0]) as f64);
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (expected.to_vec(), vec![]));
    }
}

#[test]
fn the_newest_row_may_come_first() {
    let all = read_counts([44, 24, 4, 65_520, 65_500], "unit = 'ms'");
    assert_eq!(times_ms(&all, "d/acc"), [80., 60., 40., 20., 0.]);
}

#[test]
fn the_start_belongs_to_the_earliest_row_unless_the_clock_restarted() {
    for (batches, earliest) in [
        ([100..200, 0..100, 200..300], 0),
        ([200..300, 100..200, 0..100], 0),
        ([1..2, 0..1, 2..300], 0),
        ([100..200, 0..100, 100..300], 100),
        ([500..600, 0..100, 100..200], 500),
    ] {
        let rows = Vec::from_iter(batches.into_iter().flatten());
        let all = read_counts(rows.iter().map(|row| 5_000_000 + 20 * row), "unit = 'ms'");
        let expected = Vec::from_iter(rows.iter().map(|row| (20 * (row - earliest)) as f64));
        assert_eq!(times_ms(&all, "d/acc"), expected);
    }
}

#[test]
fn a_stream_that_misses_a_wrap_puts_the_start_in_doubt() {
    let read = |first_pulse: i64| {
        let row = |ms: i64| {
            let pulse = if ms >= first_pulse && ms % 1000 == 0 { "60" } else { "" };
            format!("{},0,1,9,{pulse}\n", ms % 65_536)
        };
        let rows: String = (0..800).map(|number| row(100 * number)).collect();
        let streams = ACC.replace("}]", "}, { name = 'hr', columns = 'hr' }]");
        read_table(&format!("t,x,y,z,hr\n{rows}"), &format!("{}\n{streams}", keys("unit = 'ms'")))
    };
    let all = read(0);
    assert_eq!((times_ms(&all, "d/hr")[79], all.problems()), (79_000., vec!["counter_wrapped"]));
    assert_eq!(read(70_000).problems(), ["counter_wrapped", "uncertain_start"]);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn late_and_repeated_rows_keep_their_times_through_several_wraps(
        first in 0..60_000_i64,
        is_signed: bool,
        lateness in 1..30_usize,
    ) {
        let mut times: Vec<i64> = (0..2500).map(|row| first + 100 * row).collect();
        let turn = |time: i64| (time + if is_signed { 32_768 } else { 0 }) / 65_536;
        let wraps: Vec<usize> = (40..2400).filter(|&at| turn(times[at]) > turn(times[at - 1])).collect();
        for &at in wraps.iter().rev() {
            let late = times.remove(at - 1);
            times.insert(at - 1 + lateness, late);
            let batch = times[at - 10..at + 40].to_vec();
            times.splice(at + 40..at + 40, batch);
        }
        let all = read_counts(times.iter().map(|time| wrapped(*time, 16, is_signed)), "unit = 'ms'");
        let expected: Vec<f64> = times.iter().map(|time| (time - first) as f64).collect();
        prop_assert_eq!(times_ms(&all, "d/acc"), expected);
    }
}
