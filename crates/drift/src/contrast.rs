//! Measures how the lag between two sensors changes, by comparing like gait with like.
//!
//! Body sites lag each other by tens of milliseconds, and by how much depends on the gait. But two
//! stretches of the same gait have the same signature, and the shift between their signatures is
//! the change in the clock alone. The stretches are merged into a tree, most alike first, and each
//! merge gives one measurement that is independent of the others: Felsenstein's (1985) contrasts.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::remembered::remembered_against;
use crate::signature::{CENTRE, LAGS_PER_SECOND, PAIRS, Signature};
use crate::trace::PAGE_S;
use crate::tuning::{
    CONTRAST_SIGMA_S, LEAST_CONTRAST_SIGMA_S, LEAST_SIGNATURE_CORRELATION, LEAST_SIGNATURE_PEAK,
    MAX_STRETCHES, MIN_COUPLING, MIN_SIMILARITY, PEAK_SIGMA_S, SIGNATURE_PEAK_REACH, STRETCH_PAGES,
};
use crate::typed::{DeviceSeconds, Partner};
use crate::{dot, parabola_peak};

/// Signatures are compared over this many lags on each side, 0.3 s. Further out they depend on
/// the cadence more than on the clock.
const REACH: usize = 19;
/// The largest shift between two signatures that is looked for, in lags.
const MAX_SHIFT: usize = 6;

/// A weighted sum of lags: `Σ weight × (common(time) - partner's common(partner_time))`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GaitLag {
    /// Each term's time, partner's time and weight.
    pub terms: Vec<(DeviceSeconds, DeviceSeconds, f64)>,
    /// The value of the sum on true clocks.
    pub value_s: f64,
    /// Its standard deviation.
    pub sigma_s: f64,
    /// Whether it includes the lag between the body sites. In a contrast that cancels.
    pub has_site_lag: bool,
}

/// All that everyday movement says about two sensors whose clocks agree to about 0.1 s already.
/// `excluded` holds stretches of `own`'s time in which the sensors were not being worn.
pub fn compare_gaits(
    own: Partner,
    partner: Partner,
    excluded: &[Range<DeviceSeconds>],
) -> Vec<GaitLag> {
    remembered_against("compare gaits", (&[own.trace], &[partner]), (own.clock, excluded), || {
        merge_stretches(own, partner, excluded)
    })
}

fn merge_stretches(
    own: Partner,
    partner: Partner,
    excluded: &[Range<DeviceSeconds>],
) -> Vec<GaitLag> {
    let mut clusters: Vec<Option<GaitCluster>> =
        stretches(own, partner, excluded).into_iter().map(Some).collect();
    let mut pairs: Vec<Pair> =
        (0..clusters.len()).flat_map(|index| pairs_with(&clusters, index)).collect();
    let mut lags = Vec::new();
    while let Some(&pair) = pairs.iter().max_by(|a, b| a.similarity.total_cmp(&b.similarity)) {
        let (Some(first), Some(second)) =
            (clusters[pair.first].take(), clusters[pair.second].take())
        else {
            break;
        };
        lags.push(GaitLag {
            terms: [second.scaled_terms(1.0), first.scaled_terms(-1.0)].concat(),
            value_s: pair.shift / LAGS_PER_SECOND,
            sigma_s: (CONTRAST_SIGMA_S.get() * (1.0 - pair.similarity))
                .max(LEAST_CONTRAST_SIGMA_S.get()),
            has_site_lag: false,
        });
        pairs.retain(|other| clusters[other.first].is_some() && clusters[other.second].is_some());
        clusters.push(Some(first.merged(&second, pair.shift)));
        pairs.extend(pairs_with(&clusters, clusters.len() - 1));
    }
    lags.extend(clusters.iter().flatten().filter_map(GaitCluster::own_peak));
    lags
}

/// The stretches in which both move and are coupled, the clearest of each part of the recording.
fn stretches(
    own: Partner,
    partner: Partner,
    excluded: &[Range<DeviceSeconds>],
) -> Vec<GaitCluster> {
    let shared = own.trace.lively_pages().filter_map(|page| {
        let time = page.middle();
        let partner_time = partner.clock.device(own.clock.common(time));
        let is_excluded =
            excluded.iter().any(|span| span.start < time + PAGE_S && time - PAGE_S < span.end);
        let is_in_doubt = own.clock.is_in_doubt(time, PAGE_S / 2.0)
            || partner.clock.is_in_doubt(partner_time, PAGE_S / 2.0);
        (partner.trace.is_lively_at(partner_time) && !is_excluded && !is_in_doubt)
            .then_some((page.number, partner_time))
    });
    let shared: Vec<(i64, DeviceSeconds)> = shared.collect();
    let runs = shared.chunk_by(|a, b| a.0 + 1 == b.0);
    let pieces = runs
        .flat_map(|run| run.chunks(run.len().div_ceil(run.len().div_ceil(STRETCH_PAGES.get()))));
    let cluster = |pages: &[(i64, DeviceSeconds)]| {
        let mean = |of: fn(&(i64, DeviceSeconds)) -> DeviceSeconds| {
            of(&pages[0])
                + pages.iter().map(|page| of(page) - of(&pages[0])).sum::<f64>()
                    / pages.len() as f64
        };
        let term = (mean(|page| crate::trace::page_middle(page.0)), mean(|page| page.1), 1.0);
        GaitCluster::new(Signature::measure(own.trace, partner.trace, pages), vec![term])
    };
    let coupled: Vec<GaitCluster> =
        pieces.map(cluster).filter(|cluster| cluster.coupling() > MIN_COUPLING.get()).collect();
    let group = coupled.len().div_ceil(MAX_STRETCHES.get()).max(1);
    let clearest = |clusters: &[GaitCluster]| {
        clusters.iter().max_by(|a, b| a.coupling().total_cmp(&b.coupling())).cloned()
    };
    coupled.chunks(group).filter_map(clearest).collect()
}

/// One stretch, or several of one gait whose signatures have been lined up and averaged.
#[derive(Debug, Clone)]
struct GaitCluster {
    signature: Signature,
    /// The stretches in it, with weights that add up to 1.
    terms: Vec<(DeviceSeconds, DeviceSeconds, f64)>,
    /// The middle of the signature, weighted twice by the taper.
    weighted: Vec<f32>,
    /// The length of the signature under the taper, at each shift.
    norms: Vec<f32>,
}

impl GaitCluster {
    fn new(signature: Signature, terms: Vec<(DeviceSeconds, DeviceSeconds, f64)>) -> Self {
        let taper = |lag: usize| {
            (std::f32::consts::FRAC_PI_2 * (lag as f32 - REACH as f32) / (REACH + 1) as f32)
                .cos()
                .powi(2)
        };
        let middle = &signature.crossed[CENTRE - REACH..=CENTRE + REACH];
        let weighted = middle
            .iter()
            .enumerate()
            .flat_map(|(lag, pairs)| pairs.map(|value| value * taper(lag)))
            .collect();
        let norm = |shift: usize| {
            let lags = &signature.crossed[CENTRE - REACH - MAX_SHIFT + shift..][..=2 * REACH];
            lags.iter()
                .enumerate()
                .map(|(lag, pairs)| taper(lag) * dot(pairs, pairs))
                .sum::<f32>()
                .sqrt()
        };
        let norms = (0..=2 * MAX_SHIFT).map(norm).collect();
        Self { signature, terms, weighted, norms }
    }

    fn coupling(&self) -> f32 {
        self.norms[MAX_SHIFT].powi(2) * self.signature.samples / (PAIRS * (REACH + 1)) as f32
    }

    fn scaled_terms(&self, scale: f64) -> Vec<(DeviceSeconds, DeviceSeconds, f64)> {
        self.terms
            .iter()
            .map(|&(time, partner_time, weight)| (time, partner_time, weight * scale))
            .collect()
    }

    /// The mean of both, where `other`'s signature lies `shift` lags after this one's.
    fn merged(&self, other: &Self, shift: f64) -> Self {
        let share =
            f64::from(other.signature.samples / (self.signature.samples + other.signature.samples));
        let mut signature = Signature::zero();
        signature.add_shifted(&self.signature, -share * shift, 1.0 - share as f32);
        signature.add_shifted(&other.signature, (1.0 - share) * shift, share as f32);
        Self::new(signature, [self.scaled_terms(1.0 - share), other.scaled_terms(share)].concat())
    }

    /// Where the features that mean the same at every site match. A leg often has two such peaks,
    /// for the heel and the toe, so this is their centre, and their spread adds to its error.
    fn own_peak(&self) -> Option<GaitLag> {
        let alike = &self.signature.alike
            [CENTRE - SIGNATURE_PEAK_REACH.get()..=CENTRE + SIGNATURE_PEAK_REACH.get()];
        let (_, height) = inner_peak(alike)?;
        let weights = alike.iter().enumerate().map(|(lag, &value)| {
            (
                (lag as f64 - SIGNATURE_PEAK_REACH.get() as f64) / LAGS_PER_SECOND,
                f64::from(value.max(0.0) / height).powi(4),
            )
        });
        let moment =
            |power| weights.clone().map(|(lag_s, weight)| lag_s.powi(power) * weight).sum::<f64>();
        let value_s = moment(1) / moment(0);
        let spread = moment(2) / moment(0) - value_s * value_s;
        let is_clear = height > LEAST_SIGNATURE_CORRELATION.get()
            && height * (self.signature.samples / 2.0).sqrt() > LEAST_SIGNATURE_PEAK.get();
        is_clear.then(|| GaitLag {
            terms: self.terms.clone(),
            value_s,
            sigma_s: (spread + PEAK_SIGMA_S.get().powi(2) / self.terms.len() as f64).sqrt(),
            has_site_lag: true,
        })
    }
}

#[derive(Debug, Clone, Copy)]
struct Pair {
    first: usize,
    second: usize,
    /// The lags by which the second's signature follows the first's.
    shift: f64,
    similarity: f64,
}

/// The pairs of cluster `second` with each earlier one that is like it.
fn pairs_with(clusters: &[Option<GaitCluster>], second: usize) -> Vec<Pair> {
    let Some(later) = &clusters[second] else { return Vec::new() };
    let pair = |(first, earlier): (usize, &Option<GaitCluster>)| {
        let earlier = earlier.as_ref()?;
        let similarities: [f32; 2 * MAX_SHIFT + 1] = std::array::from_fn(|shift| {
            let shifted =
                later.signature.crossed[CENTRE - REACH - MAX_SHIFT + shift..].as_flattened();
            dot(&earlier.weighted, shifted) / (earlier.norms[MAX_SHIFT] * later.norms[shift])
        });
        let (shift, similarity) = inner_peak(&similarities)?;
        let pair =
            Pair { first, second, shift: shift - MAX_SHIFT as f64, similarity: similarity.into() };
        (pair.similarity > MIN_SIMILARITY.get()).then_some(pair)
    };
    clusters[..second].iter().enumerate().filter_map(pair).collect()
}

/// The place and height of the highest value, unless that is at an end.
fn inner_peak(values: &[f32]) -> Option<(f64, f32)> {
    let best = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]))?;
    let (before, after) = (*values.get(best.checked_sub(1)?)?, *values.get(best + 1)?);
    let between = parabola_peak(before.into(), values[best].into(), after.into());
    Some((best as f64 + between, values[best] + 0.25 * (after - before) * between as f32))
}
