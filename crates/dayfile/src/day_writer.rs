//! Writes the synchronised day.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use hdf5::{Dataset, File, Group};
use instep_model::{
    ClockMap, CommonTime, DayTiming, Device, EventTable, Jump, SourceFile, StreamInfo, flags,
};

use crate::attributes::{Attributes, text, word};
use crate::chunks::{Layout, Packed};
use crate::header::Kind;
use crate::output::{NOT_DEVICES, NOT_STREAMS, Output, check_size, checked, group, lock};
use crate::tables::{EventRow, JumpRow, KnotRow, write_table};
use crate::{Cause, Header, StoreError, TimeAxis};

/// Writes a day file. Dropped before [`DayWriter::finish`], or after an error, it leaves nothing.
///
/// Each device needs its streams, its `sync_uncertainty`, and the clock of each of its parts.
#[derive(Debug)]
pub struct DayWriter {
    output: Output,
    rows: usize,
    /// Several recordings add to one device's tables, so these wait for the end.
    tables: Mutex<BTreeMap<String, DeviceTables>>,
}

#[derive(Debug, Default)]
struct DeviceTables {
    knots: Vec<KnotRow>,
    jumps: Vec<JumpRow>,
    events: BTreeMap<String, Vec<EventRow>>,
}

impl DayWriter {
    /// Starts the file that will be `path`, making its folder if need be.
    pub fn create(path: &Path, header: &Header, axis: TimeAxis) -> Result<Self, StoreError> {
        let output = Output::create(path, Kind::Day, header)?;
        output.write(|file| {
            file.set_number("rate_hz", axis.rate_hz)?;
            let seconds = |rows: Range<usize>, chunk: &mut Vec<f64>| {
                chunk.extend(rows.map(|row| axis.seconds(row)));
                Ok(())
            };
            Layout::new(&[axis.rows], f64::NAN).write(file, "time", seconds)?.set_text("unit", "s")
        })?;
        Ok(Self { output, rows: axis.rows, tables: Mutex::default() })
    }

    /// Writes a stream's `values` and its `flags`. `filters` describes each filter applied.
    pub fn write_stream(
        &self,
        stream: &StreamInfo,
        filters: &[String],
        values: &Packed<f32>,
        flags: &Packed<u16>,
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            self.check_rows(&stream.device, "flags", flags.len)?;
            self.write_values(file, stream, &stream.name, filters, values)?;
            let parent = group(file, &[&stream.device, "flags"])?;
            flags.write(&parent, &stream.name)?.set_texts("bits", flags::NAMES)
        })
    }

    /// Notes how `stream`, which has been written, was calibrated.
    pub fn write_calibration(
        &self,
        stream: &StreamInfo,
        parts: &[impl serde::Serialize],
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            let values = device_group(file, &stream.device)?.dataset(&stream.name)?;
            values.set_json("calibrations", parts)
        })
    }

    /// Writes what a filter took from `stream` under `name`, such as `gravity`. It shares the stream's flags.
    pub fn write_removed(
        &self,
        stream: &StreamInfo,
        name: &str,
        filters: &[String],
        values: &Packed<f32>,
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            self.write_values(file, stream, name, filters, values)?
                .set_text("removed_from", &stream.name)
        })
    }

    /// Notes what a device is and where it was worn. Without this, its name has to tell.
    pub fn write_device(&self, device: &Device) -> Result<(), StoreError> {
        self.output.write(|file| {
            let group = device_group(file, &device.name)?;
            group.set_text("kind", &device.kind)?;
            group.set_text("site", &word(device.site))?;
            group.set_text("site_source", &word(device.site_source))?;
            group.set_text("side", &word(device.side))?;
            group.set_json("serials", &device.serials)
        })
    }

    /// Notes who accepted the day and when, as far as their sign-off says.
    #[doc(hidden)]
    pub fn write_reviewer(&self, by: Option<&str>, at: Option<&str>) -> Result<(), StoreError> {
        self.output.write(|file| {
            by.into_iter().try_for_each(|by| file.set_text("accepted_by", by))?;
            at.into_iter().try_for_each(|at| file.set_text("accepted_at", at))
        })
    }

    /// Writes the bound on a device's timing error at each row.
    pub fn write_sync_uncertainty(&self, device: &str, seconds: &[f32]) -> Result<(), StoreError> {
        self.write_bounds(device, &Packed::bounds(seconds))
    }

    /// The same for bounds that are packed already.
    #[doc(hidden)]
    pub fn write_bounds(&self, device: &str, packed: &Packed<f32>) -> Result<(), StoreError> {
        self.output.write(|file| {
            self.check_rows(device, "sync_uncertainty", packed.len)?;
            packed.write(&device_group(file, device)?, "sync_uncertainty")?.set_text("unit", "s")
        })
    }

    /// Adds the clock of one part of the recording with the ID `recording`. A second call for the same part does nothing.
    pub fn add_clock(
        &self,
        device: &str,
        recording: &str,
        part: usize,
        map: &ClockMap,
        jumps: &[Jump],
    ) {
        let (id, part) = (text(recording), part as u32);
        let mut tables = lock(&self.tables);
        let tables = tables.entry(device.to_owned()).or_default();
        if !tables.knots.iter().any(|knot| knot.recording == id && knot.part == part) {
            tables.knots.extend(KnotRow::all_of(recording, part, map));
            tables.jumps.extend(jumps.iter().map(|jump| JumpRow::new(recording, part, jump)));
        }
    }

    /// Adds events, with the common time of each, to their device's table of that name.
    pub fn add_events(&self, table: &EventTable, common: &[CommonTime]) -> Result<(), StoreError> {
        self.output.write(|_| {
            let (EventTable { device, name, events }, times) = (table, common.len());
            if events.len() != times {
                return Err(Cause::Unfit(format!(
                    "{device} has {} {name} for {times} times",
                    events.len()
                )));
            }
            let rows = events.iter().zip(common).map(|(event, time)| EventRow {
                time: time.seconds(),
                value: event.value.unwrap_or(f64::NAN),
                label: text(&event.label),
            });
            let mut tables = lock(&self.tables);
            tables
                .entry(device.clone())
                .or_default()
                .events
                .entry(name.clone())
                .or_default()
                .extend(rows);
            Ok(())
        })
    }

    /// Writes the verdicts, the resolved pipeline as TOML and the sources, and gives the file its name.
    pub fn finish(
        self,
        timing: &DayTiming,
        pipeline: &str,
        sources: &[SourceFile],
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            for (device, tables) in std::mem::take(&mut *lock(&self.tables)) {
                tables.write(&device_group(file, &device)?)?;
            }
            for verdict in &timing.devices {
                let device = device_group(file, &verdict.device)?;
                device.set_text("verdict", &word(verdict.verdict))?;
                device.set_text("reason", &verdict.reason)?;
            }
            file.set_text("reference", &timing.reference)?;
            file.set_text("date_basis", &word(timing.date_basis))?;
            file.set_number("tolerance_s", timing.tolerance_s)?;
            file.set_json("verdicts", &timing.devices)?;
            file.set_json("review", &timing.review)?;
            file.set_json("overrides", &timing.overrides)?;
            file.set_text("accepted", timing.accepted.as_deref().unwrap_or_default())?;
            file.set_text("pipeline", pipeline)?;
            file.set_json("sources", sources)
        })?;
        self.output.finish()
    }

    fn write_values(
        &self,
        file: &File,
        stream: &StreamInfo,
        name: &str,
        filters: &[String],
        values: &Packed<f32>,
    ) -> Result<Dataset, Cause> {
        check_size(stream, self.rows, values.len)?;
        self.check_rows(&stream.device, name, values.rows())?;
        let device = device_group(file, &stream.device)?;
        let dataset = values.write(&device, checked(name, NOT_STREAMS)?)?;
        dataset.set_text("unit", &stream.unit)?;
        dataset.set_texts("channels", &stream.channels)?;
        dataset.set_json("filters", filters)?;
        Ok(dataset)
    }

    fn check_rows(&self, device: &str, what: &str, rows: usize) -> Result<(), Cause> {
        if rows != self.rows {
            return Err(Cause::Unfit(format!(
                "{device} has {what} for {rows} rows, but the day has {}",
                self.rows
            )));
        }
        Ok(())
    }
}

impl DeviceTables {
    /// Rows are sorted first, so that the order in which they were added leaves no trace.
    fn write(mut self, device: &Group) -> Result<(), Cause> {
        if !self.knots.is_empty() {
            self.knots.sort_by(|a, b| (a.recording.as_str(), a.part).cmp(&(&b.recording, b.part)));
            self.jumps.sort_by(|a, b| (a.recording.as_str(), a.part).cmp(&(&b.recording, b.part)));
            write_table(device, "clock", &self.knots)?;
            write_table(device, "jumps", &self.jumps)?;
        }
        for (name, mut events) in self.events {
            events.sort_by(|a, b| {
                a.time
                    .total_cmp(&b.time)
                    .then(a.value.total_cmp(&b.value))
                    .then(a.label.as_str().cmp(&b.label))
            });
            write_table(&group(device, &["events"])?, checked(&name, &[])?, &events)?;
        }
        Ok(())
    }
}

fn device_group(file: &File, device: &str) -> Result<Group, Cause> {
    group(file, &[checked(device, NOT_DEVICES)?])
}
