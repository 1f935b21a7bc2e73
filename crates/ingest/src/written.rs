//! Dates and times as tables, headers, title lines and file names write them.

mod day_numbers;
mod scanner;

use chrono::format::{Item, Numeric, Parsed, StrftimeItems};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use chrono_tz::Tz;

pub(crate) use day_numbers::DayNumbers;
use scanner::Scanner;

pub(crate) const SECOND_NS: i64 = 1_000_000_000;
pub(crate) const DAY_NS: i64 = 86_400 * SECOND_NS;

/// A time that was written out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Written {
    pub(crate) nanos: i64,
    pub(crate) kind: Kind,
}

/// What the nanoseconds of a [`Written`] count from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The start of 1970 in UTC: it stated its offset.
    Utc,
    /// The start of 1970 by the wall clock.
    Local,
    /// Midnight: it has no date.
    TimeOfDay,
}

/// How to read written times.
#[derive(Debug, Clone)]
pub(crate) enum Form {
    /// The usual forms. The order only matters to dates such as 03/04/2024.
    Usual(Order),
    /// A strftime format, in one or more readings.
    Stated(Vec<Vec<Item<'static>>>),
    /// A spreadsheet's count of days.
    Days(DayNumbers),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Order {
    DayFirst,
    MonthFirst,
}

impl Order {
    pub(crate) const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    pub(crate) fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

impl Form {
    /// Takes `%f` as Python does, for the digits after the point. To chrono, `.5` would be 5 ns.
    pub(crate) fn stated(format: &str) -> Option<Self> {
        let format = format.replace(".%f", "%.f").replace("%OS", "%S%.f");
        // Without AM or PM, the hour is read as it stands, and the rows' order tells the rest.
        let has_half = format.contains("%p") || format.contains("%P");
        let format = if has_half { format } else { format.replace("%I", "%H") };
        let widths = if format.contains("%f") { &["%9f", "%6f", "%3f"][..] } else { &["%f"] };
        let items = |width| StrftimeItems::new(&format.replace("%f", width)).parse_to_owned().ok();
        widths.iter().copied().map(items).collect::<Option<_>>().map(Self::Stated)
    }

    /// Reads the time of a sample, which is all of `text` and has seconds.
    pub(crate) fn parse(&self, text: &str) -> Option<Written> {
        let elapsed = || Scanner(text).days_and_time().filter(|_| matches!(self, Self::Usual(_)));
        let (time, rest) = self.prefix(text, true).or_else(elapsed)?;
        rest.trim().is_empty().then_some(time)
    }

    /// The first date in `text`, with its time of day if it has one.
    pub(crate) fn find(&self, text: &str) -> Option<Written> {
        self.find_with_time(text).map(|(time, _)| time)
    }

    /// The same, and whether it has a time of day. Without one it is given as midnight.
    pub(crate) fn find_with_time(&self, text: &str) -> Option<(Written, bool)> {
        let is_hour =
            |item: &Item| matches!(item, Item::Numeric(Numeric::Hour | Numeric::Hour12, _));
        starts(text).find_map(|from| {
            let (time, rest) = self.prefix(from, false)?;
            let has_time = time.nanos % DAY_NS != 0
                || from[..from.len() - rest.len()].contains(':')
                || matches!(self, Self::Stated(readings) if readings[0].iter().any(is_hour));
            (time.kind != Kind::TimeOfDay && !rest.starts_with(|c: char| c.is_ascii_digit()))
                .then_some((time, has_time))
        })
    }

    /// Where the first time of day in `text` begins, and that time. An offset from UTC is none.
    pub(crate) fn find_time_of_day(text: &str) -> Option<(usize, Written)> {
        starts(text).find_map(|from| {
            let at = text.len() - from.len();
            let (time, _) = Self::Usual(Order::DayFirst).prefix(from, false)?;
            let is_offset = text[..at].ends_with(['+', '-', '−']);
            (time.kind == Kind::TimeOfDay && !is_offset).then_some((at, time))
        })
    }

    fn prefix<'a>(&self, text: &'a str, needs_seconds: bool) -> Option<(Written, &'a str)> {
        match self {
            Self::Usual(order) => {
                let mut scanner = Scanner(text);
                scanner.usual(*order, needs_seconds).map(|time| (time, scanner.0))
            }
            Self::Days(days) => Some((days.parse(text)?, "")),
            Self::Stated(readings) => readings.iter().find_map(|items| {
                let mut parsed = Parsed::new();
                let rest =
                    chrono::format::parse_and_remainder(&mut parsed, text, items.iter()).ok()?;
                let has_time = needs_seconds || parsed.hour_mod_12().is_some();
                let time = if has_time { parsed.to_naive_time().ok()? } else { NaiveTime::MIN };
                let has_date = parsed.day().or(parsed.month()).or(parsed.ordinal()).is_some();
                let date = if has_date { Some(parsed.to_naive_date().ok()?) } else { None };
                Some((Written::new(date, time, parsed.offset())?, rest))
            }),
        }
    }
}

impl Written {
    fn new(date: Option<NaiveDate>, time: NaiveTime, offset_s: Option<i32>) -> Option<Self> {
        let nanos = date.unwrap_or_default().and_time(time).and_utc().timestamp_nanos_opt()?;
        Some(match (date, offset_s) {
            (None, _) => Self { nanos, kind: Kind::TimeOfDay },
            (_, None) => Self { nanos, kind: Kind::Local },
            (_, Some(offset_s)) => {
                Self { nanos: nanos.checked_sub(i64::from(offset_s) * SECOND_NS)?, kind: Kind::Utc }
            }
        })
    }

    /// Each moment that all of `text` can mean, with a date and a time of day: two, if it does not
    /// show which number is the month.
    pub(crate) fn readings(text: &str, needs_seconds: bool) -> Vec<Self> {
        let read = |order| {
            let (time, rest) = Form::Usual(order).prefix(text.trim(), needs_seconds)?;
            (rest.is_empty() && time.kind != Kind::TimeOfDay && text.contains(':')).then_some(time)
        };
        let mut readings: Vec<Self> = Order::BOTH.into_iter().filter_map(read).collect();
        readings.dedup();
        readings
    }

    /// A date and time such as `20240305_0800` or `2023-03-1717.06.59`, as file names have them.
    pub(crate) fn packed(name: &str) -> Option<Self> {
        starts(name).find_map(|rest| Scanner(rest).packed())
    }

    /// Java's `Thu May 21 15:07:17 GMT+02:00 2020`. A zone such as `CST` has several meanings, so
    /// it counts as local time.
    pub(crate) fn java(text: &str) -> Option<Self> {
        let words: Vec<&str> =
            text.split([' ', ',', ';', '\t']).filter(|w| !w.is_empty()).collect();
        words.windows(5).find_map(|words| {
            let text = [words[4], words[0], words[1], words[2]].join(" ");
            let time = NaiveDateTime::parse_from_str(&text, "%Y %b %d %H:%M:%S").ok()?;
            Self::new(Some(time.date()), time.time(), Scanner(words[3]).offset_s())
        })
    }

    /// Its nanoseconds since the start of 1970 by a wall clock in `zone`.
    pub(crate) fn shown_in(self, zone: Tz) -> i64 {
        let in_zone = chrono::DateTime::from_timestamp_nanos(self.nanos).with_timezone(&zone);
        let shown = in_zone.naive_local().and_utc().timestamp_nanos_opt();
        shown.filter(|_| self.kind == Kind::Utc).unwrap_or(self.nanos)
    }

    pub(crate) fn wall_clock(self) -> NaiveDateTime {
        chrono::DateTime::from_timestamp_nanos(self.nanos).naive_utc()
    }
}

/// `text` from each place that is not in the middle of a number.
fn starts(text: &str) -> impl Iterator<Item = &str> {
    let is_inside = |at: usize| at > 0 && text.as_bytes()[at - 1].is_ascii_digit();
    text.char_indices().filter(move |(at, _)| !is_inside(*at)).map(|(at, _)| &text[at..])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const USUAL: Form = Form::Usual(Order::DayFirst);

    fn shown(time: Option<Written>) -> String {
        time.map_or("none".to_owned(), |time| format!("{} {:?}", time.wall_clock(), time.kind))
    }

    #[test]
    fn times_of_samples() {
        for (text, expected) in [
            ("2024-03-05 14:00:01.25", "2024-03-05 14:00:01.250 Local"),
            ("2024-03-05T14:00:01,5+01:30", "2024-03-05 12:30:01.500 Utc"),
            ("2024/03/05 14:00:01Z", "2024-03-05 14:00:01 Utc"),
            ("2024-03-05 14:00:01.000 UTC-05:00", "2024-03-05 19:00:01 Utc"),
            ("2015-10-30 11:02:38:28", "2015-10-30 11:02:38.028 Local"),
            ("5/3/2024 12:00:01 AM", "2024-03-05 00:00:01 Local"),
            ("11:41:59:3050", "1970-01-01 11:41:59.305 TimeOfDay"),
            ("1:41:59:0200 p.m.", "1970-01-01 13:41:59.020 TimeOfDay"),
            ("17:06:59:123", "1970-01-01 17:06:59.123 TimeOfDay"),
            ("05-Mar-2024 14:00:01.250", "2024-03-05 14:00:01.250 Local"),
            ("Tuesday, March 5, 2024 at 2:00:01\u{202f}PM", "2024-03-05 14:00:01 Local"),
            ("2024−03−05 14:00:01−01:00", "2024-03-05 15:00:01 Utc"),
            ("2 days 14:00:01.020000", "1970-01-03 14:00:01.020 Local"),
            ("2024- 3- 5T 4: 0: 1", "2024-03-05 04:00:01 Local"),
            ("2024-03-0514:00:01", "2024-03-05 14:00:01 Local"),
            ("2016-12-31T23:59:60.5Z", "2017-01-01 00:00:00.500 Utc"),
            // A spreadsheet leaves these of a time.
            ("05/03/2024 14:00", "none"),
            ("06:59.1", "none"),
            ("05/03/24 14:00:01", "none"),
        ] {
            assert_eq!(shown(USUAL.parse(text)), expected, "{text}");
        }
    }

    #[test]
    fn a_stated_fraction_is_read_as_python_reads_it() {
        let parse = |format, text| shown(Form::stated(format).unwrap().parse(text));
        let expected = "2024-03-05 14:00:01.500 Local";
        assert_eq!(parse("%m/%d/%y %H:%M:%S.%f", "03/05/24 14:00:01.5"), expected);
        assert_eq!(parse("%Y%m%d %H%M%S_%f", "20240305 140001_500"), expected);
        assert_eq!(parse("%Y%m%d %H%M%S_%f", "20240305 140001_500000"), expected);
    }

    #[test]
    fn times_in_names_and_titles() {
        let expected = "2023-03-17 17:06:59 Local";
        for name in ["2023-03-1717.06.59.csv", "P01_20230317_170659", "a 2023-03-17_17-06-59 b"] {
            assert_eq!(shown(Written::packed(name)), expected);
        }
        assert_eq!(shown(Written::packed("12023031717065.csv")), "none");
        assert_eq!(shown(USUAL.find("run 2 began 17.03.2023 17:06:59 at home")), expected);
        assert_eq!(shown(USUAL.find("\"2023-03-17\", \"17:06:59\"")), expected);
        for text in ["2023-03-17 17.06.59", "2023-03-17 - 17.06.59", "17.03.2023 um 17:06:59"] {
            assert_eq!(shown(USUAL.find(text)), "none", "{text}");
        }
        assert_eq!(shown(Written::java("Fri Mar 17 17:06:59 CET 2023, Rate")), expected);
        let stated = Written::java("Fri Mar 17 17:06:59 GMT+02:00 2023");
        assert_eq!(shown(stated), "2023-03-17 15:06:59 Utc");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_usual_form_agrees_with_chrono(nanos in 0..4_000_000_000 * SECOND_NS, junk in "\\PC{0,6}") {
            let text = chrono::DateTime::from_timestamp_nanos(nanos).naive_utc().to_string();
            prop_assert_eq!(USUAL.parse(&text), Some(Written { nanos, kind: Kind::Local }));
            for cut in 0..text.len() {
                let damaged = format!("{}{junk}", &text[..cut]);
                let is_dated = |time: Written| time.kind != Kind::TimeOfDay;
                prop_assert!(USUAL.find(&damaged).or(Written::packed(&damaged)).is_none_or(is_dated));
            }
        }
    }
}
