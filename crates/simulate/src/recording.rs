//! When each sample of a recording was taken, and what time its file gives it.

use instep_model::{ClockMap, CommonTime, DeviceTime, Knot};

use crate::Device;
use crate::random::Key;

/// A clock is straight between knots this far apart, so that the truth can be stored exactly.
pub(crate) const KNOT_SPACING_S: f64 = 60.0;

/// The most by which a phone takes a sample late. Its timestamp shows it.
const PHONE_JITTER_S: f64 = 0.002;

/// A phone that changes its rate keeps each for about a minute, and takes one sample in so many.
const ROWS_AT_ONE_RATE: i64 = 6000;
const STRIDES: [i64; 8] = [1, 1, 1, 1, 1, 2, 4, 20];

/// The samples in a bunch, and the step between their timestamps.
const BUNCH_SAMPLES: i64 = 5;
const BUNCH_STEP_S: f64 = 20e-6;

/// What one device wrote between being switched on and off.
#[derive(Debug)]
pub(crate) struct Recording {
    pub(crate) device: Device,
    pub(crate) day: usize,
    pub(crate) key: Key,
    pub(crate) other_person: bool,
    /// The start that its file states.
    pub(crate) start: DeviceTime,
    /// The accelerometer's rate on the device's own clock.
    pub(crate) rate_hz: f64,
    pub(crate) rate_ppm: f64,
    /// The true time at each multiple of [`KNOT_SPACING_S`] that the device has been running.
    pub(crate) knots_s: Vec<f64>,
    /// The runs in file order, with a new part wherever the stated time steps back.
    pub(crate) parts: Vec<Vec<SampleRange>>,
    /// Each batch that is written after the one that follows it: its first sample and its length.
    pub(crate) late_batches: Vec<(i64, i64)>,
    pub(crate) is_newest_first: bool,
    pub(crate) changes_rate: bool,
    pub(crate) stamps_bunches: bool,
    /// The accelerometer samples that are spikes, in order.
    pub(crate) spikes: Vec<i64>,
}

/// Accelerometer samples `first..end`, counted from switching on, which the file puts `shift` later.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SampleRange {
    pub(crate) first: i64,
    pub(crate) end: i64,
    pub(crate) shift: i64,
}

/// One sample's place in time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tick {
    /// Seconds from the stated start, according to the file.
    pub(crate) stated_s: f64,
    pub(crate) true_s: f64,
    /// Its number since switching on. Noise depends on this, so a repeated stretch is an exact copy.
    pub(crate) index: i64,
}

impl Recording {
    /// Every sample of a stream at `rate_hz`, in file order.
    pub(crate) fn ticks(&self, rate_hz: f64) -> impl Iterator<Item = Tick> {
        let runs = self.parts.iter().flatten().flat_map(|&run| self.batches_as_written(run));
        let mut ticks = runs.flat_map(move |run| self.ticks_of(run, rate_hz));
        std::iter::from_fn(
            move || if self.is_newest_first { ticks.next_back() } else { ticks.next() },
        )
    }

    fn batches_as_written(&self, mut run: SampleRange) -> Vec<SampleRange> {
        let mut batches = Vec::new();
        for &(first, length) in &self.late_batches {
            let (middle, end) = (first + length, first + 2 * length);
            if run.first <= first && end <= run.end {
                let written = [(run.first, first), (middle, end), (first, middle)];
                batches.extend(written.map(|(first, end)| SampleRange { first, end, ..run }));
                run.first = end;
            }
        }
        batches.push(run);
        batches
    }

    pub(crate) fn ticks_of(
        &self,
        run: SampleRange,
        rate_hz: f64,
    ) -> impl DoubleEndedIterator<Item = Tick> {
        let ratio = rate_hz / self.rate_hz;
        let row = |sample: i64| ((sample + run.shift) as f64 * ratio).ceil() as i64;
        let shift = run.shift as f64 * ratio;
        let jitter_s = if self.device == Device::Android { PHONE_JITTER_S } else { 0.0 };
        let jitter = self.key.of("jitter");
        let rates = self.key.of("rates");
        let stride = move |row: i64| match self.changes_rate {
            true => {
                let share = rates.at(row.div_euclid(ROWS_AT_ONE_RATE)).unit();
                STRIDES[(share * STRIDES.len() as f64) as usize]
            }
            false => 1,
        };
        (row(run.first)..row(run.end)).filter(move |&row| row % stride(row) == 0).map(move |row| {
            let taken = row as f64 - shift;
            let late_s = jitter_s * jitter.at(taken as i64).unit();
            let stated_s = match self.stamps_bunches {
                true => {
                    let from_middle =
                        (row / stride(row)).rem_euclid(BUNCH_SAMPLES) - BUNCH_SAMPLES / 2;
                    (row - from_middle * stride(row)) as f64 / rate_hz
                        + from_middle as f64 * BUNCH_STEP_S
                }
                false => row as f64 / rate_hz + late_s,
            };
            Tick { stated_s, true_s: self.true_s(taken / rate_hz + late_s), index: taken as i64 }
        })
    }

    pub(crate) fn stated(&self, tick: Tick) -> DeviceTime {
        self.start.plus_seconds(tick.stated_s)
    }

    /// The exact map from the stated times of `part` to true time.
    pub(crate) fn true_clock(&self, part: &[SampleRange], origin: CommonTime) -> ClockMap {
        let piece = |run: &SampleRange| {
            let knot = |sample: f64| Knot {
                device: self.start.plus_seconds((sample + run.shift as f64) / self.rate_hz),
                common: origin.plus_seconds(self.true_s(sample / self.rate_hz)),
                uncertainty_s: Some(0.0),
            };
            let (first, end) = (run.first as f64, run.end as f64);
            let inner = (0..self.knots_s.len())
                .map(|index| index as f64 * KNOT_SPACING_S * self.rate_hz)
                .filter(|&sample| first + 0.5 < sample && sample < end - 0.5);
            [first].into_iter().chain(inner).chain([end]).map(knot).collect()
        };
        ClockMap::new(part.iter().map(piece).collect()).expect("the runs of a part rise in order")
    }

    fn true_s(&self, running_s: f64) -> f64 {
        let along = running_s / KNOT_SPACING_S;
        let before = (along as usize).min(self.knots_s.len() - 2);
        let (from, to) = (self.knots_s[before], self.knots_s[before + 1]);
        from + (to - from) * (along - before as f64)
    }
}
