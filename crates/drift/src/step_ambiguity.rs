//! Deals with matches that are a whole step off.
//!
//! Whitening removes most of them. But the two legs do the same thing a step apart, so a left shoe
//! matches a right ankle one step early and one step late, and not at all in between.

use std::collections::BTreeMap;

use crate::tuning::{
    CLEAR_SURPRISE, HALF_WAY_REACH_S, HALF_WAY_SHARE, LONGEST_STRIDE_S, MAX_CANDIDATES,
    SHORTEST_STRIDE_S, WINDOW_TWIN_RATIO,
};
use crate::typed::Match;

/// Turns each window's hits with each partner, the `slots`, into candidates for the true instant.
pub(crate) fn resolve(slots: &[&[Match]]) -> Vec<Vec<Match>> {
    let mut votes = BTreeMap::new();
    for hits in slots {
        let Some(best) = hits.iter().max_by(|a, b| a.surprise.total_cmp(&b.surprise)) else {
            continue;
        };
        if best.surprise >= CLEAR_SURPRISE.get() {
            let vote = if twin_of(best, hits).is_some() { 1.0 } else { -1.0 };
            *votes.entry((best.sensor, best.partner)).or_insert(0.0) +=
                vote * best.surprise.min(3.0 * CLEAR_SURPRISE.get());
        }
    }
    let resolve_slot = |hits: &&[Match]| match hits[0] {
        Match { bout: None, .. } => hits.to_vec(),
        first if votes.get(&(first.sensor, first.partner)).is_some_and(|&votes| votes > 0.0) => {
            midpoints(hits)
        }
        _ => hits.iter().map(|hit| discounted(hit, hits)).collect(),
    };
    let strongest = |mut slot: Vec<Match>| {
        slot.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        slot.truncate(MAX_CANDIDATES.get());
        slot
    };
    slots.iter().map(resolve_slot).map(strongest).filter(|slot| !slot.is_empty()).collect()
}

/// A weaker hit a stride away, with nothing comparable half-way.
fn twin_of<'a>(hit: &Match, hits: &'a [Match]) -> Option<&'a Match> {
    hits.iter().find(|twin| {
        let middle = hit.partner_time.midpoint(twin.partner_time);
        let fills_the_gap = |other: &Match| {
            (other.partner_time - middle).abs() < HALF_WAY_REACH_S.get()
                && other.surprise > HALF_WAY_SHARE.get() * twin.surprise
        };
        (SHORTEST_STRIDE_S.get()..=LONGEST_STRIDE_S.get())
            .contains(&(twin.partner_time - hit.partner_time).abs())
            && (WINDOW_TWIN_RATIO.get() * hit.surprise..=hit.surprise).contains(&twin.surprise)
            && !hits.iter().any(fills_the_gap)
    })
}

fn midpoints(hits: &[Match]) -> Vec<Match> {
    let midpoint = |hit: &Match| {
        let twin = twin_of(hit, hits).filter(|_| strongest_near(hit, hits) == hit.surprise)?;
        Some(Match { partner_time: hit.partner_time.midpoint(twin.partner_time), ..*twin })
    };
    hits.iter().filter_map(midpoint).collect()
}

/// A hit beside a stronger one is probably its echo.
fn discounted(hit: &Match, hits: &[Match]) -> Match {
    Match { gain: hit.gain * hit.surprise / strongest_near(hit, hits), ..*hit }
}

fn strongest_near(hit: &Match, hits: &[Match]) -> f64 {
    let near = hits
        .iter()
        .filter(|other| (other.partner_time - hit.partner_time).abs() <= LONGEST_STRIDE_S.get());
    near.map(|other| other.surprise).fold(hit.surprise, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::typed::Seconds;

    fn resolved(hits: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let hit = |&(partner_time, surprise)| Match {
            time: Seconds::new(0.0),
            sensor: 0,
            partner: 0,
            partner_time: Seconds::new(partner_time),
            surprise,
            gain: 10.0,
            bout: Some(0),
        };
        resolve(&[&hits.iter().map(hit).collect::<Vec<_>>()])[0]
            .iter()
            .map(|m| (m.partner_time.unix_s(), m.gain))
            .collect()
    }

    #[test]
    fn opposite_legs_meet_half_way() {
        assert_eq!(resolved(&[(99.5, 40.0), (100.5, 30.0)]), [(100.0, 10.0)]);
    }

    #[test]
    fn a_true_peak_between_its_echoes_stays() {
        assert_eq!(
            resolved(&[(99.5, 20.0), (100.0, 40.0), (100.5, 10.0)]),
            [(100.0, 10.0), (99.5, 5.0), (100.5, 2.5)]
        );
    }
}
