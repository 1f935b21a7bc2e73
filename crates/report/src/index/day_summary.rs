//! What the index keeps of one day's report.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::{CommonTime, DayTiming, JumpKind, Site, Span, names};
use serde::{Deserialize, Serialize};

use crate::{DayReport, RecordingFacts, SignOff};

/// A day that was written; see [`DayReport::summary`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DaySummary {
    /// The local date.
    pub date: NaiveDate,
    /// The zone of that date.
    pub timezone: Tz,
    /// From the day's first sample to its last.
    pub span: Span<CommonTime>,
    /// The verdicts, and the reasons for review.
    pub timing: DayTiming,
    /// The day's latest sign-off, whether it holds or has lapsed.
    #[serde(default)]
    pub sign_off: Option<SignOff>,
    /// The wear and the clock of each device, by name.
    #[serde(default)]
    pub devices: BTreeMap<String, DeviceSummary>,
    /// The length of each loss of data. One that two devices of a recording share counts once.
    #[serde(default)]
    pub losses_s: Vec<f64>,
    /// The size of each step of a clock, which is no loss. It is negative for a step ahead.
    #[serde(default)]
    pub clock_steps_s: Vec<f64>,
    /// The name of the pipeline that made it.
    pub pipeline: String,
    /// Whether there is a page to link to. A pipeline may drop its report stage.
    pub has_report: bool,
}

/// One device's day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceSummary {
    /// Where it was worn, if that is known.
    #[serde(default)]
    pub site: Option<Site>,
    /// How long its accelerometer recorded, or its longest stream if it has none.
    pub recorded_s: f64,
    /// The same, less the time that is flagged as not worn.
    pub wear_s: f64,
    /// Seconds added to the stated start of its longest recording of the day.
    pub offset_s: Option<f64>,
    /// How much faster than the reference that recording's clock ran, if that was measured.
    pub drift_ppm: Option<f64>,
    /// The length of each loss of data that its files do not mark.
    pub losses_s: Vec<f64>,
}

impl DayReport {
    /// This day's row in the index.
    pub fn summary(&self) -> DaySummary {
        DaySummary::of(self)
    }
}

impl DaySummary {
    pub(crate) fn of(day: &DayReport) -> Self {
        let names = day.timing.devices.iter().map(|device| &device.device);
        Self {
            date: day.date,
            timezone: day.timezone,
            span: day.span,
            timing: day.timing.clone(),
            sign_off: day.sign_off.clone(),
            devices: names.map(|name| (name.clone(), DeviceSummary::of(day, name))).collect(),
            losses_s: jumps_s(day, JumpKind::Loss, day.recordings.iter()),
            clock_steps_s: jumps_s(day, JumpKind::ClockStep, day.recordings.iter()),
            pipeline: day.pipeline.name.clone(),
            has_report: true,
        }
    }

    /// Whether a person has yet to look at this day.
    pub fn needs_review(&self) -> bool {
        self.timing.needs_review()
    }
}

impl DeviceSummary {
    fn of(day: &DayReport, device: &String) -> Self {
        let streams = day.streams.iter().filter(|stream| stream.device == *device);
        let measure = streams.clone().find(|stream| stream.name == names::ACC);
        let measure =
            measure.or_else(|| streams.max_by(|a, b| a.recorded_s.total_cmp(&b.recorded_s)));

        let recordings = day.recordings.iter().filter(|r| r.devices.contains(device));
        let on_this_day_s = |recording: &RecordingFacts| {
            let shared = recording.alignment.map.common_span().intersection(day.span);
            shared.map_or(0.0, |span| span.seconds())
        };
        let longest =
            recordings.clone().max_by(|a, b| on_this_day_s(a).total_cmp(&on_this_day_s(b)));
        let recorded_s = measure.map_or(0.0, |stream| stream.recorded_s);
        let not_worn_s = measure.and_then(|stream| stream.flagged_s.get("not_worn"));
        Self {
            site: day.device(device).site,
            recorded_s,
            wear_s: (recorded_s - not_worn_s.unwrap_or(&0.0)).max(0.0),
            offset_s: longest.map(|recording| recording.alignment.offset_s),
            drift_ppm: longest.and_then(|recording| recording.alignment.drift_ppm),
            losses_s: jumps_s(day, JumpKind::Loss, recordings),
        }
    }
}

/// A recording may run for a week, and each of its jumps belongs to the day on which it began.
fn jumps_s<'a>(
    day: &DayReport,
    kind: JumpKind,
    of: impl Iterator<Item = &'a RecordingFacts>,
) -> Vec<f64> {
    of.flat_map(|recording| &recording.alignment.jumps)
        .filter(|jump| jump.kind == kind)
        .filter(|jump| (day.span.start..=day.span.end).contains(&jump.common))
        .map(|jump| jump.size_s)
        .collect()
}
