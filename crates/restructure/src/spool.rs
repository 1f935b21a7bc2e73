//! A recording on disk, divided into parts.

use std::io;
use std::ops::Range;

use instep_model::{DeviceTime, Finding, Samples, Span, StreamInfo};

use crate::SpoolFile;
use crate::run::{Run, device_span};

/// One recording's samples in a temporary file, readable from many threads at once.
///
/// Streams and parts are named by their index in [`Spool::streams`] and [`Spool::parts`].
#[derive(Debug)]
pub struct Spool {
    pub(crate) file: SpoolFile,
    pub(crate) streams: Vec<StreamInfo>,
    pub(crate) parts: Vec<Part>,
    pub(crate) findings: Vec<Finding>,
}

/// A stretch of a recording in which its clock neither steps back by over half a second, nor leaps
/// forward by over a year. It needs a clock map of its own.
#[derive(Debug)]
pub struct Part {
    pub(crate) runs: Vec<Option<Run>>,
    span: Span<DeviceTime>,
    jumbled: bool,
}

impl Spool {
    /// The streams that have samples, sorted by device and name.
    pub fn streams(&self) -> &[StreamInfo] {
        &self.streams
    }

    /// The parts, in the order of the files. There are none if there are no samples.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// How many samples it holds, over all parts and streams.
    pub fn total_rows(&self) -> u64 {
        let runs = self.parts.iter().flat_map(|part| part.runs.iter().flatten());
        runs.map(|run| run.rows() as u64).sum()
    }

    /// What a person should know about the clock's steps. They name no source.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Hands one stream of one part to `take`, block by block, in order of time but for jitter.
    /// A [jumbled](Part::is_jumbled) part has no such order, and gives nothing.
    pub fn for_each_block(
        &self,
        part: usize,
        stream: usize,
        mut take: impl FnMut(&Samples),
    ) -> io::Result<()> {
        let Some(run) = self.run(part, stream).filter(|_| !self.parts[part].jumbled) else {
            return Ok(());
        };
        let mut values = Vec::new();
        for block in &run.blocks {
            values.clear();
            block.read_values(&self.file, 0..block.rows, &mut values)?;
            let samples = self.samples(stream, block.times(&self.file)?, values);
            take(&samples);
            values = samples.into_parts().1;
        }
        Ok(())
    }

    /// The samples of one stream of one part whose device time is in `span`, in the order read.
    pub fn read(&self, part: usize, stream: usize, span: Span<DeviceTime>) -> io::Result<Samples> {
        let Some(last) = span.end.nanos().checked_sub(1) else {
            return Ok(self.samples(stream, Vec::new(), Vec::new()));
        };
        self.select(part, stream, &[Stretch { first: span.start.nanos(), last }])
            .map(|found| found.samples)
    }

    pub(crate) fn select(
        &self,
        part: usize,
        stream: usize,
        wanted: &[Stretch],
    ) -> io::Result<crate::DaySamples> {
        let blocks = self.run(part, stream).map_or(&[][..], |run| &run.blocks);
        let touches =
            |earliest, latest| wanted.iter().any(|s| s.first <= latest && earliest <= s.last);
        let most: usize =
            blocks.iter().filter(|b| touches(b.earliest, b.latest)).map(|b| b.rows).sum();
        let mut times = Vec::with_capacity(most);
        let mut values = Vec::with_capacity(most * self.streams[stream].channels.len());
        let mut rows: Vec<Range<u64>> = Vec::new();
        let mut next_row = 0;
        for block in blocks {
            let first_row = next_row;
            next_row += block.rows as u64;
            if !touches(block.earliest, block.latest) {
                continue;
            }
            let all = block.times(&self.file)?;
            let whole = wanted.iter().any(|s| s.first <= block.earliest && block.latest <= s.last);
            let mut start = 0;
            while start < all.len() {
                let inside = |time: &&i64| touches(**time, **time);
                let count =
                    if whole { all.len() } else { all[start..].iter().take_while(inside).count() };
                if count > 0 {
                    times.extend_from_slice(&all[start..start + count]);
                    block.read_values(&self.file, start..start + count, &mut values)?;
                    let found = first_row + start as u64..first_row + (start + count) as u64;
                    add_rows(&mut rows, found);
                }
                start += count + 1;
            }
        }
        Ok(crate::DaySamples { samples: self.samples(stream, times, values), rows })
    }

    pub(crate) fn row_ranges(
        &self,
        part: usize,
        stream: usize,
        wanted: &[Stretch],
    ) -> io::Result<Vec<Range<u64>>> {
        let holds = |first, last| wanted.iter().any(|s| s.first <= first && last <= s.last);
        let (mut rows, mut first_row) = (Vec::new(), 0);
        for block in self.run(part, stream).map_or(&[][..], |run| &run.blocks) {
            let all = first_row..first_row + block.rows as u64;
            first_row = all.end;
            if holds(block.earliest, block.latest) {
                add_rows(&mut rows, all);
            } else if wanted.iter().any(|s| s.first <= block.latest && block.earliest <= s.last) {
                let inside = all.zip(block.times(&self.file)?).filter(|&(_, t)| holds(t, t));
                inside.for_each(|(row, _)| add_rows(&mut rows, row..row + 1));
            }
        }
        Ok(rows)
    }

    fn run(&self, part: usize, stream: usize) -> Option<&Run> {
        self.parts[part].runs[stream].as_ref()
    }

    fn samples(&self, stream: usize, times: Vec<i64>, values: Vec<f32>) -> Samples {
        let times = times.into_iter().map(DeviceTime::from_nanos).collect();
        Samples::from_parts(self.streams[stream].channels.len(), times, values)
    }
}

fn add_rows(rows: &mut Vec<Range<u64>>, found: Range<u64>) {
    match rows.last_mut() {
        Some(last) if last.end == found.start => last.end = found.end,
        _ => rows.push(found),
    }
}

impl Part {
    pub(crate) fn new(runs: Vec<Option<Run>>, jumbled: bool) -> Self {
        let span =
            runs.iter().flatten().map(Run::span).reduce(Span::hull).unwrap_or(Span::new(0, 0));
        Self { runs, span: device_span(span), jumbled }
    }

    /// From the first sample of any stream to just after the last.
    pub fn span(&self) -> Span<DeviceTime> {
        self.span
    }

    /// The index of each stream that has samples in this part.
    pub fn streams(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().enumerate().filter_map(|(stream, run)| run.as_ref().map(|_| stream))
    }

    /// How many samples of `stream` it holds.
    pub fn rows(&self, stream: usize) -> usize {
        self.runs[stream].as_ref().map_or(0, Run::rows)
    }

    /// Whether this is the last part of a recording whose clock steps too often to follow.
    /// Its times are in no order, so its samples are only fit for the raw day files.
    pub fn is_jumbled(&self) -> bool {
        self.jumbled
    }
}

/// Device times in nanoseconds with both ends included, so that the latest of all can be in one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub(crate) first: i64,
    pub(crate) last: i64,
}
