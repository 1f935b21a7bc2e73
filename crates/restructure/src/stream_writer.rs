//! Writes one stream's rows to the spool's file, and starts a new run wherever its time steps.

use std::io;

use instep_model::{DeviceTime, StreamInfo};

use crate::SpoolFile;
use crate::block::{Block, RecentTimes};
use crate::run::{BlockRun, Burst, JITTER, LEAP, MOST_RUNS, PAUSE};

/// Fewer rows than this wait for more, so that the index stays small however the reader cuts them.
const FEWEST_BLOCK_ROWS: usize = 2048;

/// More rows than this are cut up, so that reading one block back takes little memory.
const MOST_BLOCK_ROWS: usize = 65_536;

#[derive(Debug)]
pub(crate) struct Disk {
    pub(crate) file: SpoolFile,
    recent: RecentTimes,
}

#[derive(Debug)]
pub(crate) struct StreamWriter {
    pub(crate) info: StreamInfo,
    /// After `MOST_RUNS` of them, one more takes all that is left, in whatever order.
    pub(crate) runs: Vec<BlockRun>,
    /// Whether any row is earlier than one before it.
    pub(crate) goes_back: bool,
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

impl StreamWriter {
    pub(crate) fn new(info: StreamInfo) -> Self {
        let (waiting_times, waiting_values) = (Vec::new(), Vec::new());
        Self {
            info,
            runs: Vec::new(),
            goes_back: false,
            open: BlockRun::default(),
            burst: None,
            waiting_times,
            waiting_values,
        }
    }

    pub(crate) fn accept(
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
        if rise_without_pause(burst.latest, times) {
            (burst.latest, burst.steps) =
                (times[times.len() - 1].nanos(), burst.steps + times.len() as i64);
            self.burst = Some(burst);
            return times.len();
        }
        let mut rows = 0;
        for time in times.iter().map(|time| time.nanos()) {
            let step = time.saturating_sub(burst.latest);
            self.goes_back |= step < 0;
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

    pub(crate) fn close_run(&mut self, disk: &mut Disk) -> io::Result<()> {
        self.flush(disk)?;
        self.open.bursts.extend(self.burst.take().map(OpenBurst::close));
        let run = std::mem::take(&mut self.open);
        if !run.blocks.is_empty() {
            self.runs.push(run);
        }
        Ok(())
    }
}

/// Whether no step from `latest` through `times` goes back or is a pause, as with nearly all rows.
/// It has no branch for each row, so it is vectorised.
fn rise_without_pause(latest: i64, times: &[DeviceTime]) -> bool {
    let signs =
        |from: i64, to: i64| to.wrapping_sub(from) | PAUSE.wrapping_sub(to.wrapping_sub(from));
    let steps = times.iter().zip(&times[1..]).map(|(from, to)| signs(from.nanos(), to.nanos()));
    steps.fold(signs(latest, times[0].nanos()), |all, step| all | step) >= 0
        // Or a step has wrapped around.
        && latest <= times[times.len() - 1].nanos()
}

impl Disk {
    pub(crate) fn new(file: &SpoolFile) -> Self {
        Self { file: file.clone(), recent: RecentTimes::default() }
    }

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
