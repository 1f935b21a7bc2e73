//! The CSV files that the vendor's example script writes: for each Avro file a set, with a file for
//! each sensor. They name no watch.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};
use instep_model::{DeviceTime, Event, Finding, Timing, names};

use super::{AXES, DPS_PER_COUNT, assumed_gyroscope_scale};
use crate::container::Member;
use crate::formats::not_read;
use crate::gravity::{LASTING_G, magnitude, unit_of, usual_size};
use crate::inventory::{Candidate, Inventory};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{
    Columns, Header, Rows, TextTable, TimeColumn, TimeUnit, parse_nanos, parse_number,
};

const TIME: &str = "unix_timestamp";

/// The script's times are in µs, and other programs use the same names for seconds. From 2001 on.
const TIMES_NS: std::ops::RangeFrom<i64> = 1_000_000_000_000_000_000..;

/// The watch spans ±16 g with 16 bits. The first versions of the script wrote these counts.
const COUNTS_PER_G: f64 = 2048.0;

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Content {
    Signal(Quantity),
    Events(&'static str),
    Derived,
}

/// The columns of values, or of times alone, by which a file is known. For three axes it takes a
/// word in the file's name too.
const FILES: [(&[&str], &str, Content); 8] = [
    (AXES, "acc", Content::Signal(quantity::ACC)),
    (AXES, "gyr", Content::Signal(quantity::GYRO)),
    (&["bvp"], "", Content::Signal(quantity::BVP)),
    (&["eda"], "", Content::Signal(quantity::EDA)),
    (&["temperature"], "", Content::Signal(quantity::TEMP)),
    (&["steps"], "", Content::Derived),
    (&["tags_timestamp"], "", Content::Events(names::TAGS)),
    (&["systolic_peak_timestamp"], "", Content::Events(names::BEATS)),
];

/// How the words for a sensor in the names of files begin.
const SENSOR_WORDS: [&str; 9] =
    ["acc", "gyr", "bvp", "eda", "temp", "step", "tag", "systolic", "peak"];

/// The files that were written from one Avro file, or from several in a row.
#[derive(Debug)]
pub(super) struct Set {
    /// Acceleration first, if there is any.
    pub(super) files: Vec<File>,
    /// That of the first file with samples.
    pub(super) start: DeviceTime,
    /// Those of its path, but for the sensor's.
    pub(super) words: Vec<String>,
    findings: Vec<Finding>,
}

#[derive(Debug)]
pub(super) struct File {
    pub(super) member: Member,
    pub(super) content: Content,
    pub(super) table: TextTable,
    pub(super) start: Option<DeviceTime>,
    /// The names of its columns that are not read.
    unread: Vec<String>,
    /// Of three axes in the first rows: their usual size, and whether all are whole numbers.
    size: Option<f64>,
    is_whole: bool,
}

/// Claims the sets that have samples.
pub(super) fn claim_sets(inventory: &Inventory) -> Vec<Set> {
    let mut groups = BTreeMap::<_, Vec<(&Candidate, File)>>::new();
    for candidate in inventory.unclaimed() {
        let Some(file) = File::of(candidate) else { continue };
        let (folder, mut rest) = (candidate.member.folder(), file.member.words());
        rest.retain(|word| !SENSOR_WORDS.iter().any(|start| word.starts_with(start)));
        let is_ending = |word: &mut String| ["csv", "tsv", "txt", "xlsx"].contains(&&**word);
        while rest.pop_if(is_ending).is_some() {}
        // A second file of one sensor, such as a copy in another format, is of another set.
        let is_free = |copy: &usize| {
            let group = groups.get(&(folder, rest.clone(), *copy));
            group.is_none_or(|group| group.iter().all(|(_, other)| other.content != file.content))
        };
        let copy = (0..=groups.len()).find(is_free).unwrap_or_default();
        groups.entry((folder, rest, copy)).or_default().push((candidate, file));
    }
    let mut sets = Vec::new();
    for ((folder, rest, _), mut group) in groups {
        group.sort_by_key(|(_, file)| FILES.iter().position(|kind| kind.2 == file.content));
        let Some(start) =
            group.iter().find_map(|(_, file)| file.start.filter(|_| file.is_signal()))
        else {
            continue;
        };
        let (candidates, files): (Vec<&Candidate>, _) = group.into_iter().unzip();
        candidates.into_iter().for_each(|candidate| _ = candidate.claim());
        let words = folder.split(|c: char| !c.is_alphanumeric()).map(str::to_owned).chain(rest);
        let mut set = Set { files, start, words: words.collect(), findings: Vec::new() };
        set.settle_units();
        sets.push(set);
    }
    sets
}

impl File {
    fn of(candidate: &Candidate) -> Option<Self> {
        let (head, member) = (candidate.head(), &candidate.member);
        let is_time = |name: &str, names: &[String]| Header::position(names, name).is_some();
        let header = head.header(|names| {
            [TIME, FILES[6].0[0], FILES[7].0[0]].iter().any(|name| is_time(name, names))
        })?;
        let (columns, content) = FILES.iter().find_map(|(columns, start, content)| {
            let is_named = member.words().iter().any(|word| word.starts_with(start));
            Some((header.columns(columns).filter(|_| is_named)?, *content))
        })?;
        let time = match content {
            Content::Events(names::BEATS) => TimeColumn::unix(columns[0], TimeUnit::Nanoseconds),
            Content::Events(_) => TimeColumn::unix(columns[0], TimeUnit::Microseconds),
            _ => TimeColumn::unix(header.column(TIME)?, TimeUnit::Microseconds),
        };
        // People add a date or a magnitude. A table with further signals needs a mapping.
        let is_other = |(at, name): &(usize, &String)| {
            !name.is_empty() && !columns.contains(at) && *at != time.column
        };
        let others: Vec<String> = header
            .names
            .iter()
            .enumerate()
            .filter(is_other)
            .map(|(_, name)| name.clone())
            .collect();
        let is_signal = |name: &String| SENSOR_WORDS.iter().any(|word| name.starts_with(word));
        if others.len() >= AXES.len() || others.iter().any(is_signal) {
            return None;
        }
        let unread = if content == Content::Derived { vec!["steps".to_owned()] } else { others };
        let rows: Vec<Vec<String>> = head.rows(&header).collect();
        let first_ns = rows.iter().find_map(|row| parse_nanos(row.get(time.column)?, time.unit));
        if !rows.is_empty() && !first_ns.is_some_and(|nanos| TIMES_NS.contains(&nanos)) {
            return None;
        }
        let axes_in = |row: &Vec<String>| {
            let [x, y, z] = columns.first_chunk::<3>()?.map(|at| parse_number(row.get(at)?));
            Some([x?, y?, z?])
        };
        let size = usual_size(rows.iter().filter_map(axes_in).map(magnitude));
        let is_whole = rows.iter().filter_map(axes_in).flatten().all(|value| value.fract() == 0.0);
        let mut table = TextTable::under(&header, time, Vec::new());
        match content {
            Content::Signal(_) => table.streams.push(Columns::new(columns, 1.0)),
            _ => table.texts = columns,
        }
        let start = first_ns.map(DeviceTime::from_nanos);
        Some(Self { member: member.clone(), content, table, start, unread, size, is_whole })
    }

    pub(super) fn is_signal(&self) -> bool {
        matches!(self.content, Content::Signal(_))
    }

    /// Its last time, for which it is read through.
    pub(super) fn end(&self) -> Option<DeviceTime> {
        let mut end = None;
        _ = self.member.with_content(|content| {
            let Ok(mut cursor) = self.table.cursor(content) else { return Ok(()) };
            while let Ok(Some(rows)) = cursor.next_rows() {
                end = end.max(rows.streams[0].0.iter().copied().max());
            }
            Ok(())
        });
        end
    }

    fn emit(&self, rows: Rows, reading: &mut Reading) -> Result<(), Failure> {
        match self.content {
            Content::Signal(quantity) => {
                let channels = self.table.streams[0].columns.len();
                rows.emit(reading, &[quantity.stream(names::EMPATICA, channels, Timing::Stamped)])?;
            }
            Content::Events(name) => rows.texts.into_iter().for_each(|(time, _)| {
                let event = Event { time, value: None, label: String::new() };
                reading.event(names::EMPATICA, name, event);
            }),
            Content::Derived => {}
        }
        Ok(())
    }
}

impl Set {
    /// The script gives g and °/s, or counts for both.
    fn settle_units(&mut self) {
        /// No accelerometer reads this much in g or in m/s² for long.
        const FEWEST_COUNTS: f64 = 100.0;
        let mut has_counts = None;
        for file in &mut self.files {
            let (Content::Signal(quantity), Some(_)) = (file.content, file.start) else { continue };
            let factor = &mut file.table.streams[0].factor;
            if quantity == quantity::ACC {
                let size = file.size.unwrap_or(1.0);
                has_counts = Some(file.is_whole && size > FEWEST_COUNTS);
                let other = match has_counts {
                    Some(true) => Some(("counts of 1/2048 g", STANDARD_GRAVITY / COUNTS_PER_G)),
                    _ => unit_of(size, &[("m/s²", 1.0)], LASTING_G),
                };
                *factor = other.map_or(STANDARD_GRAVITY, |unit| unit.1);
                self.findings.extend(other.map(|(name, _)| {
                    let message = format!("By the size of gravity, its acceleration is in {name}.");
                    Finding::note("unit_inferred", message)
                }));
            } else if quantity == quantity::GYRO {
                let is_in_counts = has_counts.unwrap_or(file.size.is_some()) && file.is_whole;
                *factor = RADIANS_PER_DEGREE * if is_in_counts { DPS_PER_COUNT } else { 1.0 };
                self.findings.extend(is_in_counts.then(assumed_gyroscope_scale));
            }
        }
    }

    /// `told` has the messages that earlier sets of the recording have given.
    pub(super) fn read(&self, told: &mut BTreeSet<String>, reading: &mut Reading) {
        let unread: Vec<String> = self.files.iter().flat_map(|file| file.unread.clone()).collect();
        for finding in self.findings.iter().cloned().chain(not_read(&unread)) {
            if told.insert(finding.message.clone()) {
                reading.report(finding);
            }
        }
        // The script writes only a header for a sensor that was not in use.
        for file in self.files.iter().filter(|f| f.start.is_some() && f.content != Content::Derived)
        {
            reading.file(&file.member, |reading, content| {
                file.table.read(content, reading, |reading, rows| file.emit(rows, reading))
            });
        }
    }
}
