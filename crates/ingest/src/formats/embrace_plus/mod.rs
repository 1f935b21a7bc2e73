//! Empatica EmbracePlus: Avro files of up to half an hour, in which each sensor has its own start
//! and rate. `converted` and `sets` are for the CSV files that the vendor's script makes of them.

mod avro;
mod converted;
mod sets;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io;

use apache_avro::types::Value;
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
use converted::Set;
use sets::{Coverage, SAME_TIME_S};

const AXES: &[&str] = &["x", "y", "z"];

/// What a count of the gyroscope is taken to be before schema 6.5. Second-hand: a public export
/// script uses it, and it is the usual step of a gyroscope that is sold as ±2000 °/s.
const DPS_PER_COUNT: f64 = 0.07;

/// Finds what one count is in our unit, from a sensor's `imuParams`.
type Scale = fn(Node) -> Option<f64>;

/// Each raw sensor's field and arrays, and the scale of those that are in counts.
const SENSORS: [(&str, &[&str], Quantity, Option<Scale>); 7] = [
    ("accelerometer", AXES, quantity::ACC, Some(acceleration_per_count)),
    ("gyroscope", AXES, quantity::GYRO, Some(turn_rate_per_count)),
    ("bvp", &["values"], quantity::BVP, None),
    ("eda", &["values"], quantity::EDA, None),
    ("temperature", &["values"], quantity::TEMP, None),
    ("magnetometer", AXES, quantity::MAGNETIC_FIELD, None),
    ("ambientLight", &["values"], quantity::LIGHT_IN_LUX, None),
];

/// The files of one watch on one participant, in order of time, each with its start if it
/// has samples.
#[derive(Debug)]
struct Watch {
    serial: String,
    files: Vec<(Option<i64>, Member)>,
    /// CSV files that were converted from some of them.
    conversions: Vec<Set>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let mut watches: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for candidate in inventory.unclaimed().filter(|c| c.head().starts_with(avro::MAGIC)) {
        let member = &candidate.member;
        match opening_of(member) {
            Ok(None) => continue,
            Ok(Some(record)) => {
                let record = Node::from(&record);
                let serial = record.field("deviceSn").text().to_owned();
                let participant =
                    record.field("enrollment").field("participantID").text().to_owned();
                watches.entry((serial, participant)).or_default().push((start_of(record), member));
            }
            Err(error) => found.findings.push(unreadable(&member.path, &error)),
        }
        candidate.claim();
    }
    let mut sets = converted::claim_sets(inventory);
    for ((serial, _), mut files) in watches {
        files.sort_by_key(|(start, member)| (*start, Reverse(member.bytes)));
        let members: Vec<&Member> = files.iter().map(|(_, member)| *member).collect();
        let is_converted = |set: &mut Set| {
            let mut starts_s = files.iter().filter_map(|file| Some(file.0? as f64 / 1e6));
            starts_s.any(|start_s| (start_s - set.start.seconds()).abs() <= SAME_TIME_S)
        };
        let conversions: Vec<Set> = sets.extract_if(.., is_converted).collect();
        let converted = conversions.iter().flat_map(|set| &set.files).map(|file| &file.member);
        let all: Vec<Member> = members.iter().copied().chain(converted).cloned().collect();
        let files = files.into_iter().map(|(start, member)| (start, member.clone()));
        let watch = Watch { serial, files: files.collect(), conversions };
        let path = common_path(&members);
        found.sources.push(Source::new(&path, "empatica_embrace_plus", &all, watch));
    }
    found.sources.extend(sets::sources(sets));
}

/// Enough of its first record to tell whose it is and when it starts. Nothing for other Avro files.
fn opening_of(member: &Member) -> io::Result<Option<Value>> {
    const FIRST_TIME: &[&str] = &["rawData", "accelerometer", "timestampStart"];
    let with = |paths: &[&[&str]]| {
        member.with_content(|content| {
            let container = Container::open(content)?;
            container.has_field(FIRST_TIME).then(|| container.first_record_with(paths)).transpose()
        })
    };
    match with(&[&["deviceSn"], &["enrollment"], FIRST_TIME])? {
        Some(record) if start_of(Node::from(&record)).is_none() => with(&[]),
        opening => Ok(opening),
    }
}

/// That of the first sensor in use. The others have a start of 0.
fn start_of(record: Node) -> Option<i64> {
    let start = |field| record.field("rawData").field(field).field("timestampStart").integer();
    SENSORS.iter().filter_map(|sensor| start(sensor.0)).find(|start| *start != 0)
}

impl Reader for Watch {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.attribute("model", "EmbracePlus");
        reading.attribute("serial", &self.serial);
        // The copies of a watch's files are in this recording already.
        if reading.seeks_copies() {
            return Ok(());
        }
        let (mut last_whole, mut seen) = (None::<(i64, &Member)>, BTreeSet::new());
        let (mut coverage, mut has_old_gyroscope) = (Coverage::default(), false);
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
                            has_old_gyroscope |= is_of_old_gyroscope(Node::from(&record));
                            read_record(Node::from(&record), &mut coverage, reading)?;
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
        if has_old_gyroscope {
            reading.report(assumed_gyroscope_scale());
        }
        coverage.check(&self.conversions, reading);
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

fn read_record(
    record: Node,
    coverage: &mut Coverage,
    reading: &mut Reading,
) -> Result<(), Failure> {
    reading.attribute(
        "model",
        match record.field("deviceModel").text() {
            "EMBRACEPLUS" => "EmbracePlus",
            "EMBRACEPLUS2" => "EmbracePlus 2",
            "EMBRACEMINI" => "EmbraceMini",
            other => other,
        },
    );
    // An offset does not say when the clocks change, so it cannot serve as the zone.
    if let Some(offset_s) = record.field("timezone").integer() {
        reading.attribute("utc_offset_s", &offset_s.to_string());
    }
    let raw = record.field("rawData");
    for (field, arrays, quantity, scale) in SENSORS {
        match samples_of(raw.field(field), arrays, scale) {
            // The rate differs from file to file, and files do not join exactly.
            Ok(samples) => {
                coverage.add(quantity.name, &samples);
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
    scale: Option<Scale>,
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
    let factor = match scale {
        Some(scale) => {
            scale(sensor.field("imuParams")).ok_or_else(|| damaged("It has no scale."))?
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

fn acceleration_per_count(parameters: Node) -> Option<f64> {
    Some(STANDARD_GRAVITY * stated_factor(parameters).or_else(|| ratio_of_ranges(parameters))?)
}

fn turn_rate_per_count(parameters: Node) -> Option<f64> {
    // The schema says rad/s and the scripts say °/s. A 16-bit gyroscope spans ±125 to ±4000 °/s, so
    // a count is over 0.0038 in °/s and under 0.0025 in rad/s.
    const LEAST_IN_DPS: f64 = 0.003;
    let per_count = stated_factor(parameters).unwrap_or(DPS_PER_COUNT);
    Some(if per_count.abs() < LEAST_IN_DPS { per_count } else { RADIANS_PER_DEGREE * per_count })
}

/// Whether the record has samples of a gyroscope, and no factor for them.
fn is_of_old_gyroscope(record: Node) -> bool {
    let gyroscope = record.field("rawData").field("gyroscope");
    gyroscope.field("x").items().len() > 0 && stated_factor(gyroscope.field("imuParams")).is_none()
}

fn assumed_gyroscope_scale() -> Finding {
    let message = format!(
        "It states no factor for its gyroscope, so a count is taken to be {DPS_PER_COUNT} °/s. That \
         is a guess: by a range of ±2000 °/s, turn rates would be 13% lower."
    );
    Finding::warning("scale_assumed", message)
        .with_fix("Where the size of turn rates matters, check it on a turn of a known angle.")
}

/// Schema 6.5 added `conversionFactor`, and from then on the ranges only approximate it.
fn stated_factor(parameters: Node) -> Option<f64> {
    parameters.field("conversionFactor").number().filter(|factor| factor.is_normal())
}

fn ratio_of_ranges(parameters: Node) -> Option<f64> {
    let number = |name| parameters.field(name).number();
    let physical = number("physicalMax")? - number("physicalMin")?;
    Some(physical / (number("digitalMax")? - number("digitalMin")?))
        .filter(|ratio| ratio.is_normal())
}
