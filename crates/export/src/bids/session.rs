//! One day as a session. All its files have the same rows, so they need no aligning.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use super::tsv::{self, MISSING, SAMPLES};
use super::{Subject, TASK, channels};
use crate::ExportError;
use crate::columns::{self, Cells, Column};
use crate::day::{Day, Events};
use crate::folder::{Draft, Folder};
use crate::names::{distinct, label};
use crate::rows::{Block, SelectedDevice};

/// Rows are handed to the compressor in pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;

pub(super) fn write(
    day: &mut Day<'_>,
    subject: &Subject,
    folder: &mut Folder,
) -> Result<(), ExportError> {
    let shift = subject.shift.unwrap_or_default();
    let session = format!("ses-{}", (day.source.date + shift).format("%Y%m%d"));
    let (place, prefix) =
        (format!("{}/{session}", subject.id), format!("{}_{session}", subject.id));
    let stem = format!("motion/{prefix}_task-{TASK}");

    let devices = day.devices();
    let mut recordings = start_recordings(day, &devices, (&place, &stem), folder)?;
    let mut rows = None;
    day.read(&devices, |block| {
        let span = rows.get_or_insert(block.rows[0]..block.rows[0]);
        recordings.iter_mut().try_for_each(|recording| recording.append(block, span.end))?;
        span.end = block.rows[block.rows.len() - 1] + 1;
        Ok(())
    })?;
    let mut scans = Vec::new();
    for recording in recordings.into_iter().filter(|recording| recording.has_data) {
        let rows = rows.as_ref().map_or(0, ExactSizeIterator::len);
        scans.push(recording.finish(day, rows, &place, folder)?);
    }

    let events = day.events()?;
    let events = Events::in_order(&events);
    let first_event = events.first().map(|(_, event)| event.time.seconds());
    let Some(start) = rows.map(|rows| day.file.axis().seconds(rows.start)).or(first_event) else {
        return Ok(());
    };
    if !events.is_empty() {
        write_events(day, &events, start, &format!("{place}/{stem}_events"), folder)?;
        if scans.is_empty() {
            scans.push(format!("{stem}_events.tsv"));
        }
    }
    // An offset from UTC would tell the season.
    let acq_time = match subject.shift {
        Some(shift) => (day.local(start).naive_local() + shift).format("%Y-%m-%dT%H:%M:%S%.6f"),
        None => day.local(start).format("%Y-%m-%dT%H:%M:%S%.6f%:z"),
    };
    let scans = scans.into_iter().map(|name| [name, acq_time.to_string()]);
    folder.add(&format!("{place}/{prefix}_scans.tsv"), tsv::table(["filename", "acq_time"], scans))
}

/// The motion of one device, or its other signals.
struct Recording<'a> {
    /// Its path from the session's folder, up to the suffix.
    stem: String,
    columns: Vec<Column<'a>>,
    file: Sink,
    has_data: bool,
}

enum Sink {
    Motion(Draft),
    Physio(Box<GzEncoder<Draft>>),
}

fn start_recordings<'a>(
    day: &Day<'_>,
    devices: &'a [SelectedDevice],
    (place, stem): (&str, &str),
    folder: &mut Folder,
) -> Result<Vec<Recording<'a>>, ExportError> {
    // From all of the day's devices, so that a label does not depend on the selection.
    let mut all: Vec<_> = day.file.streams().iter().map(|stream| &stream.device).collect();
    all.dedup();
    let labels = distinct(all.iter().map(|name| label(name, &[])), "x");
    let mut recordings = Vec::new();
    for (device, label) in all.into_iter().zip(labels) {
        for is_motion in [true, false] {
            let columns = columns::of(devices, |stream| {
                stream.device == *device && channels::motion_type(stream).is_some() == is_motion
            });
            if columns.is_empty() {
                continue;
            }
            let (stem, file) = if is_motion {
                let stem = format!("{stem}_tracksys-{label}");
                let file = folder.draft(&format!("{place}/{stem}_motion.tsv"))?;
                (stem, Sink::Motion(file))
            } else {
                let stem = format!("{stem}_recording-{label}");
                let file = folder.draft(&format!("{place}/{stem}_physio.tsv.gz"))?;
                (stem, Sink::Physio(Box::new(GzEncoder::new(file, Compression::new(2)))))
            };
            recordings.push(Recording { stem, columns, file, has_data: false });
        }
    }
    Ok(recordings)
}

impl Recording<'_> {
    /// Writes the rows of `block`, and empty ones for those that it skips from the row `next` on.
    fn append(&mut self, block: &Block, mut next: usize) -> Result<(), ExportError> {
        let cells: Vec<_> = self.columns.iter().map(|column| column.cells(block)).collect();
        self.has_data |= self.columns.iter().zip(&cells).any(|(column, cells)| {
            column.is_values()
                && matches!(cells, Cells::Numbers(n) if n.iter().any(|n| !n.is_nan()))
        });
        let empty = vec![MISSING; cells.len()].join("\t") + "\n";
        let mut piece = Vec::new();
        for (index, &row) in block.rows.iter().enumerate() {
            while next <= row {
                match next == row {
                    true => SAMPLES.push_row(&mut piece, &cells, index),
                    false => piece.extend_from_slice(empty.as_bytes()),
                }
                next += 1;
                if piece.len() >= PIECE_BYTES {
                    self.file.take(&mut piece)?;
                }
            }
        }
        self.file.take(&mut piece)
    }

    /// Keeps the file, adds what describes it, and gives its path from the session's folder.
    fn finish(
        self,
        day: &Day<'_>,
        rows: usize,
        place: &str,
        folder: &mut Folder,
    ) -> Result<String, ExportError> {
        let Self { stem, columns, file, .. } = self;
        match file {
            Sink::Motion(file) => {
                folder.keep(file)?;
                folder.add(&format!("{place}/{stem}_channels.tsv"), channels::table(&columns))?;
                let sidecar = channels::motion_sidecar(day, &columns, rows);
                folder.add_json(&format!("{place}/{stem}_motion.json"), &sidecar)?;
                Ok(format!("{stem}_motion.tsv"))
            }
            Sink::Physio(packer) => {
                let failure = packer.get_ref().failure();
                folder.keep(packer.finish().map_err(failure)?)?;
                let sidecar = channels::physio_sidecar(day, &columns);
                folder.add_json(&format!("{place}/{stem}_physio.json"), &sidecar)?;
                Ok(format!("{stem}_physio.tsv.gz"))
            }
        }
    }
}

impl Sink {
    /// Writes `piece`, and empties it.
    fn take(&mut self, piece: &mut Vec<u8>) -> Result<(), ExportError> {
        let (written, file): (io::Result<()>, &Draft) = match self {
            Self::Motion(file) => (file.write_all(piece), file),
            Self::Physio(packer) => (packer.write_all(piece), packer.get_ref()),
        };
        piece.clear();
        written.map_err(|cause| file.failure()(cause))
    }
}

fn write_events(
    day: &Day<'_>,
    events: &[(&Events, &instep_dayfile::DayEvent)],
    start: f64,
    stem: &str,
    folder: &mut Folder,
) -> Result<(), ExportError> {
    let rows = events.iter().map(|(table, event)| {
        let value = event.value.filter(|value| value.is_finite());
        [
            format!("{:.6}", event.time.seconds() - start),
            "0".to_owned(),
            tsv::text(&table.name),
            tsv::text(&table.device),
            value.map_or(MISSING.to_owned(), |value| value.to_string()),
            tsv::text(&event.label),
        ]
    });
    let header = ["onset", "duration", "trial_type", "device", "value", "label"];
    folder.add(&format!("{stem}.tsv"), tsv::table(header, rows))?;
    let sidecar = json!({
        "TaskName": TASK,
        "Instep": channels::origin(day),
        "trial_type": { "Description": "The kind of event, such as tags, beats or markers." },
        "device": { "Description": "The device that recorded it." },
        "value": { "Description": "A number that goes with it, such as a beat's interval in seconds." },
        "label": { "Description": "Its text, as the device or the subject gave it." },
    });
    folder.add_json(&format!("{stem}.json"), &sidecar)
}
