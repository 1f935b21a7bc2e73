//! Finds the restarts across which a unit's clock cannot be taken to have gone on.

use std::collections::BTreeMap;

use instep_drift::tuning::{BRIEF_PAUSE_S, FEW_RECORDINGS};
use instep_drift::typed::DeviceSeconds;

use super::{Series, pause_s, restart};
use crate::{Solution, Track};

/// `series`, whose joined track is number `index` of `solution`, broken wherever it has to be.
pub(super) fn checked(
    series: &Series,
    index: usize,
    tracks: &[Track],
    solution: &Solution,
) -> Vec<Series> {
    let pairs = || series.tracks.windows(2).map(|pair| (&tracks[pair[0]], &tracks[pair[1]]));
    let restarts: Vec<DeviceSeconds> =
        pairs().map(|(before, next)| restart(before, next)).collect();
    let pauses_s: Vec<f64> = pairs().map(|(before, next)| pause_s(before, next)).collect();
    let before = |time: DeviceSeconds| restarts.partition_point(|&at| at < time);
    let bounds = &solution.bounds.of_clocks;
    if restarts.is_empty() || solution.summaries[index].is_phone {
        return vec![series.clone()];
    }
    // By the index of a restart: whether the clock was set at or near it.
    let mut breaks: BTreeMap<usize, bool> = BTreeMap::new();
    let Some(matched) = bounds.matched_spans[index].clone() else {
        if restarts.len() < FEW_RECORDINGS.get() {
            breaks.extend((0..restarts.len()).map(|at| (at, false)));
        }
        return broken(series, &breaks);
    };

    // Beyond its matches, a pause is trusted if it is brief, or if one as long did no harm among them.
    let (inside, clock) = (before(matched.start)..before(matched.end), &bounds.clocks[index]);
    let was_set = clock.cuts().iter().any(|cut| cut.search.is_some() && clock.is_at_restart(cut));
    let harmless_s = pauses_s[inside.clone()].iter().map(|pause_s| 2.0 * pause_s);
    let harmless_s = harmless_s.filter(|_| !was_set).fold(BRIEF_PAUSE_S.get(), f64::max);
    let is_long = |&at: &usize| pauses_s[at] > harmless_s;
    let earlier = (0..inside.start).rev().find(|at| series.is_frayed[0] || is_long(at));
    let later = (inside.end..restarts.len()).find(|at| series.is_frayed[1] || is_long(at));
    breaks.extend(earlier.into_iter().chain(later).map(|at| (at, false)));

    for lost in bounds.lost_spans(index) {
        let within = before(lost.start)..before(lost.end);
        if !within.is_empty() {
            breaks.extend((lost.start > matched.start).then_some((within.start, true)));
            breaks.extend((lost.end < matched.end).then_some((within.end - 1, true)));
        }
    }

    // If the common time itself was set, it is the others that seem to jump.
    let own = &solution.summaries[index];
    let others = solution.summaries.iter().zip(&bounds.clocks);
    for (_, theirs) in others.filter(|(other, _)| own.is_root && other.group == own.group) {
        for cut in theirs.cuts().iter().filter(|cut| cut.search.is_some()) {
            let [from, to] =
                [cut.within.start, cut.within.end].map(|at| clock.device(theirs.common(at)));
            breaks.extend((before(from.min(to))..before(from.max(to))).map(|at| (at, false)));
        }
    }
    broken(series, &breaks)
}

fn broken(series: &Series, breaks: &BTreeMap<usize, bool>) -> Vec<Series> {
    let (mut parts, mut first, mut is_frayed) = (Vec::new(), 0, series.is_frayed[0]);
    let ends = breaks.iter().map(|(&at, &was_set)| (at + 1, was_set));
    for (end, was_set) in ends.chain([(series.tracks.len(), series.is_frayed[1])]) {
        let tracks = series.tracks[first..end].to_vec();
        parts.push(Series { tracks, is_frayed: [is_frayed, was_set] });
        (first, is_frayed) = (end, was_set);
    }
    parts
}
