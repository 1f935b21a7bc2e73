//! RADAR-base: a folder per topic, with a file for each hour.

mod source_ids;
mod topics;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufReader, Read};
use std::sync::Arc;

use instep_model::{ClockKind, Finding, StreamInfo, Timing, names};
use rayon::prelude::*;

use super::Reader;
use crate::container::Member;
use crate::inventory::{Inventory, SideFile, common_path};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Header, TextTable, TimeColumn, TimeUnit, parse_nanos};
use crate::{Discovery, Source};
use source_ids::{RowsOfPhone, spans_in};
use topics::{TOPICS, named_topic, only_other_topics, topic_of, unread_axes};
pub(crate) use topics::{is_of_motion, is_topic};

const TIME: &str = "value.time";
const SOURCE_ID: &str = "key.sourceid";
const AXES: [&str; 3] = ["value.x", "value.y", "value.z"];

/// The files of one phone of one participant, in order of time.
#[derive(Debug)]
struct Phone {
    hours: Vec<Hour>,
}

/// The rows of one source id in one file.
#[derive(Debug, Clone)]
struct Hour {
    member: Member,
    stream: StreamInfo,
    table: TextTable,
    id_column: Option<usize>,
    source_id: String,
    /// Every id in the file, if it has several.
    shared_by: BTreeSet<String>,
    first_time_ns: Option<i64>,
    last_time_ns: Option<i64>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let (mut files, mut others, mut unnamed) = (Vec::new(), Vec::new(), BTreeMap::new());
    for candidate in inventory.unclaimed() {
        let head = candidate.head();
        let Some(header) = head.header(|names| Header::position(names, TIME).is_some()) else {
            continue;
        };
        let member = candidate.claim();
        let (Some(time), Some(axes)) = (header.column(TIME), header.columns(&AXES)) else {
            candidate.pass_over(SideFile::OtherTopics);
            others.push(&candidate.member);
            continue;
        };
        let Some((_, quantity, factor)) = topic_of(&member) else {
            match named_topic(&member) {
                Some(topic) if !is_of_motion(&topic) => candidate.pass_over(SideFile::OtherTopics),
                topic => _ = unnamed.entry(candidate.member.folder()).or_insert((member, topic)),
            }
            continue;
        };
        let time_of = |row: &[String]| parse_nanos(header.cell(row, TIME), TimeUnit::Seconds);
        let row = head.rows(&header).find(|row| time_of(row).is_some()).unwrap_or_default();
        let value = |name| header.cell(&row, name).to_owned();
        let hour = Hour {
            member,
            stream: quantity.stream(names::ANDROID, 3, Timing::Stamped),
            table: TextTable::under(
                &header,
                TimeColumn::unix(time, TimeUnit::Seconds),
                vec![Columns::new(axes, factor)],
            ),
            id_column: header.column(SOURCE_ID),
            source_id: value(SOURCE_ID),
            shared_by: BTreeSet::new(),
            first_time_ns: time_of(&row),
            last_time_ns: time_of(&row),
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
        files.push(((above, value("key.userid")), hour));
    }
    found.findings.extend(unnamed.into_values().map(|(file, topic)| unread_axes(&file, topic)));
    found.findings.extend(only_other_topics(&others).filter(|_| files.is_empty()));
    add_phones(files, found);
    let schemas = inventory.unclaimed().filter(|c| c.member.name().starts_with("schema-"));
    schemas.filter(|c| c.member.extension() == "json").for_each(|schema| drop(schema.claim()));
}

/// Makes a source of each phone, from the files and whose they are.
fn add_phones<Participant: Ord + Sync>(files: Vec<(Participant, Hour)>, found: &mut Discovery) {
    let split: Vec<_> = files.par_iter().map(|(_, file)| file.by_source_id()).collect();
    let mut participants: BTreeMap<_, BTreeMap<String, Vec<Hour>>> = BTreeMap::new();
    for ((participant, file), hours) in files.iter().zip(split) {
        let report =
            |finding: &Finding| found.findings.push(finding.clone().in_source(&file.member.path));
        for hour in hours.map_err(|finding| *finding).inspect_err(report).unwrap_or_default() {
            let sources = participants.entry(participant).or_default();
            sources.entry(hour.source_id.clone()).or_default().push(hour);
        }
    }
    for hours in participants.values_mut().flat_map(BTreeMap::values_mut) {
        pass_over_copies(hours, &mut found.findings);
    }
    for mut phone in participants.into_values().flat_map(|ids| join_sources(ids.into_values())) {
        phone.pick_own_rows();
        let members: Vec<Member> = phone.hours.iter().map(|hour| hour.member.clone()).collect();
        let mut path = common_path(&members.iter().collect::<Vec<_>>());
        if phone.hours.iter().any(|hour| hour.table.rule.is_some()) {
            // A path alone would not tell it from the phone that it shares files with.
            path = format!("{} ({})", if path.is_empty() { "." } else { &path }, phone.serial());
        }
        found.sources.push(Source::new(&path, "radar_base", &members, phone));
    }
}

impl Hour {
    /// Divides a whole file among the source ids in it.
    fn by_source_id(&self) -> Result<Vec<Self>, Box<Finding>> {
        let Some((column, first_ns)) = self.id_column.zip(self.first_time_ns) else {
            return Ok(vec![self.clone()]);
        };
        let spans = spans_in(&self.member, &self.table, column, (&self.source_id, first_ns))?;
        let shared_by: BTreeSet<String> =
            spans.keys().filter(|_| spans.len() > 1).cloned().collect();
        let hour = |(source_id, (first_ns, last_ns))| Self {
            source_id,
            shared_by: shared_by.clone(),
            first_time_ns: Some(first_ns),
            last_time_ns: Some(last_ns),
            ..self.clone()
        };
        Ok(spans.into_iter().map(hour).collect())
    }
}

impl Phone {
    /// Its first source id. A UUID has 36 characters, and anything else is left out of results.
    fn serial(&self) -> String {
        let is_plain = |letter: &char| letter.is_ascii_alphanumeric() || *letter == '-';
        self.hours[0].source_id.chars().filter(is_plain).take(36).collect()
    }

    /// Has each file read once, and without the rows of other phones.
    fn pick_own_rows(&mut self) {
        let own: BTreeSet<String> = self.hours.iter().map(|hour| hour.source_id.clone()).collect();
        let mut paths = BTreeSet::new();
        self.hours.retain(|hour| paths.insert(hour.member.path.clone()));
        for hour in self.hours.iter_mut().filter(|hour| !hour.shared_by.is_subset(&own)) {
            let is_first = hour.shared_by.first().is_some_and(|id| own.contains(id));
            let others = is_first.then(|| &hour.shared_by - &own);
            let column = hour.id_column.unwrap_or_default();
            hour.table.rule =
                Some(Arc::new(RowsOfPhone { column, own: &hour.shared_by & &own, others }));
        }
    }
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
            phone.hours.iter().all(|hour| hour.last_time_ns < hours[0].first_time_ns)
        };
        match phones.iter_mut().find(has_ended) {
            Some(phone) => phone.hours.extend(hours),
            None => phones.push(Phone { hours }),
        }
    }
    phones
}

impl Reader for Phone {
    fn clock(&self) -> ClockKind {
        ClockKind::Phone
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.attribute("serial", &self.serial());
        for Hour { member, stream, table, .. } in &self.hours {
            reading.file(member, |reading, content| {
                table.read_streams(content, reading, std::slice::from_ref(stream))
            });
        }
        Ok(())
    }
}
