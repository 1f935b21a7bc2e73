//! The filters against SciPy's, and what must hold for any of them.

use instep_filter::{Band, Design, DesignError, Family, Filter};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Deserialize;

#[derive(Deserialize)]
struct Fixture {
    gain_at_share_of_rate: Vec<f64>,
    input: Vec<f32>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    band: String,
    order: usize,
    cutoffs_hz: Vec<f64>,
    rate_hz: f64,
    attenuation_db: Option<f64>,
    rows: usize,
    gains: Vec<f64>,
    output: Vec<f64>,
}

impl Case {
    fn design(&self) -> Design {
        let family = self
            .attenuation_db
            .map_or(Family::Butterworth, |attenuation_db| Family::Chebyshev2 { attenuation_db });
        let band = match (self.band.as_str(), self.cutoffs_hz.as_slice()) {
            ("lowpass", &[cutoff_hz]) => Band::LowPass { cutoff_hz },
            ("highpass", &[cutoff_hz]) => Band::HighPass { cutoff_hz },
            ("bandpass", &[low_hz, high_hz]) => Band::BandPass { low_hz, high_hz },
            other => panic!("unknown band {other:?}"),
        };
        Design::new(family, self.order, band).expect("SciPy could design it")
    }
}

fn butterworth(order: usize, band: Band, rate_hz: f64) -> Result<Filter, DesignError> {
    Filter::new(Design::new(Family::Butterworth, order, band)?, rate_hz)
}

#[test]
fn gains_and_outputs_equal_scipys() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/scipy/filters.json");
    let fixture: Fixture = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(fixture.cases.len(), 26);
    for case in &fixture.cases {
        let design = case.design();
        let filter = Filter::new(design, case.rate_hz).unwrap();
        for (share, expected) in fixture.gain_at_share_of_rate.iter().zip(&case.gains) {
            let gain = filter.gain(share * case.rate_hz);
            assert!((gain - expected).abs() < 1e-9, "{design} at {share}: {gain}, not {expected}");
        }
        let mut values = fixture.input[..case.rows].to_vec();
        filter.apply(&mut values, 1);
        assert_eq!(values.len(), case.output.len());
        for (row, (&value, expected)) in values.iter().zip(&case.output).enumerate() {
            // The values reach 10, where one step of an f32 is 1e-6.
            let error = (f64::from(value) - expected).abs();
            assert!(error < 2e-6, "{design}, row {row} of {}: {value}, not {expected}", case.rows);
        }
    }
}

#[test]
fn a_stretch_of_zeros_comes_out_as_zeros_and_never_subnormal() {
    let mut values = vec![0.0; 20_000];
    values[10_000] = 50.0;
    butterworth(2, Band::LowPass { cutoff_hz: 15.0 }, 100.0).unwrap().apply(&mut values, 1);
    assert!(values[10_000] > 10.0);
    assert!(!values.iter().any(|value| value.is_subnormal()));
    assert!(values[..9_800].iter().chain(&values[10_200..]).all(|&value| value == 0.0));
}

#[test]
fn the_response_to_a_step_has_died_down_after_the_settling_time() {
    let filter = butterworth(4, Band::HighPass { cutoff_hz: 0.5 }, 32.0).unwrap();
    assert!((3.5..4.2).contains(&filter.settling_s()));
    let mut values = [[0.0; 1000], [1.0; 1000]].concat();
    filter.apply(&mut values, 1);
    let settled = 1000 + (filter.settling_s() * 32.0) as usize;
    assert!(values[1000] > 0.4 && values[settled..].iter().all(|value| value.abs() < 0.01));
}

#[test]
fn impossible_filters_are_refused() {
    let low_pass = |cutoff_hz| Band::LowPass { cutoff_hz };
    assert_eq!(butterworth(0, low_pass(1.0), 32.0), Err(DesignError::Order(0)));
    assert_eq!(butterworth(17, low_pass(1.0), 32.0), Err(DesignError::Order(17)));
    assert_eq!(butterworth(4, low_pass(-1.0), 32.0), Err(DesignError::Cutoff(-1.0)));
    assert!(matches!(butterworth(4, low_pass(f64::NAN), 32.0), Err(DesignError::Cutoff(_))));
    assert_eq!(butterworth(4, low_pass(1e-9), 32.0), Err(DesignError::CutoffTooLow(1e-9)));
    for rate_hz in [32.0, 0.0, f64::NAN, f64::INFINITY] {
        let refusal = butterworth(4, low_pass(16.0), rate_hz);
        assert!(matches!(refusal, Err(DesignError::NotBelowNyquist { .. })));
    }
    let backwards = Band::BandPass { low_hz: 5.0, high_hz: 1.0 };
    assert!(matches!(butterworth(4, backwards, 32.0), Err(DesignError::EmptyBand { .. })));
    let flat = Design::new(Family::Chebyshev2 { attenuation_db: 0.0 }, 4, low_pass(1.0));
    assert_eq!(flat, Err(DesignError::Attenuation(0.0)));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn each_channel_is_filtered_as_if_alone(
        mut values in prop::collection::vec(-100f32..100.0, 0..900),
        channels in 1usize..24,
        order in 1usize..=16,
        cutoff_hz in 0.1..49.0,
    ) {
        values.truncate(values.len() / channels * channels);
        let filter = butterworth(order, Band::LowPass { cutoff_hz }, 100.0).unwrap();
        let column = |values: &[f32], channel| -> Vec<f32> {
            values.iter().skip(channel).step_by(channels).copied().collect()
        };
        let mut together = values.clone();
        filter.apply(&mut together, channels);
        for channel in 0..channels {
            let mut alone = column(&values, channel);
            filter.apply(&mut alone, 1);
            prop_assert_eq!(alone, column(&together, channel));
        }
    }
}

#[test]
fn the_portable_code_gives_the_same_bits() {
    for (order, channels) in [(2, 1), (2, 16), (4, 3), (4, 2), (8, 23)] {
        let design = Design::new(Family::Butterworth, order, Band::LowPass { cutoff_hz: 10.0 });
        let filter = Filter::new(design.unwrap(), 100.0).unwrap();
        let filtered = || {
            let mut values: Vec<f32> = (0..500 * channels).map(|i| (i * i % 97) as f32).collect();
            filter.apply(&mut values, channels);
            values
        };
        assert_eq!(filtered(), instep_simd::portably(filtered));
    }
}
