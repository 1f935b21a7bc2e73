//! Which patients, days, streams and moments are exported.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::str::FromStr;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};
use chrono_tz::Tz;
use instep_dayfile::DayFile;
use instep_model::{CommonTime, Span};
use instep_restructure::Calendar;

use crate::{ExportError, Source};

/// More would hide the sentence before them.
const MOST_CHOICES_LISTED: usize = 30;

/// What to export. An empty list stands for all, and the default is everything.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The patients' IDs.
    pub patients: Vec<String>,
    /// The days' dates.
    pub days: Vec<NaiveDate>,
    /// The devices.
    pub devices: Vec<String>,
    /// The streams and the tables of events.
    pub streams: Vec<StreamName>,
    /// The first moment that is kept.
    pub from: Option<Moment>,
    /// The first moment that is no longer kept.
    pub to: Option<Moment>,
    /// A device is only kept where the 95% bound on its timing error is at most this.
    pub max_uncertainty_s: Option<f64>,
}

/// A stream of every device, written as `acc`, or of one, as `movisens/acc`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StreamName {
    device: Option<String>,
    stream: String,
}

/// One end of a time span.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// This local time on each day.
    Daily(NaiveTime),
    /// A date and time in the patient's zone.
    Local(NaiveDateTime),
    /// A date and time with its offset from UTC.
    Exact(DateTime<FixedOffset>),
}

impl Selection {
    /// The selected days. Every name in the selection must match something.
    pub(crate) fn days_of<'a>(&self, study: &'a [Source]) -> Result<Vec<&'a Source>, ExportError> {
        match (self.from, self.to) {
            (Some(Moment::Local(from)), Some(Moment::Local(to))) if to < from => None,
            (Some(Moment::Exact(from)), Some(Moment::Exact(to))) if to < from => None,
            _ => Some(()),
        }
        .ok_or(ExportError::Backwards)?;
        let mut days: Vec<_> = study.iter().collect();
        let patients = days.iter().map(|day| day.patient.clone());
        all_known("patient", "the results", &self.patients, patients)?;
        days.retain(|day| admits(&self.patients, &day.patient));
        all_known("day", "those patients' results", &self.days, days.iter().map(|day| day.date))?;
        days.retain(|day| admits(&self.days, &day.date));
        if !(self.devices.is_empty() && self.streams.is_empty()) {
            self.check_streams(&days)?;
        }
        Ok(days)
    }

    fn check_streams(&self, days: &[&Source]) -> Result<(), ExportError> {
        let mut pairs = BTreeSet::new();
        for day in days {
            // The name may be in this file, whose fault is reported when it is exported.
            let Ok(file) = DayFile::open(&day.path) else { return Ok(()) };
            let Ok(events) = file.event_tables() else { return Ok(()) };
            pairs.extend(file.streams().iter().map(|s| (s.device.clone(), s.name.clone())));
            pairs.extend(events);
        }
        let devices = pairs.iter().map(|(device, _)| device.clone());
        all_known("device", "the selected days", &self.devices, devices)?;
        pairs.retain(|(device, _)| admits(&self.devices, device));
        self.streams.iter().try_for_each(|name| {
            let written_alike = |(device, stream): &(String, String)| match name.device {
                Some(_) => format!("{device}/{stream}"),
                None => stream.clone(),
            };
            let among = "the selected days and devices";
            all_known("stream", among, &[name.to_string()], pairs.iter().map(written_alike))
        })
    }

    pub(crate) fn has_stream(&self, device: &str, stream: &str) -> bool {
        let is_named = |name: &StreamName| {
            name.stream == stream && name.device.as_deref().is_none_or(|own| own == device)
        };
        (self.devices.is_empty() || self.devices.iter().any(|own| own == device))
            && (self.streams.is_empty() || self.streams.iter().any(is_named))
    }

    /// The stretches that are kept of the day `day`, in order. They may reach beyond it.
    pub(crate) fn spans(&self, day: Span<CommonTime>, zone: Tz) -> Vec<Span<CommonTime>> {
        let (earliest, latest) =
            (CommonTime::from_nanos(i64::MIN), CommonTime::from_nanos(i64::MAX));
        // The time at which days start opens a day as `from`, and closes it as `to`.
        let after_start = CommonTime::from_nanos(day.start.nanos().saturating_add(1));
        let from = self.from.map_or(earliest, |from| from.first_from(day.start, zone));
        let to = self.to.map_or(latest, |to| to.first_from(after_start, zone));
        match (self.from, self.to) {
            // A night: the day's first hours, and its last.
            (Some(Moment::Daily(_)), Some(Moment::Daily(_))) if to < from => {
                vec![Span::new(day.start, to), Span::new(from, day.end)]
            }
            _ => vec![Span::new(from, to)],
        }
    }
}

fn admits<T: PartialEq>(list: &[T], item: &T) -> bool {
    list.is_empty() || list.contains(item)
}

fn all_known<T: Ord + Display>(
    kind: &'static str,
    among: &'static str,
    asked: &[T],
    known: impl Iterator<Item = T>,
) -> Result<(), ExportError> {
    let known: BTreeSet<T> = known.collect();
    let Some(typed) = asked.iter().find(|one| !known.contains(one)) else { return Ok(()) };
    let listed: Vec<_> = known.iter().take(MOST_CHOICES_LISTED).map(T::to_string).collect();
    let rest = match known.len() - listed.len() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    let choices = format!("The choices are {}{rest}.", listed.join(", "));
    Err(ExportError::Unknown { kind, typed: typed.to_string(), among, choices })
}

impl Moment {
    /// When it is; for a time of day, its first occurrence from `start` on. A local time that a
    /// clock change skips or repeats is read as the start of a day is.
    fn first_from(self, start: CommonTime, zone: Tz) -> CommonTime {
        match self {
            Self::Exact(time) => CommonTime::from_seconds(time.timestamp() as f64)
                .plus_seconds(f64::from(time.timestamp_subsec_nanos()) / 1e9),
            Self::Local(time) => Calendar::new(zone, time.time()).span_of(time.date()).start,
            Self::Daily(time) => {
                let calendar = Calendar::new(zone, time);
                let around = calendar.span_of(calendar.date_of(start));
                if around.start == start { start } else { around.end }
            }
        }
    }
}

impl FromStr for Moment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().replacen(' ', "T", 1);
        let text = if text == "24:00" { "00:00" } else { &text };
        let zoned = text.strip_suffix('Z').map_or(text.to_owned(), |rest| format!("{rest}+00:00"));
        let read = |clock: &str| {
            let dated = format!("%Y-%m-%dT{clock}");
            (NaiveTime::parse_from_str(text, clock).map(Self::Daily))
                .or_else(|_| NaiveDateTime::parse_from_str(text, &dated).map(Self::Local))
                .or_else(|_| DateTime::parse_from_str(&zoned, &(dated + "%:z")).map(Self::Exact))
                .ok()
        };
        // Otherwise 05-03-24 would be a day in the year 5.
        let has_whole_year = |moment: &Self| match moment {
            Self::Daily(_) => true,
            Self::Local(time) => time.year() >= 1000,
            Self::Exact(time) => time.year() >= 1000,
        };
        ["%H:%M", "%H:%M:%S%.f"].into_iter().find_map(read).filter(has_whole_year).ok_or(
            "write a time on each day as 09:30, or one moment as 2024-03-05T09:30:00, which may \
             end in an offset such as +01:00",
        )
    }
}

impl FromStr for StreamName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (device, stream) = text.split_once('/').map_or((None, text), |(a, b)| (Some(a), b));
        if device == Some("") || stream.is_empty() || stream.contains('/') {
            return Err("write a stream as acc, or with its device as movisens/acc");
        }
        Ok(Self { device: device.map(str::to_owned), stream: stream.to_owned() })
    }
}

impl Display for StreamName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.device {
            Some(device) => write!(f, "{device}/{}", self.stream),
            None => f.write_str(&self.stream),
        }
    }
}
