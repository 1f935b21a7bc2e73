//! Following written times that start again: a time of day at midnight, and the hours of a 12-hour
//! clock that shows no AM or PM.

use instep_model::Finding;

use crate::written::{DAY_NS, SECOND_NS};

pub(super) const HOUR_NS: i64 = 3600 * SECOND_NS;
pub(super) const HALF_DAY_NS: i64 = DAY_NS / 2;
/// A time of day that falls by less is of the same day: the clocks go back by an hour at most.
pub(super) const LEAST_FALL_NS: i64 = 2 * HOUR_NS;
/// Rows this close on either side of midnight leave no doubt of their days.
const NEAR_NS: i64 = 600 * SECOND_NS;
/// A pause of 12 or 24 hours hardly ever ends within this of where it began.
const UNBROKEN_NS: i64 = 60 * SECOND_NS;

/// What is known of a table's clock before its rows are read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dial {
    /// The table's first time, as it is written.
    pub(super) first_ns: i64,
    pub(super) has_dates: bool,
    pub(super) hours: Hours,
    /// What takes the first time into its half of the day, unless nothing tells which that is.
    pub(super) first_shift_ns: Option<i64>,
}

/// How far the written hours run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Hours {
    /// They have all been from 1 to 12, which either clock shows.
    Open,
    Twelve,
    /// Or they come with AM or PM.
    TwentyFour,
}

/// The clock of one stream.
#[derive(Debug)]
pub(super) struct DayClock {
    dial: Dial,
    last_shown_ns: i64,
    added_ns: i64,
    /// Whether it started again in a gap, so that it may have done so several times.
    has_turned_unseen: bool,
}

impl DayClock {
    pub(super) fn new(dial: Dial) -> Self {
        let added_ns = dial.first_shift_ns.unwrap_or(0);
        Self { dial, last_shown_ns: dial.first_ns, added_ns, has_turned_unseen: false }
    }

    /// The time of the next row on a clock of 24 hours, with the days that have passed.
    pub(super) fn place(&mut self, shown_ns: i64) -> i64 {
        let last_ns = std::mem::replace(&mut self.last_shown_ns, shown_ns);
        if self.dial.hours == Hours::Open {
            if !is_on_both_clocks(shown_ns) {
                self.dial.hours = Hours::TwentyFour;
            } else if falls_to_one(last_ns, shown_ns) || falls_to_one(shown_ns, last_ns) {
                self.dial.hours = Hours::Twelve;
            }
        }
        let is_twelve = self.dial.hours == Hours::Twelve;
        if !self.dial.has_dates {
            let (step, turn) = (shown_ns - last_ns, if is_twelve { HALF_DAY_NS } else { DAY_NS });
            // A late row can step back over midnight.
            let turns = i64::from(step < -LEAST_FALL_NS) - i64::from(step > turn - NEAR_NS);
            self.added_ns = self.added_ns.saturating_add(turns * turn);
            self.has_turned_unseen |= (NEAR_NS - turn..-LEAST_FALL_NS).contains(&step);
        } else if is_twelve {
            let last_ns = last_ns.saturating_add(self.added_ns);
            let in_morning = if hour_of(shown_ns) >= 12 { -HALF_DAY_NS } else { 0 };
            let step = shown_ns.saturating_add(in_morning).saturating_sub(last_ns);
            let later = if step < -LEAST_FALL_NS { HALF_DAY_NS } else { 0 };
            self.added_ns = in_morning + later;
            // After a gap, a morning may as well be the afternoon.
            let is_morning = later == 0;
            self.has_turned_unseen |= is_morning && step > LEAST_FALL_NS;
        }
        shown_ns.saturating_add(self.added_ns)
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        if self.dial.hours == Hours::Twelve {
            let message = "Its hours are those of a 12-hour clock, with no AM or PM. The order of \
                           the rows, their dates and the start were used to tell the two apart.";
            let fix = "Set the device to a 24-hour clock.";
            findings.push(Finding::warning("twelve_hour_clock", message).with_fix(fix));
            if self.dial.first_shift_ns.is_none() || self.has_turned_unseen {
                let message = "Nothing tells whether its first row, or the first after a gap, is \
                               before or after noon, so its time of day may be 12 hours off.";
                let fix = "Split the table at any long gap, and give each part a `start` with \
                           its time of day.";
                findings.push(Finding::warning("uncertain_start", message).with_fix(fix));
            }
        } else if self.has_turned_unseen {
            let message = "Its times have no date, and fall by hours after a gap. The rows after \
                           such a gap were taken to be of the next day.";
            let fix = "If more days passed, split the table there and give each part its start.";
            findings.push(Finding::warning("next_day_assumed", message).with_fix(fix));
        }
        findings
    }
}

pub(super) fn hour_of(shown_ns: i64) -> i64 {
    shown_ns.rem_euclid(DAY_NS) / HOUR_NS
}

/// Whether a 12-hour clock shows this hour too.
pub(super) fn is_on_both_clocks(shown_ns: i64) -> bool {
    (1..=12).contains(&hour_of(shown_ns))
}

/// Whether the times run on from 12:59 to 01:00.
pub(super) fn falls_to_one(from_ns: i64, to_ns: i64) -> bool {
    runs_on(from_ns, to_ns, -HALF_DAY_NS) && hour_of(from_ns) == 12 && hour_of(to_ns) == 1
}

/// Whether the times run on from 11:59 to 12:00, with this many days between their dates.
pub(super) fn rises_to_twelve(from_ns: i64, to_ns: i64, days: i64) -> bool {
    runs_on(from_ns, to_ns, days * DAY_NS) && hour_of(from_ns) == 11 && hour_of(to_ns) == 12
}

fn runs_on(from_ns: i64, to_ns: i64, jump_ns: i64) -> bool {
    to_ns.saturating_sub(from_ns).saturating_sub(jump_ns).saturating_abs() <= UNBROKEN_NS
}
