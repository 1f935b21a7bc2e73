//! Fits all clocks to all the evidence at once.
//!
//! Rotations give offsets. Contrasts between like gaits give rates and the sizes of jumps. The lag
//! between two body sites is an unknown of its own, shared by all days, so that a day with a
//! rotation lends it to a day without.

use std::sync::Arc;

use instep_drift::tuning::{LEAST_JUMP_S, POOR_RATE, REJECTED_MISFIT};
use instep_drift::{Clock, Fit, Freedom, GaitLag, Observation, Partner, compare_gaits, fit};
use rayon::prelude::*;

use crate::Settings;
use crate::components::components;
use crate::placement::{Placement, locate_cuts};
use crate::rotations::{SharedGesture, confirm};
use crate::solver_recording::{SolverRecording, overlap_s};

mod observations;
mod priors;

pub(crate) use priors::{Sharing, rate_sigma};

/// The fitted clocks.
#[derive(Debug, Clone)]
pub(crate) struct Refined {
    pub(crate) clocks: Vec<Clock>,
    /// For each clock, the fit that it came from.
    pub(crate) fits: Vec<Arc<Fit>>,
    /// Each recording's shared gestures, and whether the fit agrees with each.
    pub(crate) gestures: Vec<Vec<(SharedGesture, bool)>>,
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
    let evidence: Vec<PairEvidence> =
        pairs.par_iter().map(|&pair| measure(recordings, &rough, pair, settings)).collect();
    let problem = Problem {
        recordings,
        placements,
        groups,
        rough: &rough,
        freedoms: &freedoms,
        evidence: &evidence,
        settings,
    };

    let labels: Vec<usize> = (0..count).filter(|&index| groups[index] == index).collect();
    let alone: Vec<Fitted> =
        labels.par_iter().map(|&group| problem.fit(&|index| groups[index] == group)).collect();
    let needy: Vec<bool> = alone.iter().map(|fitted| problem.needs_other_days(fitted)).collect();
    let together = (labels.len() > 1 && needy.contains(&true)).then(|| problem.fit(&|_| true));
    let of = |index: usize| {
        let group = labels.partition_point(|&label| label < groups[index]);
        together.as_ref().filter(|_| needy[group]).unwrap_or(&alone[group])
    };
    let mut clocks: Vec<Clock> = (0..count).map(|index| of(index).clocks[index].clone()).collect();
    relocate_cuts(recordings, &mut clocks, &pairs);
    Refined {
        clocks,
        fits: (0..count).map(|index| Arc::clone(&of(index).fit)).collect(),
        gestures: (0..count).map(|index| of(index).gestures[index].clone()).collect(),
        sharing: (0..count).map(|index| of(index).sharing[index]).collect(),
    }
}

struct Problem<'a> {
    recordings: &'a [SolverRecording<'a>],
    placements: &'a [Placement],
    groups: &'a [usize],
    rough: &'a [Clock],
    freedoms: &'a [Freedom],
    evidence: &'a [PairEvidence],
    settings: &'a Settings,
}

/// One fit. Its lists have a place for every recording, but speak only of its `members`.
struct Fitted {
    members: Vec<usize>,
    clocks: Vec<Clock>,
    fit: Arc<Fit>,
    gestures: Vec<Vec<(SharedGesture, bool)>>,
    sharing: Vec<Option<Sharing>>,
}

impl Problem<'_> {
    fn fit(&self, is_member: &dyn Fn(usize) -> bool) -> Fitted {
        let Self { recordings, placements, groups, .. } = *self;
        let members: Vec<usize> = (0..recordings.len()).filter(|&index| is_member(index)).collect();
        let mut clocks = self.rough.to_vec();
        let freedom =
            |index: usize| if is_member(index) { self.freedoms[index] } else { Freedom::Fixed };
        let mut freedoms: Vec<Freedom> = (0..recordings.len()).map(freedom).collect();
        let evidence: Vec<&PairEvidence> =
            self.evidence.iter().filter(|pair| is_member(pair.own)).collect();

        // The gestures come first, so that their misfits can be read back.
        let mut observations: Vec<Observation> =
            evidence.iter().copied().flat_map(observations::of_gestures).collect();
        let mut lag_sigmas_s = Vec::new();
        observations.extend(observations::of_gaits(
            recordings,
            &evidence,
            self.settings,
            &mut lag_sigmas_s,
        ));
        for &index in &members {
            observations.extend(observations::of_ties(index, &placements[index], &clocks));
            observations.extend(observations::of_pins(
                index,
                &recordings[index],
                &placements[index],
                groups,
                &clocks,
            ));
            observations.extend(priors::exact_jumps(index, &clocks[index]));
        }
        let mut fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
        if members.iter().filter(|&&index| remove_needless_cuts(&mut clocks[index])).count() > 0 {
            fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
        }

        // What is only expected is believed where the evidence so far allows it.
        let measured = observations.len();
        let mut sharing = vec![None; recordings.len()];
        for &index in &members {
            sharing[index] = priors::shared_clock(
                index,
                &placements[index],
                &clocks,
                &fitted,
                &mut observations,
                &mut lag_sigmas_s,
            );
            observations.extend(priors::continuation(
                index,
                &recordings[index],
                groups,
                &clocks,
                &fitted,
            ));
            observations.extend(priors::whole_sample_jumps(
                index,
                &recordings[index],
                &clocks,
                &fitted,
            ));
        }
        if priors::borrow_rates(recordings, &clocks, &fitted, &mut freedoms)
            || observations.len() > measured
        {
            fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
        }

        let mut gestures = vec![Vec::new(); recordings.len()];
        let matched = evidence
            .iter()
            .flat_map(|pair| pair.gestures.iter().map(|gesture| (pair.own, gesture)));
        for ((own, gesture), misfit) in matched.zip(&fitted.misfits) {
            gestures[own].push((gesture.clone(), misfit.abs() < REJECTED_MISFIT.get()));
        }
        Fitted { members, clocks, fit: Arc::new(fitted), gestures, sharing }
    }

    fn needs_other_days(&self, fitted: &Fitted) -> bool {
        let rotated = on_a_rotation(self.placements, &fitted.gestures);
        let is_wanting = |&index: &usize| {
            !rotated[index]
                || priors::rate_sigma(index, &fitted.clocks, &fitted.fit) > POOR_RATE.get()
        };
        self.settings.drift.is_some()
            && fitted
                .members
                .iter()
                .filter(|&&index| !self.placements[index].is_root())
                .any(is_wanting)
    }
}

/// For each recording, whether a chain of rotations that the fit used leads from it to a root.
pub(crate) fn on_a_rotation(
    placements: &[Placement],
    gestures: &[Vec<(SharedGesture, bool)>],
) -> Vec<bool> {
    let used = gestures.iter().enumerate().flat_map(|(own, all)| {
        all.iter().filter(|(_, used)| *used).map(move |(gesture, _)| (own, gesture.partner))
    });
    let labels = components(placements.len(), used);
    let rooted: Vec<usize> = (0..labels.len())
        .filter(|&index| placements[index].is_root())
        .map(|index| labels[index])
        .collect();
    labels.iter().map(|label| rooted.contains(label)).collect()
}

/// Each two recordings of a group that were on together, the one nearer the root second.
fn overlapping_pairs(
    recordings: &[SolverRecording],
    clocks: &[Clock],
    groups: &[usize],
    placements: &[Placement],
) -> Vec<(usize, usize)> {
    let all = (0..recordings.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let together = all.filter(|&(a, b)| {
        groups[a] == groups[b]
            && !recordings[a].is_same_device(&recordings[b])
            && overlap_s(&clocks[a].common_span(), &clocks[b].common_span()) > 0.0
    });
    together
        .map(|(a, b)| {
            if placements[b].parents().contains(&a) || placements[a].is_root() {
                (b, a)
            } else {
                (a, b)
            }
        })
        .collect()
}

/// A cut was first located against the recordings placed before its own. Now all can help.
fn relocate_cuts(recordings: &[SolverRecording], clocks: &mut [Clock], pairs: &[(usize, usize)]) {
    for index in 0..recordings.len() {
        let others = pairs
            .iter()
            .filter_map(|&(a, b)| (a == index).then_some(b).or((b == index).then_some(a)));
        let others: Vec<_> =
            others.map(|other| (other, &recordings[other], &clocks[other])).collect();
        let mut clock = clocks[index].clone();
        locate_cuts(&recordings[index], &mut clock, &others);
        clocks[index] = clock;
    }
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
