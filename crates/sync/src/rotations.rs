//! The gestures that two recordings share.

use std::ops::Range;

use instep_drift::tuning::{
    CHANCE_GESTURE_SURPRISE, FIRM_RIGIDITY, FULL_TURN_SALIENCE, GESTURE_CLOSE_S, GESTURE_EXTENT_S,
    GESTURE_WEIGHT, GESTURE_WEIGHT_PER_SECOND, LEADING_GESTURES, LEAST_ROTATION_SIGMA_S,
    MAX_BURSTS, MAX_GESTURE_GAIN, MIN_RIGIDITY, PARTNER_GESTURES, PROTOCOL_START_S,
    ROTATION_INFLATION, SLIDING_RIGIDITY,
};
use instep_drift::typed::{Clock, CommonSeconds, DeviceSeconds};
use instep_drift::{remembered, weighed};
use rayon::prelude::*;

use crate::RotationSettings;
use crate::gesture::Gesture;
use crate::rigid::ScoreCurve;
use crate::rigid_lag::{RigidLag, rigid_lag};
use crate::solver_recording::{SensorTrace, SolverRecording};
use crate::weighed::comparing;

const NOT_RIGID: &str = "the sensors did not move as one body (MIN_RIGIDITY)";

/// One gesture, matched in another sensor.
#[derive(Debug, Clone)]
pub(crate) struct SharedGesture {
    /// The index of the sensor in its recording, and the gesture's span on its clock.
    pub(crate) sensor: usize,
    pub(crate) span: Range<DeviceSeconds>,
    is_turn: bool,
    is_full_turn: bool,
    /// The index of the other recording, and of the sensor in it.
    pub(crate) partner: usize,
    pub(crate) partner_sensor: usize,
    pub(crate) score: f64,
    pub(crate) fit: RigidLag,
}

impl SharedGesture {
    pub(crate) fn time(&self) -> DeviceSeconds {
        self.span.start.midpoint(self.span.end)
    }

    pub(crate) fn partner_time(&self) -> DeviceSeconds {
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
        ((surprise - CHANCE_GESTURE_SURPRISE.get())
            * (GESTURE_WEIGHT.get() + GESTURE_WEIGHT_PER_SECOND.get() * seconds))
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
    commons: impl Fn(DeviceSeconds) -> Range<CommonSeconds> + Sync,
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
    let found: Vec<Found> = trials.par_iter().map(|trial| trial.run(settings.min_score)).collect();
    let verdict = |gesture: &SharedGesture| match gesture.is_rigid() {
        true => (true, "the sensors moved as one body, so a path may pass through it"),
        false => (false, NOT_RIGID),
    };
    let judge = |(trial, found): (&GestureSearch, Found)| {
        let partner = placed.iter().find(|partner| partner.0 == trial.partner)?;
        trial.judge(found, own, partner.1, verdict)
    };
    trials.iter().zip(found).filter_map(judge).collect()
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
        .find_map(|(_, other)| trial(other).run(min_score).ok())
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
    let found: Vec<Found> = trials.par_iter().map(|trial| trial.run(settings.min_score)).collect();
    // The clocks already agree here, so a loose sensor's full turn is no coincidence.
    let is_one_body = |gesture: &SharedGesture| {
        gesture.is_rigid()
            || (gesture.is_full_turn && gesture.fit.rigidity >= SLIDING_RIGIDITY.get())
    };
    let bursts = found.iter().flatten().filter(|one| is_one_body(one) && !one.is_turn).count();
    let most = MAX_BURSTS.get()
        * own.sensors.len()
        * recording.sensors.len()
        * (own.seconds() / 86_400.0).ceil() as usize;
    let verdict = |gesture: &SharedGesture| {
        if !is_one_body(gesture) {
            (false, NOT_RIGID)
        } else if gesture.is_turn || bursts <= most {
            (true, "it matches where the clocks put it, so it goes into the fit")
        } else {
            (false, "the sensors share so many shakes that these are steps (MAX_BURSTS)")
        }
    };
    let all = trials.iter().zip(found);
    all.filter_map(|(trial, found)| trial.judge(found, own, recording, verdict)).collect()
}

fn leading<'a>(
    sensor: &'a SensorTrace,
    span: Range<DeviceSeconds>,
) -> impl Iterator<Item = &'a Gesture> {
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

type Found = Result<SharedGesture, Miss>;

/// A search that gave no match, with the best lag that it saw.
struct Miss {
    why: &'static str,
    lag_s: f64,
    score: f64,
}

impl GestureSearch<'_> {
    /// The match, if there is one and `verdict` keeps it. Either way it is logged.
    fn judge(
        &self,
        found: Found,
        own: &SolverRecording,
        partner: &SolverRecording,
        verdict: impl Fn(&SharedGesture) -> (bool, &'static str),
    ) -> Option<SharedGesture> {
        let (verdict, lag_s, score, rigidity) = match &found {
            Ok(one) => (verdict(one), one.fit.lag_s, one.score, one.fit.rigidity),
            Err(miss) => ((false, miss.why), miss.lag_s, miss.score, f64::NAN),
        };
        let _span = comparing(own, [partner]);
        weighed!(
            "a rotation",
            verdict,
            at_s = self.gesture.middle() - own.base.span().start,
            lag_s = lag_s,
            score = score,
            rigidity = rigidity,
        );
        found.ok().filter(|_| verdict.0)
    }

    fn run(&self, min_score: f64) -> Found {
        let Self { sensor, mine, gesture, partner, partner_sensor, theirs, .. } = *self;
        let (traces, inputs) = ([mine.trace, theirs.trace], (&gesture.span, &self.lags, min_score));
        let (lag_s, score, fit) = remembered("match a gesture", &traces, inputs, || {
            let curve = ScoreCurve::new(mine.trace, &gesture.span, theirs.trace, self.lags.clone());
            let (lag_s, score) = curve.peaks().first().copied().unwrap_or((f64::NAN, f64::NAN));
            let fit = || rigid_lag(mine.trace, &gesture.span, theirs.trace, lag_s);
            (lag_s, score, (score >= min_score).then(fit).flatten())
        });
        let miss = |why| Miss { why, lag_s, score };
        if score.is_nan() {
            return Err(miss("its score has no peak among these lags"));
        } else if score < min_score {
            return Err(miss("it scores under the pipeline's min_score"));
        }
        let fit = fit.ok_or_else(|| miss("no lag fits it as one body"))?;
        let (span, is_turn) = (gesture.span.clone(), gesture.is_turn);
        let is_full_turn = is_turn && gesture.salience >= FULL_TURN_SALIENCE.get();
        Ok(SharedGesture {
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
