use instep_clean::Spikes;
use proptest::prelude::*;

use crate::made::{G, Made, seeded};

const SPIKES: Spikes = Spikes { min_height: 20.0, min_sharpness: 20.0, max_samples: 2 };

fn removed(made: &mut Made) -> Vec<usize> {
    SPIKES.remove(&made.times, &mut made.values, 3).into_iter().flatten().collect()
}

#[test]
fn lone_samples_and_pairs_go_wherever_they_are() {
    let mut made = Made::rest(64.0, 20.0);
    let rows = [0, 200, 201, 400, 403, 600, 601, 800, 1278, 1279];
    for row in rows {
        made.row(row)[0] = if row == 601 { -98.0 } else { 98.0 };
    }
    made.row(800).copy_from_slice(&[170.0, -120.0, 90.0]);
    assert_eq!(removed(&mut made), rows);
    let is_kept = |made: &mut Made, row| [0, 1, 2].map(|axis| made.row(row)[axis].is_finite());
    assert_eq!(is_kept(&mut made, 200), [false, true, true]);
    assert_eq!(is_kept(&mut made, 800), [false; 3]);
}

#[test]
fn missing_values_do_not_hide_a_spike() {
    let mut made = Made::rest(100.0, 10.0);
    (500..1000).for_each(|row| made.row(row)[2] = f32::NAN);
    [99, 101, 102].into_iter().for_each(|row| made.row(row).fill(f32::NAN));
    [100, 700].into_iter().for_each(|row| made.row(row)[1] = -80.0);
    assert_eq!(removed(&mut made), [100, 700]);
}

#[test]
fn steps_small_blips_and_runs_too_short_to_judge_stay() {
    let mut step = Made::new(100.0, 4.0, 0.03, |time| [if time < 2.0 { 0.0 } else { 90.0 }; 3]);
    step.row(50)[0] = 15.0;
    assert_eq!(removed(&mut step), []);
    for rows in 0..5 {
        let mut short = Made::rest(1.0, f64::from(rows));
        short.values.iter_mut().take(1).for_each(|value| *value = 100.0);
        assert_eq!(removed(&mut short), []);
    }
}

#[test]
fn a_knock_at_rest_stays_if_the_sensor_swings_back() {
    let removed_with = |rebound: f32| {
        let mut made = Made::rest(64.0, 20.0);
        for (row, size) in (600..).zip([0.3, 1.0, -rebound]) {
            made.row(row)[0] += 100.0 * size;
            made.row(row)[1] += 120.0 * size;
        }
        removed(&mut made)
    };
    assert_eq!((removed_with(0.15), removed_with(0.0)), (vec![], vec![600, 601]));
}

#[test]
fn heel_strikes_of_16_g_stay_at_any_rate() {
    for rate_hz in [25.0, 32.0, 50.0, 64.0, 100.0, 200.0] {
        assert_eq!(removed(&mut Made::walk(rate_hz, 120.0, 16.0 * G)), [], "{rate_hz} Hz");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_spike_in_a_walk_goes_and_nothing_else_changes(
        row in 0..1000_usize,
        axis in 0..3_usize,
        size in prop_oneof![-150.0..-90.0_f32, 90.0..150.0_f32],
        jitter_ns in 0..3_000_000_i64,
    ) {
        let mut made = Made::walk(100.0, 10.0, 2.5 * G);
        made.times.iter_mut().zip(0..).for_each(|(time, k)| *time += k * k % 7 * jitter_ns / 7);
        let before = made.values.clone();
        made.row(row)[axis] = size;
        prop_assert_eq!(removed(&mut made), [row]);
        made.row(row).copy_from_slice(&before[3 * row..][..3]);
        prop_assert_eq!(made.values, before);
    }

    #[test]
    fn where_a_block_of_samples_starts_makes_no_difference(
        spikes in prop::collection::vec((0..6000_usize, -150.0..150.0_f32), 1..12),
        start in 0..500_usize,
    ) {
        let mut whole = Made::walk(100.0, 20.0, 4.0 * G);
        spikes.into_iter().for_each(|(at, size)| whole.values[at] = size);
        let (times, values) = (whole.times[start..].into(), whole.values[3 * start..].into());
        let part = removed(&mut Made { times, values }).into_iter().map(|row| row + start);
        let is_inside = |row: &usize| *row > start + 400;
        prop_assert!(part.filter(is_inside).eq(removed(&mut whole).into_iter().filter(is_inside)));
    }

    #[test]
    fn any_values_are_taken(values in prop::collection::vec(prop::num::f32::ANY, 0..300)) {
        for channels in 1..=3 {
            let times: Vec<i64> = (0..(values.len() / channels) as i64).collect();
            let found = SPIKES.remove(&times, &mut values[..times.len() * channels].to_vec(), channels);
            prop_assert!(found.windows(2).all(|pair| pair[0].end <= pair[1].start));
        }
    }
}
