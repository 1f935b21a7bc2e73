//! A day in the Time Series Data Format (Claes et al. 2022, arXiv:2211.11294), version 0.1: for each
//! device, row-major binary arrays of equal length and one file of metadata that lists them.

use std::io::Write;
use std::slice;

use chrono::SecondsFormat;
use serde_json::{Value, json};

use crate::ExportError;
use crate::columns::{self, Cells, Column, Content};
use crate::day::{Day, Events};
use crate::folder::{Draft, Folder};
use crate::names::{ascii_unit, distinct, label};
use crate::rows::SelectedDevice;

/// TSDF wants a unit for every channel.
const NO_UNIT: &str = "none";

pub(crate) fn write(
    day: &mut Day<'_>,
    study: &str,
    folder: &mut Folder,
) -> Result<(), ExportError> {
    let (devices, events) = (day.devices(), day.events()?);
    let of_events = events.iter().map(|table| format!("{}_{}", table.device, table.name));
    let names = devices.iter().map(|device| device.name.clone()).chain(of_events);
    let stems = distinct(names.map(|name| label(&name, &['_', '-'])), "_");
    let place = format!("{}/{}", day.source.patient, day.source.date);
    let set = |stem| FileSet { place: &place, stem, study };
    for (device, stem) in devices.iter().zip(&stems) {
        set(stem).write_samples(day, device, folder)?;
    }
    for (table, stem) in events.iter().zip(&stems[devices.len()..]) {
        set(stem).write_events(day, table, folder)?;
    }
    Ok(())
}

/// The files that share one metadata file.
struct FileSet<'a> {
    place: &'a str,
    stem: &'a str,
    study: &'a str,
}

/// One binary file of samples.
struct Array<'a> {
    suffix: &'static str,
    columns: Vec<Column<'a>>,
    file: Draft,
}

impl FileSet<'_> {
    fn write_samples(
        &self,
        day: &mut Day<'_>,
        device: &SelectedDevice,
        folder: &mut Folder,
    ) -> Result<(), ExportError> {
        let (devices, axis) = (slice::from_ref(device), day.file.axis());
        let all = columns::of(devices, |_| true);
        let mut arrays = Vec::new();
        for suffix in ["values", "flags", "uncertainty"] {
            let columns = all.iter().filter(|own| suffix_of(own) == suffix).copied().collect();
            arrays.push(Array { suffix, columns, file: folder.draft(&self.binary(suffix))? });
        }
        let mut times = folder.draft(&self.binary("time"))?;
        let (mut ends, mut rows, mut bytes) = (None, 0, Vec::new());
        day.read(devices, |block| {
            let first = ends.map_or(block.rows[0], |(first, _)| first);
            ends = block.rows.last().map(|&last| (first, last));
            rows += block.rows.len();
            bytes.clear();
            let since_start = |row: &usize| ((row - first) as f64 / axis.rate_hz).to_le_bytes();
            bytes.extend(block.rows.iter().flat_map(since_start));
            times.write_all(&bytes).map_err(times.failure())?;
            for Array { columns, file, .. } in &mut arrays {
                let cells: Vec<_> = columns.iter().map(|column| column.cells(block)).collect();
                interleave(&cells, block.rows.len(), &mut bytes);
                file.write_all(&bytes).map_err(file.failure())?;
            }
            Ok(())
        })?;
        let Some((first, last)) = ends else { return Ok(()) };

        let mut listed = vec![self.listing("time", "float", 64, &["time"], &["s"])];
        folder.keep(times)?;
        for Array { suffix, columns, file } in arrays {
            let names = distinct(columns.iter().map(Column::name), "_");
            let units: Vec<_> =
                columns.iter().map(|c| ascii_unit(c.unit().unwrap_or(NO_UNIT))).collect();
            let (data_type, bits) = if suffix == "flags" { ("int", 16) } else { ("float", 32) };
            listed.push(self.listing(suffix, data_type, bits, &names, &units));
            folder.keep(file)?;
        }
        let span = [axis.seconds(first), axis.seconds(last)];
        let mut metadata = self.metadata(day, &device.name, span, rows, listed);
        metadata["freq_sampling"] = axis.rate_hz.into();
        let filters =
            device.streams.iter().map(|s| json!({ "stream": s.name, "filters": s.filters }));
        metadata["instep"]["streams"] = filters.collect();
        folder.add_json(&self.path("meta.json"), &metadata)
    }

    fn write_events(
        &self,
        day: &Day<'_>,
        Events { device, events, .. }: &Events,
        folder: &mut Folder,
    ) -> Result<(), ExportError> {
        // The start is stated to a microsecond, and the times count from what is stated.
        let seconds: Vec<_> = events.iter().map(|event| event.time.seconds()).collect();
        let start = (seconds[0] * 1e6).floor() / 1e6;
        let times = seconds.iter().flat_map(|time| (time - start).max(0.0).to_le_bytes());
        folder.add(&self.binary("time"), times.collect::<Vec<_>>())?;
        let values = events.iter().flat_map(|event| event.value.unwrap_or(f64::NAN).to_le_bytes());
        folder.add(&self.binary("values"), values.collect::<Vec<_>>())?;
        let listed = vec![
            self.listing("time", "float", 64, &["time"], &["s"]),
            self.listing("values", "float", 64, &["value"], &[NO_UNIT]),
        ];
        let span = [start, seconds[seconds.len() - 1]];
        let mut metadata = self.metadata(day, device, span, events.len(), listed);
        // The arrays of TSDF hold only numbers.
        if events.iter().any(|event| !event.label.is_empty()) {
            metadata["instep"]["labels"] = events.iter().map(|e| e.label.as_str()).collect();
        }
        folder.add_json(&self.path("meta.json"), &metadata)
    }

    fn metadata(
        &self,
        day: &Day<'_>,
        device: &str,
        span: [f64; 2],
        rows: usize,
        listed: Vec<Value>,
    ) -> Value {
        let [start, end] =
            span.map(|time| day.local(time).to_rfc3339_opts(SecondsFormat::Micros, false));
        json!({
            "metadata_version": "0.1",
            "study_id": self.study,
            "subject_id": day.source.patient,
            "device_id": device,
            "start_iso8601": start,
            "end_iso8601": end,
            "endianness": "little",
            "rows": rows,
            "sensors": listed,
            "instep": day.facts(),
        })
    }

    fn listing(
        &self,
        suffix: &str,
        data_type: &str,
        bits: u32,
        channels: &[impl AsRef<str>],
        units: &[impl AsRef<str>],
    ) -> Value {
        json!({
            "file_name": format!("{}_{suffix}.bin", self.stem),
            "data_type": data_type,
            "bits": bits,
            "channels": channels.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
            "units": units.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
        })
    }

    fn binary(&self, suffix: &str) -> String {
        self.path(&format!("{suffix}.bin"))
    }

    fn path(&self, ending: &str) -> String {
        format!("{}/{}_{ending}", self.place, self.stem)
    }
}

/// Each is one word, so that no two stems can give the same file name.
fn suffix_of(column: &Column<'_>) -> &'static str {
    match column.content {
        Content::Values { .. } => "values",
        Content::Flags { .. } => "flags",
        Content::Uncertainty => "uncertainty",
    }
}

fn interleave(columns: &[Cells<'_>], rows: usize, bytes: &mut Vec<u8>) {
    bytes.clear();
    for row in 0..rows {
        for column in columns {
            match column {
                Cells::Numbers(numbers) => bytes.extend_from_slice(&numbers[row].to_le_bytes()),
                Cells::Flags(flags) => bytes.extend_from_slice(&flags[row].to_le_bytes()),
            }
        }
    }
}
