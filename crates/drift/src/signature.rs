//! How two body sites move together in one kind of gait.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

use realfft::{ComplexToReal, RealFftPlanner};
use rustfft::num_complex::{Complex32, Complex64};

use crate::correlate::{BLOCK_SAMPLES, Spectra, add_cross_spectrum};
pub(crate) use crate::trace::feature::CROSSED;
use crate::trace::{PAGE_S, PAGE_SAMPLES, RATE_HZ, Trace, feature};
use crate::typed::DeviceSeconds;

/// Lags are twice as fine as samples, so that a cubic can interpolate between them.
pub(crate) const LAGS_PER_SECOND: f64 = 2.0 * RATE_HZ;
/// The index of lag zero, and the number of lags on each side of it: half a second.
pub(crate) const CENTRE: usize = 32;
pub(crate) const LAGS: usize = 2 * CENTRE + 1;
pub(crate) const PAIRS: usize = 16;

/// The correlations between the features of two sensors, at lags about the expected one.
/// At a positive lag, the partner shows the same thing later than expected.
#[derive(Debug, Clone)]
pub(crate) struct Signature {
    /// At each lag, each own feature with each of the partner's.
    pub(crate) crossed: Vec<[f32; PAIRS]>,
    /// At each lag, the sum over the features that mean the same at every site.
    pub(crate) alike: Vec<f32>,
    /// The number of samples that it is the mean of.
    pub(crate) samples: f32,
}

impl Signature {
    /// The signature of some pages, each given with the partner's expected time at its middle.
    pub(crate) fn measure(own: &Trace, partner: &Trace, pages: &[(i64, DeviceSeconds)]) -> Self {
        const LEAD: usize = PAGE_SAMPLES / 2;
        let crossed = CROSSED.flat_map(|own| CROSSED.map(move |theirs| (own, theirs)));
        let pairs: Vec<_> = crossed.chain([(feature::MAGNITUDE, feature::MAGNITUDE)]).collect();
        let mut sums = vec![INVERSE.make_input_vec(); pairs.len()];
        let mut samples = 0.0;
        for &(page, partner_time) in pages {
            let start = (partner_time - PAGE_S / 2.0).unix_s() * RATE_HZ;
            let mine = Spectra::of_page(own, page);
            let mut other =
                Spectra::new(partner, start.floor() as i64 - LEAD as i64, BLOCK_SAMPLES);
            let turn = Complex64::cis(TAU * (start - start.floor()) / BLOCK_SAMPLES as f64);
            let mut phase = Complex64::ONE;
            for bin in 0..=BLOCK_SAMPLES / 2 {
                let advance = Complex32::new(phase.re as f32, phase.im as f32);
                other.features.iter_mut().for_each(|spectrum| spectrum[bin] *= advance);
                phase *= turn;
            }
            for (sum, &(own, theirs)) in sums.iter_mut().zip(&pairs) {
                add_cross_spectrum(sum, &mine.features[own], &other.features[theirs]);
            }
            samples += mine.energy();
        }

        let samples = samples.max(RATE_HZ as f32);
        let mut signature =
            Self { crossed: vec![[0.0; PAIRS]; LAGS], alike: vec![0.0; LAGS], samples };
        let mut lags = INVERSE.make_output_vec();
        for (index, (sum, &(own, theirs))) in sums.iter_mut().zip(&pairs).enumerate() {
            sum[0] = Complex32::ZERO;
            INVERSE.process(sum, &mut lags).expect("the end bins are zero");
            for (lag, value) in lags[2 * LEAD - CENTRE..][..LAGS].iter().enumerate() {
                let value = value / (samples * BLOCK_SAMPLES as f32);
                if let Some(slot) = signature.crossed[lag].get_mut(index) {
                    *slot = value;
                }
                if own == theirs && own < feature::VERTICAL {
                    signature.alike[lag] += value;
                }
            }
        }
        signature
    }

    /// Adds `weight` times `other`, read `shift` lags further on.
    pub(crate) fn add_shifted(&mut self, other: &Self, shift: f64, weight: f32) {
        for (tap, share) in cubic_taps(shift) {
            for lag in 0..LAGS {
                let Some(from) = lag.checked_add_signed(tap as isize).filter(|&from| from < LAGS)
                else {
                    continue;
                };
                self.alike[lag] += weight * share * other.alike[from];
                for (sum, value) in self.crossed[lag].iter_mut().zip(&other.crossed[from]) {
                    *sum += weight * share * value;
                }
            }
        }
        self.samples += other.samples;
    }

    pub(crate) fn zero() -> Self {
        Self { crossed: vec![[0.0; PAIRS]; LAGS], alike: vec![0.0; LAGS], samples: 0.0 }
    }
}

/// The four samples around `position`, and their weights in Lagrange's cubic.
pub(crate) fn cubic_taps(position: f64) -> [(i64, f32); 4] {
    let (whole, x) = (position.floor() as i64, (position - position.floor()) as f32);
    [
        (whole - 1, -x * (x - 1.0) * (x - 2.0) / 6.0),
        (whole, (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0),
        (whole + 1, -(x + 1.0) * x * (x - 2.0) / 2.0),
        (whole + 2, (x + 1.0) * x * (x - 1.0) / 6.0),
    ]
}

static INVERSE: LazyLock<Arc<dyn ComplexToReal<f32>>> =
    LazyLock::new(|| RealFftPlanner::new().plan_fft_inverse(2 * BLOCK_SAMPLES));
