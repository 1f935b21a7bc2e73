//! Says, for each recording, what its clock rests on and what a person should know about it.

use std::collections::BTreeSet;

use instep_drift::tuning::{KNOWN_RATE_SIGMA, LEAST_JUMP_S, NEAR_S, PLENTY_OF_MOVEMENT_S};
use instep_drift::typed::{Clock, DeviceSeconds};
use instep_model::{
    Alignment, Basis, ClockMap, CommonTime, DeviceTime, Finding, Jump, JumpKind, Span,
};

use crate::Settings;
use crate::bounds::{Against, Bounds};
use crate::placement::Placement;
use crate::refine::{Refined, Sharing, rate_sigma};
use crate::rotations::SharedGesture;
use crate::solver_recording::{SensorTrace, SolverRecording, offset_s};
use crate::span_index::SpanIndex;
use crate::track_summary::TrackSummary;

mod clock_steps;
mod evidence;
pub(crate) mod words;

/// The indices of the cuts that jump within a recording; an override may have closed others.
fn cuts_of(recording: &SolverRecording, clock: &Clock) -> impl Iterator<Item = usize> {
    (0..clock.cuts().len()).filter(|&number| {
        let cut = &clock.cuts()[number];
        clock.cut_size_s(number) != 0.0
            && !clock.is_at_restart(cut)
            && !recording.is_opening_step(cut)
    })
}

/// The alignment of a recording of `device` whose fitted clock gives no map.
pub(crate) fn unfitted(device: &str, span: Span<DeviceTime>) -> Alignment {
    let reason = "Time did not advance on its fitted clock, so it stays at its stated time.";
    let mut alignment = Alignment::new(ClockMap::shifted(span, 0.0, None), Basis::Stated, reason);
    let message = format!("The clock of {device} could not be fitted. {reason}");
    alignment.findings.push(not_fitted(message));
    alignment
}

fn not_fitted(message: String) -> Finding {
    Finding::warning("clock_not_fitted", message)
        .with_fix("Check the recording's dates, and any overrides of it.")
}

/// All that the solver found.
pub(crate) struct SolverResults<'a> {
    pub(crate) recordings: &'a [SolverRecording<'a>],
    pub(crate) placements: &'a [Placement],
    pub(crate) groups: &'a [usize],
    /// The recordings of each group.
    pub(crate) members: &'a [Vec<usize>],
    /// Where the fitted clocks put the recordings.
    pub(crate) common_spans: &'a SpanIndex<CommonTime>,
    pub(crate) matched_groups: &'a [usize],
    pub(crate) refined: &'a Refined,
    /// The matches of each recording's marked rotations.
    pub(crate) marked: &'a [Vec<SharedGesture>],
    /// The seconds by which the vote on the date moved each recording.
    pub(crate) moves: &'a [f64],
    pub(crate) bounds: &'a Bounds,
    pub(crate) settings: &'a Settings,
}

impl SolverResults<'_> {
    pub(crate) fn alignment(&self, index: usize) -> Alignment {
        let (recording, placement, clock) =
            (&self.recordings[index], &self.placements[index], &self.refined.clocks[index]);
        let (basis, reason) = self.basis(index);
        let against = match basis {
            Basis::Reference => Against::Itself,
            Basis::Stated => Against::Nothing,
            Basis::Override if placement.is_root() => Against::Override(index),
            _ => Against::Common,
        };
        let mut alignment = match self.bounds.map(index, recording.track.span, against) {
            Ok(map) => Alignment::new(map, basis, reason),
            Err(_) => return unfitted(recording.device(), recording.track.span),
        };
        let was_fitted = !placement.is_root() && clock.mean_rate() != 0.0;
        alignment.drift_ppm = was_fitted
            .then(|| -1e6 * clock.mean_rate() / (1.0 + clock.mean_rate()))
            .filter(|_| self.rate_is_known(index));
        alignment.jumps =
            cuts_of(&self.recordings[index], clock).map(|cut| self.jump(index, cut)).collect();
        alignment.evidence = self.evidence(index);
        alignment.findings = self.findings(index);
        alignment.findings.extend(self.timed_findings(index).into_iter().map(|(_, one)| one));
        alignment.jumps.splice(..0, self.opening_step(index));
        alignment
    }

    pub(crate) fn summary(&self, index: usize) -> TrackSummary {
        let recording = &self.recordings[index];
        let moving = recording.sensors.iter().flat_map(SensorTrace::moving_seconds);
        let moving: BTreeSet<i64> = moving.collect();
        TrackSummary {
            devices: recording.track.sensors.iter().map(|sensor| sensor.device.clone()).collect(),
            span: recording.track.span,
            is_phone: recording.is_phone(),
            is_named_reference: recording.is_named_reference(),
            is_set_by_hand: self.is_set_by_hand(index),
            is_root: self.placements[index].is_root(),
            has_own_clock: self.placements[index].shares_with.is_none(),
            group: self.groups[index],
            matched_group: self.matched_groups[index],
            is_placed_by_movement: self.placements[index].is_by_evidence(),
            was_outvoted: self.moves[index] != 0.0 && !self.is_alone(index),
            moving_times: moving.into_iter().step_by(8).map(DeviceSeconds::of_second).collect(),
            if_unmatched: self.why_unmatched(index),
            timed_findings: self.timed_findings(index),
        }
    }

    fn is_set_by_hand(&self, index: usize) -> bool {
        self.bounds.is_forced(index)
            || self.placements[index].link.as_ref().is_some_and(|link| link.is_by_hand)
    }

    fn is_alone(&self, index: usize) -> bool {
        self.members[self.groups[index]].len() == 1
    }

    /// Whether the rate is known well enough to say more than the prior does.
    fn rate_is_known(&self, index: usize) -> bool {
        rate_sigma(index, &self.refined.clocks, &self.refined.fits[index]) < KNOWN_RATE_SIGMA.get()
    }

    fn basis(&self, index: usize) -> (Basis, String) {
        let (recording, placement) = (&self.recordings[index], &self.placements[index]);
        if placement.is_root() {
            return if recording.is_phone() || !self.is_alone(index) {
                (Basis::Reference, "Its clock is the common time.".to_owned())
            } else if self.bounds.has_word(index) {
                (Basis::Override, "An override gave its offset, and there was too little shared movement to measure its rate.".to_owned())
            } else {
                (Basis::Stated, self.why_unmatched(index))
            };
        }
        let shared_with =
            placement.shares_with.map_or("", |partner| self.recordings[partner].device());
        let bouts = placement.link.iter().flat_map(|link| &link.ties).any(|tie| !tie.is_gesture);
        let rate = if self.settings.drift.is_none() {
            "its rate was left as stated"
        } else if self.rate_is_known(index) && bouts {
            "everyday movement gave its rate"
        } else if self.rate_is_known(index) {
            "its rate comes from other evidence than everyday movement"
        } else {
            "there was too little shared movement to measure its rate"
        };
        match (self.refined.is_on_a_rotation[index], self.refined.sharing[index]) {
            _ if self.is_set_by_hand(index) => {
                (Basis::Override, format!("An override gave its offset, and {rate}."))
            }
            (true, _) => {
                (Basis::Rotation, format!("A shared rotation gave its offset, and {rate}."))
            }
            _ if self.never_moves_with_its_partner(index) => (
                Basis::SharedClock,
                format!(
                    "It is declared to share the clock of {shared_with}, but their movement never matches."
                ),
            ),
            (false, Some(Sharing::Trusted)) => (
                Basis::SharedClock,
                format!(
                    "It is declared to share the clock of {shared_with}; there was no movement to check that by."
                ),
            ),
            (false, Some(Sharing::Confirmed)) => (
                Basis::SharedClock,
                format!(
                    "It is declared to share the clock of {shared_with}, and its movement agrees."
                ),
            ),
            (false, _) => (
                Basis::Activity,
                format!(
                    "No rotation ties it to the reference, so its offset rests on everyday movement, in which body sites lag each other; {rate}."
                ),
            ),
        }
    }

    /// Why `index` is not tied to the other devices of its day, should that be so.
    fn why_unmatched(&self, index: usize) -> String {
        let (recording, clocks) = (&self.recordings[index], &self.refined.clocks);
        if recording.pins.iter().any(|pin| pin.is_refuted) {
            return "It is where an override put it, but its movement never agrees with the other \
                    devices there, so it may be another person's recording."
                .to_owned();
        }
        let mut beside = self.common_spans.near(&clocks[index].common_span(), 0.0);
        beside.retain(|&other| {
            self.groups[other] != self.groups[index]
                && !recording.is_same_device(&self.recordings[other])
        });
        let cause = if self.settings.rotation.is_none() && self.settings.drift.is_none() {
            "The pipeline does not synchronise"
        } else if recording.sensors.is_empty() {
            "It has no acceleration to compare"
        } else if beside.is_empty() {
            "No other device was on at its stated time, and it matched none at any other"
        } else if self.settings.drift.is_none() {
            "It shares no rotation with another device"
        } else if beside.iter().any(|&other| self.both_moved(index, other)) {
            "It moved, but never with the other devices, so it may be another person's recording"
        } else {
            "It shares no rotation and too little movement with the other devices"
        };
        let place = if !self.is_alone(index) {
            "It is aligned with some devices, but not with the reference."
        } else if offset_s(&clocks[index]) == 0.0 {
            "It stays at its stated time."
        } else {
            "It is placed by the device's other recordings."
        };
        format!("{cause}. {place}")
    }

    /// Whether each of two recordings moved plenty while the other was on.
    fn both_moved(&self, index: usize, other: usize) -> bool {
        let clocks = &self.refined.clocks;
        let moving_beside = |one: usize, other: usize| {
            let span = clocks[other].common_span();
            let times = clocks[one].device(span.start)..clocks[one].device(span.end);
            let sensor = self.recordings[one].sensors.first();
            let seconds = sensor.into_iter().flat_map(|sensor| sensor.trace.seconds_in(&times));
            seconds.filter(|(_, second)| second.is_moving()).count()
        };
        moving_beside(index, other).min(moving_beside(other, index)) >= PLENTY_OF_MOVEMENT_S.get()
    }

    /// Whether only a declaration ties `index` to its partner, although movement should have too.
    fn never_moves_with_its_partner(&self, index: usize) -> bool {
        matches!(self.refined.sharing[index], Some(Sharing::Trusted))
            && self.settings.drift.is_some()
            && self.placements[index].shares_with.is_some_and(|other| self.both_moved(index, other))
    }

    fn jump(&self, index: usize, cut: usize) -> Jump {
        let clock = &self.refined.clocks[index];
        let (place, size_s) = (&clock.cuts()[cut], clock.cut_size_s(cut));
        if place.is_clock_step() {
            return self.step(index, cut);
        }
        Jump::new(
            if size_s > 0.0 { JumpKind::Loss } else { JumpKind::Repeat },
            DeviceTime::from(place.at),
            CommonTime::from(clock.common_in(cut, place.at)),
            Span::new(DeviceTime::from(place.within.start), DeviceTime::from(place.within.end)),
            size_s,
            self.bounds.of_jump(index, place.at),
        )
    }

    fn findings(&self, index: usize) -> Vec<Finding> {
        let (device, offset_s) =
            (self.recordings[index].device(), offset_s(&self.refined.clocks[index]));
        let mut findings = Vec::new();
        if offset_s.abs() >= NEAR_S.get() && !self.is_set_by_hand(index) {
            let (amount, way) =
                (words::duration(offset_s.abs()), if offset_s > 0.0 { "behind" } else { "ahead" });
            let message = if self.is_alone(index) {
                format!(
                    "This recording of {device} could not be matched. It was moved by {amount}, to follow the device's other recordings."
                )
            } else if self.placements[index].is_root() {
                format!(
                    "Most devices agree that the clock of {device} was {amount} {way}, so it was corrected, to the nearest quarter hour."
                )
            } else {
                format!(
                    "The clock of {device} was {amount} {way}; the recording was moved to where its movement matches."
                )
            };
            findings.push(
                Finding::warning("clock_moved", message)
                    .with_fix("Check the date against the study's diary."),
            );
        }
        if self.refined.fits[index].has_failed() && !self.placements[index].is_root() {
            findings.push(not_fitted(format!(
                "The clock of {device} could not be fitted, so it is only roughly placed."
            )));
        }
        let partner = self.placements[index]
            .shares_with
            .map_or("", |partner| self.recordings[partner].device());
        if self.never_moves_with_its_partner(index) {
            let message = format!(
                "{device} is declared to share the clock of {partner}. Both move, but never together, so one may be another person's recording. The declaration was followed."
            );
            findings.push(Finding::warning("shared_clock_unconfirmed", message).with_fix(
                "Check whose recording it is, and exclude it if it is not the patient's.",
            ));
        }
        if let Some(Sharing::Contradicted(apart_s)) = self.refined.sharing[index] {
            let message = format!(
                "{device} is declared to share the clock of {partner}, but its movement is up to {} apart from that. The movement was followed.",
                words::duration(apart_s)
            );
            findings.push(
                Finding::warning("shared_clock_contradicted", message)
                    .with_fix("Check that the two were linked."),
            );
        }
        if self.recordings[index].track.follows.is_some() && self.opening_step(index).is_none() {
            findings.push(Finding::note("clock_stepped", format!("The clock of {device} stepped within the recording; what follows was placed on its own.")));
        }
        findings
    }

    /// The findings that are about one moment, and so only about the day that has it.
    fn timed_findings(&self, index: usize) -> Vec<(DeviceTime, Finding)> {
        let (device, clock) = (self.recordings[index].device(), &self.refined.clocks[index]);
        let mut findings = self.step_findings(index);
        for (number, cut) in clock.cuts().iter().enumerate() {
            let ends_a_loss = number > 0 && clock.is_undone_loss(number - 1);
            let jumps =
                cut.search.is_some() && clock.cut_size_s(number).abs() >= LEAST_JUMP_S.get();
            if jumps && clock.is_at_restart(cut) && !ends_a_loss {
                let size = words::duration(clock.cut_size_s(number).abs());
                let message = format!(
                    "The times of {device} shift by {size} at a restart, as they do when a clock is set. The recordings after it were placed by their own movement."
                );
                let start = self.recordings[index].start_after(cut.at);
                findings.push((start, Finding::note("clock_set", message)));
            }
        }
        for (jump, cut) in cuts_of(&self.recordings[index], clock)
            .map(|cut| (self.jump(index, cut), &clock.cuts()[cut]))
        {
            let (size, place) = (
                words::duration(jump.size_s.abs()),
                words::duration(jump.within.seconds().max(1.0)),
            );
            let finding = match jump.kind {
                JumpKind::ClockStep => clock_steps::step_note(device, &jump),
                JumpKind::Loss => Finding::note(
                    "data_lost",
                    format!(
                        "{device} lost {size} with no mark in the file. The gap was reopened; its place is known to within {place}."
                    ),
                ),
                _ if cut.search.is_some() => Finding::warning(
                    "clock_ran_ahead",
                    format!(
                        "{device} falls back by {size} against the other devices: either its clock jumped ahead, or they lost data at the same time. Where it overlaps itself, the earlier samples were used."
                    ),
                ),
                _ => Finding::note(
                    "data_repeated",
                    format!("{device} holds {size} twice. The first copy was used."),
                ),
            };
            findings.push((jump.at, finding));
        }
        findings
    }
}
