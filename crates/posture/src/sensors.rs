//! Which device is where.

use instep_stage::{Day, names};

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
