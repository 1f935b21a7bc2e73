//! The gestures that two recordings share.

use std::ops::Range;

use instep_drift::Clock;
use rayon::prelude::*;

use crate::RotationSettings;
use crate::gesture::Gesture;
use crate::rigid::ScoreCurve;
use crate::rigid_lag::{RigidLag, rigid_lag};
use crate::solver_recording::{SensorTrace, SolverRecording};

/// The most marked gestures that are looked for when the lag is still unknown: so many per half
/// day, and as many again from the start of the recording, where the protocol puts the rotation.
const LEADING: usize = 4;
const START_S: f64 = 1800.0;
/// The partner's gestures that each is tried against.
const PARTNER_GESTURES: usize = 6;
/// Two sensors may disagree by this much on where one gesture starts and ends.
const EXTENT_S: f64 = 8.0;
/// How far from the rough clocks a gesture is looked for: less than the quickest step, since one
/// leg mirrors the other a step later.
const CLOSE_S: f64 = 0.22;
/// Below this, two sensors turned alike without being one body, as when a person lies down.
const MIN_RIGIDITY: f64 = 0.8;
/// A sensor that rattles in the case keeps this much. It counts only in a turn over and back.
const SLIDING_RIGIDITY: f64 = 0.45;
const FULL_TURN_SALIENCE: f32 = 1.2;
/// Two sensors that share more shakes in a day than this are strapped to one limb, and what they
/// share is steps.
const MAX_BURSTS: usize = 3;
/// Every pair in the case is matched, so each sensor's own error is counted more than once.
const ROTATION_INFLATION: f64 = 2.0;
pub(crate) const LEAST_ROTATION_SIGMA_S: f64 = 0.0015;

/// One gesture, matched in another sensor.
#[derive(Debug, Clone)]
pub(crate) struct SharedGesture {
    /// The index of the sensor in its recording, and the gesture's span on its clock.
    pub(crate) sensor: usize,
    pub(crate) span: Range<f64>,
    is_turn: bool,
    is_full_turn: bool,
    /// The index of the other recording, and of the sensor in it.
    pub(crate) partner: usize,
    pub(crate) partner_sensor: usize,
    pub(crate) score: f64,
    pub(crate) fit: RigidLag,
}

impl SharedGesture {
    pub(crate) fn time(&self) -> f64 {
        self.span.start.midpoint(self.span.end)
    }

    pub(crate) fn partner_time(&self) -> f64 {
        self.time() + self.fit.lag_s
    }

    pub(crate) fn is_rigid(&self) -> bool {
        self.fit.rigidity >= MIN_RIGIDITY
    }

    /// The factor by which its lag is less sure than the fit says, because the model did not hold.
    pub(crate) fn looseness(&self) -> f64 {
        (0.9 / self.fit.rigidity).max(1.0).powi(2)
    }

    /// The log of the odds that it is one movement, and not two that look alike.
    pub(crate) fn gain(&self) -> f64 {
        let surprise = -(1.0 - self.fit.rigidity.min(0.999).powi(2)).ln();
        let seconds = (self.span.end - self.span.start).min(16.0);
        ((surprise - 0.8) * (3.0 + 0.75 * seconds)).min(24.0)
    }
}

pub(crate) fn gesture_sigma_s(gesture: &SharedGesture) -> f64 {
    (ROTATION_INFLATION * gesture.looseness() * gesture.fit.sigma_s).hypot(LEAST_ROTATION_SIGMA_S)
}

/// Tries the leading gestures of `own` against those of the `placed` recordings. `commons` gives
/// the common times at which a time of `own` may lie.
pub(crate) fn discover(
    own: &SolverRecording,
    placed: &[(usize, &SolverRecording, &Clock)],
    commons: impl Fn(f64) -> Range<f64> + Sync,
    settings: &RotationSettings,
) -> Vec<SharedGesture> {
    let mut trials = Vec::new();
    for (sensor, mine) in own.sensors.iter().enumerate() {
        for gesture in leading(mine, own.base.span()) {
            let within = commons(gesture.middle());
            for &(partner, recording, clock) in placed {
                for (partner_sensor, theirs) in recording.sensors.iter().enumerate() {
                    let near = theirs
                        .gestures
                        .iter()
                        .filter(|other| within.contains(&clock.common(other.middle())));
                    for other in near.take(PARTNER_GESTURES) {
                        let lags = lags_between(gesture, other);
                        trials.push(GestureSearch {
                            sensor,
                            mine,
                            gesture,
                            partner,
                            partner_sensor,
                            theirs,
                            lags,
                        });
                    }
                }
            }
        }
    }
    trials
        .into_par_iter()
        .filter_map(|trial| trial.run(settings.min_score))
        .filter(SharedGesture::is_rigid)
        .collect()
}

/// The best match of one gesture among a partner's `candidates`, whatever their time.
pub(crate) fn best_match(
    (own, sensor, gesture): (&SolverRecording, usize, &Gesture),
    (partner, recording, partner_sensor): (usize, &SolverRecording, usize),
    candidates: &[Gesture],
    min_score: f64,
) -> Option<SharedGesture> {
    let (mine, theirs) = (&own.sensors[sensor], &recording.sensors[partner_sensor]);
    let trial = |other| GestureSearch {
        sensor,
        mine,
        gesture,
        partner,
        partner_sensor,
        theirs,
        lags: lags_between(gesture, other),
    };
    let score = |other| {
        Some((
            ScoreCurve::new(mine.trace, &gesture.span, theirs.trace, lags_between(gesture, other))
                .peaks()
                .first()?
                .1,
            other,
        ))
    };
    let mut scored: Vec<_> = candidates.par_iter().filter_map(score).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(PARTNER_GESTURES).find_map(|(_, other)| trial(other).run(min_score))
}

fn lags_between(gesture: &Gesture, other: &Gesture) -> Range<f64> {
    let (starts, ends) = (other.span.start - gesture.span.start, other.span.end - gesture.span.end);
    starts.min(ends) - EXTENT_S..starts.max(ends) + EXTENT_S
}

/// Tries every gesture of `own` where the rough clocks put it in `partner`.
pub(crate) fn confirm(
    (own, clock): (&SolverRecording, &Clock),
    (partner, recording, partner_clock): (usize, &SolverRecording, &Clock),
    settings: &RotationSettings,
) -> Vec<SharedGesture> {
    let mut trials = Vec::new();
    for (sensor, mine) in own.sensors.iter().enumerate() {
        for gesture in &mine.gestures {
            let partner_time = partner_clock.device(clock.common(gesture.middle()));
            let lag = partner_time - gesture.middle();
            let is_in_doubt = clock.is_in_doubt(gesture.middle(), 0.0)
                || partner_clock.is_in_doubt(partner_time, 0.0);
            if partner_clock.span().contains(&partner_time) && !is_in_doubt {
                for (partner_sensor, theirs) in recording.sensors.iter().enumerate() {
                    trials.push(GestureSearch {
                        sensor,
                        mine,
                        gesture,
                        partner,
                        partner_sensor,
                        theirs,
                        lags: lag - CLOSE_S..lag + CLOSE_S,
                    });
                }
            }
        }
    }
    let mut shared: Vec<SharedGesture> =
        trials.into_par_iter().filter_map(|trial| trial.run(settings.min_score)).collect();
    // The clocks already agree here, so a loose sensor's full turn is no coincidence.
    shared.retain(|gesture| {
        gesture.is_rigid() || (gesture.is_full_turn && gesture.fit.rigidity >= SLIDING_RIGIDITY)
    });
    let bursts = shared.iter().filter(|gesture| !gesture.is_turn).count();
    let most = MAX_BURSTS
        * own.sensors.len()
        * recording.sensors.len()
        * (own.seconds() / 86_400.0).ceil() as usize;
    shared.retain(|gesture| gesture.is_turn || bursts <= most);
    shared
}

fn leading<'a>(sensor: &'a SensorTrace, span: Range<f64>) -> impl Iterator<Item = &'a Gesture> {
    let count = LEADING * ((span.end - span.start) / 43_200.0).ceil().max(1.0) as usize;
    let early = sensor
        .gestures
        .iter()
        .skip(count)
        .filter(move |gesture| gesture.span.start < span.start + START_S);
    sensor.gestures.iter().take(count).chain(early.take(LEADING))
}

struct GestureSearch<'a> {
    sensor: usize,
    mine: &'a SensorTrace<'a>,
    gesture: &'a Gesture,
    partner: usize,
    partner_sensor: usize,
    theirs: &'a SensorTrace<'a>,
    lags: Range<f64>,
}

impl GestureSearch<'_> {
    fn run(self, min_score: f64) -> Option<SharedGesture> {
        let Self { sensor, mine, gesture, partner, partner_sensor, theirs, lags } = self;
        let curve = ScoreCurve::new(mine.trace, &gesture.span, theirs.trace, lags);
        let (lag_s, score) = curve.peaks().first().copied().filter(|peak| peak.1 >= min_score)?;
        let fit = rigid_lag(mine.trace, &gesture.span, theirs.trace, lag_s)?;
        let (span, is_turn) = (gesture.span.clone(), gesture.is_turn);
        let is_full_turn = is_turn && gesture.salience >= FULL_TURN_SALIENCE;
        Some(SharedGesture {
            sensor,
            span,
            is_turn,
            is_full_turn,
            partner,
            partner_sensor,
            score,
            fit,
        })
    }
}
