//! Writes what was measured as equations for the fit.

use std::collections::BTreeMap;

use instep_drift::tuning::{
    DAILY_LAG_SIGMA_S, KNOWN_PAIR_LAG_SIGMA_S, KNOWN_SITE_LAG_SIGMA_S, LEAST_ROTATION_SIGMA_S,
    PAIR_LAG_SIGMA_S, SITE_LAG_SIGMA_S, TIE_SIGMA_S,
};
use instep_drift::typed::{Clock, Moment, Observation};

use super::PairEvidence;
use crate::Settings;
use crate::link::Tie;
use crate::placement::Placement;
use crate::rotations::gesture_sigma_s;
use crate::solver_recording::{Pin, PinTarget, SolverRecording};

pub(super) fn of_gestures(pair: &PairEvidence) -> impl Iterator<Item = Observation> {
    pair.gestures.iter().map(|gesture| {
        Observation::apart(
            (pair.own, gesture.time()),
            (pair.partner, gesture.partner_time()),
            0.0,
            gesture_sigma_s(gesture),
        )
    })
}

pub(super) fn of_gaits(
    recordings: &[SolverRecording],
    evidence: &[&PairEvidence],
    settings: &Settings,
    lag_sigmas_s: &mut Vec<f64>,
) -> Vec<Observation> {
    let mut new_lag = |sigma_s| {
        lag_sigmas_s.push(sigma_s);
        lag_sigmas_s.len() - 1
    };
    let (mut site_lags, mut pair_lags) = (BTreeMap::new(), BTreeMap::new());
    let delay_s = |device: &str| settings.drift.as_ref()?.step_delays_s.get(device).copied();
    let mut observations = Vec::new();
    for pair in evidence {
        for ((sensor, other), lags) in pair.gaits.iter().filter(|(_, lags)| !lags.is_empty()) {
            let mine = recordings[pair.own].sensors[*sensor].device;
            let theirs = recordings[pair.partner].sensors[*other].device;
            let [own_site, their_site] = [mine, theirs].map(|device| {
                let sigma_s = if delay_s(device).is_some() {
                    KNOWN_SITE_LAG_SIGMA_S.get()
                } else {
                    SITE_LAG_SIGMA_S.get()
                };
                *site_lags.entry(device).or_insert_with(|| new_lag(sigma_s))
            });
            let are_known = delay_s(mine).and(delay_s(theirs)).is_some();
            let sigma_s =
                if are_known { KNOWN_PAIR_LAG_SIGMA_S.get() } else { PAIR_LAG_SIGMA_S.get() };
            let of_pair = *pair_lags
                .entry((mine.min(theirs), mine.max(theirs)))
                .or_insert_with(|| new_lag(sigma_s));
            let order = if mine < theirs { 1.0 } else { -1.0 };
            let site_lag = vec![
                (own_site, 1.0),
                (their_site, -1.0),
                (of_pair, order),
                (new_lag(DAILY_LAG_SIGMA_S.get()), 1.0),
            ];
            let expected_s = delay_s(theirs).unwrap_or(0.0) - delay_s(mine).unwrap_or(0.0);
            observations.extend(lags.iter().map(|lag| {
                let moments = lag.terms.iter().flat_map(|&(time, partner_time, weight)| {
                    Moment::difference((pair.own, time), (pair.partner, partner_time))
                        .map(|m| Moment { weight: m.weight * weight, ..m })
                });
                let (lags, expected_s) = if lag.has_site_lag {
                    (site_lag.clone(), expected_s)
                } else {
                    (Vec::new(), 0.0)
                };
                Observation {
                    moments: moments.collect(),
                    lags,
                    value_s: lag.value_s - expected_s,
                    sigma_s: lag.sigma_s,
                }
            }));
        }
    }
    observations
}

/// The best match of each half of each segment, loosely, so that none is left adrift where its
/// movement was enough to find but too little to measure.
pub(super) fn of_ties(index: usize, placement: &Placement, clocks: &[Clock]) -> Vec<Observation> {
    let is_sure = |tie: &&Tie| {
        !clocks[index].is_in_doubt(tie.time, 8.0)
            && !clocks[tie.partner].is_in_doubt(tie.partner_time, 8.0)
    };
    let sure: Vec<&Tie> = placement
        .link
        .iter()
        .filter(|link| !link.is_by_hand)
        .flat_map(|link| &link.ties)
        .filter(is_sure)
        .collect();
    let segments =
        sure.chunk_by(|a, b| clocks[index].segment(a.time) == clocks[index].segment(b.time));
    let halves = segments.flat_map(|segment| segment.chunks(segment.len().div_ceil(2)));
    let strongest = halves.filter_map(|half| half.iter().max_by(|a, b| a.gain.total_cmp(&b.gain)));
    strongest
        .map(|tie| {
            Observation::apart(
                (index, tie.time),
                (tie.partner, tie.partner_time),
                0.0,
                TIE_SIGMA_S.get(),
            )
        })
        .collect()
}

/// The pins that placed a recording, and the marked rotations that its movement bears out.
pub(super) fn of_pins(
    index: usize,
    recording: &SolverRecording,
    placement: &Placement,
    groups: &[usize],
    clocks: &[Clock],
) -> Vec<Observation> {
    let is_by_hand = placement.link.as_ref().is_some_and(|link| link.is_by_hand);
    let observation = |pin: &Pin| {
        let PinTarget::Other(other, time) = pin.target else { return None };
        let apart_s = (clocks[index].common(pin.time) - clocks[other].common(time)).abs();
        let counts = is_by_hand
            || (pin.is_measured && pin.hint.0 == index && apart_s < 3.0 * TIE_SIGMA_S.get());
        let sigma_s = (pin.uncertainty_s / 1.96).max(LEAST_ROTATION_SIGMA_S.get());
        (counts && groups[other] == groups[index])
            .then(|| Observation::apart((index, pin.time), (other, time), 0.0, sigma_s))
    };
    recording.pins.iter().filter_map(observation).collect()
}
