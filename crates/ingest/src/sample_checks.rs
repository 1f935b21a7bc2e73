//! What is checked of every format's samples as they pass.

mod rates;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{SystemTime, UNIX_EPOCH};

use chrono::DateTime;
use instep_model::{DeviceTime, Finding, Samples, StreamInfo, names};

use crate::gravity::Tally;
use crate::limits;
use crate::written::DAY_NS;
use rates::Rates;
pub(crate) use rates::rate_not_offered;

/// The findings that the first rows of a file are enough for, which `instep check` reports.
pub(crate) const EARLY_CODES: &[&str] =
    &["bad_rate", "unlikely_date", "unlikely_rate", "wrong_columns"];

/// 1 January 2000, in days since 1970. None of the devices that Instep is for is older.
const FIRST_LIKELY_DAY: i64 = 10_957;

#[derive(Default)]
pub(crate) struct SampleChecks {
    /// Since 1970, in UTC.
    days: BTreeSet<i64>,
    gravity: BTreeMap<String, Tally>,
    rates: Rates,
}

impl SampleChecks {
    pub(crate) fn see(&mut self, stream: &StreamInfo, samples: &Samples) {
        self.note_days(samples.times());
        self.rates.see(stream, samples.times());
        if stream.name == names::ACC && samples.channels() == 3 {
            self.gravity.entry(stream.device.clone()).or_default().see(samples);
        }
    }

    fn note_days(&mut self, times: &[DeviceTime]) {
        let day_of = |time: &DeviceTime| time.nanos().div_euclid(DAY_NS);
        let Some(first_day) = times.first().map(day_of) else { return };
        // Nearly always all are on the first one's day, which this shows without a branch.
        let start = first_day.wrapping_mul(DAY_NS);
        let signs = |since: i64| since | (DAY_NS - 1).wrapping_sub(since);
        let is_one_day =
            times.iter().fold(0, |all, time| all | signs(time.nanos().wrapping_sub(start))) >= 0;
        for day in times.iter().take(if is_one_day { 1 } else { usize::MAX }).map(day_of) {
            if !self.has_too_many_days() {
                self.days.insert(day);
            }
        }
    }

    pub(crate) fn has_too_many_days(&self) -> bool {
        self.days.len() > limits::DAYS
    }

    /// Whether all that was seen shows a recording of which nothing can be made.
    pub(crate) fn is_refused(&self) -> bool {
        self.has_too_many_days() || self.rates.are_impossible()
    }

    pub(crate) fn findings(&self, format: &str) -> Vec<Finding> {
        if self.has_too_many_days() {
            let message =
                format!("It has samples on over {} days, which is the limit.", limits::DAYS);
            let fix = "Check the unit of its times. If they are right, split the recording.";
            return vec![Finding::error("too_many_days", message).with_fix(fix)];
        }
        let gravity = self.gravity.iter().filter_map(|(device, gravity)| gravity.finding(device));
        gravity.chain(self.rates.finding(format)).chain(self.unlikely_date()).collect()
    }

    fn unlikely_date(&self) -> Option<Finding> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        // Local times that are read as UTC can be 14 hours ahead.
        let tomorrow = (now.as_nanos() / DAY_NS as u128) as i64 + 1;
        let early = self.days.first().filter(|&&day| day < FIRST_LIKELY_DAY);
        let future = self.days.last().filter(|&&day| day > tomorrow);
        let (day, when) = early.zip(Some("before 2000")).or(future.zip(Some("in the future")))?;
        let date = DateTime::from_timestamp(day * 86_400, 0)?.date_naive();
        let message = format!("It has samples dated {date}, which is {when}.");
        Some(Finding::warning("unlikely_date", message).with_fix(
            "Check the unit of its times, and what they count from. If the device's clock was \
             wrong, check in the report where the recording was placed.",
        ))
    }
}
