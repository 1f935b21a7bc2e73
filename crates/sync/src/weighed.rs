//! Names the recordings in the log of the candidates that were weighed.

use chrono::DateTime;
use instep_drift::typed::{Clock, Path};
use instep_drift::weighed;
use tracing::span::EnteredSpan;

use crate::solver_recording::SolverRecording;

/// Until the result is dropped, each line of the log says that it is about these recordings.
pub(crate) fn comparing<'a, 'b: 'a>(
    own: &SolverRecording,
    partners: impl IntoIterator<Item = &'a SolverRecording<'b>>,
) -> EnteredSpan {
    let names = || partners.into_iter().map(name).collect::<Vec<_>>().join(", ");
    tracing::debug_span!("clock", of = name(own), against = names()).entered()
}

/// The device, and the start as its own clock states it.
pub(crate) fn name(recording: &SolverRecording) -> String {
    let start = DateTime::from_timestamp_nanos(recording.track.span.start.nanos());
    format!("{} {}", recording.device(), start.format("%FT%TZ"))
}

/// What `clock` adds to `base` at its start.
pub(crate) fn start_offset_s(clock: &Clock, base: &Clock) -> f64 {
    clock.common(base.span().start) - base.common(base.span().start)
}

/// Logs each jump that the search found, with what the matches on its two sides gain.
pub(crate) fn log_jumps(path: &Path, is_kept: bool) {
    let clock = &path.clock;
    let gain_of = |segment: usize| -> f64 {
        path.matches.iter().filter(|m| clock.segment(m.time) == segment).map(|m| m.gain).sum()
    };
    for (index, cut) in clock.cuts().iter().enumerate().filter(|(_, cut)| cut.search.is_some()) {
        weighed!(
            "a jump",
            match is_kept {
                true => (true, "its matches pay for it (LOSS_COST, REPEAT_COST)"),
                false => (false, "the path that makes it is dropped"),
            },
            at_s = cut.at - clock.span().start,
            size_s = clock.cut_size_s(index),
            gain_before = gain_of(index),
            gain_after = gain_of(index + 1),
        );
    }
}
