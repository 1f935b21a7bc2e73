//! Looks again for losses in each placed recording, now that all the others can help.

use instep_drift::BriefLosses;
use instep_drift::typed::{Clock, Match};

use crate::link::Tie;
use crate::placement::Placement;
use crate::solver_recording::SolverRecording;
use crate::span_index::{SpanIndex, enough_partners};
use crate::weighed::comparing;

/// Adds to the `placements` the losses that had too little movement beside them to be found while
/// each was placed. Only recordings of one of the `groups` are compared.
pub(crate) fn find(
    recordings: &[SolverRecording],
    placements: &mut [Placement],
    groups: &[usize],
    max_loss_s: f64,
) {
    let mut searches: Vec<BriefLosses> =
        placements.iter().map(|_| BriefLosses::default()).collect();
    for (owner, placement) in placements.iter().enumerate() {
        for tie in placement.link.iter().flat_map(|link| &link.ties) {
            for (index, time) in [(owner, tie.time), (tie.partner, tie.partner_time)] {
                searches[index].sure.extend(tie.is_sure().then_some(time));
                searches[index].matched.extend((!tie.is_gesture).then_some(time));
            }
        }
    }
    let spans = SpanIndex::of(placements.iter().map(|placement| placement.clock.common_span()));
    for (index, mut search) in searches.into_iter().enumerate() {
        if !placements[index].is_by_evidence() {
            continue;
        }
        let (own, mut clock) = (&recordings[index], placements[index].clock.clone());
        let clock_of = |other: usize| -> &Clock { &placements[other].clock };
        let others = spans.near(&clock.common_span(), max_loss_s).into_iter().filter(|&other| {
            groups[other] == groups[index] && !recordings[other].is_same_device(own)
        });
        let others = others.map(|other| (other, clock_of(other).common_span()));
        let others = enough_partners(&clock.common_span(), others);
        let sensors =
            |&other: &usize| (0..recordings[other].sensors.len()).map(move |s| (other, s));
        let names: Vec<(usize, usize)> = others.iter().flat_map(sensors).collect();
        let partners =
            others.iter().flat_map(|&other| recordings[other].as_partners(clock_of(other)));
        let _span = comparing(own, others.iter().map(|&other| &recordings[other]));
        search.find(&own.traces(), &mut clock, &Vec::from_iter(partners), max_loss_s);

        let Placement { clock: placed, link: Some(link), .. } = &mut placements[index] else {
            continue;
        };
        let tie = |m: &Match| Tie::new(m, names[m.partner]);
        link.ties.retain(|tie| !search.moved.iter().any(|moved| moved.contains(&tie.time)));
        link.ties.extend(search.matches.iter().map(tie));
        link.ties.sort_by(|a, b| a.time.total_cmp(&b.time));
        link.rivals.extend(search.in_doubt);
        *placed = clock;
    }
}
