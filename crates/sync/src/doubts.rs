//! The stretches in which a clock may be off by a jump, which no fit can allow for.

use std::ops::Range;

use instep_drift::Clock;

use crate::growth::Placement;
use crate::subject::{BUSY_WINDOW_S, Subject};

/// A stretch of a device's time, and the seconds by which it may be off there.
pub(crate) type Doubt = (Range<f64>, f64);

/// Windows fail to match in runs of about this many, as a bout is or is not shared.
const WINDOWS_PER_CHANCE: f64 = 3.0;
/// Movement that fails to match counts once it would do so by chance less often than this.
const UNLIKELY: f64 = 0.2;

/// The doubts about clock `index`. `is_followed` says whether movement was matched at all.
pub(crate) fn doubts(
    index: usize,
    subjects: &[Subject],
    placements: &[Placement],
    clocks: &[Clock],
    is_followed: bool,
) -> Vec<Doubt> {
    let (clock, matched) = (&clocks[index], matched_times(placements, index));
    // Samples near a cut may be on its wrong side.
    let found = (0..clock.cuts().len())
        .filter(|&cut| clock.cuts()[cut].search.is_some() && clock.cut_size_s(cut) != 0.0);
    let mut doubts: Vec<Doubt> =
        found.map(|cut| (clock.cuts()[cut].within.clone(), clock.cut_size_s(cut).abs())).collect();
    let (Some(&first), Some(&last)) = (matched.first(), matched.last()) else { return doubts };
    let ends = |safe_s: f64| {
        [clock.span().start - 1.0..first - safe_s, last + safe_s..clock.span().end + 1.0]
    };

    // A device that has lost data will do so again. Beyond its matches, from where the chance of
    // that passes 5%, it may be off by as much.
    if let Some(largest_s) = doubts.iter().map(|doubt| doubt.1).reduce(f64::max) {
        doubts
            .extend(ends(0.05 * (last - first) / doubts.len() as f64).map(|end| (end, largest_s)));
    }

    // Where both sides go on moving but no longer match, a loss was probably not found. One side
    // alone proves nothing: a hand is often busy by itself.
    if is_followed && placements[index].is_by_evidence() {
        let own_times = |other: usize| -> Vec<f64> {
            let times = subjects[other]
                .busy_times
                .iter()
                .map(|&time| clock.device(clocks[other].common(time)));
            times.filter(|time| clock.span().contains(time)).collect()
        };
        let theirs: Vec<Vec<f64>> =
            placements[index].parents().into_iter().map(own_times).collect();
        for end in ends(BUSY_WINDOW_S / 2.0) {
            let is_unlikely =
                |busy: &Vec<f64>| chance_of_no_match(busy, &matched, &end) <= UNLIKELY;
            if is_unlikely(&subjects[index].busy_times) && theirs.iter().any(is_unlikely) {
                doubts.push((end, f64::INFINITY));
            }
        }
    }
    doubts.retain(|(span, _)| span.start < span.end);
    doubts
}

/// The chance that none of the `busy` windows in `stretch` matches, by how often the others did.
fn chance_of_no_match(busy: &[f64], matched: &[f64], stretch: &Range<f64>) -> f64 {
    let (inside, outside): (Vec<f64>, Vec<f64>) =
        busy.iter().partition(|time| stretch.contains(time));
    let misses = outside.iter().filter(|&&time| !any_within(matched, time, BUSY_WINDOW_S)).count();
    let miss_rate = ((misses + 1) as f64 / (outside.len() + 2) as f64).max(UNLIKELY);
    miss_rate.powf(inside.len() as f64 / WINDOWS_PER_CHANCE)
}

/// The times at which any other recording agrees with `index`, in order.
fn matched_times(placements: &[Placement], index: usize) -> Vec<f64> {
    let mut times = Vec::new();
    for (owner, placement) in placements.iter().enumerate() {
        for tie in placement.link.iter().flat_map(|link| &link.ties) {
            times.extend(
                (owner == index)
                    .then_some(tie.time)
                    .or((tie.partner == index).then_some(tie.partner_time)),
            );
        }
    }
    times.sort_by(f64::total_cmp);
    times
}

fn any_within(sorted: &[f64], time: f64, reach_s: f64) -> bool {
    sorted
        .get(sorted.partition_point(|&other| other < time - reach_s))
        .is_some_and(|&other| other <= time + reach_s)
}
