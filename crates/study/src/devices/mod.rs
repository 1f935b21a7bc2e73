//! Decides which recording is which device; `docs/devices.md` gives the rules.
//!
//! `seen` holds what is known of a recording, and `selection` finds its entry. `place` finds
//! where each was worn, `units` tells apart those that recorded at once, and `naming` names them.
//! `warnings` says what was guessed, and `proposal` turns the result into entries for a new `study.toml`.

mod naming;
mod place;
mod proposal;
mod seen;
mod selection;
#[cfg(test)]
mod tests;
mod units;
mod warnings;

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{Device, Finding, SiteSource};

use crate::Study;
use crate::device_entry::DeviceEntry;
use place::Place;
pub use proposal::propose_entries;
pub use seen::Seen;
use seen::{Sensor, plain_serial};
use units::Slot;

/// One patient's devices.
#[derive(Debug, Clone, Default)]
pub struct Roster {
    /// Every device, in the order in which tables show them.
    pub devices: Vec<Device>,
    /// For each recording, its devices, each with that recording's own kind and serial number.
    pub of_recording: Vec<Vec<Device>>,
    /// What was guessed, or could not be done as `study.toml` asks.
    pub findings: Vec<Finding>,
    /// The index of each `[[device]]` that selected a recording.
    pub used_entries: BTreeSet<usize>,
}

/// A sensor of a recording, and the entry that selects it.
#[derive(Debug, Clone, Copy)]
struct Member<'a> {
    sensor: Sensor<'a>,
    entry: Option<&'a DeviceEntry>,
}

impl Roster {
    /// The devices that made the `recordings` of `patient`.
    pub fn of(study: &Study, patient: &str, recordings: &[Seen]) -> Self {
        let mut roster =
            Self { of_recording: vec![Vec::new(); recordings.len()], ..Self::default() };
        let mut by_name: BTreeMap<&str, Vec<Member<'_>>> = BTreeMap::new();
        for sensor in Sensor::all_in(recordings) {
            let index = selection::choose(&study.devices, patient, &sensor, &mut roster.findings);
            let selects = |&index: &usize| study.devices[index].selects(patient, &sensor);
            roster.used_entries.extend((0..study.devices.len()).filter(selects));
            let entry = index.map(|index| &study.devices[index]);
            let name = entry.map_or(sensor.kind, |entry| &entry.name);
            by_name.entry(name).or_default().push(Member { sensor, entry });
        }
        let mut taken: BTreeSet<String> = by_name.keys().map(|&name| name.to_owned()).collect();
        for (name, members) in by_name {
            let slots = slots(name, &members, &mut roster.findings);
            let names = naming::names(name, &slots, &mut taken);
            roster.findings.extend(warnings::of_guess(name, &slots, &names));
            for (mut slot, own_name) in slots.into_iter().zip(names) {
                let is_described = |entry: &DeviceEntry| entry.describes(patient, &own_name);
                let index =
                    study.devices.iter().position(is_described).filter(|_| own_name != name);
                if let Some(index) = index {
                    slot.place = Place::stated_by(&study.devices[index]).or(slot.place);
                    roster.used_entries.insert(index);
                }
                if members.iter().all(|member| member.entry.is_none_or(|e| e.serials.is_empty())) {
                    roster.findings.extend(warnings::of_replacement(&own_name, &slot));
                }
                let of_header = |sensor| warnings::of_header(sensor, slot.place);
                roster.findings.extend(slot.sensors.iter().filter_map(of_header));
                roster.add(&own_name, &slot);
            }
        }
        roster.devices.sort_by(Device::display_order);
        roster
    }

    fn add(&mut self, name: &str, slot: &Slot<'_>) {
        let first = slot.sensors[0];
        let place = slot.place.or(Place::usual(first.kind)).or(Place::usual(name));
        let mut device = Device::named(name);
        (device.site, device.site_source) = place.site.unzip();
        (device.kind, device.side) = (first.kind.to_owned(), place.side);
        for sensor in &slot.sensors {
            let mut own = device.clone();
            own.kind = sensor.kind.to_owned();
            own.serials = sensor.serial.map(str::to_owned).into_iter().collect();
            let is_new = |serial: &&String| !device.serials.contains(serial);
            let new: Vec<String> = own.serials.iter().filter(is_new).cloned().collect();
            device.serials.extend(new);
            self.of_recording[sensor.recording].push(own);
        }
        self.devices.push(device);
    }
}

/// The places that `members` fill. What a name or an entry says of the place cannot be true of
/// several at once, so then each goes by its own header and path.
fn slots<'a>(name: &str, members: &[Member<'a>], findings: &mut Vec<Finding>) -> Vec<Slot<'a>> {
    let placed = |place: &dyn Fn(&Member<'a>) -> Place| {
        units::slots(members.iter().map(|member| (member.sensor, place(member))).collect())
    };
    let unclear = unclear_paths(name, members, findings);
    let as_stated = placed(&|member| {
        let is_clear = !unclear.contains(&member.sensor.recording);
        let path = if is_clear { Place::in_path(&member.sensor) } else { Place::default() };
        Place::stated(name, &member.sensor, member.entry).or(path)
    });
    let is_stated = |slot: &Slot<'_>| {
        slot.place
            .site
            .is_some_and(|(_, source)| matches!(source, SiteSource::Study | SiteSource::Name))
    };
    if as_stated.len() == 1 {
        return as_stated;
    }
    if members.iter().any(|member| member.entry.is_some_and(|entry| entry.claims_one_device())) {
        let ids: BTreeSet<&str> = as_stated.iter().map(|slot| slot.sensors[0].id()).collect();
        let message = format!(
            "The [[device]] `{name}` selects recordings that cannot be of one device ({}), so they \
             were kept apart, under longer names.",
            Vec::from_iter(ids).join(", ")
        );
        let fix =
            "Give each device an entry of its own, and select it by `serial`, `files` or `kind`.";
        findings.push(Finding::warning("device_split", message).with_fix(fix));
    }
    match as_stated.iter().all(is_stated) {
        true => placed(&|member| Place::own(&member.sensor)),
        false => as_stated,
    }
}

/// The recordings whose paths do not count: those of a unit that recorded alone, and whose paths
/// disagree. A word in one session's folder may mean anything, and must not split a device.
fn unclear_paths(
    name: &str,
    members: &[Member<'_>],
    findings: &mut Vec<Finding>,
) -> BTreeSet<usize> {
    let mut by_unit: BTreeMap<_, Vec<Sensor<'_>>> = BTreeMap::new();
    for Member { sensor, entry } in members {
        if Place::stated(name, sensor, *entry).site.is_none() {
            by_unit
                .entry((sensor.kind, sensor.serial.map(plain_serial)))
                .or_default()
                .push(*sensor);
        }
    }
    let mut unclear = BTreeSet::new();
    for sensors in by_unit.into_values() {
        let mut by_place: BTreeMap<_, Vec<Sensor<'_>>> = BTreeMap::new();
        for sensor in &sensors {
            let place = Place::in_path(sensor);
            by_place.entry((place.site(), place.side)).or_default().push(*sensor);
        }
        let groups: Vec<_> = by_place.values().collect();
        let mut pairs = (0..groups.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        // A path that only repeats the usual site agrees with one that says nothing.
        let usual = Place::usual(sensors[0].kind).site();
        let sites: BTreeSet<_> = by_place.keys().map(|(site, _)| site.or(usual)).collect();
        let sides: BTreeSet<_> = by_place.keys().filter_map(|(_, side)| *side).collect();
        if (sites.len() > 1 || sides.len() > 1)
            && !pairs.any(|(a, b)| units::overlap(groups[a], groups[b]))
        {
            findings.push(warnings::of_unclear_paths(name, groups.iter().map(|own| own[0].id())));
            unclear.extend(sensors.iter().map(|sensor| sensor.recording));
        }
    }
    unclear
}
