//! Made signals of three axes.

use std::f32::consts::TAU;

use proptest::test_runner::{Config, RngSeed};

pub(crate) const G: f32 = 9.806_65;

#[derive(Debug, Clone)]
pub(crate) struct Made {
    pub(crate) times: Vec<i64>,
    pub(crate) values: Vec<f32>,
}

impl Made {
    /// `at` each time in seconds, plus even noise of up to `noise`.
    pub(crate) fn new(
        rate_hz: f64,
        seconds: f64,
        noise: f32,
        at: impl Fn(f32) -> [f32; 3],
    ) -> Self {
        let rows = (rate_hz * seconds) as i64;
        let times: Vec<_> = (0..rows).map(|row| (row as f64 * 1e9 / rate_hz) as i64).collect();
        let mut state = 1_u64;
        let mut hiss = move |value: f32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            value + noise * ((state >> 40) as f32 / (1 << 23) as f32 - 1.0)
        };
        let values = times.iter().flat_map(|&time| at(time as f32 / 1e9).map(&mut hiss)).collect();
        Self { times, values }
    }

    pub(crate) fn rest(rate_hz: f64, seconds: f64) -> Self {
        Self::new(rate_hz, seconds, 0.03, |_| [0.0, 0.0, G])
    }

    /// A foot: a swing, a strike of `peak` that rings at 35 Hz and dies in a few samples, and stance.
    pub(crate) fn walk(rate_hz: f64, seconds: f64, peak: f32) -> Self {
        Self::new(rate_hz, seconds, 0.03, |time| {
            let phase = time % 1.0937;
            let swing = if phase < 0.4 { (TAU * phase / 0.4).sin() } else { 0.0 };
            let since = phase - 0.4;
            let ring = (since >= 0.0).then(|| (-since / 0.025).exp() * (TAU * 35.0 * since).cos());
            let ring = ring.unwrap_or(0.0);
            [0.3 * swing - 0.5 * ring, 0.05 * swing + 0.2 * ring, G / peak + 0.2 * swing + ring]
                .map(|share| share * peak)
        })
    }

    pub(crate) fn row(&mut self, row: usize) -> &mut [f32] {
        &mut self.values[3 * row..][..3]
    }
}

pub(crate) fn seeded() -> Config {
    Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
