//! RADAR-base: a folder per topic, with a file for each hour.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufReader, Read};

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{ClockKind, Finding, StreamInfo, Timing, names};

use super::{Reader, no_raw_signals, not_read};
use crate::container::Member;
use crate::inventory::{Inventory, common_path};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Header, Table, TimeColumn, TimeUnit, parse_nanos};
use crate::{Discovery, Source};

const TIME: &str = "value.time";
const AXES: [&str; 3] = ["value.x", "value.y", "value.z"];

/// The topics have the same columns, so only the name tells them apart.
const TOPICS: [(&str, Quantity, f64); 3] = [
    ("android_phone_acceleration", quantity::ACC, STANDARD_GRAVITY),
    ("android_phone_gyroscope", quantity::GYRO, 1.0),
    ("android_phone_magnetic_field", quantity::MAGNETIC_FIELD, 1.0),
];

/// The files of one phone of one participant, in order of time.
#[derive(Debug)]
struct Phone {
    hours: Vec<Hour>,
}

#[derive(Debug)]
struct Hour {
    member: Member,
    stream: StreamInfo,
    table: Table,
    first_time_ns: Option<i64>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let mut phones: BTreeMap<_, BTreeMap<_, Vec<Hour>>> = BTreeMap::new();
    let (mut others, mut unnamed) = (Vec::new(), BTreeMap::new());
    for candidate in inventory.unclaimed() {
        let head = candidate.head();
        let Some(header) = head.header(|names| Header::position(names, TIME).is_some()) else {
            continue;
        };
        let member = candidate.claim();
        let (Some(time), Some(axes)) = (header.column(TIME), header.columns(&AXES)) else {
            others.push(&candidate.member);
            continue;
        };
        let Some((_, quantity, factor)) = topic_of(&member) else {
            unnamed.entry(candidate.member.folder()).or_insert(member.path);
            continue;
        };
        let time_of = |row: &[String]| parse_nanos(header.cell(row, TIME), TimeUnit::Seconds);
        let row = head.rows(&header).find(|row| time_of(row).is_some()).unwrap_or_default();
        let value = |name| header.cell(&row, name).to_owned();
        let hour = Hour {
            member,
            stream: quantity.stream(names::ANDROID, 3, Timing::Stamped),
            table: Table::under(
                &header,
                TimeColumn::unix(time, TimeUnit::Seconds),
                vec![Columns::new(axes, factor)],
            ),
            first_time_ns: time_of(&row),
        };
        if head.rows(&header).next().is_none() {
            found.findings.push(
                Finding::warning("no_samples", "It has only a header.").in_source(hour.member.path),
            );
            continue;
        }
        let in_topic =
            |part: &&str| TOPICS.iter().any(|topic| part.to_lowercase().contains(topic.0));
        let above: Vec<&str> =
            candidate.member.folder().split('/').take_while(|part| !in_topic(part)).collect();
        let participant = phones.entry((above, value("key.userid"))).or_default();
        participant.entry(value("key.sourceid")).or_default().push(hour);
    }
    for path in unnamed.into_values() {
        let topics = TOPICS.map(|topic| topic.0).join(", ");
        let message =
            "This RADAR-base file, and any like it beside it, is not under a phone's topic.";
        let fix =
            format!("If it is from the phone, keep it in a folder named for its sensor: {topics}.");
        found
            .findings
            .push(Finding::error("unknown_sensor", message).in_source(path).with_fix(fix));
    }
    found.findings.extend(other_topics(&others, phones.is_empty()));
    for hours in phones.values_mut().flat_map(BTreeMap::values_mut) {
        pass_over_copies(hours, &mut found.findings);
    }
    for phone in phones.into_values().flat_map(|sources| join_sources(sources.into_values())) {
        let members: Vec<Member> = phone.hours.iter().map(|hour| hour.member.clone()).collect();
        let path = common_path(&members.iter().collect::<Vec<_>>());
        found.sources.push(Source::new(&path, "radar_base", &members, phone));
    }
    let schemas = inventory.unclaimed().filter(|c| c.member.name().starts_with("schema-"));
    schemas.filter(|c| c.member.extension() == "json").for_each(|schema| drop(schema.claim()));
}

/// Of one source's files with the same sensor and first time, keeps the one with the most in it.
fn pass_over_copies(hours: &mut Vec<Hour>, findings: &mut Vec<Finding>) {
    let key = |hour: &Hour| (hour.stream.name.clone(), hour.first_time_ns);
    hours.sort_by_cached_key(key);
    hours.dedup_by(|copy, kept| {
        let is_copy = copy.first_time_ns.is_some() && key(copy) == key(kept);
        if is_copy {
            if count_lines(&copy.member) > count_lines(&kept.member) {
                std::mem::swap(copy, kept);
            }
            let message =
                format!("It has the start of {}, which is read instead.", kept.member.path);
            findings.push(Finding::note("duplicate_file", message).in_source(&copy.member.path));
        }
        is_copy
    });
}

fn count_lines(member: &Member) -> usize {
    let count = |content: &mut dyn Read| {
        Ok(BufReader::new(content)
            .bytes()
            .map_while(Result::ok)
            .filter(|byte| *byte == b'\n')
            .count())
    };
    member.with_content(count).unwrap_or_default()
}

/// A phone gets a new source id whenever the app is enrolled again. Only ids that overlap in time
/// are two phones.
fn join_sources(sources: impl Iterator<Item = Vec<Hour>>) -> Vec<Phone> {
    let mut sources: Vec<Vec<Hour>> = sources.collect();
    sources.iter_mut().for_each(|hours| hours.sort_by_key(|hour| hour.first_time_ns));
    sources.sort_by_key(|hours| hours[0].first_time_ns);
    let mut phones: Vec<Phone> = Vec::new();
    for hours in sources {
        let has_ended = |phone: &&mut Phone| {
            phone.hours.last().is_some_and(|last| last.first_time_ns < hours[0].first_time_ns)
        };
        match phones.iter_mut().find(has_ended) {
            Some(phone) => phone.hours.extend(hours),
            None => phones.push(Phone { hours }),
        }
    }
    phones
}

/// Looks in the file's name, and in the two folders around it: hours may be filed by month.
fn topic_of(member: &Member) -> Option<(&'static str, Quantity, f64)> {
    let folders = member.surrounding_folders().into_iter().take(2).map(|name| name.to_lowercase());
    let mut names = std::iter::once(member.plain_name()).chain(folders);
    names.find_map(|name| TOPICS.into_iter().find(|topic| name.contains(topic.0)))
}

fn other_topics(members: &[&Member], nothing_else: bool) -> Option<Finding> {
    let topic = |member: &Member| {
        Some(member.folder()).filter(|f| !f.is_empty()).unwrap_or(&member.path).to_owned()
    };
    let topics: BTreeSet<String> = members.iter().map(|member| topic(member)).collect();
    let topics: Vec<String> = topics.into_iter().collect();
    if nothing_else && !topics.is_empty() {
        return Some(
            no_raw_signals(&topics, "Add the topic android_phone_acceleration.").in_source("."),
        );
    }
    not_read(&topics).map(|note| note.in_source("."))
}

impl Reader for Phone {
    fn clock(&self) -> ClockKind {
        ClockKind::Phone
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        for Hour { member, stream, table, .. } in &self.hours {
            reading.file(member, |reading, content| {
                table.read_streams(content, reading, std::slice::from_ref(stream))
            });
        }
        Ok(())
    }
}
