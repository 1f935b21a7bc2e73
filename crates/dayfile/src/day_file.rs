//! Reads the synchronised day.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, File, Group, H5Type};
use instep_model::{ClockMap, CommonTime, DayTiming, Device, Jump, SourceFile};
use serde::de::DeserializeOwned;

use crate::attributes::{Attributes, from_word, string};
use crate::error::about;
use crate::header::Kind;
use crate::output::NOT_STREAMS;
use crate::row_reader::{RowReader, read_rows};
use crate::tables::{EventRow, JumpRow, KnotRow, present};
use crate::{Cause, Header, StoreError, TimeAxis};

/// A day file, open for reading. Arrays are read on demand, by ranges of rows.
#[derive(Debug)]
pub struct DayFile {
    file: File,
    rows: RowReader,
    path: PathBuf,
    header: Header,
    axis: TimeAxis,
    timing: DayTiming,
    streams: Vec<StoredStream>,
    devices: Vec<Device>,
}

/// What one array of values in a day file holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredStream {
    /// The device.
    pub device: String,
    /// The quantity.
    pub name: String,
    /// The unit of every channel.
    pub unit: String,
    /// The name of each channel.
    pub channels: Vec<String>,
    /// The filters that were applied, in order.
    pub filters: Vec<String>,
    /// The stream that a filter took this from, if it is such as `gravity`.
    pub removed_from: Option<String>,
}

/// The clock of one part of one recording, to within a microsecond of what was fitted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StoredClock {
    /// The recording's ID.
    pub recording: String,
    /// The part's index.
    pub part: usize,
    /// The whole map, which may reach beyond the day.
    pub map: ClockMap,
    /// Where it jumps.
    pub jumps: Vec<Jump>,
}

/// Something that happened at one moment of the common time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DayEvent {
    /// When.
    pub time: CommonTime,
    /// A number that goes with it, such as a beat's interval.
    pub value: Option<f64>,
    /// Its text, or nothing.
    pub label: String,
}

impl DayFile {
    /// Opens a day file, and refuses any other kind of file or a later format.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        about(path, || {
            let rows = RowReader::open(path)?;
            let (file, header) = Header::open(path, Kind::Day)?;
            let mut timing = DayTiming::new(
                file.text("reference")?,
                file.word("date_basis")?,
                file.json("verdicts")?,
            );
            if file.attr_names()?.iter().any(|name| name == "tolerance_s") {
                timing.tolerance_s = file.number("tolerance_s")?;
            }
            timing.review = file.json("review")?;
            timing.overrides = file.json("overrides")?;
            timing.accepted = Some(file.text("accepted")?).filter(|reason| !reason.is_empty());
            let (axis, streams) = (read_axis(&file)?, list_streams(&file)?);
            let devices = list_devices(&file)?;
            Ok(Self { file, rows, path: path.to_owned(), header, axis, timing, streams, devices })
        })
    }

    /// Whose day it is.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The time of each row.
    pub fn axis(&self) -> TimeAxis {
        self.axis
    }

    /// How far the day's timing can be trusted.
    pub fn timing(&self) -> &DayTiming {
        &self.timing
    }

    /// Every device, sorted by name. In a file that does not state a device's site, its name tells.
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// One device, if the day has it.
    pub fn device(&self, name: &str) -> Option<&Device> {
        self.devices.iter().find(|device| device.name == name)
    }

    /// Every stream, sorted by device and name.
    pub fn streams(&self) -> &[StoredStream] {
        &self.streams
    }

    /// One stream, if the day has it.
    pub fn stream(&self, device: &str, name: &str) -> Option<&StoredStream> {
        self.streams.iter().find(|stream| stream.device == device && stream.name == name)
    }

    /// The resolved pipeline, as TOML.
    pub fn pipeline(&self) -> Result<String, StoreError> {
        about(&self.path, || self.file.text("pipeline"))
    }

    /// The files that the day was made from.
    pub fn sources(&self) -> Result<Vec<SourceFile>, StoreError> {
        about(&self.path, || self.file.json("sources"))
    }

    /// Some rows of a stream, row-major.
    pub fn values(
        &self,
        device: &str,
        name: &str,
        rows: Range<usize>,
    ) -> Result<Vec<f32>, StoreError> {
        about(&self.path, || {
            let channels = self.stream(device, name).map(|stream| stream.channels.len());
            self.rows.read(&self.dataset(&format!("{device}/{name}"))?, channels, rows)
        })
    }

    /// The [flags](instep_model::flags) of some rows of a stream, or of the one that it was taken from.
    pub fn flags(
        &self,
        device: &str,
        name: &str,
        rows: Range<usize>,
    ) -> Result<Vec<u16>, StoreError> {
        let name = self
            .stream(device, name)
            .and_then(|stream| stream.removed_from.as_deref())
            .unwrap_or(name);
        about(&self.path, || {
            self.rows.read(&self.dataset(&format!("{device}/flags/{name}"))?, None, rows)
        })
    }

    /// The 95% bound on a device's timing error at some rows, in seconds.
    pub fn sync_uncertainty_s(
        &self,
        device: &str,
        rows: Range<usize>,
    ) -> Result<Vec<f32>, StoreError> {
        about(&self.path, || {
            self.rows.read(&self.dataset(&format!("{device}/sync_uncertainty"))?, None, rows)
        })
    }

    /// The clock of each part that gave a device samples, sorted by recording and part.
    pub fn clocks(&self, device: &str) -> Result<Vec<StoredClock>, StoreError> {
        about(&self.path, || {
            let knots: Vec<KnotRow> = self.table(&format!("{device}/clock"))?;
            let jumps: Vec<JumpRow> = self.table(&format!("{device}/jumps"))?;
            let clock = |knots: &[KnotRow]| {
                let (recording, part) = (string(&knots[0].recording), knots[0].part);
                let pieces = knots.chunk_by(|a, b| a.piece == b.piece);
                let map = ClockMap::new(
                    pieces.map(|piece| piece.iter().map(KnotRow::knot).collect()).collect(),
                )
                .map_err(|error| Cause::Damaged(format!("in /{device}/clock, {error}")))?;
                let own = jumps
                    .iter()
                    .filter(|jump| jump.part == part && string(&jump.recording) == recording);
                let jumps = own.map(JumpRow::jump).collect::<Result<_, _>>()?;
                Ok(StoredClock { recording, part: part as usize, map, jumps })
            };
            let same_part = |a: &KnotRow, b: &KnotRow| {
                a.part == b.part && a.recording.as_bytes() == b.recording.as_bytes()
            };
            knots.chunk_by(same_part).map(clock).collect()
        })
    }

    /// The device and the name of each table of events, in order.
    pub fn event_tables(&self) -> Result<Vec<(String, String)>, StoreError> {
        about(&self.path, || {
            let mut tables = Vec::new();
            for device in self.file.member_names()? {
                let Ok(events) = self.file.group(&format!("{device}/events")) else { continue };
                tables.extend(events.member_names()?.into_iter().map(|n| (device.clone(), n)));
            }
            tables.sort();
            Ok(tables)
        })
    }

    /// A device's events of one kind, in order of time; none if it has no such table.
    pub fn events(&self, device: &str, name: &str) -> Result<Vec<DayEvent>, StoreError> {
        let rows: Vec<EventRow> =
            about(&self.path, || self.table(&format!("{device}/events/{name}")))?;
        let event = |row: &EventRow| DayEvent {
            time: CommonTime::from_seconds(row.time),
            value: present(row.value),
            label: string(&row.label),
        };
        Ok(rows.iter().map(event).collect())
    }

    fn dataset(&self, name: &str) -> Result<Dataset, Cause> {
        if !self.file.link_exists(name) {
            return Err(Cause::Unfit(format!("it has no /{name}")));
        }
        Ok(self.file.dataset(name)?)
    }

    fn table<T: H5Type>(&self, name: &str) -> Result<Vec<T>, Cause> {
        if self.file.link_exists(name) {
            Ok(self.file.dataset(name)?.read_raw()?)
        } else {
            Ok(Vec::new())
        }
    }
}

fn read_axis(file: &File) -> Result<TimeAxis, Cause> {
    let (time, rate_hz) = (file.dataset("time")?, file.number::<f64>("rate_hz")?);
    if !(rate_hz.is_finite() && rate_hz > 0.0) {
        return Err(Cause::Damaged(format!("its rate is {rate_hz} Hz")));
    }
    let first: Vec<f64> = read_rows(&time, None, 0..time.size().min(1))?;
    let first_tick = first.first().map_or(0, |seconds| (seconds * rate_hz).round() as i64);
    Ok(TimeAxis { first_tick, rate_hz, rows: time.size() })
}

fn list_devices(file: &File) -> Result<Vec<Device>, Cause> {
    /// Empty text stands for what is not known.
    fn known<T: DeserializeOwned>(group: &Group, name: &str) -> Result<Option<T>, Cause> {
        Some(group.text(name)?).filter(|word| !word.is_empty()).map(from_word).transpose()
    }
    let mut devices = Vec::new();
    for name in file.member_names()? {
        let Ok(group) = file.group(&name) else { continue };
        let mut device = Device::named(name);
        if group.attr("kind").is_ok() {
            (device.kind, device.serials) = (group.text("kind")?, group.json("serials")?);
            (device.site, device.side) = (known(&group, "site")?, known(&group, "side")?);
            device.site_source = known(&group, "site_source")?;
        }
        devices.push(device);
    }
    devices.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(devices)
}

fn list_streams(file: &File) -> Result<Vec<StoredStream>, Cause> {
    let mut streams = Vec::new();
    for device in file.member_names()? {
        let Ok(group) = file.group(&device) else { continue };
        for name in
            group.member_names()?.into_iter().filter(|name| !NOT_STREAMS.contains(&name.as_str()))
        {
            // A later version may keep more beside the streams. Only they have channels.
            let Some(dataset) =
                group.dataset(&name).ok().filter(|dataset| dataset.attr("channels").is_ok())
            else {
                continue;
            };
            streams.push(StoredStream {
                device: device.clone(),
                name,
                unit: dataset.text("unit")?,
                channels: dataset.texts("channels")?,
                filters: dataset.json("filters")?,
                removed_from: dataset.text("removed_from").ok(),
            });
        }
    }
    streams.sort_by(|a, b| (&a.device, &a.name).cmp(&(&b.device, &b.name)));
    Ok(streams)
}
