//! Which `[[device]]` of `study.toml` a recording belongs to.

use instep_model::{Finding, Kind, names};

use super::seen::{Sensor, plain_serial};
use crate::device_entry::DeviceEntry;

impl DeviceEntry {
    /// Whether `sensor` is this device. With no selector, that is one which has its name already.
    pub(super) fn selects(&self, patient: &str, sensor: &Sensor<'_>) -> bool {
        if self.selectors() == 0 {
            return self.describes(patient, sensor.kind);
        }
        let allows = |list: &[String], fits: &dyn Fn(&str) -> bool| {
            list.is_empty() || list.iter().any(|item| fits(item))
        };
        let seen = sensor.seen;
        let has_path = |pattern: &str| {
            let mut paths = seen.files.iter().chain([&seen.id]);
            paths.any(|path| instep_ingest::path_matches(pattern, path))
        };
        // In a recording of several devices, the side or the name says which is meant.
        let own_side = Kind::called(sensor.kind).and_then(|kind| kind.side);
        let is_neighbour = sensor.kind != self.name && seen.kinds.contains(&self.name);
        self.is_for(patient)
            && (!self.kinds.is_empty() || !is_neighbour)
            && self.side.zip(own_side).is_none_or(|(stated, own)| stated == own)
            && allows(&self.kinds, &|kind| names::devices_meant(kind).contains(&sensor.kind))
            && allows(&self.formats, &|format| format.eq_ignore_ascii_case(&seen.format))
            && allows(&self.serials, &|serial| {
                sensor.serial.is_some_and(|own| plain_serial(own) == plain_serial(serial))
            })
            && allows(&self.files, &has_path)
    }

    /// Whether it has no selector, and gives the place of the device called `name`.
    pub(super) fn describes(&self, patient: &str, name: &str) -> bool {
        self.selectors() == 0 && self.name == name && self.is_for(patient)
    }

    /// Whether it says more than that a kind of device keeps its name.
    pub(super) fn claims_one_device(&self) -> bool {
        self.site.is_some() || self.side.is_some() || self.kinds != [self.name.clone()]
    }

    fn is_for(&self, patient: &str) -> bool {
        // A number without quotes has lost its leading zeros.
        let is_same = |id: &String| {
            id == patient || (id.parse::<u64>().is_ok() && patient.trim_start_matches('0') == id)
        };
        self.patients.is_empty() || self.patients.iter().any(is_same)
    }

    /// Of two entries that select a recording, the narrower wins.
    fn narrowness(&self) -> [bool; 4] {
        let is_general = self.formats.is_empty() && self.kinds.is_empty();
        [!self.patients.is_empty(), !self.serials.is_empty(), !self.files.is_empty(), !is_general]
    }
}

/// The index of the entry that selects `sensor`. If two are as narrow, it is the first.
pub(super) fn choose(
    entries: &[DeviceEntry],
    patient: &str,
    sensor: &Sensor<'_>,
    findings: &mut Vec<Finding>,
) -> Option<usize> {
    let selecting = entries.iter().enumerate().filter(|(_, entry)| entry.selects(patient, sensor));
    let selecting: Vec<_> = selecting.collect();
    let narrowest = selecting.iter().map(|(_, entry)| entry.narrowness()).max()?;
    let mut best = selecting.into_iter().filter(|(_, entry)| entry.narrowness() == narrowest);
    let (index, chosen) = best.next()?;
    if let Some((_, rival)) = best.find(|(_, other)| other.name != chosen.name) {
        let message = format!(
            "Both `{}` and `{}` in study.toml select this recording. It was given to the first.",
            chosen.name, rival.name
        );
        let finding = Finding::warning("device_ambiguous", message).in_source(sensor.id());
        findings.push(finding.with_fix("Narrow one of the two, as with `patient` or `serial`."));
    }
    Some(index)
}
