use chrono::{DateTime, NaiveTime};
use chrono_tz::TZ_VARIANTS;
use instep_model::CommonTime;
use instep_restructure::Calendar;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::SECOND;

#[track_caller]
fn check(zone: &str, day_start: &str, date: &str, start: &str, hours: f64) {
    let calendar = Calendar::new(zone.parse().unwrap(), day_start.parse().unwrap());
    let date = date.parse().unwrap();
    let span = calendar.span_of(date);
    assert_eq!(
        span.start.nanos(),
        DateTime::parse_from_rfc3339(start).unwrap().timestamp() * SECOND
    );
    assert_eq!(span.seconds() / 3600.0, hours);
    assert_eq!(calendar.date_of(span.start), date);
    assert_eq!(calendar.date_of(span.end.plus_seconds(-1e-9)), date);
    assert!(
        calendar.date_of(span.start.plus_seconds(-1e-9)) < date
            && calendar.date_of(span.end) > date
    );
}

#[test]
fn a_clock_change_makes_a_day_shorter_or_longer() {
    check("Europe/Amsterdam", "00:00:00", "2024-03-31", "2024-03-30T23:00:00Z", 23.0);
    check("Europe/Amsterdam", "00:00:00", "2024-10-27", "2024-10-26T22:00:00Z", 25.0);
    check("Australia/Lord_Howe", "00:00:00", "2024-10-06", "2024-10-05T13:30:00Z", 23.5);
    check("Europe/Amsterdam", "04:00:00", "2024-03-30", "2024-03-30T03:00:00Z", 23.0);
}

#[test]
fn a_start_that_is_skipped_moves_to_the_change() {
    check("America/Santiago", "00:00:00", "2024-09-08", "2024-09-08T04:00:00Z", 23.0);
    check("Europe/Amsterdam", "02:30:00", "2024-03-31", "2024-03-31T01:00:00Z", 23.5);
    // Samoa had no 30 December.
    check("Pacific/Apia", "00:00:00", "2011-12-29", "2011-12-29T10:00:00Z", 24.0);
    check("Pacific/Apia", "00:00:00", "2011-12-31", "2011-12-30T10:00:00Z", 24.0);
}

#[test]
fn a_start_that_is_repeated_counts_the_first_time() {
    check("America/Havana", "00:00:00", "2024-11-03", "2024-11-03T04:00:00Z", 25.0);
    check("Europe/Amsterdam", "02:30:00", "2024-10-27", "2024-10-27T00:30:00Z", 25.0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn every_moment_is_inside_its_day(
        zone in prop::sample::select(&TZ_VARIANTS[..]),
        minute in 0..1440u32,
        nanos in prop_oneof![i64::MIN..i64::MAX, 0..2_000_000_000 * SECOND, Just(i64::MIN), Just(i64::MAX - 1)],
    ) {
        let calendar = Calendar::new(zone, NaiveTime::from_hms_opt(minute / 60, minute % 60, 0).unwrap());
        let time = CommonTime::from_nanos(nanos);
        prop_assert!(calendar.span_of(calendar.date_of(time)).contains(time));
    }
}
