//! Where the values of one sensor are, in any of the app's exports.

use instep_model::Finding;
use instep_model::units::STANDARD_GRAVITY;

use super::metadata::Metadata;
use super::sensor::Sensor;
use crate::container::Member;
use crate::gravity::{magnitude, usual_size};
use crate::text::{Columns, Header, TimeColumn, parse_number};

/// One sensor's columns in a file.
#[derive(Debug, Clone)]
pub(super) struct Signal {
    pub(super) member: Member,
    /// That of its file, or its own where sensors share a file.
    pub(super) name: String,
    pub(super) sensor: Sensor,
    pub(super) store: Store,
    /// False for a table that is known to have only a header.
    pub(super) has_rows: bool,
    columns: Vec<usize>,
    /// The usual size of the last three columns in the first rows.
    size: Option<f64>,
}

/// How a file holds its sensors.
#[derive(Debug, Clone)]
pub(super) enum Store {
    Table(Header, TimeColumn),
    /// Objects, whose keys stand for columns.
    Json {
        keys: Vec<String>,
    },
}

/// What an export holds under one name: a file, or a sensor in a file of many.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) is_of_watch: bool,
    /// None for what is not read, such as positions.
    pub(super) signals: Result<Vec<Signal>, Box<Finding>>,
}

/// The top of a sensor's table.
pub(super) struct Opening<'a> {
    pub(super) member: &'a Member,
    /// In lower case, and without the name of the sensor.
    pub(super) names: &'a [String],
    pub(super) first_rows: &'a [Vec<String>],
    pub(super) store: Store,
}

impl Entry {
    pub(super) fn passed_over(name: &str) -> Self {
        let is_of_watch = name.to_lowercase().starts_with("watch");
        Self { name: name.to_owned(), is_of_watch, signals: Ok(Vec::new()) }
    }

    pub(super) fn of(name: &str, sensor: Sensor, opening: &Opening) -> Self {
        let signal = |sensor| Signal::of(name, sensor, opening);
        let signals: Vec<Signal> = sensor.with_companions().map_while(signal).collect();
        let lack = || {
            let columns = sensor.spellings()[0].join(", ");
            let message = format!("Its sensor lacks one of the columns {columns}: {name}.");
            let finding = Finding::error("wrong_columns", message).in_source(&opening.member.path);
            Box::new(finding.with_fix("Export the recording again."))
        };
        let mut entry = Self::passed_over(name);
        entry.is_of_watch |= sensor == Sensor::WristMotion;
        entry.signals = if signals.is_empty() { Err(lack()) } else { Ok(signals) };
        entry
    }
}

impl Signal {
    fn of(name: &str, sensor: Sensor, opening: &Opening) -> Option<Self> {
        let columns: Vec<usize> = sensor.spellings().iter().find_map(|spelling| {
            spelling.iter().map(|name| Header::position(opening.names, name)).collect()
        })?;
        let size_in = |row: &Vec<String>| {
            let [x, y, z] = columns.last_chunk::<3>()?.map(|at| parse_number(row.get(at)?));
            Some(magnitude([x?, y?, z?]))
        };
        Some(Self {
            member: opening.member.clone(),
            name: name.to_owned(),
            sensor,
            store: opening.store.clone(),
            has_rows: !opening.first_rows.is_empty(),
            size: usual_size(opening.first_rows.iter().filter_map(size_in)),
            columns,
        })
    }

    /// Whether the gravity in it has the size of 1, if its first rows show that.
    pub(super) fn is_in_g(&self) -> Option<bool> {
        self.size.map(|size| size < STANDARD_GRAVITY / 2.0)
    }

    /// Its columns, with the factor to our unit and Android's sign. Apple gives the pull of
    /// gravity, and Android the force that resists it.
    pub(super) fn columns(&self, metadata: &Metadata) -> Columns {
        let sign = if metadata.is_flipped() { -1.0 } else { 1.0 };
        let factor = match self.sensor {
            Sensor::TotalAcceleration | Sensor::Accelerometer | Sensor::Gravity => sign,
            Sensor::UncalibratedAccelerometer if metadata.platform == "android" => 1.0,
            Sensor::UncalibratedAccelerometer if self.is_in_g().unwrap_or(sign < 0.0) => {
                -STANDARD_GRAVITY
            }
            Sensor::UncalibratedAccelerometer => sign,
            // The manual says g, and is silent on what standardising does here.
            Sensor::WristMotion if self.is_in_g() != Some(false) => -STANDARD_GRAVITY,
            Sensor::WristMotion if !metadata.is_standardised => -1.0,
            _ => 1.0,
        };
        Columns::new(self.columns.iter().copied(), factor)
    }
}
