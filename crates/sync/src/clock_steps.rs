//! Tells a step of one device's clock from a loss of data in all the others.
//!
//! The network sets a phone's clock while it records. A step back shows in the timestamps, so the
//! recording comes here as two tracks. A step ahead looks like a gap, and a step during a pause
//! leaves no mark. So the clocks are solved as stated, the steps that the result shows are cut out
//! of the stated clocks, and all are solved again. The common time runs on evenly from before a step.

use instep_drift::tuning::MOST_STEP_ROUNDS;

use crate::Settings;
use crate::placement::Placement;
use crate::refine::Refined;
use crate::solver_recording::SolverRecording;
use solved_clocks::{SolvedClocks, Step};

mod later_recordings;
mod seam_votes;
mod shared_jumps;
mod solved_clocks;

/// The placements, each recording's group, and the fitted clocks.
pub(crate) type Solved = (Vec<Placement>, Vec<usize>, Refined);

/// What `solve` gives once the steps of the `recordings`' clocks have been cut out of them.
pub(crate) fn solve_past_steps(
    recordings: &mut [SolverRecording],
    settings: &Settings,
    solve: impl Fn(&[SolverRecording]) -> Solved,
) -> Solved {
    let mut solved = solve(recordings);
    if settings.drift.is_none() {
        return solved;
    }
    let mut carried_s = vec![0.0; recordings.len()];
    for round in 0..=MOST_STEP_ROUNDS.get() {
        let (placements, groups, refined) = &solved;
        let view = SolvedClocks { recordings, placements, groups, clocks: &refined.clocks };
        // A seam is the better evidence, and a jump that it explains is gone in the next round.
        let (mut steps, mut doubts) = seam_votes::find(&view);
        let mut rejected = view.take_rejected(&mut steps);
        if steps.is_empty() {
            let (shared, more_doubts) = shared_jumps::find(&view);
            steps = shared;
            doubts.extend(more_doubts);
            let mut more = view.take_rejected(&mut steps);
            more.retain(|new| {
                rejected.iter().all(|old| (old.0, &old.1.span) != (new.0, &new.1.span))
            });
            rejected.extend(more);
        }
        doubts.extend(rejected);
        let shifts = later_recordings::shifts(&view, &steps, &carried_s);
        if round == MOST_STEP_ROUNDS.get() || (steps.is_empty() && shifts.is_empty()) {
            doubts.extend(steps.iter().map(|step| step.as_doubt(&view)));
            doubts.into_iter().for_each(|(index, doubt)| recordings[index].step_doubts.push(doubt));
            break;
        }
        for (index, shift_s) in shifts {
            recordings[index].base.shift(shift_s);
            carried_s[index] += shift_s;
        }
        for Step { recording, cut, size_s, doubt } in steps {
            recordings[recording].base.insert_cut(cut, size_s);
            recordings[recording].step_doubts.extend(doubt);
        }
        solved = solve(recordings);
    }
    solved
}
