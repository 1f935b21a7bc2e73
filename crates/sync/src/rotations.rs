//! The gestures that two recordings share.

use std::ops::Range;

use instep_drift::Clock;
use instep_drift::tuning::{
    CHANCE_GESTURE_SURPRISE, FIRM_RIGIDITY, FULL_TURN_SALIENCE, GESTURE_CLOSE_S, GESTURE_EXTENT_S,
    LEADING_GESTURES, LEAST_ROTATION_SIGMA_S, MAX_BURSTS, MAX_GESTURE_GAIN, MIN_RIGIDITY,
    PARTNER_GESTURES, PROTOCOL_START_S, ROTATION_INFLATION, SLIDING_RIGIDITY,
};
use rayon::prelude::*;

use crate::RotationSettings;
use crate::gesture::Gesture;
use crate::rigid::ScoreCurve;
use crate::rigid_lag::{RigidLag, rigid_lag};
use crate::solver_recording::{SensorTrace, SolverRecording};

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
        self.fit.rigidity >= MIN_RIGIDITY.get()
    }

    /// The factor by which its lag is less sure than the fit says, because the model did not hold.
    pub(crate) fn looseness(&self) -> f64 {
        (FIRM_RIGIDITY.get() / self.fit.rigidity).max(1.0).powi(2)
    }

    /// The log of the odds that it is one movement, and not two that look alike.
    pub(crate) fn gain(&self) -> f64 {
        let surprise = -(1.0 - self.fit.rigidity.min(0.999).powi(2)).ln();
        let seconds = (self.span.end - self.span.start).min(16.0);
        ((surprise - CHANCE_GESTURE_SURPRISE.get()) * (3.0 + 0.75 * seconds))
            .min(MAX_GESTURE_GAIN.get())
    }
}

pub(crate) fn gesture_sigma_s(gesture: &SharedGesture) -> f64 {
    (ROTATION_INFLATION.get() * gesture.looseness() * gesture.fit.sigma_s)
        .hypot(LEAST_ROTATION_SIGMA_S.get())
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
                    for other in near.take(PARTNER_GESTURES.get()) {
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
    scored
        .into_iter()
        .take(PARTNER_GESTURES.get())
        .find_map(|(_, other)| trial(other).run(min_score))
}

fn lags_between(gesture: &Gesture, other: &Gesture) -> Range<f64> {
    let (starts, ends) = (other.span.start - gesture.span.start, other.span.end - gesture.span.end);
    starts.min(ends) - GESTURE_EXTENT_S.get()..starts.max(ends) + GESTURE_EXTENT_S.get()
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
                        lags: lag - GESTURE_CLOSE_S.get()..lag + GESTURE_CLOSE_S.get(),
                    });
                }
            }
        }
    }
    let mut shared: Vec<SharedGesture> =
        trials.into_par_iter().filter_map(|trial| trial.run(settings.min_score)).collect();
    // The clocks already agree here, so a loose sensor's full turn is no coincidence.
    shared.retain(|gesture| {
        gesture.is_rigid()
            || (gesture.is_full_turn && gesture.fit.rigidity >= SLIDING_RIGIDITY.get())
    });
    let bursts = shared.iter().filter(|gesture| !gesture.is_turn).count();
    let most = MAX_BURSTS.get()
        * own.sensors.len()
        * recording.sensors.len()
        * (own.seconds() / 86_400.0).ceil() as usize;
    shared.retain(|gesture| gesture.is_turn || bursts <= most);
    shared
}

fn leading<'a>(sensor: &'a SensorTrace, span: Range<f64>) -> impl Iterator<Item = &'a Gesture> {
    let count =
        LEADING_GESTURES.get() * ((span.end - span.start) / 43_200.0).ceil().max(1.0) as usize;
    let early = sensor
        .gestures
        .iter()
        .skip(count)
        .filter(move |gesture| gesture.span.start < span.start + PROTOCOL_START_S.get());
    sensor.gestures.iter().take(count).chain(early.take(LEADING_GESTURES.get()))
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
        let is_full_turn = is_turn && gesture.salience >= FULL_TURN_SALIENCE.get();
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
