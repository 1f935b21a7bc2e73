//! Reading the copies of a recording one after another, so that each sample is handed on once.

use std::collections::BTreeMap;
use std::io;

use instep_model::{
    DeviceTime, EventTable, Finding, RecordingInfo, SampleSink, Samples, StreamInfo,
};

use super::{SAME_TIME_S, is_same_time};
use crate::read::not_stored;
use crate::{Outcome, ReadOptions, Source};

/// Copies are compared by sums over this many rows, which takes 1.9 MB for a week at 100 Hz.
const SUMMED_ROWS: u64 = 1024;

/// Reads all of the first copy, and from each other what those before it lack.
pub(crate) fn read(source: &Source, options: &ReadOptions, sink: &mut dyn SampleSink) -> Outcome {
    let mut merger = Merger { sink, streams: BTreeMap::new(), is_useful: false };
    let (mut whole, mut findings): (Option<RecordingInfo>, _) = (None, Vec::new());
    for copy in &source.copies {
        let mut outcome = copy.read_own_files(options, &mut merger);
        let differing = merger.end_copy();
        if outcome.findings.iter().any(ends_recording) {
            return Outcome { recording: None, findings: outcome.findings };
        }
        // What is wrong with a copy that adds nothing does not touch the result.
        if std::mem::take(&mut merger.is_useful) || whole.is_none() {
            findings.append(&mut outcome.findings);
        }
        findings.extend(differing.map(|(stream, row)| {
            let message = format!(
                "It looks like a copy of {}, but its {stream} differs from sample {row} or soon \
                 after. Where both have samples, its own were not read.",
                source.copies[0].id()
            );
            let finding = Finding::warning("copies_differ", message).in_source(copy.id());
            finding.with_fix("Keep the right one, and move the other out of the study.")
        }));
        match (&mut whole, outcome.recording) {
            (Some(whole), Some(copy)) => absorb(whole, copy),
            (None, copy) => whole = copy,
            (Some(_), None) => {}
        }
    }
    if let Err(error) = merger.finish() {
        return Outcome {
            recording: None,
            findings: vec![not_stored(&error).in_source(source.id())],
        };
    }
    let ids: Vec<&str> = source.copies.iter().map(Source::id).collect();
    let message = format!(
        "This recording is there {} times: {}. Each sample was read once.",
        ids.len(),
        ids.join(", ")
    );
    findings.push(Finding::note("duplicate_recording", message).in_source(source.id()));
    let recording = whole.map(|mut whole| {
        whole.id = source.id().to_owned();
        whole
    });
    Outcome { recording, findings }
}

/// Whether the sink now holds samples of a recording that was given up.
fn ends_recording(finding: &Finding) -> bool {
    matches!(finding.code.as_str(), "samples_not_stored" | "too_many_days")
}

/// Adds the files of `copy`, and the attributes and events that only it has.
fn absorb(whole: &mut RecordingInfo, copy: RecordingInfo) {
    whole.files.extend(copy.files);
    whole.files.sort_by(|a, b| a.path.cmp(&b.path));
    whole.files.dedup();
    for (key, value) in copy.attributes {
        whole.attributes.entry(key).or_insert(value);
    }
    for table in copy.events {
        let is_it = |own: &&mut EventTable| own.device == table.device && own.name == table.name;
        match whole.events.iter_mut().find(is_it) {
            Some(own) => {
                let mut known: Vec<DeviceTime> = own.events.iter().map(|e| e.time).collect();
                known.sort();
                own.events.extend(table.events.into_iter().filter(|event| {
                    let earliest = event.time.plus_seconds(-SAME_TIME_S);
                    let nearest = known.get(known.partition_point(|time| *time < earliest));
                    nearest.is_none_or(|time| !is_same_time(*time, event.time))
                }));
            }
            None => whole.events.push(table),
        }
    }
}

struct Merger<'a> {
    sink: &'a mut dyn SampleSink,
    streams: BTreeMap<(String, String), Stream>,
    /// Whether the present copy has added a sample.
    is_useful: bool,
}

/// One stream, over all copies.
struct Stream {
    info: StreamInfo,
    /// The rows that were handed on.
    sent: Tally,
    sums: Vec<Sum>,
    first: Option<DeviceTime>,
    latest: Option<DeviceTime>,
    /// A copy's last row may be cut off inside a number, so it waits for a longer copy.
    last_row: Option<(DeviceTime, Vec<f32>)>,
    copy: Progress,
}

/// How far the present copy has come.
#[derive(Default)]
struct Progress {
    compared: Tally,
    /// Its newest row, which may be its last.
    newest: Option<(DeviceTime, Vec<f32>)>,
    differs_from: Option<u64>,
    is_ahead: bool,
    /// If it lacks the beginning, the rows that it has given without showing their numbers.
    unplaced_rows: Option<u64>,
}

#[derive(Default)]
struct Tally {
    rows: u64,
    open: Sum,
}

#[derive(Default, Clone, Copy)]
struct Sum {
    values: f64,
    magnitudes: f64,
    last_time: DeviceTime,
    /// The magnitudes in the last row, which tell it from others of its time.
    last_size: f32,
}

impl SampleSink for Merger<'_> {
    fn accept(&mut self, info: &StreamInfo, samples: Samples) -> io::Result<()> {
        let name = (info.device.clone(), info.name.clone());
        let stream = self.streams.entry(name).or_insert_with(|| Stream::new(info));
        if samples.channels() != stream.info.channels.len() {
            stream.copy.differs_from = Some(0);
            return Ok(());
        }
        let mut new = Samples::with_capacity(samples.channels(), samples.len());
        let held = stream.copy.newest.take();
        let mut previous = held.as_ref().map(|(time, row)| (*time, row.as_slice()));
        for next in samples.rows() {
            if let Some((time, row)) = previous.replace(next)
                && stream.takes(time, row)
            {
                new.push(time, row);
            }
        }
        stream.copy.newest = previous.map(|(time, row)| (time, row.to_vec()));
        self.is_useful |= !new.is_empty();
        if new.is_empty() { Ok(()) } else { self.sink.accept(&stream.info, new) }
    }
}

impl Merger<'_> {
    /// Gives the first stream in which the copy differs from those before, and the row.
    fn end_copy(&mut self) -> Option<(String, u64)> {
        let mut differing = None;
        for stream in self.streams.values_mut() {
            if let Some((time, row)) = stream.copy.newest.take()
                && stream.is_new(time)
                && stream.last_row.as_ref().is_none_or(|last| supersedes((time, &row), last))
            {
                stream.last_row = Some((time, row));
                self.is_useful = true;
            }
            if let Some(row) = std::mem::take(&mut stream.copy).differs_from {
                differing.get_or_insert((stream.info.name.clone(), row + 1));
            }
        }
        differing
    }

    fn finish(self) -> io::Result<()> {
        self.streams.into_values().try_for_each(|stream| match stream.last_row {
            Some((time, row)) => {
                self.sink.accept(&stream.info, Samples::from_parts(row.len(), vec![time], row))
            }
            None => Ok(()),
        })
    }
}

impl Stream {
    fn new(info: &StreamInfo) -> Self {
        Self {
            info: info.clone(),
            sent: Tally::default(),
            sums: Vec::new(),
            first: None,
            latest: None,
            last_row: None,
            copy: Progress::default(),
        }
    }

    /// Rows are matched by their number while the copies agree, since times may repeat or step back.
    fn is_new(&self, time: DeviceTime) -> bool {
        let copy = &self.copy;
        copy.is_ahead
            || (copy.differs_from.is_none() && copy.compared.rows >= self.sent.rows)
            || self.latest.is_none_or(|latest| is_after(time, latest))
    }

    /// Whether the present copy's next row is to be handed on.
    fn takes(&mut self, time: DeviceTime, row: &[f32]) -> bool {
        let chunk = self.copy.compared.rows / SUMMED_ROWS;
        let first = *self.first.get_or_insert(time);
        if self.copy.compared.rows == 0 && !self.copy.is_ahead && is_after(time, first) {
            self.copy.unplaced_rows.get_or_insert(0);
        }
        if self.is_new(time) {
            let is_placed = self.copy.unplaced_rows.is_none();
            if is_placed && !self.copy.is_ahead && self.copy.compared.rows != self.sent.rows {
                self.copy.differs_from.get_or_insert(chunk * SUMMED_ROWS);
            }
            self.sums.extend(self.sent.add(time, row));
            self.latest = self.latest.max(Some(time));
            (self.copy.is_ahead, self.last_row) = (true, None);
            return true;
        }
        if self.copy.unplaced_rows.is_some() {
            self.place(time, row);
            return false;
        }
        let compared = &mut self.copy.compared;
        let pair = match compared.add(time, row) {
            Some(sum) => self.sums.get(chunk as usize).map(|sent| (sum, *sent)),
            None => (compared.rows == self.sent.rows).then_some((compared.open, self.sent.open)),
        };
        if pair.is_some_and(|(own, sent)| !own.is_like(sent)) {
            self.copy.differs_from.get_or_insert(chunk * SUMMED_ROWS);
        }
        false
    }

    /// Looks for a row of a copy without a beginning among those that end a sum.
    fn place(&mut self, time: DeviceTime, row: &[f32]) {
        let next = self.sums.partition_point(|sum| is_after(time, sum.last_time));
        let is_it =
            |sum: &Sum| is_same_time(sum.last_time, time) && sum.last_size == size_of_row(row);
        let rows = self.copy.unplaced_rows.map_or(0, |rows| rows + 1);
        self.copy.unplaced_rows = Some(rows);
        if self.sums.get(next).is_some_and(is_it) {
            self.copy.compared.rows = (next as u64 + 1) * SUMMED_ROWS;
            self.copy.unplaced_rows = None;
        } else if rows > SUMMED_ROWS {
            self.copy.differs_from.get_or_insert(next as u64 * SUMMED_ROWS);
        }
    }
}

fn size_of_row(row: &[f32]) -> f32 {
    row.iter().filter(|value| value.is_finite()).map(|value| value.abs()).sum()
}

/// Whether one copy's last row is later than another's, or the same row with more of its digits.
fn supersedes((time, row): (DeviceTime, &[f32]), other: &(DeviceTime, Vec<f32>)) -> bool {
    // Cutting a number short makes it smaller, and by more than rounding does.
    let is_fuller = |(own, other): (&f32, &f32)| {
        own.abs() > other.abs() * 1.005 || (other.is_nan() && !own.is_nan())
    };
    is_after(time, other.0)
        || (is_same_time(time, other.0) && row.iter().zip(&other.1).any(is_fuller))
}

fn is_after(time: DeviceTime, other: DeviceTime) -> bool {
    time.seconds_since(other) > SAME_TIME_S
}

impl Tally {
    /// Gives the sum that this row completes, if any.
    fn add(&mut self, time: DeviceTime, row: &[f32]) -> Option<Sum> {
        for value in row.iter().filter(|value| value.is_finite()) {
            self.open.values += f64::from(*value);
            self.open.magnitudes += f64::from(value.abs());
        }
        self.open.last_time = time;
        self.rows += 1;
        let whole = || Sum { last_size: size_of_row(row), ..std::mem::take(&mut self.open) };
        self.rows.is_multiple_of(SUMMED_ROWS).then(whole)
    }
}

impl Sum {
    /// Allows for rounding to about five digits, or three decimals.
    fn is_like(self, other: Self) -> bool {
        (self.values - other.values).abs() <= 0.05 + 1e-5 * self.magnitudes
            && is_same_time(self.last_time, other.last_time)
    }
}
