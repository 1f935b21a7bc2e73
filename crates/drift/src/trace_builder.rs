//! From blocks of samples at any rate to a trace, without holding more than three pages of them.

use std::ops::Range;

use instep_model::{DeviceTime, Samples, Timing};

use crate::features::{self, FINE_PAGE_SAMPLES, FinePage};
use crate::repeats::RepeatFinder;
use crate::seams::SeamFinder;
use crate::trace::{PAGE_S, Trace};
use crate::tuning::{IMPOSSIBLE_ACCELERATION, LONGEST_BRIDGED_GAP_NS, SPIKE_HEIGHT};

/// Nanoseconds between the samples of a [`FinePage`].
const FINE_STEP_NS: i64 = 1_000_000_000 / features::FINE_SAMPLES_PER_SECOND as i64;
/// Samples are taken in batches of about this many, so that the blocks they came in leave no trace.
const BATCH_SAMPLES: usize = 8192;
/// More samples than a phone gives one timestamp.
const LONGEST_BUNCH: usize = 512;

/// Makes a [`Trace`] from blocks of three-channel acceleration in m/s².
#[derive(Debug)]
pub struct TraceBuilder {
    trace: Trace,
    repeats: Option<RepeatFinder>,
    seams: SeamFinder,
    /// The samples of a batch that is not yet full.
    waiting_times: Vec<i64>,
    waiting_values: Vec<[f32; 3]>,
    /// The latest sample, which waits for the next to show whether it is a spike.
    held: Option<Sample>,
    /// The sample up to which the fine grid is filled.
    last: Option<Sample>,
    /// The page being filled comes last, after at most two finished ones.
    recent: Vec<FinePage>,
}

#[derive(Debug, Clone, Copy)]
struct Sample {
    nanos: i64,
    value: [f32; 3],
}

impl TraceBuilder {
    /// A builder for a stream with this timing.
    pub fn new(timing: Timing) -> Self {
        let counted_period_s = match timing {
            Timing::Counted { rate_hz } if rate_hz > 0.0 => Some(1.0 / rate_hz),
            _ => None,
        };
        Self {
            trace: Trace { counted_period_s, ..Trace::default() },
            repeats: counted_period_s.map(RepeatFinder::new),
            seams: SeamFinder::default(),
            waiting_times: Vec::new(),
            waiting_values: Vec::new(),
            held: None,
            last: None,
            recent: Vec::new(),
        }
    }

    /// Takes the next block. Times may repeat or jitter backwards, and values may be NaN.
    /// A block that does not have three channels is passed over.
    pub fn push(&mut self, samples: &Samples) {
        if samples.channels() != 3 {
            return;
        }
        let mut latest = self.waiting_times.last().copied().unwrap_or(i64::MIN);
        self.waiting_times.extend(samples.times().iter().map(|time| {
            latest = latest.max(time.nanos());
            latest
        }));
        self.waiting_values.extend(samples.values().as_chunks::<3>().0);
        let mut start = 0;
        while self.waiting_times.len() - start > BATCH_SAMPLES {
            // It ends at the longest of its last steps, which is not inside a bunch.
            let step =
                |&row: &usize| self.waiting_times[row].saturating_sub(self.waiting_times[row - 1]);
            let last = start + BATCH_SAMPLES;
            let end = (last - LONGEST_BUNCH..=last).max_by_key(step).unwrap_or(last);
            self.take(start..end);
            start = end;
        }
        self.waiting_times.drain(..start);
        self.waiting_values.drain(..start);
    }

    /// Adds some of the waiting samples to the trace.
    fn take(&mut self, rows: Range<usize>) {
        if self.repeats.is_none() {
            // The day file's samples are spread in the same way, so the clock is fitted to them.
            instep_resample::spread_bunches(&mut self.waiting_times[rows.clone()]);
            self.seams.push(&self.waiting_times[rows.clone()]);
        }
        for row in rows {
            let (time, value) =
                (DeviceTime::from_nanos(self.waiting_times[row]), self.waiting_values[row]);
            if let Some(repeats) = &mut self.repeats {
                repeats.push(time, value);
            }
            let is_later = self.held.is_none_or(|held| time.nanos() > held.nanos);
            if is_later && value.iter().all(|v| v.abs() < IMPOSSIBLE_ACCELERATION.get()) {
                let next = Sample { nanos: time.nanos(), value };
                if let Some(held) = self.held.replace(next) {
                    self.fill_up_to(self.without_spike(held, next));
                }
            }
        }
    }

    /// The trace of all that was pushed.
    pub fn finish(mut self) -> Trace {
        self.take(0..self.waiting_times.len());
        if let Some(held) = self.held {
            self.fill_up_to(held);
        }
        for index in self.recent.len().saturating_sub(2)..self.recent.len() {
            self.summarise(index);
        }
        let repeats = self.repeats.map(RepeatFinder::finish).unwrap_or_default();
        self.trace.pages.retain(|page| {
            let (start, end) = (page.middle() - PAGE_S / 2.0, page.middle() + PAGE_S / 2.0);
            !repeats
                .iter()
                .any(|repeat| start < repeat.start() + repeat.length_s && repeat.start() < end)
        });
        Trace { repeats, seams: self.seams.finish(), ..self.trace }
    }

    #[inline(always)]
    fn without_spike(&self, mut sample: Sample, next: Sample) -> Sample {
        let Some(last) = self.last else { return sample };
        for axis in 0..3 {
            let between = (last.value[axis] + next.value[axis]) / 2.0;
            let height = (sample.value[axis] - between).abs();
            if height > SPIKE_HEIGHT.get()
                && (last.value[axis] - next.value[axis]).abs() < height / 4.0
            {
                sample.value[axis] = between;
            }
        }
        sample
    }

    /// Interpolates the fine grid between the last sample and this one.
    #[inline(always)]
    fn fill_up_to(&mut self, sample: Sample) {
        let Some(last) = self.last.replace(sample) else { return };
        let step = sample.nanos.saturating_sub(last.nanos);
        if step > LONGEST_BRIDGED_GAP_NS.get() {
            return;
        }
        for tick in last.nanos.div_euclid(FINE_STEP_NS) + 1..=sample.nanos.div_euclid(FINE_STEP_NS)
        {
            let along = (tick * FINE_STEP_NS - last.nanos) as f32 / step as f32;
            let page = self.page(tick.div_euclid(FINE_PAGE_SAMPLES as i64));
            let index = tick.rem_euclid(FINE_PAGE_SAMPLES as i64) as usize;
            for axis in 0..3 {
                let (from, to) = (last.value[axis], sample.value[axis]);
                page.axes[axis][index] = from + (to - from) * along;
            }
        }
    }

    #[inline(always)]
    fn page(&mut self, number: i64) -> &mut FinePage {
        if self.recent.last().is_none_or(|page| page.number != number) {
            self.begin_page(number);
        }
        let last = self.recent.len() - 1;
        &mut self.recent[last]
    }

    #[inline(never)]
    fn begin_page(&mut self, number: i64) {
        // The last page is now complete, so the one before it has both its neighbours.
        if let Some(index) = self.recent.len().checked_sub(2) {
            self.summarise(index);
            self.recent.drain(..index);
        }
        self.recent.push(FinePage::missing(number));
    }

    fn summarise(&mut self, index: usize) {
        let page = &self.recent[index];
        let beside = |number| self.recent.iter().find(|other| other.number == number);
        let summary = features::summarise(beside(page.number - 1), page, beside(page.number + 1));
        self.trace.pages.push(summary);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bunched_samples_give_the_same_trace_in_blocks_of_any_size() {
        let mut all = Samples::with_capacity(3, 0);
        for row in 0..20_000 {
            let time = DeviceTime::from_nanos(i64::from(row / 21) * 210_000_000);
            all.push(time, &[(row as f32 * 0.37).sin(), (row * row % 7) as f32, 9.8]);
        }
        let trace = |block_rows: usize| {
            let mut builder = TraceBuilder::new(Timing::Stamped);
            for start in (0..all.len()).step_by(block_rows) {
                let mut block = Samples::with_capacity(3, 0);
                block.extend_from(&all, start..all.len().min(start + block_rows));
                builder.push(&block);
            }
            builder.finish().acceleration(0..6400)
        };
        assert!(trace(20_000)[100].is_some());
        assert!([1, 100, 8193].into_iter().all(|rows| trace(rows) == trace(20_000)));
    }
}
