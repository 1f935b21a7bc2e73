//! The cells of a line. Their numbers and dates are read by the parsers that read files.

use std::borrow::Cow;

use instep_ingest::cells::{DateAndTime, parse_date_and_time, parse_value};

/// One value of a line.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Cell<'a> {
    Number(f64),
    Text(Cow<'a, str>),
}

/// A time as it was written.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Stamp<'a> {
    /// In a unit that may not be known yet. Only the text has every digit of a Unix time.
    Number {
        rounded: f64,
        text: Cow<'a, str>,
    },
    Dated(DateAndTime),
    /// The line has none.
    Counted,
}

impl Cell<'_> {
    /// NaN if it is missing, and `None` if it is no number.
    pub(super) fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => parse_value(text),
        }
    }

    pub(super) fn stamp(&self) -> Option<Stamp<'_>> {
        let text = self.text();
        match self.number() {
            Some(rounded) => rounded.is_finite().then_some(Stamp::Number { rounded, text }),
            None => parse_date_and_time(&text).map(Stamp::Dated),
        }
    }

    pub(super) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.as_ref().into(),
        }
    }
}

/// What can divide the cells of a line, in the order in which they are tried. A space stands for
/// any run of white space.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// The cells of `line`, without their quotes and the space around them, and without empty ones at
/// the end. Some writers end each line in another delimiter, as in `1,2,3;`.
pub(super) fn split(line: &str, delimiter: char) -> Vec<Cell<'_>> {
    let mut is_quoted = false;
    let divides = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == delimiter || (delimiter == ' ' && c.is_whitespace()))
    };
    let line = line.trim_end_matches(DELIMITERS);
    let texts = line.split(divides).filter(|text| delimiter != ' ' || !text.is_empty());
    let cell = |text| Cell::Text(str::trim(text).trim_matches(['"', '\'']).trim().into());
    let mut cells = Vec::with_capacity(16);
    cells.extend(texts.map(cell));
    while cells.pop_if(|cell| cell.text().is_empty()).is_some() {}
    cells
}

#[cfg(test)]
mod tests {
    use std::{fs, io};

    use instep_ingest::{Mappings, ReadOptions};
    use instep_model::{SampleSink, Samples, StreamInfo};
    use serde_json::json;

    use super::*;
    use crate::TimeUnit;

    /// The time and the first value of each row, which is `None` if it is missing.
    #[derive(Debug, Default, PartialEq)]
    struct Rows(Vec<(i64, Option<f32>)>);

    impl SampleSink for Rows {
        fn accept(&mut self, _: &StreamInfo, samples: Samples) -> io::Result<()> {
            let values = samples.values().iter().step_by(3).map(|x| (!x.is_nan()).then_some(*x));
            self.0.extend(samples.times().iter().map(|time| time.nanos()).zip(values));
            Ok(())
        }
    }

    fn in_a_file(line: &str, time: serde_json::Value) -> Rows {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.csv"), format!("t;x;y;z\n{line}\n")).unwrap();
        let mapping = json!([{
            "files": "a.csv", "device": "hip", "time": time, "timezone": "UTC",
            "stream": [{ "name": "acc", "columns": ["x", "y", "z"], "unit": "m/s2" }],
        }]);
        let mappings = Mappings::new(serde_json::from_value(mapping).unwrap()).unwrap();
        let mut rows = Rows::default();
        for source in instep_ingest::discover_with(folder.path(), &mappings).sources {
            instep_ingest::read(&source, &ReadOptions::default(), &mut rows);
        }
        rows
    }

    /// Both ways, the cells must be `after_ns` past 2023-11-14 22:13:20 UTC, and `value`.
    #[track_caller]
    fn check(time: &str, after_ns: i64, x: &str, value: Option<f32>) {
        let line = format!("{time};{x};0;10");
        let cells = split(&line, ';');
        let (nanos, column) = match cells[0].stamp() {
            Some(Stamp::Number { rounded, text }) => {
                (TimeUnit::Seconds.to_nanos(&text, rounded), json!({ "column": "t", "unit": "s" }))
            }
            Some(Stamp::Dated(DateAndTime::Unix { nanos })) => (nanos, json!({ "column": "t" })),
            Some(Stamp::Dated(DateAndTime::Local(local))) => {
                (local.and_utc().timestamp_nanos_opt().unwrap(), json!({ "column": "t" }))
            }
            _ => panic!("{time} is no time"),
        };
        let live = cells[1].number().map(|x| (!x.is_nan()).then_some(x as f32)).unwrap();
        let expected = Rows(vec![(1_700_000_000_000_000_000 + after_ns, value)]);
        assert_eq!(Rows(vec![(nanos, live)]), expected, "live: {line}");
        assert_eq!(in_a_file(&line, column), expected, "in a file: {line}");
    }

    #[test]
    fn a_value_is_the_same_live_and_in_a_file() {
        for x in ["-1.5", "-1,5", "−1.5", "–1,5", "\" -1.5 \"", "-15E-1", "-.15e+1"] {
            check("1700000000", 0, x, Some(-1.5));
        }
        for x in ["", "NaN", "-nan", "NA", "n/a", "#N/A", "null", "None"] {
            check("1700000000", 0, x, None);
        }
    }

    #[test]
    fn a_time_is_the_same_live_and_in_a_file() {
        for time in [
            "1700000000.123456789",
            "1700000000,123456789",
            "1.700000000123456789E9",
            "2023-11-14T22:13:20.123456789Z",
            "2023-11-14t23:43:20,123456789+0130",
            "2023-11-14 17:13:20.123456789 -05",
            "2023-11-14 22:13:20.1234567891",
            "2023/11/14 10:13:20.123456789 PM",
            "14.11.2023 22:13:20.123456789",
            "14-Nov-2023 22:13:20.123456789",
        ] {
            check(time, 123_456_789, "1", Some(1.0));
        }
        check("2023-11-14 22:14: 1", 41_000_000_000, "1", Some(1.0));
        check("2023-11-14 22:13:60", 40_000_000_000, "1", Some(1.0));
    }

    #[test]
    fn a_live_time_is_never_guessed_at() {
        for time in ["03/04/2024 14:00:01", "14:00:01", "2024-03-05 14:00", "inf", ""] {
            assert_eq!(Cell::Text(time.into()).stamp(), None, "{time}");
        }
        // The engine drops these, and says that they were impossible.
        assert_eq!(Cell::Text("-inf".into()).number(), Some(f64::NEG_INFINITY));
    }
}
