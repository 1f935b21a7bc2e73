//! The usual forms of a date and a time, read without allocating, since a table has millions.

use chrono::{Month, NaiveDate, NaiveTime, Weekday};

use super::{Order, Written};

/// Word processors and spreadsheets turn a hyphen into the others.
const DASHES: [char; 3] = ['-', '−', '–'];

/// The text that is still to be read.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a>(pub(super) &'a str);

impl<'a> Scanner<'a> {
    pub(super) fn usual(&mut self, order: Order, needs_seconds: bool) -> Option<Written> {
        let date = self.attempt(|scanner| scanner.date(order)).or_else(|| {
            self.attempt(|scanner| {
                scanner.attempt(|scanner| scanner.letters().parse::<Weekday>().ok());
                scanner.0 = scanner.0.trim_start_matches([',', ' ']);
                scanner.attempt(|scanner| scanner.date(order)).or_else(|| scanner.named_date())
            })
        });
        let time = self.attempt(|scanner| {
            if date.is_some() {
                let is_apart = scanner.pass_marks() | scanner.one_of(b"Tt").is_some();
                // In a title, digits straight after a date are more likely part of something else.
                (is_apart || needs_seconds).then_some(())?;
                scanner.pass_spaces();
                scanner.attempt(|scanner| scanner.word("at").filter(|()| scanner.pass_marks()));
            }
            scanner.time(needs_seconds)
        });
        let Some(time) = time else {
            // What follows a date may be a time in another form, which must not pass for midnight.
            let goes_on = self.0.chars().take(6).any(|c| c.is_ascii_digit());
            let is_whole = date.is_some() && !needs_seconds && !goes_on;
            return Written::new(date, NaiveTime::MIN, None).filter(|_| is_whole);
        };
        Written::new(date, time, self.attempt(Self::offset_s))
    }

    /// `2 days 08:00:00`, as pandas writes elapsed time, counted from 1970; and what follows it.
    pub(super) fn days_and_time(mut self) -> Option<(Written, &'a str)> {
        let date = NaiveDate::from_epoch_days(self.number(3)?.0 as i32)?;
        self.word("days").filter(|()| self.pass_marks())?;
        Some((Written::new(Some(date), self.time(true)?, None)?, self.0))
    }

    fn date(&mut self, order: Order) -> Option<NaiveDate> {
        let (first, digits) = self.number(4)?;
        let mark = self.date_mark()?;
        let (second, _) = self.number(2)?;
        self.date_mark().filter(|other| *other == mark)?;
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

    /// `14-Nov-2023` as MATLAB writes it, `November 14, 2023` or `2023 Nov 14`.
    fn named_date(&mut self) -> Option<NaiveDate> {
        let field = |scanner: &mut Self| {
            scanner.date_mark();
            scanner.pass_marks();
            scanner.number(4)
        };
        let before = self.number(4);
        if before.is_some() {
            self.date_mark();
            self.pass_marks();
        }
        let month = self.letters().parse::<Month>().ok()?.number_from_month();
        let (year, day) = match (before.or_else(|| field(self))?, field(self)?) {
            ((year, 4), (day, 1 | 2)) | ((day, 1 | 2), (year, 4)) => (year, day),
            _ => return None,
        };
        NaiveDate::from_ymd_opt(year as i32, month, day)
    }

    fn time(&mut self, needs_seconds: bool) -> Option<NaiveTime> {
        let (mut hour, _) = self.number(2)?;
        let field = |scanner: &mut Self| {
            scanner.one_of(b":")?;
            // C's `%2d` pads with a space.
            scanner.pass_spaces();
            scanner.number(2).map(|(number, _)| number)
        };
        let minute = field(self)?;
        let second = self.attempt(field).or((!needs_seconds).then_some(0))?;
        let nanos = self.attempt(|scanner| {
            let mark = scanner.one_of(b".,:")?;
            let (number, digits) = scanner.number(9)?;
            scanner.0 = scanner.0.trim_start_matches(|c: char| c.is_ascii_digit());
            // After a colon, Android apps write a count of milliseconds, or a longer fraction.
            let digits = if mark == b':' { digits.max(3) } else { digits };
            Some(number * 10_u32.pow(9 - digits as u32))
        });
        if self.0.trim_start().starts_with(['a', 'A', 'p', 'P']) {
            for (word, hours) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
                if self.attempt(|scanner| scanner.word(word)).is_some() {
                    hour = hour % 12 + hours;
                }
            }
        }
        // To chrono, a leap second is a second 59 that lasts for two.
        let leap = u32::from(second == 60);
        let nanos = nanos.unwrap_or(0) + leap * 1_000_000_000;
        NaiveTime::from_hms_nano_opt(hour, minute, second - leap, nanos)
    }

    pub(super) fn offset_s(&mut self) -> Option<i32> {
        let named = ["utc", "gmt", "z"].iter().find_map(|word| self.attempt(|s| s.word(word)));
        let stated = self.attempt(|scanner| {
            scanner.pass_spaces();
            let sign = scanner.one_of(b"+").map(|_| 1).or_else(|| scanner.dash().map(|_| -1))?;
            let (hours, _) = scanner.number(2).filter(|(hours, _)| *hours <= 14)?;
            scanner.one_of(b":");
            let minutes = scanner.number(2).map_or(0, |(minutes, _)| minutes);
            Some(sign * (3600 * hours + 60 * minutes) as i32)
        });
        stated.or(named.map(|()| 0))
    }

    pub(super) fn packed(&mut self) -> Option<Written> {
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

    fn dash(&mut self) -> Option<u8> {
        self.0 = self.0.strip_prefix(DASHES)?;
        Some(b'-')
    }

    fn date_mark(&mut self) -> Option<u8> {
        let mark = self.one_of(b"-/.").or_else(|| self.dash())?;
        self.one_of(b" ");
        Some(mark)
    }

    /// Passes over what may stand between a date and its time, and says whether there was any.
    fn pass_marks(&mut self) -> bool {
        let is_mark =
            |c| c == ' ' || matches!(c, '_' | ',' | ';' | '"' | '\t') || DASHES.contains(&c);
        let before = self.0.len();
        self.0 = self.0.trim_start_matches(is_mark);
        self.0.len() < before
    }

    fn pass_spaces(&mut self) {
        self.0 = self.0.trim_start();
    }

    fn letters(&mut self) -> &'a str {
        let count = self.0.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (letters, rest) = self.0.split_at(count);
        self.0 = rest;
        letters
    }

    fn word(&mut self, word: &str) -> Option<()> {
        let (start, rest) = self.0.trim_start().split_at_checked(word.len())?;
        self.0 = rest;
        (start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphabetic)).then_some(())
    }
}
