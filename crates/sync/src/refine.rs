//! Fits all clocks to all the evidence at once.
//!
//! Rotations give offsets. Contrasts between like gaits give rates and the sizes of jumps. The lag
//! between two body sites is an unknown of its own, shared by all days, so that a day with a
//! rotation lends it to a day without.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use instep_drift::Freedom;
use instep_drift::tuning::{LEAST_JUMP_S, POOR_RATE, REJECTED_MISFIT};
use instep_drift::typed::{Clock, Fit, GaitLag, Observation, Partner, compare_gaits, fit};
use rayon::prelude::*;

use self::logging::log_fit;
use self::pairs::{overlapping_pairs, relocate_cuts};
use crate::Settings;
use crate::components::{components, members};
use crate::placement::Placement;
use crate::rotations::{SharedGesture, confirm};
use crate::solver_recording::SolverRecording;

mod logging;
mod observations;
mod pairs;
mod priors;
mod starts;

pub(crate) use priors::{Sharing, rate_sigma};

/// The fitted clocks.
#[derive(Debug, Clone)]
pub(crate) struct Refined {
    pub(crate) clocks: Vec<Clock>,
    /// For each clock, the fit that it came from.
    pub(crate) fits: Vec<Arc<Fit>>,
    /// Each recording's shared gestures, and whether the fit agrees with each.
    pub(crate) gestures: Vec<Vec<(SharedGesture, bool)>>,
    /// Whether a chain of rotations that the fit used leads from each recording to a root.
    pub(crate) is_on_a_rotation: Vec<bool>,
    /// What became of each recording's declared shared clock.
    pub(crate) sharing: Vec<Option<Sharing>>,
}

/// What two recordings say about each other.
struct PairEvidence {
    own: usize,
    partner: usize,
    gestures: Vec<SharedGesture>,
    /// By the indices of the two sensors.
    gaits: Vec<((usize, usize), Vec<GaitLag>)>,
}

/// Refines the rough clocks of `placements`. Only recordings of one of the `groups` are compared.
///
/// Each group is fitted alone, so that a change on one day leaves the others exactly as they were.
/// A group that lacks a rotation or a rate is fitted again, together with all, to borrow them.
pub(crate) fn refine(
    recordings: &[SolverRecording],
    placements: &[Placement],
    groups: &[usize],
    settings: &Settings,
) -> Refined {
    let count = recordings.len();
    let mut rough: Vec<Clock> =
        placements.iter().map(|placement| placement.clock.clone()).collect();
    let freedoms: Vec<Freedom> = (0..count)
        .map(|index| priors::freedom(recordings, placements, groups, index, settings))
        .collect();
    (0..count)
        .filter(|&index| freedoms[index] == Freedom::Offsets)
        .for_each(|index| rough[index].forget_rate());
    let pairs = overlapping_pairs(recordings, &rough, groups, placements);
    relocate_cuts(recordings, &mut rough, &pairs);
    // Other threads would otherwise log without the patient's ID.
    let span = tracing::Span::current();
    let measure = |&pair| span.in_scope(|| measure(recordings, &rough, pair, settings));
    let evidence: Vec<PairEvidence> = pairs.par_iter().map(measure).collect();
    let problem = Problem {
        recordings,
        placements,
        groups,
        freedoms: &freedoms,
        evidence: &evidence,
        settings,
    };

    let mut pairs_of_group = vec![Vec::new(); count];
    evidence.iter().for_each(|pair| pairs_of_group[groups[pair.own]].push(pair));
    let mut all_groups: Vec<_> = members(groups).into_iter().zip(pairs_of_group).collect();
    all_groups.retain(|(members, _)| !members.is_empty());
    // A group changes only its own clocks, so one copy of them serves many groups.
    let alone = all_groups
        .par_iter()
        .map_init(|| rough.clone(), |clocks, (members, pairs)| problem.fit(members, pairs, clocks));
    let mut fitted: Vec<Fitted> = alone.flatten_iter().collect();
    fitted.sort_by_key(|one| one.index);
    let needy = problem.needy_groups(&fitted);
    if all_groups.len() > 1 && !needy.is_empty() {
        for one in
            problem.fit_all(rough).into_iter().filter(|one| needy.contains(&groups[one.index]))
        {
            let index = one.index;
            fitted[index] = one;
        }
    }
    let mut clocks: Vec<Clock> = fitted.iter().map(|one| one.clock.clone()).collect();
    relocate_cuts(recordings, &mut clocks, &pairs);
    for (Fitted { index, gestures, .. }, clock) in fitted.iter().zip(&clocks) {
        log_fit(recordings, *index, (&placements[*index], clock), gestures);
    }
    Refined {
        clocks,
        fits: fitted.iter().map(|one| Arc::clone(&one.fit)).collect(),
        is_on_a_rotation: on_a_rotation(placements, &fitted),
        sharing: fitted.iter().map(|one| one.sharing).collect(),
        gestures: fitted.into_iter().map(|one| one.gestures).collect(),
    }
}

struct Problem<'a> {
    recordings: &'a [SolverRecording<'a>],
    placements: &'a [Placement],
    groups: &'a [usize],
    freedoms: &'a [Freedom],
    evidence: &'a [PairEvidence],
    settings: &'a Settings,
}

/// What a fit gave one recording.
struct Fitted {
    index: usize,
    clock: Clock,
    fit: Arc<Fit>,
    gestures: Vec<(SharedGesture, bool)>,
    sharing: Option<Sharing>,
    has_poor_rate: bool,
}

impl Problem<'_> {
    fn fit_all(&self, mut rough: Vec<Clock>) -> Vec<Fitted> {
        self.fit(&Vec::from_iter(0..rough.len()), &Vec::from_iter(self.evidence), &mut rough)
    }

    /// Fits the `members` among the rough `clocks` to the `evidence` between them.
    fn fit(
        &self,
        members: &[usize],
        evidence: &[&PairEvidence],
        clocks: &mut [Clock],
    ) -> Vec<Fitted> {
        let Self { recordings, placements, groups, .. } = *self;
        let mut freedoms = vec![Freedom::Fixed; recordings.len()];
        members.iter().for_each(|&index| freedoms[index] = self.freedoms[index]);

        // The gestures come first, so that their misfits can be read back.
        let mut observations: Vec<Observation> =
            evidence.iter().copied().flat_map(observations::of_gestures).collect();
        let mut lag_sigmas_s = Vec::new();
        observations.extend(observations::of_gaits(
            recordings,
            evidence,
            self.settings,
            &mut lag_sigmas_s,
        ));
        for &index in members {
            observations.extend(observations::of_ties(index, &placements[index], clocks));
            observations.extend(observations::of_pins(
                index,
                &recordings[index],
                &placements[index],
                groups,
                clocks,
            ));
            observations.extend(priors::exact_jumps(index, &clocks[index]));
            observations.extend(clocks[index].start_errors(index, &mut lag_sigmas_s).0);
        }
        let mut fitted = fit(clocks, &freedoms, &lag_sigmas_s, &observations);
        if members.iter().filter(|&&index| remove_needless_cuts(&mut clocks[index])).count() > 0 {
            fitted = fit(clocks, &freedoms, &lag_sigmas_s, &observations);
        }
        let equations = (&mut lag_sigmas_s, &mut observations);
        fitted =
            starts::round_if_likely((recordings, members), &freedoms, clocks, equations, fitted);

        // What is only expected is believed where the evidence so far allows it.
        let measured = observations.len();
        let mut sharing = Vec::new();
        for &index in members {
            sharing.push(priors::shared_clock(
                index,
                &placements[index],
                clocks,
                &fitted,
                &mut observations,
                &mut lag_sigmas_s,
            ));
            observations.extend(priors::continuation(index, recordings, groups, clocks, &fitted));
            observations.extend(priors::whole_sample_jumps(
                index,
                &recordings[index],
                clocks,
                &fitted,
            ));
        }
        if priors::borrow_rates(recordings, clocks, &fitted, &mut freedoms)
            || observations.len() > measured
        {
            fitted = fit(clocks, &freedoms, &lag_sigmas_s, &observations);
        }

        let mut gestures = BTreeMap::<usize, Vec<_>>::new();
        let matched = evidence
            .iter()
            .flat_map(|pair| pair.gestures.iter().map(|gesture| (pair.own, gesture)));
        for ((own, gesture), misfit) in matched.zip(&fitted.misfits) {
            let is_used = misfit.abs() < REJECTED_MISFIT.get();
            gestures.entry(own).or_default().push((gesture.clone(), is_used));
        }
        let fit = Arc::new(fitted);
        let of_member = |(&index, sharing): (&usize, _)| Fitted {
            index,
            clock: clocks[index].clone(),
            fit: Arc::clone(&fit),
            gestures: gestures.remove(&index).unwrap_or_default(),
            sharing,
            has_poor_rate: priors::rate_sigma(index, clocks, &fit) > POOR_RATE.get(),
        };
        members.iter().zip(sharing).map(of_member).collect()
    }

    /// The groups that need the other days, given what each recording's own group gave it.
    fn needy_groups(&self, fitted: &[Fitted]) -> BTreeSet<usize> {
        let rotated = on_a_rotation(self.placements, fitted);
        let is_wanting = |one: &&Fitted| {
            self.settings.drift.is_some()
                && !self.placements[one.index].is_root()
                && (!rotated[one.index] || one.has_poor_rate)
        };
        fitted.iter().filter(is_wanting).map(|one| self.groups[one.index]).collect()
    }
}

fn on_a_rotation(placements: &[Placement], fitted: &[Fitted]) -> Vec<bool> {
    let used = fitted.iter().flat_map(|one| {
        let used = one.gestures.iter().filter(|(_, used)| *used);
        used.map(|(gesture, _)| (one.index, gesture.partner))
    });
    let labels = components(placements.len(), used);
    let roots = (0..labels.len()).filter(|&index| placements[index].is_root());
    let rooted: BTreeSet<usize> = roots.map(|index| labels[index]).collect();
    labels.iter().map(|label| rooted.contains(label)).collect()
}

fn measure(
    recordings: &[SolverRecording],
    clocks: &[Clock],
    (own, partner): (usize, usize),
    settings: &Settings,
) -> PairEvidence {
    let confirmed = |rotation| {
        confirm(
            (&recordings[own], &clocks[own]),
            (partner, &recordings[partner], &clocks[partner]),
            rotation,
        )
    };
    let gestures: Vec<SharedGesture> = settings.rotation.iter().flat_map(confirmed).collect();
    let not_worn: Vec<_> = gestures.iter().map(|gesture| gesture.span.clone()).collect();
    let mut gaits = Vec::new();
    if settings.drift.is_some() {
        let theirs: Vec<Partner> = recordings[partner].as_partners(&clocks[partner]).collect();
        for (sensor, mine) in recordings[own].as_partners(&clocks[own]).enumerate() {
            gaits.extend(
                theirs.iter().enumerate().map(|(other, &theirs)| {
                    ((sensor, other), compare_gaits(mine, theirs, &not_worn))
                }),
            );
        }
    }
    PairEvidence { own, partner, gestures, gaits }
}

/// Returns whether there were any.
fn remove_needless_cuts(clock: &mut Clock) -> bool {
    let before = clock.cuts().len();
    let is_needless = |clock: &Clock, cut: usize| {
        clock.cuts()[cut].search.is_some() && clock.cut_size_s(cut).abs() < LEAST_JUMP_S.get()
    };
    while let Some(cut) = (0..clock.cuts().len()).find(|&cut| is_needless(clock, cut)) {
        clock.remove_cut(cut);
    }
    clock.cuts().len() < before
}
