//! Takes a jump that most other devices make at once for a step of the reference's clock.
//!
//! This finds the steps that no seam of their size marks: those in a longer gap, between two
//! recordings, or among rows that were sorted. With a seam of its size, one partner's jump is enough.

use std::collections::BTreeSet;
use std::ops::Range;

use instep_drift::Seam;
use instep_drift::tuning::{SAME_JUMP_RATE, SAME_JUMP_REACH_S, SAME_JUMP_S};
use instep_drift::typed::{CommonSeconds, Cut, DeviceSeconds};

use super::solved_clocks::{Found, SolvedClocks, Step};
use crate::solver_recording::{StepDoubt, StepDoubtCause, overlap_s};

/// A jump that the solver gave to one or more recordings.
#[derive(Debug, Clone)]
struct SharedJump {
    recordings: Vec<usize>,
    size_s: f64,
    /// The common times between which it lies, with the time that it skips.
    window: Range<CommonSeconds>,
}

/// The steps of each recording that defines the common time and stamps its rows.
pub(super) fn find(solved: &SolvedClocks) -> Found {
    let (mut steps, mut doubts) = (Vec::<Step>::new(), Vec::new());
    for jump in shared_jumps(solved) {
        let Some(root) = root_at(solved, &jump) else { continue };
        let clock = &solved.clocks[root];
        let times = clock.device(jump.window.start)..clock.device(jump.window.end);
        let dissenting = solved.partners(root, &times).into_iter().filter(|&other| {
            !jump.recordings.contains(&other) && is_matched_around(solved, other, &jump.window)
        });
        let dissenting = count_clocks(solved, dissenting);
        let agreeing = count_clocks(solved, jump.recordings.iter().copied());
        if agreeing <= dissenting || !is_matched_around(solved, root, &jump.window) {
            continue;
        }
        let size_s = -jump.size_s;
        let doubt = |cause| StepDoubt { span: times.clone(), size_s, cause };
        // The clock is known to have stepped back here, and some samples may have been lost with that.
        let start = clock.span().start;
        let follows = solved.recordings[root].track.follows.filter(|_| jump.size_s < 0.0);
        if follows.is_some() && jump.window.contains(&clock.common(start)) {
            let joint = Seam::between_recordings(start, start);
            let cut = Cut::clock_step(&joint, SAME_JUMP_S.get());
            steps.push(Step { recording: root, cut, size_s, doubt: None });
            continue;
        }
        // A clock that is set ahead leaves a gap of at least that length.
        let mut pauses = pauses(solved, root);
        pauses.retain(|pause| {
            overlap_s(&(pause.before..pause.after), &times) > 0.0
                && pause.size_s() > jump.size_s - SAME_JUMP_S.get()
        });
        let longest = pauses.iter().max_by(|a, b| a.size_s().total_cmp(&b.size_s()));
        let is_of_its_size = |pause: &&Seam| pause.size_s() < jump.size_s + SAME_JUMP_S.get();
        if let Some(seam) = pauses.iter().find(is_of_its_size) {
            let cut = Cut::clock_step(seam, seam.sigma_s);
            let is_alone = pauses.iter().filter(is_of_its_size).count() == 1;
            let doubt = (!is_alone).then(|| doubt(StepDoubtCause::Unplaced));
            steps.push(Step { recording: root, cut, size_s: -seam.size_s(), doubt });
            continue;
        }
        let (cut, doubt) = match (agreeing, longest) {
            (1, None) => continue,
            (1, Some(_)) => {
                doubts.push((root, doubt(StepDoubtCause::LonePartner)));
                continue;
            }
            (_, None) if jump.size_s > 0.0 => {
                doubts.push((root, doubt(StepDoubtCause::NoGap)));
                continue;
            }
            (_, None) => {
                let mut cut = Cut::somewhere_in(times.clone());
                cut.step_sigma_s = Some(SAME_JUMP_S.get());
                (cut, Some(doubt(StepDoubtCause::Unmarked)))
            }
            (_, Some(pause)) => (
                Cut::clock_step(pause, SAME_JUMP_S.get()),
                (pauses.len() > 1).then(|| doubt(StepDoubtCause::Unplaced)),
            ),
        };
        steps.push(Step { recording: root, cut, size_s, doubt });
    }
    (steps, doubts)
}

/// Every fitted jump, with those of one size at one time taken together.
fn shared_jumps(solved: &SolvedClocks) -> Vec<SharedJump> {
    let mut shared: Vec<SharedJump> = Vec::new();
    for (index, clock) in solved.clocks.iter().enumerate() {
        let fitted = clock.cuts().iter().enumerate();
        for (number, cut) in fitted.filter(|(_, cut)| cut.search.is_some() && !cut.is_clock_step())
        {
            let size_s = clock.cut_size_s(number);
            let [from, to] = [cut.within.start, cut.within.end].map(|t| clock.common_in(number, t));
            let reach_s = SAME_JUMP_REACH_S.get();
            let window = from + size_s.min(0.0) - reach_s..to + size_s.max(0.0) + reach_s;
            let close_s = SAME_JUMP_S.get() + SAME_JUMP_RATE.get() * (to - from);
            let is_same = |other: &&mut SharedJump| {
                solved.groups[other.recordings[0]] == solved.groups[index]
                    && (other.size_s - size_s).abs() < close_s
                    && overlap_s(&other.window, &window) > 0.0
            };
            match shared.iter_mut().find(is_same) {
                Some(same) => {
                    same.recordings.push(index);
                    same.size_s += (size_s - same.size_s) / same.recordings.len() as f64;
                    same.window =
                        same.window.start.max(window.start)..same.window.end.min(window.end);
                }
                None => shared.push(SharedJump { recordings: vec![index], size_s, window }),
            }
        }
    }
    shared
}

/// The reference's first recording that goes on after `jump`, if that stamps its rows.
fn root_at(solved: &SolvedClocks, jump: &SharedJump) -> Option<usize> {
    let jumper = &solved.recordings[jump.recordings[0]];
    let is_candidate = |&index: &usize| {
        let recording = &solved.recordings[index];
        solved.groups[index] == solved.groups[jump.recordings[0]]
            && (solved.placements[index].is_root() || recording.is_phone())
            && !recording.is_same_device(jumper)
            && recording.sensors.first().is_some_and(|s| s.trace.counted_period_s().is_none())
            && solved.clocks[index].common_span().end > jump.window.end
    };
    let start = |&index: &usize| solved.clocks[index].common_span().start;
    let root = (0..solved.clocks.len()).filter(is_candidate);
    root.min_by(|a, b| start(a).total_cmp(&start(b)))
}

/// The gaps in the timestamps of `root`, and the pauses before each of its recordings.
fn pauses(solved: &SolvedClocks, root: usize) -> Vec<Seam> {
    let recording = &solved.recordings[root];
    let span = recording.base.span();
    let ends = solved.recordings.iter().filter(|other| other.is_same_device(recording));
    let end = ends.map(|other| other.base.span().end).filter(|&end| end <= span.start);
    let since = end.reduce(DeviceSeconds::max).map(|end| Seam::between_recordings(end, span.start));
    let joined = recording.sensors.iter().take(1).flat_map(|sensor| sensor.trace.pauses());
    let is_open = |pause: &Seam| !solved.has_cut_in(root, pause);
    since.into_iter().chain(joined.copied()).filter(is_open).chain(solved.seams(root)).collect()
}

/// Whether the device of `index` matches another both before and after `window`.
fn is_matched_around(solved: &SolvedClocks, index: usize, window: &Range<CommonSeconds>) -> bool {
    solved.matched_times(index).any(|time| time < window.start)
        && solved.matched_times(index).any(|time| time > window.end)
}

/// The number of clocks that timed these recordings, since two devices may share one.
fn count_clocks(solved: &SolvedClocks, recordings: impl Iterator<Item = usize>) -> usize {
    let keeper = |index: usize| solved.placements[index].shares_with.unwrap_or(index);
    recordings.map(|index| solved.recordings[keeper(index)].device()).collect::<BTreeSet<_>>().len()
}
