//! Matches a patient's overrides to the parts of their recordings.

use chrono::{NaiveDate, TimeZone};
use chrono_tz::Tz;
use instep_model::{AppliedOverride, DeviceTime, Finding, Samples, Span};
use instep_study::overrides::{Action, Moment, Override, Target};
use instep_sync::{Hint, HintOutcome};

use super::recording::{PartId, Recording};

const EVER: Span<DeviceTime> =
    Span::new(DeviceTime::from_nanos(i64::MIN), DeviceTime::from_nanos(i64::MAX));

/// A patient's overrides, by the solver's tracks.
#[derive(Debug, Default)]
pub(super) struct Corrections {
    /// For each track, the solver's hints.
    pub(super) hints: Vec<Vec<Hint>>,
    /// For each track, the spans that are left out.
    pub(super) excluded: Vec<Vec<Span<DeviceTime>>>,
    applied: Vec<Applied>,
    sign_offs: Vec<(NaiveDate, Override)>,
    /// An error for each override that matches nothing.
    errors: Vec<Finding>,
}

#[derive(Debug)]
struct Applied {
    source: Override,
    effect: String,
    /// The tracks on whose days it is shown.
    tracks: Vec<usize>,
    /// The index of its hint in the first of those.
    hint: Option<usize>,
    contradiction: Option<String>,
}

/// Why an override matches nothing, and what to do.
type Miss = (String, String);

impl Corrections {
    /// `parts` lists the part that each track is made from.
    pub(super) fn new(
        overrides: &[&Override],
        recordings: &[Recording],
        parts: &[PartId],
        zone: Tz,
    ) -> Self {
        let matcher = Matcher { recordings, parts, zone };
        let mut corrections = Self {
            hints: vec![Vec::new(); parts.len()],
            excluded: vec![Vec::new(); parts.len()],
            ..Self::default()
        };
        let ids: Vec<&str> =
            recordings.iter().map(|recording| recording.info.id.as_str()).collect();
        for &one in overrides {
            let error = one.unknown_recording(&ids).or_else(|| {
                corrections.add(one, &matcher).err().map(|(cause, fix)| one.unmatched(&cause, fix))
            });
            corrections.errors.extend(error);
        }
        corrections
    }

    fn add(&mut self, one: &Override, matcher: &Matcher<'_>) -> Result<(), Miss> {
        let (target, time) = match (&one.target, &one.action) {
            (Some(target), _) => (target, |moment| matcher.time(moment)),
            (None, &Action::Reviewed { day }) => {
                self.sign_offs.push((day, one.clone()));
                return Ok(());
            }
            (None, _) => return Ok(()),
        };
        let (tracks, hint, effect) = match one.action {
            Action::Rotation { from, to } => {
                let window = Span::new(time(from)?, time(to)?);
                let effect = format!(
                    "The rotation is between {} and {} on its own clock.",
                    matcher.said(window.start),
                    matcher.said(window.end)
                );
                (vec![matcher.one_track(target, window)?], Some(Hint::Rotation(window)), effect)
            }
            Action::SameInstant { at, ref other, other_at, uncertainty_s } => {
                let (at, other_at) = (time(at)?, time(other_at)?);
                let tracks = vec![
                    matcher.one_track(target, instant(at))?,
                    matcher.one_track(other, instant(other_at))?,
                ];
                let effect = format!(
                    "{} on its own clock is the same instant as {} in {}.",
                    matcher.said(at),
                    matcher.said(other_at),
                    other.recording
                );
                let hint = Hint::SameInstant { at, other: tracks[1], other_at, uncertainty_s };
                (tracks, Some(hint), effect)
            }
            Action::Offset { offset_s, uncertainty_s } => (
                vec![matcher.first_track(target)?],
                Some(Hint::Offset { offset_s, uncertainty_s }),
                format!("{offset_s} s are added to its clock at its start."),
            ),
            Action::TrueStart { starts_at, uncertainty_s } => {
                let (track, start) = (matcher.first_track(target)?, time(starts_at)?);
                let hint = Hint::Offset {
                    offset_s: start.seconds_since(matcher.span(track).start),
                    uncertainty_s,
                };
                (vec![track], Some(hint), format!("It really starts at {}.", matcher.said(start)))
            }
            Action::Loss { at, size_s } => {
                let at = time(at)?;
                let effect =
                    format!("It lost {size_s} s at {} on its own clock.", matcher.said(at));
                (
                    vec![matcher.one_track(target, instant(at))?],
                    Some(Hint::Loss { at, size_s }),
                    effect,
                )
            }
            Action::Reference => (
                vec![matcher.first_track(target)?],
                Some(Hint::Reference),
                "It is the reference.".to_owned(),
            ),
            Action::Exclude { from, to } => {
                let (from, to) = (from.map(time).transpose()?, to.map(time).transpose()?);
                let span = Span::new(from.unwrap_or(EVER.start), to.unwrap_or(EVER.end));
                let tracks = matcher.tracks(target, span)?;
                tracks.iter().for_each(|&track| self.excluded[track].push(span));
                let said = |end: Option<DeviceTime>, otherwise: &str| {
                    end.map_or(otherwise.to_owned(), |time| matcher.said(time))
                };
                (
                    tracks,
                    None,
                    format!(
                        "It is left out from {} to {}, but kept in the raw day.",
                        said(from, "its start"),
                        said(to, "its end")
                    ),
                )
            }
            Action::Reviewed { .. } => return Ok(()),
        };
        let hint = hint.map(|hint| {
            self.hints[tracks[0]].push(hint);
            self.hints[tracks[0]].len() - 1
        });
        self.applied.push(Applied {
            source: one.clone(),
            effect,
            tracks,
            hint,
            contradiction: None,
        });
        Ok(())
    }

    /// Takes in what the solver made of the hints.
    pub(super) fn settle(&mut self, outcomes: &[Vec<HintOutcome>]) {
        self.applied.retain_mut(|applied| {
            match applied.hint.map(|hint| &outcomes[applied.tracks[0]][hint]) {
                Some(HintOutcome::Contradicted(how)) => applied.contradiction = Some(how.clone()),
                Some(HintOutcome::Unmatched(why)) => {
                    self.errors.push(
                        applied.source.unmatched(
                            why,
                            "Check the times, which are on the device's own clock.",
                        ),
                    );
                    return false;
                }
                _ => {}
            }
            true
        });
    }

    /// The overrides that touch any of `tracks`.
    pub(super) fn applied_to(&self, tracks: &[usize]) -> Vec<AppliedOverride> {
        let shown = |applied: &Applied| {
            AppliedOverride::new(
                applied.source.kind().to_owned(),
                applied.source.target.iter().map(|target| target.recording.as_str()).collect(),
                applied.effect.clone(),
                applied.source.reason.clone(),
                applied.contradiction.clone(),
            )
        };
        self.applied
            .iter()
            .filter(|applied| applied.tracks.iter().any(|track| tracks.contains(track)))
            .map(shown)
            .collect()
    }

    /// The reason for which `date` was accepted, if it was.
    pub(super) fn acceptance(&self, date: NaiveDate) -> Option<String> {
        self.sign_offs.iter().find(|(day, _)| *day == date).map(|(_, one)| one.reason.clone())
    }

    /// An error for each override that matches nothing, given the patient's `dates`.
    pub(super) fn errors(&self, dates: &[NaiveDate]) -> Vec<Finding> {
        let listed = dates.iter().map(NaiveDate::to_string).collect::<Vec<_>>().join(", ");
        let stray = self.sign_offs.iter().filter(|(day, _)| !dates.contains(day));
        let stray = stray.map(|(day, one)| {
            one.unmatched(
                &format!("The patient has no day {day}."),
                format!("Their days are {listed}."),
            )
        });
        self.errors.iter().cloned().chain(stray).collect()
    }
}

/// `samples` less those in any of the `excluded` spans.
pub(super) fn without(samples: &Samples, excluded: &[Span<DeviceTime>]) -> Samples {
    let mut kept = Samples::with_capacity(samples.channels(), samples.len());
    samples
        .rows()
        .filter(|(time, _)| !excluded.iter().any(|span| span.contains(*time)))
        .for_each(|(time, row)| kept.push(time, row));
    kept
}

fn instant(time: DeviceTime) -> Span<DeviceTime> {
    Span::new(time, time.plus_seconds(1e-6))
}

struct Matcher<'a> {
    recordings: &'a [Recording],
    parts: &'a [PartId],
    zone: Tz,
}

impl Matcher<'_> {
    fn time(&self, moment: Moment) -> Result<DeviceTime, Miss> {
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

    fn said(&self, time: DeviceTime) -> String {
        self.zone.timestamp_nanos(time.nanos()).format("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string()
    }

    fn span(&self, track: usize) -> Span<DeviceTime> {
        let PartId { recording, part } = self.parts[track];
        self.recordings[recording].spool.parts()[part].span()
    }

    /// The tracks of `target` that have some of `span`; at least one.
    fn tracks(&self, target: &Target, span: Span<DeviceTime>) -> Result<Vec<usize>, Miss> {
        let of_recording = (0..self.parts.len())
            .filter(|&track| target.names(&self.recordings[self.parts[track].recording].info.id));
        let of_recording: Vec<usize> = of_recording.collect();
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

    fn one_track(&self, target: &Target, span: Span<DeviceTime>) -> Result<usize, Miss> {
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

    fn first_track(&self, target: &Target) -> Result<usize, Miss> {
        Ok(self.tracks(target, EVER)?[0])
    }
}
