//! Moticon OpenGo text export: `# key: value` lines, then a row per moment with both feet in it.

use std::io::Read;

use instep_model::{ClockKind, DeviceTime, Event, Finding, StreamInfo, Timing, names};

use super::{Reader, not_read};
use crate::clock::{WrittenTime, bad_start};
use crate::container::Member;
use crate::inventory::Inventory;
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Header, Line, Table, TimeColumn, TimeUnit, parse_nanos, parse_number};
use crate::{Discovery, Source};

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
    /// The keys, in lower case, and the values of the lines above the header.
    facts: Vec<(String, String)>,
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
        let export =
            Export { member: candidate.claim(), facts: above.filter_map(fact).collect(), header };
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

fn fact(line: &Line) -> Option<(String, String)> {
    // A spreadsheet pads these lines with delimiters, and may quote them.
    let text = line.text.replace('"', "");
    let (key, value) = text.split_once(':')?;
    let trim =
        |part: &str| part.trim_matches(|c: char| c.is_whitespace() || "#,;".contains(c)).to_owned();
    Some((trim(key).to_lowercase(), trim(value)))
}

impl Name {
    fn parse(cell: &str) -> Self {
        let (words, unit) = cell.split_once(['[', '(']).unwrap_or((cell, ""));
        let words: Vec<&str> = words
            .split(|c: char| c.is_whitespace() || c == '_')
            .filter(|w| !w.is_empty())
            .collect();
        Self { words: words.join(" "), unit: unit.trim_end_matches([']', ')']).to_owned() }
    }
}

impl Reader for Export {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        // The name, notes and tag are free text about the person, and stay behind.
        let insoles = self.fact("sensor insoles").unwrap_or_default().replace([',', ';'], " ");
        for pair in insoles.split_whitespace().collect::<Vec<_>>().windows(2) {
            if let Some((side, _)) =
                SIDES.iter().find(|(side, _)| pair[0].eq_ignore_ascii_case(side))
            {
                reading.attribute(&format!("serial_{side}"), pair[1]);
            }
        }
        let start = self.start(reading)?;
        reading.file(&self.member, |reading, content| self.read_rows(content, reading, start));
        Ok(())
    }
}

impl Export {
    fn fact(&self, key: &str) -> Option<&str> {
        self.facts
            .iter()
            .find(|fact| fact.0 == key && !fact.1.is_empty())
            .map(|fact| fact.1.as_str())
    }

    fn start(&self, reading: &mut Reading) -> Result<DeviceTime, Failure> {
        let stamp = self.fact("start timestamp");
        if let Some(nanos) = stamp.and_then(|text| parse_nanos(text, TimeUnit::Milliseconds)) {
            return Ok(DeviceTime::from_nanos(nanos));
        }
        let text = self.fact("start time");
        let example = "`# Start time: 31.01.2024 08:15:00.000`, above the column names";
        let time =
            text.and_then(WrittenTime::parse).ok_or_else(|| bad_start(text.or(stamp), example))?;
        time.in_zone(None, reading)
    }

    fn read_rows(
        &self,
        content: &mut dyn Read,
        reading: &mut Reading,
        origin: DeviceTime,
    ) -> Result<(), Failure> {
        let columns: Vec<Name> = self.header.names.iter().map(|cell| Name::parse(cell)).collect();
        let column = position(&columns, "time").unwrap_or_default();
        let unit =
            if columns[column].unit == "ms" { TimeUnit::Milliseconds } else { TimeUnit::Seconds };
        let (streams, layout): (Vec<_>, Vec<_>) = streams(&columns, reading).into_iter().unzip();
        let mut table = Table::under(&self.header, TimeColumn { column, unit, origin }, layout);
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

fn streams(columns: &[Name], reading: &mut Reading) -> Vec<(StreamInfo, Columns)> {
    let mut streams = Vec::new();
    for (side, device) in SIDES {
        for (sensor, quantity, usual_unit, channels) in SENSORS {
            let find = |channel: &str| position(columns, &format!("{side} {sensor} {channel}"));
            let found: Vec<usize> = match channels {
                [] => (1..).map_while(|number: usize| find(&number.to_string())).collect(),
                _ => channels.iter().filter_map(|channel| find(channel)).collect(),
            };
            let Some(&first) = found.first() else { continue };
            if found.len() < channels.len() {
                let message = format!("The {side} {sensor} lacks an axis, and was not read.");
                reading.report(
                    Finding::error("wrong_columns", message).with_fix("Export all its axes."),
                );
                continue;
            }
            let unit = Some(columns[first].unit.as_str()).filter(|unit| !unit.is_empty());
            match quantity.factor_from(unit.unwrap_or(usual_unit)) {
                Ok(factor) => streams.push((
                    quantity.stream(device, found.len(), Timing::Stamped),
                    Columns {
                        zeros_are_missing: quantity == quantity::COP,
                        ..Columns::new(found, factor)
                    },
                )),
                Err(finding) => reading.report(*finding),
            }
        }
    }
    streams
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
