//! Takes a recording as it is read, and notes where its clock steps.

use std::io;

use instep_model::{DeviceTime, Finding, SampleSink, Samples, StreamInfo};

use crate::block::{Block, RecentTimes};
use crate::matching::match_runs;
use crate::run::{BlockRun, Burst, JITTER, LEAP, PAUSE};
use crate::{Part, Spool, SpoolFile};

/// Each part is solved on its own, and a real clock steps a few times a week at most.
const MOST_RUNS: usize = 100;

/// Fewer rows than this wait for more, so that the index stays small however the reader cuts them.
const FEWEST_BLOCK_ROWS: usize = 2048;

/// More rows than this are cut up, so that reading one block back takes little memory.
const MOST_BLOCK_ROWS: usize = 65_536;

/// A [`SampleSink`] that keeps one recording on disk, and only an index of it in memory.
#[derive(Debug)]
pub struct SpoolWriter {
    disk: Disk,
    streams: Vec<StreamWriter>,
}

#[derive(Debug)]
struct Disk {
    file: SpoolFile,
    recent: RecentTimes,
}

#[derive(Debug)]
struct StreamWriter {
    info: StreamInfo,
    /// After `MOST_RUNS` of them, one more takes all that is left, in whatever order.
    runs: Vec<BlockRun>,
    open: BlockRun,
    burst: Option<OpenBurst>,
    waiting_times: Vec<DeviceTime>,
    waiting_values: Vec<f32>,
}

#[derive(Debug, Clone, Copy)]
struct OpenBurst {
    first: i64,
    latest: i64,
    steps: i64,
}

impl SpoolWriter {
    /// A writer of one recording into `file`.
    pub fn new(file: &SpoolFile) -> Self {
        let disk = Disk { file: file.clone(), recent: RecentTimes::default() };
        Self { disk, streams: Vec::new() }
    }

    /// Writes what is left, and divides the recording into parts.
    pub fn finish(mut self) -> io::Result<Spool> {
        self.streams
            .sort_by(|a, b| (&a.info.device, &a.info.name).cmp(&(&b.info.device, &b.info.name)));
        let (mut infos, mut ordered, mut jumbled) = (Vec::new(), Vec::new(), Vec::new());
        let mut findings = Vec::new();
        for mut stream in self.streams {
            stream.close_run(&mut self.disk)?;
            let rest = if stream.runs.len() > MOST_RUNS { stream.runs.pop() } else { None };
            findings.extend(rest.iter().map(|rest| too_many_steps(&stream.info, rest.rows())));
            jumbled.push(rest);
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

impl StreamWriter {
    fn new(info: StreamInfo) -> Self {
        let (waiting_times, waiting_values) = (Vec::new(), Vec::new());
        Self {
            info,
            runs: Vec::new(),
            open: BlockRun::default(),
            burst: None,
            waiting_times,
            waiting_values,
        }
    }

    fn accept(
        &mut self,
        disk: &mut Disk,
        mut times: &[DeviceTime],
        mut values: &[f32],
    ) -> io::Result<()> {
        loop {
            let rows = self.rows_before_step(times);
            let (before, after) = values.split_at(rows * self.info.channels.len());
            self.append(disk, &times[..rows], before)?;
            (times, values) = (&times[rows..], after);
            if times.is_empty() {
                return Ok(());
            }
            self.close_run(disk)?;
        }
    }

    /// Follows the clock through `times`, up to the first that belongs to another run.
    fn rows_before_step(&mut self, times: &[DeviceTime]) -> usize {
        if self.runs.len() >= MOST_RUNS {
            return times.len();
        }
        let mut burst = self.burst.unwrap_or(OpenBurst::before(times[0].nanos()));
        let mut rows = 0;
        for time in times.iter().map(|time| time.nanos()) {
            let step = time.saturating_sub(burst.latest);
            if !(-JITTER..=LEAP).contains(&step) {
                break;
            }
            if step > PAUSE {
                self.open.bursts.push(burst.close());
                burst = OpenBurst::before(time);
            }
            burst.latest = burst.latest.max(time);
            burst.steps += 1;
            rows += 1;
        }
        self.burst = Some(burst);
        rows
    }

    fn append(&mut self, disk: &mut Disk, times: &[DeviceTime], values: &[f32]) -> io::Result<()> {
        if times.len() >= FEWEST_BLOCK_ROWS {
            self.flush(disk)?;
            return disk.write(times, values, &mut self.open);
        }
        self.waiting_times.extend_from_slice(times);
        self.waiting_values.extend_from_slice(values);
        if self.waiting_times.len() >= FEWEST_BLOCK_ROWS { self.flush(disk) } else { Ok(()) }
    }

    fn flush(&mut self, disk: &mut Disk) -> io::Result<()> {
        disk.write(&self.waiting_times, &self.waiting_values, &mut self.open)?;
        self.waiting_times.clear();
        self.waiting_values.clear();
        Ok(())
    }

    fn close_run(&mut self, disk: &mut Disk) -> io::Result<()> {
        self.flush(disk)?;
        self.open.bursts.extend(self.burst.take().map(OpenBurst::close));
        let run = std::mem::take(&mut self.open);
        if !run.blocks.is_empty() {
            self.runs.push(run);
        }
        Ok(())
    }
}

impl Disk {
    fn write(
        &mut self,
        times: &[DeviceTime],
        values: &[f32],
        run: &mut BlockRun,
    ) -> io::Result<()> {
        let Some(channels) = values.len().checked_div(times.len()) else { return Ok(()) };
        for (times, values) in
            times.chunks(MOST_BLOCK_ROWS).zip(values.chunks(MOST_BLOCK_ROWS * channels))
        {
            run.blocks.push(Block::write(&self.file, &mut self.recent, times, values)?);
        }
        Ok(())
    }
}

impl OpenBurst {
    /// A burst that has yet to count its first sample, at `time`.
    fn before(time: i64) -> Self {
        Self { first: time, latest: time, steps: -1 }
    }

    fn close(self) -> Burst {
        let period = self.latest.saturating_sub(self.first) / self.steps.max(1);
        Burst { start: self.first, end: self.latest.saturating_add(period) }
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
        "Check that the time column is the right one, and that the rows are in the order recorded.",
    )
}
