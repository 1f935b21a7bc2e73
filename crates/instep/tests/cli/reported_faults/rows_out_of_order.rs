//! Rows whose timestamps are right, and whose order is not.

use instep_simulate::{Day, Device, Fault, Scenario, write_study};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{DATE, acceleration, assert_x, raw_samples, run_phone, times, tone, write_phone};
use crate::study::Study;

fn rows() -> Vec<(f64, f64)> {
    times(0.0, 30.0, 50.0).map(|time_s| (time_s, tone(1.3, time_s))).collect()
}

/// Bit for bit, so that missing values compare too.
fn bits(ticks: Vec<(f64, [f64; 3])>) -> Vec<(u64, [u64; 3])> {
    ticks.into_iter().map(|(time_s, row)| (time_s.to_bits(), row.map(f64::to_bits))).collect()
}

#[test]
fn a_late_and_a_repeated_batch_are_said_and_move_nothing_also_in_a_rerun() {
    let (study, rows) = (Study::new(), rows());
    let written = [&rows[..300], &rows[400..500], &rows[300..400], &rows[450..]].concat();
    write_phone(&study, written.into_iter());
    study.run(&[]).exits(0).complains("rows are out of order").complains("repeats 50 of its rows");
    assert_eq!(raw_samples(&study).len(), rows.len());
    assert_x(&study.day("P01", DATE), 1.0..29.0, |time_s| tone(1.3, time_s), 0.02);
    // A second device makes the run take the phone from the raw day file.
    study.wrist("P01/wrist", "2024-03-05T12:00:00+01:00", 20);
    study.run(&[]).exits(0);
    study.assert_as_if_fresh(&[]);
}

#[test]
fn a_simulated_day_has_the_same_signals_whatever_the_order_of_its_rows() {
    let signals = |faults: &[(Device, Fault)]| {
        let day = Day::lasting_minutes(4.0).starting(format!("{DATE} 09:00"));
        let day = faults.iter().fold(day, |day, &(device, fault)| day.with(device, fault));
        let study = Study::without_zone();
        write_study(&study.path("study"), &[Scenario::new("P01", 3).day(day)]).unwrap();
        let ran = study.run(&[]).exits(0);
        assert_eq!(ran.stderr.contains("out of order"), !faults.is_empty(), "{}", ran.stderr);
        let day = study.day("P01", DATE);
        ["android", "moticon_left", "movisens"].map(|device| bits(acceleration(&day, device)))
    };
    let (late, in_order) = (Fault::LateBatch { at_s: 100.0, length_s: 3.0 }, signals(&[]));
    assert!(signals(&[(Device::Android, late), (Device::Moticon, Fault::NewestFirst)]) == in_order);
    assert!(signals(&[(Device::Moticon, late), (Device::Android, Fault::NewestFirst)]) == in_order);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 12, ..Default::default() })]

    #[test]
    fn shuffling_or_repeating_batches_leaves_the_synchronised_day_the_same(
        (batch_rows, order) in (2..200_usize).prop_flat_map(|batch_rows| {
            let all: Vec<usize> = (0..rows().len().div_ceil(batch_rows)).collect();
            let twice = prop::sample::subsequence(all.clone(), 0..=all.len());
            let written = twice.prop_map(move |twice| [all.clone(), twice].concat());
            (Just(batch_rows), written.prop_shuffle())
        }),
    ) {
        let rows = rows();
        let batches: Vec<_> = rows.chunks(batch_rows).collect();
        let shuffled = run_phone(order.iter().flat_map(|&batch| batches[batch]).copied());
        let in_order = run_phone(rows.iter().copied());
        prop_assert!(bits(acceleration(&shuffled, "android")) == bits(acceleration(&in_order, "android")));
    }
}
