//! The filters and the resampler.

use crate::probe::{START_NS, START_S, samples, setup, sine, stream};

#[test]
fn rows_lie_on_whole_periods_and_are_not_shifted() {
    for rate_hz in [25.0, 32.0, 50.0, 59.3, 64.0, 100.0, 1000.0] {
        let mut input = samples(rate_hz, 6.0, sine(2.0));
        input.remove(0);
        let heard = stream(&setup(""), &input);
        let ticks: Vec<_> = heard.channel(0).iter().map(|(time, _)| time * 32.0).collect();
        let seconds = |at: usize| (input[at].0 - START_NS) as f64 / 1e9;
        let [first, last] = [(seconds(0) * 32.0).ceil(), (seconds(input.len() - 1) * 32.0).floor()];
        assert_eq!(ticks, (first as u32..=last as u32).map(f64::from).collect::<Vec<_>>());
        assert!(heard.error(0.2..5.8, sine(2.0)) < 0.01, "{rate_hz} Hz");
        assert_eq!((heard.counts().as_str(), heard.named("end").len()), ("", 1));
    }
}

#[test]
fn the_band_of_movement_is_kept_and_nothing_aliases_into_it() {
    let setup = setup("");
    for hz in [0.5, 3.0, 8.0, 10.0] {
        let error = stream(&setup, &samples(100.0, 4.0, sine(hz))).error(0.2..3.8, sine(hz));
        assert!(error < 0.01, "{hz} Hz: {error}");
    }
    for (rate_hz, hz) in [(64.0, 22.5), (64.0, 27.0), (100.0, 26.0), (100.0, 37.0), (500.0, 219.0)]
    {
        let left = stream(&setup, &samples(rate_hz, 4.0, sine(hz))).error(0.2..3.8, |_| 0.0);
        assert!(left < 0.01, "{hz} Hz at {rate_hz} Hz: {left}");
    }
}

#[test]
fn a_row_waits_for_four_periods_and_two_samples_at_most() {
    for (rate_hz, most_s) in [(100.0, 0.125 + 0.02), (64.0, 0.125 + 2.0 / 64.0), (32.0, 1.0 / 32.0)]
    {
        let heard = stream(&setup(""), &samples(rate_hz, 5.0, sine(1.0)));
        for row in heard.named("row").into_iter().filter(|row| row.time > START_S + 1.0) {
            assert!((0.0..=most_s).contains(&(row.found_at - row.time)), "{rate_hz} Hz: {row:?}");
        }
    }
}

#[test]
fn uneven_and_bunched_times_are_followed() {
    let uneven = (0..500).map(|row| f64::from(row) / 100.0 + f64::from(row * 7 % 5) * 0.001);
    let uneven: Vec<_> =
        uneven.map(|t| (START_NS + (t * 1e9) as i64, [sine(3.0)(t) as f32, 0.0, 9.0])).collect();
    assert!(stream(&setup(""), &uneven).error(0.2..4.8, sine(3.0)) < 0.02);

    for bunch_ms in [20, 100, 1000] {
        let mut bunched = samples(100.0, 6.0, sine(3.0));
        bunched.iter_mut().for_each(|(time_ns, _)| *time_ns -= *time_ns % (bunch_ms * 1_000_000));
        let heard = stream(&setup(""), &bunched);
        assert!(heard.error(0.2..5.8, sine(3.0)) < 0.02, "bunches of {bunch_ms} ms");
        assert_eq!(heard.named("end").len(), 1);
    }
}

#[test]
fn a_rate_that_rises_gets_its_low_pass_with_no_break() {
    let mut input = samples(25.0, 3.0, |_| 0.0);
    input.extend(samples(100.0, 9.0, sine(29.0)).into_iter().skip(301));
    let heard = stream(&setup(""), &input);
    assert_eq!((heard.named("row").len(), heard.named("end").len()), (9 * 32 + 1, 1));
    assert!(heard.error(5.5..8.8, |_| 0.0) < 0.01);
}

#[test]
fn the_synchronised_form_has_the_pipelines_filters_settled_from_the_first_row() {
    let setup = setup("form = 'synchronised'");
    let still = stream(&setup, &samples(100.0, 3.0, |_| 3.0));
    assert!((0..3).flat_map(|axis| still.channel(axis)).all(|(_, value)| value.abs() < 1e-5));
    // One pass of a Butterworth filter halves the power at its cut-off.
    for (hz, power) in [(0.5, 0.25), (3.0, 0.5), (10.0, 0.25)] {
        let rows = stream(&setup, &samples(100.0, 30.0, sine(hz))).channel(0);
        let mean = rows[576..896].iter().map(|(_, value)| value * value).sum::<f64>() / 320.0;
        assert!((mean - power).abs() < 0.01, "{hz} Hz: {mean}");
    }
}

#[test]
fn the_recombined_form_keeps_gravity_and_slow_movement() {
    let heard = stream(&setup("form = 'recombined'"), &samples(100.0, 10.0, sine(0.2)));
    assert!(heard.channel(2).iter().all(|(_, value)| (value - 9.75).abs() < 1e-5));
    // The low-pass at 10 Hz delays it.
    assert!(heard.error(1.0..9.0, |time| sine(0.2)(time - 0.0413)) < 0.005);
}

#[test]
fn the_native_form_gives_the_samples_themselves() {
    let mut input = samples(64.0, 3.0, sine(29.0));
    let whole: Vec<_> = input.iter().map(|(_, row)| f64::from(row[0])).collect();
    input.drain(10..13);
    let rows = stream(&setup("form = 'native'"), &input).channel(0);
    assert_eq!(rows.len(), whole.len());
    assert!(rows.iter().zip(whole).skip(13).all(|((_, row), sample)| (row - sample).abs() < 1e-6));
}
