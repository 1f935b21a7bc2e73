//! Gaps stay gaps, and harm nothing around them.

use super::{DATE, acceleration, assert_x, run_phone, times, tone, write_phone};
use crate::study::Study;

fn walking(time_s: f64) -> (f64, f64) {
    (time_s, tone(2.0, time_s))
}

#[test]
fn walking_is_not_joined_across_a_charging_gap() {
    let day = run_phone(times(0.0, 20.0, 50.0).chain(times(1820.25, 20.0, 50.0)).map(walking));
    let ticks = acceleration(&day, "android");
    assert!(ticks.iter().all(|(time_s, acc)| acc[0].is_nan() == (20.0..1820.25).contains(time_s)));
    assert_x(&day, 1822.0..1838.0, |time_s| walking(time_s).1, 0.02);
}

#[test]
fn one_nan_wipes_out_nothing() {
    let with_nan = |time_s: f64| if time_s == 10.0 { (time_s, f64::NAN) } else { walking(time_s) };
    let day = run_phone(times(0.0, 20.0, 50.0).map(with_nan));
    assert!(acceleration(&day, "android").iter().all(|tick| tick.1.iter().all(|v| v.is_finite())));
    assert_x(&day, 1.0..19.0, |time_s| walking(time_s).1, 0.03);
}

#[test]
fn nothing_rings_into_the_data_beside_a_gap() {
    let day = run_phone(times(0.0, 20.0, 50.0).chain(times(25.0, 20.0, 50.0)).map(walking));
    // Zeros in the gap would be a step of all of gravity on this axis.
    let fast = day.values("android", "acc", 0..day.axis().rows).unwrap();
    let along_gravity: Vec<f32> =
        fast.into_iter().skip(2).step_by(3).filter(|z| !z.is_nan()).collect();
    assert_eq!(along_gravity.len(), 2 * 20 * 32);
    assert!(along_gravity.iter().all(|z| z.abs() < 0.02));
}

#[test]
fn a_gap_at_the_boundary_of_a_block_is_seen() {
    // Text is cut into blocks of 1 MB. A gap follows each of the rows around the first cut.
    let study = Study::new();
    let row_at = |row: u32, first_gap: u32| {
        f64::from(row) / 100.0 + f64::from(row.saturating_sub(first_gap).min(40))
    };
    let write =
        |first_gap| write_phone(&study, (0..24_000).map(|row| walking(row_at(row, first_gap))));
    write(u32::MAX);
    let rows_in_block = |study: &Study| {
        study.read("study/P01/phone/TotalAcceleration.csv")[..1 << 20].lines().count() as u32
    };
    let first_gap = rows_in_block(&study) - 20;
    write(first_gap);
    assert!((first_gap + 5..first_gap + 35).contains(&rows_in_block(&study)));
    study.run(&[]).exits(0);
    let ticks = acceleration(&study.day("P01", DATE), "android");
    for row in first_gap..first_gap + 40 {
        let middle_s = row_at(row, first_gap) + 0.5;
        assert!(ticks[(middle_s * 32.0) as usize].1[0].is_nan(), "after row {row}");
    }
}
