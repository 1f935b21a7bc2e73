//! Reading the files of one E4 session.

use std::io::Read;

use instep_model::{ClockKind, DeviceTime, Event, Finding, Samples, Span, Timing, names};

use super::repeat::{first_copy, second_opening};
use super::{ACC_FACTOR, File, Kind, Opening, parse_time};
use crate::clock::{counted_times, parse_rate};
use crate::formats::Reader;
use crate::limits;
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, Table, TimeColumn, TimeUnit, decode_whole, parse_number};

const BLOCK_ROWS: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Session {
    pub(super) files: Vec<File>,
    pub(super) serial: Option<String>,
}

/// What the files read so far say about the session.
#[derive(Default)]
struct Extent {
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
        reading.attribute("serial", self.serial.as_deref().unwrap_or_default());
        let mut extent = Extent::default();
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

fn read_without_opening(
    content: &mut dyn Read,
    reading: &mut Reading,
    kind: Kind,
) -> Result<(), Failure> {
    if !decode_whole(&mut content.take(1024))?.trim().is_empty() {
        let message = "It does not open with a start and then a rate, or IBI, as E4 files do.";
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
    let rate_hz = parse_rate(&opening.rate)?;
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
        Table::counted(opening.dialect, opening.last_line, Columns::new(0..channels, factor));
    let mut result = table.read(content, reading, |_, rows| {
        values.extend_from_slice(&rows.streams[0].1);
        if values.len() > limits::E4_VALUES {
            let message =
                format!("Reading stopped past the limit of {} values.", limits::E4_VALUES);
            return Err(Finding::error("too_many_samples", message)
                .with_fix("Split the file.")
                .into());
        }
        Ok(())
    });

    let mut rows = values.len() / channels;
    let end_of = |rows: usize| opening.start.plus_seconds(rows as f64 / rate_hz);
    // Heart rate is a running mean, so its two copies differ, and it is cut where the others were.
    let by_others =
        extent.repeats_from.map(|end| (end.seconds_since(opening.start) * rate_hz) as usize);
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
    let span = Span::new(opening.start, end_of(rows));
    extent.span = Some(extent.span.map_or(span, |others| others.hull(span)));

    let stream = quantity.stream(names::EMPATICA, channels, Timing::Counted { rate_hz });
    for (index, block) in values[..rows * channels].chunks(BLOCK_ROWS * channels).enumerate() {
        let first = index * BLOCK_ROWS;
        let times = counted_times(opening.start, rate_hz, first..first + block.len() / channels);
        reading.emit(&stream, Samples::from_parts(channels, times, block.to_vec()))?;
    }
    result
}

/// Each beat has its own time. Beats are missing, so the intervals do not add up to it.
fn read_beats(
    content: &mut dyn Read,
    reading: &mut Reading,
    opening: &Opening,
    extent: &Extent,
) -> Result<(), Failure> {
    let table = Table {
        dialect: opening.dialect,
        header_lines: opening.last_line,
        width: 2,
        time: Some(TimeColumn { column: 0, unit: TimeUnit::Seconds, origin: opening.start }),
        streams: Vec::new(),
        texts: vec![1],
    };
    let mut latest = None;
    table.read(content, reading, |reading, rows| {
        for (time, cells) in rows.texts {
            if extent.repeats_from.is_none_or(|end| time <= end && Some(time) > latest) {
                let event = Event { time, value: parse_number(&cells[0]), label: String::new() };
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
    for cell in cells.filter(|cell| !cell.is_empty()) {
        let Some(time) = parse_time(cell.trim_matches('"')) else {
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
