//! What the selection leaves of one day.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::DateTime;
use chrono_tz::Tz;
use instep_dayfile::{DayEvent, DayFile, StoredStream};
use instep_model::{CommonTime, Span, Verdict};
use serde_json::{Value, json};

use crate::pipeline::DayPipeline;
use crate::rows::{self, Block, SelectedDevice};
use crate::{ExportError, Selection, Source};

/// The layout of an export. Additions leave it alone; it rises when older readers would misread.
const FORMAT_VERSION: u32 = 1;

pub(crate) struct Day<'a> {
    pub(crate) source: &'a Source,
    pub(crate) file: DayFile,
    pub(crate) pipeline: DayPipeline,
    zone: Tz,
    selection: &'a Selection,
    spans: Vec<Span<CommonTime>>,
    /// For each device that had data in the rows read so far, whether any was within the bound.
    met: BTreeMap<String, bool>,
}

/// The selected events of one table. There is at least one.
pub(crate) struct Events {
    pub(crate) device: String,
    pub(crate) name: String,
    pub(crate) events: Vec<DayEvent>,
}

impl<'a> Day<'a> {
    pub(crate) fn open(source: &'a Source, selection: &'a Selection) -> Result<Self, ExportError> {
        let file = DayFile::open(&source.path)?;
        let header = file.header();
        let zone = header.timezone.parse().map_err(|_| ExportError::Zone {
            path: source.path.clone(),
            zone: header.timezone.clone(),
        })?;
        let spans = selection.spans(header.span, zone);
        let pipeline = DayPipeline::of(&file)?;
        Ok(Self { source, file, pipeline, zone, selection, spans, met: BTreeMap::new() })
    }

    /// The devices that have a selected stream, by name.
    pub(crate) fn devices(&self) -> Vec<SelectedDevice> {
        let selected =
            |stream: &&StoredStream| self.selection.has_stream(&stream.device, &stream.name);
        let streams: Vec<_> = self.file.streams().iter().filter(selected).cloned().collect();
        let by_device = streams.chunk_by(|a, b| a.device == b.device);
        let device = |own: &[StoredStream]| {
            let name = own[0].device.clone();
            let placed = self.file.device(&name).filter(|device| device.site.is_some());
            let tracked_point =
                placed.map_or(name.clone(), |device| device.place().replace(' ', "_"));
            SelectedDevice { name, tracked_point, streams: own.to_vec() }
        };
        by_device.map(device).collect()
    }

    /// Hands the rows in which one of `devices` has data to `take`, in order and in blocks.
    pub(crate) fn read(
        &mut self,
        devices: &[SelectedDevice],
        mut take: impl FnMut(&Block) -> Result<(), ExportError>,
    ) -> Result<(), ExportError> {
        let axis = self.file.axis();
        let ranges: Vec<Range<usize>> = self.spans.iter().map(|&span| axis.rows_in(span)).collect();
        for rows in ranges.into_iter().flat_map(rows::blocks) {
            let block = Block::read(&self.file, devices, rows, self.bound_s())?;
            for (device, part) in devices.iter().zip(&block.devices) {
                if part.had_data {
                    *self.met.entry(device.name.clone()).or_default() |= part.has_data();
                }
            }
            if !block.rows.is_empty() {
                take(&block)?;
            }
        }
        Ok(())
    }

    pub(crate) fn beyond_bound(&self) -> Vec<String> {
        self.met.iter().filter(|(_, is_kept)| !**is_kept).map(|(name, _)| name.clone()).collect()
    }

    pub(crate) fn events(&self) -> Result<Vec<Events>, ExportError> {
        let mut tables = Vec::new();
        for (device, name) in self.file.event_tables()? {
            if !self.selection.has_stream(&device, &name) {
                continue;
            }
            let mut events = self.file.events(&device, &name)?;
            events.retain(|event| self.spans.iter().any(|span| span.contains(event.time)));
            if let Some(bound_s) = self.bound_s()
                && device != self.file.timing().reference
            {
                let uncertainty_s = self.uncertainty_of(&device)?;
                let axis = self.file.axis();
                events.retain(|event| {
                    let row = (event.time.seconds() * axis.rate_hz).round() as i64;
                    let row = usize::try_from(row.saturating_sub(axis.first_tick)).ok();
                    row.and_then(|row| uncertainty_s.get(row)).is_some_and(|own| *own <= bound_s)
                });
            }
            if !events.is_empty() {
                tables.push(Events { device, name, events });
            }
        }
        Ok(tables)
    }

    /// A device that gave the day only events has no bound on its timing.
    fn uncertainty_of(&self, device: &str) -> Result<Vec<f32>, ExportError> {
        if self.file.streams().iter().all(|stream| stream.device != device) {
            return Ok(Vec::new());
        }
        Ok(self.file.sync_uncertainty_s(device, 0..self.file.axis().rows)?)
    }

    /// In the precision of the day file, so that a bound of 0.02 keeps a stored 0.02.
    fn bound_s(&self) -> Option<f32> {
        self.selection.max_uncertainty_s.map(|bound_s| (bound_s as f32).min(f32::MAX))
    }

    /// A moment in Unix seconds, on the patient's wall clock and to the nearest microsecond.
    pub(crate) fn local(&self, seconds: f64) -> DateTime<Tz> {
        let time = DateTime::from_timestamp_micros((seconds * 1e6).round() as i64);
        time.unwrap_or_default().with_timezone(&self.zone)
    }

    /// The worst verdict on any of the day's devices, selected or not.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        self.file.timing().devices.iter().map(|device| device.verdict).max()
    }

    /// What a reader must know of the day, under the names that the day file uses.
    pub(crate) fn facts(&self) -> Value {
        let (header, timing) = (self.file.header(), self.file.timing());
        json!({
            "format": "instep-export",
            "format_version": FORMAT_VERSION,
            "program_version": env!("CARGO_PKG_VERSION"),
            "patient": self.source.patient,
            "date": header.date,
            "timezone": header.timezone,
            "rate_hz": self.file.axis().rate_hz,
            "reference": timing.reference,
            "date_basis": timing.date_basis,
            "pipeline": self.pipeline.facts(),
            "verdict": self.verdict(),
            "needs_review": timing.needs_review(),
            "verdicts": timing.devices,
            "tolerance_s": timing.tolerance_s,
            // Without serial numbers, which could lead back to a person.
            "devices": Vec::from_iter(self.file.devices().iter().map(|device| json!({
                "name": device.name,
                "kind": device.kind,
                "site": device.site,
                "site_source": device.site_source,
                "side": device.side,
            }))),
            "review": timing.review,
            "accepted": timing.accepted,
            "max_uncertainty_s": self.selection.max_uncertainty_s,
            "flag_bits": instep_model::flags::NAMES,
        })
    }
}

impl Events {
    /// The events of all `tables`, by time.
    pub(crate) fn in_order(tables: &[Self]) -> Vec<(&Self, &DayEvent)> {
        let all = tables.iter().flat_map(|table| table.events.iter().map(move |e| (table, e)));
        let mut all: Vec<_> = all.collect();
        all.sort_by_key(|(_, event)| event.time);
        all
    }
}
