//! Measures the resampler with tones. `--nocapture` prints the table in `docs/signals.md`.

use std::f64::consts::TAU;

use instep_resample::{EvenRun, Resampler, spread_bunches};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

const TICK_NS: i64 = 31_250_000;

fn nanos(seconds: f64) -> i64 {
    (seconds * 1e9).round() as i64
}

/// When each sample was taken, in seconds, and its timestamp.
type Sampling = Vec<(f64, i64)>;

fn honest(times: impl IntoIterator<Item = f64>) -> Sampling {
    times.into_iter().map(|time| (time, nanos(time))).collect()
}

/// It starts between two ticks.
fn even(rate_hz: f64, seconds: f64) -> Sampling {
    honest((0..(rate_hz * seconds) as u32).map(|row| 0.0137 + f64::from(row) / rate_hz))
}

fn jittered(sampling: Sampling, up_to_s: f64) -> Sampling {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut share = move || f64::from(random.next_u32()) / f64::from(u32::MAX);
    honest(sampling.into_iter().map(|(time, _)| time + up_to_s * share()))
}

/// Each bunch has the mean time of its samples, and they follow each other by `apart_ns`.
fn bunched(size: usize, apart_ns: i64) -> Sampling {
    let mut sampling = even(100.0, 30.0);
    for bunch in sampling.chunks_mut(size) {
        let first = (bunch[0].1 + bunch[size - 1].1 - apart_ns * (size as i64 - 1)) / 2;
        for (row, sample) in bunch.iter_mut().enumerate() {
            sample.1 = first + row as i64 * apart_ns;
        }
    }
    sampling
}

/// Ten seconds at each of these rates in turn.
fn changing(rates_hz: &[f64]) -> Sampling {
    let stretches = rates_hz.iter().zip(0..).flat_map(|(&rate_hz, index)| {
        even(rate_hz, 10.0).into_iter().map(move |(time, _)| time + 10.0 * f64::from(index))
    });
    jittered(honest(stretches), 0.002)
}

fn resample(mut times: Vec<i64>, mut values: Vec<f32>, channels: usize, at: &[i64]) -> Vec<f32> {
    spread_bunches(&mut times);
    assert!(times.is_sorted_by(|a, b| a < b));
    let run = EvenRun::new(&times, &mut values, channels);
    let mut output = vec![f32::NAN; at.len() * channels];
    Resampler::new(32.0).resample(&run, at.iter().copied(), &mut output);
    output
}

/// The output for a complex tone divided by that tone, at each tick in the middle three fifths.
fn response(sampling: &Sampling, tone_hz: f64) -> Vec<(f64, f64)> {
    let tone = |time: f64| (TAU * tone_hz * time).sin_cos();
    let values = sampling.iter().flat_map(|&(time, _)| [tone(time).1 as f32, tone(time).0 as f32]);
    let ticks = sampling[sampling.len() - 1].1 / TICK_NS;
    let at: Vec<i64> = (ticks / 5..ticks * 4 / 5).map(|tick| tick * TICK_NS).collect();
    let output = resample(sampling.iter().map(|s| s.1).collect(), values.collect(), 2, &at);
    let divided = output.chunks(2).zip(at).map(|(row, time)| {
        let ((sin, cos), re, im) = (tone(time as f64 / 1e9), f64::from(row[0]), f64::from(row[1]));
        (re * cos + im * sin, im * cos - re * sin)
    });
    divided.collect()
}

fn worst(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).expect("something was measured")
}

/// Checks the worst error of any output sample for tones up to `pass_hz`, the worst timing error for
/// a tone at a fifth of that, and the worst output for tones from 16 Hz to the input's Nyquist rate.
fn check(
    name: &str,
    sampling: &Sampling,
    pass_hz: f64,
    limits: (f64, f64),
    stop: Option<(f64, f64)>,
) {
    let (most_error, most_delay_s) = limits;
    let passed = (1..=40).flat_map(|step| response(sampling, pass_hz * f64::from(step) / 40.0));
    let error = worst(passed.map(|(re, im)| (re - 1.0).hypot(im)));
    let phases = response(sampling, pass_hz / 5.0).into_iter().map(|(re, im)| im.atan2(re));
    let delay_s = worst(phases) / (TAU * pass_hz / 5.0);
    let stopped_db = stop.map(|(nyquist_hz, _)| {
        let tones =
            (0..=100).map(|step| 16.0 + (nyquist_hz - 16.0) * (f64::from(step) / 100.0).powi(2));
        -20.0
            * worst(tones.flat_map(|hz| response(sampling, hz)).map(|(re, im)| re.hypot(im)))
                .log10()
    });
    let stopped = stop
        .zip(stopped_db)
        .map_or(String::new(), |((hz, _), db)| format!("{db:.0} dB to {hz} Hz"));
    println!(
        "| {name} | {pass_hz} Hz | {:.2}% | {:.3} ms | {stopped} |",
        100.0 * error,
        1e3 * delay_s
    );
    assert!(error < most_error && delay_s < most_delay_s, "{name}");
    assert!(stopped_db >= stop.map(|(_, least_db)| least_db), "{name}");
}

#[test]
fn even_samples_keep_the_pass_band_lose_the_stop_band_and_are_not_delayed() {
    for rate_hz in [100.0, 64.0, 50.0] {
        let stop = Some((rate_hz / 2.0, 60.0));
        check(&format!("{rate_hz} Hz"), &even(rate_hz, 10.0), 12.0, (0.002, 1e-5), stop);
    }
    check("32 Hz, between the ticks", &even(32.0, 10.0), 13.5, (0.002, 5e-5), None);
    check("32 Hz, 310 ppm fast", &even(32.0 * 1.000_31, 120.0), 13.5, (0.002, 5e-5), None);
    check("4 Hz", &even(4.0, 30.0), 1.7, (0.002, 5e-4), None);
    check("1 Hz", &even(1.0, 100.0), 0.4, (0.002, 2e-3), None);
}

#[test]
fn uneven_timestamps_are_followed() {
    let phone = jittered(even(100.0, 30.0), 0.003);
    check("100 Hz, 0 to 3 ms of jitter", &phone, 10.0, (0.003, 5e-5), Some((30.0, 30.0)));
    check(
        "50 Hz, 0 to 3 ms of jitter",
        &jittered(even(50.0, 30.0), 0.003),
        10.0,
        (0.02, 5e-5),
        None,
    );
    let mut rounded = even(64.0, 30.0);
    rounded.iter_mut().for_each(|(time, stamp)| *stamp = nanos((*time * 1e3).round() / 1e3));
    check("64 Hz, times in whole ms", &rounded, 10.0, (0.04, 5e-4), Some((32.0, 60.0)));
    check(
        "100 Hz, in pairs with one time",
        &bunched(2, 0),
        12.0,
        (0.002, 1e-5),
        Some((50.0, 60.0)),
    );
    check(
        "100 Hz, in tens 0.1 ms apart",
        &bunched(10, 100_000),
        12.0,
        (0.002, 1e-5),
        Some((50.0, 60.0)),
    );
    check("100 Hz, in hundreds with one time", &bunched(100, 0), 12.0, (0.002, 1e-5), None);
    let changing = changing(&[50.0, 86.0, 5.0, 86.0, 15.0, 5.0, 50.0]);
    check("5 to 86 Hz by turns", &changing, 1.0, (0.05, 1e-3), None);
}

#[test]
fn a_fast_stretch_in_a_slow_run_keeps_its_band_and_does_not_alias() {
    let sampling = changing(&[5.0, 5.0, 86.0, 5.0, 5.0]);
    let fast = |tone_hz| response(&sampling, tone_hz)[12 * 32..18 * 32].to_vec().into_iter();
    assert!(worst(fast(10.0).map(|(re, im)| (re - 1.0).hypot(im))) < 0.005);
    assert!(worst(fast(25.0).map(|(re, im)| re.hypot(im))) < 0.03);
}

#[test]
fn short_bursts_with_true_times_are_not_taken_for_bunches() {
    let bursts: Vec<i64> = (0..500).map(|row| (row / 50 * 1000 + row % 50) * 10_000_000).collect();
    let mut spread = bursts.clone();
    spread_bunches(&mut spread);
    assert_eq!(spread, bursts);
}

#[test]
fn a_bunch_keeps_its_stragglers_whatever_the_rate_elsewhere() {
    // A second at 1000 Hz, and then 50 Hz that arrives nine at a time, as a real phone's did.
    let fast = (0..1000).map(|row| row * 1_000_000);
    let late_ms = [0, 0, 0, 2, 2, 3, 3, 3, 7];
    let bunched =
        (0..900).map(|row| (1100 + row / 9 * 180 + late_ms[row as usize % 9]) * 1_000_000);
    let mut times: Vec<i64> = fast.clone().chain(bunched).collect();
    spread_bunches(&mut times);
    assert!(fast.eq(times[..1000].iter().copied()));
    let steps = times[1200..].windows(2).map(|pair| pair[1] - pair[0]);
    assert!(steps.into_iter().all(|step| step.abs_diff(20_000_000) < 100_000), "{times:?}");
}

#[test]
fn a_slower_input_is_passed_through() {
    let values = vec![61.0, 75.0, 58.0, 90.0, 88.0];
    let times: Vec<i64> = (0..5).map(|second| nanos(f64::from(second))).collect();
    assert_eq!(resample(times.clone(), values.clone(), 1, &times), values);
}

#[test]
fn a_slope_is_kept_to_the_very_ends_of_a_run_of_any_length() {
    for (rate_hz, rows) in [(100.0, 2), (100.0, 7), (100.0, 400), (32.0, 3), (1.0, 2), (1.0, 50)] {
        let times: Vec<i64> = (0..rows).map(|row| nanos(f64::from(row) / rate_hz)).collect();
        let at: Vec<i64> = (0..=times[times.len() - 1]).step_by(3_000_000).collect();
        let output = resample(times, (0..rows).map(|row| row as f32).collect(), 1, &at);
        let errors =
            output.iter().zip(at).map(|(&row, time)| f64::from(row) - time as f64 / 1e9 * rate_hz);
        assert!(worst(errors) < 1e-3, "{rows} rows at {rate_hz} Hz");
    }
}

fn any_times() -> impl Strategy<Value = Vec<i64>> {
    let step = prop_oneof![Just(0), 0..1_000i64, 5_000_000..15_000_000i64, 0..250_000_000i64];
    prop::collection::vec(step, 1..120).prop_map(|steps| {
        let times = steps.into_iter().scan(0, |time, step| {
            *time += step;
            Some(*time)
        });
        times.collect()
    })
}

fn ticks_around(times: &[i64]) -> Vec<i64> {
    (-2..times[times.len() - 1] / TICK_NS + 3).map(|tick| tick * TICK_NS).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn constants_are_exact(times in any_times(), row in prop::collection::vec(-1e4f32..1e4, 1..20)) {
        let at = ticks_around(&times);
        let output = resample(times.clone(), row.repeat(times.len()), row.len(), &at);
        prop_assert_eq!(output, row.repeat(at.len()));
    }

    #[test]
    fn no_timing_blows_up_noise_or_mixes_channels(
        times in any_times(),
        noise in prop::collection::vec(-1f32..1.0, 120),
        channels in 1usize..20,
    ) {
        let (at, noise) = (ticks_around(&times), &noise[..times.len()]);
        let alone = resample(times.clone(), noise.to_vec(), 1, &at);
        prop_assert!(alone.iter().all(|value| value.abs() < 3.0));
        let widen = |values: &[f32]| -> Vec<f32> {
            values.iter().flat_map(|value| (1..=channels).map(move |c| value * c as f32)).collect()
        };
        let together = resample(times.clone(), widen(noise), channels, &at);
        let portable = instep_simd::portably(|| resample(times, widen(noise), channels, &at));
        prop_assert_eq!(&together, &portable);
        prop_assert!(together.iter().zip(widen(&alone)).all(|(a, b)| (a - b).abs() < 1e-3));
    }
}
