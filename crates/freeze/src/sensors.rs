//! Which accelerometers a detector uses, and which of their samples it can trust.

use instep_stage::{Day, Form, Joined, Site, StageError, Stream, names};

use crate::measures::{AXES, RATE_HZ};

pub(crate) const FORM: Form = Form::Unfiltered { rate_hz: RATE_HZ };

/// Sensors are only compared window by window, so they may be apart by half of the shortest one.
pub(crate) const MOST_UNCERTAINTY_S: f32 = 1.0;

/// The sites that stand for each of the method's three, the best first.
const ANKLE: &[Site] = &[Site::Ankle, Site::Shank];
const THIGH: &[Site] = &[Site::Thigh];
const TRUNK: &[Site] = {
    use Site::*;
    &[Trunk, LowerBack, Pelvis, Waist, Hip, Chest, Pocket]
};
const REST_OF_LEG: &[Site] = &[Site::Leg, Site::Foot];

/// The device that is worn nearest to the ankle, among those with one of these `quantities`.
/// Failing that, the first.
pub(crate) fn nearest_ankle<'a>(streams: &'a [Stream], quantities: &[&str]) -> Option<&'a str> {
    let by_site = at(streams, quantities, &[ANKLE, REST_OF_LEG, THIGH, TRUNK].concat());
    by_site.or_else(|| accelerometers(streams, quantities).first().copied())
}

pub(crate) fn thigh(streams: &[Stream]) -> Option<&str> {
    at(streams, &[names::ACC], THIGH)
}

pub(crate) fn trunk(streams: &[Stream]) -> Option<&str> {
    at(streams, &[names::ACC], TRUNK)
}

pub(crate) fn is_at_ankle(stream: &Stream) -> bool {
    stream.site.is_some_and(|site| ANKLE.contains(&site))
}

fn at<'a>(streams: &'a [Stream], quantities: &[&str], sites: &[Site]) -> Option<&'a str> {
    let devices = accelerometers(streams, quantities).into_iter();
    let fitting: Vec<_> = devices.filter_map(|device| find(streams, device, quantities)).collect();
    Stream::first_at(&fitting, sites).map(|stream| stream.device.as_str())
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
            (&["android", "left_foot", "movisens"][..], "movisens"),
            (&["movisens_chest", "thigh"], "thigh"),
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
