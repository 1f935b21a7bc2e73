//! Finds the losses that have too little movement beside them for a chain: one near either end of a
//! recording, or one soon after another.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::matched_filter::{MatchedFilter, Window, deviations};
use crate::remembered::remembered_against;
use crate::trace::{PAGE_S, PAGE_SAMPLES, RATE_HZ, SAMPLES_PER_SECOND, page_middle};
use crate::tuning::{
    ECHO_REACH, ECHO_SHARE, FILTER_ECHO_REACH, FILTER_MATCH, FIRST_LOSS_SCORE, FURTHER_LOSS_RATIO,
    MIN_JUMP_S, MOST_DIVIDED_PAGES, MOST_FILTERED_WINDOWS, MOST_LOSSES_AT_AN_END,
    POSSIBLE_LOSS_RATIO, POSSIBLE_LOSS_SCORE, PROVEN_LOSS_RATIO, PROVEN_LOSS_SCORE,
    PROVEN_NEAR_LOSS_SCORE, SURE_GAIN,
};
use crate::typed::{Clock, Cut, DeviceSeconds, Match, Partner};
use crate::{Trace, weighed};

/// Lags this far beyond those that a loss can have are scored too, 32 s, to show what chance gives.
const MARGIN: i64 = 32 * SAMPLES_PER_SECOND as i64;

/// Where a loss may have been missed.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Stretch {
    Start,
    End,
    /// Around this cut, which may be two.
    Cut(usize),
}

/// A lag at which the windows of a stretch match.
struct Lane {
    /// Against the segment before the stretch, or after it at the start.
    lag_s: f64,
    /// The sure matches on either side of the stretch, or its ends.
    between: Range<DeviceSeconds>,
    matches: Vec<Match>,
    is_proven: bool,
}

/// A search for brief losses in one clock, and what it has found.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct BriefLosses {
    /// The device's times of the matches that show no loss to lie between them and their run.
    pub sure: Vec<DeviceSeconds>,
    /// The device's times of all matches of everyday movement.
    pub matched: Vec<DeviceSeconds>,
    /// The matches beyond the losses that were found.
    pub matches: Vec<Match>,
    /// The stretches that were moved, whose earlier matches were chance.
    pub moved: Vec<Range<DeviceSeconds>>,
    /// The stretches that may lie beyond a loss that is not proven, and the size of that.
    pub in_doubt: Vec<(Range<DeviceSeconds>, f64)>,
}

impl BriefLosses {
    /// Adds the losses that it can prove to `clock`, which is that of the sensors in `own`.
    pub fn find(
        &mut self,
        own: &[&Trace],
        clock: &mut Clock,
        partners: &[Partner],
        max_loss_s: f64,
    ) {
        let inputs = (&*self, &*clock, max_loss_s);
        (*self, *clock) = remembered_against("brief losses", (own, partners), inputs, || {
            let (mut losses, mut clock) = (self.clone(), clock.clone());
            losses.search(own, &mut clock, partners, max_loss_s);
            (losses, clock)
        });
    }

    fn search(&mut self, own: &[&Trace], clock: &mut Clock, partners: &[Partner], max_loss_s: f64) {
        self.sure.sort_by(DeviceSeconds::total_cmp);
        // From the last to the first, so that a new cut renumbers none that is still to come.
        let cuts = (0..clock.cuts().len()).rev().map(|cut| (Stretch::Cut(cut), 1));
        let ends = [Stretch::Start, Stretch::End].map(|end| (end, MOST_LOSSES_AT_AN_END.get()));
        for (stretch, most) in cuts.chain(ends) {
            for _ in 0..most {
                let Some(lane) = self.best_lane((own, clock), partners, stretch, max_loss_s) else {
                    break;
                };
                if !lane.is_proven {
                    self.in_doubt.push((lane.between, lane.lag_s.abs() + MIN_JUMP_S.get()));
                    break;
                }
                self.take(lane, stretch, clock);
            }
        }
    }

    /// The segment that a stretch is measured against, its times, and the lags that it may have.
    fn extent(
        &self,
        stretch: Stretch,
        clock: &Clock,
        max_loss_s: f64,
    ) -> Option<(usize, Range<DeviceSeconds>, Range<f64>)> {
        let sure_in = |segment: usize| {
            let span = clock.segment_span(segment);
            let before = |time: DeviceSeconds| self.sure.partition_point(|&other| other < time);
            &self.sure[before(span.start)..before(span.end)]
        };
        let (span, last) = (clock.span(), clock.cuts().len());
        let (segment, between, lags_s) = match stretch {
            Stretch::Start => (0, span.start - PAGE_S..*sure_in(0).first()?, -max_loss_s..0.0),
            Stretch::End => (last, *sure_in(last).last()?..span.end + PAGE_S, 0.0..max_loss_s),
            Stretch::Cut(cut) if clock.cuts()[cut].search.is_some() => {
                (cut, *sure_in(cut).last()?..*sure_in(cut + 1).first()?, 0.0..clock.cut_size_s(cut))
            }
            Stretch::Cut(_) => return None,
        };
        // A loss ends with its recording.
        let near = if stretch == Stretch::Start { between.end } else { between.start };
        let own = clock.recording_span(near);
        (own.start - PAGE_S <= between.start && between.end <= own.end + PAGE_S)
            .then_some((segment, between, lags_s))
    }

    fn best_lane(
        &self,
        (own, clock): (&[&Trace], &Clock),
        partners: &[Partner],
        stretch: Stretch,
        max_loss_s: f64,
    ) -> Option<Lane> {
        let (segment, between, lags_s) = self.extent(stretch, clock, max_loss_s)?;
        let samples = |seconds: f64| (seconds * RATE_HZ).round() as i64;
        let allowed =
            samples(lags_s.start + MIN_JUMP_S.get())..samples(lags_s.end - MIN_JUMP_S.get());
        let pages = pages(own, &between);
        if allowed.is_empty() || pages.is_empty() {
            return None;
        }
        // A few seconds of shared movement may lie on a page that has other movement too.
        let windows = divided(&pages, if pages.len() <= MOST_DIVIDED_PAGES.get() { 4 } else { 1 });
        let lags = allowed.start - MARGIN..allowed.end + MARGIN;
        let near = if stretch == Stretch::Start { between.end } else { between.start };
        let matched = self.matched.iter().filter(|&&time| !clock.is_in_doubt(time, 0.0));
        let matched: BTreeSet<i64> = matched.map(|time| time.step_number(PAGE_S)).collect();
        let common = |time, lag: i64| clock.common_in(segment, time) + lag as f64 / RATE_HZ;
        let reach = common(between.start - 2.0 * PAGE_S, lags.start)
            ..common(between.end + 2.0 * PAGE_S, lags.end);
        let filters =
            MatchedFilter::all((own, clock), &Vec::from_iter(matched), partners, (near, reach));
        let known =
            if let Stretch::Cut(_) = stretch { vec![0, samples(lags_s.end)] } else { vec![0] };
        let of_page = |window: &Window| {
            let mut nats = log_odds(&deviations(&filters, (clock, segment), window, &lags));
            let filtered = nats.clone();
            let common = clock.common_in(segment, page_middle(window.page));
            filters
                .iter()
                .for_each(|filter| filter.raise_to_hits(window, common, &lags, &mut nats));
            // Without the filter, opposite legs match best a step off.
            let reach = ECHO_REACH.get() as i64;
            let echoes =
                known.iter().flat_map(|at| (3..=reach).flat_map(move |off| [at - off, at + off]));
            for index in
                echoes.filter(|lag| lags.contains(lag)).map(|lag| (lag - lags.start) as usize)
            {
                nats[index] = filtered[index];
            }
            (Evidence::new(&nats, &lags, &known), Evidence::new(&filtered, &lags, &known))
        };
        let (of_pages, filtered): (Vec<Evidence>, Vec<Evidence>) =
            windows.par_iter().map(of_page).unzip();
        let sum = |lag: i64| of_pages.iter().map(|page| page.at(lag)).sum::<f32>();
        let sums: Vec<(i64, f32)> = lags.clone().map(|lag| (lag, sum(lag))).collect();
        let inside = sums.iter().filter(|(lag, _)| allowed.contains(lag));
        let &(lag, score) = inside.max_by(|a, b| a.1.total_cmp(&b.1))?;
        // For the same reason, the filter alone says which step it is, if it is clear about that.
        let by_filter = |lag: i64| (lag, filtered.iter().map(|page| page.at(lag)).sum::<f32>());
        let steps = (lag - ECHO_REACH.get() as i64..=lag + ECHO_REACH.get() as i64)
            .filter(|lag| allowed.contains(lag));
        let (step, of_step) = steps.map(by_filter).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let lag = if of_step >= by_filter(lag).1 + POSSIBLE_LOSS_SCORE.get() { step } else { lag };
        let is_elsewhere = |other: i64| {
            known.iter().chain([&lag]).all(|at| (other - at).abs() > FILTER_ECHO_REACH.get())
        };
        let rivals = sums.iter().filter(|one| is_elsewhere(one.0));
        let (rival_lag, rival) =
            rivals.fold((0, 0.0), |best, &one| if one.1 > best.1 { one } else { best });

        // All that lies beyond a loss moves, so a window there that is better where it is counts against it.
        let is_matching = |page: &Evidence| page.at(lag) >= FILTER_MATCH.get();
        let first = of_pages.iter().position(is_matching)?;
        let last = of_pages.iter().rposition(is_matching)?;
        let moving = match stretch {
            Stretch::Start => &of_pages[..=last],
            Stretch::End => &of_pages[first..],
            Stretch::Cut(_) => &of_pages[first..=last],
        };
        let staying = moving.iter().filter(|page| !is_matching(page));
        let score = score
            - staying.map(|page| (page.where_it_is - SURE_GAIN.get() as f32).max(0.0)).sum::<f32>();
        // Chance has fewer tries in a shorter search.
        let tries = ((lags_s.end - lags_s.start) / max_loss_s).min(1.0).ln() as f32;
        // A filter that was learnt from another gait can match a whole walk best a few steps off.
        let may_be_echo = known.iter().any(|at| at.abs_diff(lag) <= ECHO_REACH.get() as u64);
        let has_lost =
            clock.cuts().iter().any(|cut| cut.search.is_some() && !clock.is_at_restart(cut));
        let is_further = has_lost && !matches!(stretch, Stretch::Cut(_));
        let needed = match (may_be_echo, has_lost) {
            (true, _) => PROVEN_NEAR_LOSS_SCORE.get(),
            (false, true) => PROVEN_LOSS_SCORE.get(),
            (false, false) => FIRST_LOSS_SCORE.get(),
        };
        let passes = |least: f32, times: f32| score >= least + tries && score >= times * rival;
        let ratio = if is_further { FURTHER_LOSS_RATIO.get() } else { PROVEN_LOSS_RATIO.get() };
        let (lag_s, is_proven) = (lag as f64 / RATE_HZ, passes(needed, ratio));
        let is_possible = passes(POSSIBLE_LOSS_SCORE.get(), POSSIBLE_LOSS_RATIO.get());
        let why = match (is_proven, is_possible) {
            (true, _) => "the matched filter stands out (PROVEN_LOSS_SCORE, PROVEN_LOSS_RATIO)",
            (false, true) => "the filter only suggests it; the bound holds it (PROVEN_LOSS_SCORE)",
            (false, false) => "the filter is no higher than by chance (POSSIBLE_LOSS_SCORE)",
        };
        weighed!(
            "a loss with little movement beside it",
            (is_proven, why),
            at_s = windows[first].middle() - clock.span().start,
            size_s = lag_s.abs(),
            score = score,
            rival = rival,
            rival_size_s = (rival_lag as f64 / RATE_HZ).abs(),
        );

        let mut matches = Vec::new();
        for (window, evidence) in
            windows.iter().zip(&of_pages).filter(|(_, page)| is_matching(page))
        {
            let time = window.middle();
            let common = clock.common_in(segment, time) + lag_s;
            let with = |filter: &MatchedFilter| {
                let (sensor, partner) = (filter.sensor, filter.partner_index);
                let partner_time = partners[partner].clock.device(common);
                let (gain, bout) = (f64::from(evidence.at(lag)), Some(0));
                let found =
                    Match { time, sensor, partner, partner_time, surprise: 0.0, gain, bout };
                partners[partner].trace.is_lively_at(partner_time).then_some(found)
            };
            matches.extend(filters.iter().filter_map(with));
        }
        (is_possible && !matches.is_empty()).then_some(Lane { lag_s, between, matches, is_proven })
    }

    /// Puts the stretch on `lane`.
    fn take(&mut self, lane: Lane, stretch: Stretch, clock: &mut Clock) {
        let Lane { lag_s, between, mut matches, .. } = lane;
        let (first, last) = (matches[0].time, matches[matches.len() - 1].time);
        // A match is for a whole window, so the loss can be inside either.
        let cut = |from: DeviceSeconds, to: DeviceSeconds| Cut {
            at: from.midpoint(to).min(between.end - 1.0).max(between.start + 1.0),
            ..Cut::somewhere_in(from - PAGE_S..to + PAGE_S)
        };
        let inside = between.start + 1.0..between.end - 1.0;
        self.moved.push(match stretch {
            Stretch::Start => {
                clock.shift(lag_s);
                clock.insert_cut(cut(last, between.end), -lag_s);
                inside.start..last.min(inside.end)
            }
            Stretch::End => {
                clock.insert_cut(cut(between.start, first), lag_s);
                first.max(inside.start)..inside.end
            }
            Stretch::Cut(index) => {
                let size_s = clock.cut_size_s(index);
                clock.resize_cut(index, 0.0);
                clock.remove_cut(index);
                clock.insert_cut(cut(between.start, first), lag_s);
                clock.insert_cut(cut(last, between.end), size_s - lag_s);
                inside.clone()
            }
        });
        matches.retain(|m| inside.contains(&m.time));
        self.sure.extend(matches.iter().filter(|m| m.gain >= SURE_GAIN.get()).map(|m| m.time));
        self.sure.sort_by(DeviceSeconds::total_cmp);
        self.matches.extend(matches);
    }
}

/// The most vigorous page of each share of the stretch `between` two matches. Those of the matches
/// are among them, since a loss may lie inside either.
fn pages(own: &[&Trace], between: &Range<DeviceSeconds>) -> Vec<i64> {
    let numbers = between.start.step_number(PAGE_S)..between.end.step_number(PAGE_S) + 1;
    let all = own.iter().flat_map(|trace| trace.pages_in(numbers.clone()));
    let lively: BTreeSet<i64> =
        all.filter(|page| page.is_lively()).map(|page| page.number).collect();
    let lively: Vec<i64> = lively.into_iter().collect();
    let vigour = |&&number: &&i64| {
        own.iter().filter_map(|trace| trace.page(number)).map(|page| page.vigour()).sum::<f32>()
            as i64
    };
    let shares = lively.chunks(lively.len().div_ceil(MOST_FILTERED_WINDOWS.get()).max(1));
    shares.filter_map(|share| share.iter().max_by_key(vigour).copied()).collect()
}

fn divided(pages: &[i64], parts: usize) -> Vec<Window> {
    let length = PAGE_SAMPLES / parts;
    let of_page = |&page: &i64| {
        (0..parts).map(move |part| Window { page, samples: part * length..(part + 1) * length })
    };
    pages.iter().flat_map(of_page).collect()
}

/// Half of all windows are taken to show the coupling, with a strength that costs 1 nat to fit. Each
/// lag gets the best of its neighbours, as a peak may lie between samples.
fn log_odds(deviations: &[f32]) -> Vec<f32> {
    let of_lag = |index: usize| {
        let near = &deviations[index.saturating_sub(1)..deviations.len().min(index + 2)];
        let log_ratio = near.iter().copied().fold(0.0, f32::max).powi(2) / 2.0 - 1.0;
        log_ratio.max(0.0) + (-log_ratio.abs()).exp().ln_1p() - std::f32::consts::LN_2
    };
    (0..deviations.len()).map(of_lag).collect()
}

/// What one window says, in nats.
struct Evidence {
    /// For each lag from `first` on: that it lies there, and not where it is.
    by_lag: Vec<f32>,
    first: i64,
    /// That it lies at a lag that is known already.
    where_it_is: f32,
}

impl Evidence {
    fn new(nats: &[f32], lags: &Range<i64>, known: &[i64]) -> Self {
        let near_known = known.iter().flat_map(|lag| lag - 2..=lag + 2);
        let where_it_is =
            near_known.map(|lag| nats[(lag - lags.start) as usize]).fold(0.0, f32::max);
        // A window that is better where it is may lie before the loss, and so says nothing.
        let elsewhere = |nats: &f32| (nats - ECHO_SHARE.get() * where_it_is).max(0.0);
        Self { by_lag: nats.iter().map(elsewhere).collect(), first: lags.start, where_it_is }
    }

    fn at(&self, lag: i64) -> f32 {
        self.by_lag[(lag - self.first) as usize]
    }
}
