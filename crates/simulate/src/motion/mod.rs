//! Where every sensor is, as a function of true time. Nothing here knows about clocks or files.

mod body;
mod case;
mod gait;
mod recorded;
mod routine;
mod sole;
mod vitals;
mod wear;

use std::ops::Range;
use std::sync::Arc;

use instep_model::units::STANDARD_GRAVITY;
use nalgebra::{UnitQuaternion, Vector3, Vector5};

use self::body::Body;
use self::gait::Style;
pub use self::recorded::RecordedMotion;
pub(crate) use self::sole::Sole;
use self::wear::{Ritual, Wear};
use crate::check::Timetable;
use crate::random::Key;
use crate::{Motion, Scenario, Site};

/// Acceleration forwards, to the left and upwards in m/s², then pitch and roll in radians.
type Movement = Vector5<f64>;

const GRAVITY: Vector3<f64> = Vector3::new(0.0, 0.0, STANDARD_GRAVITY);

/// One person and their devices, through all days and the nights between.
#[derive(Debug)]
pub(crate) struct World {
    pub(crate) key: Key,
    days: Vec<LivedDay>,
}

#[derive(Debug)]
struct LivedDay {
    start_s: f64,
    gestures: Vec<Range<f64>>,
    /// With recorded motion this only supplies the pulse and the like.
    body: Body,
    recorded: Option<Arc<RecordedMotion>>,
    wear: [Wear; 5],
}

/// A sensor at one moment, in a frame that has z upwards and turns with the person.
pub(crate) struct Pose {
    tilt: UnitQuaternion<f64>,
    acceleration: Vector3<f64>,
}

impl Pose {
    /// What a perfect accelerometer reads.
    pub(crate) fn specific_force(&self) -> Vector3<f64> {
        self.tilt.inverse_transform_vector(&(self.acceleration + GRAVITY))
    }

    /// The part of that which is gravity.
    pub(crate) fn gravity(&self) -> Vector3<f64> {
        self.tilt.inverse_transform_vector(&GRAVITY)
    }
}

impl World {
    pub(crate) fn of_patient(scenario: &Scenario, timetable: &Timetable) -> Result<Self, String> {
        Self::new(scenario, timetable, Key::new(scenario.seed).of("patient"))
    }

    pub(crate) fn of_other_person(
        scenario: &Scenario,
        timetable: &Timetable,
    ) -> Result<Self, String> {
        let mut scenario = scenario.clone();
        for day in scenario.days.iter_mut().filter(|day| matches!(day.motion, Motion::Recorded(_)))
        {
            day.motion = Motion::Mixed;
        }
        Self::new(&scenario, timetable, Key::new(scenario.seed).of("other person"))
    }

    fn new(scenario: &Scenario, timetable: &Timetable, key: Key) -> Result<Self, String> {
        let style = Arc::new(Style::new(key.of("style")));
        let mut days = Vec::new();
        for (index, (day, span_s)) in scenario.days.iter().zip(&timetable.days).enumerate() {
            let ritual = Ritual::new(key, index, day, span_s)?;
            let body_key = key.of("body").at(index as i64);
            days.push(LivedDay {
                start_s: span_s.start,
                gestures: ritual.spans(),
                body: Body::new(body_key, Arc::clone(&style), &day.motion, span_s),
                recorded: match &day.motion {
                    Motion::Recorded(motion) => Some(Arc::clone(motion)),
                    _ => None,
                },
                wear: Site::ALL.map(|site| {
                    ritual.wear(site, |fault| scenario.has(site.device(), index, fault))
                }),
            });
        }
        Ok(Self { key, days })
    }

    pub(crate) fn pose(&self, site: Site, time_s: f64) -> Pose {
        let day = self.day_at(time_s);
        day.wear[site as usize].pose(time_s, || match &day.recorded {
            Some(motion) => motion.movement(site, time_s - day.start_s),
            None => day.body.movement(site, time_s),
        })
    }

    /// What a perfect gyroscope reads. It is derived from the pose, so the two always agree.
    pub(crate) fn angular_velocity(&self, site: Site, time_s: f64) -> Vector3<f64> {
        const HALF_STEP_S: f64 = 0.002;
        let orientation = |time_s| {
            let heading = self.simulated(site, time_s, |body| body.heading(time_s));
            UnitQuaternion::from_axis_angle(&Vector3::z_axis(), heading)
                * self.pose(site, time_s).tilt
        };
        let turn = orientation(time_s - HALF_STEP_S).inverse() * orientation(time_s + HALF_STEP_S);
        turn.scaled_axis() / (2.0 * HALF_STEP_S)
    }

    /// What the insole at `site` feels.
    pub(crate) fn sole(&self, site: Site, time_s: f64, noise: Key) -> Sole {
        let day = self.day_at(time_s);
        let (load, centre) = day.body.load(site, time_s);
        let weight_n = 600.0 + 300.0 * self.key.of("weight").unit();
        Sole::new(self.simulated(site, time_s, |_| load * weight_n), centre, noise)
    }

    pub(crate) fn gestures(&self, day: usize) -> &[Range<f64>] {
        &self.days[day].gestures
    }

    pub(crate) fn freezes(&self, day: usize) -> Vec<Range<f64>> {
        let day = &self.days[day];
        if day.recorded.is_some() { Vec::new() } else { day.body.freezes() }
    }

    /// A quantity of the simulated body, faded to 0 off the body; 0 with recorded motion.
    fn simulated(&self, site: Site, time_s: f64, quantity: impl Fn(&Body) -> f64) -> f64 {
        let day = self.day_at(time_s);
        if day.recorded.is_some() { 0.0 } else { self.worn(site, time_s) * quantity(&day.body) }
    }

    /// 0 off the body, 1 on it, and in between while it is being put on or taken off.
    fn worn(&self, site: Site, time_s: f64) -> f64 {
        self.day_at(time_s).wear[site as usize].worn(time_s)
    }

    fn day_at(&self, time_s: f64) -> &LivedDay {
        &self.days[self.days.partition_point(|day| day.start_s <= time_s).saturating_sub(1)]
    }
}

/// Rises from 0 to 1 as `x` does, with the least jerk, which is how people move their limbs.
#[inline]
fn ease(x: f64) -> f64 {
    // Nearly all calls fall outside the rise.
    if x >= 1.0 {
        return 1.0;
    }
    let x = x.max(0.0);
    x * x * x * (10.0 + x * (6.0 * x - 15.0))
}

/// The second derivative of [`ease`].
fn ease_acceleration(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    60.0 * x * (1.0 - x) * (1.0 - 2.0 * x)
}

/// 1 well inside `span_s`, and easing to 0 over `edge_s` at both ends.
#[inline]
fn window(span_s: &Range<f64>, edge_s: f64, time_s: f64) -> f64 {
    ease((time_s - span_s.start).min(span_s.end - time_s) / edge_s)
}

/// A knock of size about 1 that rings at `ring_hz` and has died away after a quarter of a second.
fn knock(since_s: f64, ring_hz: f64) -> f64 {
    const PEAK_S: f64 = 0.02;
    if !(0.0..0.25).contains(&since_s) {
        return 0.0;
    }
    let age = since_s / PEAK_S;
    age * (1.0 - age).exp() * (std::f64::consts::TAU * ring_hz * since_s).sin()
}

/// A movement with the same acceleration on every axis, and the same pitch and roll.
#[inline]
fn sized(acceleration: f64, angle: f64) -> Movement {
    Movement::new(acceleration, acceleration, acceleration, angle, angle)
}
