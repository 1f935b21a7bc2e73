//! Finds the tracks and the times that an override names.

use chrono::TimeZone;
use chrono_tz::Tz;
use instep_model::{CommonTime, DeviceTime, Span};
use instep_study::overrides::{Action, Moment, Override, Target};

use crate::run::recording::{PartId, Recording};

pub(super) const EVER: Span<DeviceTime> =
    Span::new(DeviceTime::from_nanos(i64::MIN), DeviceTime::from_nanos(i64::MAX));

/// Why an override matches nothing, and what to do.
pub(super) type Miss = (String, String);

/// The days on which an override that was not applied is shown.
#[derive(Debug)]
pub(super) enum Scope {
    /// Those of the recordings that it names.
    Tracks(Vec<usize>),
    /// It names no recording that is there, but a time at which some device recorded.
    Moment(CommonTime),
    AllDays,
}

impl Scope {
    /// Whether it takes in `day`, on which the tracks that are `present` have samples.
    pub(super) fn includes(&self, day: Span<CommonTime>, present: &[usize]) -> bool {
        match self {
            Self::Tracks(tracks) => tracks.iter().any(|track| present.contains(track)),
            Self::Moment(time) => day.contains(*time),
            Self::AllDays => true,
        }
    }
}

pub(super) struct Matcher<'a> {
    pub(super) recordings: &'a [Recording],
    pub(super) parts: &'a [PartId],
    pub(super) zone: Tz,
}

impl Matcher<'_> {
    pub(super) fn time(&self, moment: Moment) -> Result<DeviceTime, Miss> {
        let exact = match moment {
            Moment::Exact(exact) => exact,
            Moment::Local(local) => self
                .zone
                .from_local_datetime(&local)
                .single()
                .map(|time| time.fixed_offset())
                .ok_or_else(|| {
                    (
                        format!(
                            "{local} is skipped or repeated by a clock change in {}.",
                            self.zone
                        ),
                        "Add the offset from UTC, such as +01:00.".to_owned(),
                    )
                })?,
        };
        let nanos = exact.timestamp_nanos_opt().ok_or_else(|| {
            (format!("{exact} is outside the years 1678 to 2262."), "Check the year.".to_owned())
        })?;
        Ok(DeviceTime::from_nanos(nanos))
    }

    pub(super) fn said(&self, time: DeviceTime) -> String {
        self.zone.timestamp_nanos(time.nanos()).format("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string()
    }

    pub(super) fn span(&self, track: usize) -> Span<DeviceTime> {
        let PartId { recording, part } = self.parts[track];
        self.recordings[recording].spool.parts()[part].span()
    }

    /// The tracks of all parts of the recording that `target` names.
    fn tracks_of_recording(&self, target: &Target) -> Vec<usize> {
        let id = |track: usize| &self.recordings[self.parts[track].recording].info.id;
        (0..self.parts.len()).filter(|&track| target.names(id(track))).collect()
    }

    /// The days that `one` was meant for, as nearly as can be told if it matches nothing.
    pub(super) fn scope(&self, one: &Override) -> Scope {
        let (moment, other) = match &one.action {
            Action::SameInstant { at, other, .. } => (Some(*at), Some(other)),
            Action::Rotation { from: at, .. }
            | Action::TrueStart { starts_at: at, .. }
            | Action::NoJump { at }
            | Action::Loss { at, .. } => (Some(*at), None),
            Action::Exclude { from, to } => (from.or(*to), None),
            _ => (None, None),
        };
        let named = one.target.iter().chain(other);
        let tracks: Vec<_> = named.flat_map(|target| self.tracks_of_recording(target)).collect();
        if !tracks.is_empty() {
            return Scope::Tracks(tracks);
        }
        let is_recorded =
            |time: &DeviceTime| (0..self.parts.len()).any(|track| self.span(track).contains(*time));
        match moment.and_then(|moment| self.time(moment).ok()).filter(is_recorded) {
            Some(time) => Scope::Moment(CommonTime::from_nanos(time.nanos())),
            None => Scope::AllDays,
        }
    }

    /// The tracks of `target` that have some of `span`; at least one.
    pub(super) fn tracks(
        &self,
        target: &Target,
        span: Span<DeviceTime>,
    ) -> Result<Vec<usize>, Miss> {
        let of_recording = self.tracks_of_recording(target);
        let is_meant = |&track: &usize| {
            target.part.is_none_or(|part| part == self.parts[track].part)
                && self.span(track).intersection(span).is_some()
        };
        let tracks: Vec<usize> = of_recording.iter().copied().filter(is_meant).collect();
        if tracks.is_empty() {
            let extent = |&track: &usize| {
                format!(
                    "part {} runs from {} to {}",
                    self.parts[track].part,
                    self.said(self.span(track).start),
                    self.said(self.span(track).end)
                )
            };
            let extents: Vec<String> = of_recording.iter().take(5).map(extent).collect();
            return Err((
                format!("{} has no samples there.", target.recording),
                format!("On its own clock, {}.", extents.join("; ")),
            ));
        }
        Ok(tracks)
    }

    pub(super) fn one_track(&self, target: &Target, span: Span<DeviceTime>) -> Result<usize, Miss> {
        match self.tracks(target, span)?[..] {
            [track] => Ok(track),
            _ => Err((
                format!(
                    "The clock of {} stepped back, so it has that time twice.",
                    target.recording
                ),
                "Say which is meant with `part`.".to_owned(),
            )),
        }
    }

    pub(super) fn first_track(&self, target: &Target) -> Result<usize, Miss> {
        Ok(self.tracks(target, EVER)?[0])
    }
}
