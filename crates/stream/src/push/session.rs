//! One recording of one phone: its sensors become streams of an engine.

use std::time::Instant;

use instep_model::{Finding, names};

use super::message::{Message, Reading, Sensor};
use super::pace::Pace;
use super::reorder::{Released, Reorder};
use crate::port::{Port, Quantity};
use crate::{CueReason, Engine, Event, Listener, PhoneSign, SECOND_NS, Setup, Unit, excerpt};

/// A phone turns little in this long, so a reading of gravity serves for it.
const GRAVITY_LASTS_NS: u64 = SECOND_NS as u64 / 10;

pub(super) struct Session<'a> {
    /// The phone's ID, and the recording's.
    pub(super) ids: (String, String),
    pub(super) heard_at: Instant,
    reorder: Reorder,
    sensors: Sensors<'a>,
    pub(super) pace: Pace,
    /// How many rows the stages have had and since when, unless it has stalled since.
    progress: (u64, Option<Instant>),
}

struct Sensors<'a> {
    engine: Engine<'a>,
    acc: Port,
    /// The app's accelerometer has no gravity, but the programs that imitate the app do not all know.
    accelerometer: Port,
    gyro: Port,
    has_total: bool,
    has_gravity: bool,
    gravity: Option<Reading>,
    /// Once the first acceleration has settled it, it stays, so that the signal never flips.
    is_negated: Option<bool>,
}

impl<'a> Session<'a> {
    pub(super) fn new(setup: &'a Setup, device: &str, ids: (String, String), now: Instant) -> Self {
        let unit = Some(Unit::MetresPerSecondSquared);
        let sensors = Sensors {
            engine: Engine::new(setup),
            acc: Port::new(device, Quantity::Acceleration { name: Some(names::ACC), unit }),
            accelerometer: Port::new(device, Quantity::Acceleration { name: None, unit }),
            gyro: Port::new(device, Quantity::Other { name: names::GYRO.to_owned(), factor: 1.0 }),
            has_total: false,
            has_gravity: false,
            gravity: None,
            is_negated: match setup.settings.phone_sign {
                PhoneSign::Inferred => None,
                PhoneSign::Android => Some(false),
                PhoneSign::Ios => Some(true),
            },
        };
        let pace = Pace::new(setup.settings);
        let reorder = Reorder::new(pace.reorder_wait);
        Self { ids, heard_at: now, reorder, sensors, pace, progress: (0, None) }
    }

    pub(super) fn take(&mut self, message: Message, now: Instant, listener: &mut dyn Listener) {
        self.heard_at = now;
        let tagged = &mut Tagged { ids: &self.ids, listener };
        self.pace.take(&message).into_iter().for_each(|warning| tagged.problem(warning));
        self.reorder.push(message, now, &mut |released| self.sensors.take(released, tagged));
        self.tick(now, listener);
    }

    pub(super) fn tick(&mut self, now: Instant, listener: &mut dyn Listener) {
        let listener = &mut Tagged { ids: &self.ids, listener };
        self.reorder.release(Some(now), &mut |released| self.sensors.take(released, listener));
        let limit = self.pace.stall_limit();
        if self.rows() != self.progress.0 {
            self.progress = (self.rows(), Some(now));
        } else if self
            .progress
            .1
            .take_if(|at| now.saturating_duration_since(*at) >= limit)
            .is_some()
        {
            let message = format!("No usable sample has come for {:.0} s.", limit.as_secs_f64());
            listener.problem(Finding::warning("stall", message));
            self.sensors.engine.stall(listener);
        }
    }

    pub(super) fn rows(&self) -> u64 {
        self.sensors.engine.rows()
    }

    pub(super) fn finish(&mut self, reason: CueReason, listener: &mut dyn Listener) {
        let listener = &mut Tagged { ids: &self.ids, listener };
        self.reorder.release(None, &mut |released| self.sensors.take(released, listener));
        let Sensors { engine, acc, accelerometer, .. } = &mut self.sensors;
        acc.flush(engine, listener);
        accelerometer.flush(engine, listener);
        engine.finish(reason, listener);
    }
}

impl Sensors<'_> {
    fn take(&mut self, released: Released, listener: &mut dyn Listener) {
        let (code, message) = match released {
            Released::Message(message) => return self.take_readings(&message, listener),
            Released::Lost(count) => {
                ("lost_message", format!("Gave up waiting for {count} of its messages."))
            }
            Released::Repeated(id) => {
                ("repeated_message", format!("Message {id} came again, and was dropped."))
            }
            Released::Late(id) => {
                ("late_message", format!("Message {id} came too late, and was dropped."))
            }
        };
        listener.problem(Finding::warning(code, message));
    }

    fn take_readings(&mut self, message: &Message, listener: &mut dyn Listener) {
        let readings = &message.readings;
        let has = |sensor| readings.iter().any(|reading| reading.sensor == sensor);
        self.has_total |= has(Sensor::TotalAcceleration);
        self.has_gravity |= has(Sensor::Gravity);
        if self.is_negated.is_none() && (self.has_total || has(Sensor::Accelerometer)) {
            self.is_negated = Some(!message.shows_android);
            if !message.shows_android {
                listener.problem(taken_for_iphone());
            }
        }
        let is_negated = self.is_negated == Some(true);
        let sign = if is_negated { -1.0 } else { 1.0 };
        self.accelerometer.negates_linear_acc = is_negated;
        for &reading @ Reading { time_ns, sensor, mut values } in readings {
            let port = match sensor {
                Sensor::Gravity => {
                    self.gravity = Some(reading);
                    continue;
                }
                Sensor::Accelerometer if self.has_total => continue,
                Sensor::Accelerometer if self.has_gravity => {
                    let near = self
                        .gravity
                        .filter(|near| near.time_ns.abs_diff(time_ns) <= GRAVITY_LASTS_NS);
                    let gravity = near.map_or([f32::NAN; 3], |near| near.values);
                    values = [0, 1, 2].map(|axis| sign * (values[axis] + gravity[axis]));
                    &mut self.acc
                }
                Sensor::Accelerometer => &mut self.accelerometer,
                Sensor::TotalAcceleration => &mut self.acc,
                Sensor::Gyroscope => &mut self.gyro,
            };
            port.push(time_ns, &values, &mut self.engine, listener);
        }
    }
}

fn taken_for_iphone() -> Finding {
    let message = "It sends nothing that only Android does, so it is taken for an iPhone, whose \
                   accelerations are negated to match Android.";
    let fix = "If Standardise Units & Frames is on in the app, give --phone-sign android.";
    Finding::warning("unknown_platform", message).with_fix(fix)
}

/// Says of each event and problem whose it is.
pub(super) struct Tagged<'a> {
    pub(super) ids: &'a (String, String),
    pub(super) listener: &'a mut dyn Listener,
}

impl Listener for Tagged<'_> {
    fn event(&mut self, event: Event) {
        let (device_id, session_id) = self.ids.clone();
        self.listener.event(Event {
            device_id: Some(device_id),
            session_id: Some(session_id),
            ..event
        });
    }

    fn problem(&mut self, finding: Finding) {
        self.listener.problem(finding.in_source(format!("phone {}", excerpt(&self.ids.0))));
    }
}
