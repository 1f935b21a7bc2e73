//! Counts what was right and what was wrong, in one trial or in many.

use std::fmt;

use instep_model::{Alignment, ClockMap, DeviceTime, Jump, JumpKind};
use instep_simulate::Errors;

use super::LEAST_SHARE_HOLDING;
use crate::page::duration;

/// An error is gross and confident if it is over the first while its bound is under the second.
const GROSS_S: f64 = 0.5;
const CONFIDENT_S: f64 = 0.1;

/// A jump is a true one if its size is right to this many seconds, plus 1%.
const SIZE_TOLERANCE_S: f64 = 0.1;

/// A jump lies between two samples, so any time between them names its place. The slowest sensor
/// samples at 32 Hz.
const PLACE_TOLERANCE_S: f64 = 1.0 / 32.0;

#[derive(Debug, Default)]
pub(super) struct Tally {
    /// Instep's errors in the seconds in which the device moves.
    pub(super) moving: Errors,
    /// Instep's errors in all seconds.
    pub(super) at_any_time: Errors,
    /// The other methods' errors in the moving seconds.
    pub(super) rotation_only: Errors,
    pub(super) stated: Errors,
    pub(super) jumps_found: Count,
    /// Of the jumps found, those that lie within the stretch claimed for them.
    pub(super) jumps_placed: Count,
    pub(super) jumps_invented: usize,
    pub(super) foreign_refused: Count,
    pub(super) days_on_true_date: Count,
    pub(super) notes: Vec<Note>,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub(super) struct Count {
    pub(super) right: usize,
    pub(super) all: usize,
}

#[derive(Debug)]
pub(super) struct Note {
    pub(super) is_mistake: bool,
    pub(super) text: String,
}

/// How the bounds fared, in seconds counted.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Claims {
    pub(super) all: usize,
    pub(super) finite: usize,
    pub(super) holding: usize,
    pub(super) confident_and_gross: usize,
}

impl Tally {
    pub(super) fn pool<'a>(tallies: impl Iterator<Item = &'a Self>) -> Self {
        let mut pooled = Self::default();
        for tally in tallies {
            pooled.moving.extend_from(&tally.moving);
            pooled.at_any_time.extend_from(&tally.at_any_time);
            pooled.rotation_only.extend_from(&tally.rotation_only);
            pooled.stated.extend_from(&tally.stated);
            pooled.jumps_found.merge(tally.jumps_found);
            pooled.jumps_placed.merge(tally.jumps_placed);
            pooled.jumps_invented += tally.jumps_invented;
            pooled.foreign_refused.merge(tally.foreign_refused);
            pooled.days_on_true_date.merge(tally.days_on_true_date);
        }
        pooled
    }

    pub(super) fn claims(&self) -> Claims {
        Claims::new(&self.moving)
    }

    pub(super) fn add_errors(&mut self, who: &str, errors: &Errors) {
        self.moving.extend_from(errors);
        let (Some(score), claims) = (errors.score(), Claims::new(errors)) else { return };
        let Claims { all, finite, holding, confident_and_gross } = claims;
        let holds = claims.share_holding().is_some_and(|share| share >= LEAST_SHARE_HOLDING);
        let text = format!(
            "{who}: median {}, 95th percentile {}, median bound {}; of {all} moving seconds \
             {finite} have a bound, {holding} keep it, {confident_and_gross} are confident and gross",
            duration(score.median_s),
            duration(score.p95_s),
            duration(score.median_claim_s),
        );
        self.note(!holds || confident_and_gross > 0, text);
    }

    /// Pairs each unmarked loss or repeat in `truth` with the nearest jump of its size.
    pub(super) fn add_jumps(&mut self, who: &str, truth: &ClockMap, jumps: &[Jump]) {
        let origin = truth.pieces()[0].device_span().start;
        let into = |time: DeviceTime| time.seconds_since(origin).round();
        // A step back lies between two captures, where the truth of neither has it.
        let is_step_back = |jump: &Jump| {
            jump.kind == JumpKind::ClockStep && jump.at.seconds_since(origin) < PLACE_TOLERANCE_S
        };
        let mut unpaired: Vec<Jump> = jumps.iter().filter(|j| !is_step_back(j)).copied().collect();
        for pair in truth.pieces().windows(2) {
            let at = pair[1].device_span().start;
            if at != pair[0].device_span().end {
                // The timestamps show this gap, so there is nothing to find.
                continue;
            }
            let size_s = pair[1].common_span().start.seconds_since(pair[0].common_span().end);
            let tolerance_s = SIZE_TOLERANCE_S + 0.01 * size_s.abs();
            let nearest = (0..unpaired.len())
                .filter(|&index| (unpaired[index].size_s - size_s).abs() <= tolerance_s)
                .min_by_key(|&index| unpaired[index].at.nanos().abs_diff(at.nanos()));
            self.jumps_found.add(nearest.is_some());
            let what = format!("{who}: the jump of {size_s:.2} s at {} s", into(at));
            let Some(Jump { within, .. }) = nearest.map(|index| unpaired.remove(index)) else {
                self.note(true, format!("{what} was missed"));
                continue;
            };
            let is_placed = within.start.plus_seconds(-PLACE_TOLERANCE_S) <= at
                && at <= within.end.plus_seconds(PLACE_TOLERANCE_S);
            self.jumps_placed.add(is_placed);
            let (from, to) = (into(within.start), into(within.end));
            self.note(!is_placed, format!("{what} was put between {from} and {to} s"));
        }
        self.jumps_invented += unpaired.len();
        for Jump { at, size_s, .. } in unpaired {
            self.note(
                true,
                format!("{who}: a jump of {size_s:.2} s at {} s was invented", into(at)),
            );
        }
    }

    pub(super) fn add_foreign(&mut self, who: &str, alignment: &Alignment, needs_review: bool) {
        let mut knots = alignment.map.pieces().iter().flat_map(|piece| piece.knots());
        let is_unbounded = knots.all(|knot| knot.uncertainty_s.is_none());
        let is_refused = is_unbounded && alignment.offset_s == 0.0 && needs_review;
        self.foreign_refused.add(is_refused);
        self.note(!is_refused, format!("{who} is another person's: {}", alignment.reason));
    }

    pub(super) fn add_date(&mut self, who: &str, is_true: bool) {
        self.days_on_true_date.add(is_true);
        if !is_true {
            self.note(true, format!("{who} is the reference, and its date or hour is wrong"));
        }
    }

    fn note(&mut self, is_mistake: bool, text: String) {
        self.notes.push(Note { is_mistake, text });
    }
}

impl Count {
    pub(super) fn add(&mut self, is_right: bool) {
        self.merge(Self { right: is_right.into(), all: 1 });
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.right += other.right;
        self.all += other.all;
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.all {
            0 => formatter.write_str("–"),
            all => write!(formatter, "{} of {all}", self.right),
        }
    }
}

impl Claims {
    fn new(errors: &Errors) -> Self {
        let mut claims = Self::default();
        for (error_s, claim_s) in errors.with_claims() {
            claims.all += 1;
            if claim_s.is_finite() {
                claims.finite += 1;
                // Stored times are rounded, by less than a microsecond.
                claims.holding += usize::from(error_s <= claim_s + 1e-6);
                claims.confident_and_gross +=
                    usize::from(error_s > GROSS_S && claim_s < CONFIDENT_S);
            }
        }
        claims
    }

    /// Of the finite bounds only: an infinite one cannot fail, so it earns nothing.
    pub(super) fn share_holding(&self) -> Option<f64> {
        (self.finite > 0).then(|| self.holding as f64 / self.finite as f64)
    }
}

#[cfg(test)]
mod tests {
    use instep_model::{Basis, CommonTime, Knot, Span};
    use instep_simulate::Placement;

    use super::*;

    fn span(from_s: f64, to_s: f64) -> Span<DeviceTime> {
        Span::new(DeviceTime::from_seconds(from_s), DeviceTime::from_seconds(to_s))
    }

    fn shifted(offset_s: f64, bound_s: Option<f64>) -> ClockMap {
        ClockMap::shifted(span(0.0, 100.0), offset_s, bound_s)
    }

    #[test]
    fn a_broken_bound_fails_the_run_and_an_infinite_one_cannot_save_it() {
        let (truth, mut tally) = (shifted(0.0, None), Tally::default());
        let mut fails_after = |fitted: ClockMap| {
            let mut errors = Errors::default();
            let fitted = Placement::fitted(&truth, &fitted);
            errors.measure(fitted, Placement::stated(&truth), truth.common_span());
            tally.add_errors("", &errors);
            super::super::failure("", &tally).is_some()
        };
        assert!(fails_after(shifted(9.0, None)));
        assert!(!fails_after(shifted(0.01, Some(0.02))));
        assert!(fails_after(shifted(0.6, Some(0.02))));
        let claims = Claims { all: 300, finite: 200, holding: 100, confident_and_gross: 100 };
        assert_eq!(tally.claims(), claims);
    }

    #[test]
    fn jumps_are_paired_by_size_and_a_marked_gap_is_no_loss() {
        let piece = |(from_s, to_s, late_s): (f64, f64, f64)| {
            let knot = |at_s| Knot {
                device: DeviceTime::from_seconds(at_s),
                common: CommonTime::from_seconds(at_s + late_s),
                uncertainty_s: None,
            };
            vec![knot(from_s), knot(to_s)]
        };
        let pieces =
            [(0., 10., 0.), (10., 20., 5.), (20., 30., 7.), (30., 40., 8.), (50., 60., 8.)];
        let jump = |(at_s, size_s): (f64, f64)| {
            Jump::new(
                JumpKind::Loss,
                DeviceTime::from_seconds(at_s),
                CommonTime::from_seconds(at_s),
                span(at_s - 1.0, at_s + 1.0),
                size_s,
                0.0,
            )
        };
        let mut tally = Tally::default();
        let truth = ClockMap::new(pieces.map(piece).to_vec()).unwrap();
        tally.add_jumps("", &truth, &[(10.5, 5.02), (25.0, 2.0), (30.0, 1.5)].map(jump));
        assert_eq!(tally.jumps_found, Count { right: 2, all: 3 });
        assert_eq!((tally.jumps_placed, tally.jumps_invented), (Count { right: 1, all: 2 }, 1));
    }

    #[test]
    fn a_foreign_recording_is_refused_only_if_unmoved_unbounded_and_under_review() {
        let mut tally = Tally::default();
        for (offset_s, bound_s, review) in
            [(0.0, None, true), (3.0, None, true), (0.0, Some(9.0), true), (0.0, None, false)]
        {
            tally.add_foreign(
                "",
                &Alignment::new(shifted(offset_s, bound_s), Basis::Stated, ""),
                review,
            );
        }
        assert_eq!(tally.foreign_refused, Count { right: 1, all: 4 });
    }
}
