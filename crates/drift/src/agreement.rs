//! Tests whether movement bears out a clock that is already given, as by a person.
//!
//! A search must beat chance at every lag. Here only the given lag is asked about, and the others
//! show what chance gives, so that weaker movement can answer.

use std::ops::Range;

use crate::Trace;
use crate::lag_profile::{LagProfile, Passage};
use crate::summed::highest;
use crate::trace::{RATE_HZ, SAMPLES_PER_SECOND, page_middle};
use crate::tuning::{ECHO_REACH, HALF_SPAN_S, MARKED_S, MATCHING_SHARE, MOST_SUMMED_PASSAGES};
use crate::typed::{Clock, DeviceSeconds, Match, Partner};

/// The lags that are scored on each side, 64 s: enough to show what chance gives.
const REACH: usize = 64 * SAMPLES_PER_SECOND;

/// Where, and how nearly, a clock is said to be right.
#[derive(Debug, Clone)]
#[doc(hidden)]
pub struct Claim {
    /// The device's times that it is about.
    pub span: Range<DeviceSeconds>,
    /// The device's time from which the error grows.
    pub at: DeviceSeconds,
    /// The largest error there.
    pub within_s: f64,
    /// How fast it may grow, in seconds per second.
    pub max_rate: f64,
    /// The device's times that were picked for looking alike, and so prove nothing.
    pub marked: Vec<DeviceSeconds>,
}

/// How well movement bears out a [`Claim`].
#[derive(Debug, Clone, Default)]
#[doc(hidden)]
pub struct Agreement {
    /// How many times further above the median the claim scores than the best lag elsewhere; 0 if
    /// there is nothing to compare.
    pub height: f32,
    /// A match for each page of the passages that peak at the claim.
    pub matches: Vec<Match>,
}

/// Sums the movement that the sensors in `own`, on `clock`, share with the `partners`.
#[doc(hidden)]
pub fn agreement(own: &[&Trace], clock: &Clock, partners: &[Partner], claim: &Claim) -> Agreement {
    let passages = shared_passages(own, clock, partners, claim);
    let profiles =
        LagProfile::all((own, clock), &passages, partners, REACH, |found| found.scores());
    let since_s = |profile: &LagProfile<_>| profile.passage.middle() - claim.at;
    let furthest_s = profiles.iter().map(|profile| since_s(profile).abs()).fold(1.0, f64::max);
    let near = (claim.within_s * RATE_HZ).ceil() as usize;
    // A line of another rate that crosses the claimed one shares a passage with it.
    let slip = (claim.max_rate * furthest_s * RATE_HZ).ceil() as usize;
    let apart = near + ECHO_REACH.get() + 2 * slip;
    if profiles.is_empty() || apart > REACH / 2 {
        return Agreement::default();
    }

    // From one line to the next, the furthest passage moves by a sample.
    let mut best = vec![0.0_f32; 2 * REACH + 1];
    for line in -(slip as isize)..=slip as isize {
        let mut sums = vec![0.0; 2 * REACH + 1];
        for profile in &profiles {
            let shift = (line as f64 * since_s(profile) / furthest_s).round() as isize;
            let scores = &profile.by_lag[shift.max(0) as usize..];
            let shifted = sums[(-shift).max(0) as usize..].iter_mut().zip(scores);
            shifted.for_each(|(sum, score)| *sum += score);
        }
        best.iter_mut().zip(sums).for_each(|(best, sum)| *best = best.max(sum));
    }
    let peak = highest(&best[REACH - near..=REACH + near]);
    let rival = highest(&best[..REACH - apart]).max(highest(&best[REACH + apart..]));
    let median = *best.select_nth_unstable_by(REACH, f32::total_cmp).1;
    let height = if rival > median { (peak - median) / (rival - median) } else { 0.0 };
    tracing::debug!(height, passages = passages.len(), "summed at a claim");
    let matches = profiles.iter().enumerate().flat_map(|(bout, p)| matches_of(p, bout, near));
    Agreement { height, matches: matches.collect() }
}

/// The passages nearest to the claim in which a partner moves too.
fn shared_passages(
    own: &[&Trace],
    clock: &Clock,
    partners: &[Partner],
    claim: &Claim,
) -> Vec<Passage> {
    let is_shared = |&page: &i64| {
        let common = clock.common(page_middle(page));
        partners.iter().any(|partner| partner.trace.is_lively_at(partner.clock.device(common)))
    };
    let is_marked = |&page: &i64| {
        claim.marked.iter().any(|&time| (page_middle(page) - time).abs() < MARKED_S.get())
    };
    let mut passages = Passage::all_of(own, clock);
    passages.retain_mut(|passage| {
        // All between its first and last page is correlated, so only one side of a mark can stay.
        let sides = passage.pages.split(is_marked);
        passage.pages = sides.max_by_key(|side| side.len()).unwrap_or_default().to_vec();
        passage.pages.iter().any(is_shared) && claim.span.contains(&passage.middle())
    });
    let distance_s = |passage: &Passage| (passage.middle() - claim.at).abs();
    let nearest_s = passages.iter().map(distance_s).fold(f64::INFINITY, f64::min);
    passages.retain(|passage| distance_s(passage) <= nearest_s + HALF_SPAN_S.get());
    Passage::spread(&passages, MOST_SUMMED_PASSAGES.get())
}

/// None, unless the profile peaks within `near` samples of its middle.
fn matches_of(profile: &LagProfile<Vec<f32>>, bout: usize, near: usize) -> Vec<Match> {
    let LagProfile { passage, partner, by_lag, .. } = profile;
    let lags = REACH - near..=REACH + near;
    let lag = lags.max_by(|&a, &b| by_lag[a].total_cmp(&by_lag[b])).unwrap_or(REACH);
    if by_lag[lag] < MATCHING_SHARE.get() * highest(by_lag) {
        return Vec::new();
    }
    let of_page = |time: DeviceSeconds| Match {
        time,
        sensor: passage.sensor,
        partner: *partner,
        partner_time: profile.partner_time(time, lag),
        surprise: 0.0,
        gain: f64::from(by_lag[lag]) / passage.pages.len() as f64,
        bout: Some(bout),
    };
    passage.pages.iter().map(|&page| of_page(page_middle(page))).collect()
}
