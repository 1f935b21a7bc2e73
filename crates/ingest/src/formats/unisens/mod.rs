//! Movisens and other Unisens 2.0 sets: `unisens.xml`, and the files that it lists.

mod file;
mod header;
mod listing;
mod signal;
mod start;

use std::io::{self, Read};

use instep_model::{ClockKind, DeviceTime, Event, Finding, names};

use super::{Reader, no_raw_signals, not_read};
use crate::clock::{bad_rate, parse_rate};
use crate::container::{Member, at_most};
use crate::inventory::{Candidate, Inventory};
use crate::limits::{self, OverLimit};
use crate::read::{Failure, Reading};
use crate::text::{TextTable, TimeColumn, TimeUnit, decode_whole, parse_number};
use crate::{Discovery, Source};
use file::File;
use header::Header;
use listing::Listing;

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
    listing: Listing,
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
        let listed: Vec<Option<&Candidate>> =
            header.entries.iter().map(|entry| inventory.beside(member, entry.path())).collect();
        if candidate.asked_for || listed.iter().flatten().any(|file| file.asked_for) {
            let header_file = candidate.claim();
            let listing = Listing::new(&header_file, &header.entries, &listed);
            let set = Set { header_file, header, listing };
            let members = set.listing.files.iter().map(|file| &file.member).chain([member]);
            let (members, zone): (Vec<Member>, _) = (members.cloned().collect(), set.header.zone());
            found.sources.push(
                Source::new(member.folder(), "movisens_unisens", &members, set).in_timezone(zone),
            );
        }
    }
}

impl Reader for Set {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let Listing { files, derived, findings } = &self.listing;
        findings.iter().for_each(|finding| reading.report(finding.clone()));
        if files.iter().all(|file| file.stream.is_none()) {
            let fix =
                "Use the folder from the sensor, with acc.bin in it, not that of an analysis.";
            return Err(no_raw_signals(derived, fix).into());
        }
        not_read(derived).into_iter().for_each(|note| reading.report(note));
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
        for file in files {
            reading.file(&file.member, |reading, content| {
                let rate = file.entry.attributes.get("samplerate").unwrap_or_default();
                match &file.stream {
                    Some(name) => {
                        signal::read(file, name, (start, parse_rate(rate)?), content, reading)
                    }
                    None => read_events(file, (start, rate), content, reading),
                }
            });
        }
        Ok(())
    }
}

/// Rows of a stamp, a type and a comment. Stamps count at the entry's own rate.
fn read_events(
    file: &File,
    (start, rate): (DeviceTime, &str),
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    // It is only the unit of the stamps, so it may be far above that of any signal.
    let rate_hz = parse_number(rate).filter(|hz| hz.is_finite() && *hz >= limits::LOWEST_RATE_HZ);
    let (rate_hz, stem) = (rate_hz.ok_or_else(|| bad_rate(rate))?, file.entry.stem());
    let name = if stem.starts_with("marker") || file.entry.has_class("marker") {
        names::MARKERS.to_owned()
    } else {
        format!("{stem}_events")
    };
    let table = TextTable {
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
