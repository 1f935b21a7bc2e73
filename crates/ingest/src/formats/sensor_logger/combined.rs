//! The combined CSV, in which the app has put all sensors on one grid of times. A column is named
//! for its sensor and its value, as in `totalAcceleration_x`.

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

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed() {
        let Some(header) = candidate.head().header(is_combined) else { continue };
        // A table with no start is left for a mapping, which can state one.
        let Some((time, doubt)) = time_of(candidate, &header) else { continue };
        let member = &candidate.claim();
        let first_rows: Vec<_> = candidate.head().rows(&header).collect();
        let entries = sensors_in(&header).into_iter().map(|name| {
            let Some(sensor) = Sensor::named(name) else { return Entry::passed_over(name) };
            let own = |column: &String| match parts_of(column) {
                Some((of, value)) if of == name => value.to_owned(),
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
    let is_known = |name: &String| {
        parts_of(name).is_some_and(|(sensor, value)| {
            Sensor::named(sensor).is_some_and(|sensor| sensor.spellings()[0].contains(&value))
        })
    };
    Header::position(names, ELAPSED).is_some() && names.iter().any(is_known)
}

/// The sensor and the value in the name of a column.
fn parts_of(name: &str) -> Option<(&str, &str)> {
    name.split_once(['_', ' ', '.', '-'])
}

fn sensors_in(header: &Header) -> Vec<&str> {
    let elapsed = header.column(ELAPSED);
    let names = header.names.iter().enumerate().filter(|(at, _)| Some(*at) != elapsed);
    let mut sensors: Vec<&str> = names.filter_map(|(_, name)| Some(parts_of(name)?.0)).collect();
    sensors.sort_unstable();
    sensors.dedup();
    sensors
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
