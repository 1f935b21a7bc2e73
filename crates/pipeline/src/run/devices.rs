//! Gives each recording's streams and events the name of their device.

use std::collections::BTreeMap;

use instep_model::Device;
use instep_study::Study;
use instep_study::devices::{Roster, Seen};
use instep_study::patient::Patient;

use super::recording::Recording;

/// Finds the patient's devices, and renames what their `recordings` hold to match.
pub(super) fn assign(study: &Study, patient: &Patient, recordings: &mut [Recording]) -> Roster {
    let sources: BTreeMap<_, _> =
        patient.sources.iter().map(|source| (source.id(), source)).collect();
    let seen = |Recording { info, spool, .. }: &Recording| {
        let spans = spool.parts().iter().map(|part| part.span()).collect();
        Seen::read(sources[info.id.as_str()], &patient.folder, info, spool.streams(), spans)
    };
    let roster = Roster::of(study, &patient.id, &recordings.iter().map(seen).collect::<Vec<_>>());
    for (recording, devices) in recordings.iter_mut().zip(&roster.of_recording) {
        recording.spool.rename_devices(devices);
        recording
            .info
            .events
            .iter_mut()
            .for_each(|table| Device::rename(&mut table.device, devices));
        let renamed = devices.iter().filter(|device| device.name != device.kind);
        recording.info.kinds = renamed.map(|own| (own.name.clone(), own.kind.clone())).collect();
        recording.devices.clone_from(devices);
    }
    roster
}

/// The devices of `recordings`, by name, each with the serial numbers of those recordings alone.
pub(super) fn merged<'a>(recordings: impl Iterator<Item = &'a Recording>) -> Vec<Device> {
    let mut recordings: Vec<_> = recordings.collect();
    recordings
        .sort_by_key(|recording| recording.spool.parts().first().map(|part| part.span().start));
    let mut devices: BTreeMap<&str, Device> = BTreeMap::new();
    for own in recordings.into_iter().flat_map(|recording| &recording.devices) {
        let device = devices.entry(&own.name).or_insert_with(|| own.clone());
        let new = own.serials.iter().filter(|serial| !device.serials.contains(serial));
        device.serials.extend(new.cloned().collect::<Vec<_>>());
    }
    devices.into_values().collect()
}
