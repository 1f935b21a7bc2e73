//! How the case moves while it is turned, shaken or tapped.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::{Movement, ease, ease_acceleration, knock, sized, window};
use crate::Gesture;
use crate::random::Key;

/// The time to pick the case up, and to put it down.
const LIFT_S: f64 = 0.8;

/// One gesture, which leaves the case lying as it was.
#[derive(Debug, Clone)]
pub(super) struct Handling {
    pub(super) span_s: Range<f64>,
    key: Key,
    kind: Kind,
}

#[derive(Debug, Clone)]
enum Kind {
    Turns(Vec<HalfTurn>),
    Shake,
    Taps(Vec<f64>),
}

/// Times count from the start of the gesture.
#[derive(Debug, Clone)]
struct HalfTurn {
    start_s: f64,
    length_s: f64,
    angle: f64,
}

impl Handling {
    /// `gesture` from `start_s`. Gestures with the same `habit` look alike, as one person's do.
    pub(super) fn new(gesture: Gesture, start_s: f64, habit: Key, key: Key) -> Self {
        let (mut habit, mut draw) = (habit.draw(), key.draw());
        let mut length_s = LIFT_S;
        let kind = match gesture {
            Gesture::Turns(count) => {
                let (turn_s, pause_s) = (habit.between(1.6, 2.2), habit.between(0.7, 1.2));
                let second_half = if habit.chance(0.5) { PI } else { -PI };
                let half_turn = |angle| {
                    let (start_s, turn_s) = (length_s, draw.skewed(turn_s, 0.08));
                    length_s += turn_s + draw.skewed(pause_s, 0.15);
                    HalfTurn { start_s, length_s: turn_s, angle }
                };
                Kind::Turns((0..count).flat_map(|_| [PI, second_half]).map(half_turn).collect())
            }
            Gesture::Shake => {
                length_s += draw.between(2.0, 3.0);
                Kind::Shake
            }
            Gesture::Taps(count) => {
                let tap = |_| {
                    length_s += draw.between(0.5, 0.9);
                    length_s
                };
                Kind::Taps((0..count).map(tap).collect())
            }
        };
        Self { span_s: start_s..start_s + length_s + LIFT_S, key, kind }
    }

    pub(super) fn length_s(&self) -> f64 {
        self.span_s.end - self.span_s.start
    }

    pub(super) fn moved_to(self, start_s: f64) -> Self {
        Self { span_s: start_s..start_s + self.length_s(), ..self }
    }

    /// The movement of a sensor that lies `lever_m` from the axis about which the case is turned.
    pub(super) fn movement(&self, time_s: f64, lever_m: f64) -> Movement {
        let since_s = time_s - self.span_s.start;
        let held = window(&self.span_s, LIFT_S, time_s);
        let hand = self.key.at(0).curves(1.5 * since_s).component_mul(&sized(0.8, 0.15))
            + self.key.at(1).curves(9.0 * since_s).component_mul(&sized(0.25, 0.002));
        let mut movement = hand * held;
        match &self.kind {
            Kind::Turns(_) => {
                let [angle, speed, acceleration] = self.turning(since_s);
                let (sin, cos) = angle.sin_cos();
                let (inward, along) = (lever_m * speed * speed, lever_m * acceleration);
                movement[0] -= inward * cos + along * sin;
                movement[2] += inward * sin - along * cos;
                movement[3] += angle;
                movement[2] += 2.0 * knock(time_s - (self.span_s.end - 0.3), 12.0);
            }
            Kind::Shake => {
                let swing = (TAU * (3.5 * since_s + 0.5 * self.key.at(2).curve(since_s))).sin();
                let vigour = 1.0 + 0.5 * self.key.at(3).curve(2.0 * since_s);
                movement += Movement::new(5.0, 2.0, 11.0, 0.15, 0.0) * (held * swing * vigour);
            }
            Kind::Taps(taps) => {
                movement[2] +=
                    taps.iter().map(|at_s| 14.0 * knock(since_s - at_s, 11.0)).sum::<f64>();
            }
        }
        movement
    }

    /// How far a loose sensor has slid, from 0 to 1. It lets go a moment after the case tips over.
    pub(super) fn slid(&self, time_s: f64) -> f64 {
        let [angle, ..] = self.turning(time_s - self.span_s.start - 0.25);
        ease(0.5 - 0.7 * angle.cos())
    }

    /// The angle through which the case has been turned, and its first two derivatives.
    fn turning(&self, since_s: f64) -> [f64; 3] {
        let Kind::Turns(halves) = &self.kind else { return [0.0; 3] };
        halves.iter().fold([0.0; 3], |[angle, speed, acceleration], half| {
            let x = ((since_s - half.start_s) / half.length_s).clamp(0.0, 1.0);
            [
                angle + half.angle * ease(x),
                speed + half.angle * 30.0 * (x * (1.0 - x)).powi(2) / half.length_s,
                acceleration + half.angle * ease_acceleration(x) / half.length_s.powi(2),
            ]
        })
    }
}
