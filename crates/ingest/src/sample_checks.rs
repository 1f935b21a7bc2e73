//! What is checked of every format's samples as they pass.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{DeviceTime, Finding, Samples, StreamInfo, names};

use crate::gravity::Tally;
use crate::limits;
use crate::written::DAY_NS;

#[derive(Default)]
pub(crate) struct SampleChecks {
    /// Since 1970, in UTC.
    days: BTreeSet<i64>,
    gravity: BTreeMap<String, Tally>,
}

impl SampleChecks {
    pub(crate) fn see(&mut self, stream: &StreamInfo, samples: &Samples) {
        self.note_days(samples.times());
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

    pub(crate) fn findings(&self) -> Vec<Finding> {
        if self.has_too_many_days() {
            let message =
                format!("It has samples on over {} days, which is the limit.", limits::DAYS);
            let fix = "Check the unit of its times. If they are right, split the recording.";
            return vec![Finding::error("too_many_days", message).with_fix(fix)];
        }
        self.gravity.iter().filter_map(|(device, gravity)| gravity.finding(device)).collect()
    }
}
