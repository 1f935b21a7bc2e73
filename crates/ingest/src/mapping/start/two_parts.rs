//! A start whose date and time of day stand apart: on two lines, in two columns or two attributes.

use chrono::{Month, Weekday};

use super::super::language::Start;
use super::super::table::after;
use super::text::{Found, Stated, parse_in};
use crate::written::{Form, Order, Written};

/// The other half of a start is sought this many lines above and below the first.
const NEAR_LINES: usize = 8;
/// The words that only say which half follows. Those that hold another come first.
const HALF_WORDS: [&str; 8] = ["ofday", "uhrzeit", "datum", "date", "time", "zeit", "tijd", "day"];
/// Labels that say no more than a bare `Date` or `Time` does.
const START_WORDS: [&str; 5] = ["", "start", "begin", "local", "recordingstart"];

/// The start in `text`, which ends the line at `index`, with its other half if that is near.
pub(super) fn parse_among(
    lines: &[&str],
    (index, text): (usize, &str),
    start: &Start,
    orders: &[Order],
) -> Found<Stated> {
    let alone = parse_in(text, start, orders);
    if alone.as_ref().is_ok_and(|stated| stated.has_time_of_day) {
        return alone;
    }
    let mut near: Vec<usize> =
        (index.saturating_sub(NEAR_LINES)..lines.len().min(index + NEAR_LINES + 1)).collect();
    near.sort_by_key(|&at| (at.abs_diff(index), at < index));
    let own_label = label_of(lines[index]);
    // A label that fits exactly beats one that only may; then the nearest line wins.
    let rank = |at: usize, label: &str| match (own_label.as_str(), label) {
        (own, other) if own == other => Some(0),
        (own, other) if START_WORDS.contains(&own) && START_WORDS.contains(&other) => Some(1),
        (_, "") if at.abs_diff(index) <= 1 => Some(2),
        _ => None,
    };
    let halves = if let Some(words) = &start.time_of_day {
        let time = lines.iter().find_map(|line| time_in(after(line, words)?));
        time.map(|(_, time)| (text, time))
    } else if let Some(time) = time_alone(text) {
        let dates = near.iter().filter(|&&at| time_in(lines[at]).is_none());
        let dates = dates.filter(|&&at| lines[at].contains(|c: char| c.is_ascii_digit()));
        let best = dates.filter_map(|&at| Some((rank(at, &label_of(lines[at]))?, lines[at])));
        best.min_by_key(|(rank, _)| *rank).map(|(_, date)| (date, time))
    } else {
        let times = near.iter().filter_map(|&at| {
            let (before, time) = time_in(if at == index { text } else { lines[at] })?;
            // On the date's own line, the time's label begins after the date.
            let label = before.rsplit(|c: char| c.is_ascii_digit()).next()?;
            (at == index || label == before).then_some(())?;
            Some((rank(at, &label_of(label))?, time))
        });
        times.min_by_key(|(rank, _)| *rank).map(|(_, time)| (text, time))
    };
    halves.map_or(alone, |(date, time)| join(date, time, start, orders))
}

/// Whether the column or attribute `other` may hold the other half of the start in `name`.
pub(super) fn may_complete(name: &str, other: &str) -> bool {
    let is_half = |name: &str| HALF_WORDS.iter().any(|word| name.to_lowercase().contains(word));
    name != other && is_half(other) && label_of(name) == label_of(other)
}

/// The names that the other half of the start in the attribute `name` would have.
pub(super) fn other_names(name: &str) -> impl Iterator<Item = String> {
    let pairs = [("date", "time"), ("Date", "Time"), ("DATE", "TIME")].into_iter();
    let swapped = pairs.flat_map(move |(a, b)| [name.replace(a, b), name.replace(b, a)]);
    swapped.filter(move |other| other != name)
}

fn join(date: &str, time: &str, start: &Start, orders: &[Order]) -> Found<Stated> {
    let bare = |text: &str| text.trim_end_matches([',', ';', '"', '\t', ' ']).to_owned();
    let whole = parse_in(&format!("{} {}", bare(date), bare(time)), start, orders);
    if whole.as_ref().is_ok_and(|stated| stated.has_time_of_day) {
        return whole;
    }
    // The format may be that of the date alone, and words may follow the date.
    let Stated { time: date, has_time_of_day: false } = parse_in(date, start, orders)? else {
        return whole;
    };
    let Some((_, of_day)) = Form::find_time_of_day(time) else { return whole };
    let time = Written { nanos: date.nanos.saturating_add(of_day.nanos), ..date };
    Ok(Stated { time, has_time_of_day: true })
}

/// The text before the first time of day in `line`, and the text from there on.
fn time_in(line: &str) -> Option<(&str, &str)> {
    Form::find_time_of_day(line).map(|(at, _)| line.split_at(at))
}

/// The time of day in a text that has no date before it.
fn time_alone(text: &str) -> Option<&str> {
    let (before, time) = time_in(text)?;
    (!before.contains(|c: char| c.is_ascii_digit())).then_some(time)
}

/// What a line says that it is the date or the time of: `start` for `Start Date (d/m/y): 15/03/2024`.
fn label_of(line: &str) -> String {
    let label = line.split(|c: char| c.is_ascii_digit() || "([".contains(c)).next().unwrap_or(line);
    let is_of_date = |word: &&str| word.parse::<Month>().is_ok() || word.parse::<Weekday>().is_ok();
    let words = label.split(|c: char| !c.is_alphabetic()).filter(|word| !is_of_date(word));
    let letters = words.collect::<String>().to_lowercase();
    HALF_WORDS.iter().fold(letters, |letters, word| letters.replace(word, ""))
}
