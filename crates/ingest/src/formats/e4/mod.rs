//! Empatica E4: a file per sensor, with the start in its first row and the rate in its second.

mod repeat;
mod session;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{DeviceTime, Finding};

use crate::container::Member;
use crate::inventory::{Candidate, Inventory, group_by_folder};
use crate::quantity::{self, Quantity};
use crate::start::Start;
use crate::text::{Dialect, Line, TimeUnit, parse_nanos, parse_number};
use crate::{Discovery, Source};
use session::Session;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Signal(Quantity),
    Beats,
    Tags,
}

/// The word in each file's name, in the order of reading.
const KINDS: [(&str, Kind); 7] = [
    ("acc", Kind::Signal(quantity::ACC)),
    ("bvp", Kind::Signal(quantity::BVP)),
    ("eda", Kind::Signal(quantity::EDA)),
    ("temp", Kind::Signal(quantity::TEMP)),
    ("hr", Kind::Signal(quantity::HR)),
    ("ibi", Kind::Beats),
    ("tags", Kind::Tags),
];

const RATES_HZ: [f64; 4] = [1.0, 4.0, 32.0, 64.0];

/// m/s² in one count of the accelerometer.
const ACC_FACTOR: f64 = STANDARD_GRAVITY / 64.0;

#[derive(Debug)]
struct File {
    member: Member,
    kind: Kind,
    opening: Option<Opening>,
}

/// The rows above the samples.
#[derive(Debug)]
struct Opening {
    /// As written, and as a time that is good enough for recognition.
    start: (String, DeviceTime),
    /// The cell after the start: the rate, or `IBI`.
    rate: String,
    last_line: u64,
    channels: usize,
    dialect: Dialect,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let mut files = Vec::new();
    for candidate in inventory.unclaimed() {
        let (named, opening) = (named_kind(candidate), opening(candidate.head().lines()));
        let rate_hz = opening.as_ref().and_then(|opening| parse_number(&opening.rate));
        let index = named.or_else(|| kind_by_content(opening.as_ref()?));
        if let Some(index) = index {
            files.push((&candidate.member, KINDS[index].0, (index, candidate, opening)));
        } else if rate_hz == Some(4.0) && opening.is_some_and(|opening| is_recent(opening.start.1))
        {
            let message =
                "This E4 file of 4 Hz can be EDA or temperature, and only its name can tell.";
            let finding =
                Finding::error("unknown_sensor", message).in_source(candidate.claim().path);
            found.findings.push(finding.with_fix("Put EDA or TEMP in its name."));
        }
    }
    for (path, mut group) in group_by_folder(files) {
        // A name such as acc.csv proves nothing by itself.
        if group.iter().all(|(_, _, opening)| opening.is_none()) {
            continue;
        }
        group.sort_by_key(|(index, ..)| *index);
        let first = &group[0].1.member;
        inventory.beside(first, "info.txt").map(Candidate::claim);
        // Sessions that share a folder have their names before those of their files.
        let names = [first.name().to_owned()].into_iter().chain(first.surrounding_folders());
        let named = names.take(3).find_map(|name| session_in(&name));
        let members: Vec<&Member> =
            group.iter().map(|&(_, candidate, _)| &candidate.member).collect();
        let files = group.into_iter().map(|(index, candidate, opening)| File {
            member: candidate.claim(),
            kind: KINDS[index].1,
            opening,
        });
        let session = Session { files: files.collect(), named };
        found.sources.push(Source::new(&path, "empatica_e4", members, session));
    }
}

/// The place in [`KINDS`] of the last word for a sensor in the name of a text file.
fn named_kind(candidate: &Candidate) -> Option<usize> {
    let is_text = matches!(candidate.member.extension().as_str(), "csv" | "tsv" | "txt");
    let words = candidate.member.words();
    let index = words.iter().rev().find_map(|word| KINDS.iter().position(|kind| kind.0 == word));
    index.filter(|_| is_text)
}

fn kind_by_content(opening: &Opening) -> Option<usize> {
    let word = match (opening.channels, parse_number(&opening.rate)) {
        (3, Some(32.0)) => "acc",
        (1, Some(64.0)) => "bvp",
        (1, Some(1.0)) => "hr",
        (2, None) => "ibi",
        _ => return None,
    };
    KINDS.iter().position(|kind| kind.0 == word).filter(|_| is_recent(opening.start.1))
}

/// Whether a number can be taken for a Unix time with no name to go by: one after 2001.
fn is_recent(start: DeviceTime) -> bool {
    start.seconds() > 1e9
}

/// Finds the start and the rate, each repeated once per channel, below any title rows.
fn opening(lines: &[Line]) -> Option<Opening> {
    lines.iter().enumerate().find_map(|(index, line)| {
        let mut delimiter = line.delimiter();
        // In a file of one column, a comma is a decimal mark.
        if delimiter == b',' && parse_time(&line.text).is_some() {
            delimiter = b';';
        }
        let cells = line.cells_between(delimiter);
        let start = parse_time(cells.first()?)?;
        Some(opening_at(start, &cells, delimiter, &lines[index..]))
    })?
}

fn opening_at(
    start: DeviceTime,
    cells: &[String],
    delimiter: u8,
    lines: &[Line],
) -> Option<Opening> {
    // This is a rate, below a start that is damaged or gone.
    if (1.0..=1024.0).contains(&start.seconds()) {
        return None;
    }
    let is_beats = matches!(cells, [_, word] if word.eq_ignore_ascii_case("ibi"));
    let (rate, rows) = if is_beats {
        (cells[1].clone(), 1)
    } else {
        let rates = lines.get(1)?.cells_between(delimiter);
        // pandas takes the first row for names, and numbers those that repeat: `….1`, `….2`.
        let is_like = |cell: &str, first: &str| {
            parse_time(cell) == parse_time(first)
                || matches!(cell.strip_prefix(first), Some(".1" | ".2"))
        };
        let repeats = |row: &[String]| {
            row.len() == cells.len() && row.iter().all(|cell| is_like(cell, &row[0]))
        };
        // A list of tags goes on with another time, where a signal has its rate.
        let is_rate = |cell: &String| parse_number(cell).is_some_and(|rate| rate < 1e6);
        // Two rows of another table's `hr.csv` or `acc.csv` must not pass for these.
        let is_e4_rate =
            |cell: &String| parse_number(cell).is_some_and(|hz| RATES_HZ.contains(&hz));
        let is_likely = is_recent(start) || is_e4_rate(rates.first()?);
        if !(repeats(cells) && repeats(&rates) && is_rate(&rates[0]) && is_likely) {
            return None;
        }
        (rates[0].clone(), 2)
    };
    Some(Opening {
        start: (cells[0].clone(), start),
        rate,
        last_line: lines[rows - 1].number,
        channels: cells.len(),
        dialect: Dialect::of_rows(delimiter, &lines[rows..]),
    })
}

/// Unix seconds or, in re-saved copies, a date and time in UTC.
fn parse_time(cell: &str) -> Option<DeviceTime> {
    let unix = parse_nanos(cell, TimeUnit::Seconds).map(DeviceTime::from_nanos);
    unix.or_else(|| Some(Start::parse(cell)?.roughly()))
}

/// The start and the device in a session's name, `<start>_<device>`, to which copying may have added.
fn session_in(name: &str) -> Option<(DeviceTime, String)> {
    let (start, rest) = name.split_once('_')?;
    let device = rest.split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    let fits = start.len() == 10
        && start.bytes().all(|byte| byte.is_ascii_digit())
        && device.len() == 6
        && device.bytes().all(|byte| byte.is_ascii_hexdigit());
    Some((parse_time(start).filter(|_| fits)?, device.to_owned()))
}
