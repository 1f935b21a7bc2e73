//! Impossible, clipped and frozen values.

use std::ops::Range;

use instep_clean::{AT_REST, Clipping, Frozen, Limits};
use proptest::prelude::*;

use crate::made::{G, Made, seeded};

const CLIPPING: Clipping = Clipping { min_range: 18.0, usual_ranges: &[2.0 * G, 4.0 * G] };
const FROZEN: Frozen = Frozen { min_duration_s: 5.0, fine_step: 0.025, at_rest: AT_REST };

fn rows(found: Vec<Range<usize>>) -> Vec<usize> {
    found.into_iter().flatten().collect()
}

fn rows_with(values: &[f32], channels: usize, is_so: impl Fn(f32) -> bool) -> Vec<usize> {
    let all = values.chunks(channels).enumerate();
    all.filter(|(_, row)| row.iter().any(|&value| is_so(value))).map(|(row, _)| row).collect()
}

/// As an Empatica E4 gives it: 8 bits over ±2 g.
fn in_8_bits(mut made: Made) -> Made {
    let round = |value: f32| (value / G * 64.0).round().clamp(-128.0, 127.0) / 64.0 * G;
    made.values.iter_mut().for_each(|value| *value = round(*value));
    made
}

fn hold(made: &mut Made, held: Range<usize>, value: [f32; 3]) {
    held.for_each(|row| made.row(row).copy_from_slice(&value));
}

fn frozen(kind: &Frozen, made: &Made) -> Vec<(usize, usize)> {
    kind.find(&made.times, &made.values, 3).into_iter().map(|rows| (rows.start, rows.end)).collect()
}

#[test]
fn both_ends_of_an_8_bit_range_are_found_even_if_reached_once() {
    let made = in_8_bits(Made::walk(32.0, 300.0, 8.0 * G));
    let clipped = rows_with(&made.values, 3, |value| !(-1.99..1.98).contains(&(value / G)));
    assert!(clipped.len() > 100);
    assert_eq!(rows(CLIPPING.find(&made.values, 3)), clipped);

    let mut once = in_8_bits(Made::rest(32.0, 10.0));
    (once.row(7)[0], once.row(9)[1]) = (127.0 / 64.0 * G, 126.0 / 64.0 * G);
    assert_eq!(rows(CLIPPING.find(&once.values, 3)), [7]);
}

#[test]
fn a_free_signal_and_a_steady_one_are_not_clipped() {
    let tone = Made::new(100.0, 60.0, 0.0, |time| [30.0 * (7.0 * time).sin(), 0.0, G]);
    for made in [Made::walk(100.0, 300.0, 16.0 * G), tone, in_8_bits(Made::rest(32.0, 60.0))] {
        assert_eq!(rows(CLIPPING.find(&made.values, 3)), []);
    }
}

#[test]
fn a_fine_sensor_that_repeats_itself_is_frozen_even_through_dropouts() {
    let mut made = Made::rest(100.0, 60.0);
    hold(&mut made, 1000..1400, [0.0, 0.0, G]);
    hold(&mut made, 3000..6000, [0.0, 0.0, G]);
    (3050..5900).step_by(50).for_each(|row| made.row(row).fill(f32::NAN));
    assert_eq!(frozen(&FROZEN, &made), [(3001, 6000)]);
}

#[test]
fn a_coarse_sensor_is_frozen_only_at_a_value_that_rest_cannot_give() {
    let mut made = in_8_bits(Made::walk(32.0, 120.0, G));
    hold(&mut made, 500..1500, [0.0, 0.0, G]);
    hold(&mut made, 2000..2500, [G, G, G]);
    hold(&mut made, 3000..3500, [0.0; 3]);
    assert_eq!(frozen(&FROZEN, &made), [(2001, 2500), (3001, 3500)]);
}

#[test]
fn a_gyroscope_that_rounds_rest_to_zero_is_not_frozen() {
    let gyro = Frozen { fine_step: 0.003, at_rest: 0.0..0.3, ..FROZEN };
    let mut made = Made::new(100.0, 60.0, 0.01, |_| [0.0; 3]);
    hold(&mut made, 1000..3000, [0.0; 3]);
    hold(&mut made, 4000..5000, [0.0, 0.001, 0.0]);
    assert_eq!(frozen(&gyro, &made), [(4001, 5000)]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn exactly_the_values_beyond_the_limits_go(
        before in prop::collection::vec(prop_oneof![99 => Just(32.0_f32), 1 => any::<f32>()], 0..900),
        channels in 1..17_usize,
    ) {
        let is_beyond = |value: f32| !(-30.0..=70.0).contains(&value);
        let mut after = before.clone();
        let found = Limits { lowest: -30.0, highest: 70.0 }.remove(&mut after, channels);
        prop_assert_eq!(rows(found), rows_with(&before, channels, is_beyond));
        let is_right = |(&a, &b): (&f32, &f32)| if is_beyond(a) { b.is_nan() } else { a == b };
        prop_assert!(before.iter().zip(&after).all(is_right));
    }

    #[test]
    fn an_unknown_range_is_found_despite_a_stray_value(range in 20.0..60.0_f32) {
        // The peaks differ, as real ones do. Hundreds of equal ones just under a pile would hide it.
        let swing = |time: f32| [80.0 * (7.0 * time).sin() * (0.37 * time).sin(); 3];
        let mut made = Made::new(100.0, 100.0, 0.03, swing);
        made.values.iter_mut().for_each(|value| *value = value.min(range));
        made.row(5)[2] = 900.0;
        let found = rows(CLIPPING.find(&made.values, 3));
        let [at, near] = [1.0, 0.995].map(|share| rows_with(&made.values, 3, |v| v >= share * range));
        prop_assert!(at.iter().all(|row| found.binary_search(row).is_ok()));
        prop_assert!(found.iter().all(|row| near.binary_search(row).is_ok()));
    }

    #[test]
    fn a_frozen_stretch_is_found_wherever_it_starts(start in 0..400_usize, length in 90..250_usize) {
        let mut made = Made::rest(10.0, 70.0);
        hold(&mut made, start..start + length, [0.0, 0.0, G]);
        let expected = Vec::from_iter((length > 100).then_some((start + 1, start + length)));
        prop_assert_eq!(frozen(&FROZEN, &made), expected);
    }

    #[test]
    fn any_values_are_taken(values in prop::collection::vec(prop::num::f32::ANY, 0..300)) {
        let times: Vec<i64> = (0..values.len() as i64).collect();
        let found = [CLIPPING.find(&values, 1), FROZEN.find(&times, &values, 1)];
        prop_assert!(found.iter().flatten().all(|rows| rows.end <= values.len()));
    }
}
