//! Finds a clock from movement that is too weak for any single window.
//!
//! The [profiles](crate::lag_profile) of a recording's passages are added along every line of offset
//! and rate, and only the sum is judged. It is judged against the best line elsewhere, which shows
//! what chance gives for these two signals, however alike their rhythms are. No jump is looked for.

use std::ops::Range;

use rayon::prelude::*;

use crate::lag_profile::{LagProfile, Passage};
use crate::remembered::remembered_against;
use crate::trace::{PAGE_S, RATE_HZ, SAMPLES_PER_SECOND, page_middle};
use crate::tuning::{
    ECHO_REACH, FASTEST_RATE, HALF_SPAN_S, LEAST_AGREEMENT, LEAST_HEIGHT, MATCHING_SHARE,
    MIN_JUMP_S, MOST_SUMMED_PASSAGES,
};
use crate::typed::{Clock, CommonSeconds, DeviceSeconds, Match, Partner, Path};
use crate::{Limits, Trace, weighed};

/// How far from where it is expected a recording is looked for, in samples: about 6 minutes. With
/// the longest passage, that fills a transform of 2¹⁵.
const REACH: usize = 384 * SAMPLES_PER_SECOND;

type Scores = LagProfile<Vec<f32>>;

/// The path with no new jump along which the sum stands out, if there is one. The arguments are
/// those of [`follow`](crate::typed::follow), and `unproven` is what that found.
#[doc(hidden)]
pub fn follow_summed(
    own: &[&Trace],
    base: &Clock,
    expected_s: f64,
    partners: &[Partner],
    limits: Limits,
    unproven: Option<Path>,
) -> Option<Path> {
    let inputs = (base, expected_s, limits, unproven.clone());
    remembered_against("follow summed", (own, partners), inputs, || {
        search_for_summed_path(own, base, expected_s, partners, limits, unproven)
    })
}

fn search_for_summed_path(
    own: &[&Trace],
    base: &Clock,
    expected_s: f64,
    partners: &[Partner],
    limits: Limits,
    unproven: Option<Path>,
) -> Option<Path> {
    let mut clock = base.clone();
    clock.shift(expected_s);
    let passages = passages(own, &clock, partners)?;
    let profiles = Scores::all((own, &clock), &passages, partners, REACH, |found| found.scores());
    let lines = Lines::new(&profiles)?;
    let (rate, lag, height) = lines.best(limits.max_rate.min(FASTEST_RATE.get()))?;

    let on_line = profiles.iter().filter_map(|p| Some((p, lines.lag_of(p, rate, lag)?)));
    let mut on_line: Vec<(&Scores, usize, f32)> = on_line
        .map(|(p, lag)| (p, lag, p.by_lag[lag] / highest(&p.by_lag).max(f32::MIN_POSITIVE)))
        .collect();
    let best_share = on_line.iter().map(|of| of.2).fold(0.0, f32::max);
    on_line.retain(|of| of.2 >= MATCHING_SHARE.get() * best_share);
    let (whole, pages) = on_line.iter().fold((0.0, 0.0), |sum, &(p, lag, _)| {
        let (whole, pages) =
            p.whole_and_pages(own[p.passage.sensor], partners[p.partner].trace, lag);
        (sum.0 + whole, sum.1 + pages)
    });
    let (offset_s, agreement) = ((lag as f64 - REACH as f64) / RATE_HZ, whole / pages);
    // Two passages that each match about best on the line are no single bump either.
    let mut at_their_best =
        on_line.iter().filter(|of| of.2 >= MATCHING_SHARE.get()).map(|of| of.0.passage.middle());
    let are_two =
        at_their_best.next().is_some_and(|first| at_their_best.any(|other| other - first > PAGE_S));
    let is_supported = are_two || agreement >= LEAST_AGREEMENT.get();
    let verdict = match (height >= LEAST_HEIGHT.get(), is_supported) {
        (false, _) => (false, "it does not stand out from the best line elsewhere (LEAST_HEIGHT)"),
        (_, false) => (false, "it rests on a single bump (LEAST_AGREEMENT)"),
        _ => (true, "it stands out, and several windows support it"),
    };
    weighed!(
        "an offset by summed evidence",
        verdict,
        offset_s = expected_s + offset_s,
        drift_ppm = rate * 1e6,
        height = height,
        agreement = agreement,
        passages = on_line.len() as f64,
    );
    if !verdict.0 {
        return None;
    }

    let at_middle = clock.common(lines.middle) + offset_s;
    clock.rate += rate;
    clock.shift(at_middle - clock.common(lines.middle));
    let mut matches = Vec::new();
    for (bout, &(profile, lag, _)) in on_line.iter().enumerate() {
        let LagProfile { passage, partner, .. } = profile;
        let gain = f64::from(profile.by_lag[lag]) / passage.pages.len() as f64;
        let of_page = |time: DeviceSeconds| Match {
            time,
            sensor: passage.sensor,
            partner: *partner,
            partner_time: profile.partner_time(time, lag) + rate * (time - passage.middle()),
            surprise: 0.0,
            gain,
            bout: Some(bout),
        };
        let all = passage.pages.iter().map(|&page| of_page(page_middle(page)));
        matches.extend(all.filter(|m| partners[m.partner].trace.is_lively_at(m.partner_time)));
    }
    // Single windows that fall on the line show how far along the recording it holds.
    let is_on_line = |m: &Match| {
        let common = partners[m.partner].clock.common(m.partner_time);
        m.bout.is_some() && (common - clock.common(m.time)).abs() < MIN_JUMP_S.get()
    };
    matches.extend(unproven.into_iter().flat_map(|path| path.matches).filter(is_on_line));
    matches.sort_by(|a, b| a.time.total_cmp(&b.time));
    (!matches.is_empty()).then(|| Path {
        clock,
        score: matches.iter().map(|m| m.gain).sum(),
        firm: vec![matches.clone()],
        possible_jumps: Vec::new(),
        matches,
        matched_bouts: on_line.len(),
        shared_bouts: profiles.len(),
    })
}

/// The passages that a partner may have been on for.
fn passages(own: &[&Trace], clock: &Clock, partners: &[Partner]) -> Option<Vec<Passage>> {
    let reach_s = 2.0 * REACH as f64 / RATE_HZ;
    let spans: Vec<Range<CommonSeconds>> = partners.iter().map(|p| p.clock.common_span()).collect();
    let mut passages = Passage::all_of(own, clock);
    passages.retain(|passage| {
        let common = clock.common(passage.middle());
        spans.iter().any(|span| span.start - reach_s < common && common < span.end + reach_s)
    });
    let centre = Passage::most_vigorous(&passages)?.middle();
    passages.retain(|passage| (passage.middle() - centre).abs() <= HALF_SPAN_S.get());
    Some(Passage::spread(&passages, MOST_SUMMED_PASSAGES.get()))
}

/// A line is a rate, and the index of its lag at the `middle` time.
struct Lines<'a> {
    profiles: &'a [Scores],
    middle: DeviceSeconds,
    length_s: f64,
}

impl<'a> Lines<'a> {
    fn new(profiles: &'a [Scores]) -> Option<Self> {
        let (first, last) = (profiles.first()?.passage.middle(), profiles.last()?.passage.middle());
        Some(Self { profiles, middle: first.midpoint(last), length_s: last - first })
    }

    /// The best line, and how many times further it is above the median than the best elsewhere.
    fn best(&self, max_rate: f64) -> Option<(f64, usize, f32)> {
        // From one rate to the next, each end of a line moves by a sample.
        let step = 2.0 / RATE_HZ / self.length_s.max(1.0);
        let steps = (max_rate / step).round() as i32;
        let rates: Vec<f64> = (-steps..=steps).map(|index| f64::from(index) * step).collect();
        let peak = |&rate: &f64| {
            let sums = self.sums(rate);
            let lag = (0..sums.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
            (rate, lag, sums[lag])
        };
        let peaks: Vec<_> = rates.par_iter().map(peak).collect();
        let (rate, lag, top) = peaks.into_iter().max_by(|a, b| a.2.total_cmp(&b.2))?;

        // A line that crosses the best one shares a passage with it, and so is no measure of chance.
        let elsewhere = |&other: &f64| {
            let crossing = (other - rate).abs() * self.length_s / 2.0 * RATE_HZ;
            let (sums, near) = (self.sums(other), ECHO_REACH.get() + crossing as usize);
            let after = sums.get(lag + near..).unwrap_or_default();
            highest(&sums[..lag.saturating_sub(near)]).max(highest(after))
        };
        let rival = rates.par_iter().map(elsewhere).reduce(|| 0.0, f32::max);
        let mut sums = self.sums(rate);
        let median = *sums.select_nth_unstable_by(REACH, f32::total_cmp).1;
        Some((rate, lag, (top - median) / (rival - median)))
    }

    fn sums(&self, rate: f64) -> Vec<f32> {
        let mut sums = vec![0.0; 2 * REACH + 1];
        for profile in self.profiles {
            let shift = self.shift_of(profile, rate);
            let scores = &profile.by_lag[shift.max(0) as usize..];
            let shifted = sums[(-shift).max(0) as usize..].iter_mut().zip(scores);
            shifted.for_each(|(sum, score)| *sum += score);
        }
        sums
    }

    fn lag_of(&self, profile: &Scores, rate: f64, lag: usize) -> Option<usize> {
        lag.checked_add_signed(self.shift_of(profile, rate)).filter(|&lag| lag <= 2 * REACH)
    }

    fn shift_of(&self, profile: &Scores, rate: f64) -> isize {
        (rate * (profile.passage.middle() - self.middle) * RATE_HZ).round() as isize
    }
}

pub(crate) fn highest(scores: &[f32]) -> f32 {
    scores.iter().copied().fold(0.0, f32::max)
}
