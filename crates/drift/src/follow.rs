//! Searches for the path along which a recording agrees with those already placed.
//!
//! Trying every window at every lag would cost seconds per day. So a few windows are tried widely,
//! all windows are tried close to the path that those suggest, and only the stretches which that
//! path leaves unexplained are tried widely again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rayon::prelude::*;

use crate::correlate::{Hit, Spectra, hits};
use crate::jump_check::{check_inner_steps, check_outer_jumps};
use crate::remembered::remembered_against;
use crate::rival_lags::log_rival_lags;
use crate::trace::{PAGE_S, Page, page_middle};
use crate::tuning::{
    BESIDE_PATH_S, BOUT_PAGES, CLOSE_TO_PATH_S, COMMON_LOSS_S, COUPLED_WINDOW_ODDS,
    GAIN_PER_SECOND, IDLE_ROUNDS, LAGS_ON_A_PATH, LONG_STRETCH_WINDOWS, MAX_ROUNDS,
    MOST_STRETCH_WINDOWS, NEIGHBOUR_WINDOWS, NOTABLE_GAIN, PROMISING_GAIN, ROUNDING_COST,
    SEED_WINDOWS, SETTING_ERROR_S, SETTLED_BOUTS,
};
use crate::typed::{Anchor, Clock, CommonSeconds, DeviceSeconds, Match, Partner, Path};
use crate::unexplained::{between_runs, unexplained};
use crate::{Limits, Trace, weighed};

/// The best path for the sensors in `own`, which share a clock. `base` is that clock as stated,
/// with the jumps already known, and `expected_s` is roughly what must be added to it. A clock
/// that was found `earlier`, with other partners, is tried first.
pub fn follow(
    own: &[&Trace],
    base: &Clock,
    expected: (f64, Option<&Clock>),
    anchors: &[Anchor],
    partners: &[Partner],
    limits: Limits,
) -> Option<Path> {
    remembered_against("follow", (own, partners), (base, expected, anchors, limits), || {
        search_for_path(own, base, expected, anchors, partners, limits)
    })
}

fn search_for_path(
    own: &[&Trace],
    base: &Clock,
    (expected_s, earlier): (f64, Option<&Clock>),
    anchors: &[Anchor],
    partners: &[Partner],
    limits: Limits,
) -> Option<Path> {
    let anchored = |a: &Anchor| Match {
        time: a.time,
        sensor: 0,
        partner: a.partner,
        partner_time: a.partner_time,
        surprise: 0.0,
        gain: a.gain,
        bout: None,
    };
    let mut search = Search {
        own,
        base,
        partners,
        limits,
        windows: windows(own),
        tried: BTreeSet::new(),
        matches: anchors.iter().map(anchored).collect(),
        path: None,
        has_rounded_starts: false,
    };
    if let Some(earlier) = earlier {
        search.correlate(search.places_along(earlier));
    }
    search.run(expected_s);
    if !base.restarts.is_empty() {
        // This comes second, since a path with such freedom would leave nothing to be searched for.
        let exact = search.path.clone();
        search.has_rounded_starts = true;
        search.run(expected_s);
        let gain = search.score() - exact.as_ref().map_or(0.0, |path| path.score);
        let are_rounded = gain > ROUNDING_COST.get();
        weighed!(
            "rounded starts",
            (are_rounded, "of the path's gain"),
            gain = gain,
            needed = ROUNDING_COST.get()
        );
        if !are_rounded {
            search.path = exact;
        }
    }
    log_rival_lags(&search.matches, search.path.as_ref(), base, partners);
    let shared_bouts = search.shared_bouts();
    let mut path = Path { shared_bouts, ..search.path? };
    check_inner_steps(&mut path);
    check_outer_jumps(own, &mut path, partners);
    Some(path)
}

/// A page in which at least one sensor of the recording moves.
#[derive(Debug, Clone, Copy)]
struct Window {
    page: i64,
    bout: usize,
    vigour: f32,
    /// How far it has been tried either side of where it was expected.
    tried_s: f64,
}

fn windows(own: &[&Trace]) -> Vec<Window> {
    let mut vigours = BTreeMap::new();
    for page in own.iter().flat_map(|trace| trace.lively_pages()) {
        *vigours.entry(page.number).or_insert(0.0) += page.vigour();
    }
    let pages: Vec<(i64, f32)> = vigours.into_iter().collect();
    let bouts = pages.chunk_by(|a, b| a.0 + 1 == b.0).flat_map(|run| run.chunks(BOUT_PAGES.get()));
    let window = |bout, &(page, vigour)| Window { page, bout, vigour, tried_s: 0.0 };
    bouts
        .enumerate()
        .flat_map(|(bout, pages)| pages.iter().map(move |page| window(bout, page)))
        .collect()
}

struct Search<'a> {
    own: &'a [&'a Trace],
    base: &'a Clock,
    partners: &'a [Partner<'a>],
    limits: Limits,
    windows: Vec<Window>,
    /// Each (window, partner, partner's page) that has been correlated.
    tried: BTreeSet<(usize, usize, i64)>,
    matches: Vec<Match>,
    path: Option<Path>,
    has_rounded_starts: bool,
}

impl Search<'_> {
    /// Searches until that brings no more.
    fn run(&mut self, expected_s: f64) {
        self.extend_path();
        let mut idle = 0;
        for _ in 0..MAX_ROUNDS.get() {
            let score = self.score();
            let losses = if idle + 1 == IDLE_ROUNDS.get() { 3.0 } else { 1.0 };
            let reach_s = SETTING_ERROR_S.get() + losses * self.limits.max_loss_s;
            let is_last = idle + 1 == IDLE_ROUNDS.get();
            let has_tried_all = is_last && self.try_long_stretches();
            if !self.try_widely(expected_s, reach_s) && is_last && !has_tried_all {
                break;
            }
            self.extend_path();
            idle = if self.score() > score + PROMISING_GAIN.get() { 0 } else { idle + 1 };
            if idle == IDLE_ROUNDS.get() {
                break;
            }
        }
    }

    fn score(&self) -> f64 {
        self.path.as_ref().map_or(0.0, |path| path.score)
    }

    /// Chains the matches, and tries every window along the result, until that changes nothing.
    fn extend_path(&mut self) {
        for _ in 0..4 {
            let before = self.score();
            let settled = self
                .path
                .as_ref()
                .filter(|path| path.matched_bouts >= SETTLED_BOUTS.get() + path.jumps());
            let known_rate = settled.map(|path| path.clock.mean_rate());
            let is_beside_path = |m: &Match| {
                let common = self.partners[m.partner].clock.common(m.partner_time);
                let places = self.path.iter().flat_map(|path| places_on(&path.clock, m.time));
                places.into_iter().any(|place| (place - common).abs() < BESIDE_PATH_S.get())
            };
            let mut matches: Vec<Match> = self
                .matches
                .iter()
                .filter(|m| m.gain >= NOTABLE_GAIN.get() || is_beside_path(m))
                .copied()
                .collect();
            self.path = Path::through(
                &mut matches,
                self.base,
                self.partners,
                known_rate,
                self.limits,
                self.has_rounded_starts,
            );
            let Some(path) = &self.path else { return };
            // Weak hits beside a path that has just been found have not been counted yet.
            if self.correlate(self.places_along(&path.clock)).is_empty()
                && self.score() < before + PROMISING_GAIN.get()
            {
                return;
            }
        }
    }

    /// Each window, with the common times close to where `clock` puts it.
    fn places_along(&self, clock: &Clock) -> Vec<(usize, Range<CommonSeconds>)> {
        let reach_s = CLOSE_TO_PATH_S.get();
        let places = self.windows.iter().enumerate().flat_map(|(index, window)| {
            let commons = places_on(clock, page_middle(window.page));
            commons.into_iter().map(move |common| (index, common - reach_s..common + reach_s))
        });
        places.collect()
    }

    /// Tries a few windows of each unexplained stretch widely. Returns whether there were any.
    fn try_widely(&mut self, expected_s: f64, reach_s: f64) -> bool {
        let trusted = self.path.as_ref().filter(|path| path.matched_bouts >= 2);
        let range = |window: &Window| {
            let time = page_middle(window.page);
            let Some(path) = trusted else {
                let common = self.base.common(time) + expected_s;
                return common - reach_s..common + reach_s;
            };
            let commons = places_on(&path.clock, time);
            let (least, most) = (
                commons[0].min(commons[commons.len() - 1]),
                commons[0].max(commons[commons.len() - 1]),
            );
            least - reach_s..most + reach_s
        };
        let matched: BTreeSet<usize> = trusted
            .iter()
            .flat_map(|path| path.firm.iter().flatten())
            .filter(|m| m.gain > PROMISING_GAIN.get())
            .filter_map(|m| m.bout)
            .collect();
        let mut places = Vec::new();
        let times: Vec<DeviceSeconds> = self.windows.iter().map(|w| page_middle(w.page)).collect();
        for stretch in unexplained(trusted, &times, self.base) {
            let is_open = |&index: &usize| {
                let window = &self.windows[index];
                stretch.contains(&page_middle(window.page))
                    && window.tried_s < reach_s
                    && !matched.contains(&window.bout)
                    && self
                        .partners
                        .iter()
                        .any(|partner| blocks(partner, range(window)).next().is_some())
            };
            let open: Vec<usize> = (0..self.windows.len()).filter(is_open).collect();
            let seeds = if trusted.is_some() { SEED_WINDOWS.get() } else { 2 * SEED_WINDOWS.get() };
            for group in open.chunks(open.len().div_ceil(seeds).max(1)) {
                // A bout that has been tried in vain is probably one in which only this site moved.
                let merit = |&&index: &&usize| {
                    let near = &self.windows[index.saturating_sub(BOUT_PAGES.get())
                        ..self.windows.len().min(index + BOUT_PAGES.get())];
                    let tries = near
                        .iter()
                        .filter(|w| w.bout == self.windows[index].bout && w.tried_s > 0.0)
                        .count();
                    (std::cmp::Reverse(tries), (self.windows[index].vigour * 100.0) as i64)
                };
                places.extend(
                    group
                        .iter()
                        .max_by_key(merit)
                        .map(|&index| (index, range(&self.windows[index]))),
                );
            }
        }
        if places.is_empty() {
            return false;
        }
        places.iter().for_each(|(index, _)| self.windows[*index].tried_s = reach_s);
        let found = self.correlate(places);
        self.try_neighbours(&found);
        true
    }

    /// Tries every window of a long unexplained stretch, at the lags of common losses. A hand's most
    /// vigorous windows are often chores, so a few seeds may hold no walk. Returns whether any hit.
    fn try_long_stretches(&mut self) -> bool {
        // The many chance hits could lead a slighter path astray.
        let Some(path) =
            self.path.as_ref().filter(|path| path.matched_bouts >= SETTLED_BOUTS.get())
        else {
            return false;
        };
        let times: Vec<DeviceSeconds> = self.windows.iter().map(|w| page_middle(w.page)).collect();
        let before = |time: DeviceSeconds| times.partition_point(|&other| other < time);
        let (mut places, reach_s) = (Vec::new(), COMMON_LOSS_S.get().min(self.limits.max_loss_s));
        for stretch in between_runs(&path.firm) {
            let inside = before(stretch.start)..before(stretch.end);
            if inside.len() >= LONG_STRETCH_WINDOWS.get() {
                let step = inside.len() / MOST_STRETCH_WINDOWS.get().max(1) + 1;
                places.extend(inside.step_by(step).map(|index| {
                    let common = path.clock.common(times[index]);
                    (index, common - reach_s..common + reach_s)
                }));
            }
        }
        !self.correlate(places).is_empty()
    }

    /// One window cannot pay for a jump, so the best hits get the chance to gather a bout.
    fn try_neighbours(&mut self, found: &[(usize, Match)]) {
        let mut places = Vec::new();
        for of_window in found.chunk_by(|a, b| a.0 == b.0) {
            let mut promising: Vec<_> =
                of_window.iter().filter(|(_, m)| m.gain >= PROMISING_GAIN.get()).collect();
            promising.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain));
            for (index, m) in promising.into_iter().take(3) {
                let lag = self.partners[m.partner].clock.common(m.partner_time)
                    - self.base.common(m.time);
                for near in index.saturating_sub(NEIGHBOUR_WINDOWS.get())
                    ..self.windows.len().min(index + NEIGHBOUR_WINDOWS.get() + 1)
                {
                    let common = self.base.common(page_middle(self.windows[near].page)) + lag;
                    places.push((near, common - 1.0..common + 1.0));
                }
            }
        }
        self.correlate(places);
    }

    /// Tries each window with its middle at the given common times. Returns the new matches.
    fn correlate(&mut self, places: Vec<(usize, Range<CommonSeconds>)>) -> Vec<(usize, Match)> {
        let mut jobs: BTreeMap<usize, Vec<(usize, i64)>> = BTreeMap::new();
        for (window, commons) in places {
            for (index, partner) in self.partners.iter().enumerate() {
                for block in blocks(partner, commons.clone()) {
                    if self.tried.insert((window, index, block)) {
                        jobs.entry(window).or_default().push((index, block));
                    }
                }
            }
        }
        let jobs: Vec<_> = jobs.into_iter().collect();
        let found: Vec<(usize, Match)> = jobs
            .par_iter()
            .flat_map_iter(|(window, blocks)| self.matches_of(*window, blocks))
            .collect();
        self.matches.extend(found.iter().map(|(_, m)| *m));
        found
    }

    fn matches_of(&self, index: usize, blocks: &[(usize, i64)]) -> Vec<(usize, Match)> {
        let window = self.windows[index];
        let time = page_middle(window.page);
        let mut found = Vec::new();
        for (sensor, trace) in
            self.own.iter().enumerate().filter(|(_, trace)| trace.is_lively_at(time))
        {
            let spectra = Spectra::of_page(trace, window.page);
            let most = GAIN_PER_SECOND.get()
                * trace.page(window.page).map_or(0, Page::moving_seconds) as f64;
            for &(partner, block) in blocks {
                let Partner { trace, clock } = self.partners[partner];
                for hit in hits(&spectra, trace, block) {
                    if !clock.is_in_doubt(hit.partner_time, 0.0) {
                        let Hit { partner_time, surprise } = hit;
                        let (gain, bout) = (gain(surprise).min(most), Some(window.bout));
                        found.push((
                            index,
                            Match { time, sensor, partner, partner_time, surprise, gain, bout },
                        ));
                    }
                }
            }
        }
        found
    }

    fn shared_bouts(&self) -> usize {
        let Some(path) = &self.path else { return 0 };
        let is_shared = |window: &&Window| {
            let common = path.clock.common(page_middle(window.page));
            self.partners
                .iter()
                .any(|partner| partner.trace.is_lively_at(partner.clock.device(common)))
        };
        self.windows
            .chunk_by(|a, b| a.bout == b.bout)
            .filter(|bout| bout.iter().filter(is_shared).count() >= 2)
            .count()
    }
}

/// The log odds that a hit adds to a path, against that window having no hit on it.
///
/// One window in five is taken to show the coupling. Its tail probability `p` is then taken to
/// have the density `0.4 p^-0.6`, which stays fair if chance has heavier tails than the theory.
pub(crate) fn gain(surprise: f64) -> f64 {
    let likelihood_ratio = 0.4 * (0.6 * (surprise.min(100.0) - LAGS_ON_A_PATH.get().ln())).exp();
    (COUPLED_WINDOW_ODDS.get() * likelihood_ratio).ln_1p()
}

/// The common times that `time` may have: one, or more where a cut may be on either side.
fn places_on(clock: &Clock, time: DeviceSeconds) -> Vec<CommonSeconds> {
    let cuts = clock.cuts();
    let first = cuts.iter().position(|cut| time < cut.within.end).unwrap_or(cuts.len());
    let last = cuts.iter().rposition(|cut| cut.within.start <= time).map_or(0, |cut| cut + 1);
    (first.min(last)..=first.max(last)).map(|segment| clock.common_in(segment, time)).collect()
}

/// The partner's pages in which a window can start, if its middle is in `commons` and it is to
/// meet movement.
fn blocks(partner: &Partner, commons: Range<CommonSeconds>) -> impl Iterator<Item = i64> {
    let start_page = |common| (partner.clock.device(common).unix_s() / PAGE_S - 0.5).floor() as i64;
    let (first, last) = (start_page(commons.start), start_page(commons.end));
    let lively = partner.trace.pages_in(first..last + 2).iter().filter(|page| page.is_lively());
    lively
        .flat_map(|page| [page.number - 1, page.number])
        .filter(move |block| (first..=last).contains(block))
}
