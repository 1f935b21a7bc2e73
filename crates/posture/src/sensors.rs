//! Which device is where, and which of its samples count.

use instep_stage::{Day, Form, Run, StageError, flags, names};

/// Parts of device names that tell where a sensor is worn, the most telling first.
pub(crate) const CHEST_FIRST: &[&str] = &[
    "chest",
    "sternum",
    "torso",
    "trunk",
    "back",
    "lumbar",
    "waist",
    "pelvis",
    "hip",
    names::ANDROID,
];
pub(crate) const THIGH: &[&str] = &["thigh"];

/// The devices that have all these `quantities`, each on three axes.
pub(crate) fn devices_with<'a>(day: &'a dyn Day, quantities: &[&str]) -> Vec<&'a str> {
    let mut devices: Vec<_> = day.streams().iter().map(|stream| stream.device.as_str()).collect();
    devices.dedup();
    devices.retain(|device| {
        let has = |name: &&str| day.stream(device, name).is_some_and(|s| s.channels.len() == 3);
        quantities.iter().all(has)
    });
    devices
}

/// The device that is `named`, or without a name the first whose own says that it is at the `site`.
pub(crate) fn choose<'a>(
    devices: &[&'a str],
    named: Option<&str>,
    site: &[&str],
) -> Option<&'a str> {
    let with = |word: &&str| devices.iter().find(|device| device.to_lowercase().contains(word));
    match named {
        Some(name) => devices.iter().find(|device| **device == name).copied(),
        None => site.iter().find_map(with).copied(),
    }
}

/// A stream with what the high-pass took from it, while the device was worn and alive.
pub(crate) fn worn_runs(day: &dyn Day, device: &str, stream: &str) -> Result<Vec<Run>, StageError> {
    let runs = day.runs(device, stream, Form::Recombined)?.into_iter();
    Ok(runs.flat_map(|run| run.without(flags::NOT_WORN | flags::FROZEN)).collect())
}
