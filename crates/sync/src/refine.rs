//! Fits all clocks to all the evidence at once.
//!
//! Rotations give offsets. Contrasts between like gaits give rates and the sizes of jumps. The lag
//! between two body sites is an unknown of its own, shared by all days, so that a day with a
//! rotation lends it to a day without.

use std::collections::BTreeMap;

use instep_drift::{
    Clock, Fit, Freedom, GaitLag, Moment, Observation, Partner, compare_gaits, fit,
};
use rayon::prelude::*;

use crate::Settings;
use crate::growth::{Placement, locate_cuts};
use crate::rotations::{SharedGesture, confirm};
use crate::subject::{Subject, overlap_s};

mod priors;

pub(crate) use priors::Sharing;

/// The prior spread of how late a body site feels a step, and of what is peculiar to one pair of
/// sites. Together they allow for the lags of 30 to 90 ms that are seen between sites.
const SITE_LAG_SIGMA_S: f64 = 0.032;
const PAIR_LAG_SIGMA_S: f64 = 0.015;
/// How much that lag changes from one day to the next.
const DAILY_LAG_SIGMA_S: f64 = 0.010;
/// Every pair in the case is matched, so each sensor's own error is counted more than once.
const ROTATION_INFLATION: f64 = 2.0;
const LEAST_ROTATION_SIGMA_S: f64 = 0.0015;
/// The error of one window's match, where nothing finer has been measured.
const TIE_SIGMA_S: f64 = 0.1;
/// An observation further from the fit than this many standard deviations had no say in it.
const REJECTED_MISFIT: f64 = 5.0;
/// A fitted jump smaller than this was the rough clocks disagreeing, not a loss.
const LEAST_JUMP_S: f64 = 0.15;

/// The fitted clocks.
#[derive(Debug, Clone)]
pub(crate) struct Refined {
    pub(crate) clocks: Vec<Clock>,
    pub(crate) fit: Fit,
    /// Each subject's shared gestures, and whether the fit agrees with each.
    pub(crate) gestures: Vec<Vec<(SharedGesture, bool)>>,
    /// What became of each subject's declared shared clock.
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

/// Refines the rough clocks of `placements`. Only subjects of one of the `groups` are compared.
pub(crate) fn refine(
    subjects: &[Subject],
    placements: &[Placement],
    groups: &[usize],
    settings: &Settings,
) -> Refined {
    let mut clocks: Vec<Clock> =
        placements.iter().map(|placement| placement.clock.clone()).collect();
    let mut freedoms: Vec<Freedom> = (0..subjects.len())
        .map(|index| priors::freedom(subjects, placements, groups, index, settings))
        .collect();
    clocks
        .iter_mut()
        .zip(&freedoms)
        .filter(|(_, freedom)| **freedom == Freedom::Offsets)
        .for_each(|(clock, _)| clock.forget_rate());
    let pairs = overlapping_pairs(subjects, &clocks, groups, placements);
    relocate_cuts(subjects, &mut clocks, &pairs);
    let evidence: Vec<PairEvidence> =
        pairs.par_iter().map(|&pair| measure(subjects, &clocks, pair, settings)).collect();

    // The gestures come first, so that their misfits can be read back.
    let mut observations: Vec<Observation> =
        evidence.iter().flat_map(gesture_observations).collect();
    let mut lag_sigmas_s = Vec::new();
    observations.extend(gait_observations(subjects, &evidence, &mut lag_sigmas_s));
    observations.extend(tie_observations(placements, &clocks));
    observations.extend(priors::exact_jumps(&clocks));
    let mut fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
    if remove_needless_cuts(&mut clocks) {
        fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
    }

    // What is only expected is believed where the evidence so far allows it.
    let measured = observations.len();
    let sharing =
        priors::shared_clocks(placements, &clocks, &fitted, &mut observations, &mut lag_sigmas_s);
    observations.extend(priors::continuations(subjects, groups, &clocks, &fitted));
    observations.extend(priors::whole_sample_jumps(subjects, &clocks, &fitted));
    if priors::borrow_rates(subjects, &clocks, &fitted, &mut freedoms)
        || observations.len() > measured
    {
        fitted = fit(&mut clocks, &freedoms, &lag_sigmas_s, &observations);
    }
    relocate_cuts(subjects, &mut clocks, &pairs);

    let mut gestures = vec![Vec::new(); subjects.len()];
    let matched = evidence
        .into_iter()
        .flat_map(|pair| pair.gestures.into_iter().map(move |gesture| (pair.own, gesture)));
    for ((own, gesture), misfit) in matched.zip(&fitted.misfits) {
        gestures[own].push((gesture, misfit.abs() < REJECTED_MISFIT));
    }
    Refined { clocks, fit: fitted, gestures, sharing }
}

/// Each two recordings of a group that were on together, the one nearer the root second.
fn overlapping_pairs(
    subjects: &[Subject],
    clocks: &[Clock],
    groups: &[usize],
    placements: &[Placement],
) -> Vec<(usize, usize)> {
    let all = (0..subjects.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let together = all.filter(|&(a, b)| {
        groups[a] == groups[b]
            && !subjects[a].is_same_device(&subjects[b])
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
fn relocate_cuts(subjects: &[Subject], clocks: &mut [Clock], pairs: &[(usize, usize)]) {
    for index in 0..subjects.len() {
        let others = pairs
            .iter()
            .filter_map(|&(a, b)| (a == index).then_some(b).or((b == index).then_some(a)));
        let others: Vec<_> =
            others.map(|other| (other, &subjects[other], &clocks[other])).collect();
        let mut clock = clocks[index].clone();
        locate_cuts(&subjects[index], &mut clock, &others);
        clocks[index] = clock;
    }
}

fn measure(
    subjects: &[Subject],
    clocks: &[Clock],
    (own, partner): (usize, usize),
    settings: &Settings,
) -> PairEvidence {
    let confirmed = |rotation| {
        confirm(
            (&subjects[own], &clocks[own]),
            (partner, &subjects[partner], &clocks[partner]),
            rotation,
        )
    };
    let gestures: Vec<SharedGesture> = settings.rotation.iter().flat_map(confirmed).collect();
    let not_worn: Vec<_> = gestures.iter().map(|gesture| gesture.span.clone()).collect();
    let mut gaits = Vec::new();
    if settings.drift.is_some() {
        let theirs: Vec<Partner> = subjects[partner].as_partners(&clocks[partner]).collect();
        for (body, mine) in subjects[own].as_partners(&clocks[own]).enumerate() {
            gaits.extend(
                theirs.iter().enumerate().map(|(other, &theirs)| {
                    ((body, other), compare_gaits(mine, theirs, &not_worn))
                }),
            );
        }
    }
    PairEvidence { own, partner, gestures, gaits }
}

fn gesture_observations(pair: &PairEvidence) -> impl Iterator<Item = Observation> {
    pair.gestures.iter().map(|gesture| {
        Observation::apart(
            (pair.own, gesture.time()),
            (pair.partner, gesture.partner_time()),
            0.0,
            gesture_sigma_s(gesture),
        )
    })
}

pub(crate) fn gesture_sigma_s(gesture: &SharedGesture) -> f64 {
    (ROTATION_INFLATION * gesture.looseness() * gesture.fit.sigma_s).hypot(LEAST_ROTATION_SIGMA_S)
}

fn gait_observations(
    subjects: &[Subject],
    evidence: &[PairEvidence],
    lag_sigmas_s: &mut Vec<f64>,
) -> Vec<Observation> {
    let mut new_lag = |sigma_s| {
        lag_sigmas_s.push(sigma_s);
        lag_sigmas_s.len() - 1
    };
    let (mut site_lags, mut pair_lags) = (BTreeMap::new(), BTreeMap::new());
    let mut observations = Vec::new();
    for pair in evidence {
        for ((body, other), lags) in pair.gaits.iter().filter(|(_, lags)| !lags.is_empty()) {
            let mine = subjects[pair.own].bodies[*body].device;
            let theirs = subjects[pair.partner].bodies[*other].device;
            let [own_site, their_site] = [mine, theirs].map(|device| {
                *site_lags.entry(device).or_insert_with(|| new_lag(SITE_LAG_SIGMA_S))
            });
            let of_pair = *pair_lags
                .entry((mine.min(theirs), mine.max(theirs)))
                .or_insert_with(|| new_lag(PAIR_LAG_SIGMA_S));
            let order = if mine < theirs { 1.0 } else { -1.0 };
            let site_lag = vec![
                (own_site, 1.0),
                (their_site, -1.0),
                (of_pair, order),
                (new_lag(DAILY_LAG_SIGMA_S), 1.0),
            ];
            observations.extend(lags.iter().map(|lag| {
                let moments = lag.terms.iter().flat_map(|&(time, partner_time, weight)| {
                    Moment::difference((pair.own, time), (pair.partner, partner_time))
                        .map(|m| Moment { weight: m.weight * weight, ..m })
                });
                let lags = if lag.has_site_lag { site_lag.clone() } else { Vec::new() };
                Observation {
                    moments: moments.collect(),
                    lags,
                    value_s: lag.value_s,
                    sigma_s: lag.sigma_s,
                }
            }));
        }
    }
    observations
}

/// The first and last match of each segment, loosely, so that none is left adrift where its
/// movement was enough to find but too little to measure.
fn tie_observations(placements: &[Placement], clocks: &[Clock]) -> Vec<Observation> {
    let mut observations = Vec::new();
    for (index, placement) in placements.iter().enumerate() {
        let ties = placement.link.iter().flat_map(|link| &link.ties);
        let sure: Vec<_> = ties
            .filter(|tie| {
                !clocks[index].is_in_doubt(tie.time, 8.0)
                    && !clocks[tie.partner].is_in_doubt(tie.partner_time, 8.0)
            })
            .collect();
        for segment in
            sure.chunk_by(|a, b| clocks[index].segment(a.time) == clocks[index].segment(b.time))
        {
            for half in segment.chunks(segment.len().div_ceil(2)) {
                let Some(tie) = half.iter().max_by(|a, b| a.gain.total_cmp(&b.gain)) else {
                    continue;
                };
                observations.push(Observation::apart(
                    (index, tie.time),
                    (tie.partner, tie.partner_time),
                    0.0,
                    TIE_SIGMA_S,
                ));
            }
        }
    }
    observations
}

/// Returns whether there were any.
fn remove_needless_cuts(clocks: &mut [Clock]) -> bool {
    let mut removed = false;
    for clock in clocks {
        while let Some(cut) =
            (0..clock.cuts().len()).find(|&cut| clock.cut_size_s(cut).abs() < LEAST_JUMP_S)
        {
            clock.remove_cut(cut);
            removed = true;
        }
    }
    removed
}
