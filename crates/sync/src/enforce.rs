//! Makes the fitted clocks obey what people said, and notes where the evidence disagrees.
//!
//! Hints guide the search, but the fit weighs them like any evidence. Here they get the last word.
//! Whatever that changes is added to the bound, so that the bound holds whichever side is right.

use instep_drift::tuning::{LEAST_JUMP_S, LOSS_TOLERANCE_S, SAME_MOMENT_S};
use instep_drift::typed::{Clock, DeviceSeconds};

use crate::bounds::{Against, Bounds};
use crate::correction::Correction;
use crate::describe::words;
use crate::placement::Placement;
use crate::rejected_jumps::close_founded;
use crate::solver_recording::{Pin, PinTarget, SolverRecording};
use crate::{Hint, HintOutcome};

/// Changes `clocks`, whose errors before any change are `bounds`, and updates `outcomes`.
pub(crate) fn enforce(
    recordings: &[SolverRecording],
    placements: &[Placement],
    bounds: &Bounds,
    clocks: &mut [Clock],
    outcomes: &mut [Vec<HintOutcome>],
    tolerance_s: f64,
) -> Vec<Correction> {
    let mut corrections = vec![Correction::default(); recordings.len()];
    for (index, recording) in recordings.iter().enumerate() {
        let (clock, correction) = (&mut clocks[index], &mut corrections[index]);
        close_founded((recording, index), placements, clock, correction, &mut outcomes[index]);
        for &(number, hint) in &recording.hints {
            if let Hint::Loss { at, size_s } = *hint {
                let seen_s = enforce_loss(&mut clocks[index], at.into(), size_s);
                // A loss has no uncertainty of its own, as a pin has, so the study's stands in.
                if (seen_s - size_s).abs() > tolerance_s.max(LOSS_TOLERANCE_S.get()) {
                    let seen = if seen_s.abs() < LEAST_JUMP_S.get() {
                        "no loss".to_owned()
                    } else {
                        format!("a jump of {seen_s:.2} s")
                    };
                    outcomes[index][number] =
                        HintOutcome::Contradicted(format!("The movement shows {seen} here."));
                }
                corrections[index]
                    .uncertain_spans
                    .push((at.into()..DeviceSeconds::LATEST, (seen_s - size_s).abs()));
            }
        }
    }

    // A clock is put in its place before any that is pinned to it.
    let (mut pins, depths) = (binding_pins(recordings, placements), depths(recordings, placements));
    pins.sort_by_key(|(index, pin)| (depths[*index], matches!(pin.target, PinTarget::Other(..))));
    for (index, pin) in pins {
        let (target, against) = match &pin.target {
            PinTarget::Common(common) => (*common, Against::Common),
            PinTarget::Other(other, time) => (
                clocks[*other].common(*time) + corrections[*other].at(*time),
                Against::Nearest(std::slice::from_ref(other)),
            ),
        };
        let apart_s = target - clocks[index].common(pin.time);
        let is_borne_out = apart_s.abs()
            <= pin.uncertainty_s + bounds.at(index, pin.time, against).unwrap_or(f64::INFINITY);
        if pin.is_measured && is_borne_out {
            continue;
        }
        let correction = &mut corrections[index];
        if !is_borne_out {
            let (amount, way) =
                (words::duration(apart_s.abs()), if apart_s > 0.0 { "earlier" } else { "later" });
            let other_evidence = if placements[index].is_by_evidence() {
                "The movement puts"
            } else {
                "Other overrides put"
            };
            outcomes[pin.hint.0][pin.hint.1] = HintOutcome::Contradicted(format!(
                "{other_evidence} {} {amount} {way}.",
                recordings[index].device()
            ));
        }
        correction
            .uncertain_spans
            .push((DeviceSeconds::EARLIEST..DeviceSeconds::LATEST, apart_s.abs()));
        if correction.bends.is_empty() {
            clocks[index].shift(apart_s);
            correction.bends.push((pin.time, 0.0));
        } else if correction
            .bends
            .iter()
            .all(|bend| (bend.0 - pin.time).abs() > SAME_MOMENT_S.get())
        {
            correction.bends.push((pin.time, apart_s));
            correction.bends.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let is_true_time = matches!(pin.target, PinTarget::Common(_)) && !pin.is_refuted;
        correction.override_pin = correction.override_pin.or(is_true_time.then_some(*pin));
    }
    corrections
}

/// For each recording, the longest chain of pins from it to a clock that gives way to no other.
pub(crate) fn depths(recordings: &[SolverRecording], placements: &[Placement]) -> Vec<usize> {
    let pins = binding_pins(recordings, placements);
    let mut depths = vec![0; recordings.len()];
    // No chain is longer than all the pins, and a circle of them has no end.
    for _ in 0..pins.len() {
        for &(index, pin) in &pins {
            if let PinTarget::Other(other, _) = pin.target {
                depths[index] = depths[index].max(depths[other] + 1).min(pins.len());
            }
        }
    }
    depths
}

/// Each pin, with the recording that gives way to it. A root defines the common time, so of two
/// pinned recordings it is the other that gives way, and else the one that is first named.
fn binding_pins<'a>(
    recordings: &'a [SolverRecording],
    placements: &[Placement],
) -> Vec<(usize, &'a Pin)> {
    let first_named = |index: usize, other: usize| {
        let is_between = |pin: &&Pin| matches!(pin.target, PinTarget::Other(to, _) if to == other);
        recordings[index].pins.iter().find(is_between).map(|pin| pin.hint.0)
    };
    let gives_way = |index: usize, pin: &Pin| match pin.target {
        PinTarget::Common(_) => true,
        PinTarget::Other(other, _)
            if placements[index].is_root() != placements[other].is_root() =>
        {
            placements[other].is_root()
        }
        // The same one gives way to all pins of the pair, or each pin would undo the last.
        PinTarget::Other(other, _) => first_named(index, other) == Some(index),
    };
    let all = recordings
        .iter()
        .enumerate()
        .flat_map(|(index, recording)| recording.pins.iter().map(move |pin| (index, pin)));
    let mut pins: Vec<(usize, &Pin)> = all.filter(|(index, pin)| gives_way(*index, pin)).collect();
    pins.dedup_by_key(|(index, pin)| (*index, pin.hint));
    pins
}

/// Gives the cut at `at` its stated size, in place of all that was found around it. Returns the
/// size that the evidence gave.
fn enforce_loss(clock: &mut Clock, at: DeviceSeconds, size_s: f64) -> f64 {
    let mut seen_s = 0.0;
    for index in 0..clock.cuts().len() {
        let cut = &clock.cuts()[index];
        let is_stated = cut.search.is_none() && cut.at == at;
        if is_stated || cut.search.as_ref().is_some_and(|search| search.contains(&at)) {
            seen_s += clock.cut_size_s(index);
            clock.resize_cut(index, if is_stated { size_s } else { 0.0 });
        }
    }
    seen_s
}
