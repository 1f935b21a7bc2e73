use chrono::NaiveTime;
use instep_model::{ClockMap, CommonTime, DeviceTime, Event, EventTable, Knot, Span};
use instep_restructure::{
    Calendar, Day, SHORTEST_DAY_S, Spool, SpoolFile, SpoolWriter, TimedRecording, plan_days,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{MIDNIGHT, SECOND, at, spool, spool_through, ticks};

const DAY: f64 = 86_400.0;

fn calendar() -> Calendar {
    Calendar::new(chrono_tz::Europe::Amsterdam, NaiveTime::MIN)
}

fn shifted(spool: &Spool, offset_s: f64) -> Vec<ClockMap> {
    spool.parts().iter().map(|part| ClockMap::shifted(part.span(), offset_s, None)).collect()
}

fn plan(recordings: &[(&Spool, &[ClockMap], &[EventTable])]) -> Vec<Day> {
    let timed: Vec<_> = (recordings.iter())
        .map(|&(spool, maps, events)| TimedRecording { spool, maps: maps.iter().collect(), events })
        .collect();
    plan_days(&timed, &calendar(), SHORTEST_DAY_S).unwrap()
}

/// One recording at 1 Hz for each list of stretches. Expects each day's date, rows and whether it is set aside.
#[track_caller]
fn check(recordings: &[&[(f64, f64)]], offset_s: f64, expected: &[(&str, usize, bool)]) {
    let spools: Vec<_> =
        recordings.iter().map(|stretches| spool(&[ticks(1.0, stretches)], 4096)).collect();
    let maps: Vec<_> = spools.iter().map(|spool| shifted(spool, offset_s)).collect();
    let days = plan(
        &spools
            .iter()
            .zip(&maps)
            .map(|(spool, maps)| (spool, &maps[..], &[][..]))
            .collect::<Vec<_>>(),
    );
    let found: Vec<_> = days
        .iter()
        .map(|day| (day.date, day.streams.iter().map(|s| s.rows).sum(), day.set_aside))
        .collect();
    let expected: Vec<_> =
        expected.iter().map(|&(date, rows, aside)| (date.parse().unwrap(), rows, aside)).collect();
    assert_eq!(found, expected);
}

/// A map that jumps by `jump_s` at `cut`, and runs `ppm` fast.
fn jumping(cut: DeviceTime, offset_s: f64, ppm: f64, jump_s: f64) -> ClockMap {
    let knot = |from_cut_s: f64, jumped_s: f64| Knot {
        device: cut.plus_seconds(from_cut_s),
        common: CommonTime::from_nanos(cut.nanos())
            .plus_seconds(offset_s + jumped_s + from_cut_s * (1.0 + ppm * 1e-6)),
        uncertainty_s: None,
    };
    ClockMap::new(vec![
        vec![knot(-500.0, 0.0), knot(0.0, 0.0)],
        vec![knot(0.0, jump_s), knot(500.0, jump_s)],
    ])
    .unwrap()
}

fn tags(seconds: &[f64]) -> [EventTable; 1] {
    let events = seconds
        .iter()
        .map(|&s| Event { time: at(s), value: Some(s), label: String::new() })
        .collect();
    [EventTable { device: "android".into(), name: "tags".into(), events }]
}

#[test]
fn a_sample_at_midnight_belongs_to_the_later_day() {
    check(&[&[(-700.0, 1.0)]], 0.0, &[("2024-03-04", 700, false), ("2024-03-05", 1, true)]);
    check(&[&[(0.0, 700.0)]], 0.0, &[("2024-03-05", 700, false)]);
}

#[test]
fn days_are_cut_on_the_corrected_time() {
    check(
        &[&[(0.0, 2000.0)]],
        366.0 * DAY - 900.0,
        &[("2025-03-05", 900, false), ("2025-03-06", 1100, false)],
    );
}

#[test]
fn the_day_of_the_spring_change_has_23_hours_of_samples() {
    let expected = [("2024-03-31", 23 * 3600, false), ("2024-04-01", 3600, false)];
    check(&[&[(26.0 * DAY, 27.0 * DAY)]], 0.0, &expected);
}

#[test]
fn gaps_of_weeks_or_decades_give_no_empty_days() {
    let stretches =
        [(-1_709_593_200.0, -1_709_593_190.0), (0.0, 900.0), (21.0 * DAY, 21.0 * DAY + 900.0)];
    check(
        &[&stretches],
        0.0,
        &[("1970-01-01", 10, true), ("2024-03-05", 900, false), ("2024-03-26", 900, false)],
    );
}

#[test]
fn a_short_day_is_set_aside_only_beside_a_proper_one() {
    check(
        &[&[(0.0, 599.0)], &[(DAY, DAY + 60.0)]],
        0.0,
        &[("2024-03-05", 599, false), ("2024-03-06", 60, false)],
    );
    check(
        &[&[(0.0, 600.0)], &[(DAY, DAY + 60.0)]],
        0.0,
        &[("2024-03-05", 600, false), ("2024-03-06", 60, true)],
    );
}

#[test]
fn a_day_is_as_long_as_the_time_in_which_anything_recorded() {
    let proper: &[_] = &[(DAY, DAY + 900.0)];
    let with_proper = |rows, aside| [("2024-03-05", rows, aside), ("2024-03-06", 900, false)];
    check(&[&[(0.0, 100.0), (40_000.0, 40_100.0)], proper], 0.0, &with_proper(200, true));
    check(&[&[(0.0, 400.0)], &[(100.0, 500.0)], proper], 0.0, &with_proper(800, true));
    check(&[&[(0.0, 400.0)], &[(300.0, 700.0)], proper], 0.0, &with_proper(800, false));
}

#[test]
fn a_stretch_repeated_across_midnight_is_shared_between_the_days() {
    let spool = spool(&[ticks(1.0, &[(-100.0, 100.0)])], 7);
    let days = plan(&[(&spool, &[jumping(at(10.0), 0.0, 0.0, -30.0)], &[])]);
    let rows: Vec<_> =
        days.iter().map(|day| day.streams[0].select(&spool).unwrap().ranges().to_vec()).collect();
    assert_eq!(rows, [[0..100, 110..130], [100..110, 130..200]]);
}

#[test]
fn a_margin_reaches_into_the_days_either_side() {
    let spool = spool(&[ticks(1.0, &[(-100.0, DAY + 100.0)])], 4096);
    let days = plan(&[(&spool, &shifted(&spool, 5.0), &[])]);
    let read = days[1].streams[0].read_with_margin(&spool, 30.0).unwrap();
    assert!(read.times() == ticks(1.0, &[(-35.0, DAY + 25.0)]));
    assert_eq!(
        days[1].data_span,
        Span::new(days[1].span.start, days[1].span.end.plus_seconds(-1.0 + 1e-9))
    );
}

#[test]
fn events_go_to_their_day_or_the_nearest_of_their_recording() {
    let (ours, other) = (
        spool(&[ticks(0.1, &[(0.0, DAY + 900.0)])], 4096),
        spool(&[ticks(1.0, &[(3.0 * DAY, 3.1 * DAY)])], 4096),
    );
    let events = tags(&[-1e9, 50.0, DAY - 5.0, 3.0 * DAY, 1e9]);
    let days =
        plan(&[(&ours, &shifted(&ours, 5.0), &events), (&other, &shifted(&other, 0.0), &[])]);
    let rows: Vec<Vec<u64>> =
        days.iter().map(|day| day.events.iter().flat_map(|e| e.rows.clone()).collect()).collect();
    assert_eq!(rows, [vec![0, 1], vec![2, 3, 4], vec![]]);
    assert_eq!(days[1].events[0].common[0], days[1].span.start);
    assert_eq!(days[1].events[0].table.events, events[0].events[2..]);
}

#[test]
fn events_step_back_with_their_clock() {
    let spool = spool(&[ticks(1.0, &[(0.0, 100.0), (0.0, 100.0)])], 4096);
    let days = plan(&[(&spool, &shifted(&spool, 0.0), &tags(&[10.0, 90.0, 20.0, 95.0]))]);
    let found: Vec<_> =
        days[0].events.iter().map(|events| (events.part, events.rows.clone())).collect();
    assert_eq!(found, [(0, vec![0, 1]), (1, vec![2, 3])]);
}

#[test]
fn events_with_no_samples_at_all_are_set_aside() {
    let days = plan(&[(&spool(&[], 1), &[], &tags(&[10.0, 9.0 * DAY]))]);
    assert_eq!((days.len(), days[0].set_aside, days[0].events[0].rows.len()), (1, true, 2));
}

/// Stretches of regular samples, joined by anything that a clock can do.
fn times() -> impl Strategy<Value = Vec<DeviceTime>> {
    let leap = prop_oneof![
        3 => -SECOND..SECOND,
        3 => -200 * SECOND..200 * SECOND,
        2 => -200_000 * SECOND..200_000 * SECOND,
        1 => any::<i64>(),
    ];
    let step =
        prop_oneof![4 => Just(SECOND / 4), 4 => 0..60 * SECOND, 1 => Just(0), 1 => -SECOND..0];
    let stretch = (leap, step, prop_oneof![6 => 1..150usize, 1 => 2000..2500usize], 0..2i64);
    prop::collection::vec(stretch, 1..6).prop_map(|stretches| {
        let (mut times, mut now) = (Vec::new(), MIDNIGHT - 20 * SECOND);
        for (leap, step, rows, jitter) in stretches {
            now = now.saturating_add(leap);
            for row in 0..rows as i64 {
                now = now.saturating_add(step);
                times.push(DeviceTime::from_nanos(
                    now.saturating_sub(jitter * (row % 3) * SECOND / 5),
                ));
            }
        }
        times
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 256, ..Default::default() })]

    #[test]
    fn every_sample_is_in_exactly_one_day_whatever_the_block_size(
        streams in prop::collection::vec(times(), 1..4),
        (offset_s, ppm, jump_s) in (-30.0..30.0f64, -1e3..1e3f64, -60.0..600.0f64),
        block_rows in 1..3000usize,
        sorts in any::<bool>(),
    ) {
        let mut plans = Vec::new();
        for block_rows in [block_rows, 100_000] {
            let file = SpoolFile::create(&std::env::temp_dir()).unwrap();
            let writer = if sorts { SpoolWriter::new(&file) } else { SpoolWriter::for_ordered_rows(&file) };
            let spool = spool_through(writer, &streams, block_rows);
            let map = |start: DeviceTime| jumping(at(start.seconds_since(at(0.0)).clamp(-1e9, 1e9) + 25.0), offset_s, ppm, jump_s);
            let maps: Vec<_> = spool.parts().iter().map(|part| map(part.span().start)).collect();
            let days = plan(&[(&spool, &maps, &[])]);
            let mut seen: Vec<Vec<u8>> = streams.iter().map(|times| vec![0; times.len()]).collect();
            for (day, share) in days.iter().flat_map(|day| day.streams.iter().map(move |share| (day, share))) {
                let selection = share.select(&spool).unwrap();
                let samples = selection.read().unwrap();
                prop_assert!(share.rows > 0 && share.rows == samples.len());
                let (middle, mut values) = (share.rows / 3..share.rows * 2 / 3, Vec::new());
                selection.read_values(middle.clone(), &mut values).unwrap();
                prop_assert_eq!(&values, &samples.values()[2 * middle.start..2 * middle.end]);
                let before: usize = spool.parts()[..share.part].iter().map(|part| part.rows(share.stream)).sum();
                for ((time, values), row) in samples.rows().zip(selection.ranges().iter().cloned().flatten()) {
                    let row = if sorts { values[0] as usize } else { before + row as usize };
                    prop_assert_eq!((time, values), (streams[share.stream][row], &[row as f32, share.stream as f32][..]));
                    prop_assert_eq!(calendar().date_of(maps[share.part].to_common(time)), day.date);
                    seen[share.stream][row] += 1;
                }
            }
            prop_assert!(seen.iter().flatten().all(|&count| count == 1));
            prop_assert!(days.iter().all(|day| !day.streams.is_empty()) && days.iter().any(|day| !day.set_aside));
            let outline = |day: &Day| {
                let shares: Vec<_> = day.streams.iter().map(|s| (s.part, s.stream, s.rows, s.span)).collect();
                (day.date, day.set_aside, day.recorded_s, shares)
            };
            plans.push(days.iter().map(outline).collect::<Vec<_>>());
        }
        prop_assert_eq!(&plans[0], &plans[1]);
    }
}
