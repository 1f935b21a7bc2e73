//! A recording on disk, divided into parts.

use std::io;

use instep_model::{Device, DeviceTime, Finding, Samples, Span, StreamInfo};

use crate::block::Block;
use crate::run::{BlockRun, device_span};
use crate::selection::Stretch;
use crate::{Selection, SpoolFile};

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

/// A stretch of a recording in which its clock neither steps back, nor leaps forward by over a
/// year. It needs a clock map of its own.
#[derive(Debug)]
pub struct Part {
    pub(crate) runs: Vec<Option<BlockRun>>,
    span: Span<DeviceTime>,
    jumbled: bool,
}

impl Spool {
    /// The streams that have samples, sorted by device and name.
    pub fn streams(&self) -> &[StreamInfo] {
        &self.streams
    }

    /// Gives each stream's device the name of the one of `devices` that is of its kind. The streams keep their order.
    #[doc(hidden)]
    pub fn rename_devices(&mut self, devices: &[Device]) {
        self.streams.iter_mut().for_each(|stream| Device::rename(&mut stream.device, devices));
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
        let mut values = Vec::new();
        for block in self.ordered_blocks(part, stream) {
            let samples = self.read_block(stream, block, values)?;
            take(&samples);
            values = samples.into_parts().1;
        }
        Ok(())
    }

    /// The same blocks, each read when it is asked for, so that several streams can take turns.
    pub fn blocks(&self, part: usize, stream: usize) -> impl Iterator<Item = io::Result<Samples>> {
        let blocks = self.ordered_blocks(part, stream).iter();
        blocks.map(move |block| self.read_block(stream, block, Vec::new()))
    }

    /// The samples of one stream of one part whose device time is in `span`, in the order read.
    pub fn read(&self, part: usize, stream: usize, span: Span<DeviceTime>) -> io::Result<Samples> {
        let Some(last) = span.end.nanos().checked_sub(1) else {
            return Ok(self.samples(stream, Vec::new(), Vec::new()));
        };
        self.select(part, stream, &[Stretch { first: span.start.nanos(), last }])?.read()
    }

    pub(crate) fn select(
        &self,
        part: usize,
        stream: usize,
        wanted: &[Stretch],
    ) -> io::Result<Selection<'_>> {
        let blocks = self.run(part, stream).map_or(&[][..], |run| &run.blocks);
        Selection::new(&self.file, self.streams[stream].channels.len(), blocks, wanted)
    }

    fn ordered_blocks(&self, part: usize, stream: usize) -> &[Block] {
        self.run(part, stream).filter(|_| !self.parts[part].jumbled).map_or(&[], |run| &run.blocks)
    }

    /// `values` only lends its memory.
    fn read_block(
        &self,
        stream: usize,
        block: &Block,
        mut values: Vec<f32>,
    ) -> io::Result<Samples> {
        values.clear();
        block.read_values(&self.file, 0..block.rows, &mut values)?;
        Ok(self.samples(stream, block.times(&self.file)?, values))
    }

    fn run(&self, part: usize, stream: usize) -> Option<&BlockRun> {
        self.parts[part].runs[stream].as_ref()
    }

    fn samples(&self, stream: usize, times: Vec<i64>, values: Vec<f32>) -> Samples {
        let times = times.into_iter().map(DeviceTime::from_nanos).collect();
        Samples::from_parts(self.streams[stream].channels.len(), times, values)
    }
}

impl Part {
    pub(crate) fn new(runs: Vec<Option<BlockRun>>, jumbled: bool) -> Self {
        let span =
            runs.iter().flatten().map(BlockRun::span).reduce(Span::hull).unwrap_or(Span::new(0, 0));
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
        self.runs[stream].as_ref().map_or(0, BlockRun::rows)
    }

    /// Whether this is the last part of a recording whose clock steps too often to follow.
    /// Its times are in no order, so its samples are only fit for the raw day files.
    pub fn is_jumbled(&self) -> bool {
        self.jumbled
    }
}
