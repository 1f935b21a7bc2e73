//! Dates and times as tables, title lines and file names write them.

use std::ops::RangeInclusive;

use chrono::format::{Item, Parsed, StrftimeItems};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use super::language::Unit;
use crate::text::{parse_nanos, parse_number};

pub(super) const SECOND_NS: i64 = 1_000_000_000;
pub(super) const DAY_NS: i64 = 86_400 * SECOND_NS;

/// From 1990 to 2100. The span is less than a thousandfold, so only one unit puts a number in it.
pub(super) const LIKELY_UNIX_S: RangeInclusive<f64> = 631_152_000.0..=4_102_444_800.0;

/// A time that was written out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Written {
    pub(super) nanos: i64,
    pub(super) kind: Kind,
}

/// What the nanoseconds of a [`Written`] count from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The start of 1970 in UTC: it stated its offset.
    Utc,
    /// The start of 1970 by the wall clock.
    Local,
    /// Midnight: it has no date.
    TimeOfDay,
}

/// How to read written times.
#[derive(Debug, Clone)]
pub(super) enum Form {
    /// The usual forms. The order only matters to dates such as 03/04/2024.
    Usual(Order),
    /// A strftime format, in one or more readings.
    Stated(Vec<Vec<Item<'static>>>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

impl Order {
    pub(super) const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    pub(super) fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

impl Form {
    /// Takes `%f` as Python does, for the digits after the point. To chrono, `.5` would be 5 ns.
    pub(super) fn stated(format: &str) -> Option<Self> {
        let format = format.replace(".%f", "%.f").replace("%OS", "%S%.f");
        let widths = if format.contains("%f") { &["%9f", "%6f", "%3f"][..] } else { &["%f"] };
        let items = |width| StrftimeItems::new(&format.replace("%f", width)).parse_to_owned().ok();
        widths.iter().copied().map(items).collect::<Option<_>>().map(Self::Stated)
    }

    /// Reads the time of a sample, which is all of `text` and has seconds.
    pub(super) fn parse(&self, text: &str) -> Option<Written> {
        self.prefix(text, true).filter(|(_, rest)| rest.trim().is_empty()).map(|(time, _)| time)
    }

    /// The first date in `text`, with its time of day if it has one.
    pub(super) fn find(&self, text: &str) -> Option<Written> {
        let dated = |(time, rest): (Written, &str)| {
            (time.kind != Kind::TimeOfDay && !rest.starts_with(|c: char| c.is_ascii_digit()))
                .then_some(time)
        };
        starts(text).find_map(|rest| self.prefix(rest, false).and_then(dated))
    }

    fn prefix<'a>(&self, text: &'a str, needs_seconds: bool) -> Option<(Written, &'a str)> {
        match self {
            Self::Usual(order) => {
                let mut scanner = Scanner(text);
                scanner.usual(*order, needs_seconds).map(|time| (time, scanner.0))
            }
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

    /// A Unix time in `unit`, or else in the unit that makes it likely.
    pub(super) fn unix(text: &str, unit: Option<Unit>) -> Option<Self> {
        let unit = unit.or_else(|| likely_unit(parse_number(text)?))?;
        Some(Self { nanos: parse_nanos(text, unit.of_text())?, kind: Kind::Utc })
    }

    /// A date and time such as `20240305_0800` or `2023-03-1717.06.59`, as file names have them.
    pub(super) fn packed(name: &str) -> Option<Self> {
        starts(name).find_map(|rest| Scanner(rest).packed())
    }

    /// Java's `Thu May 21 15:07:17 GMT+02:00 2020`. A zone such as `CST` has several meanings, so
    /// it counts as local time.
    pub(super) fn java(text: &str) -> Option<Self> {
        let words: Vec<&str> =
            text.split([' ', ',', ';', '\t']).filter(|w| !w.is_empty()).collect();
        words.windows(5).find_map(|words| {
            let text = [words[4], words[0], words[1], words[2]].join(" ");
            let time = NaiveDateTime::parse_from_str(&text, "%Y %b %d %H:%M:%S").ok()?;
            Self::new(Some(time.date()), time.time(), Scanner(words[3]).offset_s())
        })
    }

    pub(super) fn wall_clock(self) -> NaiveDateTime {
        chrono::DateTime::from_timestamp_nanos(self.nanos).naive_utc()
    }
}

/// The unit in which `number` is a Unix time of our age.
pub(super) fn likely_unit(number: f64) -> Option<Unit> {
    let is_likely = |unit: &Unit| LIKELY_UNIX_S.contains(&(number * unit.nanos() as f64 / 1e9));
    Unit::ALL.into_iter().find(is_likely)
}

/// `text` from each place that is not in the middle of a number.
fn starts(text: &str) -> impl Iterator<Item = &str> {
    let is_inside = |at: usize| at > 0 && text.as_bytes()[at - 1].is_ascii_digit();
    text.char_indices().filter(move |(at, _)| !is_inside(*at)).map(|(at, _)| &text[at..])
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    fn usual(&mut self, order: Order, needs_seconds: bool) -> Option<Written> {
        let date = self.attempt(|scanner| scanner.date(order));
        let time = self.attempt(|scanner| {
            if date.is_some() {
                scanner.one_of(b" T_,;\t")?;
                scanner.0 = scanner.0.trim_start();
            }
            scanner.time(needs_seconds)
        });
        let Some(time) = time else {
            // What follows a date may be a time in another form, which must not pass for midnight.
            let goes_on = self.0.chars().take(3).any(|c| c.is_ascii_digit());
            let is_whole = date.is_some() && !needs_seconds && !goes_on;
            return Written::new(date, NaiveTime::MIN, None).filter(|_| is_whole);
        };
        Written::new(date, time, self.attempt(Self::offset_s))
    }

    fn date(&mut self, order: Order) -> Option<NaiveDate> {
        let (first, digits) = self.number(4)?;
        let mark = self.one_of(b"-/.")?;
        let (second, _) = self.number(2)?;
        self.one_of(&[mark])?;
        let (third, last_digits) = self.number(if digits == 4 { 2 } else { 4 })?;
        let (year, month, day) = match (digits, last_digits) {
            (4, _) => (first, second, third),
            // Nobody puts the month first between points.
            (1 | 2, 4) if mark == b'.' || order == Order::DayFirst => (third, second, first),
            (1 | 2, 4) => (third, first, second),
            _ => return None,
        };
        NaiveDate::from_ymd_opt(year as i32, month, day)
    }

    fn time(&mut self, needs_seconds: bool) -> Option<NaiveTime> {
        let (mut hour, _) = self.number(2)?;
        self.one_of(b":")?;
        let (minute, _) = self.number(2)?;
        let second = self.attempt(|scanner| scanner.one_of(b":").and_then(|_| scanner.number(2)));
        let second = if needs_seconds { second?.0 } else { second.map_or(0, |second| second.0) };
        let nanos = self.attempt(|scanner| match scanner.one_of(b".,:")? {
            // After a colon, Android apps write a count of milliseconds.
            b':' => Some(scanner.number(3)?.0 * 1_000_000),
            _ => {
                let (fraction, digits) = scanner.number(9)?;
                scanner.0 = scanner.0.trim_start_matches(|c: char| c.is_ascii_digit());
                Some(fraction * 10_u32.pow(9 - digits as u32))
            }
        });
        for (word, hours) in [("am", 0), ("pm", 12)] {
            if self.attempt(|scanner| scanner.word(word)).is_some() {
                hour = hour % 12 + hours;
            }
        }
        NaiveTime::from_hms_nano_opt(hour, minute, second, nanos.unwrap_or(0))
    }

    fn offset_s(&mut self) -> Option<i32> {
        let named = ["utc", "gmt", "z"].iter().find_map(|word| self.attempt(|s| s.word(word)));
        let stated = self.attempt(|scanner| {
            scanner.0 = scanner.0.trim_start_matches(' ');
            let sign = if scanner.one_of(b"+-")? == b'-' { -1 } else { 1 };
            let (hours, _) = scanner.number(2).filter(|(hours, _)| *hours <= 14)?;
            scanner.one_of(b":");
            let minutes = scanner.number(2).map_or(0, |(minutes, _)| minutes);
            Some(sign * (3600 * hours + 60 * minutes) as i32)
        });
        stated.or(named.map(|()| 0))
    }

    fn packed(&mut self) -> Option<Written> {
        let (year, _) = self.number(4).filter(|(year, _)| (1970..2100).contains(year))?;
        let field = |scanner: &mut Self| {
            scanner.one_of(b"-_.: Thm");
            scanner.number(2).filter(|(_, digits)| *digits == 2).map(|(number, _)| number)
        };
        let [month, day, hour, minute] = [field(self)?, field(self)?, field(self)?, field(self)?];
        let second = self.attempt(field).unwrap_or(0);
        let millis = self.attempt(|scanner| {
            scanner.one_of(b".");
            scanner.number(4).filter(|(_, digits)| *digits == 3)
        });
        let time = NaiveTime::from_hms_milli_opt(hour, minute, second, millis.map_or(0, |m| m.0))?;
        let date = NaiveDate::from_ymd_opt(year as i32, month, day)?;
        let is_whole = !self.0.starts_with(|c: char| c.is_ascii_digit());
        Written::new(Some(date), time, self.one_of(b"Z").map(|_| 0)).filter(|_| is_whole)
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// A number of at most nine digits, and how many it had.
    fn number(&mut self, most_digits: usize) -> Option<(u32, usize)> {
        let digits = self.0.bytes().take(most_digits).take_while(u8::is_ascii_digit);
        let (number, count) =
            digits.fold((0, 0), |(sum, count), d| (10 * sum + u32::from(d - b'0'), count + 1));
        self.0 = &self.0[count..];
        (count > 0).then_some((number, count))
    }

    fn one_of(&mut self, marks: &[u8]) -> Option<u8> {
        let mark = self.0.bytes().next().filter(|byte| marks.contains(byte))?;
        self.0 = &self.0[1..];
        Some(mark)
    }

    fn word(&mut self, word: &str) -> Option<()> {
        let (start, rest) = self.0.trim_start_matches(' ').split_at_checked(word.len())?;
        self.0 = rest;
        (start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphabetic)).then_some(())
    }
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
            ("17:06:59:123", "1970-01-01 17:06:59.123 TimeOfDay"),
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
        assert_eq!(shown(USUAL.find("2023-03-17 17.06.59")), "none");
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
