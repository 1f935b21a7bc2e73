//! Places a recording whose date may be wrong, by when its wearer moved and rested.

use std::cell::RefCell;

use instep_drift::Trace;
use instep_drift::tuning::{GUESSES_APART_S, LONE_BUMP_VARIANCE, TREND_BINS};
use instep_drift::typed::DeviceSeconds;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

const BIN_SECONDS: i64 = 4;
/// A recording that spans more than this, 90 days, is compared only by its fullest stretch of it.
const MAX_BINS: i64 = 90 * 86_400 / BIN_SECONDS;

thread_local! {
    /// It keeps its plans, which take longer to make than to use.
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

/// A recording's log activity level, bin by bin; zero where it has no data.
#[derive(Debug, Default)]
pub(crate) struct ActivityLevels {
    first_bin: i64,
    values: Vec<f32>,
}

/// A way to lay one recording over another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Overlay {
    /// A time of the first recording, in the middle of what they would share.
    pub(crate) time: DeviceSeconds,
    /// The time of the second that it would fall on.
    pub(crate) partner_time: DeviceSeconds,
    /// Their correlation, in standard deviations of independent bins.
    pub(crate) strength: f32,
}

impl Overlay {
    /// The same, as the second recording sees it.
    pub(crate) fn mirrored(self) -> Self {
        Self { time: self.partner_time, partner_time: self.time, ..self }
    }
}

impl ActivityLevels {
    pub(crate) fn new<'a>(traces: impl Iterator<Item = &'a Trace>) -> Self {
        let level = |(time, second): (i64, instep_drift::Second)| {
            (time.div_euclid(BIN_SECONDS), second.level.clamp(0.2, 2.0).ln())
        };
        let mut seconds: Vec<(i64, f32)> =
            traces.flat_map(|trace| trace.seconds().map(level)).collect();
        seconds.sort_by_key(|second| second.0);
        let mean = |same: &[(i64, f32)]| {
            (same[0].0, same.iter().map(|second| second.1).sum::<f32>() / same.len() as f32)
        };
        let bins: Vec<(i64, f32)> = seconds.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        let Some(&(median_bin, _)) = bins.get(bins.len() / 2) else { return Self::default() };
        let bins: Vec<_> =
            bins.into_iter().filter(|bin| (bin.0 - median_bin).abs() < MAX_BINS / 2).collect();

        let mut sums = vec![0.0];
        bins.iter().for_each(|bin| sums.push(sums[sums.len() - 1] + f64::from(bin.1)));
        let first_bin = bins[0].0;
        let mut values = vec![0.0; (bins[bins.len() - 1].0 - first_bin + 1) as usize];
        for (index, &(bin, level)) in bins.iter().enumerate() {
            let (from, to) = (
                index.saturating_sub(TREND_BINS.get()),
                bins.len().min(index + TREND_BINS.get() + 1),
            );
            values[(bin - first_bin) as usize] =
                level - ((sums[to] - sums[from]) / (to - from) as f64) as f32;
        }
        Self { first_bin, values }
    }

    /// The best few overlays on `other`, best first.
    pub(crate) fn overlays(&self, other: &Self, count: usize) -> Vec<Overlay> {
        if self.values.len() > other.values.len() {
            return other.overlays(self, count).into_iter().map(Overlay::mirrored).collect();
        }
        let is_flat = |levels: &Self| levels.values.iter().all(|value| value.abs() < 0.01);
        if is_flat(self) || is_flat(other) {
            return Vec::new();
        }
        let mut strengths = strengths(&self.values, &other.values);
        let (length, apart) =
            (self.values.len() as i64, GUESSES_APART_S.get() as i64 / BIN_SECONDS);
        let mut overlays = Vec::new();
        while overlays.len() < count
            && let Some(&(lag, strength)) = strengths.iter().max_by(|a, b| a.1.total_cmp(&b.1))
        {
            let middle = ((-lag).max(0) + length.min(other.values.len() as i64 - lag)) / 2;
            overlays.push(Overlay {
                time: DeviceSeconds::of_second((self.first_bin + middle) * BIN_SECONDS),
                partner_time: DeviceSeconds::of_second(
                    (other.first_bin + middle + lag) * BIN_SECONDS,
                ),
                strength,
            });
            strengths.retain(|(other, _)| (other - lag).abs() > apart);
        }
        overlays
    }
}

/// Each lag at which `Σ short[t] long[t + lag]` is above its standard deviation, and how many times.
///
/// `long` is taken in overlapping blocks, so a day is laid over months in small transforms.
fn strengths(short: &[f32], long: &[f32]) -> Vec<(i64, f32)> {
    let (lead, lags) = (short.len() - 1, short.len() + long.len() - 1);
    let size = lags.min(4 * short.len()).max(2).next_power_of_two();
    // A block that holds all of `long` wraps round onto the zeros that lead it.
    let lags_per_block = if size >= lags { lags } else { size - lead };
    let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
        (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    });
    // Those of the values and of their squares, which give the variance.
    let spectra = |values: &[f32], at: usize| {
        [false, true].map(|is_squared| {
            let (mut padded, mut spectrum) = (vec![0.0; size], forward.make_output_vec());
            for (padded, value) in padded[at..].iter_mut().zip(values) {
                *padded = if is_squared { value * value } else { *value };
            }
            forward.process(&mut padded, &mut spectrum).expect("the buffers come from the plan");
            spectrum
        })
    };
    let (own, lone_bump, mut strengths) = (spectra(short, 0), LONE_BUMP_VARIANCE.get(), Vec::new());
    for first in (0..lags).step_by(lags_per_block) {
        let block = &long[first.saturating_sub(lead)..long.len().min(first + size - lead)];
        if block.iter().all(|&value| value == 0.0) {
            continue;
        }
        let theirs = spectra(block, lead.saturating_sub(first));
        let [products, variances] = [0, 1].map(|kind| {
            let product = |(a, b): (&Complex32, &Complex32)| a.conj() * b / size as f32;
            let mut cross: Vec<_> = own[kind].iter().zip(&theirs[kind]).map(product).collect();
            let mut sums = vec![0.0; size];
            inverse.process(&mut cross, &mut sums).expect("the end bins of real signals are real");
            sums
        });
        for (place, (sum, variance)) in
            (first..lags).zip(products.into_iter().zip(variances)).take(lags_per_block)
        {
            // The added constant keeps a single coinciding bump from standing out.
            let strength = sum / (variance.max(0.0) + lone_bump).sqrt();
            strengths.extend((strength > 1.0).then_some((place as i64 - lead as i64, strength)));
        }
    }
    strengths
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn blocks_give_what_plain_sums_do(short in prop::collection::vec(-4.0..4.0f32, 1..40), mut long in prop::collection::vec(-4.0..4.0f32, 40..400), gap in 0..400usize) {
            long.splice(20..20, vec![0.0; gap]);
            let found = BTreeMap::from_iter(strengths(&short, &long));
            for lag in -50..long.len() as i64 + 50 {
                let products = (lag..).zip(&short).filter_map(|(at, own)| Some(own * long.get(usize::try_from(at).ok()?)?));
                let variance = products.clone().map(|product| product * product).sum::<f32>();
                let expected = products.sum::<f32>() / (variance + LONE_BUMP_VARIANCE.get()).sqrt();
                prop_assert!((found.get(&lag).unwrap_or(&1.0) - expected.max(1.0)).abs() < 1e-3);
            }
        }
    }
}
