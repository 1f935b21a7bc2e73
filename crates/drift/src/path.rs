//! A chain of matches, turned into a clock.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::chain::{Candidate, Chain, best_chain};
use crate::trace::PAGE_S;
use crate::tuning::{
    BOUT_GAIN, BRIEF_DETOUR_S, FIRM_GAIN, FIRM_REACH_S, FURTHER_FIRM_GAIN, LONE_BOUT_GAIN,
    LONGEST_STRIDE_S, MATCH_SIGMA_S, MIN_JUMP_S, ONE_BOUT_S, SURE_EDGE_GAIN,
};
use crate::typed::{Clock, Cut, DeviceSeconds, Match, Observation, Partner, Seconds, fit};
use crate::{Freedom, step_ambiguity};

/// The way through time and lag along which a recording agrees with its partners.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Path {
    /// The clock, good to some tens of milliseconds. Its new cuts are not yet narrowed down.
    pub clock: Clock,
    /// The matches along it, in order.
    pub matches: Vec<Match>,
    /// The log of its odds against no match at all.
    pub score: f64,
    /// The firm matches, in runs between jumps.
    pub(crate) firm: Vec<Vec<Match>>,
    /// The stretches that matched better elsewhere, too slightly for a jump, and how far away.
    pub(crate) possible_jumps: Vec<(Range<DeviceSeconds>, f64)>,
    /// The number of bouts of movement that match firmly.
    pub matched_bouts: usize,
    /// The number of bouts during which, on this path, a partner moves too.
    pub shared_bouts: usize,
}

/// How far a clock may be off.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Limits {
    /// The largest error in rate, in seconds per second.
    pub max_rate: f64,
    /// The longest loss.
    pub max_loss_s: f64,
}

impl Path {
    /// The best path through `matches`, which it sorts. `base` holds the jumps already known.
    pub(crate) fn through(
        matches: &mut [Match],
        base: &Clock,
        partners: &[Partner],
        known_rate: Option<f64>,
        limits: Limits,
        has_rounded_starts: bool,
    ) -> Option<Self> {
        let slot = |m: &Match| (m.bout.is_none(), m.sensor, m.partner);
        matches.sort_by(|a, b| a.time.total_cmp(&b.time).then(slot(a).cmp(&slot(b))));
        let slots: Vec<&[Match]> =
            matches.chunk_by(|a, b| a.time == b.time && slot(a) == slot(b)).collect();
        let slots = step_ambiguity::resolve(&slots);
        let matches = slots.concat();
        let mut bout_gains = BTreeMap::new();
        for rivals in &slots {
            *bout_gains.entry(rivals[0].bout).or_insert(0.0) +=
                rivals.iter().map(|m| m.gain).fold(0.0, f64::max);
        }
        let common = |m: &Match| partners[m.partner].clock.common(m.partner_time);
        let candidate = |slot: usize, m: &Match| Candidate {
            time: base.common(m.time),
            lag: common(m) - base.common(m.time),
            recording: base.recording_at(m.time),
            slot,
            gain: m.gain,
            weight: m.bout.map_or(1.0, |_| (BOUT_GAIN.get() / bout_gains[&m.bout]).min(1.0)),
        };
        let candidates: Vec<Candidate> = slots
            .iter()
            .enumerate()
            .flat_map(|(slot, rivals)| rivals.iter().map(move |m| candidate(slot, m)))
            .collect();
        let max_jump_s = 3.0 * limits.max_loss_s;
        let chain =
            best_chain(&candidates, known_rate, limits.max_rate, max_jump_s, has_rounded_starts);

        let (mut clock, mut firm, mut kept) = (base.clone(), Vec::<Vec<Match>>::new(), Vec::new());
        clock.rate = chain.rate;
        let mut observations = Vec::new();
        let mut firm_gains = BTreeMap::new();
        let (segments, detours) = without_detours(&chain, &candidates, &matches);
        let detour = |&(from, to, size_s): &Detour| (matches[from].time..matches[to].time, size_s);
        let possible_jumps = detours.iter().map(detour).collect();
        for segment in segments {
            let along: Vec<Match> = segment.iter().map(|&index| matches[index]).collect();
            let mut firm_matches = firm_among(&along, FIRM_GAIN.get());
            // Once two bouts have shown a run's lag, chance has only that one lag to try elsewhere.
            if matches!(firm_matches[..], [first, .., last] if last.time - first.time > ONE_BOUT_S.get())
            {
                firm_matches = firm_among(&along, FURTHER_FIRM_GAIN.get());
            }
            let (Some(first), Some(last)) = (firm_matches.first(), firm_matches.last()) else {
                continue;
            };
            let middle = firm_matches[firm_matches.len() / 2];
            let size_s = common(&middle) - clock.common(middle.time);
            match firm.last().and_then(|run| Some((run, run.last()?))) {
                Some((run, before)) => {
                    let is_one_window = |a: &Match, b: &Match| a.time == b.time;
                    let from = sure_edge(run.chunk_by(is_one_window).rev()).unwrap_or(before.time);
                    let to = sure_edge(firm_matches.chunk_by(is_one_window)).unwrap_or(first.time);
                    let likely = before.time - 1.5 * PAGE_S..first.time + 1.5 * PAGE_S;
                    let search = Some(from - 1.5 * PAGE_S..to + 1.5 * PAGE_S);
                    let mut cut = Cut { search, ..Cut::somewhere_in(likely) };
                    // Between two rounded starts, a cut could not be moved to where it belongs.
                    let restarts = base.restarts_in(before.time..first.time);
                    if has_rounded_starts && !restarts.is_empty() {
                        cut.at = restarts[restarts.len() / 2];
                    }
                    clock.insert_cut(cut, size_s);
                }
                None => clock.shift(size_s),
            }
            kept.extend(along.iter().filter(|m| (first.time..=last.time).contains(&m.time)));
            for m in &firm_matches {
                // Clock 0 of the fit is right as stated, so its own times are the common ones.
                let on_stated = DeviceSeconds::new(common(m).unix_s());
                observations.push(Observation::apart(
                    (1, m.time),
                    (0, on_stated),
                    0.0,
                    MATCH_SIGMA_S.get(),
                ));
                firm_gains.extend(
                    m.bout.map(|bout| (bout, firm_gains.get(&bout).unwrap_or(&0.0) + m.gain)),
                );
            }
            firm.push(firm_matches);
        }
        if firm.is_empty() {
            return None;
        }
        observations
            .retain(|o| clock.cuts().iter().all(|cut| (cut.at - o.moments[0].time).abs() > 1.0));
        for (index, cut) in base.cuts().iter().enumerate() {
            observations.push(Observation::jump(1, cut.at, base.cut_size_s(index), 1e-3));
        }
        let mut lag_sigmas_s = Vec::new();
        if has_rounded_starts {
            clock.round_starts();
            observations.extend(clock.start_errors(1, &mut lag_sigmas_s).0);
        }
        let mut clocks = [Clock::stated(Seconds::new(0.0)..Seconds::new(1.0)), clock];
        fit(&mut clocks, &[Freedom::Fixed, Freedom::UNKNOWN_RATE], &lag_sigmas_s, &observations);
        let [_, clock] = clocks;
        let matched_bouts =
            firm_gains.values().filter(|&&gain| gain >= 1.5 * FIRM_GAIN.get()).count();
        Some(Self {
            clock,
            matches: kept,
            score: chain.score,
            firm,
            possible_jumps,
            matched_bouts,
            shared_bouts: 0,
        })
    }

    /// The stretches of the device's time that matched better elsewhere, too slightly for a jump, and how far away.
    #[doc(hidden)]
    pub fn possible_jumps(&self) -> &[(Range<DeviceSeconds>, f64)] {
        &self.possible_jumps
    }

    /// The number of jumps that it adds to those already known.
    pub fn jumps(&self) -> usize {
        self.firm.len() - 1
    }
}

/// The indices of the candidates on either side of a detour, and its size.
type Detour = (usize, usize, f64);

/// A chain that jumps by a step and then jumps back has only followed the echo of a few bouts. One
/// that jumps far and is soon back has matched a bout with a like one.
///
/// It also returns each detour that may be true: one by a step, or one that ends at a restart.
fn without_detours(
    chain: &Chain,
    candidates: &[Candidate],
    matches: &[Match],
) -> (Vec<Vec<usize>>, Vec<Detour>) {
    let jump_s = |from: &[usize], to: &[usize]| {
        let (last, first) = (candidates[from[from.len() - 1]], candidates[to[0]]);
        first.lag - last.lag - chain.rate * (first.time - last.time)
    };
    let is_brief = |segment: &[usize]| {
        candidates[segment[segment.len() - 1]].time - candidates[segment[0]].time
            < BRIEF_DETOUR_S.get()
    };
    let crosses_a_restart = |from: &[usize], to: &[usize]| {
        candidates[from[from.len() - 1]].recording != candidates[to[0]].recording
    };
    let is_slight = |segment: &[usize]| {
        let along: Vec<Match> = segment.iter().map(|&index| matches[index]).collect();
        Match::gain_by_window(&along) < LONE_BOUT_GAIN.get()
    };
    // A restart does take a loss back, however soon it comes.
    let is_proven = |before: &[usize], detour: &[usize], after: &[usize]| {
        let size_s = jump_s(before, detour);
        match crosses_a_restart(detour, after) {
            _ if size_s.abs() < LONGEST_STRIDE_S.get() => false,
            true => !is_slight(detour) && (size_s > 0.0 || !is_brief(detour)),
            false => !is_brief(detour),
        }
    };
    let (mut kept, mut possible) = (Vec::<Vec<usize>>::new(), Vec::new());
    for segment in &chain.segments {
        match &mut kept[..] {
            [.., before, detour]
                if jump_s(before, segment).abs() < MIN_JUMP_S.get()
                    && !is_proven(before, detour, segment) =>
            {
                let size_s = jump_s(before, detour).abs();
                if size_s < LONGEST_STRIDE_S.get() || crosses_a_restart(detour, segment) {
                    possible.push((before[before.len() - 1], segment[0], size_s));
                }
                before.extend(segment);
                kept.pop();
            }
            _ => kept.push(segment.clone()),
        }
    }
    (kept, possible)
}

/// The first of a run's windows, from its edge `inwards`, by which the run has gained more than chance
/// gives. A jump may as well lie behind those before it. `None` if the whole run gains less.
fn sure_edge<'a>(inwards: impl Iterator<Item = &'a [Match]>) -> Option<DeviceSeconds> {
    let mut gain = 0.0;
    let mut sure = inwards.skip_while(|window| {
        gain += Match::gain_by_window(window);
        gain < SURE_EDGE_GAIN.get() && window[0].bout.is_some()
    });
    sure.next().map(|window| window[0].time)
}

fn firm_among(matches: &[Match], least_gain: f64) -> Vec<Match> {
    let is_firm = |m: &&Match| {
        let near = m.time - FIRM_REACH_S.get()..(m.time + FIRM_REACH_S.get()).next_up();
        m.bout.is_none() || Match::gain_by_window(Match::within(matches, &near)) >= least_gain
    };
    matches.iter().filter(is_firm).copied().collect()
}
