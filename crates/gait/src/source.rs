//! Which streams can give steps, and which of them are the better.

use instep_stage::{Stream, names};

use crate::place::Place;
use crate::settings::{Keys, Method};
use crate::step::Side;

/// What can count steps without help: one accelerometer, or the insoles.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum StepSource {
    /// One insole or a pair.
    Force(Vec<Sensor>),
    Motion(Sensor),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sensor {
    pub(crate) stream: Stream,
    pub(crate) place: Place,
    pub(crate) side: Option<Side>,
}

/// The sources among `streams`, best first.
pub(crate) fn sources(streams: &[Stream], keys: &Keys, method: Method) -> Vec<StepSource> {
    let is_allowed = |one: &Sensor| keys.devices.is_empty() || keys.devices.contains(one.device());
    let mut moving = accelerometers(streams, keys);
    moving.retain(is_allowed);
    if matches!(method, Method::Peaks { .. }) {
        // Plain peaks need a sensor that feels both feet alike.
        moving.sort_by_key(|sensor| sensor.place == Place::Leg);
        return moving.into_iter().map(StepSource::Motion).collect();
    }
    let mut soles = sensors(streams, keys, [names::FORCE, names::PRESSURE], |_| true);
    soles.retain(is_allowed);
    let mut found = Vec::new();
    while !soles.is_empty() {
        let first = soles.remove(0);
        let mate = soles.iter().position(|other| other.side == first.side.map(Side::other));
        let mate = mate.map(|index| soles.remove(index));
        found.push(StepSource::Force([first].into_iter().chain(mate).collect()));
    }
    found.extend(moving.into_iter().map(StepSource::Motion));
    found
}

/// One for each device that has any, in the order of their places.
pub(crate) fn accelerometers(streams: &[Stream], keys: &Keys) -> Vec<Sensor> {
    let has_three_axes = |stream: &Stream| stream.channels.len() == 3;
    let mut found = sensors(streams, keys, [names::ACC, names::LINEAR_ACC], has_three_axes);
    found.sort_by_key(|sensor| sensor.place);
    found
}

/// Of each device, the first of the `wanted` streams that it has.
fn sensors(
    streams: &[Stream],
    keys: &Keys,
    wanted: [&str; 2],
    fits: impl Fn(&Stream) -> bool,
) -> Vec<Sensor> {
    let mut found: Vec<Sensor> = Vec::new();
    for name in wanted {
        for stream in streams.iter().filter(|stream| stream.name == name && fits(stream)) {
            if found.iter().all(|sensor| *sensor.device() != stream.device) {
                found.push(Sensor::new(stream, keys));
            }
        }
    }
    found.sort_by(|a, b| a.device().cmp(b.device()));
    found
}

impl Sensor {
    fn new(stream: &Stream, keys: &Keys) -> Self {
        let place = keys.places.get(&stream.device).copied().unwrap_or(Place::of(stream.site));
        let side = stream.side.map(|side| match side {
            instep_stage::Side::Left => Side::Left,
            instep_stage::Side::Right => Side::Right,
        });
        Self { stream: stream.clone(), place, side }
    }

    pub(crate) fn device(&self) -> &String {
        &self.stream.device
    }
}

impl StepSource {
    pub(crate) fn sensors(&self) -> &[Sensor] {
        match self {
            Self::Force(soles) => soles,
            Self::Motion(sensor) => std::slice::from_ref(sensor),
        }
    }

    /// Such as `android/acc` or `moticon_left/force+moticon_right/force`.
    pub(crate) fn name(&self) -> String {
        let name = |sensor: &Sensor| format!("{}/{}", sensor.device(), sensor.stream.name);
        self.sensors().iter().map(name).collect::<Vec<_>>().join("+")
    }

    pub(crate) fn place(&self) -> Place {
        match self {
            Self::Force(_) => Place::Leg,
            Self::Motion(sensor) => sensor.place,
        }
    }
}
