//! Picks, from many candidate matches, the chain that one clock explains best.
//!
//! This is a Viterbi search through time and lag in which each surviving path carries its own
//! Kalman filter of lag and rate. A path therefore stiffens as it gathers matches, and cannot creep
//! across a loss in small steps: it has to pay for a jump.

mod pruning;

use self::pruning::{Lanes, prune};
use crate::tuning::{
    LAG_SIGMA_S, LONGEST_STRIDE_S, LOSS_COST, MIN_JUMP_S, PATH_GATE, RATE_DIFFUSION, RATE_STEP,
    REPEAT_COST, RETURN_COST, ROUNDED_START_COST, START_SIGMA_S,
};
use crate::typed::CommonSeconds;
use rayon::prelude::*;

/// One candidate match.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    /// The device's time, with the jumps that are already known taken out.
    pub(crate) time: CommonSeconds,
    /// The common time less `time`.
    pub(crate) lag: f64,
    /// The index of its recording, among those that share the clock.
    pub(crate) recording: usize,
    /// Candidates of one slot are rivals, of which a chain takes at most one.
    pub(crate) slot: usize,
    /// The log of the odds that it adds to a chain that runs through it.
    pub(crate) gain: f64,
    /// The share of that which counts, since the windows of one bout are not independent.
    pub(crate) weight: f64,
}

/// The best chain.
#[derive(Debug, Clone, Default)]
pub(crate) struct Chain {
    /// The indices of its candidates, in runs between jumps.
    pub(crate) segments: Vec<Vec<usize>>,
    /// The log of its odds against no match at all.
    pub(crate) score: f64,
    /// Its seconds of lag per second.
    pub(crate) rate: f64,
}

/// Finds the best chain among `candidates`, which are sorted by slot and so by time.
/// With `known_rate` only that is tried; otherwise all up to `max_rate`. With
/// `has_rounded_starts`, each recording has its own error in its start.
pub(crate) fn best_chain(
    candidates: &[Candidate],
    known_rate: Option<f64>,
    max_rate: f64,
    max_jump_s: f64,
    has_rounded_starts: bool,
) -> Chain {
    let steps = (max_rate / RATE_STEP.get()).ceil() as i32;
    let rates: Vec<f64> = match known_rate {
        Some(rate) => vec![rate],
        None => (-steps..=steps).map(|step| f64::from(step) * RATE_STEP.get()).collect(),
    };
    let chains: Vec<Chain> = rates
        .par_iter()
        .map(|&rate| chain_from(candidates, rate, max_jump_s, has_rounded_starts))
        .collect();
    chains
        .into_iter()
        .reduce(|best, chain| if chain.score > best.score { chain } else { best })
        .unwrap_or_default()
}

#[derive(Debug, Clone, Copy)]
struct Survivor {
    /// The last candidate on its path.
    last: usize,
    score: f64,
    filter: KalmanFilter,
}

/// How a path reaches a candidate, and from which earlier one.
#[derive(Debug, Clone, Copy)]
enum Transition {
    Start,
    Continue(usize),
    Jump(usize),
}

fn chain_from(
    candidates: &[Candidate],
    rate: f64,
    max_jump_s: f64,
    has_rounded_starts: bool,
) -> Chain {
    // Most clocks are within 100 ppm, but a tail of them is far worse.
    let start_score = -(rate / RATE_STEP.get()).powi(2).ln_1p() / 2.0;
    let unknown = KalmanFilter {
        time: CommonSeconds::default(),
        recording: 0,
        lag: 0.0,
        rate,
        lag_variance: 0.0,
        covariance: 0.0,
        rate_variance: (RATE_STEP.get() / 2.0).powi(2),
        jumped_s: 0.0,
    };
    let mut transitions = Vec::with_capacity(candidates.len());
    let (mut survivors, mut predictions) = (Vec::<Survivor>::new(), Vec::new());
    let mut lanes = Lanes::default();
    for rivals in candidates.chunk_by(|a, b| a.slot == b.slot) {
        predictions.clear();
        predictions.extend(survivors.iter().map(|survivor| Survivor {
            filter: survivor.filter.at(&rivals[0], has_rounded_starts),
            ..*survivor
        }));
        for candidate in rivals {
            let gain = candidate.gain * candidate.weight;
            let mut best = (start_score + gain, Transition::Start, unknown);
            // They are sorted, and no step costs less than nothing.
            for survivor in &predictions {
                if survivor.score + gain <= best.0 {
                    break;
                }
                let predicted = survivor.filter;
                let Some((cost, transition)) =
                    predicted.cost_of(candidate, survivor.last, max_jump_s)
                else {
                    continue;
                };
                let is_new = has_rounded_starts && candidate.recording != predicted.recording;
                let cost = cost + if is_new { ROUNDED_START_COST.get() } else { 0.0 };
                if survivor.score + gain - cost > best.0 {
                    best = (survivor.score + gain - cost, transition, predicted);
                }
            }
            let (score, transition, predicted) = best;
            let filter = match transition {
                Transition::Continue(_) => predicted.updated(candidate),
                Transition::Start => predicted.restarted(candidate),
                Transition::Jump(_) => predicted.jumped(candidate),
            };
            survivors.push(Survivor { last: transitions.len(), score, filter });
            transitions.push(transition);
        }
        prune(&mut survivors, rivals[0].time, &mut lanes);
    }

    let Some(best) = survivors.first() else { return Chain::default() };
    let (mut segments, mut segment, mut next) = (Vec::new(), Vec::new(), Some(best.last));
    while let Some(index) = next {
        segment.push(index);
        next = match transitions[index] {
            Transition::Continue(before) | Transition::Jump(before) => Some(before),
            Transition::Start => None,
        };
        if !matches!(transitions[index], Transition::Continue(_)) {
            segments.insert(0, segment.drain(..).rev().collect());
        }
    }
    Chain { segments, score: best.score, rate: best.filter.rate }
}

/// A Kalman filter of lag and rate.
#[derive(Debug, Clone, Copy)]
struct KalmanFilter {
    time: CommonSeconds,
    /// That of the last candidate that it took.
    recording: usize,
    lag: f64,
    rate: f64,
    lag_variance: f64,
    covariance: f64,
    rate_variance: f64,
    /// What its jumps in that recording add up to, which the next restart may take back.
    jumped_s: f64,
}

impl KalmanFilter {
    fn at(self, &Candidate { time, recording, .. }: &Candidate, has_rounded_starts: bool) -> Self {
        let is_new = has_rounded_starts && recording != self.recording;
        let of_starts = if is_new { 2.0 * START_SIGMA_S.get().powi(2) } else { 0.0 };
        let elapsed = time - self.time;
        let added = RATE_DIFFUSION.get() * elapsed.abs();
        Self {
            time,
            recording: self.recording,
            lag: self.lag + self.rate * elapsed,
            rate: self.rate,
            lag_variance: self.lag_variance
                + of_starts
                + elapsed * (2.0 * self.covariance + elapsed * (self.rate_variance + added / 3.0)),
            covariance: self.covariance + elapsed * (self.rate_variance + added / 2.0),
            rate_variance: self.rate_variance + added,
            jumped_s: self.jumped_s,
        }
    }

    /// The cheaper way from this prediction, made at candidate `from`, to `candidate`.
    fn cost_of(
        &self,
        candidate: &Candidate,
        from: usize,
        max_jump_s: f64,
    ) -> Option<(f64, Transition)> {
        let surprise = candidate.lag - self.lag;
        let variance = self.lag_variance + LAG_SIGMA_S.get() * LAG_SIGMA_S.get();
        if surprise * surprise < PATH_GATE.get() * PATH_GATE.get() * variance {
            // While the prediction is vague, a hit inside it means less, and the first one pays in full.
            let noise = LAG_SIGMA_S.get() * LAG_SIGMA_S.get() / candidate.weight;
            let spread = (self.lag_variance / noise).ln_1p() / 2.0;
            let cost = spread + surprise * surprise / (2.0 * (self.lag_variance + noise));
            Some((cost, Transition::Continue(from)))
        } else if self.is_undone_by(candidate) {
            Some((RETURN_COST.get(), Transition::Jump(from)))
        } else if (MIN_JUMP_S.get()..=max_jump_s).contains(&surprise.abs()) {
            // At a restart a clock may be set either way.
            let is_likely = surprise > 0.0 || candidate.recording != self.recording;
            Some((
                if is_likely { LOSS_COST.get() } else { REPEAT_COST.get() },
                Transition::Jump(from),
            ))
        } else {
            None
        }
    }

    /// Whether `candidate` is in a later recording, and back at the lag from before the last one's
    /// jumps. A loss ends with its recording. A jump by a step is more likely an echo.
    fn is_undone_by(&self, candidate: &Candidate) -> bool {
        let variance = self.lag_variance + 2.0 * LAG_SIGMA_S.get().powi(2);
        candidate.recording != self.recording
            && self.jumped_s.abs() > LONGEST_STRIDE_S.get()
            && (candidate.lag - self.lag + self.jumped_s).abs() < PATH_GATE.get() * variance.sqrt()
    }

    /// What is left of `jumped_s` in the recording of `candidate`.
    fn jumped_in(&self, candidate: &Candidate) -> f64 {
        if candidate.recording == self.recording { self.jumped_s } else { 0.0 }
    }

    fn jumped(self, candidate: &Candidate) -> Self {
        let size_s = if self.is_undone_by(candidate) { 0.0 } else { candidate.lag - self.lag };
        Self { jumped_s: self.jumped_in(candidate) + size_s, ..self.restarted(candidate) }
    }

    fn updated(self, candidate: &Candidate) -> Self {
        let variance = self.lag_variance + LAG_SIGMA_S.get() * LAG_SIGMA_S.get() / candidate.weight;
        let (lag_gain, rate_gain) = (self.lag_variance / variance, self.covariance / variance);
        let surprise = candidate.lag - self.lag;
        Self {
            time: self.time,
            recording: candidate.recording,
            lag: self.lag + lag_gain * surprise,
            rate: self.rate + rate_gain * surprise,
            lag_variance: self.lag_variance * (1.0 - lag_gain),
            covariance: self.covariance * (1.0 - lag_gain),
            rate_variance: self.rate_variance - rate_gain * self.covariance,
            jumped_s: self.jumped_in(candidate),
        }
    }

    /// The lag starts afresh at `candidate`; the rate is the same clock's, and stays.
    fn restarted(self, candidate: &Candidate) -> Self {
        let lag_variance = LAG_SIGMA_S.get() * LAG_SIGMA_S.get() / candidate.weight;
        let Candidate { time, recording, lag, .. } = *candidate;
        Self { time, recording, lag, lag_variance, covariance: 0.0, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A true match every 100 s, each with a stronger rival at a scattered lag.
    fn candidates(true_lag: impl Fn(f64) -> f64) -> Vec<Candidate> {
        let pair = |slot: usize| {
            let time = 100.0 * slot as f64;
            let rival = true_lag(time) + 1.0 + (slot * slot * 37 % 101) as f64;
            [(true_lag(time), 4.0), (rival, 6.0)].map(|(lag, gain)| Candidate {
                time: CommonSeconds::new(time),
                lag,
                recording: 0,
                slot,
                gain,
                weight: 1.0,
            })
        };
        (0..60).flat_map(pair).collect()
    }

    #[test]
    fn follows_a_steep_rate_past_stronger_rivals() {
        let chain = best_chain(&candidates(|time| 5.0 - 8.7e-4 * time), None, 1e-3, 600.0, false);
        assert_eq!(chain.segments, [(0..120).step_by(2).collect::<Vec<_>>()]);
        assert!((chain.rate + 8.7e-4).abs() < 2e-6);
    }

    #[test]
    fn old_chance_hits_do_not_crowd_out_a_costly_jump() {
        let candidate = |slot: usize, lag, gain| Candidate {
            time: CommonSeconds::new(16.0 * slot as f64),
            lag,
            recording: 0,
            slot,
            gain,
            weight: 1.0,
        };
        let before = (0..10).map(|slot| candidate(slot, 0.0, 5.0));
        let chance = (10..110).map(|slot| candidate(slot, 5.0 * slot as f64, 3.0));
        let after = (110..130).map(|slot| candidate(slot, -0.6, 2.0));
        let chain = best_chain(
            &before.chain(chance).chain(after).collect::<Vec<_>>(),
            Some(0.0),
            1e-3,
            600.0,
            false,
        );
        assert_eq!(chain.segments.iter().map(Vec::len).collect::<Vec<_>>(), [10, 20]);
    }

    #[test]
    fn a_restart_takes_a_loss_back_at_little_cost() {
        let segments = |later_recording: usize| {
            let candidate = |slot: usize| Candidate {
                time: CommonSeconds::new(100.0 * slot as f64),
                lag: if (10..14).contains(&slot) { 30.0 } else { 0.0 },
                recording: if slot < 14 { 0 } else { later_recording },
                slot,
                gain: 5.0,
                weight: 1.0,
            };
            let candidates: Vec<Candidate> = (0..24).map(candidate).collect();
            let chain = best_chain(&candidates, Some(0.0), 1e-3, 600.0, false);
            chain.segments.iter().map(Vec::len).collect::<Vec<_>>()
        };
        assert_eq!((segments(0), segments(1)), (vec![20], vec![10, 4, 10]));
    }

    #[test]
    fn jumps_at_a_loss_of_half_a_second() {
        let lag = |time: f64| 3e-4 * time + if time > 2950.0 { 0.5 } else { 0.0 };
        let chain = best_chain(&candidates(lag), None, 1e-3, 600.0, false);
        assert_eq!(chain.segments.iter().map(Vec::len).collect::<Vec<_>>(), [30, 30]);
    }
}
