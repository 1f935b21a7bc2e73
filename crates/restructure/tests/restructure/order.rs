//! Rows that are out of order are sorted, and a clock that steps is not.

use instep_model::{DeviceTime, SampleSink, Samples, Severity};
use instep_restructure::{Spool, SpoolFile, SpoolWriter};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use crate::{at, info, ticks};

/// A time, and a value that tells the sample from all others.
type Row = (DeviceTime, f32);

fn numbered(times: Vec<DeviceTime>) -> Vec<Row> {
    times.into_iter().enumerate().map(|(row, time)| (time, row as f32)).collect()
}

fn write(streams: &[&[Row]]) -> Spool {
    let mut writer = SpoolWriter::new(&SpoolFile::create(&std::env::temp_dir()).unwrap());
    for (stream, rows) in streams.iter().enumerate() {
        for block in rows.chunks(3000) {
            let times = block.iter().map(|row| row.0).collect();
            let values = block.iter().flat_map(|row| [row.1, f32::NAN]).collect();
            writer.accept(&info(stream), Samples::from_parts(2, times, values)).unwrap();
        }
    }
    writer.finish().unwrap()
}

fn parts_of(spool: &Spool, stream: usize) -> Vec<Vec<Row>> {
    let part = |part| {
        let mut rows = Vec::new();
        let take = |block: &Samples| rows.extend(block.rows().map(|(time, row)| (time, row[0])));
        spool.for_each_block(part, stream, take).unwrap();
        rows
    };
    (0..spool.parts().len()).map(part).collect()
}

/// Writes the stretches of `rows` in this `order`, and expects parts that start at `steps`.
#[track_caller]
fn check(rows: &[Row], order: &[(usize, usize)], steps: &[usize]) -> String {
    let written: Vec<Row> = order.iter().flat_map(|&(from, to)| &rows[from..to]).copied().collect();
    let spool = write(&[&written]);
    let edges = [&[0], steps, &[rows.len()]].concat();
    let expected: Vec<_> = edges.windows(2).map(|edge| rows[edge[0]..edge[1]].to_vec()).collect();
    let found = parts_of(&spool, 0);
    assert!(found == expected, "{:?}", found.iter().map(Vec::len).collect::<Vec<_>>());
    let finding = spool.findings().iter().find(|finding| finding.code == "rows_reordered");
    assert_eq!(finding.map(|f| f.severity), (written != rows).then_some(Severity::Warning));
    finding.map(|finding| finding.message.clone()).unwrap_or_default()
}

fn a_minute() -> Vec<Row> {
    numbered(ticks(50.0, &[(0.0, 60.0)]))
}

#[test]
fn a_late_row_or_batch_goes_back_to_its_place() {
    let said = check(&a_minute(), &[(0, 500), (501, 900), (500, 501), (900, 3000)], &[]);
    assert!(said.contains("android/stream_0 goes back in 1 place, by up to 8.0 s"), "{said}");
    check(&a_minute(), &[(0, 500), (600, 700), (500, 600), (700, 3000)], &[]);
    check(&a_minute(), &[(0, 1), (600, 3000), (1, 600)], &[]);
    check(&a_minute(), &[(1500, 3000), (0, 1500)], &[]);
}

#[test]
fn scattered_rows_that_arrive_together_are_no_step() {
    let on_time = (0..60).map(|second| (50 * second + 1, 50 * second + 50));
    let late = (0..60).map(|second| (50 * second, 50 * second + 1));
    check(&a_minute(), &on_time.chain(late).collect::<Vec<_>>(), &[]);
}

#[test]
fn a_batch_that_is_written_twice_is_kept_once_however_short() {
    let said = check(&a_minute(), &[(0, 600), (500, 3000)], &[]);
    assert!(said.contains("repeats 100 of its rows"), "{said}");
    check(&a_minute(), &[(0, 600), (595, 3000)], &[]);
    check(&a_minute(), &[(0, 3000), (0, 3000), (0, 3000)], &[]);
}

#[test]
fn rows_that_an_app_holds_are_not_repeats() {
    let held: Vec<Row> = a_minute().into_iter().flat_map(|row| [row, row]).collect();
    check(&held, &[(0, 600), (400, 6000)], &[]);
}

#[test]
fn newest_first_is_turned_round_with_its_bunches_gaps_and_steps() {
    let backwards = |rows: usize| (0..rows).rev().map(|row| (row, row + 1)).collect::<Vec<_>>();
    let bunched = ticks(10.0, &[(0.0, 30.0), (900.0, 930.0)]).into_iter().flat_map(|t| [t; 3]);
    let said = check(&numbered(bunched.collect()), &backwards(1800), &[]);
    assert!(said.contains("is written newest first"), "{said}");
    check(&numbered(ticks(50.0, &[(0.0, 30.0), (25.0, 55.0)])), &backwards(3000), &[1500]);
}

#[test]
fn bursts_that_arrive_late_are_sorted() {
    let bursts: Vec<_> =
        (0..6).map(|n| (f64::from(n) * 600.0, f64::from(n) * 600.0 + 10.0)).collect();
    let rows = numbered(ticks(10.0, &bursts));
    check(&rows, &[(0, 200), (300, 400), (200, 300), (400, 600)], &[]);
    check(&rows, &[(100, 600), (0, 100)], &[]);
}

#[test]
fn a_step_back_is_a_step_whether_or_not_it_overlaps() {
    for back_s in [0.1, 0.25, 0.5, 0.6, 3.0, 29.0, 30.0, 45.0, 90.0, 3600.0] {
        let rows = numbered(ticks(50.0, &[(0.0, 30.0), (30.0 - back_s, 60.0 - back_s)]));
        check(&rows, &[(0, 3000)], &[1500]);
    }
}

#[test]
fn a_small_fall_is_no_step_if_it_leaves_a_hole_or_is_a_habit() {
    let rows = a_minute();
    for (early, late) in (1..12).flat_map(|early| (1..12).map(move |late| (early, late))) {
        let (middle, end) = (1500 + late, 1500 + late + early);
        let written = [&rows[..1500], &rows[middle..end], &rows[1500..middle], &rows[end..]];
        assert_eq!(write(&[&written.concat()]).parts().len(), 1, "{late} rows, {early} late");
    }
    let batches: Vec<_> = (0..20).map(|n| (f64::from(n) * 2.8, f64::from(n) * 2.8 + 3.0)).collect();
    assert_eq!(write(&[&numbered(ticks(50.0, &batches))]).parts().len(), 1);
}

#[test]
fn small_steps_divide_every_stream() {
    let times = |rate_hz| numbered(ticks(rate_hz, &[(0.0, 60.0), (59.8, 99.8), (99.7, 159.7)]));
    let spool = write(&[&times(100.0), &times(50.0), &times(1.0)]);
    let rows = |stream| parts_of(&spool, stream).iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!([rows(0), rows(1)], [[6000, 4000, 6000], [3000, 2000, 3000]]);
    assert_eq!(rows(2).iter().sum::<usize>(), 160);
}

#[test]
fn a_step_is_found_among_late_and_repeated_batches() {
    let rows = numbered(ticks(50.0, &[(0.0, 60.0), (20.0, 80.0)]));
    let before = [(0, 2000), (2100, 2800), (2000, 2100), (2700, 3000)];
    let after = [(3000, 3200), (3300, 3400), (3200, 3300), (3350, 6000)];
    check(&rows, &[before, after].concat(), &[3000]);
}

#[test]
fn a_time_that_starts_again_every_second_is_not_sorted_into_one() {
    let steps: Vec<usize> = (1..40).map(|second| second * 20).collect();
    check(&numbered(ticks(20.0, &[(0.0, 1.0); 40])), &[(0, 800)], &steps);
}

#[test]
fn a_stream_that_does_not_change_steps_with_the_others() {
    let times = |rate_hz| ticks(rate_hz, &[(0.0, 60.0), (40.0, 100.0)]);
    let constant: Vec<Row> = times(4.0).into_iter().map(|time| (time, 31.5)).collect();
    let spool = write(&[&numbered(times(32.0)), &constant]);
    assert!(parts_of(&spool, 1) == [&constant[..240], &constant[240..]]);
    assert_eq!(spool.findings().iter().map(|f| &f.code).collect::<Vec<_>>(), ["recording_split"]);
}

#[test]
fn more_rows_than_are_sorted_in_memory_come_out_in_order() {
    let rows = numbered(ticks(100.0, &[(0.0, 6000.0)]));
    // The two numbers have no common factor, so each row comes once.
    let order = (0..600_000_usize).map(|at| at * 104_729 % 600_000).map(|row| (row, row + 1));
    check(&rows, &order.collect::<Vec<_>>(), &[]);
}

/// Times as devices give them: even, jittered, in bunches, or at a rate that keeps changing.
#[derive(Debug, Clone)]
struct Device {
    /// A rate in Hz, and a number of seconds.
    stretches: Vec<(f64, usize)>,
    /// As a share of the period.
    jitter: f64,
    bunch: usize,
}

fn device() -> impl Strategy<Value = Device> {
    let rate_hz = prop::sample::select(vec![5.0, 16.0, 50.0, 86.0, 200.0]);
    let stretches = prop::collection::vec((rate_hz, 8..40_usize), 1..4);
    (stretches, prop::sample::select(vec![0.0, 0.2, 0.9]), 1..3_usize)
        .prop_map(|(stretches, jitter, bunch)| Device { stretches, jitter, bunch })
}

impl Device {
    fn rows(&self) -> Vec<Row> {
        let (mut times, mut now_s) = (Vec::new(), 0.0);
        for &(rate_hz, seconds) in &self.stretches {
            for row in 0..seconds * rate_hz as usize {
                let late_s = self.jitter * (row as f64 * 12.9898).sin().abs() / rate_hz;
                times.extend(std::iter::repeat_n(at(now_s + late_s), self.bunch));
                now_s += 1.0 / rate_hz;
            }
        }
        numbered(times)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 256, ..Default::default() })]

    #[test]
    fn delaying_or_repeating_batches_changes_nothing(
        device in device(),
        batch_rows in prop_oneof![2..8_usize, 8..200_usize],
        most_delay in prop_oneof![2..10_usize, 10..5000_usize],
        seed in any::<u8>(),
    ) {
        let (rows, mut arrivals) = (device.rows(), Vec::new());
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        for (at, batch) in rows.chunks(2 * batch_rows).enumerate() {
            // A copy of one instant's rows looks like more rows of that instant.
            let copies = if random.random_bool(0.1) && batch.len() > 2 { 2 } else { 1 };
            arrivals.extend((0..copies).map(|_| (at + random.random_range(0..most_delay), batch)));
        }
        arrivals.sort_by_key(|arrival| arrival.0);
        let written: Vec<Row> = arrivals.into_iter().flat_map(|arrival| arrival.1).copied().collect();
        let mut parts = parts_of(&write(&[&written]), 0);
        prop_assert!(parts.len() == 1, "parts from {:?}", parts.iter().map(|part| part[0].1).collect::<Vec<_>>());
        // Jitter alone is left for the resampler to sort.
        parts[0].sort_by_key(|row| row.0);
        prop_assert!(parts[0] == rows);
    }

    #[test]
    fn a_clock_that_is_set_back_always_divides_the_rows(
        device in device(),
        share in 0.3..0.7_f64,
        back_s in prop_oneof![2.0..10.0_f64, 10.0..5000.0_f64],
    ) {
        let mut stamped = device.rows();
        let step = (stamped.len() as f64 * share) as usize / 2 * 2;
        stamped[step..].iter_mut().for_each(|row| row.0 = row.0.plus_seconds(-back_s));
        // Rows that end just where the first began are what a late batch looks like.
        let room_s = stamped[0].0.seconds_since(stamped[stamped.len() - 1].0);
        prop_assume!(!(-2.0..2.5).contains(&room_s));
        // So is a short batch among rows of the slowest rate.
        prop_assume!(stamped[stamped.len() - 1].0.seconds_since(stamped[step].0) > 2.0);
        let parts = parts_of(&write(&[&stamped]), 0);
        prop_assert!(parts == [&stamped[..step], &stamped[step..]], "{} parts", parts.len());
    }
}
