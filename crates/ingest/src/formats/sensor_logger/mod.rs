//! The Sensor Logger app: a file per sensor of the phone or its watch, and `Metadata.csv`.

mod gravity;
mod metadata;
mod wrist_motion;

use instep_model::{ClockKind, Event, Finding, Timing, names};

use super::{no_raw_signals, not_read};
use crate::container::Member;
use crate::inventory::{Candidate, Inventory, group_by_folder};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reader, Reading};
use crate::text::{Columns, Header, TextTable, TimeColumn, TimeUnit};
use crate::{Discovery, Source};
use metadata::Metadata;

/// By name, since the files have z first.
const AXES: &[&str] = &["x", "y", "z"];

const WRIST_MOTION: &str = "wristmotion";

/// The word in a file's name, its columns, and the stream that it becomes.
type Sensor = (&'static str, &'static [&'static str], Option<Quantity>);

/// A Wear OS watch has the phone's files, with `Watch` before their names.
const SENSORS: [Sensor; 8] = [
    ("totalacceleration", AXES, Some(quantity::ACC)),
    ("accelerometer", AXES, Some(quantity::LINEAR_ACC)),
    ("gyroscope", AXES, Some(quantity::GYRO)),
    (WRIST_MOTION, wrist_motion::COLUMNS, Some(quantity::ACC)),
    ("magnetometer", AXES, Some(quantity::MAGNETIC_FIELD)),
    ("barometer", &["pressure"], Some(quantity::AIR_PRESSURE)),
    ("gravity", AXES, None),
    ("annotation", &["text"], None),
];

/// The app's other files with three axes.
const OTHER_WORDS: [&str; 3] = ["uncalibrated", "headphone", "orientation"];

/// The files of the phone, or those of its watch, which has a clock of its own.
#[derive(Debug)]
struct Export {
    device: &'static str,
    files: Vec<File>,
    metadata: Metadata,
    passed_over: Vec<String>,
}

#[derive(Debug)]
struct File {
    member: Member,
    sensor: &'static str,
    quantity: Option<Quantity>,
    table: TextTable,
}

/// A table of the app, and what its name tells.
struct Named<'a> {
    candidate: &'a Candidate,
    header: Header,
    /// With the word for it in the name.
    sensor: Option<(Sensor, String)>,
    is_other: bool,
    is_of_watch: bool,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let tables: Vec<Named> = inventory.unclaimed().filter_map(Named::of).collect();
    let files = tables.iter().map(|named| {
        let member = &named.candidate.member;
        (member, named.sensor.as_ref().map_or(member.name(), |(_, word)| word), named)
    });
    for (path, group) in group_by_folder(files) {
        let first = &group[0].candidate.member;
        let metadata =
            inventory.beside(first, "Metadata.csv").map(Metadata::read).unwrap_or_default();
        let [mut phone, mut watch] = [names::ANDROID, names::WATCH].map(|device| Export {
            device,
            files: Vec::new(),
            metadata: metadata.clone(),
            passed_over: Vec::new(),
        });
        for named in group {
            let export = if named.is_of_watch { &mut watch } else { &mut phone };
            found.findings.extend(export.add(named));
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
        // What is left of a device with no signals, such as annotations, goes with the other.
        let (kept, rest) = match (phone.has_signals(), watch.has_signals()) {
            (true, true) => {
                let path = watch.files[0].member.path.clone();
                found.sources.extend(watch.into_source(&path));
                (phone, None)
            }
            (false, true) => (watch, Some(phone)),
            (_, false) => (phone, Some(watch)),
        };
        found.sources.extend(rest.into_iter().fold(kept, Export::with_rest_of).into_source(&path));
    }
}

impl<'a> Named<'a> {
    fn of(candidate: &'a Candidate) -> Option<Self> {
        let header = candidate.head().header(|names| {
            ["time", "seconds_elapsed"].iter().all(|name| Header::position(names, name).is_some())
        })?;
        let (words, name) = (candidate.member.words(), candidate.member.plain_name());
        let is_other = OTHER_WORDS.iter().any(|word| name.contains(word));
        let by_name = SENSORS.iter().filter(|_| !is_other).find_map(|sensor| {
            let word = words.iter().find(|word| word.trim_start_matches("watch") == sensor.0)?;
            Some((*sensor, word.clone()))
        });
        // Headphones have the same columns as an Apple Watch.
        let is_wrist = !is_other
            && header.columns(wrist_motion::COLUMNS).is_some()
            && header.column("devicelocation").is_none();
        let sensor = by_name.or(is_wrist.then(|| (SENSORS[3], WRIST_MOTION.to_owned())));
        let is_of_watch = words.iter().any(|word| word.starts_with("watch"))
            || sensor.as_ref().is_some_and(|(sensor, _)| sensor.0 == WRIST_MOTION);
        Some(Self { candidate, header, sensor, is_other, is_of_watch })
    }
}

impl Export {
    /// Claims the file, and gives the error if it cannot be used.
    fn add(&mut self, named: &Named) -> Option<Finding> {
        let (member, header) = (named.candidate.claim(), &named.header);
        let sensor = named.sensor.as_ref().map(|(sensor, _)| *sensor);
        let finding = match sensor.map(|sensor| (sensor, header.columns(sensor.1))) {
            Some(((sensor, _, quantity), Some(columns))) => {
                let table = self.table(named, sensor, columns);
                self.files.push(File { member, sensor, quantity, table });
                return None;
            }
            Some(((_, columns, _), None)) => Finding::error(
                "wrong_columns",
                format!("It lacks one of the columns {}.", columns.join(", ")),
            )
            .with_fix("Export the recording again."),
            None if !named.is_other && !named.is_of_watch && header.columns(AXES).is_some() => {
                Finding::error(
                    "unknown_sensor",
                    "Only its name can tell the sensor of a Sensor Logger file.",
                )
                .with_fix("Put TotalAcceleration, Accelerometer or Gyroscope in the name.")
            }
            None => {
                self.passed_over.push(member.name().to_owned());
                return None;
            }
        };
        Some(finding.in_source(member.path))
    }

    fn table(&self, named: &Named, sensor: &str, columns: Vec<usize>) -> TextTable {
        let header = &named.header;
        let time =
            TimeColumn::unix(header.column("time").unwrap_or_default(), TimeUnit::Nanoseconds);
        let factor = match sensor {
            "annotation" => {
                return TextTable { texts: columns, ..TextTable::under(header, time, vec![]) };
            }
            WRIST_MOTION => {
                let top = (named.candidate.head(), header);
                return wrist_motion::table(top, time, columns, &self.metadata);
            }
            "totalacceleration" | "accelerometer" | "gravity" if self.metadata.is_flipped() => -1.0,
            _ => 1.0,
        };
        TextTable::under(header, time, vec![Columns::new(columns, factor)])
    }

    fn with_rest_of(mut self, other: Self) -> Self {
        self.passed_over.extend(other.passed_over);
        for file in other.files {
            match file.sensor {
                "annotation" => self.files.push(file),
                _ => self.passed_over.push(file.member.name().to_owned()),
            }
        }
        self
    }

    fn into_source(mut self, path: &str) -> Option<Source> {
        let needs_gravity = self.has("accelerometer") && !self.has("totalacceleration");
        let has_wrist_motion = self.has(WRIST_MOTION);
        let is_unneeded = |file: &mut File| match file.sensor {
            "totalacceleration" | "accelerometer" | "gyroscope" => has_wrist_motion,
            "gravity" => has_wrist_motion || !needs_gravity,
            _ => false,
        };
        let unneeded = self.files.extract_if(.., is_unneeded);
        self.passed_over.extend(unneeded.map(|file| file.member.name().to_owned()));
        if self.files.is_empty() && self.passed_over.is_empty() {
            return None;
        }
        let members = self.files.iter().map(|file| &file.member).chain(&self.metadata.member);
        let (members, zone): (Vec<Member>, _) = (members.cloned().collect(), self.metadata.zone);
        Some(Source::new(path, "sensor_logger", &members, self).in_timezone(zone))
    }

    fn file(&self, sensor: &str) -> Option<&File> {
        self.files.iter().find(|file| file.sensor == sensor)
    }

    fn has(&self, sensor: &str) -> bool {
        self.file(sensor).is_some()
    }

    fn has_signals(&self) -> bool {
        self.files.iter().any(|file| file.quantity.is_some())
    }

    fn report_doubts(&self, reading: &mut Reading) {
        let is_phone = self.device == names::ANDROID;
        if is_phone && self.metadata.platform.is_empty() && !self.has("totalacceleration") {
            let message =
                "No Metadata.csv names the platform. On iOS, accelerations may be negated.";
            // One that is there and says nothing is damaged.
            let finding =
                if self.metadata.member.is_some() { Finding::warning } else { Finding::note };
            reading.report(finding("unknown_platform", message));
        }
        if self.has("accelerometer") && !self.has("totalacceleration") && !self.has("gravity") {
            let of = if is_phone { "" } else { "Watch" };
            let message = format!(
                "{of}Accelerometer.csv has no gravity in it, so it gives linear_acc and no acc."
            );
            let fix =
                format!("Add {of}TotalAcceleration.csv or {of}Gravity.csv of the same recording.");
            reading.report(Finding::warning("no_gravity", message).with_fix(fix));
        }
    }

    fn read_annotations(&self, file: &File, reading: &mut Reading) {
        reading.file(&file.member, |reading, content| {
            file.table.read(content, reading, |reading, rows| {
                for (time, cells) in rows.texts {
                    let event = Event { time, value: None, label: cells.concat() };
                    reading.event(self.device, names::MARKERS, event);
                }
                Ok(())
            })
        });
    }
}

impl Reader for Export {
    /// A watch is set from its phone only now and then.
    fn clock(&self) -> ClockKind {
        if self.device == names::WATCH { ClockKind::FreeRunning } else { ClockKind::Phone }
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let fix = "Record with Accelerometer, Gravity and Gyroscope switched on.";
        if !self.has_signals() {
            return Err(no_raw_signals(&self.passed_over, fix).into());
        }
        not_read(&self.passed_over).into_iter().for_each(|note| reading.report(note));
        reading.attribute("platform", self.metadata.platform);
        reading.attribute("serial", &self.metadata.serial_of(self.device));
        if self.device == names::WATCH {
            let is_apple = self.has(WRIST_MOTION) || self.metadata.platform == "ios";
            reading.attribute("model", if is_apple { "Apple Watch" } else { "Wear OS" });
        }
        self.report_doubts(reading);
        if let Some(member) = &self.metadata.member {
            // It was parsed when it was found, and is only hashed here.
            reading.file(member, |_, _| Ok(()));
        }
        for file in &self.files {
            match (file.sensor, file.quantity, self.file("gravity")) {
                ("accelerometer", _, Some(gravity)) => {
                    gravity::read_with_gravity(self.device, file, gravity, reading)
                }
                ("annotation", ..) => self.read_annotations(file, reading),
                (WRIST_MOTION, ..) => reading.file(&file.member, |reading, content| {
                    wrist_motion::read(&file.table, content, reading)
                }),
                (_, Some(quantity), _) => reading.file(&file.member, |reading, content| {
                    let channels = file.table.streams[0].columns.len();
                    let stream = quantity.stream(self.device, channels, Timing::Stamped);
                    file.table.read_streams(content, reading, &[stream])
                }),
                (_, None, _) => {}
            }
        }
        Ok(())
    }
}
