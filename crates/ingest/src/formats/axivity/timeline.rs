//! Timing samples by the blocks. The sensor runs on an oscillator of its own, a few per cent from
//! the stated rate, so each sample is placed between the two timed samples around it.

use std::collections::VecDeque;

use instep_model::{DeviceTime, Finding, names};

use super::block::{Block, Shape};
use crate::formats::common::{Batch, LocalClock};
use crate::formats::not_read;
use crate::quantity;
use crate::read::{Failure, Reading};
use crate::written::{DAY_NS, SECOND_NS};

/// A rate further than this from the stated one is a gap or a step of the clock. The two real
/// devices that were checked are 1.0 and 1.2% slow.
const MOST_RATE_ERROR: f64 = 0.15;

/// Times without a fraction are a sample or more out, so their rate is taken over this long.
const WHOLE_SECONDS_APART_NS: i64 = 10 * SECOND_NS;

/// A start this soon after setting up still has the time that the clock was then set to.
const LONGEST_DELAY_NS: i64 = 60 * DAY_NS;

pub(super) struct Timeline {
    configured_ns: Option<i64>,
    stretch: Option<Stretch>,
    /// Samples that wait for a later time to be placed by, each with any temperature read then.
    waiting: VecDeque<([[f32; 3]; 2], Option<f32>)>,
    breaks: usize,
    has_magnetometer: bool,
    acc: Batch<3>,
    gyro: Batch<3>,
    temp: Batch<1>,
}

/// Blocks that follow one another with no gap.
struct Stretch {
    clock: LocalClock,
    shape: Shape,
    sequence: u32,
    /// How many samples have come, those that wait included.
    samples: i64,
    /// Samples up to this one have been placed, or can be.
    anchor: Anchor,
    latest: Anchor,
    period_ns: f64,
}

/// A sample whose time is known.
#[derive(Clone, Copy)]
struct Anchor {
    sample: i64,
    shown_ns: i64,
}

impl Timeline {
    pub(super) fn new(configured_ns: Option<i64>) -> Self {
        Self {
            configured_ns,
            stretch: None,
            waiting: VecDeque::new(),
            breaks: 0,
            has_magnetometer: false,
            acc: Batch::new(quantity::ACC, names::AXIVITY),
            gyro: Batch::new(quantity::GYRO, names::AXIVITY),
            temp: Batch::new(quantity::TEMP, names::AXIVITY),
        }
    }

    pub(super) fn add(&mut self, block: &Block, reading: &mut Reading) -> Result<(), Failure> {
        let mut stretch = match self.stretch.take() {
            Some(stretch) if stretch.goes_on_with(block) => stretch,
            Some(mut ended) => {
                self.end(&mut ended);
                // Blocks that are damaged or missing have a warning of their own.
                self.breaks += usize::from(block.sequence <= ended.sequence.saturating_add(1));
                let period_ns = (ended.shape == block.shape).then_some(ended.period_ns);
                Stretch::new(block, ended.clock, period_ns)
            }
            None => Stretch::new(block, self.clock_at(block.shown_ns, reading)?, None),
        };
        self.has_magnetometer |= block.shape.has_magnetometer();
        (stretch.sequence, stretch.latest) = (block.sequence, stretch.anchor_of(block));
        let mut temperature = block.temperature_celsius();
        stretch.samples += block.samples().len() as i64;
        self.waiting.extend(block.samples().map(|sample| (sample, temperature.take())));

        let apart_ns = if block.has_fraction { 0 } else { WHOLE_SECONDS_APART_NS };
        if stretch.advance(apart_ns) {
            self.place(&stretch, stretch.anchor.sample);
        }
        self.stretch = Some(stretch);
        self.acc.emit_if_full(reading)?;
        self.gyro.emit_if_full(reading)?;
        self.temp.emit_if_full(reading)
    }

    pub(super) fn finish(mut self, reading: &mut Reading) -> Result<(), Failure> {
        let Some(mut stretch) = self.stretch.take() else { return Ok(()) };
        self.end(&mut stretch);
        stretch.clock.finish(stretch.latest.shown_ns, reading);
        if self.breaks > 0 {
            let message =
                format!("Restarts of its logging, and jumps of its clock: {}.", self.breaks);
            reading.report(Finding::note("recording_paused", message));
        }
        let unread = Vec::from_iter(self.has_magnetometer.then(|| "magnetometer".to_owned()));
        not_read(&unread).into_iter().for_each(|note| reading.report(note));
        self.acc.emit(reading)?;
        self.gyro.emit(reading)?;
        self.temp.emit(reading)
    }

    fn clock_at(&self, start_ns: i64, reading: &mut Reading) -> Result<LocalClock, Failure> {
        let clock = LocalClock::new(None, start_ns, reading)?;
        let is_recent = |set_ns: &i64| (0..LONGEST_DELAY_NS).contains(&(start_ns - set_ns));
        if self.configured_ns.filter(is_recent).is_some_and(|set_ns| clock.is_off_at(set_ns)) {
            let message = "The clocks changed between setting the device up and its start. Its \
                           times are read at the offset of the start, so may be an hour off.";
            let fix = "Check its offset from the other devices in the day's report.";
            reading.report(Finding::warning("ambiguous_local_time", message).with_fix(fix));
        }
        Ok(clock)
    }

    /// Places the samples after the last timed one, at the last rate that was measured.
    fn end(&mut self, stretch: &mut Stretch) {
        stretch.advance(0);
        self.place(stretch, stretch.samples);
    }

    /// Gives their times to the waiting samples before number `end`.
    fn place(&mut self, stretch: &Stretch, end: i64) {
        let first = stretch.samples - self.waiting.len() as i64;
        let count = (end.min(stretch.samples) - first).max(0) as usize;
        let anchor_time = stretch.clock.unix(stretch.anchor.shown_ns).nanos();
        let numbers = first - stretch.anchor.sample..;
        for (number, ([acc, gyro], temperature)) in numbers.zip(self.waiting.drain(..count)) {
            let since_ns = (number as f64 * stretch.period_ns) as i64;
            let time = DeviceTime::from_nanos(anchor_time.saturating_add(since_ns));
            self.acc.push(time, acc);
            if stretch.shape.has_gyro() {
                self.gyro.push(time, gyro);
            }
            if let Some(celsius) = temperature {
                self.temp.push(time, [celsius]);
            }
        }
    }
}

impl Stretch {
    fn new(block: &Block, clock: LocalClock, period_ns: Option<f64>) -> Self {
        let anchor = Anchor { sample: block.timed_sample, shown_ns: block.shown_ns };
        Self {
            clock,
            shape: block.shape,
            sequence: block.sequence,
            samples: 0,
            anchor,
            latest: anchor,
            period_ns: period_ns.unwrap_or(1e9 / block.shape.stated_rate_hz),
        }
    }

    fn anchor_of(&self, block: &Block) -> Anchor {
        Anchor { sample: self.samples + block.timed_sample, shown_ns: block.shown_ns }
    }

    fn goes_on_with(&self, block: &Block) -> bool {
        let (next, stated_period_ns) = (self.anchor_of(block), 1e9 / self.shape.stated_rate_hz);
        let slack_ns = if block.has_fraction { 2.0 * stated_period_ns } else { 1e9 };
        let fits = |earlier: Anchor| {
            let expected_ns = (next.sample - earlier.sample) as f64 * stated_period_ns;
            let error_ns = (next.shown_ns - earlier.shown_ns) as f64 - expected_ns;
            error_ns.abs() <= slack_ns + MOST_RATE_ERROR * expected_ns.abs()
        };
        self.sequence.checked_add(1) == Some(block.sequence)
            && self.shape == block.shape
            && !block.is_resumed
            && fits(self.latest)
            && fits(self.anchor)
    }

    /// Measures the rate up to the latest timed sample, if that is over `apart_ns` further on.
    fn advance(&mut self, apart_ns: i64) -> bool {
        let samples = self.latest.sample - self.anchor.sample;
        let elapsed_ns = self.latest.shown_ns - self.anchor.shown_ns;
        let is_further = samples > 0 && elapsed_ns > apart_ns;
        if is_further {
            (self.anchor, self.period_ns) = (self.latest, elapsed_ns as f64 / samples as f64);
        }
        is_further
    }
}
