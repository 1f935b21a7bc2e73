//! A day as one table of samples and one of events, in CSV or Parquet.

use std::io::{self, Write};

use instep_dayfile::DayEvent;
use instep_table::{Column as TableColumn, SampleColumn, SampleWriter, Table};
use serde_json::{Value, json};

use crate::ExportError;
use crate::columns::{self, Cells, Column, Content};
use crate::day::{Day, Events};
use crate::folder::{Draft, Folder};
use crate::names::distinct;
use crate::rows::SelectedDevice;
use crate::text::Dialect;

/// What pandas, R and MATLAB all read with no options.
const CSV: Dialect = Dialect { separator: b',', missing: "", infinite: "Inf" };

#[derive(Clone, Copy)]
pub(crate) enum TableFormat {
    Csv,
    Parquet,
}

pub(crate) fn write(
    day: &mut Day<'_>,
    kind: TableFormat,
    folder: &mut Folder,
) -> Result<(), ExportError> {
    let stem = format!("{}/{}", day.source.patient, day.source.date);
    let devices = day.devices();
    let columns = columns::of(&devices, |_| true);
    let own = columns.iter().map(|column| format!("{}_{}", column.device.name, column.name()));
    let names = distinct(["time".to_owned()].into_iter().chain(own), "_");

    let mut draft = folder.draft(&format!("{stem}.{}", kind.extension()))?;
    let samples = Samples { devices: &devices, columns: &columns, names: &names };
    let rows = match kind {
        TableFormat::Csv => samples.write_csv(day, &mut draft),
        TableFormat::Parquet => samples.write_parquet(day, &mut draft),
    }?;
    if rows > 0 {
        folder.keep(draft)?;
    }
    let events = day.events()?;
    if !events.is_empty() {
        let mut draft = folder.draft(&format!("{stem}.events.{}", kind.extension()))?;
        let encoded = kind.encode(&event_table(&events));
        encoded.and_then(|bytes| draft.write_all(&bytes)).map_err(draft.failure())?;
        folder.keep(draft)?;
    }
    if folder.is_empty() {
        return Ok(());
    }
    let mut facts = day.facts();
    facts["rows"] = rows.into();
    facts["columns"] = columns.iter().zip(&names[1..]).map(describe).collect();
    folder.add_json(&format!("{stem}.json"), &facts)
}

impl TableFormat {
    fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
    }

    fn encode(self, table: &Table) -> io::Result<Vec<u8>> {
        match self {
            Self::Csv => table.to_csv(),
            Self::Parquet => table.to_parquet(),
        }
        .map_err(io::Error::other)
    }
}

struct Samples<'a> {
    devices: &'a [SelectedDevice],
    columns: &'a [Column<'a>],
    /// That of the time, and then those of the `columns`.
    names: &'a [String],
}

impl Samples<'_> {
    fn write_csv(&self, day: &mut Day<'_>, file: &mut Draft) -> Result<usize, ExportError> {
        let (axis, failure) = (day.file.axis(), file.failure());
        // An empty table gives the header, with its names quoted and safe for a spreadsheet.
        let mut header = Table::default();
        self.names.iter().for_each(|name| header.push(name, TableColumn::Number(Vec::new())));
        TableFormat::Csv
            .encode(&header)
            .and_then(|line| file.write_all(&line))
            .map_err(&failure)?;
        let (mut rows, mut line, mut digits) = (0, Vec::new(), zmij::Buffer::new());
        day.read(self.devices, |block| {
            let cells: Vec<_> = self.columns.iter().map(|column| column.cells(block)).collect();
            for (index, &row) in block.rows.iter().enumerate() {
                line.clear();
                line.extend_from_slice(digits.format(axis.seconds(row)).as_bytes());
                line.push(CSV.separator);
                CSV.push_row(&mut line, &cells, index);
                file.write_all(&line).map_err(&failure)?;
            }
            rows += block.rows.len();
            Ok(())
        })?;
        Ok(rows)
    }

    fn write_parquet(&self, day: &mut Day<'_>, file: &mut Draft) -> Result<usize, ExportError> {
        let (axis, failure) = (day.file.axis(), file.failure());
        let (mut rows, mut writer) = (0, SampleWriter::new(file, self.names));
        day.read(self.devices, |block| {
            let time = SampleColumn::doubles(block.rows.iter().map(|&row| axis.seconds(row)));
            let own = self.columns.iter().map(|column| match column.cells(block) {
                Cells::Numbers(numbers) => SampleColumn::singles(numbers.iter().copied()),
                Cells::Flags(flags) => SampleColumn::integers(flags.iter().map(|&f| f.into())),
            });
            rows += block.rows.len();
            writer.write(&[time].into_iter().chain(own).collect::<Vec<_>>()).map_err(&failure)
        })?;
        writer.finish().map_err(&failure)?;
        Ok(rows)
    }
}

fn describe((column, name): (&Column<'_>, &String)) -> Value {
    let mut facts = json!({ "name": name, "device": column.device.name, "unit": column.unit() });
    match column.content {
        Content::Values { stream, channel, .. } => {
            facts["kind"] = "values".into();
            facts["stream"] = json!(stream.name);
            facts["channel"] = json!(stream.channels[channel]);
            facts["filters"] = json!(stream.filters);
        }
        Content::Flags { stream, .. } => {
            facts["kind"] = "flags".into();
            facts["stream"] = json!(stream.name);
        }
        Content::Uncertainty => facts["kind"] = "sync_uncertainty".into(),
    }
    facts
}

fn event_table(tables: &[Events]) -> Table {
    let rows = Events::in_order(tables);
    let text = |cell: fn(&Events, &DayEvent) -> String| {
        let cells = rows.iter().map(|(table, event)| cell(table, event));
        TableColumn::Text(cells.map(|cell| Some(cell).filter(|cell| !cell.is_empty())).collect())
    };
    let number = |cell: fn(&DayEvent) -> Option<f64>| {
        TableColumn::Number(rows.iter().map(|(_, event)| cell(event)).collect())
    };
    let mut table = Table::default();
    table.push("time", number(|event| Some(event.time.seconds())));
    table.push("device", text(|table, _| table.device.clone()));
    table.push("name", text(|table, _| table.name.clone()));
    table.push("value", number(|event| event.value));
    table.push("label", text(|_, event| event.label.clone()));
    table
}
