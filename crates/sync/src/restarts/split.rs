//! Tells the solution of joined tracks for each track that went into them.

use instep_model::{ActivityEvidence, Alignment, Basis, DeviceTime, Evidence, Span};
use rayon::prelude::*;

use super::Series;
use crate::bounds::Against;
use crate::describe::unfitted;
use crate::track_summary::TrackSummary;
use crate::{HintOutcome, Solution, Track};

pub(super) fn by_track(
    mut solution: Solution,
    all: &[Series],
    tracks: &[Track],
    series_of: &[usize],
) -> Solution {
    let of_track = |(track, &series): (&Track, &usize)| match all[series].tracks.len() {
        1 => (solution.alignments[series].clone(), solution.summaries[series].clone()),
        count => part(&solution, series, track.span, count),
    };
    let (alignments, summaries) = tracks.par_iter().zip(series_of).map(of_track).unzip();

    let hints_of = |&track: &usize| (0..tracks[track].hints.len()).map(move |hint| (track, hint));
    let origins: Vec<Vec<(usize, usize)>> =
        all.iter().map(|series| series.tracks.iter().flat_map(hints_of).collect()).collect();
    let mut hint_outcomes = vec![Vec::new(); tracks.len()];
    let outcomes = std::mem::take(&mut solution.hint_outcomes).into_iter().flatten();
    for (mut outcome, &(track, _)) in outcomes.zip(origins.iter().flatten()) {
        if let HintOutcome::Conflicting { with, .. } = &mut outcome {
            *with = origins[with.0][with.1];
        }
        hint_outcomes[track].push(outcome);
    }
    solution.bounds.clock_of = series_of.to_vec();
    Solution { alignments, summaries, hint_outcomes, ..solution }
}

/// The share that `span` has of joined track `index`, which holds `count` recordings.
fn part(
    solution: &Solution,
    index: usize,
    span: Span<DeviceTime>,
    count: usize,
) -> (Alignment, TrackSummary) {
    let (whole, summary) = (&solution.alignments[index], solution.summaries[index].within(span));
    let against = match whole.basis {
        Basis::Reference => Against::Itself,
        Basis::Stated => Against::Nothing,
        _ => Against::Common,
    };
    let Ok(map) = solution.bounds.of_clocks.map(index, span, against) else {
        return (unfitted(&summary.devices.join(" and "), span), summary);
    };
    let mut alignment = Alignment::new(map, whole.basis, &whole.reason);
    if matches!(against, Against::Common) {
        alignment.reason += &format!(" Its {count} recordings in a row were fitted as one clock.");
    }
    alignment.drift_ppm = whole.drift_ppm;
    alignment.jumps = whole.jumps.iter().filter(|jump| span.contains(jump.at)).copied().collect();
    alignment.findings =
        solution.summaries[index].findings_at(&whole.findings, |time| span.contains(time));
    alignment.evidence = evidence_in(&whole.evidence, span);
    (alignment, summary)
}

fn evidence_in(whole: &Evidence, span: Span<DeviceTime>) -> Evidence {
    let mut evidence = Evidence::default();
    let rotations = whole.rotations.iter();
    evidence.rotations = rotations.filter(|one| span.contains(one.span.start)).cloned().collect();
    for ActivityEvidence { partner, points } in &whole.activity {
        let before = |time: DeviceTime| points.partition_point(|point| point.time < time);
        let points = points[before(span.start)..before(span.end)].to_vec();
        if !points.is_empty() {
            evidence.activity.push(ActivityEvidence { partner: partner.clone(), points });
        }
    }
    evidence
}
