//! From tracks to clock maps.

use instep_drift::typed::Clock;
use rayon::prelude::*;

use crate::bounds::{Against, Bounds};
use crate::clock_steps::{Solved, solve_past_steps};
use crate::components::{components, members};
use crate::conflicts::{Enforced, Refusal};
use crate::correction::Correction;
use crate::describe::SolverResults;
use crate::enforce::{depths, enforce};
use crate::placement::{Placement, place_all};
use crate::refine::refine;
use crate::restarts::solve_joined;
use crate::solution::{Solution, TrackBounds};
use crate::solver_recording::SolverRecording;
use crate::span_index::SpanIndex;
use crate::{
    Hint, HintOutcome, Settings, Track, date, inherited_doubts, missed_losses, pins,
    rejected_jumps, strangers,
};

/// Puts every track on the common time, as far as the evidence allows.
///
/// The result depends on the tracks' order only through ties, and not on the number of threads.
pub fn solve(tracks: &[Track], settings: &Settings) -> Solution {
    solve_joined(tracks, settings, |joined| solve_apart(joined, settings))
}

/// Solves with a clock for each track.
fn solve_apart(tracks: &[Track], settings: &Settings) -> Solution {
    let mut outcomes: Vec<_> =
        tracks.iter().map(|track| vec![HintOutcome::Applied; track.hints.len()]).collect();
    // A hint also guides the search, so one that is refused must be left out from the start.
    // Each round refuses at least one more.
    loop {
        match solve_with_hints(tracks, settings, outcomes.clone()) {
            Ok(solution) => return solution,
            Err(refusals) => {
                refusals.into_iter().for_each(|((track, hint), why)| outcomes[track][hint] = why);
            }
        }
    }
}

/// Solves with the hints whose outcome is still `Applied`, or says which of them to refuse.
fn solve_with_hints(
    tracks: &[Track],
    settings: &Settings,
    mut hint_outcomes: Vec<Vec<HintOutcome>>,
) -> Result<Solution, Vec<Refusal>> {
    let recording = |(track, outcomes): (_, &Vec<_>)| SolverRecording::new(track, outcomes);
    let mut recordings: Vec<SolverRecording> =
        tracks.par_iter().zip(&hint_outcomes).map(recording).collect();
    let marked = pins::pin(&mut recordings, &mut hint_outcomes);
    let strangers = strangers::refute(&mut recordings, settings, groups);
    let (mut placements, groups, mut refined) =
        solve_past_steps(&mut recordings, settings, |all| place_and_refine(all, settings));
    let matched_groups = matched_groups(&placements);
    if rejected_jumps::remove_unfounded(&mut recordings, &mut placements, &refined.clocks) {
        refined = refine(&recordings, &placements, &groups, settings);
    }
    let moves = date::vote(&recordings, &placements, &groups, &mut refined.clocks);
    let uncorrected = Bounds::new(
        &recordings,
        &placements,
        &refined,
        vec![Correction::default(); tracks.len()],
        settings,
    );
    let corrections = enforce(
        &recordings,
        &placements,
        &uncorrected,
        &mut refined.clocks,
        &mut hint_outcomes,
        settings.tolerance_s,
    );
    strangers.iter().for_each(|one| one.contradict(&placements, &groups, &mut hint_outcomes));
    let enforced = Enforced {
        recordings: &recordings,
        clocks: &refined.clocks,
        corrections: &corrections,
        depths: &depths(&recordings, &placements),
    };
    let mut refusals = enforced.refusals();
    let max_drift_ppm = settings.drift.clone().unwrap_or_default().max_drift_ppm;
    enforced.doubt_rates(max_drift_ppm, &mut hint_outcomes);
    let bounds = Bounds::new(&recordings, &placements, &refined, corrections, settings);
    if refusals.is_empty() {
        refusals = hints_that_leave_no_map(&recordings, &bounds);
    }
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let results = SolverResults {
        recordings: &recordings,
        placements: &placements,
        groups: &groups,
        members: &members(&groups),
        common_spans: &SpanIndex::of(refined.clocks.iter().map(Clock::common_span)),
        matched_groups: &matched_groups,
        refined: &refined,
        marked: &marked,
        moves: &moves,
        bounds: &bounds,
        settings,
    };
    let (alignments, summaries) = (0..tracks.len())
        .into_par_iter()
        .map(|index| (results.alignment(index), results.summary(index)))
        .unzip();
    Ok(Solution {
        alignments,
        hint_outcomes,
        summaries,
        bounds: TrackBounds::new(bounds),
        chosen_reference: settings.reference.clone(),
        reference_order: settings.reference_order.clone(),
        tolerance_s: settings.tolerance_s,
    })
}

/// The placements, each recording's group, and the fitted clocks.
fn place_and_refine(recordings: &[SolverRecording], settings: &Settings) -> Solved {
    let mut placements = place_all(recordings, settings);
    inherited_doubts::inherit(&mut placements);
    if let Some(drift) = &settings.drift {
        let groups = matched_groups(&placements);
        missed_losses::find(recordings, &mut placements, &groups, drift.max_loss_s);
    }
    let groups = groups(&placements);
    let refined = refine(recordings, &placements, &groups, settings);
    (placements, groups, refined)
}

/// The hints that move a clock which then gives no map, as one past the end of the calendar.
fn hints_that_leave_no_map(recordings: &[SolverRecording], bounds: &Bounds) -> Vec<Refusal> {
    let mut refusals = Vec::new();
    for (index, recording) in recordings.iter().enumerate() {
        let losses = recording.hints.iter().filter(|(_, hint)| matches!(hint, Hint::Loss { .. }));
        let mut hints: Vec<_> = losses.map(|&(number, _)| (index, number)).collect();
        hints.extend(recording.pins.iter().map(|pin| pin.hint));
        if !hints.is_empty() && bounds.map(index, recording.track.span, Against::Nothing).is_err() {
            let why = format!("With it, the time of {} would not advance.", recording.device());
            refusals.extend(hints.into_iter().map(|id| (id, HintOutcome::Unmatched(why.clone()))));
        }
    }
    refusals
}

/// As [`groups`], by the ties of shared movement alone.
fn matched_groups(placements: &[Placement]) -> Vec<usize> {
    let matched = placements.iter().enumerate().filter(|(_, own)| own.is_by_evidence());
    let edges = matched.flat_map(|(index, placement)| {
        placement.link.iter().flat_map(|link| &link.ties).map(move |tie| (index, tie.partner))
    });
    components(placements.len(), edges)
}

/// For each recording, the least index among those that it is tied to, directly or not.
fn groups(placements: &[Placement]) -> Vec<usize> {
    let edges = placements.iter().enumerate().flat_map(|(index, placement)| {
        placement.parents().into_iter().map(move |parent| (index, parent))
    });
    components(placements.len(), edges)
}
