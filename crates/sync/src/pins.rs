//! Turns hints into pins: moments whose common time a person has fixed.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_drift::tuning::{DOUBTFUL_SCORE, GOOD_ENOUGH_SHARE, LEAST_MARKED_SCORE};
use instep_drift::typed::DeviceSeconds;

use crate::gesture::Gesture;
use crate::rotations::{SharedGesture, best_match, gesture_sigma_s};
use crate::solver_recording::{Pin, PinTarget, SensorTrace, SolverRecording, overlap_s};
use crate::{Hint, HintOutcome};

/// Gives the recordings their pins; one between two recordings goes to both. Notes in `outcomes`
/// what has become of each hint so far, and returns the matches of each recording's marked rotations.
pub(crate) fn pin(
    recordings: &mut [SolverRecording],
    outcomes: &mut [Vec<HintOutcome>],
) -> Vec<Vec<SharedGesture>> {
    let (mut pins, mut marked) = (Vec::new(), vec![Vec::new(); recordings.len()]);
    for (index, recording) in recordings.iter().enumerate() {
        for &(number, hint) in &recording.hints {
            let pin = |time, target, uncertainty_s| Pin {
                hint: (index, number),
                time,
                target,
                uncertainty_s,
                is_measured: false,
                is_refuted: false,
            };
            match *hint {
                Hint::Offset { offset_s, uncertainty_s } => {
                    let start = recording.base.span().start;
                    pins.push(pin(
                        start,
                        PinTarget::Common(start.at_face_value() + offset_s),
                        uncertainty_s,
                    ));
                }
                Hint::SameInstant { at, other, other_at, uncertainty_s }
                    if other != index && other < recordings.len() =>
                {
                    pins.push(pin(
                        at.into(),
                        PinTarget::Other(other, other_at.into()),
                        uncertainty_s,
                    ));
                }
                Hint::SameInstant { .. } => {
                    outcomes[index][number] =
                        HintOutcome::Unmatched("It names no other recording.".to_owned())
                }
                Hint::Rotation(window) => {
                    let matches =
                        matches_of(recordings, index, window.start.into()..window.end.into());
                    outcomes[index][number] = judge(&matches);
                    pins.extend(matches.iter().map(|found| Pin {
                        is_measured: true,
                        ..pin(
                            found.time(),
                            PinTarget::Other(found.partner, found.partner_time()),
                            1.96 * gesture_sigma_s(found),
                        )
                    }));
                    marked[index].extend(matches);
                }
                Hint::Loss { .. } | Hint::NoJump { .. } | Hint::Reference => {}
            }
        }
    }
    for pin in pins {
        recordings[pin.hint.0].pins.push(pin);
        if let PinTarget::Other(other, time) = pin.target {
            recordings[other].pins.push(Pin {
                time,
                target: PinTarget::Other(pin.hint.0, pin.time),
                ..pin
            });
        }
    }
    marked
}

/// The best match of `window` in each other device that shares it, the phone's first.
fn matches_of(
    recordings: &[SolverRecording],
    index: usize,
    window: Range<DeviceSeconds>,
) -> Vec<SharedGesture> {
    let recording = &recordings[index];
    let moves = |sensor: &SensorTrace| {
        (window.start.unix_s() as i64..=window.end.unix_s() as i64)
            .filter_map(|time| sensor.trace.second(time))
            .any(|second| second.is_moving())
    };
    let Some(sensor) = recording.sensors.iter().position(moves) else { return Vec::new() };
    let gesture = gesture_in(recording, sensor, &window);
    let others =
        recordings.iter().enumerate().filter(|(_, other)| !other.is_same_device(recording));
    let mut best: BTreeMap<&str, SharedGesture> = BTreeMap::new();
    for (partner, other) in others {
        let windows: Vec<Range<DeviceSeconds>> = other.rotation_windows().collect();
        for (partner_sensor, theirs) in other.sensors.iter().enumerate() {
            let marked = windows.iter().map(|window| gesture_in(other, partner_sensor, window));
            let candidates: Vec<Gesture> =
                if windows.is_empty() { theirs.gestures.clone() } else { marked.collect() };
            let found = best_match(
                (recording, sensor, &gesture),
                (partner, other, partner_sensor),
                &candidates,
                LEAST_MARKED_SCORE.get(),
            );
            if let Some(found) = found.filter(|found| {
                best.get(other.device()).is_none_or(|known| merit(found) > merit(known))
            }) {
                best.insert(other.device(), found);
            }
        }
    }
    let mut matches: Vec<SharedGesture> = best.into_values().collect();
    let top = matches.iter().map(merit).fold(0.0, f64::max);
    matches.retain(|found| {
        merit(found) == top || (found.is_rigid() && merit(found) >= GOOD_ENOUGH_SHARE.get() * top)
    });
    matches.sort_by_key(|found| !recordings[found.partner].is_phone());
    matches
}

/// How alike both the sweep and the tremble are, in nats.
fn merit(found: &SharedGesture) -> f64 {
    let surprise = |correlation: f64| -(1.0 - correlation.clamp(0.0, 0.9999).powi(2)).ln();
    surprise(found.score) + 2.0 * surprise(found.fit.rigidity)
}

/// A dragged window has slack, in which the sensors did different things. So the most marked
/// gesture inside it is matched, or else the whole of it.
fn gesture_in(
    recording: &SolverRecording,
    sensor: usize,
    window: &Range<DeviceSeconds>,
) -> Gesture {
    let mostly_inside = |gesture: &&Gesture| {
        overlap_s(&gesture.span, window)
            > (gesture.span.end - gesture.span.start).min(window.end - window.start) / 2.0
    };
    match recording.sensors[sensor].gestures.iter().find(mostly_inside) {
        Some(gesture) => Gesture {
            span: gesture.span.start.max(window.start)..gesture.span.end.min(window.end),
            ..*gesture
        },
        None => Gesture { span: window.clone(), salience: 0.0, is_turn: true },
    }
}

fn judge(matches: &[SharedGesture]) -> HintOutcome {
    match matches.iter().map(|found| found.score).reduce(f64::max) {
        None => {
            HintOutcome::Unmatched("No other device made the movement in this window.".to_owned())
        }
        Some(score) if score < DOUBTFUL_SCORE.get() => HintOutcome::Contradicted(format!(
            "The best match for this window scores only {score:.2}, where a shared rotation scores over 0.9."
        )),
        Some(_) => HintOutcome::Applied,
    }
}
