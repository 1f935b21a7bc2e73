//! The solved clocks in which steps are looked for, and a step that was found.

use std::ops::Range;

use instep_drift::Seam;
use instep_drift::tuning::TYPED_WITHIN_S;
use instep_drift::typed::{Clock, CommonSeconds, Cut, DeviceSeconds};

use crate::placement::Placement;
use crate::rejected_jumps::rejections;
use crate::solver_recording::{SolverRecording, StepDoubt, StepDoubtCause, overlap_s};

/// One round's result.
pub(super) struct SolvedClocks<'a> {
    pub(super) recordings: &'a [SolverRecording<'a>],
    pub(super) placements: &'a [Placement],
    pub(super) groups: &'a [usize],
    pub(super) clocks: &'a [Clock],
}

/// A step to cut out of a stated clock.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) recording: usize,
    pub(super) cut: Cut,
    /// The seconds to add after it, which are negative if the clock was set ahead.
    pub(super) size_s: f64,
    /// What is left in doubt once it is cut out.
    pub(super) doubt: Option<StepDoubt>,
}

/// The steps that were found, and the doubts about others, each with its recording.
pub(super) type Found = (Vec<Step>, Vec<(usize, StepDoubt)>);

impl SolvedClocks<'_> {
    /// The recordings of other devices that are tied to `index`, and on at some of its `times`.
    pub(super) fn partners(&self, index: usize, times: &Range<DeviceSeconds>) -> Vec<usize> {
        let [from, to] = [times.start, times.end].map(|time| self.clocks[index].common(time));
        let is_partner = |&other: &usize| {
            self.groups[other] == self.groups[index]
                && !self.recordings[index].is_same_device(&self.recordings[other])
                && {
                    let span = self.clocks[other].common_span();
                    span.start < to && from < span.end
                }
        };
        (0..self.recordings.len()).filter(is_partner).collect()
    }

    /// The common times at which the device of `index` matches another of its group.
    pub(super) fn matched_times(&self, index: usize) -> impl Iterator<Item = CommonSeconds> {
        let is_own =
            move |other: usize| self.recordings[other].is_same_device(&self.recordings[index]);
        let group =
            (0..self.groups.len()).filter(move |&one| self.groups[one] == self.groups[index]);
        group.flat_map(move |owner| {
            let ties = self.placements[owner].link.iter().flat_map(|link| &link.ties);
            let own = ties.filter(move |tie| is_own(owner) || is_own(tie.partner));
            own.map(move |tie| self.clocks[owner].common(tie.time))
        })
    }

    /// Takes those out of `steps` that a person has rejected, and gives the doubts that they leave.
    pub(super) fn take_rejected(&self, steps: &mut Vec<Step>) -> Vec<(usize, StepDoubt)> {
        let mut doubts = Vec::new();
        steps.retain(|step| {
            let is_meant = |&(_, at): &(usize, DeviceSeconds)| {
                overlap_s(&step.cut.within, &(at..at)) > -TYPED_WITHIN_S.get()
            };
            let Some((hint, _)) = rejections(&self.recordings[step.recording]).find(is_meant)
            else {
                return true;
            };
            let (index, doubt) = step.as_doubt(self);
            doubts.push((index, StepDoubt { cause: StepDoubtCause::Rejected { hint }, ..doubt }));
            false
        });
        doubts
    }

    /// Whether the stated clock of `index` has been cut in `seam` already.
    pub(super) fn has_cut_in(&self, index: usize, seam: &Seam) -> bool {
        let mut cuts = self.recordings[index].base.cuts().iter();
        cuts.any(|cut| (seam.before..=seam.after).contains(&cut.at))
    }

    /// The gaps in the timestamps of `index` that have not been found to be steps. Two insoles in
    /// one file are on one clock, so a gap in only one of them is no seam.
    pub(super) fn seams(&self, index: usize) -> Vec<Seam> {
        let recording = &self.recordings[index];
        let Some(first) = recording.sensors.first() else { return Vec::new() };
        let is_open = |seam: &&Seam| {
            let middle = seam.before.midpoint(seam.after);
            let is_shared = recording.sensors[1..].iter().all(|sensor| {
                let theirs = sensor.trace.seams();
                let next = theirs.get(theirs.partition_point(|other| other.after < middle));
                next.is_some_and(|other| other.before < middle)
                    || sensor.trace.second(seam.before.unix_s() as i64 - 1).is_none()
            });
            is_shared && !self.has_cut_in(index, seam)
        };
        first.trace.seams().iter().filter(is_open).copied().collect()
    }
}

impl Step {
    /// The doubt that it leaves if it is not cut out.
    pub(super) fn as_doubt(&self, solved: &SolvedClocks) -> (usize, StepDoubt) {
        let span = self.cut.at..solved.clocks[self.recording].span().end + 1.0;
        (self.recording, StepDoubt { span, size_s: self.size_s, cause: StepDoubtCause::Undecided })
    }
}
