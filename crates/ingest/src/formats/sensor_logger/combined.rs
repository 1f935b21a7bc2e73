//! The combined CSV, in which the app has put all sensors on one grid of times. A column is named
//! for its sensor and its value, as in `totalAcceleration_x`.

use std::collections::BTreeSet;

use instep_model::Finding;

use super::export::Export;
use super::metadata::Metadata;
use super::sensor::Sensor;
use super::signal::{Entry, Opening, Store};
use crate::Discovery;
use crate::inventory::{Candidate, Inventory};
use crate::text::{Header, TimeColumn, TimeUnit};
use crate::written::Written;

const ELAPSED: &str = "seconds_elapsed";

/// What may stand between the words of a name.
const JOINS: [char; 4] = ['_', ' ', '.', '-'];

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed() {
        let Some(header) = candidate.head().header(is_combined) else { continue };
        // A table with no start is left for a mapping, which can state one.
        let Some((time, doubt)) = time_of(candidate, &header) else { continue };
        let member = &candidate.claim();
        let first_rows: Vec<_> = candidate.head().rows(&header).collect();
        let sensors = sensors_in(&header);
        let entries = sensors.iter().map(|name| {
            let Some(sensor) = Sensor::named(name) else { return Entry::passed_over(name) };
            let own = |column: &String| match known_parts(column) {
                Some((of, value)) if of == *name => value,
                _ => String::new(),
            };
            let names: Vec<String> = header.names.iter().map(own).collect();
            let store = Store::Table(header.clone(), time);
            Entry::of(
                name,
                sensor,
                &Opening { member, names: &names, first_rows: &first_rows, store },
            )
        });
        let mut metadata = Metadata::beside(member, inventory);
        metadata.doubt = doubt;
        Export::add_sources(&member.path, entries, &metadata, found);
    }
}

fn is_combined(names: &[String]) -> bool {
    let has = |name| Header::position(names, name).is_some();
    // The file of one sensor has no word before its values, though a watch's has `gravityX`.
    has(ELAPSED)
        && !has("x")
        && !has("accelerationx")
        && names.iter().any(|name| known_parts(name).is_some())
}

/// The sensor and the value in the name of a column that is read, however its words are joined.
fn known_parts(name: &str) -> Option<(String, String)> {
    let letters = name.replace(JOINS, "");
    letters.char_indices().find_map(|(at, _)| {
        let (sensor, value) = letters.split_at(at);
        let mut spellings = Sensor::named(sensor)?.with_companions().flat_map(Sensor::spellings);
        spellings.any(|columns| columns.contains(&value)).then(|| (sensor.into(), value.into()))
    })
}

fn sensors_in(header: &Header) -> BTreeSet<String> {
    let elapsed = header.column(ELAPSED);
    let names = header.names.iter().enumerate().filter(|(at, _)| Some(*at) != elapsed);
    let sensor_of = |(_, name): (usize, &String)| match known_parts(name) {
        Some((sensor, _)) => Some(sensor),
        None => Some(name.split_once(JOINS)?.0.to_owned()),
    };
    names.filter_map(sensor_of).collect()
}

/// Its column of Unix times, or else its seconds since the time in its name, with a warning.
fn time_of(candidate: &Candidate, header: &Header) -> Option<(TimeColumn, Option<Finding>)> {
    if let Some(column) = header.column("time") {
        return Some((TimeColumn::unix(column, TimeUnit::Nanoseconds), None));
    }
    // The app names a recording for its start in UTC, as a real export shows.
    let named = Written::packed(candidate.member.name())?;
    let message = format!(
        "It has no column `time`, so the time in its name, {}, was taken as its start in UTC. \
         That is at best right to a second.",
        named.wall_clock()
    );
    let doubt = Finding::warning("uncertain_start", message)
        .with_fix("Export the recording as a zip or as JSON, which have the times.");
    let (column, origin) = (header.column(ELAPSED)?, named.at_offset(0));
    Some((TimeColumn { column, unit: TimeUnit::Seconds, origin }, Some(doubt)))
}
