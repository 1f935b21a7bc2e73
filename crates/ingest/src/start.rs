//! A recording's start in the forms that vendors and spreadsheets write, with no guessing where a
//! form has two meanings.

use chrono::NaiveDate;
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::read::{Failure, Reading};
use crate::text::excerpt;
use crate::written::Written;

/// A date and time, which has two readings if it does not show which number is the month.
#[derive(Debug, Clone)]
pub(crate) struct Start {
    text: String,
    readings: Vec<Written>,
    has_seconds: bool,
}

impl Start {
    /// Reads `2024-01-31T08:15:00Z`, `31.01.2024 08:15:00,250`, `1/31/2024 8:15:00 AM`,
    /// `Wed, 31 Jan 2024 - 08:15:00` and their like. A year needs four digits.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let readings = Written::readings(text, false);
        (!readings.is_empty()).then(|| {
            let has_seconds = !Written::readings(text, true).is_empty();
            Self { text: text.to_owned(), readings, has_seconds }
        })
    }

    /// Its first reading as UTC, which is only good for recognising a file.
    pub(crate) fn roughly(&self) -> DeviceTime {
        self.readings[0].at_offset(0)
    }

    /// Keeps the reading whose date is within days of `near`, which `evidence` gives.
    /// Says so if that settled anything.
    pub(crate) fn settle(&mut self, near: Option<NaiveDate>, evidence: &str) -> Option<Finding> {
        // The two readings are at least 27 days apart, and a recording lasts a week or two.
        const NEAR_DAYS: i64 = 13;
        let near = near.filter(|_| self.readings.len() > 1)?;
        let is_near =
            |time: &&Written| (time.wall_clock().date() - near).num_days().abs() <= NEAR_DAYS;
        self.readings = vec![*self.readings.iter().find(is_near)?];
        let (text, date) = (excerpt(&self.text), self.readings[0].wall_clock().format("%-d %B %Y"));
        let message =
            format!("Day and month can be swapped in {text}. By {evidence}, it is {date}.");
        Some(Finding::note("date_order_inferred", message))
    }

    /// The moment, if clocks were `offset_s` ahead of UTC. An offset of its own comes first.
    pub(crate) fn at_offset(&self, offset_s: i32) -> Result<DeviceTime, Failure> {
        Ok(self.only_reading()?.at_offset(offset_s))
    }

    /// The moment, in the recording's `own_zone` or else the caller's.
    pub(crate) fn in_zone(
        &self,
        own_zone: Option<Tz>,
        reading: &mut Reading,
    ) -> Result<DeviceTime, Failure> {
        self.only_reading()?.in_zone(own_zone, reading)
    }

    fn only_reading(&self) -> Result<Written, Failure> {
        let text = excerpt(&self.text);
        if !self.has_seconds {
            return Err(rounded_start(&self.text).into());
        }
        if let [first, second] = self.readings[..] {
            let [first, second] = [first, second].map(|time| time.wall_clock().format("%-d %B"));
            let message = format!("The date {text} can be {first} or {second}.");
            let finding = Finding::error("ambiguous_date", message);
            return Err(finding.with_fix("Write it with the year first, as in 2024-01-31.").into());
        }
        Ok(self.readings[0])
    }
}

/// The error for a start of which a spreadsheet kept too little.
pub(crate) fn rounded_start(text: &str) -> Finding {
    let text = excerpt(text);
    let message =
        format!("The start, {text}, has lost its seconds, as when a spreadsheet saves it.");
    Finding::error("rounded_times", message).with_fix("Use the original file.")
}

/// Whether a number such as `1.63515E+09` has lost at least `digits` before its decimal mark.
pub(crate) fn lacks_digits(number: &str, digits: i64) -> bool {
    let Some((mantissa, exponent)) = number.split_once(['e', 'E']) else { return false };
    let decimals = mantissa.split_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
    exponent.trim().parse::<i16>().is_ok_and(|power| i64::from(power) - decimals as i64 >= digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unambiguous_form_gives_the_same_moment() {
        for text in [
            "2023-11-14 22:13:20",
            "2023-11-14t22:13:20.000z",
            "2023-11-14T23:13:20+01:00",
            "2023−11−14 22:13:20 UTC",
            "2023/11/14 22:13:20",
            "14.11.2023 22:13:20,000",
            "14-11-2023 22:13:20",
            "14/11/2023 22:13:20",
            "11/14/2023 10:13:20 PM",
            "Tue, 14 Nov 2023 - 22:13:20.000",
            "November 14, 2023 22:13:20",
        ] {
            let time = Start::parse(text).unwrap_or_else(|| panic!("{text}")).at_offset(0).unwrap();
            assert_eq!(time.seconds(), 1.7e9, "{text}");
        }
        for text in
            ["14.11.23 22:13:20", "2023-11-14", "2023-11-14 25:00:00", "2023-11-14 1:2:3 CET"]
        {
            assert!(Start::parse(text).is_none(), "{text}");
        }
    }
}
