//! Randomness that can be looked up at any index or time, so that nothing depends on the order of work.

use nalgebra::Vector5;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Names one independent source of randomness.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Key(u64);

/// A sequence of draws, for making plans.
pub(crate) struct Draw(ChaCha8Rng);

impl Key {
    pub(crate) fn new(seed: u64) -> Self {
        Self(0).at(seed as i64)
    }

    /// The source called `label` within this one.
    pub(crate) fn of(self, label: &str) -> Self {
        label.bytes().fold(self, |key, byte| key.at(byte.into()))
    }

    /// The source numbered `index` within this one, by the SplitMix64 generator's mixing function.
    #[inline]
    pub(crate) fn at(self, index: i64) -> Self {
        let step = (index as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0.wrapping_add(step);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ (bits >> 31))
    }

    pub(crate) fn draw(self) -> Draw {
        Draw(ChaCha8Rng::seed_from_u64(self.0))
    }

    /// Uniform from 0 to 1.
    #[inline]
    pub(crate) fn unit(self) -> f64 {
        (self.0 >> 11) as i64 as f64 / (1u64 << 53) as f64
    }

    /// Close to standard normal: the sum of four uniform parts.
    #[inline]
    pub(crate) fn bell(self) -> f64 {
        let sum: u64 = (0..4).map(|part| (self.0 >> (16 * part)) & 0xffff).sum();
        (sum as i64 as f64 * (1.0 / 65_535.0) - 2.0) * 3f64.sqrt()
    }

    /// A smooth curve between -1 and 1, with a deviation of 0.4, that changes once per unit of `x`.
    #[inline]
    pub(crate) fn curve(self, x: f64) -> f64 {
        let mut sum = 0.0;
        for (index, weight) in spline(x) {
            sum += weight * self.at(index).unit();
        }
        2.0 * sum - 1.0
    }

    /// Five independent curves at the cost of about two.
    #[inline]
    pub(crate) fn curves(self, x: f64) -> Vector5<f64> {
        let mut sum = Vector5::repeat(-1.0);
        for (index, weight) in spline(x) {
            let bits = self.at(index).0;
            let parts = [0, 12, 24, 36, 48].map(|shift| f64::from((bits >> shift) as i32 & 0xfff));
            sum += Vector5::from(parts) * (weight / 2047.5);
        }
        sum
    }
}

/// The control points of a cubic B-spline that count at `x`, and their weights.
#[inline]
fn spline(x: f64) -> [(i64, f64); 4] {
    let whole = x as i64 - i64::from(x < 0.0);
    let u = x - whole as f64;
    let v = 1.0 - u;
    let inner = |w: f64| 2.0 / 3.0 - w * w * (1.0 - 0.5 * w);
    let outer = |w: f64| w * w * w * (1.0 / 6.0);
    [(whole, outer(v)), (whole + 1, inner(u)), (whole + 2, inner(v)), (whole + 3, outer(u))]
}

impl Draw {
    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// Uniform from `-reach` to `reach`.
    pub(crate) fn around(&mut self, reach: f64) -> f64 {
        self.between(-reach, reach)
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub(crate) fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Log-normal, cut off at two deviations.
    pub(crate) fn skewed(&mut self, median: f64, spread: f64) -> f64 {
        median * (spread * self.normal().clamp(-2.0, 2.0)).exp()
    }
}
