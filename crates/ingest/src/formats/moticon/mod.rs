//! Moticon OpenGo text export: `# key: value` lines, then a row per moment with both feet in it.

mod facts;

use std::io::Read;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{ClockKind, DeviceTime, Event, Finding, StreamInfo, Timing, names};

use super::{Reader, not_read};
use crate::container::Member;
use crate::gravity::{magnitude, unit_by_gravity};
use crate::inventory::Inventory;
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Header, TextTable, TimeColumn, TimeUnit, excerpt, parse_number};
use crate::{Discovery, Source, limits};
use facts::Facts;

const SIDES: [(&str, &str); 2] = [("left", names::MOTICON_LEFT), ("right", names::MOTICON_RIGHT)];

/// Each sensor's name in the header, its unit if none is stated, and what follows the name for each
/// channel. Pressure has as many channels as are numbered.
const SENSORS: [(&str, Quantity, &str, &[&str]); 6] = [
    ("pressure", quantity::PRESSURE, "N/cm²", &[]),
    ("acceleration", quantity::ACC, "g", &["x", "y", "z"]),
    ("angular", quantity::GYRO, "dps", &["x", "y", "z"]),
    ("total force", quantity::FORCE, "N", &[""]),
    ("center of pressure", quantity::COP, "-0.5...+0.5", &["x", "y"]),
    ("temperature", quantity::TEMP, "°C", &[""]),
];

#[derive(Debug)]
struct Export {
    member: Member,
    header: Header,
    facts: Facts,
    /// The cells of the first rows, which show a unit that is not stated.
    first_rows: Vec<Vec<String>>,
}

/// A column's name, such as `left pressure 1[n/cm²]` or `left_pressure_1`, taken apart.
struct Name {
    words: String,
    unit: String,
}

/// A column of events, and the column of their labels.
struct Markers {
    device: &'static str,
    name: String,
    value: usize,
    label: Option<usize>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed() {
        let head = candidate.head();
        let Some(header) = head.header(is_header) else { continue };
        let above = head.lines().iter().take_while(|line| line.number < header.line);
        let (facts, first_rows) = (Facts::of(above), head.rows(&header).collect());
        let export = Export { member: candidate.claim(), facts, first_rows, header };
        let member = &candidate.member;
        found.sources.push(Source::new(&member.path, "moticon_opengo", [member], export));
    }
}

fn is_header(cells: &[String]) -> bool {
    let has = |words: &str| cells.iter().any(|cell| Name::parse(cell).words == words);
    let telling =
        ["pressure 1", "total force", "acceleration x", "angular x", "center of pressure x"];
    cells.len() > 1
        && has("time")
        && SIDES
            .iter()
            .any(|(side, _)| telling.iter().any(|sensor| has(&format!("{side} {sensor}"))))
}

impl Name {
    fn parse(cell: &str) -> Self {
        let (words, unit) = cell.split_once(['[', '(']).unwrap_or((cell, ""));
        let words = words.split(|c: char| c.is_whitespace() || "_.-".contains(c));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        // Saved in the wrong encoding, `²` and `°` gain a letter or become a mark for the unknown.
        let unit = unit.trim_end_matches([']', ')', ' ']).replace('â', "");
        let unit = match unit.split_once(['?', '\u{fffd}']) {
            Some(("n/cm", _)) => "n/cm²".to_owned(),
            Some(("", rest)) if rest.ends_with('c') => "°c".to_owned(),
            _ if unit.ends_with("+0.5") => "-0.5...+0.5".to_owned(),
            _ => unit,
        };
        Self {
            words: words
                .join(" ")
                .replace("centre", "center")
                .replace(" cop x", " center of pressure x")
                .replace(" cop y", " center of pressure y"),
            unit,
        }
    }
}

impl Reader for Export {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        // The name, notes and tag are free text about the person, and stay behind.
        let insoles = self.facts.get("sensor insoles").unwrap_or_default().replace([',', ';'], " ");
        for pair in insoles.split_whitespace().collect::<Vec<_>>().windows(2) {
            if let Some((side, _)) =
                SIDES.iter().find(|(side, _)| pair[0].eq_ignore_ascii_case(side))
            {
                reading.attribute(&format!("serial_{side}"), pair[1]);
            }
        }
        limits::check_columns(self.header.names.len())?;
        let start = self.facts.start(self.member.name(), reading)?;
        reading.file(&self.member, |reading, content| self.read_rows(content, reading, start));
        Ok(())
    }
}

impl Export {
    fn read_rows(
        &self,
        content: &mut dyn Read,
        reading: &mut Reading,
        origin: DeviceTime,
    ) -> Result<(), Failure> {
        let columns: Vec<Name> = self.header.names.iter().map(|cell| Name::parse(cell)).collect();
        let column = position(&columns, "time").unwrap_or_default();
        let unit = match columns[column].unit.as_str() {
            "" | "s" | "sec" | "seconds" => TimeUnit::Seconds,
            "ms" => TimeUnit::Milliseconds,
            other => {
                let message = format!("The unit {} is not known for time.", excerpt(other));
                return Err(Finding::error("unknown_unit", message)
                    .with_fix("State s or ms.")
                    .into());
            }
        };
        let (streams, layout): (Vec<_>, Vec<_>) =
            streams(&columns, &self.first_rows, reading).into_iter().unzip();
        let mut table = TextTable::under(&self.header, TimeColumn { column, unit, origin }, layout);
        let markers = markers(&columns, &streams, &mut table.texts);

        let is_read = |index: &usize| {
            *index == column
                || table.texts.contains(index)
                || table.streams.iter().any(|s| s.columns.contains(index))
        };
        let others =
            (0..columns.len()).filter(|index| !is_read(index) && !columns[*index].words.is_empty());
        let others: Vec<String> = others.map(|index| columns[index].words.clone()).collect();
        not_read(&others).into_iter().for_each(|note| reading.report(note));

        table.read(content, reading, |reading, mut rows| {
            for (time, cells) in rows.texts.drain(..) {
                markers.iter().for_each(|markers| markers.note(time, &cells, reading));
            }
            rows.emit(reading, &streams)
        })
    }
}

fn position(columns: &[Name], words: &str) -> Option<usize> {
    columns.iter().position(|name| name.words == words.trim_end())
}

fn streams(
    columns: &[Name],
    first_rows: &[Vec<String>],
    reading: &mut Reading,
) -> Vec<(StreamInfo, Columns)> {
    let (mut streams, mut unstated_acc) = (Vec::new(), None);
    for (side, device) in SIDES {
        for (sensor, quantity, usual_unit, channels) in SENSORS {
            let find = |channel: &str| position(columns, &format!("{side} {sensor} {channel}"));
            // Numbers may start at 0, and an export may leave sensors out.
            let numbers = (0..limits::CHANNELS).filter(|_| channels.is_empty());
            let numbered: Vec<_> =
                numbers.filter_map(|n| Some((n, find(&n.to_string())?))).collect();
            let named = channels.iter().filter_map(|channel| find(channel));
            let found: Vec<usize> = named.chain(numbered.iter().map(|found| found.1)).collect();
            let Some(&first) = found.first() else { continue };
            if found.len() < channels.len() {
                let message = format!("The {side} {sensor} lacks an axis, and was not read.");
                reading.report(
                    Finding::error("wrong_columns", message).with_fix("Export all its axes."),
                );
                continue;
            }
            let factor = match columns[first].unit.as_str() {
                "" if quantity == quantity::ACC => unstated_acc
                    .get_or_insert_with(|| acc_factor(columns, first_rows, reading))
                    .clone(),
                "" => quantity.factor_from(usual_unit),
                unit => quantity.factor_from(unit),
            };
            let mut stream = quantity.stream(device, found.len(), Timing::Stamped);
            for (channel, (number, _)) in stream.channels.iter_mut().zip(numbered) {
                *channel = format!("{}_{number}", quantity.name);
            }
            let zeros_are_missing = quantity == quantity::COP;
            match factor {
                Ok(factor) => {
                    streams.push((
                        stream,
                        Columns { zeros_are_missing, ..Columns::new(found, factor) },
                    ));
                }
                Err(finding) => reading.report(*finding),
            }
        }
    }
    streams
}

/// Whoever took the unit out of the names may have converted the values too.
fn acc_factor(
    columns: &[Name],
    first_rows: &[Vec<String>],
    reading: &mut Reading,
) -> Result<f64, Box<Finding>> {
    let sizes = SIDES.iter().flat_map(|(side, _)| {
        let axes =
            ["x", "y", "z"].map(|axis| position(columns, &format!("{side} acceleration {axis}")));
        first_rows.iter().map(move |row| {
            magnitude(
                axes.map(|axis| axis.and_then(|at| parse_number(row.get(at)?)).unwrap_or(f64::NAN)),
            )
        })
    });
    let settled = unit_by_gravity(sizes, &[("g", STANDARD_GRAVITY), ("m/s²", 1.0)])?;
    Ok(settled.map_or(STANDARD_GRAVITY, |(factor, note)| {
        reading.report(note);
        factor
    }))
}

/// Finds the columns of events, and adds them to `texts`, into which the results point.
fn markers(columns: &[Name], streams: &[StreamInfo], texts: &mut Vec<usize>) -> Vec<Markers> {
    let mut add = |column| {
        texts.push(column);
        texts.len() - 1
    };
    let mut markers = Vec::new();
    for (column, Name { words, .. }) in columns.iter().enumerate() {
        let label = position(columns, &format!("{words} label"));
        let last_word = words.rsplit(' ').next().unwrap_or_default().trim_end_matches('s');
        if label.is_some() || matches!(last_word, "event" | "step" | "marker") {
            let side = SIDES.iter().find(|(side, _)| words.split(' ').any(|word| word == *side));
            let any_foot =
                SIDES.iter().find(|(_, device)| streams.iter().any(|s| s.device == *device));
            let device = side.or(any_foot).map_or(names::MOTICON_LEFT, |side| side.1);
            markers.push(Markers {
                device,
                name: words.clone(),
                value: add(column),
                label: label.map(&mut add),
            });
        }
    }
    markers
}

impl Markers {
    fn note(&self, time: DeviceTime, cells: &[String], reading: &mut Reading) {
        let (cell, label) = (&cells[self.value], self.label.map_or("", |label| &cells[label]));
        let value = parse_number(cell);
        let label = match (label, value) {
            ("", None) if cell.is_empty() || cell.eq_ignore_ascii_case("nan") => return,
            ("", None) => cell,
            ("", Some(_)) => &self.name,
            (label, _) => label,
        };
        reading.event(self.device, names::MARKERS, Event { time, value, label: label.to_owned() });
    }
}
