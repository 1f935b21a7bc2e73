//! Scores one page of a trace against a block of another, at every lag.

use std::array::from_fn;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use instep_simd::dispatch;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::trace::{PAGE_SAMPLES, RATE_HZ, Trace, feature, page_middle};
use crate::tuning::{
    LEAST_CHANCE_SCALE, MIN_SURPRISE, PEAKS_PER_BLOCK, STATISTIC_DEGREES, UNRELATED_MEAN,
    WINDOW_PEAK_REACH,
};
use crate::typed::DeviceSeconds;
use crate::{dot, parabola_peak};

/// A block is two pages, so a page fits into it at one page's worth of lags.
pub(crate) const BLOCK_SAMPLES: usize = 2 * PAGE_SAMPLES;

const BINS: usize = BLOCK_SAMPLES / 2 + 1;

/// The spectra of the features of a page or a block.
pub(crate) struct Spectra {
    pub(crate) features: [Vec<Complex32>; feature::COUNT],
    /// The running sum of the features' mean square.
    energy: Vec<f32>,
}

/// A lag at which a page matches well.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    /// The other device's time at the middle of the page.
    pub(crate) partner_time: DeviceSeconds,
    /// The negative log of the chance that unrelated signals match as well at a given lag.
    pub(crate) surprise: f64,
}

impl Spectra {
    /// The spectra of `length` samples from `first` on, padded to a block.
    pub(crate) fn new(trace: &Trace, first: i64, length: usize) -> Self {
        let mut energy = vec![0.0; length + 1];
        let mut scratch = FFT_PLANS.forward.make_scratch_vec();
        let features = from_fn(|feature| {
            let mut values = [0.0; BLOCK_SAMPLES];
            trace.read_feature(feature, first, &mut values[..length]);
            for (sum, value) in energy[1..].iter_mut().zip(&values) {
                *sum += value * value / feature::COUNT as f32;
            }
            let mut spectrum = FFT_PLANS.forward.make_output_vec();
            FFT_PLANS
                .forward
                .process_with_scratch(&mut values, &mut spectrum, &mut scratch)
                .expect("the buffers come from the plan");
            spectrum
        });
        (1..energy.len()).for_each(|index| energy[index] += energy[index - 1]);
        Self { features, energy }
    }

    pub(crate) fn of_page(trace: &Trace, number: i64) -> Self {
        Self::new(trace, number * PAGE_SAMPLES as i64, PAGE_SAMPLES)
    }

    /// The sum of the features' mean square.
    pub(crate) fn energy(&self) -> f32 {
        self.energy[self.energy.len() - 1]
    }
}

/// The best places for `page` that start in page `block` of `partner`.
///
/// The statistic adds the squares of all nine correlations between the spatial axes, which holds in
/// any orientation, to the signed correlations of magnitude and impacts, which favour the true
/// instant over the other phases of a step.
pub(crate) fn hits(page: &Spectra, partner: &Trace, block: i64) -> Vec<Hit> {
    let other = Spectra::new(partner, block * PAGE_SAMPLES as i64, BLOCK_SAMPLES);
    let mut statistic = [0.0; PAGE_SAMPLES + 1];
    let (mut crosses, mut lags) = ([[Complex32::ZERO; BINS]; 2], [Complex32::ZERO; BLOCK_SAMPLES]);
    let mut scratch = vec![Complex32::ZERO; FFT_PLANS.paired.get_inplace_scratch_len()];
    let axes = || feature::VERTICAL..feature::COUNT;
    let alike = [feature::MAGNITUDE, feature::IMPACT].map(|feature| (feature, feature));
    let mut pairs = axes().flat_map(|own| axes().map(move |theirs| (own, theirs)));
    // There are nine, so the last goes through its transform with the signed ones.
    while let Some(first) = pairs.next() {
        let second = pairs.next();
        let seconds = if second.is_some() { second.as_slice() } else { &alike };
        for (cross, pairs) in crosses.iter_mut().zip([&[first], seconds]) {
            cross.fill(Complex32::ZERO);
            for &(own, theirs) in pairs {
                add_cross_spectrum(cross, &page.features[own], &other.features[theirs]);
            }
        }
        invert_both(&crosses, &mut lags, &mut scratch);
        let least = if second.is_some() { f32::MIN } else { 0.0 };
        dispatch!(_ => for (sum, lag) in statistic.iter_mut().zip(&lags) {
            *sum += lag.re * lag.re + if lag.im > least { lag.im * lag.im } else { 0.0 };
        });
    }

    // The variance of a correlation is at most the lesser energy, however the movement is spread.
    for (lag, value) in statistic.iter_mut().enumerate() {
        let energy = page.energy().min(other.energy[lag + PAGE_SAMPLES] - other.energy[lag]);
        *value /= energy.max(RATE_HZ as f32) * (BLOCK_SAMPLES * BLOCK_SAMPLES) as f32;
    }
    // Two unrelated walks at one cadence match well at many lags, which raises the bar for all.
    let mean = statistic.iter().sum::<f32>() / statistic.len() as f32;
    let scale = (mean / UNRELATED_MEAN.get()).max(LEAST_CHANCE_SCALE.get());
    let mut hits = peaks(&statistic, scale, block);
    hits.sort_by(|a, b| b.surprise.total_cmp(&a.surprise));
    hits.truncate(PEAKS_PER_BLOCK.get());
    hits
}

/// For each of the partner's `blocks`, at each lag within it: the correlation of its crossed features
/// with the `samples` that are `expected` of one page, and the variance that chance gives to that.
pub(crate) fn filtered(
    expected: &[[f32; PAGE_SAMPLES]],
    samples: &Range<usize>,
    partner: &Trace,
    blocks: &[i64],
) -> Vec<[(f32, f32); PAGE_SAMPLES]> {
    let spectrum = |values: &[f32; PAGE_SAMPLES]| {
        let (mut padded, mut spectrum) =
            ([0.0; BLOCK_SAMPLES], FFT_PLANS.forward.make_output_vec());
        padded[samples.clone()].copy_from_slice(&values[samples.clone()]);
        FFT_PLANS
            .forward
            .process(&mut padded, &mut spectrum)
            .expect("the buffers come from the plan");
        spectrum
    };
    let spectra: Vec<Vec<Complex32>> = expected.iter().map(spectrum).collect();
    let square =
        |values: &[f32; PAGE_SAMPLES]| dot(&values[samples.clone()], &values[samples.clone()]);
    let energy: f32 = expected.iter().map(square).sum();
    let of_block = |&block: &i64| {
        let other = Spectra::new(partner, block * PAGE_SAMPLES as i64, BLOCK_SAMPLES);
        let (mut cross, mut lags) = (FFT_PLANS.inverse.make_input_vec(), [0.0; BLOCK_SAMPLES]);
        for (own, theirs) in spectra.iter().zip(&other.features[feature::CROSSED]) {
            add_cross_spectrum(&mut cross, own, theirs);
        }
        FFT_PLANS.inverse.process(&mut cross, &mut lags).expect("the end bins are real");
        from_fn(|lag| {
            // Where the partner moves only briefly, all of the window's movement may meet just that.
            let theirs = (other.energy[lag + samples.end] - other.energy[lag + samples.start])
                / samples.len() as f32;
            (lags[lag] / BLOCK_SAMPLES as f32, energy * theirs.sqrt().max(0.5))
        })
    };
    blocks.iter().map(of_block).collect()
}

/// Turns the spectra of two real signals into the real and the imaginary part of `signals`. One complex
/// transform does that sooner than two real ones.
fn invert_both(
    [first, second]: &[[Complex32; BINS]; 2],
    signals: &mut [Complex32; BLOCK_SAMPLES],
    scratch: &mut [Complex32],
) {
    let (lower, upper) = signals.split_at_mut(BINS);
    dispatch!(_ => {
        for (bin, (a, b)) in lower.iter_mut().zip(first.iter().zip(second)) {
            *bin = Complex32::new(a.re - b.im, a.im + b.re);
        }
        for (bin, (a, b)) in upper.iter_mut().rev().zip(first[1..].iter().zip(&second[1..])) {
            *bin = Complex32::new(a.re + b.im, b.re - a.im);
        }
    });
    FFT_PLANS.paired.process_with_scratch(signals, scratch);
}

/// Adds the spectrum of the correlation of two signals to `sums`.
pub(crate) fn add_cross_spectrum(sums: &mut [Complex32], own: &[Complex32], theirs: &[Complex32]) {
    dispatch!(_ => for ((sum, a), b) in sums.iter_mut().zip(own).zip(theirs) {
        *sum += a.conj() * b;
    });
}

fn peaks(statistic: &[f32], scale: f32, block: i64) -> Vec<Hit> {
    let mut hits = Vec::new();
    let (by_chance, reach) = (scale * UNRELATED_MEAN.get(), WINDOW_PEAK_REACH.get());
    for (lag, &value) in statistic.iter().enumerate() {
        let ratio = value / by_chance;
        let around = || &statistic[lag.saturating_sub(reach)..statistic.len().min(lag + reach + 1)];
        if ratio < 2.0 || around().iter().any(|&other| other > value) {
            continue;
        }
        let surprise = surprise(f64::from(ratio));
        let is_inside = lag > 0 && lag + 1 < statistic.len();
        let between = if is_inside {
            parabola_peak(statistic[lag - 1].into(), value.into(), statistic[lag + 1].into())
        } else {
            0.0
        };
        if surprise >= MIN_SURPRISE.get() {
            let partner_time = page_middle(block) + (lag as f64 + between) / RATE_HZ;
            hits.push(Hit { partner_time, surprise });
        }
    }
    hits
}

/// The negative log tail of a chi-square at `ratio` times its mean: Chernoff's bound, and the
/// 1.7 nats by which that falls short in the range that matters.
fn surprise(ratio: f64) -> f64 {
    STATISTIC_DEGREES.get() / 2.0 * (ratio - 1.0 - ratio.ln()) + 1.7
}

struct FftPlans {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    paired: Arc<dyn Fft<f32>>,
}

static FFT_PLANS: LazyLock<FftPlans> = LazyLock::new(|| {
    let mut planner = RealFftPlanner::new();
    FftPlans {
        forward: planner.plan_fft_forward(BLOCK_SAMPLES),
        inverse: planner.plan_fft_inverse(BLOCK_SAMPLES),
        paired: FftPlanner::new().plan_fft_inverse(BLOCK_SAMPLES),
    }
});
