//! Writing a mapping for a table that nothing reads, from its names and first rows.
//!
//! What the table does not state is guessed so that the mapping works, and is listed in its `warning`.

mod clock;
mod start;
mod streams;
mod units;

use std::fmt::Write;

use super::Mappings;
use super::place::Place;
use super::table::{Top, top_of_text};
use crate::container::Member;
use crate::inventory::{Candidate, Inventory};
use crate::text::parse_number;

/// A file of many tables is more likely a hierarchy of results than of signals.
const MOST_DATASETS: usize = 16;

impl Mappings {
    /// The tables in a file, in a few words, and a mapping for them if it can be written.
    pub(crate) fn propose(
        &self,
        candidate: &Candidate,
        inventory: &Inventory,
    ) -> Option<(String, Option<String>)> {
        let member = &candidate.member;
        let has_pauses = inventory.beside(member, start::PAUSES).is_some();
        let Some(format) = self.format_of(candidate) else {
            let top = top_of_text(candidate.head())?;
            return Some((top.describe(), Draft::write((member, has_pauses), &top, None, &[])));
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
                mappings.extend(Draft::write(
                    (member, false),
                    &top,
                    dataset.as_deref(),
                    &unreadable,
                ));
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
    /// The same with more rows, for what only some seconds of them show.
    longer: Top,
    /// Whether phyphox's list of pauses lies beside it.
    has_pauses: bool,
    is_used: Vec<bool>,
    /// What had to be guessed.
    guesses: Vec<String>,
}

impl Draft<'_> {
    fn write(
        (member, has_pauses): (&Member, bool),
        top: &Top,
        dataset: Option<&str>,
        unreadable: &[usize],
    ) -> Option<String> {
        let is_used = (0..top.names.len()).map(|at| unreadable.contains(&at)).collect();
        let columns = 0..top.names.len().min(crate::limits::CHANNELS);
        let columns: Vec<usize> = columns.filter(|at| !unreadable.contains(at)).collect();
        let longer = top.with_more_rows(member, &columns);
        let mut draft = Draft { top, longer, has_pauses, is_used, guesses: Vec::new() };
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
            let warning = format!("This mapping guesses {}.", draft.guesses.join("; "));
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

    fn guess(&mut self, guess: impl Into<String>) {
        let guess = guess.into();
        if !self.guesses.contains(&guess) {
            self.guesses.push(guess);
        }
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
            self.guess("that side 0 is the left");
        }
        self.is_used[side] = true;
        Some(side)
    }

    fn numbers(&self, column: usize) -> Vec<f64> {
        let first = self.top.cells(column).next();
        // Times that are cut to seconds may not step once in the first rows.
        let stands_still = self.top.cells(column).all(|cell| Some(cell) == first);
        let top = if stands_still { &self.longer } else { self.top };
        top.cells(column).filter_map(parse_number).collect()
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
