//! Empatica EmbracePlus: Avro files of up to half an hour, in which each sensor has its own start
//! and rate.

mod avro;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};
use instep_model::{ClockKind, DeviceTime, Event, Finding, Samples, Timing, names};

use super::Reader;
use crate::clock::{bad_rate, counted_times, is_rate};
use crate::container::{Member, unreadable};
use crate::inventory::{Inventory, common_path};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::{Discovery, Source};
use avro::{Container, Node};

const AXES: &[&str] = &["x", "y", "z"];

/// Each raw sensor's field and arrays. For those in counts, also the factor from g or °/s.
const SENSORS: [(&str, &[&str], Quantity, Option<f64>); 7] = [
    ("accelerometer", AXES, quantity::ACC, Some(STANDARD_GRAVITY)),
    ("gyroscope", AXES, quantity::GYRO, Some(RADIANS_PER_DEGREE)),
    ("bvp", &["values"], quantity::BVP, None),
    ("eda", &["values"], quantity::EDA, None),
    ("temperature", &["values"], quantity::TEMP, None),
    ("magnetometer", AXES, quantity::MAGNETIC_FIELD, None),
    ("ambientLight", &["values"], quantity::LIGHT, None),
];

/// The files of one watch on one participant, in order of time, each with its start if it
/// has acceleration.
#[derive(Debug)]
struct Watch {
    files: Vec<(Option<i64>, Member)>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let mut watches: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for candidate in inventory.unclaimed().filter(|c| c.head().starts_with(avro::MAGIC)) {
        let member = &candidate.member;
        let first_time = ["rawData", "accelerometer", "timestampStart"];
        match member
            .with_content(|content| Container::open(content)?.first_record_up_to(&first_time))
        {
            Ok(None) => continue,
            Ok(Some(record)) => {
                let record = Node::from(&record);
                let serial = record.field("deviceSn").text().to_owned();
                let participant =
                    record.field("enrollment").field("participantID").text().to_owned();
                let start = first_time.iter().fold(record, |node, name| node.field(name)).integer();
                watches
                    .entry((serial, participant))
                    .or_default()
                    .push((start.filter(|start| *start != 0), member));
            }
            Err(error) => found.findings.push(unreadable(&member.path, &error)),
        }
        candidate.claim();
    }
    for mut files in watches.into_values() {
        files.sort_by_key(|(start, member)| (*start, Reverse(member.bytes)));
        let members: Vec<&Member> = files.iter().map(|(_, member)| *member).collect();
        let files = files.into_iter().map(|(start, member)| (start, member.clone()));
        let watch = Watch { files: files.collect() };
        found.sources.push(Source::new(
            &common_path(&members),
            "empatica_embrace_plus",
            members,
            watch,
        ));
    }
}

impl Reader for Watch {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.attribute("model", "EmbracePlus");
        // The copies of a watch's files are in this recording already.
        if reading.is_glimpse() {
            return Ok(());
        }
        let (mut last_whole, mut seen) = (None::<(i64, &Member)>, BTreeSet::new());
        for (start, member) in &self.files {
            reading.file(member, |reading, content| {
                if let Some((_, kept)) = last_whole.filter(|last| Some(last.0) == *start) {
                    let message =
                        format!("It has the start of {}, which is read instead.", kept.path);
                    reading.report(Finding::note("duplicate_file", message));
                    return Ok(());
                }
                let mut container = Container::open(content)?;
                while let Some(records) = container.next_block()? {
                    for record in records {
                        let record = record?;
                        if seen.insert(extent_of(Node::from(&record))) {
                            read_record(Node::from(&record), reading)?;
                        } else {
                            let message = "A record in it was read before, and is passed over.";
                            reading.report(Finding::note("duplicate_file", message));
                        }
                    }
                }
                last_whole = start.map(|start| (start, member));
                Ok(())
            });
        }
        Ok(())
    }
}

/// Each sensor's start and count, and the first tag, by which a record is known again.
fn extent_of(record: Node) -> ([(Option<i64>, usize); SENSORS.len()], Option<i64>) {
    let raw = record.field("rawData");
    let sensors = SENSORS.map(|(field, arrays, ..)| {
        let sensor = raw.field(field);
        (sensor.field("timestampStart").integer(), sensor.field(arrays[0]).items().len())
    });
    (sensors, raw.field("tags").field("tagsTimeMicros").items().find_map(Node::integer))
}

fn read_record(record: Node, reading: &mut Reading) -> Result<(), Failure> {
    reading.attribute("serial", record.field("deviceSn").text());
    // An offset does not say when the clocks change, so it cannot serve as the zone.
    if let Some(offset_s) = record.field("timezone").integer() {
        reading.attribute("utc_offset_s", &offset_s.to_string());
    }
    let raw = record.field("rawData");
    for (field, arrays, quantity, factor) in SENSORS {
        match samples_of(raw.field(field), arrays, factor) {
            // The rate differs from file to file, and files do not join exactly.
            Ok(samples) => {
                reading.emit(
                    &quantity.stream(names::EMPATICA, arrays.len(), Timing::Stamped),
                    samples,
                )?;
            }
            Err(mut finding) => {
                finding.message = format!("Its {field} was not read. {}", finding.message);
                reading.report(*finding);
            }
        }
    }
    for (field, array, name, unit_ns) in [
        ("tags", "tagsTimeMicros", names::TAGS, 1000),
        ("systolicPeaks", "peaksTimeNanos", names::BEATS, 1),
    ] {
        for stamp in raw.field(field).field(array).items().filter_map(Node::integer) {
            let time = DeviceTime::from_nanos(stamp.saturating_mul(unit_ns));
            reading.event(names::EMPATICA, name, Event { time, value: None, label: String::new() });
        }
    }
    Ok(())
}

fn samples_of(
    sensor: Node,
    arrays: &[&str],
    unit_factor: Option<f64>,
) -> Result<Samples, Box<Finding>> {
    let damaged =
        |message| Finding::error("bad_record", message).with_fix("Download the file again.");
    let rows = sensor.field(arrays[0]).items().len();
    if arrays.iter().any(|array| sensor.field(array).items().len() != rows) {
        return Err(damaged("Its axes differ in length.").into());
    }
    // A sensor that is not in use has zeros for all its parameters.
    if rows == 0 {
        return Ok(Samples::with_capacity(arrays.len(), 0));
    }
    let rate_hz = sensor.field("samplingFrequency").number().unwrap_or_default();
    if !is_rate(rate_hz) {
        return Err(bad_rate(&rate_hz.to_string()).into());
    }
    let start_ns =
        sensor.field("timestampStart").integer().and_then(|micros| micros.checked_mul(1000));
    let start = DeviceTime::from_nanos(start_ns.ok_or_else(|| damaged("It has no start."))?);
    let factor = match unit_factor {
        Some(factor) => {
            factor
                * per_count(sensor.field("imuParams")).ok_or_else(|| damaged("It has no scale."))?
        }
        None => 1.0,
    };
    let mut values = vec![f32::NAN; rows * arrays.len()];
    for (channel, array) in arrays.iter().enumerate() {
        let slots = values[channel..].iter_mut().step_by(arrays.len());
        for (slot, item) in slots.zip(sensor.field(array).items()) {
            *slot = item.number().map_or(f32::NAN, |value| (value * factor) as f32);
        }
    }
    Ok(Samples::from_parts(arrays.len(), counted_times(start, rate_hz, 0..rows), values))
}

/// Schema 6.5 added `conversionFactor`, and from then on the ranges only approximate it.
fn per_count(parameters: Node) -> Option<f64> {
    let number = |name| parameters.field(name).number();
    let from_ranges = || {
        let physical = number("physicalMax")? - number("physicalMin")?;
        Some(physical / (number("digitalMax")? - number("digitalMin")?))
    };
    let stated = number("conversionFactor").filter(|factor| factor.is_normal());
    stated.or_else(from_ranges).filter(|factor| factor.is_normal())
}
