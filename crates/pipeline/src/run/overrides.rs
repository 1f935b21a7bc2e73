//! Matches a patient's overrides to the parts of their recordings.

mod matcher;

use std::collections::BTreeMap;

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::{AppliedOverride, CommonTime, DeviceTime, Finding, Samples, Span};
use instep_study::overrides::{Action, Override};
use instep_sync::{Hint, HintOutcome};

use super::recording::{PartId, Recording};
use matcher::{EVER, Matcher, Miss, Scope};

/// A patient's overrides, by the solver's tracks.
#[derive(Debug, Default)]
pub(super) struct Corrections {
    /// For each track, the solver's hints.
    pub(super) hints: Vec<Vec<Hint>>,
    /// For each track, the spans that are left out.
    pub(super) excluded: Vec<Vec<Span<DeviceTime>>>,
    applied: Vec<Applied>,
    sign_offs: Vec<(NaiveDate, Override)>,
    refused: Vec<(Scope, Unapplied)>,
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

/// An override that had no effect.
#[derive(Debug, Clone)]
pub(super) struct Unapplied {
    /// Its kind and its recording, which stay the same when its line changes.
    pub(super) name: String,
    pub(super) error: Finding,
}

impl Unapplied {
    fn new(one: &Override, error: Finding) -> Self {
        Self { name: format!("{} of {}", one.kind(), recording_of(one)), error }
    }
}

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
            let refused = error.map(|error| (matcher.scope(one), Unapplied::new(one, error)));
            corrections.refused.extend(refused);
        }
        corrections
    }

    fn add(&mut self, one: &Override, matcher: &Matcher<'_>) -> Result<(), Miss> {
        let (target, time) = match (&one.target, &one.action) {
            (Some(target), _) => (target, |moment| matcher.time(moment)),
            (None, &Action::Reviewed { day, .. }) => {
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
            Action::NoJump { at } => {
                let at = time(at)?;
                let effect = format!("It has no jump at {} on its own clock.", matcher.said(at));
                (vec![matcher.one_track(target, instant(at))?], Some(Hint::NoJump { at }), effect)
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
        let lines: BTreeMap<_, _> = (self.applied.iter())
            .filter_map(|one| Some(((one.tracks[0], one.hint?), one.source.line()?)))
            .collect();
        self.applied.retain_mut(|applied| {
            let (cause, fix) = match applied.hint.map(|hint| &outcomes[applied.tracks[0]][hint]) {
                Some(HintOutcome::Contradicted(how)) => {
                    applied.contradiction = Some(how.clone());
                    return true;
                }
                Some(HintOutcome::Unmatched(why))
                    if matches!(applied.source.action, Action::NoJump { .. }) =>
                {
                    (
                        why.clone(),
                        "Copy the entry from beside the jump in the day's report, or remove it.",
                    )
                }
                Some(HintOutcome::Unmatched(why)) => {
                    (why.clone(), "Check the times, which are on the device's own clock.")
                }
                Some(HintOutcome::Conflicting { with, why }) => {
                    let other = lines
                        .get(with)
                        .map_or("another".to_owned(), |line| format!("the one on line {line}"));
                    let fix = "Check the times of both, which are on each device's own clock. \
                               If data was lost between them, add a `loss` override.";
                    (format!("It conflicts with {other}. {why}"), fix)
                }
                _ => return true,
            };
            let unapplied = Unapplied::new(&applied.source, applied.source.unmatched(&cause, fix));
            self.refused.push((Scope::Tracks(applied.tracks.clone()), unapplied));
            false
        });
    }

    /// The overrides that touch any of `tracks`.
    /// `is_today` says whether a time of a track falls on their day.
    pub(super) fn applied_to(
        &self,
        tracks: &[usize],
        is_today: impl Fn(usize, DeviceTime) -> bool,
    ) -> Vec<AppliedOverride> {
        let shown = |applied: &Applied| {
            // A recording that runs for a week has other days, whose bounds tell if they were moved.
            let is_about_today = match applied.hint.map(|hint| &self.hints[applied.tracks[0]][hint])
            {
                Some(&Hint::NoJump { at }) => is_today(applied.tracks[0], at),
                _ => true,
            };
            AppliedOverride::new(
                applied.source.kind().to_owned(),
                recording_of(&applied.source).to_owned(),
                applied.effect.clone(),
                applied.source.reason.clone(),
                applied.contradiction.clone().filter(|_| is_about_today),
            )
        };
        self.applied
            .iter()
            .filter(|applied| applied.tracks.iter().any(|track| tracks.contains(track)))
            .map(shown)
            .collect()
    }

    /// The overrides that were meant for `day`, on which `tracks` have samples, and were refused.
    pub(super) fn refused_on(&self, day: Span<CommonTime>, tracks: &[usize]) -> Vec<Unapplied> {
        let refused = self.refused.iter().filter(|(scope, _)| scope.includes(day, tracks));
        refused.map(|(_, unapplied)| unapplied.clone()).collect()
    }

    /// The `reference` overrides of the `outranked` tracks, whose day has another `reference`.
    pub(super) fn outranked_references(
        &self,
        outranked: &[usize],
        reference: &str,
    ) -> Vec<Unapplied> {
        let cause = format!("Another makes {reference} the reference of this day.");
        let named = self.applied.iter().filter(|applied| {
            applied.source.action == Action::Reference && outranked.contains(&applied.tracks[0])
        });
        let unapplied = |Applied { source, .. }: &Applied| {
            Unapplied::new(source, source.unmatched(&cause, "Keep one of the two."))
        };
        named.map(unapplied).collect()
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
        let refused = self.refused.iter().map(|(_, unapplied)| unapplied.error.clone());
        refused.chain(stray).collect()
    }
}

/// The same name as [`Unapplied::name`], for an override that was applied.
pub(super) fn name_of(one: &AppliedOverride) -> String {
    format!("{} of {}", one.kind, one.recording)
}

fn recording_of(one: &Override) -> &str {
    one.target.as_ref().map_or("", |target| &target.recording)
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
