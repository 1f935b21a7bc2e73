//! Turning what a wall clock showed into UTC, across the changes to and from summer time.
//!
//! The evidence is that time runs on evenly. A step back in the hour that autumn repeats begins its
//! second pass, and times that run on where they should have stepped are from a clock that was not
//! changed.

use std::collections::BTreeSet;

use chrono::{DateTime, LocalResult, Offset, TimeDelta, TimeZone};
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::written::SECOND_NS;

/// Zones change their clocks on whole quarter hours.
const QUARTER_HOUR_NS: i64 = 900 * SECOND_NS;
/// Well under the smallest change of the clocks, half an hour, and well over any jitter.
const BREAK_NS: i64 = 600 * SECOND_NS;
/// An hour of three channels at 1.5 kHz. Past it, the first pass is taken.
const MOST_WAITING_VALUES: usize = 16_000_000;

/// Times and their row-major values.
pub(super) type Timed = (Vec<DeviceTime>, Vec<f32>);

/// The clock of one stream.
#[derive(Debug)]
pub(super) struct WallClock {
    zone: Tz,
    quarter: Option<(i64, Offsets)>,
    /// The last time shown, and what the zone says of it.
    last: Option<(i64, Offsets)>,
    offset_ns: i64,
    /// Whether the device has kept an offset that the zone has left.
    is_unchanged: bool,
    /// Samples in the repeated hour whose pass is not known yet, as if it were the first.
    waiting: Timed,
    changes: BTreeSet<ClockChange>,
}

/// How far the zone is ahead of UTC at some time that a clock shows, in nanoseconds.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Offsets {
    Once(i64),
    Twice(i64, i64),
    /// The offset before the skipped hour.
    Never(i64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ClockChange {
    Settled,
    Unchanged,
    Unsettled,
}

impl WallClock {
    pub(super) fn new(zone: Tz) -> Self {
        let (waiting, changes) = Default::default();
        Self {
            zone,
            quarter: None,
            last: None,
            offset_ns: 0,
            is_unchanged: false,
            waiting,
            changes,
        }
    }

    /// The samples whose times in UTC are now known, in order.
    pub(super) fn convert(&mut self, (times, values): Timed) -> Timed {
        let mut ready = (Vec::with_capacity(times.len()), Vec::with_capacity(values.len()));
        let channels = (values.len() / times.len().max(1)).max(1);
        for (time, row) in times.iter().zip(values.chunks_exact(channels)) {
            let waits = self.advance(time.nanos(), &mut ready);
            let target = if waits { &mut self.waiting } else { &mut ready };
            target.0.push(DeviceTime::from_nanos(time.nanos().saturating_sub(self.offset_ns)));
            target.1.extend_from_slice(row);
        }
        ready
    }

    /// The samples that were still waiting, and what there is to say.
    pub(super) fn finish(mut self) -> (Timed, Vec<Finding>) {
        let mut ready = Timed::default();
        self.release(0, ClockChange::Unsettled, &mut ready);
        (ready, self.changes.iter().map(|change| change.finding(self.zone)).collect())
    }

    /// Sets the offset for the time `shown`, and says whether the sample must wait.
    fn advance(&mut self, shown: i64, ready: &mut Timed) -> bool {
        let offsets = self.offsets(shown);
        let before = self.last.replace((shown, offsets));
        let step = before.map(|(last, _)| shown.saturating_sub(last));
        let is_step_of = |change: i64| {
            step.is_some_and(|step| step.saturating_sub(change).saturating_abs() < BREAK_NS)
        };
        let runs_on = is_step_of(0);
        let was_twice = before.is_some_and(|(_, before)| before == offsets);
        match offsets {
            Offsets::Once(offset) => {
                if !self.waiting.0.is_empty() {
                    match runs_on && step > Some(0) {
                        true => self.release(self.offset_ns - offset, ClockChange::Settled, ready),
                        false => self.release(0, ClockChange::Unsettled, ready),
                    }
                    self.offset_ns = offset;
                }
                let has_changed = offset == self.offset_ns || is_step_of(offset - self.offset_ns);
                self.is_unchanged = !has_changed && (runs_on || self.is_unchanged);
                if self.is_unchanged {
                    self.changes.insert(ClockChange::Unchanged);
                } else {
                    self.offset_ns = offset;
                }
            }
            Offsets::Never(offset) => {
                (self.offset_ns, self.is_unchanged) = (offset, true);
                self.changes.insert(ClockChange::Unchanged);
            }
            Offsets::Twice(_, second) if was_twice && step <= Some(-BREAK_NS) => {
                self.release(0, ClockChange::Settled, ready);
                self.offset_ns = second;
                self.changes.insert(ClockChange::Settled);
            }
            Offsets::Twice(_, second) if was_twice && self.offset_ns == second => {}
            Offsets::Twice(..) if runs_on => {
                if self.waiting.1.len() > MOST_WAITING_VALUES {
                    self.release(0, ClockChange::Unsettled, ready);
                }
                return !self.waiting.0.is_empty();
            }
            Offsets::Twice(first, _) => {
                self.release(0, ClockChange::Unsettled, ready);
                self.offset_ns = first;
                return true;
            }
        }
        false
    }

    fn release(&mut self, later_ns: i64, change: ClockChange, ready: &mut Timed) {
        let (times, values) = std::mem::take(&mut self.waiting);
        self.changes.extend((!times.is_empty()).then_some(change));
        ready.0.extend(times.iter().map(|time| DeviceTime::from_nanos(time.nanos() + later_ns)));
        ready.1.extend(values);
    }

    fn offsets(&mut self, shown: i64) -> Offsets {
        let quarter = shown.div_euclid(QUARTER_HOUR_NS);
        if let Some((_, offsets)) = self.quarter.filter(|known| known.0 == quarter) {
            return offsets;
        }
        let time = DateTime::from_timestamp_nanos(shown).naive_utc();
        let nanos = |offset: <Tz as TimeZone>::Offset| {
            i64::from(offset.fix().local_minus_utc()) * SECOND_NS
        };
        let offsets = match self.zone.offset_from_local_datetime(&time) {
            LocalResult::Single(offset) => Offsets::Once(nanos(offset)),
            LocalResult::Ambiguous(first, second) => Offsets::Twice(nanos(first), nanos(second)),
            LocalResult::None => Offsets::Never(nanos(
                self.zone.offset_from_utc_datetime(&(time - TimeDelta::days(1))),
            )),
        };
        self.quarter = Some((quarter, offsets));
        offsets
    }
}

impl ClockChange {
    fn finding(self, zone: Tz) -> Finding {
        let hour = format!("Some of its times came twice in {zone}, as the clocks went back");
        match self {
            Self::Settled => Finding::note(
                "repeated_hour",
                format!("{hour}. The order of the rows told the two hours apart."),
            ),
            Self::Unchanged => Finding::warning(
                "missed_clock_change",
                format!(
                    "Its times run straight through a change of the clocks in {zone}, so the device \
                     is taken to have missed that change for the rest of the file."
                ),
            )
            .with_fix("If its times are in UTC, give the mapping timezone = \"UTC\"."),
            Self::Unsettled => Finding::error(
                "ambiguous_local_time",
                format!("{hour}. Nothing tells which, so they were taken as the first, and may be an hour early."),
            )
            .with_fix("Give this file a mapping whose timezone has a fixed offset, such as \"Etc/GMT-1\" for +01:00."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE_NS: i64 = 60 * SECOND_NS;
    /// Midnight before Amsterdam went back from 03:00 to 02:00, and forward from 02:00 to 03:00.
    const AUTUMN_S: i64 = 1_729_987_200;
    const SPRING_S: i64 = 1_711_843_200;

    /// Takes minutes since midnight on the wall, and gives minutes since midnight in UTC.
    #[track_caller]
    fn check(midnight_s: i64, shown: &[(i64, i64)], utc: &[(i64, i64)], codes: &[&str]) {
        let times = |runs: &[(i64, i64)]| -> Vec<DeviceTime> {
            let minutes = runs.iter().flat_map(|&(first, end)| first..end);
            minutes
                .map(|m| DeviceTime::from_nanos(midnight_s * SECOND_NS + m * MINUTE_NS))
                .collect()
        };
        let values: Vec<f32> = (0..times(shown).len()).map(|row| row as f32).collect();
        for block in [1, 7, 1000] {
            let (mut clock, mut all) = (WallClock::new(Tz::Europe__Amsterdam), Timed::default());
            let mut add = |ready: Timed| {
                all.0.extend(ready.0);
                all.1.extend(ready.1);
            };
            for (times, values) in times(shown).chunks(block).zip(values.chunks(block)) {
                add(clock.convert((times.to_vec(), values.to_vec())));
            }
            let (rest, findings) = clock.finish();
            add(rest);
            assert_eq!(all, (times(utc), values.clone()));
            assert_eq!(findings.iter().map(|f| f.code.as_str()).collect::<Vec<_>>(), codes);
        }
    }

    #[test]
    fn the_repeated_hour_is_told_by_the_order_of_the_rows() {
        check(AUTUMN_S, &[(90, 180), (120, 200)], &[(-30, 140)], &["repeated_hour"]);
        check(AUTUMN_S, &[(150, 180), (120, 130)], &[(30, 70)], &["repeated_hour"]);
        check(AUTUMN_S, &[(150, 200)], &[(90, 140)], &["repeated_hour"]);
        check(AUTUMN_S, &[(0, 9), (150, 200)], &[(-120, -111), (90, 140)], &["repeated_hour"]);
        check(AUTUMN_S, &[(90, 150)], &[(-30, 30)], &[]);
        check(AUTUMN_S, &[(130, 150)], &[(10, 30)], &["ambiguous_local_time"]);
    }

    #[test]
    fn an_hour_that_nothing_settles_is_an_error_whose_fix_works() {
        let finding = ClockChange::Unsettled.finding(Tz::Europe__Amsterdam);
        assert_eq!(finding.severity, instep_model::Severity::Error);
        let zone = finding.fix.unwrap().split('"').nth(1).unwrap().parse().unwrap();
        let at = |minutes: i64| DeviceTime::from_nanos(AUTUMN_S * SECOND_NS + minutes * MINUTE_NS);
        assert_eq!(WallClock::new(zone).convert((vec![at(130)], vec![0.0])).0, [at(70)]);
    }

    #[test]
    fn a_clock_that_was_not_changed_leaves_no_gap_or_overlap() {
        check(SPRING_S, &[(90, 120), (180, 200)], &[(30, 80)], &[]);
        check(
            SPRING_S,
            &[(90, 200), (300, 310)],
            &[(30, 140), (240, 250)],
            &["missed_clock_change"],
        );
        check(AUTUMN_S, &[(90, 200)], &[(-30, 80)], &["missed_clock_change"]);
        check(AUTUMN_S, &[(90, 250), (190, 200)], &[(-30, 140)], &["missed_clock_change"]);
    }
}
