//! Hands a patient's recordings to the clock solver, and keeps its answer by recording and part.

use std::collections::BTreeMap;
use std::io;

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::{
    Alignment, ClockKind, ClockPiece, CommonTime, DayTiming, DeviceTime, EventTable, Finding,
    Samples, Span, StreamInfo, Timing,
};
use instep_restructure::{Day, DayEvents};
use instep_results::shortcuts::Shortcuts;
use instep_study::overrides::Override;
use instep_sync::{Settings, Solution, SolvedDay, Track};
use rayon::prelude::*;

use super::overrides::{Corrections, Unapplied, name_of, without};
use super::recording::{PartId, Recording};
use super::traces::Traces;

/// The solved clocks of one patient.
#[derive(Debug)]
pub(super) struct Clocks {
    /// The part that each track was made from, in order.
    parts: Vec<PartId>,
    solution: Solution,
    corrections: Corrections,
}

/// The clocks of one day, with their bounds against that day's reference.
#[derive(Debug)]
pub(super) struct DayClocks {
    pub(super) timing: DayTiming,
    /// One for each part whose samples are in order of time, and not all excluded.
    pub(super) alignments: BTreeMap<PartId, Alignment>,
    /// The spans of each part that an override leaves out.
    pub(super) excluded: BTreeMap<PartId, Vec<Span<DeviceTime>>>,
    /// The overrides that were meant for this day, and had no effect.
    pub(super) unapplied: Vec<Unapplied>,
    /// The reasons for review, but for the verdicts, under names that a sign-off can keep.
    pub(super) doubts: Vec<String>,
}

/// Solves the clocks of all `recordings` together.
pub(super) fn solve(
    recordings: &[Recording],
    settings: &Settings,
    overrides: &[&Override],
    zone: Tz,
    shortcuts: &Shortcuts,
) -> io::Result<Clocks> {
    let mut parts = Vec::new();
    for (recording, Recording { spool, .. }) in recordings.iter().enumerate() {
        let ordered = (0..spool.parts().len()).filter(|&part| !spool.parts()[part].is_jumbled());
        parts.extend(ordered.map(|part| PartId { recording, part }));
    }
    let mut corrections = Corrections::new(overrides, recordings, &parts, zone);
    let traces = Traces::new(shortcuts);
    let track = |(index, id): (usize, &PartId)| {
        let Recording { info, spool, devices, .. } = &recordings[id.recording];
        let span = spool.parts()[id.part].span();
        let excluded = &corrections.excluded[index];
        let sensors = traces.sensors(&recordings[id.recording], id.part, excluded)?;
        let mut track = Track::new(info.clock, span, sensors);
        track.hints.clone_from(&corrections.hints[index]);
        let serials: Vec<&str> =
            devices.iter().flat_map(|own| &own.serials).map(|s| &**s).collect();
        track.serial = (!serials.is_empty()).then(|| serials.join(" ").to_lowercase());
        track.follows = (id.part > 0).then(|| index - 1);
        let is_counted = |stream: &StreamInfo| matches!(stream.timing, Timing::Counted { .. });
        track.has_nominal_rate =
            info.clock == ClockKind::Phone && spool.streams().iter().any(is_counted);
        Ok(track)
    };
    let tracks: Vec<Track> = parts.par_iter().enumerate().map(track).collect::<io::Result<_>>()?;
    let solution = instep_sync::solve(&tracks, settings);
    traces.finish();
    corrections.settle(&solution.hint_outcomes);
    Ok(Clocks { parts, solution, corrections })
}

impl Clocks {
    /// How `part` was put on the common time.
    pub(super) fn alignment(&self, part: PartId) -> &Alignment {
        &self.solution.alignments[self.track_of(part)]
    }

    /// The clocks of `day`, in which `parts`, which are sorted, have samples. Only the solver's
    /// reasons for review are in it yet.
    pub(super) fn of_day(
        &self,
        recordings: &[Recording],
        mut parts: Vec<PartId>,
        day: &Day,
    ) -> DayClocks {
        let is_today =
            |track: usize, at| day.span.contains(self.solution.alignments[track].map.to_common(at));
        let mut overrides = self.corrections.applied_to(&self.tracks_of(&parts), is_today);
        let mut unapplied = self.corrections.refused_on(day.span, &self.tracks_of(&parts));
        let excluded: BTreeMap<_, _> = parts
            .iter()
            .map(|&part| (part, self.corrections.excluded[self.track_of(part)].clone()))
            .collect();
        parts.retain(|&part| !self.is_excluded(part));
        let SolvedDay { mut timing, alignments, .. } =
            self.solution.day(&self.tracks_of(&parts), day.span);
        let is_outranked = |part: &PartId| {
            recordings[part.recording].devices.iter().all(|own| own.name != timing.reference)
        };
        let outranked: Vec<_> = parts.iter().copied().filter(is_outranked).collect();
        let references =
            self.corrections.outranked_references(&self.tracks_of(&outranked), &timing.reference);
        overrides.retain(|one| references.iter().all(|other| other.name != name_of(one)));
        unapplied.extend(references);
        timing.overrides = overrides;
        let alignments = parts.into_iter().zip(alignments).collect();
        DayClocks { timing, alignments, excluded, unapplied, doubts: Vec::new() }
    }

    /// Whether an override leaves out the whole of `part`.
    pub(super) fn is_excluded(&self, part: PartId) -> bool {
        let pieces = self.alignment(part).map.pieces().iter().map(ClockPiece::device_span);
        let whole = pieces.reduce(Span::hull);
        let excluded = &self.corrections.excluded[self.track_of(part)];
        excluded.iter().any(|span| whole.is_some_and(|whole| span.hull(whole) == *span))
    }

    /// Whether another device shows that these `parts` of one recording were rightly placed.
    pub(super) fn confirms_parts(&self, parts: &[PartId]) -> bool {
        self.solution.confirms_parts(&self.tracks_of(parts))
    }

    /// Whether `part` is timed by a person's word, or by a recording whose index `is_trusted`.
    pub(super) fn confirms_start(&self, part: PartId, is_trusted: impl Fn(usize) -> bool) -> bool {
        let is_trusted = |track: usize| is_trusted(self.parts[track].recording);
        self.solution.confirms_start(self.track_of(part), is_trusted)
    }

    /// An error for each override that matches nothing, given the patient's `dates`.
    pub(super) fn override_errors(&self, dates: &[NaiveDate]) -> Vec<Finding> {
        self.corrections.errors(dates)
    }

    fn tracks_of(&self, parts: &[PartId]) -> Vec<usize> {
        parts.iter().map(|&part| self.track_of(part)).collect()
    }

    /// A jumbled part has no track. It is filed under days by the clock of the part before it.
    fn track_of(&self, part: PartId) -> usize {
        self.parts.partition_point(|&other| other <= part) - 1
    }
}

impl DayClocks {
    /// The `samples` of `part` that no override leaves out.
    pub(super) fn kept(&self, part: PartId, samples: Samples) -> Samples {
        match self.excluded.get(&part).filter(|spans| !spans.is_empty()) {
            Some(spans) => without(&samples, spans),
            None => samples,
        }
    }

    /// The events that no override leaves out, and their common times.
    pub(super) fn kept_events(&self, events: &DayEvents) -> (EventTable, Vec<CommonTime>) {
        let spans = self.excluded.get(&PartId { recording: events.recording, part: events.part });
        let all = events.table.events.iter().cloned().zip(events.common.iter().copied());
        let (kept, common) = all
            .filter(|(event, _)| !spans.into_iter().flatten().any(|span| span.contains(event.time)))
            .unzip();
        (
            EventTable {
                device: events.table.device.clone(),
                name: events.table.name.clone(),
                events: kept,
            },
            common,
        )
    }
}
