//! The `[[device]]` entries that `instep init` writes: the plainest that select what was found.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use instep_model::{Device, Side, Site, SiteSource};

use super::Roster;
use super::seen::{Seen, Sensor};
use crate::device_entry::DeviceEntry;

/// A sensor of some patient, and the device that it was found to be.
struct Found<'a> {
    patient: &'a str,
    sensor: Sensor<'a>,
    device: &'a Device,
    /// Its name for the whole study.
    name: String,
}

/// TOML that gives a device the same name for all `patients`, each with their ID, their recordings,
/// and the devices that those have with no entry.
pub fn propose_entries(patients: &[(&str, &[Seen], &Roster)]) -> String {
    let mut all = Vec::new();
    for &(patient, recordings, roster) in patients {
        all.extend(Sensor::all_in(recordings).filter_map(|sensor| {
            let own = &roster.of_recording[sensor.recording];
            let device = own.iter().find(|device| device.kind == sensor.kind)?;
            Some(Found { patient, sensor, device, name: device.name.clone() })
        }));
    }
    share_names(&mut all);
    all.sort_by(|a, b| a.device.display_order(b.device));
    let mut names: Vec<&str> = Vec::new();
    for found in &all {
        if !names.contains(&found.name.as_str()) {
            names.push(&found.name);
        }
    }
    let text =
        |name| entries(name, &all).iter().map(|(e, own)| written(e, own)).collect::<String>();
    names.into_iter().map(text).collect()
}

/// A patient with a lone unit of a kind gets the name that others have for a unit at that place.
fn share_names(all: &mut [Found<'_>]) {
    let names: BTreeSet<String> = all.iter().map(|found| found.name.clone()).collect();
    for found in all.iter_mut().filter(|found| found.name == found.sensor.kind) {
        let (kind, Device { site, side, site_source, .. }) = (found.sensor.kind, found.device);
        let Some(site) = site.filter(|_| *site_source != Some(SiteSource::Vendor)) else {
            continue;
        };
        let with_side = side.map(|side| format!("{kind}_{side}_{}", site.name()));
        let mut choices = with_side.into_iter().chain([format!("{kind}_{}", site.name())]);
        found.name = choices.find(|name| names.contains(name)).unwrap_or(kind.to_owned());
    }
}

/// The entries for the device called `name`, each with what it selects.
fn entries<'a>(name: &str, all: &'a [Found<'a>]) -> Vec<(DeviceEntry, Vec<&'a Found<'a>>)> {
    let own: Vec<&Found<'_>> = all.iter().filter(|found| found.name == name).collect();
    let kind = own[0].sensor.kind;
    let of_kind =
        DeviceEntry { name: name.to_owned(), kinds: vec![kind.to_owned()], ..Default::default() };
    if name == kind {
        return vec![(of_kind, own)];
    }
    let is_exact = |entry: &DeviceEntry| {
        let concerned = all.iter().filter(|f| entry.patients.iter().all(|id| id == f.patient));
        concerned.into_iter().all(|f| entry.selects(f.patient, &f.sensor) == (f.name == name))
    };
    let choices = |own: &[&Found<'_>], patients: Vec<String>| {
        let general = DeviceEntry { patients, ..of_kind.clone() };
        let words: Vec<&str> = name[kind.len()..].split('_').filter(|w| !w.is_empty()).collect();
        let backwards: Vec<&str> = words.iter().rev().copied().collect();
        let by_words = [words, backwards].map(|words| vec![format!("*{}*", words.join("*"))]);
        let serials: BTreeSet<String> = own.iter().flat_map(|f| f.device.serials.clone()).collect();
        let by_serial = DeviceEntry { serials: serials.into_iter().collect(), ..general.clone() };
        let by_files = by_words.map(|files| DeviceEntry { files, ..general.clone() });
        by_files.into_iter().chain([by_serial]).find(is_exact)
    };
    if let Some(entry) = choices(&own, Vec::new()) {
        return vec![(entry, own)];
    }
    let mut by_patient: BTreeMap<&str, Vec<&Found<'_>>> = BTreeMap::new();
    own.into_iter().for_each(|found| by_patient.entry(found.patient).or_default().push(found));
    let of_patient = |(patient, own): (&str, Vec<&'a Found<'a>>)| {
        let path = |found: &&Found<'_>| found.sensor.id().replace(['*', '{', '}', '\\'], "?");
        let (files, patients) = (own.iter().map(path).collect(), vec![patient.to_owned()]);
        let by_path = DeviceEntry { files, patients: patients.clone(), ..of_kind.clone() };
        (choices(&own, patients).unwrap_or(by_path), own)
    };
    by_patient.into_iter().map(of_patient).collect()
}

/// A place that is only assumed, or that differs between patients, is left as a comment. So is that
/// of a whole kind, which would overrule the files of patients who come later.
fn written(entry: &DeviceEntry, own: &[&Found<'_>]) -> String {
    let mut text = format!("\n[[device]]\nname = {}\n", quoted(&entry.name));
    let sites: BTreeSet<Option<Site>> = own.iter().map(|found| found.device.site).collect();
    let sides: BTreeSet<Option<Side>> = own.iter().map(|found| found.device.side).collect();
    let least_sure = own.iter().filter_map(|found| found.device.site_source).max();
    let is_general = entry.files.is_empty() && entry.serials.is_empty();
    let example = sites.iter().flatten().next().map_or("wrist", |site| site.name());
    let (mark, remark) = match (sites.len(), least_sure) {
        (1, Some(source)) if is_general || source == SiteSource::Vendor => ("# ", source.phrase()),
        (1, Some(source)) => ("", source.phrase()),
        (1, None) => ("# ", "nothing tells the site"),
        _ => ("# ", "the site differs between patients"),
    };
    _ = writeln!(text, "{mark}site = \"{example}\" # {remark}");
    if let ([Some(side)], false) = (&Vec::from_iter(sides)[..], is_general) {
        _ = writeln!(text, "side = \"{side}\"");
    }
    let DeviceEntry { patients, kinds, files, serials, .. } = entry;
    for (key, list) in
        [("patient", patients), ("kind", kinds), ("files", files), ("serial", serials)]
    {
        let items: Vec<String> = list.iter().map(|item| quoted(item)).collect();
        _ = match &items[..] {
            [] => Ok(()),
            [only] => writeln!(text, "{key} = {only}"),
            _ => writeln!(text, "{key} = [{}]", items.join(", ")),
        };
    }
    text
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}
