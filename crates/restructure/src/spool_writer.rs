//! Takes a recording as it is read, puts its rows in order, and divides it where its clock steps.

use std::io;

use instep_model::{DeviceTime, Finding, SampleSink, Samples, StreamInfo};

use crate::matching::match_runs;
use crate::order::{ClockStep, UnorderedStream, reordering_finding};
use crate::run::MOST_RUNS;
use crate::stream_writer::{Disk, StreamWriter};
use crate::{Part, Spool, SpoolFile, small_steps};

/// A [`SampleSink`] that keeps one recording on disk, and only an index of it in memory.
#[derive(Debug)]
pub struct SpoolWriter {
    disk: Disk,
    streams: Vec<StreamWriter>,
    sorts: bool,
}

impl SpoolWriter {
    /// A writer of one recording into `file`.
    pub fn new(file: &SpoolFile) -> Self {
        Self { disk: Disk::new(file), streams: Vec::new(), sorts: true }
    }

    /// A writer of rows that an earlier spool has put in order: every step back is the clock's.
    #[doc(hidden)]
    pub fn for_ordered_rows(file: &SpoolFile) -> Self {
        Self { sorts: false, ..Self::new(file) }
    }

    /// Writes what is left, sorts rows that are out of order, drops those that are there twice, and
    /// divides the recording into parts.
    pub fn finish(mut self) -> io::Result<Spool> {
        self.streams
            .sort_by(|a, b| (&a.info.device, &a.info.name).cmp(&(&b.info.device, &b.info.name)));
        let (mut infos, mut ordered, mut jumbled) = (Vec::new(), Vec::new(), Vec::new());
        self.streams.iter_mut().try_for_each(|stream| stream.close_run(&mut self.disk))?;
        let mut findings = Vec::from_iter(self.put_in_order()?);
        for mut stream in self.streams {
            let rest = if stream.runs.len() > MOST_RUNS { stream.runs.pop() } else { None };
            findings.extend(rest.iter().map(|rest| too_many_steps(&stream.info, rest.rows())));
            jumbled.push(rest);
            if stream.goes_back {
                let divide = |run| small_steps::divide(&self.disk.file, run);
                let divided = stream.runs.iter().cloned().map(divide);
                let divided = divided.collect::<io::Result<Vec<_>>>()?.concat();
                if divided.len() <= MOST_RUNS {
                    stream.runs = divided;
                }
            }
            ordered.push(stream.runs);
            infos.push(stream.info);
        }
        let matched = match_runs(&self.disk.file, ordered)?;
        let mut parts: Vec<Part> = matched.into_iter().map(|runs| Part::new(runs, false)).collect();
        findings.extend(clock_steps(&parts));
        if jumbled.iter().any(Option::is_some) {
            parts.push(Part::new(jumbled, true));
        }
        Ok(Spool { file: self.disk.file, streams: infos, parts, findings })
    }

    fn put_in_order(&mut self) -> io::Result<Option<Finding>> {
        let mut unordered = Vec::new();
        for stream in self.streams.iter_mut().filter(|stream| self.sorts && stream.goes_back) {
            let blocks = stream.runs.iter().flat_map(|run| &run.blocks).copied().collect();
            let channels = stream.info.channels.len();
            if let Some(rows) = UnorderedStream::survey(&self.disk.file, blocks, channels)? {
                unordered.push((stream, rows.steps_back(&[])?, rows));
            }
        }
        let clock_steps: Vec<Vec<ClockStep>> =
            unordered.iter().map(|(_, steps, _)| steps.of_clock.clone()).collect();
        let mut reordered = Vec::new();
        for (index, (stream, mut steps, rows)) in unordered.into_iter().enumerate() {
            let of_others = [&clock_steps[..index], &clock_steps[index + 1..]].concat().concat();
            if !of_others.is_empty() && !rows.is_in_order(&steps) {
                steps = rows.steps_back(&of_others)?;
            }
            if rows.is_in_order(&steps) || steps.of_clock.len() >= MOST_RUNS {
                continue;
            }
            let mut parts: Vec<_> = (0..=steps.of_clock.len())
                .map(|_| StreamWriter::new(stream.info.clone()))
                .collect();
            let done = rows.reorder(&steps, |part, time, values| {
                parts[part].accept(&mut self.disk, &[DeviceTime::from_nanos(time)], values)
            })?;
            stream.runs.clear();
            for mut part in parts {
                part.close_run(&mut self.disk)?;
                stream.runs.append(&mut part.runs);
            }
            reordered.push((stream.info.clone(), done));
        }
        Ok(reordering_finding(&reordered))
    }
}

impl SampleSink for SpoolWriter {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        if samples.is_empty() {
            return Ok(());
        }
        let is_it = |known: &StreamWriter| {
            known.info.device == stream.device && known.info.name == stream.name
        };
        let index = self.streams.iter().position(is_it).unwrap_or_else(|| {
            self.streams.push(StreamWriter::new(stream.clone()));
            self.streams.len() - 1
        });
        let writer = &mut self.streams[index];
        let first = &writer.info;
        if (&first.channels, &first.unit, first.channels.len())
            != (&stream.channels, &stream.unit, samples.channels())
        {
            let message = format!(
                "{}/{} began with the channels {:?} in {}, and goes on with {} of {:?} in {}",
                first.device,
                first.name,
                first.channels,
                first.unit,
                samples.channels(),
                stream.channels,
                stream.unit
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        writer.accept(&mut self.disk, samples.times(), samples.values())
    }
}

fn clock_steps(parts: &[Part]) -> Option<Finding> {
    let [first, second, ..] = parts else { return None };
    let step_s = second.span().start.seconds_since(first.span().end);
    let message = format!(
        "Its clock steps, first {} by {:.1} s after {:.1} s, which divides it into {} parts. \
         Each part is placed in time on its own.",
        if step_s < 0.0 { "back" } else { "forward" },
        step_s.abs(),
        first.span().seconds(),
        parts.len()
    );
    Some(
        Finding::warning("recording_split", message)
            .with_fix("Check in the report where each part was placed."),
    )
}

fn too_many_steps(info: &StreamInfo, rows: usize) -> Finding {
    let message = format!(
        "The clock of {}/{} steps {MOST_RUNS} times or more. The {rows} samples from there on \
         are kept in the raw day files, but are left out of the synchronised days.",
        info.device, info.name
    );
    Finding::error("too_many_clock_steps", message).with_fix(
        "Check that the time column is the right one, and that the file holds only one device.",
    )
}
