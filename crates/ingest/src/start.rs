//! A recording's start in the forms that vendors and spreadsheets write, with no guessing where a
//! form has two meanings.

use chrono::{Month, NaiveDate, NaiveDateTime, NaiveTime, Weekday};
use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use crate::clock::WrittenTime;
use crate::read::{Failure, Reading};
use crate::text::excerpt;

/// A date and time, which has two readings if it does not show which number is the month.
#[derive(Debug, Clone)]
pub(crate) struct Start {
    text: String,
    readings: Vec<NaiveDateTime>,
    /// Its offset from UTC as written, or nothing.
    offset: String,
    has_seconds: bool,
}

impl Start {
    /// Reads `2024-01-31T08:15:00Z`, `31.01.2024 08:15:00,250`, `1/31/2024 8:15:00 AM`,
    /// `Wed, 31 Jan 2024 - 08:15:00` and their like. A year needs four digits.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let plain = text.trim().replace(['−', '–'], "-").to_uppercase();
        let hour = plain[..plain.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (date, rest) = plain.split_at(hour);
        let (clock, rest) = rest.split_at(
            rest.find(|c| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(rest.len()),
        );
        let (half, offset) = match rest.trim().split_at_checked(2) {
            Some((half @ ("AM" | "PM"), offset)) => (half, offset.trim()),
            _ => ("", rest.trim()),
        };
        let has_seconds = clock.matches(':').count() > 1;
        let clock = clock.replace(',', ".") + if has_seconds { "" } else { ":00" } + half;
        let form = if half.is_empty() { "%H:%M:%S%.f" } else { "%I:%M:%S%.f%p" };
        let time = NaiveTime::parse_from_str(&clock, form).ok()?;
        let start = Self {
            text: text.to_owned(),
            readings: dates(date)?.into_iter().map(|date| date.and_time(time)).collect(),
            offset: match offset.trim_start_matches("UTC").trim_start_matches("GMT") {
                "" if !offset.is_empty() => "Z".to_owned(),
                offset => offset.to_owned(),
            },
            has_seconds,
        };
        start.written(*start.readings.first()?).map(|_| start)
    }

    /// A local time that is known already.
    pub(crate) fn local(time: NaiveDateTime) -> Self {
        let text = time.to_string();
        Self { text, readings: vec![time], offset: String::new(), has_seconds: true }
    }

    /// Its first reading as UTC, which is only good for recognising a file.
    pub(crate) fn roughly(&self) -> DeviceTime {
        self.written(self.readings[0]).map(|time| time.at_offset(0)).unwrap_or_default()
    }

    /// Keeps the reading whose date is within days of `near`, which `evidence` gives.
    /// Says so if that settled anything.
    pub(crate) fn settle(&mut self, near: Option<NaiveDate>, evidence: &str) -> Option<Finding> {
        // The two readings are at least 27 days apart, and a recording lasts a week or two.
        const NEAR_DAYS: i64 = 13;
        let near = near.filter(|_| self.readings.len() > 1)?;
        let is_near = |time: &&NaiveDateTime| (time.date() - near).num_days().abs() <= NEAR_DAYS;
        self.readings = vec![*self.readings.iter().find(is_near)?];
        let (text, date) = (excerpt(&self.text), self.readings[0].format("%-d %B %Y"));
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

    fn only_reading(&self) -> Result<WrittenTime, Failure> {
        let text = excerpt(&self.text);
        if !self.has_seconds {
            return Err(rounded_start(&self.text).into());
        }
        if let [first, second] = self.readings[..] {
            let [first, second] = [first, second].map(|time| time.format("%-d %B"));
            let message = format!("The date {text} can be {first} or {second}.");
            let finding = Finding::error("ambiguous_date", message);
            return Err(finding.with_fix("Write it with the year first, as in 2024-01-31.").into());
        }
        let unreadable = || Finding::error("bad_start", format!("{text} is out of range.")).into();
        self.written(self.readings[0]).ok_or_else(unreadable)
    }

    fn written(&self, time: NaiveDateTime) -> Option<WrittenTime> {
        WrittenTime::parse(&format!("{time}{}", self.offset))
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

/// Each date that `text`, in upper case, can mean.
fn dates(text: &str) -> Option<Vec<NaiveDate>> {
    let words = text.trim_end_matches('T').split(|c: char| !c.is_alphanumeric());
    let words: Vec<&str> =
        words.filter(|word| !word.is_empty() && word.parse::<Weekday>().is_err()).collect();
    let [first, second, third] = words[..] else { return None };
    let date = |year: &str, month: &str, day: &str| {
        let named = || Some(month.parse::<Month>().ok()?.number_from_month());
        let year = year.parse().ok().filter(|_| year.len() == 4)?;
        NaiveDate::from_ymd_opt(year, month.parse().ok().or_else(named)?, day.parse().ok()?)
    };
    // Wherever dates are written with points, the day comes first.
    let month_first = date(third, first, second).filter(|_| !text.contains('.'));
    let mut dates: Vec<NaiveDate> =
        [date(first, second, third), date(third, second, first), month_first]
            .into_iter()
            .flatten()
            .collect();
    dates.dedup();
    Some(dates)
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
