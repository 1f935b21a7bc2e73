//! Reading the files of one E4 session.

use std::io::Read;

use chrono::DateTime;
use instep_model::units::STANDARD_GRAVITY;
use instep_model::{ClockKind, DeviceTime, Event, Finding, Samples, Span, Timing, names};

use super::repeat::{first_copy, second_opening};
use super::{ACC_FACTOR, File, Kind, Opening, parse_time};
use crate::clock::{counted_times, parse_rate};
use crate::gravity::{magnitude, unit_by_gravity};
use crate::limits::{self, OverLimit};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reader, Reading};
use crate::sample_checks::rate_not_offered;
use crate::start::{Start, lacks_digits, rounded_start};
use crate::text::{Columns, TextTable, TimeColumn, TimeUnit, decode_whole, parse_number};

const BLOCK_ROWS: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Session {
    pub(super) files: Vec<File>,
    /// The start and the device, if its name has them.
    pub(super) named: Option<(DeviceTime, String)>,
}

/// What the files read so far say about the session.
#[derive(Default)]
struct Extent {
    /// The start that its name gives.
    named: Option<DeviceTime>,
    span: Option<Span<DeviceTime>>,
    /// Where the first copy ends, in a download that holds the session twice.
    repeats_from: Option<DeviceTime>,
}

impl Reader for Session {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.attribute("model", "E4");
        reading.attribute("serial", self.named.as_ref().map_or("", |named| &named.1));
        let named = self.named.as_ref().map(|named| named.0);
        let mut extent = Extent { named, ..Extent::default() };
        for file in &self.files {
            reading.file(&file.member, |reading, content| match (file.kind, &file.opening) {
                (Kind::Tags, _) => read_tags(content, reading, &extent),
                (Kind::Beats, Some(opening)) => read_beats(content, reading, opening, &extent),
                (Kind::Signal(quantity), Some(opening)) => {
                    read_signal(content, reading, quantity, opening, &mut extent)
                }
                (kind, None) => read_without_opening(content, reading, kind),
            });
        }
        Ok(())
    }
}

impl Extent {
    /// A time in the session, in Unix seconds or as a date and time in UTC.
    fn time(&self, cell: &str, reading: &mut Reading) -> Result<Option<DeviceTime>, Failure> {
        if lacks_digits(cell, 2) {
            return Err(rounded_start(cell).into());
        }
        let Some(mut written) = Start::parse(cell) else { return Ok(parse_time(cell)) };
        let known = self.named.or(self.span.map(|span| span.start));
        let near = known.map(|time| DateTime::from_timestamp_nanos(time.nanos()).date_naive());
        let settled = written.settle(near, "the session's name or its other files");
        settled.into_iter().for_each(|note| reading.report(note));
        written.at_offset(0).map(Some)
    }

    fn start(&self, opening: &Opening, reading: &mut Reading) -> Result<DeviceTime, Failure> {
        Ok(self.time(&opening.start.0, reading)?.unwrap_or(opening.start.1))
    }
}

fn read_without_opening(
    content: &mut dyn Read,
    reading: &mut Reading,
    kind: Kind,
) -> Result<(), Failure> {
    if !decode_whole(&mut content.take(1024))?.trim().is_empty() {
        let message = "It does not open as E4 files do: with a row of its start in Unix seconds and \
                       a row of its rate, both once per column, or with its start and IBI.";
        return Err(Finding::error("bad_start", message)
            .with_fix("Download the session again.")
            .into());
    }
    if kind != Kind::Beats {
        reading.report(Finding::warning("empty_file", "The file is empty."));
    }
    Ok(())
}

/// Holds the values of one signal (83 MB for the 60 hours that an E4 can store),
/// because only its end shows whether it is there twice.
fn read_signal(
    content: &mut dyn Read,
    reading: &mut Reading,
    quantity: Quantity,
    opening: &Opening,
    extent: &mut Extent,
) -> Result<(), Failure> {
    let (start, rate_hz) = (extent.start(opening, reading)?, parse_rate(&opening.rate)?);
    let (channels, factor) = if quantity == quantity::ACC { (3, ACC_FACTOR) } else { (1, 1.0) };
    if opening.channels != channels {
        let message =
            format!("It has {} columns, where {} has {channels}.", opening.channels, quantity.name);
        let finding = Finding::error("wrong_columns", message).at_line(opening.last_line);
        return Err(finding
            .with_fix("Check the file's name, or download the session again.")
            .into());
    }
    let mut values = Vec::new();
    let table =
        TextTable::counted(opening.dialect, opening.last_line, Columns::new(0..channels, factor));
    let mut result = hold(&table, content, reading, (&mut values, limits::E4_VALUES));

    check_rate(quantity, rate_hz, values.first().copied(), opening, reading)?;

    let mut rows = values.len() / channels;
    let end_of = |rows: usize| start.plus_seconds(rows as f64 / rate_hz);
    // Heart rate is a running mean, so its two copies differ, and it is cut where the others were.
    let by_others = extent.repeats_from.map(|end| (end.seconds_since(start) * rate_hz) as usize);
    if let Some(copy) = first_copy(&values, channels, rate_hz)
        .or(by_others.filter(|n| rows > n.saturating_add(n / 2)))
    {
        let message =
            format!("It holds the session twice. The first {copy} of its {rows} rows were read.");
        reading.report(Finding::warning("repeated_session", message));
        rows = copy;
        extent.repeats_from.get_or_insert(end_of(rows));
    } else if let Some(row) = second_opening(&values, channels) {
        let message = format!("Another session begins after {row} samples, and was not read.");
        let finding = Finding::error("joined_sessions", message);
        result = result.and(Err(finding.with_fix("Keep each session in its own folder.").into()));
        rows = row;
    }
    if quantity == quantity::ACC {
        undo_conversion(&mut values[..rows * channels], reading)?;
    }
    let span = Span::new(start, end_of(rows));
    extent.span = Some(extent.span.map_or(span, |others| others.hull(span)));

    let stream = quantity.stream(names::EMPATICA, channels, Timing::Counted { rate_hz });
    for (index, block) in values[..rows * channels].chunks(BLOCK_ROWS * channels).enumerate() {
        let first = index * BLOCK_ROWS;
        let times = counted_times(start, rate_hz, first..first + block.len() / channels);
        reading.emit(&stream, Samples::from_parts(channels, times, block.to_vec()))?;
    }
    result
}

/// An E4 has one rate for each signal. If the row of the rate is gone, the first sample stands in its
/// place, and is much like the next.
fn check_rate(
    quantity: Quantity,
    rate_hz: f64,
    first_value: Option<f32>,
    opening: &Opening,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let offered_hz = match quantity.name {
        names::ACC => 32.0,
        names::BVP => 64.0,
        names::HR => 1.0,
        _ => 4.0,
    };
    if rate_hz == offered_hz {
        return Ok(());
    }
    let name = quantity.name;
    if first_value.is_some_and(|value| (f64::from(value) / rate_hz - 1.0).abs() < 0.2) {
        let message = format!(
            "Its second row, {rate_hz}, looks like a sample, but should be the rate: an E4 records \
             {name} at {offered_hz} Hz. The file was not read."
        );
        let fix =
            format!("Put back a row with {offered_hz} after the first, or download it again.");
        let finding = Finding::error("bad_rate", message).at_line(opening.last_line);
        return Err(finding.with_fix(fix).into());
    }
    let finding = rate_not_offered(rate_hz, &format!("an E4's {name} sensor"), &[offered_hz]);
    reading.report(finding.at_line(opening.last_line));
    Ok(())
}

/// Adds a table's values to `values`, and stops soon after `most` of them.
fn hold(
    table: &TextTable,
    content: &mut dyn Read,
    reading: &mut Reading,
    (values, most): (&mut Vec<f32>, usize),
) -> Result<(), Failure> {
    table.read(content, reading, |_, rows| {
        values.extend_from_slice(&rows.streams[0].1);
        let what = || format!("Reading stopped past the limit of {most} values.");
        let refusal = || OverLimit::new(what(), "Split the file.").finding().into();
        if values.len() > most { Err(refusal()) } else { Ok(()) }
    })
}

/// The device writes whole counts. Fractions are a copy in g or m/s², or one that was filtered.
fn undo_conversion(values: &mut [f32], reading: &mut Reading) -> Result<(), Failure> {
    /// Spread over the session; they give the median to well within a percent.
    const JUDGED_ROWS: usize = 4096;
    let rows = values.as_chunks::<3>().0;
    let judged = rows.iter().step_by(rows.len() / JUDGED_ROWS + 1);
    let counts = judged.map(|row| row.map(|value| f64::from(value) / ACC_FACTOR));
    let fractions = counts.clone().flatten().filter(|count| (count - count.round()).abs() > 1e-3);
    if 2 * fractions.count() <= counts.len() {
        return Ok(());
    }
    let units = [("1/64 g", ACC_FACTOR), ("g", STANDARD_GRAVITY), ("m/s²", 1.0)];
    let settled = unit_by_gravity(counts.map(magnitude), &units).map_err(Failure::Content)?;
    if let Some((factor, note)) = settled {
        values.iter_mut().for_each(|v| *v = (f64::from(*v) / ACC_FACTOR * factor) as f32);
        reading.report(note);
    }
    Ok(())
}

/// Each beat has its own time. Beats are missing, so the intervals do not add up to it.
fn read_beats(
    content: &mut dyn Read,
    reading: &mut Reading,
    opening: &Opening,
    extent: &Extent,
) -> Result<(), Failure> {
    let origin = extent.start(opening, reading)?;
    let table = TextTable {
        dialect: opening.dialect,
        header_lines: opening.last_line,
        width: 2,
        time: Some(TimeColumn { column: 0, unit: TimeUnit::Seconds, origin }),
        streams: Vec::new(),
        texts: vec![0, 1],
        rule: None,
    };
    let mut latest = None;
    table.read(content, reading, |reading, rows| {
        for (time, cells) in rows.texts {
            if extent.repeats_from.is_none_or(|end| time <= end && Some(time) > latest) {
                let event = Event { time, value: parse_number(&cells[1]), label: String::new() };
                reading.event(names::EMPATICA, names::BEATS, event);
                latest = Some(time);
            }
        }
        Ok(())
    })
}

fn read_tags(
    content: &mut dyn Read,
    reading: &mut Reading,
    extent: &Extent,
) -> Result<(), Failure> {
    let (mut outside, mut unreadable) = (0, 0);
    let text = decode_whole(content)?;
    let cells = text.split(['\n', '\r']).map(|line| line.trim_matches([' ', '\t', ',', ';']));
    // Shorter words, such as NaN, stand for a tag that was lost.
    let is_title = |cell: &&str| {
        cell.len() > 3 && cell.starts_with(char::is_alphabetic) && parse_time(cell).is_none()
    };
    for cell in cells.filter(|cell| !cell.is_empty()).skip_while(is_title) {
        let Some(time) = extent.time(cell.trim_matches(['"', ' ']), reading)? else {
            unreadable += 1;
            continue;
        };
        outside += usize::from(extent.span.is_some_and(|span| !span.contains(time)));
        reading.event(
            names::EMPATICA,
            names::TAGS,
            Event { time, value: None, label: String::new() },
        );
    }
    if unreadable > 0 {
        let message = format!("Rows without a readable time were left out: {unreadable}.");
        reading.report(Finding::warning("unreadable_times", message));
    }
    if outside > 0 {
        let message = format!("Tags that lie outside the session: {outside}.");
        reading.report(Finding::note("tags_outside_session", message));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ReadOptions;
    use crate::read::Nowhere;
    use crate::text::Dialect;

    #[test]
    fn a_signal_past_the_limit_is_not_held_whole() {
        let (options, mut sink, mut values) = (ReadOptions::default(), Nowhere, Vec::new());
        let table = TextTable::counted(Dialect::of_rows(b',', &[]), 0, Columns::new([0], 1.0));
        let text = "0.25000\n".repeat(1 << 18);
        let mut reading = Reading::new(&options, &mut sink, 0);
        let result = hold(&table, &mut text.as_bytes(), &mut reading, (&mut values, 1000));
        assert!(matches!(result, Err(Failure::Content(finding)) if finding.code == "over_limit"));
        assert_eq!(values.len(), 1 << 17);
    }
}
