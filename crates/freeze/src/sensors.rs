//! Which accelerometers a detector uses, and which of their samples it can trust.

use instep_stage::{Day, Form, Joined, StageError, Stream, names};

use crate::measures::{AXES, RATE_HZ};

pub(crate) const FORM: Form = Form::Unfiltered { rate_hz: RATE_HZ };

/// Sensors are only compared window by window, so they may be apart by half of the shortest one.
pub(crate) const MOST_UNCERTAINTY_S: f32 = 1.0;

/// Parts of device names that tell where a sensor is worn, the most telling first.
const ANKLE: &[&str] = &[names::MOVISENS, "ankle", "shank", "shin", "tibia", "calf"];
const THIGH: &[&str] = &["thigh"];
const LEG: &[&str] = &["leg", "knee", "foot", "feet", "shoe", "moticon"];
const TRUNK: &[&str] =
    &["trunk", "lumbar", "pelvis", "waist", "hip", "back", "torso", "chest", names::ANDROID];

/// The device that is worn nearest to the ankle, by its name, among those with one of these
/// `quantities`. Failing that, the first.
pub(crate) fn nearest_ankle<'a>(streams: &'a [Stream], quantities: &[&str]) -> Option<&'a str> {
    let devices = accelerometers(streams, quantities);
    let by_name = [ANKLE, LEG, THIGH, TRUNK].iter().find_map(|site| named(&devices, site));
    by_name.or(devices.first().copied())
}

pub(crate) fn thigh(streams: &[Stream]) -> Option<&str> {
    named(&accelerometers(streams, &[names::ACC]), THIGH)
}

pub(crate) fn trunk(streams: &[Stream]) -> Option<&str> {
    named(&accelerometers(streams, &[names::ACC]), TRUNK)
}

pub(crate) fn is_at_ankle(device: &str) -> bool {
    named(&[device], ANKLE).is_some()
}

/// The devices that have one of these `quantities` on three axes, by name.
pub(crate) fn accelerometers<'a>(streams: &'a [Stream], quantities: &[&str]) -> Vec<&'a str> {
    let all = streams.iter().map(|stream| stream.device.as_str());
    let mut devices: Vec<_> =
        all.filter(|name| find(streams, name, quantities).is_some()).collect();
    devices.sort_unstable();
    devices.dedup();
    devices
}

/// The first of these `quantities` that `device` has on three axes.
pub(crate) fn find<'a>(
    streams: &'a [Stream],
    device: &str,
    quantities: &[&str],
) -> Option<&'a Stream> {
    quantities.iter().find_map(|quantity| {
        streams.iter().find(|stream| {
            stream.device == device && stream.name == *quantity && stream.channels.len() == AXES
        })
    })
}

fn named<'a>(devices: &[&'a str], site: &[&str]) -> Option<&'a str> {
    let with = |word: &&str| devices.iter().find(|device| device.to_lowercase().contains(word));
    site.iter().find_map(with).copied()
}

/// The stretches in which all of these `streams` were worn, alive and on one time.
pub(crate) fn read(day: &dyn Day, streams: &[&Stream]) -> Result<Joined, StageError> {
    let names = streams.iter().map(|stream| (&*stream.device, &*stream.name));
    Joined::read(day, names, FORM, (streams.len() > 1).then_some(MOST_UNCERTAINTY_S))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sensor_nearest_to_the_ankle_is_chosen() {
        for (devices, expected) in [
            (&["android", "ankle", "movisens"][..], "movisens"),
            (&["lumbar", "Right_Shank", "thigh"], "Right_Shank"),
            (&["android", "empatica", "moticon_left"], "moticon_left"),
            (&["android", "empatica"], "android"),
            (&["imu7"], "imu7"),
        ] {
            let stream = |device: &&str| Stream::new(*device, "acc", "", ["x", "y", "z"]);
            let mut streams: Vec<_> = devices.iter().map(stream).collect();
            streams.push(Stream::new("a_one_axis_ankle", "acc", "", ["x"]));
            assert_eq!(nearest_ankle(&streams, &["acc"]), Some(expected));
        }
    }
}
