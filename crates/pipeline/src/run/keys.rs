//! What each result is made from, as a key.

use std::io;

use chrono_tz::Tz;
use instep_results::key::{Key, Settings};

use super::Context;
use super::days::PatientDay;

/// The key of a day file and its report. It holds no index of a recording, since those shift
/// when one is added on another day.
pub(super) fn of_day(context: &Context<'_>, day: &PatientDay<'_>, raw: &Key) -> Key {
    let clocks = day.clocks.alignments.iter();
    let clocks: Vec<_> =
        clocks.map(|(id, clock)| (&day.recordings[id.recording].key, id.part, clock)).collect();
    let excluded = day.clocks.excluded.iter();
    let excluded: Vec<_> =
        excluded.map(|(id, spans)| (&day.recordings[id.recording].key, id.part, spans)).collect();
    let times = (day.day.data_span, day.day.recorded_s, &day.clocks.timing);
    let sign_off = context.overrides.sign_off(day.patient, day.day.date);
    let sign_off = sign_off.map(|(one, sign_off)| (&one.reason, sign_off));
    let review = (sign_off, &day.clocks.doubts, &day.clocks.unapplied);
    Key::of((raw, context.plan.day_toml(), times, clocks, excluded, day.all_devices(), review))
}

/// The key of a raw day file: which rows of which recordings it holds.
pub(super) fn of_raw_day(day: &PatientDay<'_>) -> io::Result<Key> {
    let key = |recording: usize| &day.recordings[recording].key;
    let mut streams = Vec::new();
    for share in &day.day.streams {
        let rows = share.select(day.spool(share))?.ranges().to_vec();
        streams.push((key(share.recording), share.part, share.stream, rows));
    }
    let events = day.day.events.iter();
    let events: Vec<_> = events
        .map(|of| (key(of.recording), of.part, &of.table.device, &of.table.name, &of.rows))
        .collect();
    let names: Vec<_> = day.recordings_present().map(|recording| &recording.info.kinds).collect();
    Ok(Key::of((day.header(), day.is_set_aside(), streams, events, names)))
}

/// All that a patient's results depend on besides their recordings.
pub(super) fn settings(context: &Context<'_>, patient: &str, zone: Tz) -> Settings {
    // The pipeline counts by its stages, wherever it is named.
    let mut study = context.study.clone();
    study.pipeline = None;
    Settings {
        build: context.build.clone(),
        patient: patient.to_owned(),
        zone: zone.name().to_owned(),
        pipeline: Key::of(context.plan.day_toml()),
        study: Key::of(study),
        // Their serial form has no line numbers, which shift with other patients' overrides.
        overrides: Key::of(serde_json::json!(context.overrides.of_patient(patient))),
    }
}
