//! The Sensor Logger app: a file per sensor, and `Metadata.csv`.

mod gravity;

use chrono_tz::Tz;
use instep_model::{ClockKind, Event, Finding, Timing, names};

use super::{Reader, no_raw_signals, not_read};
use crate::container::Member;
use crate::inventory::{Candidate, Inventory, group_by_folder};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Header, Table, TimeColumn, TimeUnit};
use crate::{Discovery, Source};

/// By name, since the files have z first.
const AXES: &[&str] = &["x", "y", "z"];

/// The word in each file's name, its columns, and the stream that it becomes.
const SENSORS: [(&str, &[&str], Option<Quantity>); 7] = [
    ("totalacceleration", AXES, Some(quantity::ACC)),
    ("accelerometer", AXES, Some(quantity::LINEAR_ACC)),
    ("gyroscope", AXES, Some(quantity::GYRO)),
    ("magnetometer", AXES, Some(quantity::MAGNETIC_FIELD)),
    ("barometer", &["pressure"], Some(quantity::AIR_PRESSURE)),
    ("gravity", AXES, None),
    ("annotation", &["text"], None),
];

/// The app's other files with three axes.
const OTHER_WORDS: [&str; 4] = ["uncalibrated", "watch", "headphone", "orientation"];

#[derive(Debug, Default)]
struct Export {
    files: Vec<File>,
    metadata: Metadata,
    passed_over: Vec<String>,
}

#[derive(Debug)]
struct File {
    member: Member,
    sensor: &'static str,
    quantity: Option<Quantity>,
    table: Table,
}

#[derive(Debug, Default)]
struct Metadata {
    member: Option<Member>,
    platform: &'static str,
    zone: Option<Tz>,
    /// On iOS, accelerations have the opposite sign unless the app was told to standardise them.
    flipped: bool,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let is_header = |names: &[String]| {
        ["time", "seconds_elapsed"].iter().all(|n| Header::position(names, n).is_some())
    };
    let tables: Vec<(&Candidate, Header, Vec<String>)> = inventory
        .unclaimed()
        .filter_map(|c| Some((c, c.head().header(is_header)?, c.member.words())))
        .collect();
    let files = tables.iter().map(|(candidate, header, words)| {
        let sensor = SENSORS.iter().find(|sensor| words.iter().any(|word| word == sensor.0));
        let is_other = OTHER_WORDS.iter().any(|word| candidate.member.plain_name().contains(word));
        let sensor = sensor.filter(|_| !is_other);
        let word = sensor.map_or(candidate.member.name(), |sensor| sensor.0);
        (&candidate.member, word, (*candidate, header, sensor, is_other))
    });
    for (path, group) in group_by_folder(files) {
        let first = &group[0].0.member;
        let metadata =
            inventory.beside(first, "Metadata.csv").map(Metadata::read).unwrap_or_default();
        let mut export = Export { metadata, ..Export::default() };
        for (candidate, header, sensor, is_other) in group {
            let member = candidate.claim();
            let finding = match sensor.map(|sensor| (sensor, header.columns(sensor.1))) {
                Some((&(sensor, _, quantity), Some(columns))) => {
                    let table = export.metadata.table(header, sensor, columns);
                    export.files.push(File { member, sensor, quantity, table });
                    continue;
                }
                Some(((_, columns, _), None)) => Finding::error(
                    "wrong_columns",
                    format!("It lacks one of the columns {}.", columns.join(", ")),
                )
                .with_fix("Export the recording again."),
                None if !is_other && header.columns(AXES).is_some() => Finding::error(
                    "unknown_sensor",
                    "Only its name can tell the sensor of a Sensor Logger file.",
                )
                .with_fix("Put TotalAcceleration, Accelerometer or Gyroscope in the name."),
                None => {
                    export.passed_over.push(member.name().to_owned());
                    continue;
                }
            };
            found.findings.push(finding.in_source(member.path));
        }
        // The app leaves an empty file for each sensor that gave nothing.
        for empty in inventory
            .unclaimed()
            .filter(|c| c.member.bytes == 0 && c.member.folder() == first.folder())
        {
            let is_motion =
                empty.member.words().iter().any(|word| SENSORS[..3].iter().any(|s| s.0 == word));
            if !is_motion {
                empty.claim();
            }
        }
        if export.has("totalacceleration") || !export.has("accelerometer") {
            let unneeded = export.files.extract_if(.., |file| file.sensor == "gravity");
            export.passed_over.extend(unneeded.map(|file| file.member.name().to_owned()));
        }
        if export.files.is_empty() && export.passed_over.is_empty() {
            continue;
        }
        let members = export.files.iter().map(|file| &file.member).chain(&export.metadata.member);
        let (members, zone): (Vec<Member>, _) = (members.cloned().collect(), export.metadata.zone);
        found.sources.push(Source::new(&path, "sensor_logger", &members, export).in_timezone(zone));
    }
}

impl Metadata {
    /// The device's name and id stay behind: people name a phone after themselves.
    fn read(candidate: &Candidate) -> Self {
        let head = candidate.head();
        let header =
            head.header(|names| names.iter().any(|name| name == "platform" || name == "version"));
        let row = header.as_ref().and_then(|header| head.rows(header).next()).unwrap_or_default();
        let value = |name| header.as_ref().map_or("", |header| header.cell(&row, name));
        let stated = value("platform").to_lowercase();
        let platform = ["android", "ios"]
            .into_iter()
            .find(|name| stated.starts_with(name))
            .unwrap_or_default();
        Self {
            member: Some(candidate.claim()),
            zone: value("recording timezone").parse().ok(),
            flipped: platform == "ios" && !value("standardisation").eq_ignore_ascii_case("true"),
            platform,
        }
    }

    fn table(&self, header: &Header, sensor: &str, columns: Vec<usize>) -> Table {
        let time =
            TimeColumn::unix(header.column("time").unwrap_or_default(), TimeUnit::Nanoseconds);
        if sensor == "annotation" {
            return Table { texts: columns, ..Table::under(header, time, Vec::new()) };
        }
        let is_acceleration = matches!(sensor, "totalacceleration" | "accelerometer" | "gravity");
        let sign = if self.flipped && is_acceleration { -1.0 } else { 1.0 };
        Table::under(header, time, vec![Columns::new(columns, sign)])
    }
}

impl Export {
    fn file(&self, sensor: &str) -> Option<&File> {
        self.files.iter().find(|file| file.sensor == sensor)
    }

    fn has(&self, sensor: &str) -> bool {
        self.file(sensor).is_some()
    }
}

impl Reader for Export {
    fn clock(&self) -> ClockKind {
        ClockKind::Phone
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let fix = "Record with Accelerometer, Gravity and Gyroscope switched on.";
        if self.files.iter().all(|file| file.quantity.is_none()) {
            return Err(no_raw_signals(&self.passed_over, fix).into());
        }
        not_read(&self.passed_over).into_iter().for_each(|note| reading.report(note));
        reading.attribute("platform", self.metadata.platform);
        if self.metadata.platform.is_empty() && !self.has("totalacceleration") {
            let message =
                "No Metadata.csv names the platform. On iOS, accelerations may be negated.";
            // One that is there and says nothing is damaged.
            let finding =
                if self.metadata.member.is_some() { Finding::warning } else { Finding::note };
            reading.report(finding("unknown_platform", message));
        }
        if let Some(member) = &self.metadata.member {
            // It was parsed when it was found, and is only hashed here.
            reading.file(member, |_, _| Ok(()));
        }
        if self.has("accelerometer") && !self.has("totalacceleration") && !self.has("gravity") {
            let message =
                "Accelerometer.csv has no gravity in it, so it gives linear_acc and no acc.";
            let fix = "Add TotalAcceleration.csv or Gravity.csv of the same recording.";
            reading.report(Finding::warning("no_gravity", message).with_fix(fix));
        }
        for file in &self.files {
            match (file.sensor, file.quantity, self.file("gravity")) {
                ("accelerometer", _, Some(gravity)) => {
                    gravity::read_with_gravity(file, gravity, reading)
                }
                ("annotation", ..) => read_annotations(file, reading),
                (_, Some(quantity), _) => reading.file(&file.member, |reading, content| {
                    let channels = file.table.streams[0].columns.len();
                    let stream = quantity.stream(names::ANDROID, channels, Timing::Stamped);
                    file.table.read_streams(content, reading, &[stream])
                }),
                (_, None, _) => {}
            }
        }
        Ok(())
    }
}

fn read_annotations(file: &File, reading: &mut Reading) {
    reading.file(&file.member, |reading, content| {
        file.table.read(content, reading, |reading, rows| {
            for (time, cells) in rows.texts {
                reading.event(
                    names::ANDROID,
                    names::MARKERS,
                    Event { time, value: None, label: cells.concat() },
                );
            }
            Ok(())
        })
    });
}
