//! Writes the raw day: every sample as read, with its device time.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use hdf5::{File, Group};
use instep_model::{EventTable, Finding, Fingerprint, RecordingInfo, Samples, StreamInfo, Timing};

use crate::attributes::{Attributes, text, word};
use crate::chunks::Layout;
use crate::header::Kind;
use crate::output::{NOT_DEVICES, NOT_STREAMS, Output, checked, group, lock};
use crate::tables::{EventCount, RawEventRow, write_table};
use crate::{Cause, Header, StoreError};

/// Writes a raw day file. Dropped before [`RawDayWriter::finish`], or after an error, it leaves nothing.
#[derive(Debug)]
pub struct RawDayWriter {
    output: Output,
    /// The IDs so far, in the order that numbers their groups.
    recordings: Mutex<Vec<String>>,
    /// The path of each time array so far, by its hash.
    times: Mutex<HashMap<String, String>>,
    /// By the path of their table.
    events: Mutex<BTreeMap<[String; 4], Vec<RawEventRow>>>,
}

/// Where a day's share of a stream comes from, so that the whole stream can be put together again.
#[derive(Debug, Clone, Copy)]
pub struct RawPlace<'a> {
    /// The ID of a recording that has been added.
    pub recording: &'a str,
    /// The index of the part.
    pub part: usize,
    /// Which rows of the part's stream these samples are.
    pub rows: &'a [Range<u64>],
    /// How many rows the part's stream has, over all days.
    pub rows_in_part: usize,
}

/// A day's samples of one stream, which the writer reads a few rows at a time, from many threads.
pub trait RawSamples: Sync {
    /// How many there are.
    fn rows(&self) -> usize;

    /// Appends the device's times of `rows`, in nanoseconds.
    fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()>;

    /// Appends the values of `rows`, row-major.
    fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()>;
}

impl RawSamples for Samples {
    fn rows(&self) -> usize {
        self.len()
    }

    fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()> {
        times.extend(self.times()[rows].iter().map(|time| time.nanos()));
        Ok(())
    }

    fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()> {
        values.extend(&self.values()[rows.start * self.channels()..rows.end * self.channels()]);
        Ok(())
    }
}

impl RawDayWriter {
    /// Starts the file that will be `path`, making its folder if need be.
    pub fn create(path: &Path, header: &Header, set_aside: bool) -> Result<Self, StoreError> {
        let output = Output::create(path, Kind::RawDay, header)?;
        output.write(|file| file.set_number("set_aside", u8::from(set_aside)))?;
        Ok(Self {
            output,
            recordings: Mutex::default(),
            times: Mutex::default(),
            events: Mutex::default(),
        })
    }

    /// Describes a recording, and what was noticed on reading it, before its samples or events come.
    /// Its events are only counted here. A second call for the same ID does nothing.
    pub fn add_recording(
        &self,
        recording: &RecordingInfo,
        findings: &[Finding],
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            let mut recordings = lock(&self.recordings);
            if recordings.contains(&recording.id) {
                return Ok(());
            }
            let group = group(file, &[&recording_name(recordings.len())])?;
            recordings.push(recording.id.clone());
            group.set_text("id", &recording.id)?;
            group.set_text("format", &recording.format)?;
            group.set_text("clock", &word(recording.clock))?;
            group.set_json("attributes", &recording.attributes)?;
            if !recording.kinds.is_empty() {
                group.set_json("kinds", &recording.kinds)?;
            }
            group.set_json("files", &recording.files)?;
            group.set_json("findings", findings)?;
            let count = |table: &EventTable| EventCount {
                device: table.device.clone(),
                name: table.name.clone(),
                rows: table.events.len(),
            };
            group.set_json("event_tables", &recording.events.iter().map(count).collect::<Vec<_>>())
        })
    }

    /// Writes the day's samples of one stream of one part.
    pub fn write_stream(
        &self,
        place: RawPlace<'_>,
        stream: &StreamInfo,
        samples: &impl RawSamples,
    ) -> Result<(), StoreError> {
        self.output.write(|file| {
            let placed: u64 =
                place.rows.iter().map(|rows| rows.end.saturating_sub(rows.start)).sum();
            if placed != samples.rows() as u64 {
                let (StreamInfo { device, name, .. }, rows) = (stream, samples.rows());
                return Err(Cause::Unfit(format!(
                    "{device}/{name} has {rows} samples for {placed} rows"
                )));
            }
            let [recording, part, device] =
                self.device_path(place.recording, place.part, &stream.device)?;
            let group =
                group(file, &[&recording, &part, &device, checked(&stream.name, NOT_STREAMS)?])?;
            group.set_text("unit", &stream.unit)?;
            group.set_texts("channels", &stream.channels)?;
            match stream.timing {
                Timing::Stamped => group.set_text("timing", "stamped")?,
                Timing::Counted { rate_hz } => {
                    group.set_text("timing", "counted")?;
                    group.set_number("rate_hz", rate_hz)?;
                }
            }
            group.set_json(
                "rows",
                &place.rows.iter().map(|rows| [rows.start, rows.end]).collect::<Vec<_>>(),
            )?;
            group.set_number("rows_in_part", place.rows_in_part as u64)?;
            self.write_times(file, &group, samples)?;
            let values = |rows, chunk: &mut Vec<f32>| samples.read_values(rows, chunk);
            let layout = Layout::new(&[samples.rows(), stream.channels.len()], f32::NAN);
            layout.smallest_for(values)?.write(&group, "values", values).map(drop)
        })
    }

    /// Adds the day's events of one table and part. `rows` has the index of each in the whole table.
    pub fn add_events(
        &self,
        recording: &str,
        part: usize,
        table: &EventTable,
        rows: &[u64],
    ) -> Result<(), StoreError> {
        self.output.write(|_| {
            let EventTable { device, name, events } = table;
            if events.len() != rows.len() {
                return Err(Cause::Unfit(format!(
                    "{device} has {} {name} for {} rows",
                    events.len(),
                    rows.len()
                )));
            }
            let [recording, part, device] = self.device_path(recording, part, device)?;
            let path = [recording, part, device, checked(name, &[])?.to_owned()];
            lock(&self.events).entry(path).or_default().extend(events.iter().zip(rows).map(
                |(event, &row)| RawEventRow {
                    time_ns: event.time.nanos(),
                    value: event.value.unwrap_or(f64::NAN),
                    label: text(&event.label),
                    row,
                },
            ));
            Ok(())
        })
    }

    /// Gives the file its name.
    pub fn finish(self) -> Result<(), StoreError> {
        self.write_events()?;
        self.output.finish()
    }

    /// The same, unless a file of that name has the same bytes already. Backups then skip it.
    pub fn finish_if_changed(self) -> Result<(), StoreError> {
        self.write_events()?;
        self.output.finish_unless(have_same_bytes)
    }

    fn write_events(&self) -> Result<(), StoreError> {
        self.output.write(|file| {
            lock(&self.events).iter().try_for_each(|([recording, part, device, name], rows)| {
                write_table(&group(file, &[recording, part, device, "events"])?, name, rows)
            })
        })
    }

    fn device_path(
        &self,
        recording: &str,
        part: usize,
        device: &str,
    ) -> Result<[String; 3], Cause> {
        let index =
            (lock(&self.recordings).iter().position(|id| id == recording)).ok_or_else(|| {
                Cause::Unfit(format!("the recording {recording} was not added before its data"))
            })?;
        Ok([
            recording_name(index),
            format!("part_{part:03}"),
            checked(device, NOT_DEVICES)?.to_owned(),
        ])
    }

    /// Stores equal arrays once: an insole's five streams share their times.
    fn write_times(
        &self,
        file: &File,
        stream: &Group,
        samples: &impl RawSamples,
    ) -> Result<(), Cause> {
        let (hash, path) = (hash_of_times(samples)?, format!("{}/time_ns", stream.name()));
        let mut known = lock(&self.times);
        if let Some(first) = known.get(&hash) {
            return Ok(file.link_hard(first, &path)?);
        }
        // It is made known while still empty, so that a stream that comes meanwhile links to it.
        let layout = Layout::new(&[samples.rows()], 0);
        let dataset = layout.create(stream, "time_ns")?;
        known.insert(hash, path);
        // While it waits for rayon, this thread may take up another stream, and come here again.
        drop(known);
        layout.fill(&dataset, |rows, chunk: &mut Vec<i64>| samples.read_times(rows, chunk))
    }
}

fn have_same_bytes(one: &Path, other: &Path) -> bool {
    let size = |path: &Path| path.metadata().ok().map(|file| file.len());
    let hash = |path| std::fs::File::open(path).and_then(Fingerprint::of).ok();
    size(one) == size(other) && hash(one).is_some_and(|one| Some(one) == hash(other))
}

fn recording_name(index: usize) -> String {
    format!("recording_{index:03}")
}

fn hash_of_times(samples: &impl RawSamples) -> io::Result<String> {
    const ROWS_AT_ONCE: usize = 16_384;
    let (mut hasher, mut times) = (Fingerprint::default(), Vec::new());
    for start in (0..samples.rows()).step_by(ROWS_AT_ONCE) {
        times.clear();
        samples.read_times(start..samples.rows().min(start + ROWS_AT_ONCE), &mut times)?;
        hasher.update(bytemuck::cast_slice(&times));
    }
    Ok(hasher.to_hex())
}
