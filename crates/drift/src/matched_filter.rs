//! Scores a window against a partner by how the two sensors are known to move together.
//!
//! The search for a clock knows nothing of the two sensors, and so adds the squares of all their
//! correlations. Once they have matched, those correlations are known, and can be the weights of a
//! matched filter. Half a minute of movement is then enough to find among thousands of lags.

use std::ops::Range;

use crate::Trace;
use crate::correlate::{Spectra, filtered, hits};
use crate::follow::gain;
use crate::signature::{CENTRE, CROSSED, Signature};
use crate::trace::{PAGE_S, PAGE_SAMPLES, RATE_HZ, page_middle};
use crate::tuning::{
    FILTER_NOISE_SIGMAS, LEAST_FILTER_PAGES, MOST_FILTER_PAGES, UNFILTERED_GAIN_PER_SECOND,
};
use crate::typed::{Clock, CommonSeconds, DeviceSeconds, Partner};

/// The filter reaches this many samples either way.
const REACH: usize = 8;

/// A page, or a part of one.
#[derive(Debug, Clone)]
pub(crate) struct Window {
    pub(crate) page: i64,
    pub(crate) samples: Range<usize>,
}

impl Window {
    pub(crate) fn middle(&self) -> DeviceSeconds {
        DeviceSeconds::new(self.page as f64 * PAGE_S)
            + (self.samples.start + self.samples.end) as f64 / 2.0 / RATE_HZ
    }
}

/// What one sensor's movement predicts of one partner's.
pub(crate) struct MatchedFilter<'a> {
    pub(crate) sensor: usize,
    pub(crate) partner_index: usize,
    own: &'a Trace,
    partner: Partner<'a>,
    signature: Signature,
}

impl<'a> MatchedFilter<'a> {
    /// One for each sensor and partner that move together on enough of the `matched` pages, for use
    /// around the device's `time`. Partners that are off throughout `reach` are left out.
    pub(crate) fn all(
        (own, clock): (&[&'a Trace], &Clock),
        matched: &[i64],
        partners: &[Partner<'a>],
        (time, reach): (DeviceSeconds, Range<CommonSeconds>),
    ) -> Vec<Self> {
        let mut nearest = matched.to_vec();
        nearest.sort_by_key(|page| page.abs_diff((time.unix_s() / PAGE_S) as i64));
        let learn = |(sensor, partner_index): (usize, usize)| {
            let (trace, partner) = (own[sensor], partners[partner_index]);
            let shared = nearest.iter().filter_map(|&page| {
                let time = page_middle(page);
                let theirs = partner.clock.device(clock.common(time));
                let both_move = trace.is_lively_at(time) && partner.trace.is_lively_at(theirs);
                (both_move && !partner.clock.is_in_doubt(theirs, 0.0)).then_some((page, theirs))
            });
            let pages: Vec<_> = shared.take(MOST_FILTER_PAGES.get()).collect();
            (pages.len() >= LEAST_FILTER_PAGES.get()).then(|| {
                let signature = Signature::measure(trace, partner.trace, &pages);
                Self { sensor, partner_index, own: trace, partner, signature }
            })
        };
        let is_on = |&partner: &usize| {
            let span = partners[partner].clock.common_span();
            span.start < reach.end && reach.start < span.end
        };
        let on = || (0..partners.len()).filter(is_on);
        let pairs = (0..own.len()).flat_map(|sensor| on().map(move |partner| (sensor, partner)));
        pairs.filter_map(learn).collect()
    }

    /// Adds to `sums` how well `window` matches, and the variance that chance gives, when the middle
    /// of its page comes each of `lags` samples after `common`.
    fn add(
        &self,
        window: &Window,
        common: CommonSeconds,
        lags: &Range<i64>,
        sums: &mut [(f32, f32)],
    ) {
        let Partner { trace, clock } = self.partner;
        let blocks = self.blocks(window, common, lags);
        if blocks.is_empty() {
            return;
        }
        for (block, scores) in blocks.iter().zip(filtered(
            &self.expected(window.page),
            &window.samples,
            trace,
            &blocks,
        )) {
            let first = ((clock.common(page_middle(*block)) - common) * RATE_HZ).round() as i64;
            for (lag, (sum, variance)) in
                (first..).zip(scores).filter(|(lag, _)| lags.contains(lag))
            {
                let slot = &mut sums[(lag - lags.start) as usize];
                *slot = (slot.0 + sum, slot.1 + variance);
            }
        }
    }

    /// Raises `nats` to the gain of each lag at which `window` matches without the filter. Standing
    /// up, or being carried, moves two sensors in another way than the walks that it was learnt from.
    pub(crate) fn raise_to_hits(
        &self,
        window: &Window,
        common: CommonSeconds,
        lags: &Range<i64>,
        nats: &mut [f32],
    ) {
        let Partner { trace, clock } = self.partner;
        let first = window.page * PAGE_SAMPLES as i64 + window.samples.start as i64;
        let spectra = Spectra::new(self.own, first, window.samples.len());
        let start = common + window.samples.start as f64 / RATE_HZ;
        let most = UNFILTERED_GAIN_PER_SECOND.get() * window.samples.len() as f64 / RATE_HZ;
        for block in self.blocks(window, start, lags) {
            for hit in hits(&spectra, trace, block) {
                let lag = ((clock.common(hit.partner_time) - start) * RATE_HZ).round() as i64;
                for lag in (lag - 1..=lag + 1).filter(|lag| lags.contains(lag)) {
                    let slot = &mut nats[(lag - lags.start) as usize];
                    *slot = slot.max(gain(hit.surprise).min(most) as f32);
                }
            }
        }
    }

    /// The partner's blocks that move, for a page whose middle comes `lags` after `common`.
    fn blocks(&self, window: &Window, common: CommonSeconds, lags: &Range<i64>) -> Vec<i64> {
        let Partner { trace, clock } = self.partner;
        let start_page = |lag: i64| {
            (clock.device(common + lag as f64 / RATE_HZ).unix_s() / PAGE_S - 0.5).floor() as i64
        };
        let is_lively = |number: i64| trace.is_lively_at(page_middle(number));
        let own_moves = self.own.is_lively_at(window.middle());
        let blocks = (start_page(lags.start)..=start_page(lags.end)).filter(|&block| {
            own_moves
                && (is_lively(block) || is_lively(block + 1))
                && !clock.is_in_doubt(page_middle(block), 0.0)
        });
        blocks.collect()
    }

    /// The partner's crossed features during `page`, as far as it foretells them.
    fn expected(&self, page: i64) -> Vec<[f32; PAGE_SAMPLES]> {
        let noise = FILTER_NOISE_SIGMAS.get() / self.signature.samples.sqrt();
        let mut expected = vec![[0.0; PAGE_SAMPLES]; CROSSED.len()];
        for (mine, feature) in CROSSED.enumerate() {
            let mut values = [0.0; PAGE_SAMPLES + 2 * REACH];
            self.own.read_feature(feature, page * PAGE_SAMPLES as i64 - REACH as i64, &mut values);
            for (theirs, expected) in expected.iter_mut().enumerate() {
                for tap in 0..=2 * REACH {
                    let measured = self.signature.crossed[CENTRE + 2 * REACH - 2 * tap]
                        [mine * CROSSED.len() + theirs];
                    let weight = (measured.abs() - noise).max(0.0).copysign(measured);
                    expected.iter_mut().zip(&values[tap..]).for_each(|(sum, v)| *sum += weight * v);
                }
            }
        }
        expected
    }
}

/// How well `window` matches by all `filters`, in standard deviations of chance, at each of `lags`
/// samples after where `segment` of `clock` puts it.
pub(crate) fn deviations(
    filters: &[MatchedFilter],
    (clock, segment): (&Clock, usize),
    window: &Window,
    lags: &Range<i64>,
) -> Vec<f32> {
    /// Walks at one cadence match at all lags nearby, so chance is measured in runs of 8 s.
    const RUN: usize = 256;
    let mut sums = vec![(0.0, 0.0); (lags.end - lags.start) as usize];
    let common = clock.common_in(segment, page_middle(window.page));
    filters.iter().for_each(|filter| filter.add(window, common, lags, &mut sums));
    let scaled =
        |&(sum, variance): &(f32, f32)| if variance > 0.0 { sum / variance.sqrt() } else { 0.0 };
    let raw: Vec<f32> = sums.iter().map(scaled).collect();
    let mut squares = vec![0.0; raw.len() + 1];
    (0..raw.len()).for_each(|lag| squares[lag + 1] = squares[lag] + f64::from(raw[lag].powi(2)));
    let against_nearby = |lag: usize| {
        let (from, to) = (lag.saturating_sub(RUN), raw.len().min(lag + RUN));
        raw[lag] / (((squares[to] - squares[from]) / (to - from) as f64) as f32).max(1.0).sqrt()
    };
    (0..raw.len()).map(against_nearby).collect()
}
