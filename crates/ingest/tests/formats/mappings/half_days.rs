//! Clocks of 12 hours.

use super::read_times;
use crate::apps::times_ms;

/// From the midnight before 14 November 2023 in Amsterdam to [`crate::support::START_NS`].
const START_S: f64 = 83_600.0;
const TWELVE: &[&str] = &["twelve_hour_clock"];
const IN_DOUBT: &[&str] = &["twelve_hour_clock", "uncertain_start"];

/// Reads a row each 30 s over these hours since that midnight, with its time written in `format`.
#[track_caller]
fn check(
    (from_h, to_h): (f64, f64),
    (format, keys): (&str, &str),
    shift_h: f64,
    problems: &[&str],
) {
    let seconds: Vec<i64> =
        ((from_h * 3600.0) as i64..(to_h * 3600.0) as i64).step_by(30).collect();
    let shown = |second: &i64| {
        let time = chrono::DateTime::from_timestamp(1_699_920_000 + second, 0).unwrap();
        time.format(format).to_string()
    };
    let all = read_times(&Vec::from_iter(seconds.iter().map(shown)), keys);
    let expected = seconds.iter().map(|second| (*second as f64 + shift_h * 3600.0 - START_S) * 1e3);
    assert_eq!(times_ms(&all, "d/acc"), Vec::from_iter(expected), "{from_h} {format}");
    // So few rows keep the tables small, but no accelerometer is that slow.
    assert_eq!(all.problems(), [problems, &["unlikely_rate"]].concat(), "{from_h} {format}");
}

fn started(at: &str) -> String {
    format!("time = {{ column = 't' }}\nstart = {{ at = '2023-11-14{at}' }}")
}

#[test]
fn am_and_pm_are_followed_across_noon_and_midnight() {
    check((11.5, 25.5), ("%Y-%m-%d %I:%M:%S %p", "time = { column = 't' }"), 0.0, &[]);
    check((11.5, 25.5), ("%-I:%M:%S %P", &started("")), 0.0, &[]);
}

#[test]
fn without_am_and_pm_the_start_and_the_order_of_the_rows_tell() {
    for (hours, at) in [
        ((11.5, 38.0), " 11:30"),
        ((12.5, 14.0), " 12:30"),
        ((14.0, 15.0), " 14:00"),
        ((23.5, 26.0), " 23:29:58"),
        ((0.5, 2.0), " 00:30"),
        ((24.0, 24.5), " 23:59:59"),
    ] {
        check(hours, ("%I:%M:%S", &started(at)), 0.0, TWELVE);
    }
    check((23.5, 26.0), ("%I:%M:%S", &started("")), -12.0, IN_DOUBT);
}

#[test]
fn without_am_and_pm_the_dates_tell() {
    let dated = ("%Y-%m-%d %I:%M:%S", "time = { column = 't' }");
    for hours in [(11.5, 14.0), (11.5, 38.0), (23.5, 24.5), (15.0, 37.5), (12.5, 24.5), (0.5, 12.5)]
    {
        check(hours, dated, 0.0, TWELVE);
    }
    check((0.5, 2.0), dated, 12.0, IN_DOUBT);
    check((14.0, 15.0), (dated.0, &started(" 14:00")), 0.0, TWELVE);
    let stated = "time = { column = 't', format = '%d%b%y %I%M%S' }";
    check((23.5, 26.0), ("%d%b%y %I%M%S", stated), 0.0, TWELVE);
}

#[test]
fn a_clock_of_24_hours_is_left_alone() {
    for hours in [(8.0, 9.0), (11.5, 12.5), (12.5, 38.0)] {
        check(hours, ("%Y-%m-%d %H:%M:%S", "time = { column = 't' }"), 0.0, &[]);
    }
    // The start is when the file was saved, 12 hours after its first row.
    check((8.0, 20.0), ("%H:%M:%S", &started(" 20:00")), 0.0, &[]);
}
