//! Logs what the joint fit made of the rotations and jumps that the search had kept.

use instep_drift::typed::Clock;
use instep_drift::weighed;

use crate::placement::Placement;
use crate::rotations::SharedGesture;
use crate::solver_recording::SolverRecording;
use crate::weighed::comparing;

/// `fitted` is the clock of recording `index`, and each gesture comes with whether the fit used it.
pub(super) fn log_fit(
    recordings: &[SolverRecording],
    index: usize,
    (placement, fitted): (&Placement, &Clock),
    gestures: &[(SharedGesture, bool)],
) {
    if !tracing::enabled!(tracing::Level::DEBUG) {
        return;
    }
    let (own, start) = (&recordings[index], fitted.span().start);
    for (gesture, is_used) in gestures {
        let _span = comparing(own, [&recordings[gesture.partner]]);
        weighed!(
            "a rotation in the fit",
            match is_used {
                true => (true, "it agrees with the other evidence"),
                false => (false, "it is an outlier (REJECTED_MISFIT)"),
            },
            at_s = gesture.time() - start,
            lag_s = gesture.fit.lag_s,
        );
    }
    let _span = comparing(own, placement.parents().into_iter().map(|other| &recordings[other]));
    let rough = &placement.clock;
    for (number, cut) in rough.cuts().iter().enumerate().filter(|(_, cut)| cut.search.is_some()) {
        let kept = fitted.cuts().iter().position(|other| other.search == cut.search);
        let (clock, number) = kept.map_or((rough, number), |number| (fitted, number));
        weighed!(
            "a jump in the fit",
            match kept {
                Some(_) => (true, "all evidence together leaves it large enough (LEAST_JUMP_S)"),
                None => (false, "the fit does without it (LEAST_JUMP_S)"),
            },
            at_s = clock.cuts()[number].at - start,
            size_s = clock.cut_size_s(number),
        );
    }
}
