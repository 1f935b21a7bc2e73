//! What is known of a recording when it is given its device.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::OnceLock;

use chrono_tz::Tz;
use instep_ingest::{ReadOptions, Source};
use instep_model::{DeviceTime, Kind, RecordingInfo, SampleSink, Samples, Span, StreamInfo, fault};

/// One recording, without its samples.
#[derive(Debug)]
pub struct Seen {
    pub(super) id: String,
    pub(super) format: String,
    /// Its files, below the folder that was searched.
    pub(super) files: Vec<String>,
    /// The device names that its reader gives.
    pub(super) kinds: Vec<String>,
    pub(super) attributes: BTreeMap<String, String>,
    pub(super) start: DeviceTime,
    /// When it recorded, by its own clock.
    pub(super) spans: OnceLock<Vec<Span<DeviceTime>>>,
    /// Where to read those spans, if they come to be needed.
    pub(super) unread: Option<(Source, Tz)>,
}

/// One of a recording's devices, such as its left insole.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sensor<'a> {
    /// The index of the recording.
    pub(super) recording: usize,
    pub(super) seen: &'a Seen,
    pub(super) kind: &'a str,
    pub(super) serial: Option<&'a str>,
}

impl Seen {
    /// A recording of `source`, in `folder`, that gave these `streams` during `spans`.
    pub fn read(
        source: &Source,
        folder: &Path,
        info: &RecordingInfo,
        streams: &[StreamInfo],
        spans: Vec<Span<DeviceTime>>,
    ) -> Self {
        let of_events = info.events.iter().map(|table| table.device.clone());
        let kinds = streams.iter().map(|stream| stream.device.clone()).chain(of_events).collect();
        let start = spans.first().map(|span| span.start).unwrap_or_default();
        let seen = Self::new(source, folder, kinds, info.attributes.clone(), start);
        Self { spans: spans.into(), ..seen }
    }

    /// The same from the start of its files. The rest is read only if two units may have recorded
    /// at once.
    pub fn glimpsed(source: &Source, folder: &Path, zone: Tz) -> Self {
        let mut times = Times::default();
        let attributes = fault::caught(|| source.glimpse(&mut times)).unwrap_or_default();
        let start = times.spans().first().map(|span| span.start).unwrap_or_default();
        let kinds = times.0.into_keys().map(|(device, _)| device).collect();
        let seen = Self::new(source, folder, kinds, attributes, start);
        Self { unread: Some((source.clone(), zone)), ..seen }
    }

    fn new(
        source: &Source,
        folder: &Path,
        mut kinds: Vec<String>,
        attributes: BTreeMap<String, String>,
        start: DeviceTime,
    ) -> Self {
        kinds.sort();
        kinds.dedup();
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        let below = |file: &Path| {
            let inside = file.strip_prefix(&folder).ok().filter(|path| path.file_name().is_some());
            let parts = inside.or(file.file_name().map(Path::new)).into_iter().flatten();
            parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
        };
        Self {
            id: source.id().to_owned(),
            format: source.format().to_owned(),
            files: source.files().iter().map(|file| below(file)).collect(),
            kinds,
            attributes,
            start,
            spans: OnceLock::new(),
            unread: None,
        }
    }

    pub(super) fn spans(&self) -> &[Span<DeviceTime>] {
        self.spans.get_or_init(|| {
            let mut times = Times::default();
            if let Some((source, zone)) = &self.unread {
                let options = ReadOptions::default().with_timezone(*zone);
                // Whatever is wrong with it is for the run to report.
                _ = fault::caught(|| instep_ingest::read(source, &options, &mut times));
            }
            times.spans()
        })
    }

    /// The names in its path, from the outermost in: its ID's, and its file's if it has only one.
    pub(super) fn path(&self) -> Vec<&str> {
        let path = match &self.files[..] {
            [only] if !self.id.starts_with(only.as_str()) => only,
            _ => &self.id,
        };
        path.split('/').filter(|name| *name != ".").collect()
    }
}

impl<'a> Sensor<'a> {
    pub(super) fn all_in(recordings: &'a [Seen]) -> impl Iterator<Item = Self> {
        recordings.iter().enumerate().flat_map(|(recording, seen)| {
            seen.kinds.iter().map(move |kind| {
                let side = Kind::called(kind).and_then(|kind| kind.side);
                let own = side.and_then(|side| seen.attributes.get(&format!("serial_{side}")));
                let serial = own.or(seen.attributes.get("serial")).map(|serial| serial.trim());
                Self { recording, seen, kind, serial: serial.filter(|serial| !serial.is_empty()) }
            })
        })
    }

    pub(super) fn id(&self) -> &'a str {
        &self.seen.id
    }
}

/// A serial number as it is compared, since people and spreadsheets drop its leading zeros.
pub(super) fn plain_serial(serial: &str) -> String {
    serial.trim().trim_start_matches('0').to_lowercase()
}

/// The stretches in which each stream's time rises.
#[derive(Default)]
struct Times(BTreeMap<(String, String), Vec<Span<DeviceTime>>>);

impl Times {
    /// As for the parts of a recording: a smaller step back is jitter.
    const STEP_BACK_S: f64 = 0.5;
    /// A clock that steps more often than this is jumbled, and its hull says all there is.
    const MOST_SPANS: usize = 100;

    /// The longest stream's.
    fn spans(&self) -> Vec<Span<DeviceTime>> {
        let seconds = |spans: &[Span<DeviceTime>]| spans.iter().map(|s| s.seconds()).sum::<f64>();
        self.0
            .values()
            .max_by(|a, b| seconds(a).total_cmp(&seconds(b)))
            .cloned()
            .unwrap_or_default()
    }
}

impl SampleSink for Times {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        let spans = self.0.entry((stream.device.clone(), stream.name.clone())).or_default();
        for &time in samples.times() {
            let is_full = spans.len() >= Self::MOST_SPANS;
            match spans.last_mut() {
                Some(last) if is_full || last.end.seconds_since(time) <= Self::STEP_BACK_S => {
                    *last = last.hull(Span::new(time, time));
                }
                _ => spans.push(Span::new(time, time)),
            }
        }
        Ok(())
    }
}
