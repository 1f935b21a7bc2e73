//! Says where a recording's clock was stepped, and where that cannot be told.

use instep_drift::tuning::{LEAST_SEAM_S, SAME_JUMP_S};
use instep_model::{CommonTime, DeviceTime, Finding, Jump, JumpKind, Span};

use super::{SolverResults, words};
use crate::solver_recording::{StepDoubt, StepDoubtCause};

/// More than the rounding of a time to an `f64`.
const ROUNDING_S: f64 = 1e-6;

impl SolverResults<'_> {
    /// The step of the clock of `index` at its cut with this number.
    pub(super) fn step(&self, index: usize, number: usize) -> Jump {
        let clock = &self.refined.clocks[index];
        let cut = &clock.cuts()[number];
        // At a seam it is put at the first sample after it, which is inside a recording.
        let at = if cut.search.is_some() { cut.at } else { cut.within.end + ROUNDING_S };
        let common = clock.common_in(number, cut.at).min(clock.common(at));
        let doubts = self.recordings[index].step_doubts.iter().map(|doubt| &doubt.span);
        let within = doubts.filter(|span| span.start <= cut.at && cut.at <= span.end);
        let within = within.fold(at..at, |all, one| all.start.min(one.start)..all.end.max(one.end));
        Jump::new(
            JumpKind::ClockStep,
            DeviceTime::from(at),
            CommonTime::from(common),
            Span::new(DeviceTime::from(within.start), DeviceTime::from(within.end)),
            clock.cut_size_s(number),
            self.bounds.of_jump(index, cut.at),
        )
    }

    /// The step of the clock between the part before `index` and its own start, if there is one.
    pub(super) fn opening_step(&self, index: usize) -> Option<Jump> {
        let (track, clocks) = (self.recordings[index].track, &self.refined.clocks);
        let before = track.follows.filter(|&before| before < index)?;
        let (size_s, end) = (clocks[index].step_since(&clocks[before]), clocks[before].span().end);
        let (last, first, sigma_s) = self.recordings[index].joint_with(&self.recordings[before]);
        let stated_s = last - first;
        let bound_s = match self.groups[before] == self.groups[index] {
            true => {
                self.bounds.of_joint((before, end), (index, clocks[index].span().start), sigma_s)
            }
            // Parts that nothing ties together were joined end to start, or else not at all.
            false => {
                Some(SAME_JUMP_S.get()).filter(|most_s| (size_s - stated_s).abs() < *most_s)?
            }
        };
        let (at, common) = (track.span.start, CommonTime::from(clocks[before].common(end)));
        (size_s.abs() > LEAST_SEAM_S.get())
            .then(|| Jump::new(JumpKind::ClockStep, at, common, Span::new(at, at), size_s, bound_s))
    }

    /// The note on the opening step of `index` and a warning for each doubt, with their moments.
    pub(super) fn step_findings(&self, index: usize) -> Vec<(DeviceTime, Finding)> {
        let (recording, device) = (&self.recordings[index], self.recordings[index].device());
        let opening = self.opening_step(index).map(|step| (step.at, step_note(device, &step)));
        let doubts = recording.step_doubts.iter().map(|doubt| {
            let at = DeviceTime::from(doubt.span.start).max(recording.track.span.start);
            (at, step_doubt(device, doubt))
        });
        opening.into_iter().chain(doubts).collect()
    }
}

/// The note on a `step` of the clock of `device`.
pub(super) fn step_note(device: &str, step: &Jump) -> Finding {
    let step = by(step.size_s);
    let message = format!(
        "The clock of {device} was stepped {step}. The step was taken out, so that the common time runs on evenly."
    );
    Finding::note("clock_stepped", message)
}

fn step_doubt(device: &str, StepDoubt { span, size_s, cause }: &StepDoubt) -> Finding {
    let (step, size, length) =
        (by(*size_s), words::duration(size_s.abs()), words::duration(span.end - span.start));
    let message = match cause {
        StepDoubtCause::Undecided => format!(
            "The clock of {device} may have been stepped {step}, but the other devices do not settle it. Its timestamps were kept, and the bound allows for the step from there on."
        ),
        StepDoubtCause::Rejected { .. } => format!(
            "The clock of {device} seems to have been stepped {step}, but an override rejects that. Its timestamps were kept, and the bound allows for the step from there on."
        ),
        StepDoubtCause::LonePartner => format!(
            "The only device that can be compared with {device} jumps by {size} during a gap in the data of {device}. The jump was given to that device, but the clock of {device} may have been stepped {step} instead."
        ),
        StepDoubtCause::NoGap => format!(
            "Most other devices lost {size} at the same moment. A step of the clock of {device} would look the same, but its timestamps have no gap there, so the losses were kept."
        ),
        StepDoubtCause::Unmarked => format!(
            "The timestamps of {device} do not show where its clock was stepped {step}, so it may have lost that much data instead. The bound allows for the step over {length}."
        ),
        StepDoubtCause::Unplaced => format!(
            "The clock of {device} was stepped {step} in one of several gaps in its data. The bound allows for the step over {length}."
        ),
    };
    Finding::warning("clock_step_in_doubt", message)
        .with_fix("Look at the clocks in the report, and at the walking after that moment.")
}

/// "ahead by 2.0 s", for a step after which `size_s` is added to the clock.
fn by(size_s: f64) -> String {
    format!("{} by {}", if size_s < 0.0 { "ahead" } else { "back" }, words::duration(size_s.abs()))
}
