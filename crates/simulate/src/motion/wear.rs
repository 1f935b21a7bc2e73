//! A sensor's way through the day: in the case, onto the body, and back into the case for the night.

use std::ops::Range;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::case::Handling;
use super::{Movement, Pose, ease, sized, window};
use crate::random::Key;
use crate::{Day, Device, Fault, Gesture, Site};

/// The time to put a sensor on, or to take it off.
const DRESSING_S: f64 = 10.0;

/// What is done to the case on one day.
pub(super) struct Ritual {
    person: Key,
    day: i64,
    morning: Vec<Handling>,
    evening: Vec<Handling>,
    /// From the end of the morning's gestures to the start of the evening's.
    between_s: Range<f64>,
}

/// One sensor on one day and the night after.
#[derive(Debug)]
pub(super) struct Wear {
    key: Key,
    handlings: Vec<Handling>,
    lever_m: f64,
    /// The rotation through which it slides, if it is loose in the case.
    slide: Option<Vector3<f64>>,
    /// From being picked up to being put back; empty if it is not worn.
    worn_s: Range<f64>,
    in_the_morning: UnitQuaternion<f64>,
    on_the_body: UnitQuaternion<f64>,
    at_night: UnitQuaternion<f64>,
}

impl Ritual {
    pub(super) fn new(
        person: Key,
        index: usize,
        day: &Day,
        span_s: &Range<f64>,
    ) -> Result<Self, String> {
        let key = person.of("ritual").at(index as i64);
        let mut draw = key.draw();
        let handlings = |gestures: &[Gesture], label| -> Vec<Handling> {
            let done =
                gestures.iter().filter(|g| !matches!(g, Gesture::Turns(0) | Gesture::Taps(0)));
            let handling = |(n, &gesture)| {
                Handling::new(gesture, 0.0, person.of("habit"), key.of(label).at(n))
            };
            (0..).zip(done).map(handling).collect()
        };
        let mut between_s = span_s.start + 18.0..span_s.end - 8.0;
        let (mut morning, mut evening) = (Vec::new(), Vec::new());
        for handling in handlings(&day.morning, "morning") {
            let handling = handling.moved_to(between_s.start + draw.between(6.0, 20.0));
            between_s.start = handling.span_s.end;
            morning.push(handling);
        }
        for handling in handlings(&day.evening, "evening").into_iter().rev() {
            between_s.end -= draw.between(6.0, 20.0) + handling.length_s();
            evening.insert(0, handling.moved_to(between_s.end));
        }
        if between_s.is_empty() {
            return Err(format!("day {} is too short for its gestures", index + 1));
        }
        Ok(Self { person, day: index as i64, morning, evening, between_s })
    }

    pub(super) fn spans(&self) -> Vec<Range<f64>> {
        self.morning.iter().chain(&self.evening).map(|handling| handling.span_s.clone()).collect()
    }

    /// The day of the sensor at `site`, given which faults its device `has`.
    pub(super) fn wear(&self, site: Site, has: impl Fn(Fault) -> bool) -> Wear {
        let key_on = |day| self.person.of("wear").at(site as i64).at(day);
        let key = key_on(self.day);
        let mut draw = key.draw();
        let mut handlings = self.evening.clone();
        if !has(Fault::MissesRotation) {
            handlings.extend_from_slice(&self.morning);
        }
        let mut worn_s = self.between_s.start + draw.between(4.0, 50.0)
            ..self.between_s.end - draw.between(4.0, 25.0);
        if has(Fault::MimicsRotation) {
            let habit = self.person.of("habit");
            let mimicry = Handling::new(Gesture::Turns(2), worn_s.start, habit, key.of("mimicry"));
            worn_s.start = mimicry.span_s.end;
            handlings.push(mimicry);
        }
        let in_the_morning = any_orientation(key.of("case"));
        let mut at_night = any_orientation(key_on(self.day + 1).of("case"));
        if has(Fault::NotWorn) || worn_s.end - worn_s.start < 2.0 * DRESSING_S {
            worn_s.end = worn_s.start;
            at_night = in_the_morning;
        }
        let on_the_body = if site.device() == Device::Moticon {
            UnitQuaternion::from_euler_angles(draw.around(0.1), draw.around(0.2), draw.around(0.2))
        } else {
            any_orientation(key.of("body"))
        };
        let slide = any_orientation(key.of("slide")) * Vector3::x() * draw.between(0.5, 0.9);
        Wear {
            key,
            handlings,
            lever_m: draw.around(0.05),
            slide: has(Fault::Slides).then_some(slide),
            worn_s,
            in_the_morning,
            on_the_body,
            at_night,
        }
    }
}

impl Wear {
    pub(super) fn worn(&self, time_s: f64) -> f64 {
        window(&self.worn_s, DRESSING_S, time_s)
    }

    /// The sensor's pose, given the movement of its site on the `body`.
    pub(super) fn pose(&self, time_s: f64, body: impl FnOnce() -> Movement) -> Pose {
        let worn = self.worn(time_s);
        if worn >= 1.0 {
            return posed(body(), self.on_the_body);
        }
        let is_morning = time_s < self.worn_s.start.midpoint(self.worn_s.end);
        let in_case = if is_morning { self.in_the_morning } else { self.at_night };
        if worn > 0.0 {
            let fumbling = self.key.at(0).curves(1.2 * time_s).component_mul(&sized(2.0, 0.9))
                + self.key.at(1).curves(7.0 * time_s).component_mul(&sized(2.5, 0.03));
            let movement = body() * worn + fumbling * ease(8.0 * worn * (1.0 - worn));
            return posed(movement, in_case.slerp(&self.on_the_body, worn));
        }
        let Some(handling) = self.handlings.iter().find(|h| h.span_s.contains(&time_s)) else {
            return Pose { tilt: in_case, acceleration: Vector3::zeros() };
        };
        let movement = handling.movement(time_s, self.lever_m);
        let Some(slide) = self.slide else { return posed(movement, in_case) };
        let slid = handling.slid(time_s);
        let rattle = self.key.at(2).curves(18.0 * time_s).component_mul(&sized(12.0, 0.0));
        posed(
            movement + rattle * (slid * (1.0 - slid)),
            UnitQuaternion::new(slide * slid) * in_case,
        )
    }
}

#[inline]
fn posed(movement: Movement, mounting: UnitQuaternion<f64>) -> Pose {
    let (pitch_sin, pitch_cos) = (0.5 * movement[3]).sin_cos();
    let (roll_sin, roll_cos) = (0.5 * movement[4]).sin_cos();
    let tilt = Quaternion::new(
        pitch_cos * roll_cos,
        pitch_cos * roll_sin,
        pitch_sin * roll_cos,
        -pitch_sin * roll_sin,
    );
    Pose { tilt: UnitQuaternion::new_unchecked(tilt) * mounting, acceleration: movement.xyz() }
}

/// Every orientation is as likely as any other.
fn any_orientation(key: Key) -> UnitQuaternion<f64> {
    let mut draw = key.draw();
    UnitQuaternion::from_quaternion(Quaternion::from([(); 4].map(|()| draw.normal())))
}
