//! Times that are cut to whole seconds.

use proptest::prelude::*;

use super::{ACC, read_table, seeded};
use crate::apps::times_ms;
use crate::support::Everything;

const UNIX: &str = "time = { column = 't' }";

/// Reads rows that were measured at these milliseconds, with each time written by `cut`.
fn read_cut(true_ms: &[i64], cut: impl Fn(i64) -> String, keys: &str) -> Everything {
    let rows = true_ms.iter().map(|ms| format!("{},{ms}e-5,1,9\n", cut(ms / 1000)));
    read_table(&format!("t,x,y,z\n{}", rows.collect::<String>()), &format!("{keys}\n{ACC}"))
}

fn unix(second: i64) -> String {
    (1_700_000_000 + second).to_string()
}

fn at_50_hz(spans_ms: &[(i64, i64)]) -> Vec<i64> {
    spans_ms.iter().flat_map(|&(first, end)| (first..end).step_by(20)).collect()
}

fn floats(times_ms: &[i64]) -> Vec<f64> {
    times_ms.iter().map(|ms| *ms as f64).collect()
}

#[test]
fn every_way_of_writing_whole_seconds_is_spread_from_the_seconds_start() {
    let true_ms = at_50_hz(&[(0, 5000)]);
    let started = "time = { column = 't' }\nstart = { at = '2023-11-14 23:13:20' }";
    type Cut = fn(i64) -> String;
    let cuts: [(Cut, &str); 6] = [
        (unix, UNIX),
        (|second| unix(second) + "000", UNIX),
        (|second| format!("2023-11-14 23:13:{}", 20 + second), UNIX),
        (|second| format!("{:.10}", 45_244.0 + (83_600 + second) as f64 / 86_400.0), UNIX),
        (|second| format!("23:13:{}", 20 + second), started),
        (|second| second.to_string(), started),
    ];
    for (cut, keys) in cuts {
        let all = read_cut(&true_ms, cut, keys);
        assert_eq!(times_ms(&all, "d/acc"), floats(&true_ms), "{}", cut(0));
        assert_eq!(all.problems(), ["whole_seconds"], "{}", cut(0));
    }
}

#[test]
fn seconds_at_the_edges_and_at_gaps_keep_the_usual_rate() {
    for spans_ms in [
        &[(980, 5020)][..],
        &[(600, 4300), (9900, 14_500)],
        &[(0, 4300), (5600, 9000)],
        &[(0, 3000), (7000, 7200), (10_000, 13_000)],
    ] {
        let true_ms = at_50_hz(spans_ms);
        let all = read_cut(&true_ms, unix, UNIX);
        assert_eq!(times_ms(&all, "d/acc"), floats(&true_ms), "{spans_ms:?}");
        let newest_first: Vec<i64> = true_ms.into_iter().rev().collect();
        if spans_ms.len() < 3 {
            let all = read_cut(&newest_first, unix, UNIX);
            assert_eq!(times_ms(&all, "d/acc"), floats(&newest_first), "{spans_ms:?}");
        }
    }
}

#[test]
fn finer_times_and_slow_streams_are_left_alone() {
    let keys = "time = { column = 't', unit = 'ms' }";
    for true_ms in
        [&[0, 0, 0, 100, 100, 100, 1000, 1000][..], &[0, 1000, 2000, 3000, 3000, 4000, 2000]]
    {
        let rows = true_ms.iter().map(|ms| format!("{},{ms}e-5,1,9\n", 1_700_000_000_000 + ms));
        let text = format!("t,x,y,z\n{}", rows.collect::<String>());
        let all = read_table(&text, &format!("{keys}\n{ACC}"));
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (floats(true_ms), vec![]));
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_batch_that_comes_late_or_twice_gets_the_times_of_its_place(
        first in 250..400_usize,
        rows in 110..300_usize,
        is_twice: bool,
    ) {
        let mut true_ms = at_50_hz(&[(300, 24_700)]);
        if is_twice {
            let batch = true_ms[first..first + rows].to_vec();
            true_ms.splice(first..first, batch);
        } else {
            true_ms[first..first + 2 * rows].rotate_left(rows);
        }
        prop_assert_eq!(times_ms(&read_cut(&true_ms, unix, UNIX), "d/acc"), floats(&true_ms));
    }
}
