//! Writing a mapping for a table that nothing reads, from its names and first rows.
//!
//! What the table cannot tell is guessed so that the mapping works, and is listed in its `warning`.

mod streams;

use std::fmt::Write;

use super::Mappings;
use super::place::Place;
use super::start::{self, likely_unit};
use super::table::{Top, after, top_of_text, written};
use super::timing::unit_of;
use crate::container::Member;
use crate::inventory::Candidate;
use crate::text::parse_number;
use crate::written::{DAY_NS, Kind, Order, Written};

/// A file of many tables is more likely a hierarchy of results than of signals.
const MOST_DATASETS: usize = 16;
/// A common rate among wearables, for a table that gives no hint of its own.
const GUESSED_RATE_HZ: u32 = 100;
const START_ATTRIBUTES: [&str; 4] = ["start_time", "starttime", "start_timestamp", "start"];
const TIME_WORDS: [&str; 10] =
    ["time", "timestamp", "t", "ts", "epoch", "unix", "seconds", "sec", "ms", "millis"];

impl Mappings {
    /// The tables in a file, in a few words, and a mapping for them if it can be written.
    pub(crate) fn propose(&self, candidate: &Candidate) -> Option<(String, Option<String>)> {
        let member = &candidate.member;
        let Some(format) = self.format_of(candidate) else {
            let top = top_of_text(candidate.head())?;
            return Some((top.describe(), Draft::write(member, &top, None, &[])));
        };
        let mut datasets: Vec<_> =
            format.datasets(&member.file).unwrap_or_default().into_iter().map(Some).collect();
        datasets.truncate(MOST_DATASETS);
        datasets.extend(datasets.is_empty().then_some(None));
        let (mut descriptions, mut mappings) = (Vec::new(), Vec::new());
        for dataset in datasets {
            let Ok(mut top) = Top::of_binary(member, format, dataset.clone()) else { continue };
            let columns: Vec<usize> = (0..top.names.len().min(crate::limits::CHANNELS)).collect();
            let place = dataset.as_ref().map(|name| format!("in {}, ", crate::text::excerpt(name)));
            let mut description = place.unwrap_or_default() + &top.describe();
            let mut unreadable = Vec::new();
            if let Err(error) = top.fetch_rows(member, &columns) {
                description += &format!(", but {error}");
                unreadable = top.fetch_readable_rows(member, &columns);
            }
            if !top.rows.is_empty() {
                mappings.extend(Draft::write(member, &top, dataset.as_deref(), &unreadable));
            }
            descriptions.push(description);
        }
        let toml = Some(mappings.join("\n")).filter(|toml| !toml.is_empty());
        (!descriptions.is_empty()).then(|| (descriptions.join("; "), toml))
    }

    /// Why a binary table cannot even be opened, if it is one.
    pub(crate) fn refusal(&self, candidate: &Candidate) -> Option<instep_model::Finding> {
        let (member, format) = (&candidate.member, self.format_of(candidate)?);
        let first = format.datasets(&member.file).unwrap_or_default().into_iter().next();
        Top::of_binary(member, format, first).err().map(|finding| *finding)
    }
}

/// A mapping as it is being written.
struct Draft<'a> {
    top: &'a Top,
    is_used: Vec<bool>,
    /// What had to be guessed.
    guesses: Vec<String>,
}

/// The column of times, as far as it matters to the rest.
enum Clock {
    Written(Vec<usize>, Written),
    Numbers(usize),
    None,
}

impl Draft<'_> {
    fn write(
        member: &Member,
        top: &Top,
        dataset: Option<&str>,
        unreadable: &[usize],
    ) -> Option<String> {
        let is_used = (0..top.names.len()).map(|at| unreadable.contains(&at)).collect();
        let mut draft = Draft { top, is_used, guesses: Vec::new() };
        let clock = draft.find_clock();
        let side = draft.find_side();
        let name = member.name();
        let streams = streams::propose(&mut draft, name)?;
        let timing = draft.timing(&clock, member, &streams);

        // Where a folder tells the place, files of the same name beside it are other devices.
        let (place, parts) = Place::in_path(&member.path);
        let parts = if side.is_some() || parts.is_empty() { vec![name] } else { parts };
        let pattern = parts.into_iter().map(pattern_for).collect::<Vec<_>>().join("/");
        let mut toml = format!("[[mapping]]\nfiles = {}\n", quoted(&pattern));
        let mut line = |text: String| _ = writeln!(toml, "{text}");
        dataset.into_iter().for_each(|name| line(format!("dataset = {}", quoted(name))));
        let device = if side.is_some() { "moticon".to_owned() } else { place.device_name() };
        if streams.iter().any(|stream| stream.device.is_none()) {
            line(format!(
                "device = \"{device}\" # or android, empatica, movisens, or any other name"
            ));
        }
        side.into_iter().for_each(|at| line(format!("side = {{ column = {} }}", draft.column(at))));
        line(timing);
        if !draft.guesses.is_empty() {
            let warning = format!("This mapping guesses {}.", draft.guesses.join(", and "));
            line(format!("warning = {} # Check that, then remove this line.", quoted(&warning)));
        }
        let unused = (0..top.names.len()).filter(|&at| !draft.is_used[at]);
        let unused: Vec<String> = unused.map(|at| draft.column(at)).collect();
        if !unused.is_empty() {
            line(format!("# Columns that are not read: {}", unused.join(", ")));
        }
        streams.iter().for_each(|stream| line(stream.toml(&draft)));
        Some(toml)
    }

    /// The `time` and `start` lines.
    fn timing(&mut self, clock: &Clock, file: &Member, streams: &[streams::Found]) -> String {
        let (mut keys, mut needs_start) = (Vec::new(), true);
        match clock {
            Clock::Written(columns, first) => {
                keys.push(format!("column = {}", self.columns(columns)));
                needs_start = first.kind == Kind::TimeOfDay || first.nanos < 365 * DAY_NS;
            }
            &Clock::Numbers(column) => {
                keys.push(format!("column = {}", self.column(column)));
                let times = self.numbers(column);
                let is_motion = streams.iter().any(|stream| stream.is_motion());
                let counts = times.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
                let name = &self.top.names[column];
                let unit = unit_of(name, &times, is_motion, false).map(|(unit, _)| unit);
                if unit.is_none() && counts && is_motion {
                    keys.push(self.guess_rate());
                } else {
                    self.guesses.extend(unit.is_none().then(|| "the unit of the times".to_owned()));
                    keys.push(format!("unit = \"{}\"", unit.map_or("s", |unit| unit.symbol())));
                }
                needs_start = unit.is_none() || likely_unit(times[0]) != unit;
                // A recording's own stopwatch has not run for a minute before its first row.
                if needs_start && times[0] * unit.map_or(0, |unit| unit.nanos()) as f64 > 60e9 {
                    keys.push("since = \"boot\"".to_owned());
                }
            }
            Clock::None => keys.push(self.guess_rate()),
        }
        let time = format!("time = {{ {} }}", keys.join(", "));
        if needs_start { format!("{time}\nstart = {}", self.start(file)) } else { time }
    }

    fn guess_rate(&mut self) -> String {
        self.guesses.push("the rate".to_owned());
        format!("rate_hz = {GUESSED_RATE_HZ}")
    }

    fn start(&mut self, file: &Member) -> String {
        let labelled = self.top.titles.iter().find_map(|title| {
            let label = title.split([':', '=', ',', ';', '\t']).next()?;
            let label = label.trim_matches(|c: char| !c.is_alphanumeric());
            let is_start =
                ["start", "date", "time"].iter().any(|w| label.to_lowercase().contains(w));
            let is_start = is_start && !label.to_lowercase().contains("birth");
            start::usual(after(title, label)?, &Order::BOTH).ok()?.filter(|_| is_start)?;
            Some(label)
        });
        let source = self.top.storage.open(file).and_then(Result::ok);
        let has =
            |name: &&str| source.as_ref().is_some_and(|table| table.attribute(name).is_some());
        if let Some(name) = START_ATTRIBUTES.into_iter().find(has) {
            format!("{{ attribute = {} }}", quoted(name))
        } else if let Some(label) = labelled {
            self.guesses.push("that the date above the table is the start".to_owned());
            format!("{{ after = {} }}", quoted(label))
        } else if start::in_name(file.name(), None).is_some() {
            self.guesses.push("that the time in the file's name is the start".to_owned());
            "{ in_name = true }".to_owned()
        } else {
            "{ unknown = true } # or { at = \"2024-03-05 08:00:00\" }, or { file = \"start.txt\" }"
                .to_owned()
        }
    }

    fn find_clock(&mut self) -> Clock {
        let top = self.top;
        let first = |columns: &[usize]| {
            let row = top.rows.first()?;
            let cells: Vec<&str> = columns.iter().map(|&at| super::table::cell(row, at)).collect();
            Some((columns.to_vec(), written(&cells.join(" "))?))
        };
        let all = || 0..top.names.len();
        let pair = all().find_map(|at| {
            first(&[at, at + 1]).filter(|_| first(&[at]).is_none() && first(&[at + 1]).is_some())
        });
        let written = pair.or_else(|| all().find_map(|at| first(&[at])));
        let rises = |at: &usize| {
            let times = self.numbers(*at);
            let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
            let steps = times.windows(2).filter(|pair| pair[1] > pair[0]).count();
            let has_name = self.words(*at).iter().any(|word| TIME_WORDS.contains(&word.as_str()));
            let is_likely = match has_name {
                true => steps > 2 * falls,
                false => {
                    falls == 0 && 3 * steps >= times.len() && !streams::is_signal(&self.words(*at))
                }
            };
            times.len() == top.rows.len() && is_likely
        };
        // A Unix time is better than a written one, which may lack its zone. A counter comes last.
        let rank = |at: &usize| {
            let times = self.numbers(*at);
            (likely_unit(times[0]).is_none(), times.windows(2).all(|pair| pair[1] - pair[0] == 1.0))
        };
        let clock = match (all().filter(rises).min_by_key(rank), written) {
            (Some(at), None) => Clock::Numbers(at),
            (Some(at), _)
                if unit_of("", &self.numbers(at), true, false)
                    .map(|found| found.0)
                    .is_some_and(|unit| likely_unit(self.numbers(at)[0]) == Some(unit)) =>
            {
                Clock::Numbers(at)
            }
            (_, Some((columns, first))) => Clock::Written(columns, first),
            (None, None) => Clock::None,
        };
        match &clock {
            Clock::Written(columns, _) => columns.iter().for_each(|&at| self.is_used[at] = true),
            &Clock::Numbers(at) => self.is_used[at] = true,
            Clock::None => {}
        }
        clock
    }

    fn find_side(&mut self) -> Option<usize> {
        let holds_only = |at: usize, values: &[&str]| {
            let is_one = |cell: &str| values.iter().any(|value| cell.eq_ignore_ascii_case(value));
            self.top.cells(at).all(is_one)
        };
        let side = (0..self.is_used.len()).find(|&at| {
            let has_name =
                self.words(at).iter().any(|word| ["side", "foot"].contains(&word.as_str()));
            holds_only(at, &["left", "right", "l", "r"])
                || (has_name && holds_only(at, &["0", "1", "0.0", "1.0"]))
        })?;
        if holds_only(side, &["0", "1", "0.0", "1.0"]) {
            self.guesses.push("that side 0 is the left".to_owned());
        }
        self.is_used[side] = true;
        Some(side)
    }

    fn numbers(&self, column: usize) -> Vec<f64> {
        self.top.cells(column).filter_map(parse_number).collect()
    }

    /// The words of a column's name, without its unit.
    fn words(&self, column: usize) -> Vec<String> {
        let name = &self.top.names[column];
        words_of(super::table::split_unit(name).map_or(name, |(stem, _)| stem))
    }

    /// A column as TOML: by name, if that leads to it and to no other.
    fn column(&self, at: usize) -> String {
        let names = &self.top.names;
        let is_plain =
            !names[at].is_empty() && !names[at].contains("..") && !names[at].contains(['*', '{']);
        let is_first = names.iter().position(|name| *name == names[at]) == Some(at);
        if is_plain && is_first { quoted(&names[at]) } else { (at + 1).to_string() }
    }

    fn columns(&self, columns: &[usize]) -> String {
        let names: Vec<String> = columns.iter().map(|&at| self.column(at)).collect();
        if let [name] = &names[..] { name.clone() } else { format!("[{}]", names.join(", ")) }
    }
}

/// `leftAcc_X2` has `left`, `acc`, `x` and `2`.
fn words_of(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        let is_break = !last.is_alphanumeric()
            || (last.is_lowercase() && letter.is_uppercase())
            || last.is_ascii_digit() != letter.is_ascii_digit();
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if !is_break => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

/// The name with a wildcard for each number, so that it fits the other days and patients.
fn pattern_for(name: &str) -> String {
    let plain = name.strip_suffix(".gz").unwrap_or(name);
    let (stem, extension) = plain.split_at(plain.rfind('.').unwrap_or(plain.len()));
    let mut pattern = String::new();
    for letter in stem.chars() {
        if !letter.is_ascii_digit() && !"*{}\\".contains(letter) {
            pattern.push(letter);
            continue;
        }
        // The parts of a date are one number.
        let kept = pattern.trim_end_matches(['-', '_', '.', ' ', ':', 'T']);
        match kept.ends_with('*') {
            true => pattern.truncate(kept.len()),
            false => pattern.push('*'),
        }
    }
    if pattern.matches('*').count() > 4 { format!("*{extension}") } else { pattern + extension }
}

/// A TOML string on one line, with nothing that a terminal would act on.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
