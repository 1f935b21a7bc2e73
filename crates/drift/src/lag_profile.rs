//! Correlates a few minutes of movement at once, at every lag.
//!
//! A single window scores the squares of its correlations. Here the correlations of up to 16 windows
//! are added before they are squared. What two sensors share keeps its sign from window to window and
//! chance does not, so a coupling that no window shows stands out.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::num_complex::Complex32;

use crate::correlate::add_cross_spectrum;
use crate::trace::{PAGE_S, PAGE_SAMPLES, Page, RATE_HZ, feature, page_middle};
use crate::tuning::{NEARBY_LAGS, PASSAGE_PAGES};
use crate::typed::{Clock, DeviceSeconds, Match, Partner};
use crate::{Trace, dot};

/// The lively pages of one sensor within a few minutes, with no jump between them.
#[derive(Debug, Clone)]
pub(crate) struct Passage {
    pub(crate) sensor: usize,
    pub(crate) pages: Vec<i64>,
    vigour: f32,
}

impl Passage {
    /// Those of all sensors in `own`, in order of time.
    pub(crate) fn all_of(own: &[&Trace], clock: &Clock) -> Vec<Self> {
        let mut passages: Vec<Self> = Vec::new();
        for (sensor, trace) in own.iter().enumerate() {
            let is_sure = |page: &&Page| !clock.is_in_doubt(page.middle(), PAGE_S / 2.0);
            for page in trace.lively_pages().filter(is_sure) {
                let goes_on = |last: &&mut Self| {
                    last.sensor == sensor
                        && page.number < last.pages[0] + PASSAGE_PAGES.get()
                        && clock.segment(last.middle()) == clock.segment(page.middle())
                };
                match passages.last_mut().filter(goes_on) {
                    Some(last) => {
                        last.pages.push(page.number);
                        last.vigour += page.vigour();
                    }
                    None => passages.push(Self {
                        sensor,
                        pages: vec![page.number],
                        vigour: page.vigour(),
                    }),
                }
            }
        }
        passages.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
        passages
    }

    /// The most vigorous of each of up to `count` equal shares of `passages`.
    pub(crate) fn spread(passages: &[Self], count: usize) -> Vec<Self> {
        let shares = passages.chunks(passages.len().div_ceil(count).max(1));
        shares.filter_map(Self::most_vigorous).cloned().collect()
    }

    pub(crate) fn most_vigorous(passages: &[Self]) -> Option<&Self> {
        passages.iter().max_by(|a, b| a.vigour.total_cmp(&b.vigour))
    }

    pub(crate) fn middle(&self) -> DeviceSeconds {
        page_middle(self.pages[0]).midpoint(page_middle(self.pages[self.pages.len() - 1]))
    }

    /// Whether one of `matches`, which are in order, lies in it.
    pub(crate) fn holds_any(&self, matches: &[Match]) -> bool {
        let Range { start, end } = self.samples();
        let next =
            matches.get(matches.partition_point(|m| m.time.unix_s() * RATE_HZ < start as f64));
        next.is_some_and(|m| m.time.unix_s() * RATE_HZ < end as f64)
    }

    pub(crate) fn lies_within(&self, span: &Range<DeviceSeconds>) -> bool {
        let Range { start, end } = self.samples();
        let [start, end] = [start, end].map(|sample| DeviceSeconds::new(sample as f64 / RATE_HZ));
        span.start - PAGE_S <= start && end <= span.end + PAGE_S
    }

    fn samples(&self) -> Range<i64> {
        let size = PAGE_SAMPLES as i64;
        self.pages[0] * size..(self.pages[self.pages.len() - 1] + 1) * size
    }
}

/// How one passage relates to one partner, at each lag about where a clock puts it.
#[derive(Debug, Clone)]
pub(crate) struct LagProfile<T> {
    pub(crate) passage: Passage,
    pub(crate) partner: usize,
    /// One for each sample of lag, from `-reach` to `reach`.
    pub(crate) by_lag: T,
    /// The partner's sample that meets the passage's first at the first lag.
    partner_start: i64,
}

impl<T: Send> LagProfile<T> {
    /// The profiles of each passage with each partner that moves within `reach` samples of it. They
    /// hold what `keep` makes of the correlations.
    pub(crate) fn all(
        (own, clock): (&[&Trace], &Clock),
        passages: &[Passage],
        partners: &[Partner],
        reach: usize,
        keep: fn(Correlations) -> T,
    ) -> Vec<Self> {
        Self::all_by(features, (own, clock), passages, partners, reach, keep)
    }

    /// As [`Self::all`], of other `features` than the traces' own.
    pub(crate) fn all_by(
        features: fn(&Trace, Range<i64>) -> Features,
        (own, clock): (&[&Trace], &Clock),
        passages: &[Passage],
        partners: &[Partner],
        reach: usize,
        keep: fn(Correlations) -> T,
    ) -> Vec<Self> {
        let of_passage = |passage: &Passage| -> Vec<Self> {
            let (middle, samples) = (passage.middle(), passage.samples());
            let length = (samples.end - samples.start) as usize + 2 * reach;
            let mut correlator = None;
            let mut profiles = Vec::new();
            for (index, partner) in partners.iter().enumerate() {
                let ahead_s = partner.clock.device(clock.common(middle)) - middle;
                let partner_start =
                    samples.start + (ahead_s * RATE_HZ).round() as i64 - reach as i64;
                let theirs = partner_start..partner_start + length as i64;
                let page_of = |sample: i64| sample.div_euclid(PAGE_SAMPLES as i64);
                let pages = partner.trace.pages_in(page_of(theirs.start)..page_of(theirs.end) + 1);
                let half_s = (samples.end - samples.start) as f64 / RATE_HZ / 2.0;
                if !pages.iter().any(Page::is_lively)
                    || partner.clock.is_in_doubt(middle + ahead_s, half_s)
                {
                    continue;
                }
                let correlator = correlator.get_or_insert_with(|| {
                    Correlator::new(features(own[passage.sensor], samples.clone()), length)
                });
                let by_lag = keep(correlator.with(features(partner.trace, theirs), 2 * reach + 1));
                profiles.push(Self {
                    passage: passage.clone(),
                    partner: index,
                    by_lag,
                    partner_start,
                });
            }
            profiles
        };
        passages.par_iter().flat_map_iter(of_passage).collect()
    }

    /// The partner's time that meets the passage's `time`, at the lag with this index.
    pub(crate) fn partner_time(&self, time: DeviceSeconds, lag: usize) -> DeviceSeconds {
        time + (self.partner_start + lag as i64 - self.passage.samples().start) as f64 / RATE_HZ
    }

    /// The squared correlations at `lag` of the whole passage, and the sum of those of its pages.
    /// The first is no larger than the second if one page alone matches, as one bump may by chance.
    pub(crate) fn whole_and_pages(&self, own: &Trace, partner: &Trace, lag: usize) -> (f32, f32) {
        let samples = self.passage.samples();
        let start = self.partner_start + lag as i64;
        let theirs = features(partner, start..start + (samples.end - samples.start));
        let mine = features(own, samples);
        let (mut whole, mut pages) = (0.0, 0.0);
        for pairs in feature_pairs() {
            let of_page = |first: usize| -> f32 {
                let page = first..first + PAGE_SAMPLES;
                pairs
                    .iter()
                    .map(|&(a, b)| dot(&mine[a][page.clone()], &theirs[b][page.clone()]))
                    .sum()
            };
            let sums: Vec<f32> = (0..mine[0].len()).step_by(PAGE_SAMPLES).map(of_page).collect();
            whole += sums.iter().sum::<f32>().powi(2);
            pages += dot(&sums, &sums);
        }
        (whole, pages)
    }
}

type Features = [Vec<f32>; feature::COUNT];

/// The correlations that are squared: the nine between the axes, and last, as one, those of the
/// features that mean the same at every site.
fn feature_pairs() -> impl Iterator<Item = Vec<(usize, usize)>> {
    let axes = || feature::VERTICAL..feature::COUNT;
    let alike = [feature::MAGNITUDE, feature::IMPACT].map(|feature| (feature, feature));
    axes().flat_map(move |a| axes().map(move |b| vec![(a, b)])).chain([alike.to_vec()])
}

fn features(trace: &Trace, samples: Range<i64>) -> Features {
    from_fn(|feature| {
        let mut values = vec![0.0; (samples.end - samples.start) as usize];
        trace.read_feature(feature, samples.start, &mut values);
        values
    })
}

/// The spectra of one passage, to be correlated with each partner.
struct Correlator {
    planner: RealFftPlanner<f32>,
    size: usize,
    own: Vec<Vec<Complex32>>,
}

impl Correlator {
    fn new(own: Features, partner_length: usize) -> Self {
        let size = partner_length.next_power_of_two();
        let mut correlator = Self { planner: RealFftPlanner::new(), size, own: Vec::new() };
        correlator.own = correlator.spectra(own);
        correlator
    }

    fn spectra(&mut self, features: Features) -> Vec<Vec<Complex32>> {
        let forward = self.planner.plan_fft_forward(self.size);
        let spectrum = |mut values: Vec<f32>| {
            values.resize(self.size, 0.0);
            let mut spectrum = forward.make_output_vec();
            forward.process(&mut values, &mut spectrum).expect("the buffers come from the plan");
            spectrum
        };
        features.into_iter().map(spectrum).collect()
    }

    fn with(&mut self, partner: Features, lags: usize) -> Correlations {
        let (theirs, inverse) = (self.spectra(partner), self.planner.plan_fft_inverse(self.size));
        let (mut cross, mut correlation) = (inverse.make_input_vec(), inverse.make_output_vec());
        let of_pairs = |pairs: Vec<(usize, usize)>| {
            cross.fill(Complex32::ZERO);
            for (a, b) in pairs {
                add_cross_spectrum(&mut cross, &self.own[a], &theirs[b]);
            }
            inverse.process(&mut cross, &mut correlation).expect("the end bins are real");
            correlation[..lags].iter().map(|value| value / self.size as f32).collect()
        };
        Correlations(feature_pairs().map(of_pairs).collect())
    }
}

/// For each of [`feature_pairs`], the correlation at each lag.
#[derive(Debug, Clone)]
pub(crate) struct Correlations(Vec<Vec<f32>>);

impl Correlations {
    pub(crate) fn add(&mut self, other: &Self) {
        let pairs = self.0.iter_mut().flatten().zip(other.0.iter().flatten());
        pairs.for_each(|(sum, value)| *sum += value);
    }

    /// How well each lag matches. Chance gives under 1 on average.
    pub(crate) fn scores(&self) -> Vec<f32> {
        let Some((alike, of_axes)) = self.0.split_last() else { return Vec::new() };
        // The features that mean the same at every site only count where they agree in sign.
        let mut squares: Vec<f32> = alike.iter().map(|value| value.max(0.0).powi(2)).collect();
        for values in of_axes {
            squares.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * value);
        }
        scaled(&squares)
    }
}

/// Each score with its two neighbours, as a peak may lie between samples, over what chance gives
/// there. The mean of all lags is added to that, so that lags with hardly any overlap stay low.
fn scaled(raw: &[f32]) -> Vec<f32> {
    let mut sums = vec![0.0; raw.len() + 1];
    (0..raw.len()).for_each(|lag| sums[lag + 1] = sums[lag] + f64::from(raw[lag]));
    let mean_within = |lag: usize, reach: usize| {
        let (from, to) = (lag.saturating_sub(reach), raw.len().min(lag + reach + 1));
        (sums[to] - sums[from]) / (to - from) as f64
    };
    // Rounding in the transforms leaves far less than one sample's product.
    let overall = mean_within(0, raw.len()).max(1.0);
    let scaled =
        |lag| (mean_within(lag, 1) / (mean_within(lag, NEARBY_LAGS.get()) + overall)) as f32;
    (0..raw.len()).map(scaled).collect()
}
