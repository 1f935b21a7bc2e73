//! What BIDS says of each column: `channels.tsv`, and the sidecars of motion and physio files.

use instep_dayfile::StoredStream;
use instep_model::flags;
use serde_json::{Map, Value, json};

use super::tsv::{self, MISSING};
use crate::columns::{Column, Content};
use crate::day::Day;
use crate::names::{ascii_unit, distinct};

const AXES: [&str; 3] = ["x", "y", "z"];

/// The type of a stream's channels, if it is motion. Its unit tells, whatever a study calls it.
pub(super) fn motion_type(stream: &StoredStream) -> Option<&'static str> {
    match ascii_unit(&stream.unit).as_str() {
        "m/s^2" => Some("ACCEL"),
        "rad/s" => Some("GYRO"),
        "uT" => Some("MAGN"),
        _ => None,
    }
}

/// A column's type and component. BIDS has no type for a motion along an unknown axis.
fn kind_of(column: &Column<'_>) -> (&'static str, &'static str) {
    let Content::Values { stream, channel, .. } = column.content else { return ("MISC", MISSING) };
    let axis = AXES.into_iter().find(|axis| stream.channels[channel].eq_ignore_ascii_case(axis));
    let axis = axis.or_else(|| (stream.channels.len() == AXES.len()).then(|| AXES[channel]));
    motion_type(stream).zip(axis).unwrap_or(("MISC", MISSING))
}

fn names(columns: &[Column<'_>]) -> Vec<String> {
    distinct(columns.iter().map(|column| tsv::text(&column.name())), "_")
}

fn unit(column: &Column<'_>) -> String {
    match column.unit() {
        Some("a.u.") => "arbitrary".to_owned(),
        unit => tsv::text(&ascii_unit(unit.unwrap_or_default())),
    }
}

fn description(column: &Column<'_>) -> String {
    match column.content {
        Content::Values { stream, channel, .. } => match &stream.removed_from {
            Some(whole) => format!("What a filter took from {whole}; add the two to undo that."),
            None => format!("Channel {} of {}.", stream.channels[channel], stream.name),
        },
        Content::Flags { stream, .. } => {
            let bits = (0..).zip(flags::NAMES).map(|(bit, name)| format!("{} {name}", 1 << bit));
            format!("Flags of {}, summed: {}.", stream.name, bits.collect::<Vec<_>>().join(", "))
        }
        Content::Uncertainty => "The 95% bound on the timing error against the reference device; \
                                 missing where this device is not synchronised."
            .to_owned(),
    }
}

pub(super) fn table(columns: &[Column<'_>]) -> String {
    let row = |(column, name): (&Column<'_>, String)| {
        let (kind, component) = kind_of(column);
        let (point, about) =
            (tsv::text(&column.device.tracked_point), tsv::text(&description(column)));
        [name, component.to_owned(), kind.to_owned(), point, unit(column), about]
    };
    let header = ["name", "component", "type", "tracked_point", "units", "description"];
    tsv::table(header, columns.iter().zip(names(columns)).map(row))
}

pub(super) fn motion_sidecar(day: &Day<'_>, columns: &[Column<'_>], rows: usize) -> Value {
    let mut sidecar = shared_sidecar(day, columns);
    let rate_hz = day.file.axis().rate_hz;
    let count = |kind| columns.iter().filter(|column| kind_of(column).0 == kind).count();
    for kind in ["ACCEL", "ANGACCEL", "GYRO", "JNTANG", "LATENCY", "MAGN", "ORNT", "POS", "VEL"] {
        sidecar[format!("{kind}ChannelCount")] = count(kind).into();
    }
    sidecar["MiscChannelCount"] = count("MISC").into();
    sidecar["MotionChannelCount"] = columns.len().into();
    sidecar["TrackedPointsCount"] = 1.into();
    sidecar["TrackingSystemName"] = json!(columns[0].device.name);
    sidecar["SamplingFrequencyEffective"] = rate_hz.into();
    sidecar["RecordingDuration"] = (rows as f64 / rate_hz).into();
    sidecar["MissingValues"] = MISSING.into();
    sidecar
}

pub(super) fn physio_sidecar(day: &Day<'_>, columns: &[Column<'_>]) -> Value {
    let mut sidecar = shared_sidecar(day, columns);
    let names = names(columns);
    for (column, name) in columns.iter().zip(&names) {
        let mut about = json!({ "Description": description(column) });
        if column.unit().is_some() {
            about["Units"] = unit(column).into();
        }
        sidecar[name] = about;
    }
    sidecar["Columns"] = names.into();
    sidecar["StartTime"] = 0.into();
    sidecar["PhysioType"] = "generic".into();
    sidecar
}

/// It has none of the day file's sentences, since they may give a date away.
fn shared_sidecar(day: &Day<'_>, columns: &[Column<'_>]) -> Value {
    let mut filters = Map::new();
    for column in columns {
        if let Content::Flags { stream, .. } = column.content {
            filters.insert(stream.name.clone(), json!({ "Description": stream.filters }));
        }
    }
    let timing = day.file.timing();
    let own = timing.devices.iter().find(|own| own.device == columns[0].device.name);
    json!({
        "TaskName": super::TASK,
        "TaskDescription": "Whatever the subject did while wearing the sensors.",
        "SamplingFrequency": day.file.axis().rate_hz,
        "SoftwareFilters": filters,
        "Synchronisation": {
            "ReferenceDevice": timing.reference,
            "Verdict": own.map(|own| own.verdict),
            "MedianUncertainty": own.and_then(|own| own.median_uncertainty_s),
            "NeedsReview": timing.needs_review(),
        },
        "Instep": origin(day),
    })
}

/// How the day was made and judged, for each of its sidecars.
pub(super) fn origin(day: &Day<'_>) -> Value {
    json!({
        "pipeline": day.pipeline.facts(),
        "verdict": day.verdict(),
        "needs_review": day.file.timing().needs_review(),
    })
}
