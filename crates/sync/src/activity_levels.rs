//! Places a recording whose date may be wrong, by when its wearer moved and rested.

use std::cell::RefCell;

use instep_drift::Trace;
use instep_drift::tuning::{GUESSES_APART_S, LONE_BUMP_VARIANCE, TREND_BINS};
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
    pub(crate) time: f64,
    /// The time of the second that it would fall on.
    pub(crate) partner_time: f64,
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
        let is_flat = |levels: &Self| levels.values.iter().all(|value| value.abs() < 0.01);
        if is_flat(self) || is_flat(other) {
            return Vec::new();
        }
        let squared = |values: &[f32]| values.iter().map(|value| value * value).collect::<Vec<_>>();
        let products = correlate(&self.values, &other.values);
        let variances = correlate(&squared(&self.values), &squared(&other.values));
        // The added constant keeps a single coinciding bump from standing out.
        let mut strengths: Vec<f32> = products
            .iter()
            .zip(variances)
            .map(|(sum, variance)| sum / (variance.max(0.0) + LONE_BUMP_VARIANCE.get()).sqrt())
            .collect();
        let (length, apart) =
            (self.values.len() as i64, (GUESSES_APART_S.get() as i64 / BIN_SECONDS) as usize);
        let mut overlays = Vec::new();
        for _ in 0..count {
            let best = (0..strengths.len())
                .max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))
                .unwrap_or_default();
            let lag = best as i64 + 1 - length;
            let middle = ((-lag).max(0) + length.min(other.values.len() as i64 - lag)) / 2;
            let (time, partner_time) = (
                (self.first_bin + middle) * BIN_SECONDS,
                (other.first_bin + middle + lag) * BIN_SECONDS,
            );
            overlays.push(Overlay {
                time: time as f64,
                partner_time: partner_time as f64,
                strength: strengths[best],
            });
            let end = strengths.len().min(best + apart);
            strengths[best.saturating_sub(apart)..end].fill(0.0);
        }
        overlays.retain(|overlay| overlay.strength > 1.0);
        overlays
    }
}

/// `Σ a[t] b[t + lag]` for every lag from `1 - a.len()` up.
fn correlate(a: &[f32], b: &[f32]) -> Vec<f32> {
    let lags = a.len() + b.len() - 1;
    let size = (lags + 1).next_power_of_two();
    let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
        (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    });
    let spectrum = |values: &[f32], at: usize| {
        let (mut padded, mut spectrum) = (vec![0.0; size], forward.make_output_vec());
        padded[at..at + values.len()].copy_from_slice(values);
        forward.process(&mut padded, &mut spectrum).expect("the buffers come from the plan");
        spectrum
    };
    let product = |(a, b): (&Complex32, Complex32)| a.conj() * b / size as f32;
    let mut cross: Vec<Complex32> =
        spectrum(a, 0).iter().zip(spectrum(b, a.len() - 1)).map(product).collect();
    let mut sums = vec![0.0; size];
    inverse.process(&mut cross, &mut sums).expect("the end bins of real signals are real");
    sums.truncate(lags);
    sums
}
