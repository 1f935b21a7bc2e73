//! Which device is where.

use instep_stage::{Day, Finding, Site, Stream};

/// The sites on the trunk, the best first.
pub(crate) const CHEST_FIRST: &[Site] = {
    use Site::*;
    &[Chest, UpperBack, Trunk, LowerBack, Waist, Pelvis, Hip, Pocket]
};
pub(crate) const THIGH: &[Site] = &[Site::Thigh];

/// For each device that has all these `quantities` on three axes, its stream of the first.
pub(crate) fn devices_with<'a>(day: &'a dyn Day, quantities: &[&str]) -> Vec<&'a Stream> {
    let has_all = |stream: &&Stream| {
        let has =
            |name: &&str| day.stream(&stream.device, name).is_some_and(|s| s.channels.len() == 3);
        stream.name == quantities[0] && quantities.iter().all(has)
    };
    day.streams().iter().filter(has_all).collect()
}

/// The device that is `named`, or without a name the one at the best of `sites`.
pub(crate) fn choose<'a>(
    devices: &[&'a Stream],
    named: Option<&str>,
    sites: &[Site],
) -> Option<&'a Stream> {
    match named {
        Some(name) => devices.iter().find(|stream| stream.device == name).copied(),
        None => Stream::first_at(devices, sites),
    }
}

/// The warning if `stream` is known to be at none of `sites`, which are on the `part` of the body.
pub(crate) fn misplaced(
    code: &str,
    stream: &Stream,
    sites: &[Site],
    part: &str,
) -> Option<Finding> {
    let site = stream.site.filter(|site| !sites.contains(site))?;
    let message =
        format!("{} is at the {site}, but was used as a sensor on the {part}.", stream.device);
    let fix = "Name another device in the stage, or state this one's site in study.toml.";
    Some(Finding::warning(code, message).with_fix(fix))
}
