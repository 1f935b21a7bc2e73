//! Reading the records of some sensors as the rows of a table.

use std::io::{self, Read};

use instep_model::DeviceTime;

use super::records::{Record, Records, Run};
use crate::formats::common::Damage;
use crate::formats::sensor_logger::metadata::Metadata;
use crate::formats::sensor_logger::sensor::Sensor;
use crate::formats::sensor_logger::signal::{Signal, Store};
use crate::read::{Failure, Reading};
use crate::text::{Rows, TimeUnit, parse_nanos, parse_value};

/// As many rows as a block of text has, which is what sinks are made for.
const BLOCK_ROWS: usize = 16 << 10;

/// More rows of each sensor than are compared to find a copy.
const GLIMPSE_ROWS: usize = 256;

/// As in a table, a larger value is no measurement.
const LARGEST_VALUE: f64 = 1e30;

/// What to take from a file.
#[derive(Default)]
pub(crate) struct Selection {
    streams: Vec<Stream>,
    /// The name of the sensor whose `text` is wanted.
    annotation: Option<String>,
}

struct Stream {
    sensor: String,
    keys: Vec<String>,
    factor: f64,
}

/// A file that is being read.
pub(crate) struct Cursor<'a> {
    selection: &'a Selection,
    records: Records<'a>,
    /// The most rows of one stream in a block, past which its records are left out.
    most_rows: usize,
    /// What ended the last block early.
    error: Option<io::Error>,
    faults: Faults,
}

#[derive(Default)]
struct Faults {
    sensors: Damage,
    times: Damage,
    values: Damage,
}

impl Selection {
    pub(in crate::formats::sensor_logger) fn of(signals: &[Signal], metadata: &Metadata) -> Self {
        let mut selection = Self::default();
        for signal in signals {
            let (sensor, columns) = (signal.name.clone(), signal.columns(metadata));
            if signal.sensor == Sensor::Annotation {
                selection.annotation = Some(sensor);
            } else if let Store::Json { keys } = &signal.store {
                let keys = columns.columns.iter().map(|&at| keys[at].clone()).collect();
                selection.streams.push(Stream { sensor, keys, factor: columns.factor });
            }
        }
        selection
    }

    /// Gives the rows to `deliver` in file order, and reports what was wrong with them.
    pub(crate) fn read(
        &self,
        content: &mut dyn Read,
        reading: &mut Reading,
        mut deliver: impl FnMut(&mut Reading, Rows) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut cursor = self.cursor(content)?;
        if reading.is_glimpse() {
            cursor.most_rows = GLIMPSE_ROWS;
            return deliver(reading, cursor.next_rows()?.ok_or(Failure::Sink)?);
        }
        let mut read_all = || {
            while let Some(rows) = cursor.next_rows()? {
                deliver(reading, rows)?;
            }
            Ok(())
        };
        let result: Result<(), Failure> = read_all();
        let Faults { sensors, times, values } = &cursor.faults;
        let faults = [
            sensors.by_byte("unknown_sensor", "Records that name no sensor were left out"),
            times.by_byte("unreadable_times", "Records without a readable time were left out"),
            values.by_byte(
                "unreadable_cells",
                "Values that are absent or no numbers were read as missing",
            ),
        ];
        faults.into_iter().flatten().for_each(|finding| reading.report(finding));
        result?;
        cursor.records.findings().for_each(|finding| reading.report(finding));
        Ok(())
    }

    pub(crate) fn cursor<'a>(&'a self, content: &'a mut dyn Read) -> io::Result<Cursor<'a>> {
        let (records, faults) = (Records::new(content)?, Faults::default());
        Ok(Cursor { selection: self, records, most_rows: usize::MAX, error: None, faults })
    }

    fn add(&self, record: &Record, most_rows: usize, rows: &mut Rows, faults: &mut Faults) -> Run {
        let name = record.get("sensor");
        faults.sensors.add(u64::from(name.is_empty()), record.place);
        let is_annotation = self.annotation.as_ref().is_some_and(|a| a.eq_ignore_ascii_case(name));
        let mut wanted = (self.streams.iter().zip(&mut rows.streams))
            .filter(|(stream, rows)| {
                stream.sensor.eq_ignore_ascii_case(name) && rows.0.len() < most_rows
            })
            .peekable();
        if wanted.peek().is_none() && !is_annotation {
            return Run::Skip;
        }
        let text = record.get("time");
        let nanos = text.parse().ok().or_else(|| parse_nanos(text, TimeUnit::Nanoseconds));
        let Some(time) = nanos.map(DeviceTime::from_nanos) else {
            faults.times.add(1, record.place);
            return Run::Read;
        };
        for (stream, (times, values)) in wanted {
            times.push(time);
            values.extend(stream.keys.iter().map(|key| {
                let value = record.find(key).and_then(parse_value);
                let value = value.filter(|value| value.is_nan() || value.abs() < LARGEST_VALUE);
                faults.values.add(u64::from(value.is_none()), record.place);
                value.map_or(f32::NAN, |value| (value * stream.factor) as f32)
            }));
            let first = values.len() - stream.keys.len();
            if values[first..].iter().all(|value| value.is_nan()) {
                times.pop();
                values.truncate(first);
            }
        }
        let label = is_annotation.then(|| record.get("text")).filter(|t| !t.is_empty());
        rows.texts.extend(label.map(|label| (time, vec![label.to_owned()])));
        Run::Read
    }
}

impl Cursor<'_> {
    pub(crate) fn next_rows(&mut self) -> Result<Option<Rows>, Failure> {
        /// Annotations may each be as long as a record, so fewer of them make a block.
        const BLOCK_TEXTS: usize = 256;
        let Self { selection, records, most_rows, error, faults } = self;
        let mut rows = Rows::default();
        rows.streams.resize_with(selection.streams.len(), Default::default);
        let count = |rows: &Rows| rows.streams.iter().map(|stream| stream.0.len()).sum::<usize>();
        let enough = BLOCK_ROWS.min(most_rows.saturating_mul(selection.streams.len()));
        while error.is_none() && count(&rows) < enough && rows.texts.len() < BLOCK_TEXTS {
            match records.with_next(|record| selection.add(record, *most_rows, &mut rows, faults)) {
                Ok(true) => {}
                Ok(false) => break,
                Err(cause) => *error = Some(cause),
            }
        }
        if count(&rows) > 0 || !rows.texts.is_empty() {
            return Ok(Some(rows));
        }
        error.take().map_or(Ok(None), |cause| Err(cause.into()))
    }
}
