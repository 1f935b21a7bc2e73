//! The export with a CSV file for each sensor, and `Metadata.csv`.

use instep_model::Finding;

use super::export::Export;
use super::metadata::Metadata;
use super::sensor::{AXES, Sensor};
use super::signal::{Entry, Opening, Store};
use crate::Discovery;
use crate::inventory::{Candidate, Inventory, group_by_folder};
use crate::text::{Header, TimeColumn, TimeUnit};

const UNCALIBRATED: &str = "uncalibrated";

/// The app's other files with three axes.
const OTHER_WORDS: [&str; 2] = ["headphone", "orientation"];

/// The sensors whose file is worth a warning if it is empty.
const NEEDED_WORDS: [&str; 3] = ["totalacceleration", "accelerometer", "gyroscope"];

/// A table of the app, and what its name tells.
struct Named<'a> {
    candidate: &'a Candidate,
    header: Header,
    sensor: Option<Sensor>,
    /// The word for its sensor in the name, or else the whole name.
    word: String,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let tables: Vec<Named> = inventory.unclaimed().filter_map(Named::of).collect();
    let files = tables.iter().map(|named| (&named.candidate.member, named.word.as_str(), named));
    for (path, group) in group_by_folder(files) {
        let first = &group[0].candidate.member;
        let metadata = Metadata::beside(first, inventory);
        Export::add_sources(&path, group.into_iter().map(Named::claim), &metadata, found);
        // The app leaves an empty file for each sensor that gave nothing.
        let is_empty = |c: &&Candidate| c.member.bytes == 0 && c.member.folder() == first.folder();
        for empty in inventory.unclaimed().filter(is_empty) {
            if !empty.member.words().iter().any(|word| NEEDED_WORDS.contains(&word.as_str())) {
                empty.claim();
            }
        }
    }
}

impl<'a> Named<'a> {
    fn of(candidate: &'a Candidate) -> Option<Self> {
        let header = candidate.head().header(|names| {
            ["time", "seconds_elapsed"].iter().all(|name| Header::position(names, name).is_some())
        })?;
        let member = &candidate.member;
        let (words, name) = (member.words(), member.plain_name());
        let is_other = OTHER_WORDS.iter().any(|word| name.contains(word));
        let by_name = words.iter().filter(|_| !is_other).find_map(|word| {
            // A renamed file may have the two words apart.
            match name.contains(UNCALIBRATED) && !word.ends_with(UNCALIBRATED) {
                true => Some((Sensor::named(&format!("{word}{UNCALIBRATED}"))?, member.name())),
                false => Some((Sensor::named(word)?, word.as_str())),
            }
        });
        // Headphones have the same columns as an Apple Watch.
        let is_wrist = !is_other
            && header.columns(Sensor::WristMotion.spellings()[0]).is_some()
            && header.column("devicelocation").is_none();
        let known = by_name.or(is_wrist.then_some((Sensor::WristMotion, "wristmotion")));
        let word = known.map_or(member.name(), |(_, word)| word).to_owned();
        Some(Self { candidate, header, sensor: known.map(|(sensor, _)| sensor), word })
    }

    fn claim(&self) -> Entry {
        let (member, header) = (&self.candidate.claim(), &self.header);
        let time =
            TimeColumn::unix(header.column("time").unwrap_or_default(), TimeUnit::Nanoseconds);
        let first_rows: Vec<_> = self.candidate.head().rows(header).collect();
        let store = Store::Table(header.clone(), time);
        let opening = Opening { member, names: &header.names, first_rows: &first_rows, store };
        let mut entry = match self.sensor {
            Some(sensor) => Entry::of(member.name(), sensor, &opening),
            None => Entry::passed_over(member.name()),
        };
        entry.is_of_watch |= member.words().iter().any(|word| word.starts_with("watch"));
        let name = member.plain_name();
        let is_other = OTHER_WORDS.iter().chain(&[UNCALIBRATED]).any(|word| name.contains(word));
        let is_unknown = self.sensor.is_none() && !is_other && !entry.is_of_watch;
        if is_unknown && header.columns(AXES).is_some() {
            let message = "Only its name can tell the sensor of a Sensor Logger file.";
            let finding = Finding::error("unknown_sensor", message).in_source(&member.path);
            let fix = "Put TotalAcceleration, Accelerometer or Gyroscope in the name.";
            entry.signals = Err(finding.with_fix(fix).into());
        }
        entry
    }
}
