//! Closes the jumps that people say did not happen.
//!
//! Of the two stretches that a jump parts, the one with less evidence is moved to the other. If its
//! movement does not speak for the jump, its matches are dropped and the clocks are fitted again.
//! If it does, the fit keeps the jump, so that no other clock suffers, and the jump is closed
//! afterwards, with its size added to the bound.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use instep_drift::tuning::{
    LEAST_HEIGHT, LEAST_JUMP_S, ROUGH_CLOCK_REACH, SAME_MOMENT_S, TYPED_WITHIN_S,
};
use instep_drift::typed::{Clock, DeviceSeconds, Partner};
use instep_drift::{Agreement, Claim, RATE_HZ, agreement};

use crate::correction::Correction;
use crate::describe::words;
use crate::link::Tie;
use crate::placement::Placement;
use crate::solver_recording::{SolverRecording, StepDoubtCause, overlap_s};
use crate::{Hint, HintOutcome};

/// Takes the rejected jumps that movement does not speak for out of the `placements`, and their
/// hints out of the `recordings`. `fitted` are the clocks with them. Returns whether there were any.
pub(crate) fn remove_unfounded(
    recordings: &mut [SolverRecording],
    placements: &mut [Placement],
    fitted: &[Clock],
) -> bool {
    let mut order: Vec<usize> =
        (0..recordings.len()).filter(|&index| rejections(&recordings[index]).count() > 0).collect();
    // A jump may only have been copied from a recording that this one was placed against.
    order.sort_by_cached_key(|&index| ancestors(placements, index).len());
    let (mut clocks, mut removed) = (fitted.to_vec(), false);
    for index in order {
        let (mut settled, mut founded) = (BTreeSet::new(), BTreeSet::new());
        for (number, cut) in rejected_cuts(&recordings[index], &clocks[index]) {
            let is_found = clocks[index].cuts()[cut].search.is_some();
            let closed =
                is_found.then(|| close_if_unfounded(recordings, placements, &clocks, index, cut));
            match closed.flatten() {
                Some(clock) => {
                    clocks[index] = clock;
                    settled.insert(number);
                }
                None => drop(founded.insert(number)),
            }
        }
        if !settled.is_empty() {
            let mut clock = clocks[index].clone();
            while let Some(cut) = (0..clock.cuts().len()).find(|&cut| is_closed(&clock, cut)) {
                clock.remove_cut(cut);
            }
            (placements[index].clock, removed) = (clock, true);
            let is_open = |number: &usize| !settled.contains(number) || founded.contains(number);
            recordings[index].hints.retain(|(number, _)| is_open(number));
        }
    }
    removed
}

/// Closes the rejected jumps that are still in `clock`, which is that of recording `index`.
pub(crate) fn close_founded(
    (recording, index): (&SolverRecording, usize),
    placements: &[Placement],
    clock: &mut Clock,
    correction: &mut Correction,
    outcomes: &mut [HintOutcome],
) {
    for (number, at) in rejections(recording) {
        let stated = stated_losses(recording).any(|loss| (loss - at).abs() < TYPED_WITHIN_S.get());
        outcomes[number] = HintOutcome::Unmatched(match stated {
            true => "The jump there comes from a `loss` override.".to_owned(),
            false => format!("{} has no jump there.", recording.device()),
        });
    }
    for doubt in &recording.step_doubts {
        if let StepDoubtCause::Rejected { hint } = doubt.cause {
            let size = words::duration(doubt.size_s.abs());
            let how = format!("The other devices show a step of its clock by {size} there.");
            outcomes[hint] = HintOutcome::Contradicted(how);
        }
    }
    for (number, cut) in rejected_cuts(recording, clock) {
        if matches!(outcomes[number], HintOutcome::Unmatched(_)) {
            outcomes[number] = HintOutcome::Applied;
        }
        // Closing one of two jumps that undo each other closes both.
        let was_closed = is_closed(clock, cut);
        let closing = Closing::new(placements, index, clock, cut);
        let size = words::duration(closing.by_s.abs());
        if !was_closed {
            outcomes[number] = HintOutcome::Contradicted(match clock.cuts()[cut].search {
                Some(_) => format!("The movement on its two sides is {size} apart."),
                None => format!("The file holds the same {size} of samples twice there."),
            });
        }
        correction.uncertain_spans.push((closing.widest_span(clock), closing.by_s.abs()));
        *clock = closing.applied_to(clock);
    }
}

/// The index and the time of each hint that rejects a jump.
pub(crate) fn rejections(
    recording: &SolverRecording,
) -> impl Iterator<Item = (usize, DeviceSeconds)> {
    recording.hints.iter().filter_map(|&(number, hint)| match hint {
        Hint::NoJump { at } => Some((number, (*at).into())),
        _ => None,
    })
}

fn stated_losses(recording: &SolverRecording) -> impl Iterator<Item = DeviceSeconds> {
    recording.hints.iter().filter_map(|(_, hint)| match hint {
        Hint::Loss { at, .. } => Some((*at).into()),
        _ => None,
    })
}

/// The index of each hint that rejects a jump, with that of each cut that it means.
fn rejected_cuts(recording: &SolverRecording, clock: &Clock) -> Vec<(usize, usize)> {
    let cuts = clock.cuts();
    let is_open = |&cut: &usize| match &cuts[cut].search {
        // A stated loss takes the place of all that was found around it.
        Some(search) => !stated_losses(recording).any(|at| search.contains(&at)),
        None => {
            let mut repeats = recording.sensors.iter().flat_map(|sensor| sensor.trace.repeats());
            repeats.any(|repeat| repeat.start() == cuts[cut].at)
        }
    };
    let open = || (0..cuts.len()).filter(is_open);
    let mut rejected = Vec::new();
    for (number, at) in rejections(recording) {
        let may_lie_there = |&cut: &usize| {
            let stretch = cuts[cut].search.as_ref().unwrap_or(&cuts[cut].within);
            overlap_s(stretch, &(at..at)) > -TYPED_WITHIN_S.get()
        };
        let distance_s = |cut: usize| (cuts[cut].at - at).abs();
        let nearest_s = open().filter(may_lie_there).map(distance_s).fold(f64::INFINITY, f64::min);
        let meant = open().filter(may_lie_there);
        let meant = meant.filter(|&cut| distance_s(cut) < nearest_s + SAME_MOMENT_S.get());
        rejected.extend(meant.map(|cut| (number, cut)));
    }
    rejected
}

fn is_closed(clock: &Clock, cut: usize) -> bool {
    clock.cuts()[cut].search.is_some() && clock.cut_size_s(cut).abs() < LEAST_JUMP_S.get()
}

/// The recordings that `index` was placed against, directly or not.
fn ancestors(placements: &[Placement], index: usize) -> BTreeSet<usize> {
    let (mut ancestors, mut next) = (BTreeSet::new(), Vec::from_iter(placements[index].parents()));
    while let Some(parent) = next.pop() {
        if ancestors.insert(parent) {
            next.extend(placements[parent].parents());
        }
    }
    ancestors
}

/// The clock of `index` with `cut` closed, unless movement speaks for the jump. The ties of the
/// stretch that moves are then replaced by those that it has in its new place.
fn close_if_unfounded(
    recordings: &[SolverRecording],
    placements: &mut [Placement],
    clocks: &[Clock],
    index: usize,
    cut: usize,
) -> Option<Clock> {
    let clock = &clocks[index];
    if is_closed(clock, cut) {
        return Some(clock.clone());
    }
    let closing = Closing::new(placements, index, clock, cut);
    let (closed, span) = (closing.applied_to(clock), closing.span(clock));
    if ties_in(placements, index, &span).any(|tie| tie.is_gesture) {
        return None;
    }
    // Those that were placed against it may have followed its jump. A root has only those.
    let mut witnesses = placements[index].parents();
    if placements[index].link.is_none() {
        witnesses.extend(
            (0..clocks.len()).filter(|&other| placements[other].parents().contains(&index)),
        );
    }
    let names: Vec<(usize, usize)> = (witnesses.iter())
        .flat_map(|&other| (0..recordings[other].sensors.len()).map(move |sensor| (other, sensor)))
        .collect();
    let partners: Vec<Partner> =
        witnesses.iter().flat_map(|&other| recordings[other].as_partners(&clocks[other])).collect();
    let claim = Claim {
        span: span.clone(),
        at: clock.cuts()[cut].at,
        within_s: (ROUGH_CLOCK_REACH.get() as f64 / RATE_HZ).min(closing.by_s.abs() / 3.0),
        max_rate: 0.0,
        marked: Vec::new(),
    };
    let traces = recordings[index].traces();
    let [with, without]: [Agreement; 2] =
        [clock, &closed].map(|clock| agreement(&traces, clock, &partners, &claim));
    // The jump was found, so it stands unless the sum is at least as high without it, or is chance.
    if with.height >= 1.0 && with.height > without.height {
        return None;
    }

    for (owner, placement) in placements.iter_mut().enumerate() {
        let Some(link) = &mut placement.link else { continue };
        link.ties.retain(|tie| !lies_in(owner, tie, index, &span));
        if owner == index && without.height >= LEAST_HEIGHT.get() {
            link.ties.extend(without.matches.iter().map(|found| Tie {
                time: found.time,
                partner: names[found.partner].0,
                partner_sensor: names[found.partner].1,
                partner_time: found.partner_time,
                gain: found.gain,
                is_gesture: false,
            }));
            link.ties.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
    }
    Some(closed)
}

/// The ties of any recording that hold `index` within `span` of its own time.
fn ties_in<'a>(
    placements: &'a [Placement],
    index: usize,
    span: &'a Range<DeviceSeconds>,
) -> impl Iterator<Item = &'a Tie> {
    placements.iter().enumerate().flat_map(move |(owner, placement)| {
        let ties = placement.link.iter().flat_map(|link| &link.ties);
        ties.filter(move |tie| lies_in(owner, tie, index, span))
    })
}

fn lies_in(owner: usize, tie: &Tie, index: usize, span: &Range<DeviceSeconds>) -> bool {
    (owner == index && span.contains(&tie.time))
        || (tie.partner == index && span.contains(&tie.partner_time))
}

/// The move that closes a cut. What lies beyond the next jump that was found keeps its own place.
struct Closing {
    cut: usize,
    segments: RangeInclusive<usize>,
    by_s: f64,
}

impl Closing {
    fn new(placements: &[Placement], index: usize, clock: &Clock, cut: usize) -> Self {
        let (count, size_s) = (clock.cuts().len(), clock.cut_size_s(cut));
        let parts =
            |&other: &usize| clock.cuts()[other].search.is_some() && !is_closed(clock, other);
        let first = (0..cut).rfind(parts).map_or(0, |before| before + 1);
        let last = (cut + 1..count).find(parts).unwrap_or(count);
        let earlier = Self { cut, segments: first..=cut, by_s: size_s };
        let later = Self { cut, segments: cut + 1..=last, by_s: -size_s };
        let firmness = |side: &Self| {
            let span = side.span(clock);
            let ties = || ties_in(placements, index, &span);
            // The stretch of a root that is at its stated time defines the common time.
            let offset_s =
                clock.common_in(*side.segments.start(), span.start) - span.start.at_face_value();
            (
                placements[index].is_root() && offset_s.abs() < LEAST_JUMP_S.get(),
                ties().any(|tie| tie.is_gesture),
                ties().map(|tie| tie.gain).sum::<f64>(),
            )
        };
        if firmness(&earlier) < firmness(&later) { earlier } else { later }
    }

    /// The device's times that move.
    fn span(&self, clock: &Clock) -> Range<DeviceSeconds> {
        clock.segment_span(*self.segments.start()).start
            ..clock.segment_span(*self.segments.end()).end
    }

    /// The same, if the jumps at its ends are as far out as they may be.
    fn widest_span(&self, clock: &Clock) -> Range<DeviceSeconds> {
        let before = self.segments.start().checked_sub(1).map(|cut| &clock.cuts()[cut]);
        let after = clock.cuts().get(*self.segments.end());
        before.map_or(clock.span().start - 1.0, |cut| cut.within.start)
            ..after.map_or(clock.span().end + 1.0, |cut| cut.within.end)
    }

    fn applied_to(&self, clock: &Clock) -> Clock {
        let mut moved = clock.clone();
        match self.segments.start().checked_sub(1) {
            Some(before) => moved.resize_cut(before, clock.cut_size_s(before) + self.by_s),
            None => moved.shift(self.by_s),
        }
        let after = *self.segments.end();
        if after < clock.cuts().len() {
            moved.resize_cut(after, clock.cut_size_s(after) - self.by_s);
        }
        // Rounding must not leave a jump of a nanosecond to be reported.
        moved.resize_cut(self.cut, 0.0);
        moved
    }
}

#[cfg(test)]
mod tests;
