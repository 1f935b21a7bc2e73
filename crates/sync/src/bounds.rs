//! How wrong each fitted clock may be, and the clock maps that carry that.

use std::ops::Range;
use std::sync::Arc;

use instep_drift::tuning::{
    BOUND_FLOOR_S, BOUND_KNOT_STEP_S, COVERAGE, CREEP_SIGMA_S, CREEP_TIME_S, UNFITTED_RATE,
};
use instep_drift::typed::{Clock, DeviceSeconds, Fit, Moment, Observation};
use instep_model::{ClockMap, ClockMapError, CommonTime, DeviceTime, Knot, Span};

use crate::Settings;
use crate::correction::Correction;
use crate::placement::Placement;
use crate::refine::{Refined, Sharing};
use crate::solver_recording::SolverRecording;
use crate::uncertain_spans::{Matched, UncertainSpan, uncertain_spans};

const MAX_KNOTS: f64 = 4096.0;
/// The bound changes over this long at the edge of a doubtful stretch.
const EDGE_S: f64 = 0.01;

#[derive(Debug, Clone)]
pub(crate) struct Bounds {
    pub(crate) clocks: Vec<Clock>,
    /// For each clock, the fit that it came from.
    fits: Vec<Arc<Fit>>,
    corrections: Vec<Correction>,
    /// For each clock, the stretches in which it may be off by a jump, and by how much.
    uncertain_spans: Vec<Vec<UncertainSpan>>,
    /// For each clock that matches another, the time from its first match to its last.
    pub(crate) matched_spans: Vec<Option<Range<DeviceSeconds>>>,
    /// For each clock whose rate was left as stated, the time at which it was set.
    set_at: Vec<Option<DeviceSeconds>>,
    /// For each clock that leans on everyday movement, the times of its rotations.
    rotations: Vec<Option<Vec<DeviceSeconds>>>,
}

/// What a bound is against.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Against<'a> {
    /// Its own clock, so that it is zero.
    Itself,
    /// Nothing, so that it is infinite.
    Nothing,
    /// The common time as fitted.
    Common,
    /// True time, as a person stated it for the clock with this index.
    Override(usize),
    /// Whichever of these clocks is nearest in time.
    Nearest(&'a [usize]),
}

impl Bounds {
    pub(crate) fn new(
        recordings: &[SolverRecording],
        placements: &[Placement],
        refined: &Refined,
        corrections: Vec<Correction>,
        settings: &Settings,
    ) -> Self {
        let set_at = |placement: &Placement| {
            let tie = placement.link.as_ref()?.ties.first()?;
            (settings.drift.is_none() && placement.shares_with.is_none()).then_some(tie.time)
        };
        let rotations = |index: usize| {
            let ties = || placements[index].link.iter().flat_map(|link| &link.ties);
            let leans = ties().any(|tie| !tie.is_gesture)
                && !matches!(refined.sharing[index], Some(Sharing::Confirmed));
            leans.then(|| ties().filter(|tie| tie.is_gesture).map(|tie| tie.time).collect())
        };
        let matched = Matched::all(placements);
        Self {
            matched_spans: matched.iter().map(Matched::span).collect(),
            rotations: (0..placements.len()).map(rotations).collect(),
            clocks: refined.clocks.clone(),
            fits: refined.fits.clone(),
            uncertain_spans: (0..placements.len())
                .map(|index| {
                    let mut spans = uncertain_spans(
                        (index, &matched[index]),
                        recordings,
                        placements,
                        &refined.clocks,
                        settings.drift.as_ref().map(|drift| drift.max_loss_s),
                    );
                    let doubts = recordings[index].step_doubts.iter();
                    spans.extend(doubts.map(|doubt| (doubt.span.clone(), doubt.size_s.abs())));
                    spans
                })
                .collect(),
            set_at: placements.iter().map(set_at).collect(),
            corrections,
        }
    }

    /// The 95% bound on the error of clock `index` at its `time`.
    pub(crate) fn at(&self, index: usize, time: DeviceSeconds, against: Against) -> Option<f64> {
        let mut moments = vec![Moment { clock: index, time, weight: 1.0 }];
        let mut of_the_override_s = 0.0;
        match against {
            Against::Override(holder) => {
                let override_pin = self.corrections[holder].override_pin?;
                let since_s =
                    self.clocks[index].common(time) - self.clocks[holder].common(override_pin.time);
                of_the_override_s =
                    override_pin.uncertainty_s + UNFITTED_RATE.get() * since_s.abs();
            }
            Against::Itself => return Some(0.0),
            Against::Nothing => return None,
            Against::Common => {}
            Against::Nearest(references) => {
                let common = self.clocks[index].common(time);
                let distance = |&&other: &&usize| {
                    let span = self.clocks[other].common_span();
                    (span.start - common).max(common - span.end).max(0.0) as i64
                };
                let &clock = references.iter().min_by_key(distance)?;
                moments.push(Moment {
                    clock,
                    time: self.clocks[clock].device(common),
                    weight: -1.0,
                });
            }
        }
        let beyond_the_fit = |moment: &Moment| {
            let uncertain_spans = self.uncertain_spans[moment.clock]
                .iter()
                .chain(&self.corrections[moment.clock].uncertain_spans)
                .filter(|(span, _)| span.contains(&moment.time));
            let unfitted = self.set_at[moment.clock]
                .map_or(0.0, |set_at| UNFITTED_RATE.get() * (moment.time - set_at).abs());
            uncertain_spans.map(|(_, size_s)| size_s).sum::<f64>() + unfitted
        };
        let creep_s = |moment: &Moment| {
            let since_s = |times: &Vec<DeviceSeconds>| {
                times
                    .iter()
                    .map(|&time| (time - moment.time).abs())
                    .fold(CREEP_TIME_S.get(), f64::min)
            };
            self.rotations[moment.clock]
                .as_ref()
                .map_or(0.0, |times| CREEP_SIGMA_S.get() * since_s(times) / CREEP_TIME_S.get())
        };
        let sigma_s = self.fits[index]
            .sigma_s(&self.clocks, &moments)
            .hypot(moments.iter().map(creep_s).fold(0.0, f64::max));
        let bound_s = BOUND_FLOOR_S.get()
            + of_the_override_s
            + COVERAGE.get() * sigma_s
            + moments.iter().map(beyond_the_fit).sum::<f64>();
        bound_s.is_finite().then_some(bound_s)
    }

    /// Whether a person stated the true time of clock `index`.
    pub(crate) fn has_word(&self, index: usize) -> bool {
        self.corrections[index].override_pin.is_some()
    }

    /// The stretches in which clock `index` moves with its partners, and yet never matches them.
    pub(crate) fn lost_spans(&self, index: usize) -> impl Iterator<Item = &Range<DeviceSeconds>> {
        let spans = self.uncertain_spans[index].iter();
        spans.filter(|(_, size_s)| size_s.is_infinite()).map(|(span, _)| span)
    }

    /// Whether clock `index` was made to pass through a pin.
    pub(crate) fn is_forced(&self, index: usize) -> bool {
        !self.corrections[index].bends.is_empty()
    }

    /// The 95% bound on the error in the size of a cut.
    pub(crate) fn of_jump(&self, index: usize, at: DeviceSeconds) -> f64 {
        COVERAGE.get()
            * self.fits[index]
                .sigma_s(&self.clocks, &Observation::jump(index, at, 0.0, 1.0).moments)
    }

    /// The 95% bound on the error in the time between two moments, each a clock and a time on it.
    /// Their timestamps add an error of `sigma_s`.
    pub(crate) fn of_joint(
        &self,
        first: (usize, DeviceSeconds),
        second: (usize, DeviceSeconds),
        sigma_s: f64,
    ) -> f64 {
        let fitted_s = self.fits[first.0].sigma_s(&self.clocks, &Moment::difference(first, second));
        COVERAGE.get() * fitted_s.hypot(sigma_s)
    }

    /// Clock `index` as a map over `span`, which is one recording's to the nanosecond. There is
    /// none if its time does not advance, as at the ends of the calendar, where times saturate.
    pub(crate) fn map(
        &self,
        index: usize,
        span: Span<DeviceTime>,
        against: Against,
    ) -> Result<ClockMap, ClockMapError> {
        let clock = &self.clocks[index];
        let start = DeviceSeconds::from(span.start);
        let end = DeviceSeconds::from(span.end).max(start + 1e-3);
        let own = clock.recording_span(start.midpoint(end));
        // All of a joined track is asked for too, before it is split.
        let own =
            if clock.restarts_in(start + 1.0..end - 1.0).is_empty() { own } else { start..end };
        let (first, last) = (clock.segment(own.start), clock.segment(own.end.next_down()));
        let edges_of = |own: usize| {
            let spans =
                self.uncertain_spans[own].iter().chain(&self.corrections[own].uncertain_spans);
            spans.flat_map(|(span, _)| [span.start, span.end]).filter(|edge| edge.is_finite())
        };
        let mut edges: Vec<DeviceSeconds> = edges_of(index).collect();
        if let Against::Nearest(references) = against {
            for &other in references {
                let theirs = edges_of(other);
                edges.extend(theirs.map(|time| clock.device(self.clocks[other].common(time))));
            }
        }
        let bends = edges
            .iter()
            .flat_map(|&edge| [edge - EDGE_S, edge + EDGE_S])
            .chain(clock.knots())
            .chain(self.set_at[index]);
        let correction = &self.corrections[index];
        let bends: Vec<DeviceSeconds> =
            bends.chain(correction.bends.iter().map(|bend| bend.0)).collect();
        let piece = |segment: usize| {
            let mut whole = clock.segment_span(segment);
            if let Some(cut) = segment.checked_sub(1) {
                whole.start = clock.cuts()[cut].resumes_at().min(whole.end);
            }
            // A recording whose start was rounded can reach a little past the restarts beside it.
            let inside = if segment == first { start } else { whole.start.clamp(start, end) }
                ..if segment == last { end } else { whole.end.clamp(start, end) };
            let length = inside.end - inside.start;
            let is_constant = matches!(against, Against::Itself | Against::Nothing);
            let steps = if is_constant {
                1.0
            } else {
                (length / BOUND_KNOT_STEP_S.get()).ceil().clamp(1.0, MAX_KNOTS)
            };
            let mut times: Vec<DeviceSeconds> = (1..steps as usize)
                .map(|step| inside.start + length * step as f64 / steps)
                .collect();
            times.extend(
                bends
                    .iter()
                    .filter(|&&time| inside.start + EDGE_S < time && time < inside.end - EDGE_S),
            );
            times.extend([inside.start, inside.end]);
            times.sort_by(DeviceSeconds::total_cmp);
            times.dedup_by(|later, earlier| *later - *earlier < EDGE_S / 100.0);
            let knot = |time: DeviceSeconds| {
                let device = span.start.plus_seconds(time - start);
                Knot {
                    device,
                    common: CommonTime::from_nanos(device.nanos()).plus_seconds(
                        clock.common_in(segment, time) - time.at_face_value() + correction.at(time),
                    ),
                    uncertainty_s: self.at(
                        index,
                        time.min(inside.end.min(whole.end) - EDGE_S / 100.0).max(whole.start),
                        against,
                    ),
                }
            };
            (times.len() > 1).then(|| times.into_iter().map(knot).collect())
        };
        ClockMap::new((first..=last).filter_map(piece).collect())
    }
}
