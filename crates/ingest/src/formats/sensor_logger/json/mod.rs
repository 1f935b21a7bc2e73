//! The JSON export: an array with an object for each sample, which names its `sensor`.
//!
//! One sensor follows another, and the phone's platform comes near the end. So the file is skimmed
//! once when it is found, and then read for the `selection` that was made.

mod records;
mod selection;

use std::collections::BTreeMap;
use std::io::{self, Read};

use instep_model::Finding;

use super::export::Export;
use super::metadata::Metadata;
use super::sensor::Sensor;
use super::signal::{Entry, Opening, Store};
use crate::Discovery;
use crate::container::{Member, unreadable};
use crate::inventory::{Candidate, Inventory};
use records::{Record, Records, Run};
pub(super) use selection::{Cursor, Selection};

/// A file is the app's if one of this many first records is a sample.
const RECOGNISED_WITHIN: usize = 16;

/// As many as are looked at in a table.
const FIRST_ROWS: usize = 48;

/// The app has about 40 sensors, and one more for each Bluetooth beacon, which need not be listed.
const MOST_UNREAD_SENSORS: usize = 256;

/// What a file holds.
#[derive(Default)]
struct Survey {
    has_sample: bool,
    /// By their names in lower case.
    sensors: BTreeMap<String, Listed>,
    metadata: Option<Metadata>,
}

struct Listed {
    name: String,
    sensor: Option<Sensor>,
    /// Those that its records may have.
    keys: Vec<String>,
    first_rows: Vec<Vec<String>>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed().filter(|candidate| may_be_json(candidate)) {
        let mut survey = Survey::default();
        let result = candidate.member.with_content(|content| survey.skim(content));
        if !survey.has_sample {
            continue;
        }
        let member = &candidate.claim();
        let entries: Vec<Entry> =
            survey.sensors.into_values().map(|listed| listed.into_entry(member)).collect();
        let is_read = |entry: &Entry| {
            entry.signals.iter().flatten().any(|signal| signal.sensor.quantity().is_some())
        };
        // Whatever else stopped the survey is met again when the file is read.
        if !entries.iter().any(is_read) {
            found.findings.extend(match result {
                Ok(findings) => findings.into_iter().map(|f| f.in_source(&member.path)).collect(),
                Err(error) => vec![unreadable(&member.path, &error)],
            });
        }
        let metadata = survey.metadata.unwrap_or_else(|| Metadata::beside(member, inventory));
        Export::add_sources(&member.path, entries.into_iter(), &metadata, found);
    }
}

fn may_be_json(candidate: &Candidate) -> bool {
    let first = candidate.head().first_bytes().trim_ascii_start().first();
    matches!(first, Some(b'[' | b'{')) || candidate.member.extension() == "json"
}

impl Survey {
    /// Gives the warnings on the file as a whole.
    fn skim(&mut self, content: &mut dyn Read) -> io::Result<Vec<Finding>> {
        let (mut records, mut count) = (Records::new(content)?, 0);
        while (self.has_sample || count < RECOGNISED_WITHIN)
            && records.with_next(|record| self.see(record))?
        {
            count += 1;
        }
        Ok(records.findings().collect())
    }

    fn see(&mut self, record: &Record) -> Run {
        let name = record.get("sensor");
        self.has_sample |=
            ["sensor", "time", "seconds_elapsed"].iter().all(|key| !record.get(key).is_empty());
        let key = name.to_ascii_lowercase();
        if key == "metadata" {
            self.metadata.get_or_insert_with(|| Metadata::of(|key| record.get(key)));
            return Run::Read;
        }
        let sensor = Sensor::named(&key);
        if sensor.is_none() && (key.is_empty() || self.sensors.len() >= MOST_UNREAD_SENSORS) {
            return Run::Skip;
        }
        let listed = self.sensors.entry(key).or_insert_with(|| Listed::new(name, sensor));
        if listed.first_rows.len() == FIRST_ROWS {
            return Run::Skip;
        }
        listed.first_rows.push(listed.keys.iter().map(|key| record.get(key).to_owned()).collect());
        Run::Read
    }
}

impl Listed {
    fn new(name: &str, sensor: Option<Sensor>) -> Self {
        let spellings = sensor.into_iter().flat_map(Sensor::with_companions);
        let keys = spellings.flat_map(|sensor| sensor.spellings().concat()).map(str::to_owned);
        Self { name: name.to_owned(), sensor, keys: keys.collect(), first_rows: Vec::new() }
    }

    fn into_entry(mut self, member: &Member) -> Entry {
        let Some(sensor) = self.sensor else { return Entry::passed_over(&self.name) };
        // An annotation may have no text.
        for (at, key) in self.keys.iter_mut().enumerate().filter(|_| sensor != Sensor::Annotation) {
            if self.first_rows.iter().all(|row| row[at].is_empty()) {
                key.clear();
            }
        }
        let store = Store::Json { keys: self.keys.clone() };
        let opening = Opening { member, names: &self.keys, first_rows: &self.first_rows, store };
        Entry::of(&self.name, sensor, &opening)
    }
}
