//! Counts the real devices that were placed, left alone or put in the wrong place.

use instep_model::{Alignment, CommonTime, DeviceTime};

use crate::clocks::tally::{Count, Note};
use crate::page::duration;

const LEAST_SHARE_PLACED: f64 = 0.95;

/// A device whose median bound is wider than this has not been placed.
const WIDEST_BOUND_S: f64 = 1.0;

/// A device is wrong if more than this share of its errors are beyond bound and tolerance together.
const MOST_SHARE_BEYOND: f64 = 0.1;

/// A truth that is no better than this may hide real steps of a clock, so no jump counts as invented.
const COARSE_TRUTH_S: f64 = 0.5;

#[derive(Debug, Default)]
pub(in crate::clocks) struct Outcomes {
    pub(in crate::clocks) placed: Count,
    pub(in crate::clocks) wrong: usize,
    pub(in crate::clocks) jumps_invented: usize,
    pub(in crate::clocks) strangers_refused: Count,
    /// The median bound of each device that was placed.
    bounds_s: Vec<f64>,
    pub(super) notes: Vec<Note>,
}

impl Outcomes {
    pub(super) const HEADS: [&str; 6] =
        ["Data set", "Placed", "Median bound", "Wrong", "Invented jumps", "Strangers refused"];

    pub(in crate::clocks) fn pool<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut pooled = Self::default();
        for outcomes in all {
            pooled.placed.merge(outcomes.placed);
            pooled.wrong += outcomes.wrong;
            pooled.jumps_invented += outcomes.jumps_invented;
            pooled.strangers_refused.merge(outcomes.strangers_refused);
            pooled.bounds_s.extend(&outcomes.bounds_s);
        }
        pooled
    }

    /// `truth` has some of the device's stated times, each with the moment that it really was.
    pub(super) fn add_own(
        &mut self,
        device: &str,
        alignment: &Alignment,
        truth: &[(DeviceTime, CommonTime)],
        tolerance_s: f64,
    ) {
        let map = &alignment.map;
        let measure = |&(stated, moment): &(DeviceTime, CommonTime)| {
            (map.to_common(stated).seconds_since(moment).abs(), map.uncertainty_s(stated))
        };
        let (errors_s, bounds_s): (Vec<f64>, Vec<f64>) = truth.iter().map(measure).unzip();
        let pairs = errors_s.iter().zip(&bounds_s);
        let beyond = pairs.filter(|&(error_s, bound_s)| *error_s > bound_s + tolerance_s).count();
        let is_wrong = beyond as f64 > MOST_SHARE_BEYOND * truth.len() as f64;
        let (error_s, bound_s) = (median(errors_s), median(bounds_s));
        let is_placed = !is_wrong && error_s <= tolerance_s && bound_s <= WIDEST_BOUND_S;
        let invented = if tolerance_s < COARSE_TRUTH_S { alignment.jumps.len() } else { 0 };
        self.placed.add(is_placed);
        self.wrong += usize::from(is_wrong);
        self.jumps_invented += invented;
        self.bounds_s.extend(is_placed.then_some(bound_s));
        let outcome = match (is_placed, is_wrong) {
            (true, _) => "placed",
            (_, true) => "wrong",
            _ => "not placed",
        };
        let text = format!(
            "{device} is {outcome}: median error {}, median bound {}, {} jumps",
            duration(error_s),
            duration(bound_s),
            alignment.jumps.len()
        );
        self.notes.push(Note { is_mistake: !is_placed || invented > 0, text });
    }

    /// Another person's device is refused if it has no bound anywhere.
    pub(super) fn add_stranger(&mut self, device: &str, alignment: &Alignment) {
        let mut knots = alignment.map.pieces().iter().flat_map(|piece| piece.knots());
        let is_refused = knots.all(|knot| knot.uncertainty_s.is_none());
        self.strangers_refused.add(is_refused);
        let text = format!("{device} is another person's: {}", alignment.reason);
        self.notes.push(Note { is_mistake: !is_refused, text });
    }

    pub(in crate::clocks) fn median_bound_s(&self) -> f64 {
        median(self.bounds_s.clone())
    }

    /// The floor of devices placed is only for all trials together; a mistake always fails.
    pub(super) fn failure(&self, has_all_trials: bool) -> Option<String> {
        let Self { placed, wrong, jumps_invented, strangers_refused, .. } = self;
        let has_too_few = (placed.right as f64) < LEAST_SHARE_PLACED * placed.all as f64;
        let taken = strangers_refused.all - strangers_refused.right;
        ((has_all_trials && has_too_few) || wrong + jumps_invented + taken > 0).then(|| {
            format!(
                "of the real clocks, {placed} are placed and {wrong} wrong, with {jumps_invented} \
                 invented jumps and {taken} strangers taken"
            )
        })
    }

    /// The cells under [`Self::HEADS`].
    pub(super) fn row(&self, name: &str) -> Vec<String> {
        vec![
            name.to_owned(),
            self.placed.to_string(),
            duration(self.median_bound_s()),
            self.wrong.to_string(),
            self.jumps_invented.to_string(),
            self.strangers_refused.to_string(),
        ]
    }

    pub(super) fn summary(&self) -> String {
        format!(
            "On real devices with their own clocks and no rotation, {} trials are placed and {} are \
             wrong, and {} of another person's are refused. Thresholds were fitted to this data.",
            self.placed, self.wrong, self.strangers_refused
        )
    }
}

/// Infinite if there are no values.
fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use instep_model::{Basis, ClockMap, Jump, JumpKind, Span};

    use super::*;

    fn span() -> Span<DeviceTime> {
        Span::new(DeviceTime::from_seconds(0.0), DeviceTime::from_seconds(100.0))
    }

    fn off_by(error_s: f64, bound_s: Option<f64>) -> Alignment {
        Alignment::new(ClockMap::shifted(span(), error_s, bound_s), Basis::Stated, "")
    }

    fn judged(alignment: &Alignment, tolerance_s: f64) -> Outcomes {
        let at = |time_s| (DeviceTime::from_seconds(time_s), CommonTime::from_seconds(time_s));
        let mut outcomes = Outcomes::default();
        outcomes.add_own("", alignment, &[10.0, 50.0, 90.0].map(at), tolerance_s);
        outcomes
    }

    #[test]
    fn a_device_is_placed_only_if_it_is_near_and_says_so() {
        for (error_s, bound_s, placed, wrong) in [
            (0.1, Some(0.05), 1, 0),
            (0.0, None, 0, 0),
            (0.0, Some(2.0), 0, 0),
            (0.5, Some(0.6), 0, 0),
            (-0.5, Some(0.1), 0, 1),
        ] {
            let outcomes = judged(&off_by(error_s, bound_s), 0.15);
            assert_eq!((outcomes.placed.right, outcomes.wrong), (placed, wrong), "{error_s}");
            assert_eq!(outcomes.failure(true).is_some(), placed == 0);
            assert_eq!(outcomes.failure(false).is_some(), wrong == 1);
        }
    }

    #[test]
    fn one_invented_jump_or_one_stranger_with_a_bound_fails() {
        let mut jumping = off_by(0.0, Some(0.05));
        let common = CommonTime::from_seconds(0.0);
        jumping.jumps.push(Jump::new(JumpKind::Loss, span().start, common, span(), 0.5, 0.0));
        assert!(judged(&jumping, 0.15).failure(false).is_some());
        assert!(judged(&jumping, COARSE_TRUTH_S).failure(false).is_none());

        let mut outcomes = Outcomes::default();
        outcomes.add_stranger("", &off_by(0.0, None));
        assert!(outcomes.failure(false).is_none());
        outcomes.add_stranger("", &off_by(0.0, Some(100.0)));
        assert!(outcomes.failure(false).is_some());
    }
}
