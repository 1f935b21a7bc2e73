//! Chooses the recordings that are compared with each other.

use std::collections::BTreeSet;

use instep_drift::typed::Clock;

use crate::placement::{Placement, locate_cuts};
use crate::solver_recording::SolverRecording;
use crate::span_index::{SpanIndex, enough_partners};

/// Recordings of one group that were on together, the one nearer the root second. Each is paired
/// with those that it was placed against, and with the first few that were placed before it.
pub(super) fn overlapping_pairs(
    recordings: &[SolverRecording],
    clocks: &[Clock],
    groups: &[usize],
    placements: &[Placement],
) -> Vec<(usize, usize)> {
    let spans = SpanIndex::of(clocks.iter().map(Clock::common_span));
    let parents: Vec<BTreeSet<usize>> = placements.iter().map(Placement::parents).collect();
    let mut pairs = BTreeSet::new();
    for (index, recording) in recordings.iter().enumerate() {
        let span = clocks[index].common_span();
        let mut earlier = spans.near(&span, 0.0);
        earlier.retain(|&other| {
            groups[other] == groups[index]
                && placements[other].turn < placements[index].turn
                && !recording.is_same_device(&recordings[other])
        });
        earlier
            .sort_by_key(|&other| (recordings[other].sensors.is_empty(), placements[other].turn));
        let candidates = earlier.iter().map(|&other| (other, clocks[other].common_span()));
        let mut chosen = enough_partners(&span, candidates);
        chosen.extend(earlier.iter().filter(|other| parents[index].contains(other)));
        pairs.extend(chosen.into_iter().map(|other| (index.max(other), index.min(other))));
    }
    let is_nearer = |a: usize, b: usize| parents[b].contains(&a) || placements[a].is_root();
    pairs.into_iter().map(|(a, b)| if is_nearer(a, b) { (b, a) } else { (a, b) }).collect()
}

/// A cut was first located against the recordings placed before its own. Now all can help.
pub(super) fn relocate_cuts(
    recordings: &[SolverRecording],
    clocks: &mut [Clock],
    pairs: &[(usize, usize)],
) {
    let mut partners = vec![Vec::new(); recordings.len()];
    for &(a, b) in pairs {
        partners[a].push(b);
        partners[b].push(a);
    }
    for (index, partners) in partners.iter().enumerate() {
        let others: Vec<_> =
            partners.iter().map(|&other| (other, &recordings[other], &clocks[other])).collect();
        let mut clock = clocks[index].clone();
        locate_cuts(&recordings[index], &mut clock, &others);
        clocks[index] = clock;
    }
}
