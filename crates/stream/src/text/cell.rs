//! The values in a line: numbers as people and spreadsheets write them, and dates.

use std::borrow::Cow;

use chrono::{DateTime, NaiveDateTime};

/// The words for a value that is not there.
const MISSING: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "none"];

/// One value of a line.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Cell<'a> {
    Number(f64),
    Text(Cow<'a, str>),
}

/// A time as it was written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stamp {
    /// In a unit that may not be known yet.
    Number(f64),
    Unix {
        nanos: i64,
    },
    Local(NaiveDateTime),
    /// The line has none.
    Counted,
}

impl Cell<'_> {
    /// NaN if it is missing, and `None` if it is no number.
    pub(super) fn number(&self) -> Option<f64> {
        let text = match self {
            Self::Number(number) => return Some(*number),
            Self::Text(text) => text.as_ref(),
        };
        fast_float2::parse(text).ok().or_else(|| {
            if MISSING.iter().any(|word| text.eq_ignore_ascii_case(word)) {
                return Some(f64::NAN);
            }
            fast_float2::parse(text.replace('−', "-").replace(',', ".")).ok()
        })
    }

    pub(super) fn stamp(&self) -> Option<Stamp> {
        if let Some(number) = self.number() {
            return number.is_finite().then_some(Stamp::Number(number));
        }
        let text = self.text().replacen(['T', 't'], " ", 1).replace(',', ".").replace('Z', "+00");
        match DateTime::parse_from_str(&text, "%Y-%m-%d %H:%M:%S%.f%#z") {
            Ok(time) => time.timestamp_nanos_opt().map(|nanos| Stamp::Unix { nanos }),
            Err(_) => {
                NaiveDateTime::parse_from_str(&text, "%Y-%m-%d %H:%M:%S%.f").ok().map(Stamp::Local)
            }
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
/// the end.
pub(super) fn split(line: &str, delimiter: char) -> Vec<Cell<'_>> {
    let mut is_quoted = false;
    let divides = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == delimiter || (delimiter == ' ' && c.is_whitespace()))
    };
    let texts = line.split(divides).filter(|text| delimiter != ' ' || !text.is_empty());
    let cell = |text| Cell::Text(str::trim(text).trim_matches(['"', '\'']).trim().into());
    let mut cells = Vec::with_capacity(16);
    cells.extend(texts.map(cell));
    while cells.pop_if(|cell| cell.text().is_empty()).is_some() {}
    cells
}
