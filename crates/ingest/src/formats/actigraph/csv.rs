//! ActiLife's raw CSV export: rows of acceleration in g, with or without times and column names.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};
use instep_model::{ClockKind, DeviceTime, Finding, Samples, StreamInfo, Timing, names};

use super::csv_header::CsvHeader;
use super::csv_times::WrittenTimes;
use super::filled_rows::FilledRows;
use crate::clock::counted_times;
use crate::container::Member;
use crate::formats::common::LocalClock;
use crate::formats::not_read;
use crate::inventory::{Candidate, Inventory};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reader, Reading};
use crate::text::{Columns, Dialect, Header, Line, TextTable, TimeColumn, TimeUnit, parse_number};
use crate::{Discovery, Source};

/// The names of the columns of acceleration, now and in earlier versions.
const AXES: [[&str; 3]; 3] = [
    ["accelerometer x", "accelerometer y", "accelerometer z"],
    ["axis1", "axis2", "axis3"],
    ["x", "y", "z"],
];

/// What an export of the IMU adds: the columns, the stream, and the factor to its unit.
const IMU_SENSORS: [(&[&str], Quantity, f64); 3] = [
    (&["gyroscope x", "gyroscope y", "gyroscope z"], quantity::GYRO, RADIANS_PER_DEGREE),
    (&["magnetometer x", "magnetometer y", "magnetometer z"], quantity::MAGNETIC_FIELD, 1.0),
    (&["temperature"], quantity::TEMP, 1.0),
];

/// The IMU's accelerometer, where the main one is there too.
const SECOND_ACC: &str = "raw_imu_acc";

/// An export, and that of the same recording's IMU if there is one.
#[derive(Debug)]
struct Export(Vec<File>);

#[derive(Debug)]
struct File {
    member: Member,
    header: CsvHeader,
    /// Acceleration is the first of its streams.
    table: TextTable,
    streams: Vec<StreamInfo>,
    findings: Vec<Finding>,
}

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    let mut recordings: BTreeMap<_, [Vec<File>; 2]> = BTreeMap::new();
    for candidate in inventory.unclaimed() {
        let Some(header) = CsvHeader::parse(candidate.head()) else { continue };
        let member = candidate.claim();
        match header.and_then(|header| File::new(candidate, header)) {
            Ok(file) => {
                let CsvHeader { facts, start_ns, is_imu, .. } = &file.header;
                let key = (candidate.member.folder(), facts.serial.clone(), *start_ns);
                recordings.entry(key).or_default()[usize::from(*is_imu)].push(file);
            }
            Err(finding) => found.findings.push(finding.in_source(member.path)),
        }
    }
    for [main, imus] in recordings.into_values() {
        let (mut imus, mut exports) = (imus.into_iter(), Vec::new());
        for file in main {
            let mut imu = imus.next();
            imu.iter_mut().for_each(|imu| imu.streams[0].name = SECOND_ACC.to_owned());
            exports.push(Export([file].into_iter().chain(imu).collect()));
        }
        for export in exports.into_iter().chain(imus.map(|imu| Export(vec![imu]))) {
            let members: Vec<Member> = export.0.iter().map(|file| file.member.clone()).collect();
            found.sources.push(Source::new(&members[0].path, "actilife_csv", &members, export));
        }
    }
}

impl Reader for Export {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let header = &self.0[0].header;
        header.facts.state(reading);
        let clock = LocalClock::new(None, header.start_ns, reading)?;
        let mut end_ns = header.start_ns;
        for file in &self.0 {
            reading.file(&file.member, |reading, content| {
                file.read(content, clock, &mut end_ns, reading)
            });
        }
        clock.finish(end_ns, reading);
        Ok(())
    }
}

impl File {
    fn new(candidate: &Candidate, header: CsvHeader) -> Result<Self, Box<Finding>> {
        let head = candidate.head();
        let below = &head.lines()[head.lines().partition_point(|line| line.number <= header.end)..];
        let named = head.header(|names| axes_among(names).is_some());
        let columns = named.map_or_else(|| unnamed_columns(below, header.end), Ok)?;
        let acc = axes_among(&columns.names).unwrap_or_default();
        let mut table =
            TextTable::counted(columns.dialect, columns.line, Columns::new(acc, STANDARD_GRAVITY));
        table.width = columns.names.len();
        let stream = |quantity: Quantity, channels| {
            quantity.stream(names::ACTIGRAPH, channels, Timing::Stamped)
        };
        let mut streams = vec![stream(quantity::ACC, 3)];
        for (names, quantity, factor) in IMU_SENSORS {
            if let Some(own) = columns.columns(names) {
                streams.push(stream(quantity, own.len()));
                table.streams.push(Columns::new(own, factor));
            }
        }

        let time_columns = columns.columns(&["date", "time"]).or(columns.columns(&["timestamp"]));
        let time_columns = time_columns.or(columns.columns(&["time"])).unwrap_or_default();
        let is_read = |at: &usize| {
            time_columns.contains(at) || table.streams.iter().any(|s| s.columns.contains(at))
        };
        let unread = (0..table.width).filter(|at| !is_read(at)).map(|at| columns.names[at].clone());
        let mut findings = Vec::from_iter(not_read(&unread.collect::<Vec<_>>()));
        if let Some(&column) = time_columns.first() {
            let rows: Vec<Vec<String>> = head.rows(&columns).collect();
            match WrittenTimes::of(&rows, time_columns, &header) {
                Some(times) => {
                    table.time = Some(TimeColumn::unix(column, TimeUnit::Seconds));
                    table.rule = Some(Arc::new(times));
                }
                None if rows.is_empty() => {}
                None => findings.push(times_not_used()),
            }
        }
        Ok(Self { member: candidate.member.clone(), header, table, streams, findings })
    }

    fn read(
        &self,
        content: &mut dyn Read,
        clock: LocalClock,
        end_ns: &mut i64,
        reading: &mut Reading,
    ) -> Result<(), Failure> {
        self.findings.iter().for_each(|finding| reading.report(finding.clone()));
        let CsvHeader { start_ns, rate_hz, .. } = self.header;
        let is_main = self.streams[0].name == names::ACC;
        let (mut filled, mut counted) = (FilledRows::new(rate_hz), 0);
        let result = self.table.read(content, reading, |reading, rows| {
            let next = counted..counted + rows.streams[0].1.len() / 3;
            counted = next.end;
            for (index, (mut times, values)) in rows.streams.into_iter().enumerate() {
                if self.table.time.is_none() {
                    times = counted_times(DeviceTime::from_nanos(start_ns), rate_hz, next.clone());
                }
                *end_ns = times.last().map_or(*end_ns, |time| time.nanos());
                times.iter_mut().for_each(|time| *time = clock.unix(time.nanos()));
                let stream = &self.streams[index];
                let samples = match index == 0 && is_main {
                    true => filled.sift(times, values, reading),
                    false => Samples::from_parts(stream.channels.len(), times, values),
                };
                reading.emit(stream, samples)?;
            }
            Ok(())
        });
        filled.finish(reading);
        result
    }
}

fn axes_among(names: &[String]) -> Option<Vec<usize>> {
    AXES.iter().find_map(|axes| axes.iter().map(|name| Header::position(names, name)).collect())
}

/// Names for rows that have none above them: three values, and perhaps a time before those.
fn unnamed_columns(rows: &[Line], header_end: u64) -> Result<Header, Box<Finding>> {
    let delimiter = rows.first().map_or(b',', Line::delimiter);
    let cells = rows.first().map(Line::cells).unwrap_or_default();
    let is_number = |cell: &String| parse_number(cell).is_some();
    let names: &[&str] = match &cells[..] {
        [] => &["x", "y", "z"],
        values @ [_, _, _] if values.iter().all(is_number) => &["x", "y", "z"],
        [time, x, y, z] if time.contains(':') && [x, y, z].into_iter().all(is_number) => {
            &["timestamp", "x", "y", "z"]
        }
        _ => {
            let message = "It has no columns `Accelerometer X`, `Y` and `Z`, and its first row is \
                           not three values with or without a time.";
            let finding = Finding::error("wrong_columns", message).at_line(rows[0].number);
            return Err(finding.with_fix("Export its raw data again, with column names.").into());
        }
    };
    let names = names.iter().map(|name| (*name).to_owned()).collect();
    Ok(Header { line: header_end, names, dialect: Dialect::of_rows(delimiter, rows) })
}

fn times_not_used() -> Finding {
    let message = "Its timestamps cannot be read or have lost digits, as when a spreadsheet saves \
                   them. Its rows were counted from the start in its header instead.";
    Finding::warning("rounded_times", message)
        .with_fix("If rows were removed, use the original file.")
}
