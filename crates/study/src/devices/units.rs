//! Tells units that recorded at once, which are separate devices, from one that replaced another.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{DeviceTime, Span};

use super::place::Place;
use super::seen::{Sensor, plain_serial};
use crate::occasions::is_occasion;

/// A fresh unit is often started before the old one is taken off. Two recordings that overlap for
/// less than this, and for under half of the shorter, are taken for such a handover.
const LONGEST_HANDOVER_S: f64 = 900.0;

/// One place on the body, and the units that filled it one after another.
#[derive(Debug)]
pub(super) struct Slot<'a> {
    /// In order of their starts. There is at least one.
    pub(super) sensors: Vec<Sensor<'a>>,
    pub(super) place: Place,
    /// The word in their paths that tells them from another slot's, if nothing else does.
    pub(super) label: Option<String>,
}

/// Shares out `sensors`, which would all have one name, among as few slots as is certain.
pub(super) fn slots<'a>(sensors: Vec<(Sensor<'a>, Place)>) -> Vec<Slot<'a>> {
    let units = units(sensors);
    let at_once = |a: usize, b: usize| a != b && are_at_once(&units[a].sensors, &units[b].sensors);
    let serial = |unit: usize| units[unit].sensors[0].serial.map(plain_serial);
    let mut slots: Vec<(Place, Vec<usize>)> = Vec::new();
    for unit in 0..units.len() {
        let fits = |unit: usize, (place, held): &(Place, Vec<usize>)| {
            place.fits(units[unit].place) && !held.iter().any(|&other| at_once(unit, other))
        };
        let free: Vec<usize> = (0..slots.len()).filter(|&slot| fits(unit, &slots[slot])).collect();
        let had_it = |slot: &&usize| {
            serial(unit).is_some() && slots[**slot].1.iter().any(|&o| serial(o) == serial(unit))
        };
        // Of two units that follow one, or one that follows two, nothing says which replaced which.
        let has_rival = |slot: usize| {
            let mut others = (0..units.len()).filter(|other| !slots[slot].1.contains(other));
            others.any(|other| other != unit && fits(other, &slots[slot]) && at_once(unit, other))
        };
        let replaced = || free.first().filter(|&&slot| free.len() == 1 && !has_rival(slot));
        match free.iter().find(had_it).or_else(replaced).copied() {
            Some(slot) => {
                slots[slot].0 = slots[slot].0.joined(units[unit].place);
                slots[slot].1.push(unit);
            }
            None => slots.push((units[unit].place, vec![unit])),
        }
    }
    let slot = |(place, held): (Place, Vec<usize>)| {
        let mut sensors: Vec<_> = held.iter().flat_map(|&u| units[u].sensors.clone()).collect();
        sensors.sort_by_key(|sensor| (sensor.seen.start, sensor.id()));
        Slot { sensors, place, label: held.iter().find_map(|&unit| units[unit].label.clone()) }
    };
    slots.into_iter().map(slot).collect()
}

/// A slot for each unit at each place, the best placed first and then the earliest.
fn units<'a>(sensors: Vec<(Sensor<'a>, Place)>) -> Vec<Slot<'a>> {
    let mut alike = BTreeMap::<_, Slot<'a>>::new();
    for (sensor, place) in sensors {
        let key = (sensor.kind, sensor.serial.map(plain_serial), place.site(), place.side);
        let unit = alike.entry(key).or_insert(Slot { sensors: Vec::new(), place, label: None });
        unit.sensors.push(sensor);
        unit.place = unit.place.joined(place);
    }
    let mut units: Vec<_> = alike.into_values().flat_map(split_by_path).collect();
    units.sort_by_key(|Slot { sensors, place, .. }| {
        let first = sensors.iter().map(|sensor| (sensor.seen.start, sensor.id())).min();
        (place.site.is_none(), place.side.is_none(), first)
    });
    units
}

/// Recordings with no serial number are of several units if one name in their paths sorts them into
/// groups that all recorded at once, as `phone_a/monday` and `phone_b/monday` do.
fn split_by_path(unit: Slot<'_>) -> Vec<Slot<'_>> {
    let depths = unit.sensors.iter().map(|sensor| sensor.seen.path().len()).min();
    for depth in (0..depths.unwrap_or_default()).filter(|_| unit.sensors[0].serial.is_none()) {
        let mut groups: BTreeMap<String, Vec<Sensor<'_>>> = BTreeMap::new();
        for sensor in &unit.sensors {
            groups.entry(label(sensor.seen.path()[depth])).or_default().push(*sensor);
        }
        let all: Vec<_> = groups.values().collect();
        let is_sound = || {
            let mut pairs = (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            pairs.all(|(a, b)| are_at_once(all[a], all[b]))
        };
        if all.len() > 1 && !groups.contains_key("") && is_sound() {
            let slot = |(label, sensors)| Slot { sensors, place: unit.place, label: Some(label) };
            return groups.into_iter().map(slot).collect();
        }
    }
    vec![unit]
}

/// A file's or folder's name without its ending, its date and its occasion, which differ by day.
/// That of a copy gives nothing.
fn label(name: &str) -> String {
    let stem = name.split('.').next().unwrap_or(name).to_lowercase();
    let words: Vec<&str> = stem.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    if words.contains(&"copy") || stem.ends_with(')') {
        return String::new();
    }
    let has_date = stem.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
    let mut dropped = BTreeSet::new();
    for (index, word) in words.iter().enumerate() {
        let is_number = word.starts_with(|c: char| c.is_ascii_digit());
        let follows_occasion = index > 0 && is_occasion(words[index - 1]);
        if word.is_empty() || is_occasion(word) || (is_number && (has_date || follows_occasion)) {
            dropped.insert(index);
        }
    }
    let kept = words.iter().enumerate().filter(|(index, _)| !dropped.contains(index));
    kept.map(|(_, word)| *word).collect::<Vec<_>>().join("_")
}

/// Whether two units recorded at once. Recordings with one serial number that overlap are copies or
/// misdated, unless their places differ.
fn are_at_once(own: &[Sensor<'_>], other: &[Sensor<'_>]) -> bool {
    let (a, b) = (own[0], other[0]);
    let is_one_unit =
        a.serial.is_some() && a.serial.map(plain_serial) == b.serial.map(plain_serial);
    !(is_one_unit && a.kind == b.kind) && overlap(own, other)
}

/// Whether any two of them overlap by more than a handover.
pub(super) fn overlap(own: &[Sensor<'_>], other: &[Sensor<'_>]) -> bool {
    let is_more_than_handover = |a: Span<DeviceTime>, b: Span<DeviceTime>| {
        let enough_s = LONGEST_HANDOVER_S.min(a.seconds().min(b.seconds()) / 2.0);
        a.intersection(b).is_some_and(|shared| shared.seconds() > enough_s)
    };
    own.iter().flat_map(|a| other.iter().map(move |b| (a, b))).any(|(a, b)| {
        let overlaps =
            |&span| b.seen.spans().iter().any(|&other| is_more_than_handover(span, other));
        a.recording == b.recording || a.seen.spans().iter().any(overlaps)
    })
}
