//! Lets the other devices vote on whether a gap in a device's timestamps is a step of its clock.

use std::collections::BTreeMap;

use instep_drift::tuning::{
    HABITUAL_SEAM_REACH_S, HABITUAL_SEAMS, LIKE_SEAM_RATIO, SAME_JUMP_REACH_S, SAME_JUMP_S,
    SEAM_REACH_S,
};
use instep_drift::typed::Cut;
use instep_drift::{Seam, SeamEvidence, SeamReading, check_seams};
use rayon::prelude::*;

use super::solved_clocks::{Found, SolvedClocks, Step};
use crate::solver_recording::{StepDoubt, StepDoubtCause, overlap_s};

/// The seams that most partners take for steps, and those that they leave in doubt.
pub(super) fn find(solved: &SolvedClocks) -> Found {
    let seams: Vec<Vec<Seam>> = (0..solved.recordings.len()).map(|own| solved.seams(own)).collect();
    let (mut steps, mut doubts) = (Vec::new(), Vec::new());
    for own in 0..seams.len() {
        let votes = votes(solved, own, &seams);
        let carried: Vec<&Vote> = votes.iter().filter(|vote| vote.steps > vote.gaps).collect();
        for vote in &carried {
            // A gap of the step's size nearby gets votes too. It is tested again once the best has
            // been cut out, but only a match between the two can tell which was the step.
            let rivals = carried.iter().filter(|other| vote.is_like(other));
            let best = rivals.clone().max_by(|a, b| a.margin.total_cmp(&b.margin));
            if best.is_some_and(|best| best.seam == vote.seam) {
                let rivals = rivals.map(|rival| &rival.seam).filter(|rival| {
                    let times = [*rival, &vote.seam].map(|s| solved.clocks[own].common(s.before));
                    let between = times[0].min(times[1])..times[0].max(times[1]);
                    !solved.matched_times(own).any(|time| between.contains(&time))
                });
                steps.push(vote.step(own, rivals));
            }
        }
        let undecided = votes
            .iter()
            .filter(|vote| vote.steps == vote.gaps && (vote.steps > 0 || vote.suspects > 0));
        doubts.extend(undecided.map(|vote| vote.step(own, [].iter()).as_doubt(solved)));
    }
    (steps, doubts)
}

/// What the partners say about one seam.
struct Vote {
    seam: Seam,
    steps: usize,
    suspects: usize,
    gaps: usize,
    /// By how much the step fits better than the gap, over all partners.
    margin: f32,
}

/// The votes on each unusual seam of recording `own`, given the `seams` of all.
fn votes(solved: &SolvedClocks, own: usize, seams: &[Vec<Seam>]) -> Vec<Vote> {
    let unusual = seams[own].iter().filter(|seam| !is_habitual(seam, &seams[own]));
    let unusual: Vec<Seam> = unusual.copied().collect();
    let (Some(first), Some(last)) = (unusual.first(), unusual.last()) else { return Vec::new() };
    let partners = solved.partners(own, &(first.before..last.after));
    // A recording of many days has many seams and many partners, but few of them meet.
    let ask_near = |&other: &usize| {
        let (span, clock) = (solved.clocks[other].common_span(), &solved.clocks[own]);
        let is_near = |(_, seam): &(usize, &Seam)| {
            let around = clock.common(seam.before)..clock.common(seam.after);
            overlap_s(&span, &around) > -SEAM_REACH_S.get() - seam.size_s()
        };
        let (numbers, near): (Vec<usize>, Vec<Seam>) = unusual
            .iter()
            .enumerate()
            .filter(is_near)
            .map(|(number, seam)| (number, *seam))
            .unzip();
        BTreeMap::from_iter(numbers.into_iter().zip(ask(solved, own, &near, other)))
    };
    let said: Vec<_> = partners.par_iter().map(ask_near).collect();

    let vote = |(number, &seam): (usize, &Seam)| {
        let mut vote = Vote { seam, steps: 0, suspects: 0, gaps: 0, margin: 0.0 };
        for (&other, said) in partners.iter().zip(&said) {
            // A device that takes its time from this one steps with it, and so sees no change.
            let is_same_seam = |theirs: &Seam| {
                (theirs.size_s() - seam.size_s()).abs() < SAME_JUMP_S.get() && {
                    let common = solved.clocks[own].common(seam.before);
                    let apart_s = solved.clocks[other].common(theirs.before) - common;
                    apart_s.abs() < SAME_JUMP_REACH_S.get()
                }
            };
            let evidence = said.get(&number).filter(|_| !seams[other].iter().any(is_same_seam));
            let Some(evidence) = evidence else { continue };
            tracing::debug!(
                device = solved.recordings[own].device(),
                partner = solved.recordings[other].device(),
                seam.before = seam.before.unix_s(),
                size_s = seam.size_s(),
                ?evidence,
                "seam"
            );
            vote.steps += usize::from(evidence.reading == SeamReading::Step);
            vote.suspects += usize::from(evidence.reading == SeamReading::Suspect);
            vote.gaps += usize::from(evidence.reading == SeamReading::Gap);
            vote.margin += evidence.as_step - evidence.as_gap;
        }
        vote
    };
    unusual.iter().enumerate().map(vote).collect()
}

/// What the clearest pair of sensors of `own` and `other` says about each of `seams`.
fn ask(solved: &SolvedClocks, own: usize, seams: &[Seam], other: usize) -> Vec<SeamEvidence> {
    let sensors = |index: usize| solved.recordings[index].as_partners(&solved.clocks[index]);
    let pairs = sensors(own).flat_map(|mine| sensors(other).map(move |theirs| (mine, theirs)));
    let clarity =
        |one: &SeamEvidence| (one.reading != SeamReading::Unknown, one.as_gap.max(one.as_step));
    let clearer =
        |(a, b): (SeamEvidence, SeamEvidence)| if clarity(&b) > clarity(&a) { b } else { a };
    let said = pairs.map(|(mine, theirs)| check_seams(mine, seams, theirs));
    said.reduce(|a, b| a.into_iter().zip(b).map(clearer).collect()).unwrap_or_default()
}

/// Whether `all`, which are in order, hold many near `seam` of about its size.
fn is_habitual(seam: &Seam, all: &[Seam]) -> bool {
    let reach_s = HABITUAL_SEAM_REACH_S.get();
    let near = all[all.partition_point(|other| other.before < seam.before - reach_s)..].iter();
    let near = near.take_while(|other| other.before < seam.before + reach_s);
    let sizes = seam.size_s() / LIKE_SEAM_RATIO.get()..seam.size_s() * LIKE_SEAM_RATIO.get();
    near.filter(|other| sizes.contains(&other.size_s())).nth(HABITUAL_SEAMS.get()).is_some()
}

impl Vote {
    /// Whether one step would explain the votes on both.
    fn is_like(&self, other: &Self) -> bool {
        (self.seam.size_s() - other.seam.size_s()).abs() < SAME_JUMP_S.get()
            && (self.seam.before - other.seam.before).abs() < SEAM_REACH_S.get()
    }

    /// The step at this seam, which may as well be at any of `rivals`.
    fn step<'a>(&self, recording: usize, rivals: impl Iterator<Item = &'a Seam>) -> Step {
        let Self { seam, .. } = self;
        let own = seam.before..seam.after;
        let span = rivals.fold(own.clone(), |span, rival| {
            span.start.min(rival.before)..span.end.max(rival.after)
        });
        let size_s = -seam.size_s();
        let doubt =
            (span != own).then_some(StepDoubt { span, size_s, cause: StepDoubtCause::Unplaced });
        Step { recording, cut: Cut::clock_step(seam, seam.sigma_s), size_s, doubt }
    }
}
