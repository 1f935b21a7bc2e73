//! Movisens and other Unisens 2.0 sets: `unisens.xml`, and the files that it lists.

mod header;
mod signal;

use std::io::{self, Read};

use instep_model::{ClockKind, DeviceTime, Event, Finding, names};

use super::{Reader, list, no_raw_signals, not_read};
use crate::clock::parse_rate;
use crate::container::{Member, at_most};
use crate::inventory::{Candidate, Inventory};
use crate::limits::{self, OverLimit};
use crate::read::{Failure, Reading};
use crate::text::{Dialect, Head, Line, Table, TimeColumn, TimeUnit, decode_whole, parse_number};
use crate::{Discovery, Source};
use header::{Entry, Header};

/// The attributes that are kept, and their names here. All others may describe the person.
const DEVICE_FACTS: [(&str, &str); 5] = [
    ("sensortype", "model"),
    ("sensorserialnumber", "serial"),
    ("sensorversion", "firmware"),
    ("sensorlocation", "location"),
    ("sensortimedrift", "stated_drift"),
];

#[derive(Debug)]
struct Set {
    header_file: Member,
    header: Header,
    files: Vec<File>,
    /// The listed files that are there, and are neither raw signals nor events.
    derived: Vec<String>,
    findings: Vec<Finding>,
}

#[derive(Debug)]
struct File {
    member: Member,
    entry: Entry,
    /// The stream that it becomes. Nothing for events.
    stream: Option<String>,
    dialect: Dialect,
    /// The lines above the first row, which a spreadsheet may have added.
    title_lines: u64,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.all().filter(|candidate| candidate.member.extension() == "xml") {
        let member = &candidate.member;
        let text = member
            .with_content(|content| decode_whole(&mut at_most(content, limits::HEADER_BYTES)));
        let parsed = match text.and_then(|text| Header::parse(&text)) {
            Ok(None) if member.plain_name() == "unisens.xml" => {
                Err(io::Error::other("it does not open with a `unisens` element"))
            }
            parsed => parsed,
        };
        let header = match parsed {
            Ok(Some(header)) => header,
            Err(cause) if candidate.asked_for && member.plain_name().contains("unisens") => {
                let message = format!("This Unisens header cannot be read: {cause}.");
                let damaged =
                    Finding::error("bad_header", message).with_fix("Copy or export it again.");
                let finding = OverLimit::inside(&cause).map_or(damaged, OverLimit::finding);
                found.findings.push(finding.in_source(candidate.claim().path));
                continue;
            }
            _ => continue,
        };
        let listed: Vec<Option<&Candidate>> = header
            .entries
            .iter()
            .map(|entry| inventory.beside(member, entry.id().trim_start_matches("./")))
            .collect();
        if candidate.asked_for || listed.iter().flatten().any(|file| file.asked_for) {
            let set = Set::new(candidate.claim(), header, &listed);
            let members = set.files.iter().map(|file| &file.member).chain([member]);
            let (members, zone): (Vec<Member>, _) = (members.cloned().collect(), set.header.zone());
            found.sources.push(
                Source::new(member.folder(), "movisens_unisens", &members, set).in_timezone(zone),
            );
        }
    }
}

impl Set {
    fn new(header_file: Member, header: Header, listed: &[Option<&Candidate>]) -> Self {
        let (mut files, mut derived, mut findings) = (Vec::<File>::new(), Vec::new(), Vec::new());
        let (mut lost_signals, mut lost_others) = (Vec::new(), Vec::new());
        let mut outside = Vec::new();
        // Binary comes first: where a signal is there in both forms, that is the device's own.
        let mut entries: Vec<_> = header.entries.iter().zip(listed).collect();
        entries.sort_by_key(|(entry, candidate)| {
            (candidate.is_none_or(|c| c.member.bytes == 0), entry.is_text)
        });
        for (entry, candidate) in entries {
            let stream = signal::stream_name(entry);
            let twin = files.iter().find(|file| stream.is_some() && file.stream == stream);
            let id = entry.file_name().to_owned();
            let is_events = entry.kind == "evententry" && entry.is_text && !entry.is_position();
            if entry.leaves_folder()
                || candidate.is_some_and(|c| !c.member.stays_beside(&header_file))
            {
                candidate.map(Candidate::claim);
                outside.push(id);
                continue;
            }
            let Some(candidate) = candidate else {
                if stream.is_some() && twin.is_none() {
                    &mut lost_signals
                } else {
                    &mut lost_others
                }
                .push(id);
                continue;
            };
            let member = candidate.claim();
            if files.iter().any(|file| file.member.path == member.path) {
                continue;
            }
            if let Some(twin) = twin {
                let message = format!(
                    "{} holds the same kind of signal, and is read instead.",
                    twin.member.name()
                );
                findings.push(Finding::note("duplicate_file", message).in_source(member.path));
            } else if stream.is_some() || is_events {
                let (dialect, title_lines) = text_layout(entry, candidate.head());
                files.push(File { member, entry: entry.clone(), stream, dialect, title_lines });
            } else {
                derived.push(id);
            }
        }
        if !outside.is_empty() {
            let message = format!(
                "Listed in its header, but not read, as a path or a link leads out of its folder: {}.",
                list(&outside)
            );
            let fix = "Put the files themselves beside unisens.xml, and list them by name alone.";
            findings.push(Finding::error("outside_recording", message).with_fix(fix));
        }
        let missing = |ids: &[String]| format!("Listed in its header, but missing: {}.", list(ids));
        if !lost_signals.is_empty() {
            let finding = Finding::error("missing_file", missing(&lost_signals));
            findings.push(finding.with_fix("Copy the whole folder from the sensor's software."));
        }
        if !lost_others.is_empty() {
            findings.push(Finding::note("missing_file", missing(&lost_others)));
        }
        Self { header_file, header, files, derived, findings }
    }
}

/// How a CSV file's rows are written, and the number of lines above them.
fn text_layout(entry: &Entry, head: &Head) -> (Dialect, u64) {
    let is_title = |line: &&Line| {
        let text = line.text.trim_start_matches(['"', ' ']).to_lowercase();
        let first_cell = text.split([';', ',', '\t', '"']).next().unwrap_or_default();
        // To pass over a damaged first sample would shift the time of all the others.
        let cells = line.cells();
        let is_sample = cells.len() > 1
            && cells.len() == entry.channels.len()
            && cells[1..].iter().all(|cell| parse_number(cell).is_some());
        let is_error_value = first_cell.starts_with('#') && first_cell.ends_with(['!', '?']);
        let is_no_number =
            ["nan", "na", "n/a", "#n/a", "null", "inf", "infinity"].contains(&first_cell);
        !(is_sample || is_error_value || is_no_number)
            && text.starts_with(|c: char| c.is_alphabetic() || "#`".contains(c))
    };
    let rows = &head.lines()[head.lines().iter().take_while(is_title).count()..];
    let declared = entry.attributes.get("separator").and_then(|text| text.bytes().next());
    let declared = declared.filter(u8::is_ascii).unwrap_or(b';');
    // The file may since have been saved with another separator.
    let has_cells = entry.channels.len() != 1;
    let other = rows.first().filter(|line| has_cells && !line.text.as_bytes().contains(&declared));
    let dialect = Dialect::of_rows(other.map_or(declared, Line::delimiter), rows);
    (dialect, rows.first().map_or(0, |line| line.number - 1))
}

impl Reader for Set {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        self.findings.iter().for_each(|finding| reading.report(finding.clone()));
        if self.files.iter().all(|file| file.stream.is_none()) {
            let fix =
                "Use the folder from the sensor, with acc.bin in it, not that of an analysis.";
            return Err(no_raw_signals(&self.derived, fix).into());
        }
        not_read(&self.derived).into_iter().for_each(|note| reading.report(note));
        for (key, name) in DEVICE_FACTS {
            reading.attribute(name, self.header.attributes.get(key).unwrap_or_default());
        }
        if let Some(drift) = self.header.attributes.get("sensortimedrift").and_then(parse_number) {
            let ppm = drift * 1e6;
            let message = format!(
                "It states a drift of {ppm:+.1} ppm, which is not applied: its sign is not documented."
            );
            reading.report(Finding::note("stated_drift", message));
        }
        let start = self.header.start(reading)?;
        // It was parsed when it was found, and is only hashed here.
        reading.file(&self.header_file, |_, _| Ok(()));
        for file in &self.files {
            reading.file(&file.member, |reading, content| {
                let rate_hz =
                    parse_rate(file.entry.attributes.get("samplerate").unwrap_or_default())?;
                match &file.stream {
                    Some(name) => signal::read(file, name, (start, rate_hz), content, reading),
                    None => read_events(file, (start, rate_hz), content, reading),
                }
            });
        }
        Ok(())
    }
}

/// Rows of a stamp, a type and a comment. Stamps count at the entry's own rate.
fn read_events(
    file: &File,
    (start, rate_hz): (DeviceTime, f64),
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let stem = file.entry.stem();
    let name = if stem.starts_with("marker") {
        names::MARKERS.to_owned()
    } else {
        format!("{stem}_events")
    };
    let table = Table {
        dialect: file.dialect,
        header_lines: file.title_lines,
        width: limits::COLUMNS,
        // Read as milliseconds, a stamp keeps six decimals and may count to 9e12.
        time: Some(TimeColumn::unix(0, TimeUnit::Milliseconds)),
        streams: Vec::new(),
        texts: vec![0, 1, 2],
        rule: None,
    };
    table.read(content, reading, |reading, rows| {
        for (stamp, cells) in rows.texts {
            let time = start.plus_seconds(stamp.nanos() as f64 / 1e6 / rate_hz);
            let label = cells[1..].join(" ").trim().to_owned();
            reading.event(names::MOVISENS, &name, Event { time, value: None, label });
        }
        Ok(())
    })
}
