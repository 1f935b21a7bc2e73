//! The facts of one patient-day.

mod advice;
mod cleaning;
mod methods;
mod overview;
mod page;
mod plots;
mod sign_off;
mod signals;

use std::collections::BTreeMap;

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::{
    Alignment, CommonTime, DayTiming, Device, FilterFacts, Finding, RecordingInfo, SourceFile,
    Span, StreamInfo,
};
use serde::{Deserialize, Serialize};

use crate::{AnalysisFacts, ReportError, json};
pub use cleaning::{CalibrationFacts, CalibrationOutcome};
pub use overview::{Overview, OverviewRun};
pub use sign_off::SignOff;
pub use signals::{Excerpt, PartOfDay, Presence, Rotation, Stretch, Timeline, Trace, Walk};

/// Everything that the report of one patient-day says.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DayReport {
    /// The version of the Instep that made it.
    pub program_version: String,
    /// The patient's ID.
    pub patient: String,
    /// The local date, which also names the day's files.
    pub date: NaiveDate,
    /// The zone of the date, and of every time of day on the page.
    pub timezone: Tz,
    /// From the day's first sample to its last.
    pub span: Span<CommonTime>,
    /// How far the timing can be trusted.
    pub timing: DayTiming,
    /// The day's latest sign-off, whether it holds or has lapsed.
    #[serde(default)]
    pub sign_off: Option<SignOff>,
    /// The lines of TOML that tie a new `reviewed` override to this day's clocks and verdicts.
    #[serde(default)]
    pub sign_off_keys: String,
    /// What each device is and where it was worn, by name.
    #[serde(default)]
    pub devices: Vec<Device>,
    /// Each recording with samples on this day.
    pub recordings: Vec<RecordingFacts>,
    /// Each stream in the day file.
    pub streams: Vec<StreamFacts>,
    /// What was noticed in reading and processing. Findings about clocks are in each alignment.
    pub findings: Vec<Finding>,
    /// The pipeline that was run.
    pub pipeline: PipelineFacts,
    /// When each device has data.
    #[serde(default)]
    pub timelines: Vec<Timeline>,
    /// The rotations that devices shared on this day.
    #[serde(default)]
    pub rotations: Vec<Rotation>,
    /// Movement from early, middle and late in the day.
    #[serde(default)]
    pub walks: Vec<Walk>,
    /// What each plug-in stage found, in the pipeline's order.
    #[serde(default)]
    pub analyses: Vec<AnalysisFacts>,
}

impl DayReport {
    /// A report with no recording, stream or finding yet.
    pub fn new(
        patient: impl Into<String>,
        date: NaiveDate,
        timezone: Tz,
        span: Span<CommonTime>,
        timing: DayTiming,
        pipeline: PipelineFacts,
    ) -> Self {
        Self {
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            patient: patient.into(),
            date,
            timezone,
            span,
            timing,
            sign_off: None,
            sign_off_keys: String::new(),
            devices: Vec::new(),
            recordings: Vec::new(),
            streams: Vec::new(),
            findings: Vec::new(),
            pipeline,
            timelines: Vec::new(),
            rotations: Vec::new(),
            walks: Vec::new(),
            analyses: Vec::new(),
        }
    }

    /// The self-contained page, to be saved as `<patient>/<date>.html`.
    pub fn to_html(&self) -> Result<String, ReportError> {
        page::render(self)
    }

    /// The same facts for scripts, with the evidence for each clock.
    pub fn to_json(&self) -> Result<String, ReportError> {
        #[derive(Serialize)]
        struct WithMethods<'a> {
            #[serde(flatten)]
            day: &'a DayReport,
            methods: String,
        }
        let day = Self { findings: page::findings(self), ..self.clone() };
        json::write("instep-report", &WithMethods { day: &day, methods: methods::paragraph(self) })
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self, ReportError> {
        json::read(text)
    }

    /// The device of this name. In a report that does not list it, the name tells its site.
    pub(crate) fn device(&self, name: &str) -> Device {
        let listed = self.devices.iter().find(|device| device.name == name);
        listed.cloned().unwrap_or_else(|| Device::named(name))
    }

    pub(crate) fn has_idle_sleep(&self) -> bool {
        self.streams.iter().any(|stream| stream.flagged_s.contains_key("idle_sleep"))
    }
}

/// One recording, or one part of a recording whose clock stepped back.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordingFacts {
    /// Its path below the patient's folder.
    pub id: String,
    /// How many times its clock had stepped back before this part; nearly always 0.
    pub part: usize,
    /// How many parts the recording has.
    #[serde(default)]
    pub parts: usize,
    /// The format that it was read as.
    pub format: String,
    /// The devices that it holds.
    pub devices: Vec<String>,
    /// Facts about the device, such as its serial number.
    pub attributes: BTreeMap<String, String>,
    /// The files that were read.
    pub files: Vec<SourceFile>,
    /// How it was put on the common time, over its whole length.
    pub alignment: Alignment,
    /// How each device with an accelerometer lay and moved on this day.
    #[serde(default)]
    pub overviews: Vec<Overview>,
}

impl RecordingFacts {
    /// The facts of `part` of `recording`.
    pub fn new(
        recording: &RecordingInfo,
        part: usize,
        devices: Vec<String>,
        alignment: Alignment,
    ) -> Self {
        Self {
            id: recording.id.clone(),
            part,
            parts: part + 1,
            format: recording.format.clone(),
            devices,
            attributes: recording.attributes.clone(),
            files: recording.files.clone(),
            alignment,
            overviews: Vec::new(),
        }
    }
}

/// One stream of the day file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StreamFacts {
    /// The device that measured it.
    pub device: String,
    /// Its name in the day file.
    #[serde(rename = "stream")]
    pub name: String,
    /// The unit of every channel.
    pub unit: String,
    /// The name of each channel.
    pub channels: Vec<String>,
    /// The rate at which it was recorded, if that is known.
    pub native_rate_hz: Option<f64>,
    /// How much of the day has values.
    pub recorded_s: f64,
    /// The filters that were applied, in order and in words.
    pub filters: Vec<String>,
    /// What each filter did. It is empty for a stream that holds what a filter took away.
    #[serde(default)]
    pub applied: Vec<FilterFacts>,
    /// The stream from which a filter took this one, whose flags it shares.
    #[serde(default)]
    pub removed_from: Option<String>,
    /// The seconds that carry each flag, by name. A flag that no stage looked for is absent.
    #[serde(default)]
    pub flagged_s: BTreeMap<String, f64>,
    /// How many samples, as recorded, had each fault. One that no stage looked for is absent.
    #[serde(default)]
    pub cleaned_samples: BTreeMap<String, u64>,
    /// The calibration against gravity of each recording that it was made from, if that was tried.
    #[serde(default)]
    pub calibrations: Vec<CalibrationFacts>,
}

impl StreamFacts {
    /// A stream with values for `recorded_s`, and as yet no rate, flag or filter.
    pub fn new(stream: &StreamInfo, recorded_s: f64) -> Self {
        Self {
            device: stream.device.clone(),
            name: stream.name.clone(),
            unit: stream.unit.clone(),
            channels: stream.channels.clone(),
            native_rate_hz: None,
            recorded_s,
            filters: Vec::new(),
            applied: Vec::new(),
            removed_from: None,
            flagged_s: BTreeMap::new(),
            cleaned_samples: BTreeMap::new(),
            calibrations: Vec::new(),
        }
    }
}

/// The pipeline that made a day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PipelineFacts {
    /// Its name.
    pub name: String,
    /// The rate of the day file.
    pub rate_hz: f64,
    /// The whole of it as a pipeline file, with every default filled in.
    pub resolved_toml: String,
    /// The longest gap that is bridged, beyond a stream's own period; 0 if none is.
    #[serde(default)]
    pub max_gap_s: f64,
    /// Whether it looks for data that was lost with no mark in the file.
    #[serde(default)]
    pub seeks_losses: bool,
    /// Whether frozen values are removed as well as flagged.
    #[serde(default)]
    pub removes_frozen: bool,
    /// How long a device must lie still to count as not worn; 0 if that is not looked for.
    #[serde(default)]
    pub non_wear_still_s: f64,
}

impl PipelineFacts {
    /// The facts of the pipeline called `name`.
    pub fn new(name: impl Into<String>, rate_hz: f64, resolved_toml: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            rate_hz,
            resolved_toml: resolved_toml.into(),
            max_gap_s: 0.0,
            seeks_losses: false,
            removes_frozen: false,
            non_wear_still_s: 0.0,
        }
    }
}
