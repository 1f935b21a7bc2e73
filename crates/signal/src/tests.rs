//! The whole chain, on made signals whose true values are known.

use std::f64::consts::TAU;
use std::ops::Range;

use instep_filter::{Band, Design, Family};
use instep_model::flags::{FILTER_EDGE, INTERPOLATED};
use instep_model::{ClockMap, CommonTime, DeviceTime, Knot, Samples, Span, StreamInfo, Timing};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::stages::{CleaningStage, unfiltered_recipe};
use crate::*;

mod cleaning;
mod idle_sleep;
mod portions;
mod slices;

const START_S: i64 = 1_700_000_000;

fn process(
    recipe: &Recipe,
    grid: Grid,
    stream: &StreamInfo,
    parts: Vec<(Samples, &ClockMap)>,
) -> Processed {
    let mut slices = Slices::new(recipe, grid, stream);
    slices.add(grid, parts);
    slices.finish()
}

/// Every cleaning stage with its defaults, and no filter.
fn cleaning_recipe(stream: &str) -> Recipe {
    let stages = [
        CleaningStage::RemoveImpossible(Default::default()),
        CleaningStage::RemoveSpikes(Default::default()),
        CleaningStage::FlagClipping(Default::default()),
        CleaningStage::FlagFrozen(Default::default()),
        CleaningStage::CalibrateGravity(Default::default()),
        CleaningStage::FlagNonWear(Default::default()),
        CleaningStage::FillGaps(Default::default()),
    ];
    unfiltered_recipe(&stages, stream)
}

fn device(seconds: f64) -> DeviceTime {
    DeviceTime::from_seconds(START_S as f64).plus_seconds(seconds)
}

/// A map from each piece's knots, as seconds on the device's clock, on the common time, and a bound.
fn map(pieces: &[&[(f64, f64, Option<f64>)]]) -> ClockMap {
    let knot = |&(device_s, common_s, uncertainty_s): &(f64, f64, Option<f64>)| Knot {
        device: device(device_s),
        common: CommonTime::from_nanos(device(common_s).nanos()),
        uncertainty_s,
    };
    ClockMap::new(pieces.iter().map(|knots| knots.iter().map(knot).collect()).collect()).unwrap()
}

fn right_clock(seconds: Range<f64>, bound_s: Option<f64>) -> ClockMap {
    ClockMap::shifted(Span::new(device(seconds.start), device(seconds.end)), 0.0, bound_s)
}

fn grid(seconds: Range<i64>) -> Grid {
    Grid::new((START_S + seconds.start) * 32, 32, (seconds.end - seconds.start) as usize * 32)
}

fn even(rate_hz: f64, seconds: Range<f64>) -> impl Iterator<Item = f64> + Clone {
    let rows = ((seconds.end - seconds.start) * rate_hz).round() as u32;
    (0..rows).map(move |row| seconds.start + f64::from(row) / rate_hz)
}

fn samples<const N: usize>(
    times: impl IntoIterator<Item = f64>,
    row: impl Fn(f64) -> [f64; N],
) -> Samples {
    let mut samples = Samples::with_capacity(N, 0);
    times.into_iter().for_each(|time| samples.push(device(time), &row(time).map(|v| v as f32)));
    samples
}

fn tone(hz: f64, time: f64) -> f64 {
    (TAU * hz * time).sin()
}

fn butterworth(band: Band) -> FilterStep {
    FilterStep::new(Design::new(Family::Butterworth, 4, band).unwrap())
}

fn motion() -> Recipe {
    let high_pass = butterworth(Band::HighPass { cutoff_hz: 0.5 }).keeping_removed_as("gravity");
    Recipe::new(0.25, vec![butterworth(Band::LowPass { cutoff_hz: 10.0 })], vec![high_pass])
}

fn stream_of(channels: usize) -> StreamInfo {
    StreamInfo::new(
        "android".into(),
        "acc".into(),
        "m/s²".into(),
        vec![String::new(); channels],
        Timing::Stamped,
    )
}

fn run_parts(recipe: &Recipe, grid: Grid, parts: Vec<(Samples, &ClockMap)>) -> Processed {
    let stream = stream_of(parts[0].0.channels());
    process(recipe, grid, &stream, parts)
}

fn run(recipe: &Recipe, grid: Grid, samples: Samples) -> Processed {
    run_parts(recipe, grid, vec![(samples, &right_clock(0.0..100.0, Some(0.0)))])
}

fn rows_where<T: Copy>(column: &[T], is_so: impl Fn(T) -> bool) -> Vec<(usize, usize)> {
    let mut end = 0;
    let stretches = column.chunk_by(|&a, &b| is_so(a) == is_so(b)).filter_map(|stretch| {
        end += stretch.len();
        is_so(stretch[0]).then(|| (end - stretch.len(), end))
    });
    stretches.collect()
}

fn flagged(processed: &Processed, bit: u16) -> Vec<(usize, usize)> {
    rows_where(&processed.flags, |flags| flags & bit != 0)
}

#[track_caller]
fn assert_follows(
    values: &[f32],
    seconds: Range<usize>,
    tolerance: f64,
    truth: impl Fn(f64) -> f64,
) {
    for (row, &value) in values.iter().enumerate().take(seconds.end * 32).skip(seconds.start * 32) {
        let expected = truth(row as f64 / 32.0);
        assert!(
            (f64::from(value) - expected).abs() < tolerance,
            "row {row}: {value}, not {expected}"
        );
    }
}

#[test]
fn motion_is_filtered_moved_through_the_clock_map_and_parted_from_gravity() {
    let clock = map(&[&[(100.0, 0.0, None), (130.01, 30.0, None), (160.0, 60.0, None)]]);
    let signal = |time| {
        let time = clock.to_common(device(time)).seconds() - START_S as f64;
        [9.81 + tone(3.0, time) + tone(27.0, time)]
    };
    let input = samples(even(100.0, 100.0..160.0), signal);
    let output = run_parts(&motion(), grid(0..60), vec![(input, &clock)]);
    assert_follows(&output.values, 8..52, 2e-3, |time| tone(3.0, time));
    assert_follows(&output.removed[0].values, 8..52, 1e-3, |_| 9.81);
    assert_eq!(flagged(&output, FILTER_EDGE), [(0, 138), (1783, 1920)]);
    assert_eq!(
        output.filters,
        [
            "Butterworth order 4 low-pass 10 Hz, forward and backward, at 100 Hz",
            "Butterworth order 4 high-pass 0.5 Hz, forward and backward, at 32 Hz"
        ]
    );
    assert_eq!((output.removed[0].name.as_str(), output.findings.len()), ("gravity", 0));
}

#[test]
fn a_cut_off_stays_where_it_is_when_times_jitter_or_the_rate_changes() {
    let jitter = |time: f64| time + 0.003 * (time * 7919.0).sin().abs();
    let times = even(5.0, 0.0..30.0).chain(even(86.0, 30.0..50.0)).map(jitter);
    let output = run(&motion(), grid(0..50), samples(times, |time| [tone(10.0, time)]));
    assert_follows(&output.values, 36..44, 0.01, |time| 0.5 * tone(10.0, time));
    assert_eq!(rows_where(&output.values, f32::is_nan), []);
    assert_eq!(flagged(&output, INTERPOLATED), []);
}

#[test]
fn repeated_and_backward_times_are_put_in_order() {
    let (mut times, values) = samples(even(50.0, 0.0..20.0), |time| [tone(1.0, time)]).into_parts();
    times.chunks_mut(2).for_each(|pair| pair.fill(pair[0].plus_seconds(0.01)));
    let paired = run(&Recipe::default(), grid(0..20), Samples::from_parts(1, times, values));
    assert_follows(&paired.values, 1..19, 1e-3, |time| tone(1.0, time));

    let mut times: Vec<f64> = even(50.0, 0.0..20.0).collect();
    let ordered = run(&motion(), grid(0..20), samples(times.clone(), |time| [tone(2.0, time)]));
    times.chunks_mut(5).for_each(|some| some.rotate_left(2));
    let jumbled = run(&motion(), grid(0..20), samples(times, |time| [tone(2.0, time)]));
    assert_eq!(jumbled.values[..639], ordered.values[..639]);
}

#[test]
fn a_gap_up_to_the_limit_is_bridged_and_a_longer_one_is_not_whether_rows_are_absent_or_empty() {
    let is_lost = |time: f64| (2.005..2.255).contains(&time) || (6.005..6.265).contains(&time);
    let times = even(100.0, 0.0..10.0);
    let absent = samples(times.clone().filter(|&time| !is_lost(time)), |time| [time]);
    let empty = samples(times, |time| [if is_lost(time) { f64::NAN } else { time }]);
    for input in [absent, empty] {
        let output = run(&Recipe::default(), grid(0..10), input);
        assert_follows(&output.values, 0..6, 1e-4, |time| time);
        assert_follows(&output.values, 7..10, 1e-4, |time| time);
        assert_eq!(flagged(&output, INTERPOLATED), [(64, 73)]);
        assert_eq!(rows_where(&output.values, f32::is_nan), [(193, 201)]);
        assert_eq!(flagged(&output, FILTER_EDGE), [(0, 8), (185, 193), (201, 209), (312, 320)]);
    }
}

#[test]
fn a_slow_stream_has_gaps_only_beyond_its_own_period() {
    let without = |rate_hz| samples(even(rate_hz, 0.0..21.0).filter(|&t| t != 10.0), |_| [70.0]);
    let pulse = run(&Recipe::default(), grid(0..20), without(1.0));
    assert_eq!(rows_where(&pulse.values, |value| value != 70.0), [(9 * 32 + 1, 11 * 32)]);
    let skin = run(&Recipe::default(), grid(0..20), without(4.0));
    assert_eq!(skin.values, [70.0; 640]);
    assert_eq!(flagged(&skin, INTERPOLATED), [(313, 328)]);
}

#[test]
fn missing_values_in_one_channel_leave_the_others_alone() {
    let input = samples(even(64.0, 0.0..30.0), |time| {
        let value = tone(2.0, time);
        let patchy = if (10.0..12.0).contains(&time) { f64::NAN } else { value };
        [value, patchy, f64::NAN, if time == 20.0 { f64::INFINITY } else { value }]
    });
    let output = run(&motion(), grid(0..30), input);
    let column = |c: usize| -> Vec<f32> { output.values[c..].iter().step_by(4).copied().collect() };
    let alone = run(&motion(), grid(0..30), samples(even(64.0, 0.0..30.0), |t| [tone(2.0, t)]));
    assert_follows(&column(0), 0..30, 1e-5, |time| alone.values[(time * 32.0) as usize].into());
    assert_eq!(rows_where(&column(1), f32::is_nan), [(320, 384)]);
    assert_eq!(rows_where(&column(2), f32::is_nan), [(0, 960)]);
    assert_follows(&column(3), 5..25, 0.01, |time| tone(2.0, time));
    assert_eq!(flagged(&output, INTERPOLATED), [(640, 641)]);
}

#[test]
fn a_loss_shorter_than_the_limit_stays_empty_and_has_no_bound() {
    let clock = map(&[
        &[(0.0, 0.0, Some(0.0)), (10.0, 10.0, Some(0.02))],
        &[(10.0, 10.1, Some(0.02)), (15.0, 15.1, Some(0.02)), (20.0, 20.1, None)],
    ]);
    let input = samples(even(100.0, 0.0..20.0), |_| [1.0]);
    let output = run_parts(&Recipe::default(), grid(0..20), vec![(input, &clock)]);
    assert_eq!(rows_where(&output.values, f32::is_nan), [(320, 324)]);
    let bounds = sync_uncertainty(grid(0..20), &[&clock], false);
    assert_follows(&bounds, 0..10, 1e-8, |time| 0.002 * time);
    assert_eq!(rows_where(&bounds, f32::is_infinite), [(321, 324), (484, 640)]);
    assert_eq!(sync_uncertainty(grid(0..30), &[&clock], true), [0.0; 960]);
}

#[test]
fn of_overlapping_parts_the_better_bounded_and_then_the_earlier_wins() {
    let second_part = |bounds: [Option<f64>; 2]| {
        let clocks = [right_clock(0.0..20.0, bounds[0]), right_clock(10.0..30.0, bounds[1])];
        let with_gap = even(32.0, 0.0..12.0).chain(even(32.0, 14.0..20.0));
        let parts = vec![
            (samples(even(32.0, 10.0..30.0), |_| [2.0]), &clocks[1]),
            (samples(with_gap, |_| [1.0]), &clocks[0]),
        ];
        let output = run_parts(&Recipe::default(), grid(0..30), parts);
        assert_eq!(output.findings[0].code, "samples_overlap");
        let bound = sync_uncertainty(grid(0..30), &[&clocks[1], &clocks[0]], false)[15 * 32];
        (rows_where(&output.values, |value| value == 2.0), bound)
    };
    assert_eq!(second_part([None, Some(0.5)]), (vec![(320, 960)], 0.5));
    assert_eq!(second_part([Some(0.5), Some(0.5)]), (vec![(384, 448), (640, 960)], 0.5));
    assert_eq!(second_part([Some(0.25), Some(0.5)]), (vec![(641, 960)], 0.25));
}

#[test]
fn with_its_margin_the_end_of_a_day_is_no_edge() {
    let signal = |time| [9.81 + tone(0.4, time) + tone(3.3, time)];
    let whole = run(&motion(), grid(0..400), samples(even(64.0, 0.0..400.0), signal));
    let margin_s = motion().margin_s().ceil();
    let times = even(64.0, 190.0 - margin_s..210.0 + margin_s);
    let day = run(&motion(), grid(190..210), samples(times, signal));
    assert_follows(&day.values, 0..20, 1e-5, |t| {
        whole.values[((190.0 + t) * 32.0) as usize].into()
    });
    assert_eq!(day.flags, [0; 640]);
}

#[test]
fn a_cut_off_at_nyquist_is_skipped_with_one_finding() {
    let times = even(20.001, 0.0..20.0).chain(even(20.001, 30.0..40.0));
    let input = samples(times, |time| [5.0 + tone(8.0, time)]);
    let output = run(&motion(), grid(0..40), input.clone());
    assert_follows(&output.values, 6..14, 0.01, |time| tone(8.0, time));
    assert_eq!((output.filters.len(), output.findings.len()), (1, 1));
    assert_eq!(output.findings[0].code, "cutoff_skipped");

    let band =
        butterworth(Band::BandPass { low_hz: 1.0, high_hz: 12.0 }).keeping_removed_as("rest");
    let output = run(&Recipe::new(0.25, vec![band], Vec::new()), grid(0..40), input);
    assert_follows(&output.values, 6..14, 0.01, |time| tone(8.0, time));
    assert_follows(&output.removed[0].values, 6..14, 0.01, |_| 5.0);
    assert!(output.filters[0].contains("high-pass 1 Hz") && output.findings.len() == 1);
}

#[test]
fn lone_samples_are_kept_and_years_between_them_cost_nothing() {
    let times = [-1.7e9, 1.01, 3.0, 3.01, 3e8];
    let output = run(&motion(), grid(0..5), samples(times, |_| [9.5]));
    let present = [(32, 33), (96, 97)];
    assert_eq!(rows_where(&output.removed[0].values, |value| value == 9.5), present);
    assert_eq!(rows_where(&output.values, f32::is_finite), present);
    assert_eq!(flagged(&output, FILTER_EDGE), present);
    let nothing = run(&motion(), grid(0..5), samples([], |_| [0.0]));
    assert_eq!(rows_where(&nothing.values, f32::is_nan), [(0, 160)]);
}

#[test]
fn a_part_with_other_channels_is_left_out_with_a_finding() {
    let clock = right_clock(0.0..2.0, None);
    let parts = vec![(samples([0.0], |_| [1.0]), &clock), (samples([1.0], |_| [1.0; 2]), &clock)];
    let output = run_parts(&Recipe::default(), grid(0..2), parts);
    assert_eq!(rows_where(&output.values, f32::is_finite), [(0, 1)]);
    assert_eq!(output.findings[0].code, "channels_differ");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_constant_comes_through_any_timing_and_any_missing_cells(
        rows in prop::collection::vec(
            (prop_oneof![Just(0.0), Just(0.01), -0.02..0.05, 0.0..0.6], 0..12u8),
            1..150,
        ),
        jump_s in -1.0..1.0,
    ) {
        let mut input = Samples::with_capacity(2, 0);
        let mut time = 5.0;
        for (step_s, missing) in rows {
            time += step_s;
            let cell = |bit: u8, value| if missing < 4 && missing & bit != 0 { f32::NAN } else { value };
            input.push(device(time), &[cell(1, 3.0), cell(2, -7.0)]);
        }
        let has_values = input.values().iter().any(|value| value.is_finite());
        let clock = map(&[
            &[(0.0, 0.0, None), (8.0, 8.0, None)],
            &[(8.0, 8.0 + jump_s, None), (99.0, 99.0, None)],
        ]);
        let output = run_parts(&motion(), grid(0..100), vec![(input, &clock)]);
        prop_assert_eq!(output.values.iter().any(|value| value.is_finite()), has_values);
        let cells = output.values.iter().zip(&output.removed[0].values);
        for ((value, gravity), level) in cells.zip([3.0, -7.0].into_iter().cycle()) {
            prop_assert_eq!(value.is_nan(), gravity.is_nan());
            prop_assert!(value.is_nan() || (value.abs() < 1e-4 && (gravity - level).abs() < 1e-4));
        }
    }

    #[test]
    fn a_grid_holds_exactly_the_ticks_in_its_span(
        start in -4_000_000_000_000_000_000..4_000_000_000_000_000_000i64,
        length in 0..3_000_000_000i64,
        rate_hz in 1..300u32,
    ) {
        let span = Span::new(CommonTime::from_nanos(start), CommonTime::from_nanos(start + length));
        let grid = Grid::covering(span, rate_hz);
        let wider = Grid::new(grid.first_tick() - 1, rate_hz, grid.len() + 2);
        for row in 0..wider.len() {
            prop_assert_eq!(span.contains(wider.time(row)), (1..=grid.len()).contains(&row));
        }
        prop_assert_eq!(wider.rows_in(grid.span()), 1..grid.len() + 1);
    }
}
