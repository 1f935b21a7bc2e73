//! The lines above an export's column names, and the start that they give.

use chrono::NaiveDateTime;
use instep_model::{DeviceTime, Finding};

use crate::clock::bad_start;
use crate::read::{Failure, Reading};
use crate::start::{Start, lacks_digits, rounded_start};
use crate::text::{Line, TimeUnit, parse_nanos};

const START_TIME: &str = "start time";

/// Keys, in lower case, and their values.
#[derive(Debug)]
pub(super) struct Facts(Vec<(String, String)>);

impl Facts {
    pub(super) fn of<'a>(lines: impl Iterator<Item = &'a Line>) -> Self {
        // A spreadsheet pads these lines with delimiters, and may quote them.
        let texts: Vec<String> = lines.map(|line| line.text.replace('"', "")).collect();
        let keyed = texts.iter().filter_map(|text| {
            let (key, value) = text.split_once(':')?;
            let words: Vec<&str> = trim(key).split_whitespace().collect();
            Some((words.join(" ").to_lowercase(), trim(value).to_owned()))
        });
        let older = texts.iter().filter_map(|text| older_start(text));
        Self(keyed.chain(older.map(|start| (START_TIME.to_owned(), start))).collect())
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|fact| fact.0 == key && !fact.1.is_empty()).map(|fact| fact.1.as_str())
    }

    /// The start in Unix time if it is given, else the local one, else that in `file_name`.
    pub(super) fn start(
        &self,
        file_name: &str,
        reading: &mut Reading,
    ) -> Result<DeviceTime, Failure> {
        let stamp = self.get("start timestamp");
        let whole = stamp.filter(|text| !lacks_digits(text, 3));
        if let Some(nanos) = whole.and_then(|text| parse_nanos(text, TimeUnit::Milliseconds)) {
            return Ok(DeviceTime::from_nanos(nanos));
        }
        let named = time_in_name(file_name);
        let example = "`# Start time: 31.01.2024 08:15:00.000`, above the column names";
        let start = match (self.get(START_TIME), named, stamp) {
            (Some(text), ..) => {
                let mut start = Start::parse(text).ok_or_else(|| bad_start(Some(text), example))?;
                let near =
                    self.get("name").and_then(time_in_name).or(named).map(|time| time.date());
                start.settle(near, "its name").into_iter().for_each(|note| reading.report(note));
                start
            }
            (None, Some(time), _) => {
                let message = format!(
                    "It states no start, so that in its name was taken: {time}, to the second."
                );
                reading.report(Finding::warning("start_from_name", message));
                Start::parse(&time.to_string()).ok_or_else(|| bad_start(None, example))?
            }
            (None, None, Some(text)) if whole.is_none() => return Err(rounded_start(text).into()),
            (None, None, stamp) => return Err(bad_start(stamp, example).into()),
        };
        start.in_zone(None, reading)
    }
}

fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "#,;|".contains(c))
}

/// The date and time in `# Measurement Mon, 01 Feb 2021 - 12:00:00.000 (00:30.000), size 7`.
/// Free text may stand on either side of it, and is never quoted.
fn older_start(line: &str) -> Option<String> {
    let lower = trim(line).to_lowercase();
    let words = lower.strip_prefix("measurement")?.split([' ', '\t', ';', '(']);
    let words: Vec<&str> =
        words.map(trim).filter(|word| !matches!(*word, "" | "-" | "−")).collect();
    // A day, a month, a year and a time, and perhaps an offset after them.
    let longest_first = [5, 4].into_iter().flat_map(|count| words.windows(count));
    longest_first.map(|words| words.join(" ")).find(|text| Start::parse(text).is_some())
}

/// The app names a recording for its start, as in `230927_10:21:14` or `230927_102114.txt`.
fn time_in_name(name: &str) -> Option<NaiveDateTime> {
    let name = name.replace(':', "");
    let numbers: Vec<&str> = name.split(|c: char| !c.is_ascii_digit()).collect();
    let pair = numbers.windows(2).find(|pair| pair.iter().all(|number| number.len() == 6))?;
    NaiveDateTime::parse_from_str(&pair.concat(), "%y%m%d%H%M%S").ok()
}
