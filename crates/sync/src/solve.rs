//! From tracks to clock maps.

use instep_model::Alignment;
use rayon::prelude::*;

use crate::bounds::Bounds;
use crate::components::components;
use crate::correction::Correction;
use crate::describe::SolverResults;
use crate::enforce::enforce;
use crate::placement::{Placement, place_all};
use crate::refine::refine;
use crate::solver_recording::SolverRecording;
use crate::track_summary::TrackSummary;
use crate::{HintOutcome, Settings, Track, date, pins};

/// The solved clocks of one patient. It holds no trace, so the tracks can be dropped.
#[derive(Debug, Clone)]
pub struct Solution {
    /// One alignment per track, in the same order. Their findings name no source, and their bounds
    /// are against the clock that their group was placed on; [`Self::day`] has a day's own.
    pub alignments: Vec<Alignment>,
    /// For each track, what became of each of its hints.
    pub hint_outcomes: Vec<Vec<HintOutcome>>,
    pub(crate) summaries: Vec<TrackSummary>,
    pub(crate) bounds: Bounds,
    pub(crate) chosen_reference: Option<String>,
    pub(crate) reference_order: Vec<String>,
}

/// Puts every track on the common time, as far as the evidence allows.
///
/// The result depends on the tracks' order only through ties, and not on the number of threads.
pub fn solve(tracks: &[Track], settings: &Settings) -> Solution {
    let mut recordings: Vec<SolverRecording> =
        tracks.par_iter().map(SolverRecording::new).collect();
    let mut hint_outcomes = pins::pin(&mut recordings);
    let placements = place_all(&recordings, settings);
    let groups = groups(&placements);
    let mut refined = refine(&recordings, &placements, &groups, settings);
    let moves = date::vote(&recordings, &placements, &groups, &mut refined.clocks);
    let uncorrected = Bounds::new(
        &recordings,
        &placements,
        &refined,
        vec![Correction::default(); tracks.len()],
        settings,
    );
    let corrections =
        enforce(&recordings, &placements, &uncorrected, &mut refined.clocks, &mut hint_outcomes);
    let bounds = Bounds::new(&recordings, &placements, &refined, corrections, settings);
    let results = SolverResults {
        recordings: &recordings,
        placements: &placements,
        groups: &groups,
        refined: &refined,
        moves: &moves,
        bounds: &bounds,
        settings,
    };
    let (alignments, summaries) = (0..tracks.len())
        .into_par_iter()
        .map(|index| (results.alignment(index), results.summary(index)))
        .unzip();
    Solution {
        alignments,
        hint_outcomes,
        summaries,
        bounds,
        chosen_reference: settings.reference.clone(),
        reference_order: settings.reference_order.clone(),
    }
}

/// For each recording, the least index among those that it is tied to, directly or not.
fn groups(placements: &[Placement]) -> Vec<usize> {
    let edges = placements.iter().enumerate().flat_map(|(index, placement)| {
        placement.parents().into_iter().map(move |parent| (index, parent))
    });
    components(placements.len(), edges)
}
