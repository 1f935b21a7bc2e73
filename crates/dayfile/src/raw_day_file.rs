//! Reads the raw day.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{File, Group};
use instep_model::{
    DeviceTime, Event, EventTable, Finding, RecordingInfo, Samples, StreamInfo, Timing,
};

use crate::attributes::{Attributes, string};
use crate::error::about;
use crate::header::Kind;
use crate::row_reader::RowReader;
use crate::tables::{EventCount, RawEventRow, present};
use crate::{Cause, Header, RawArray, StoreError};

/// A raw day file, open for reading. Samples are read on demand, by ranges of rows.
#[derive(Debug)]
pub struct RawDayFile {
    file: File,
    rows: RowReader,
    path: PathBuf,
    header: Header,
    set_aside: bool,
    recordings: Vec<RawRecording>,
}

/// What a raw day file holds of one recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RawRecording {
    /// The recording as it was read, but with each of its event tables empty.
    pub info: RecordingInfo,
    /// How many events each of those tables has, over all days.
    pub event_counts: Vec<usize>,
    /// What was noticed on reading it.
    pub findings: Vec<Finding>,
    /// The day's samples, sorted by part, device and name.
    pub streams: Vec<RawStream>,
    /// The day's events, sorted likewise.
    pub events: Vec<RawEvents>,
}

/// The day's share of one stream of one part.
#[derive(Debug, Clone, PartialEq)]
pub struct RawStream {
    /// What it holds.
    pub info: StreamInfo,
    /// The index of the part.
    pub part: usize,
    /// How many samples the file has.
    pub samples: usize,
    /// Which rows of the part's stream they are.
    pub rows: Vec<Range<u64>>,
    /// How many rows the part's stream has, over all days.
    pub rows_in_part: usize,
    path: String,
}

/// The day's share of one event table, timed by one part's clock.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RawEvents {
    /// The index of the part.
    pub part: usize,
    /// The events.
    pub table: EventTable,
    /// The index of each in the recording's whole table.
    pub rows: Vec<u64>,
}

impl RawDayFile {
    /// Opens a raw day file, and refuses any other kind of file or a later format.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        about(path, || {
            let rows = RowReader::open(path)?;
            let (file, header) = Header::open(path, Kind::RawDay)?;
            let set_aside = file.number::<u8>("set_aside")? != 0;
            let groups = numbered(&file, "recording_")?;
            let recordings =
                groups.iter().map(|(_, group)| read_recording(group)).collect::<Result<_, _>>()?;
            Ok(Self { file, rows, path: path.to_owned(), header, set_aside, recordings })
        })
    }

    /// Whose day it is.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Whether the day held too little to be synchronised.
    pub fn is_set_aside(&self) -> bool {
        self.set_aside
    }

    /// The recordings, in the order in which they were added.
    pub fn recordings(&self) -> &[RawRecording] {
        &self.recordings
    }

    /// Some of the samples of one of this file's streams; `0..stream.samples` is all of them.
    pub fn samples(&self, stream: &RawStream, rows: Range<usize>) -> Result<Samples, StoreError> {
        about(&self.path, || {
            let (group, channels) = (self.file.group(&stream.path)?, stream.info.channels.len());
            if channels == 0 {
                return Err(Cause::Damaged(format!("{} has no channels", stream.path)));
            }
            let times = self.rows.read(&group.dataset("time_ns")?, None, rows.clone())?;
            let values = self.rows.read(&group.dataset("values")?, Some(channels), rows)?;
            Ok(Samples::from_parts(
                channels,
                times.into_iter().map(DeviceTime::from_nanos).collect(),
                values,
            ))
        })
    }

    /// Where the times and the values of one of this file's streams lie, to be read once it is closed.
    #[doc(hidden)]
    pub fn arrays(&self, stream: &RawStream) -> Result<(RawArray<i64>, RawArray<f32>), StoreError> {
        about(&self.path, || {
            let (group, channels) = (self.file.group(&stream.path)?, stream.info.channels.len());
            let times = RawArray::of(&group.dataset("time_ns")?, &[stream.samples])?;
            Ok((times, RawArray::of(&group.dataset("values")?, &[stream.samples, channels])?))
        })
    }
}

fn read_recording(recording: &Group) -> Result<RawRecording, Cause> {
    let (mut streams, mut events) = (Vec::new(), Vec::new());
    for (part, part_group) in numbered(recording, "part_")? {
        for (device, device_group) in members(&part_group)? {
            for (name, group) in members(&device_group)? {
                if name != "events" {
                    streams.push(read_stream(&group, part, &device, name)?);
                    continue;
                }
                for name in group.member_names()? {
                    events.push(read_events(&group, part, &device, name)?);
                }
            }
        }
    }
    let counts: Vec<EventCount> = recording.json("event_tables")?;
    let event_counts = counts.iter().map(|count| count.rows).collect();
    let empty = |EventCount { device, name, .. }| EventTable { device, name, events: Vec::new() };
    let mut info = RecordingInfo::new(
        recording.text("id")?,
        recording.text("format")?,
        recording.word("clock")?,
    );
    info.attributes = recording.json("attributes")?;
    if recording.attr("kinds").is_ok() {
        info.kinds = recording.json("kinds")?;
    }
    info.files = recording.json("files")?;
    info.events = counts.into_iter().map(empty).collect();
    Ok(RawRecording { info, event_counts, findings: recording.json("findings")?, streams, events })
}

fn read_stream(group: &Group, part: usize, device: &str, name: String) -> Result<RawStream, Cause> {
    let timing = match group.text("timing")?.as_str() {
        "counted" => Timing::Counted { rate_hz: group.number("rate_hz")? },
        "stamped" => Timing::Stamped,
        other => return Err(Cause::Damaged(format!("{} has the timing {other:?}", group.name()))),
    };
    let (unit, channels) = (group.text("unit")?, group.texts("channels")?);
    Ok(RawStream {
        info: StreamInfo::new(device.to_owned(), name, unit, channels, timing),
        part,
        samples: group.dataset("time_ns")?.size(),
        rows: group
            .json::<Vec<[u64; 2]>>("rows")?
            .into_iter()
            .map(|[start, end]| start..end)
            .collect(),
        rows_in_part: group.number::<u64>("rows_in_part")? as usize,
        path: group.name(),
    })
}

fn read_events(group: &Group, part: usize, device: &str, name: String) -> Result<RawEvents, Cause> {
    let rows: Vec<RawEventRow> = group.dataset(&name)?.read_raw()?;
    let event = |row: &RawEventRow| Event {
        time: DeviceTime::from_nanos(row.time_ns),
        value: present(row.value),
        label: string(&row.label),
    };
    let table =
        EventTable { device: device.to_owned(), name, events: rows.iter().map(event).collect() };
    Ok(RawEvents { part, table, rows: rows.iter().map(|row| row.row).collect() })
}

/// The groups whose name is `prefix` and a number, in order of that number.
fn numbered(parent: &Group, prefix: &str) -> Result<Vec<(usize, Group)>, Cause> {
    let number = |name: &str| name.strip_prefix(prefix)?.parse::<usize>().ok();
    let names = parent.member_names()?;
    let mut found: Vec<_> = names.iter().filter_map(|name| Some((number(name)?, name))).collect();
    found.sort();
    found.into_iter().map(|(number, name)| Ok((number, parent.group(name)?))).collect()
}

fn members(parent: &Group) -> Result<Vec<(String, Group)>, Cause> {
    let mut names = parent.member_names()?;
    names.sort();
    names.into_iter().map(|name| Ok((name.clone(), parent.group(&name)?))).collect()
}
