//! From blocks of samples at any rate to a trace, without holding more than half an hour of them.

use std::mem::take;
use std::ops::Range;

use instep_model::{DeviceTime, Samples, Timing};
use rayon::prelude::*;

use crate::features::{self, FINE_PAGE_SAMPLES, FinePage};
use crate::repeats::RepeatFinder;
use crate::seams::SeamFinder;
use crate::trace::{PAGE_S, Trace};
use crate::tuning::{IMPOSSIBLE_ACCELERATION, LONGEST_BRIDGED_GAP_NS, SPIKE_HEIGHT};

/// Nanoseconds between the samples of a [`FinePage`].
const FINE_STEP_NS: i64 = 1_000_000_000 / features::FINE_SAMPLES_PER_SECOND as i64;
/// Samples are taken in batches of about this many, so that the blocks they came in leave no trace.
const BATCH_SAMPLES: usize = 8192;
/// Pages are summarised this many at a time, on all threads.
const PAGES_AT_ONCE: usize = 128;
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
    /// The sample up to which the fine grid is filled, and the one after it.
    latest: Vec<Sample>,
    /// The page being filled comes last.
    recent: Vec<FinePage>,
    /// How many of those are in the trace already, and only serve the next as its neighbour.
    summarised: usize,
}

#[derive(Debug, Clone, Copy)]
struct Sample {
    nanos: i64,
    value: [f32; 3],
}

impl Sample {
    #[inline(always)]
    fn remove_spike(&mut self, last: [f32; 3], next: [f32; 3], least_height: f32) {
        for axis in 0..3 {
            let between = (last[axis] + next[axis]) / 2.0;
            let height = (self.value[axis] - between).abs();
            if height > least_height && (last[axis] - next[axis]).abs() < height / 4.0 {
                self.value[axis] = between;
            }
        }
    }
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
            latest: Vec::new(),
            recent: Vec::new(),
            summarised: 0,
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
        let (times, values) = (take(&mut self.waiting_times), take(&mut self.waiting_values));
        if let Some(repeats) = &mut self.repeats {
            for (&time, &value) in times[rows.clone()].iter().zip(&values[rows.clone()]) {
                repeats.push(DeviceTime::from_nanos(time), value);
            }
        }
        let (impossible, spike_height) = (IMPOSSIBLE_ACCELERATION.get(), SPIKE_HEIGHT.get());
        // The last of them waits for the next to show whether it is a spike.
        let mut samples = take(&mut self.latest);
        for (&nanos, &value) in times[rows.clone()].iter().zip(&values[rows]) {
            let is_possible = value.iter().fold(true, |all, v| all & (v.abs() < impossible));
            if is_possible && samples.last().is_none_or(|held| nanos > held.nanos) {
                if let [.., last, held] = &mut samples[..] {
                    held.remove_spike(last.value, value, spike_height);
                }
                samples.push(Sample { nanos, value });
            }
        }
        self.fill_between(&samples[..samples.len().saturating_sub(1)]);
        samples.drain(..samples.len().saturating_sub(2));
        (self.waiting_times, self.waiting_values, self.latest) = (times, values, samples);
    }

    /// The trace of all that was pushed.
    pub fn finish(mut self) -> Trace {
        self.take(0..self.waiting_times.len());
        let latest = take(&mut self.latest);
        self.fill_between(&latest);
        self.summarise_up_to(self.recent.len());
        let repeats = self.repeats.map(RepeatFinder::finish).unwrap_or_default();
        self.trace.pages.retain(|page| {
            let (start, end) = (page.middle() - PAGE_S / 2.0, page.middle() + PAGE_S / 2.0);
            !repeats
                .iter()
                .any(|repeat| start < repeat.start() + repeat.length_s && repeat.start() < end)
        });
        Trace { repeats, seams: self.seams.finish(), ..self.trace }
    }

    /// Interpolates the fine grid from the first of `samples` to the last.
    fn fill_between(&mut self, samples: &[Sample]) {
        let (Some(first), longest_ns) = (samples.first(), LONGEST_BRIDGED_GAP_NS.get()) else {
            return;
        };
        let mut tick = first.nanos.div_euclid(FINE_STEP_NS) + 1;
        for [last, sample] in samples.array_windows() {
            let (step, end) = (
                sample.nanos.saturating_sub(last.nanos),
                sample.nanos.div_euclid(FINE_STEP_NS) + 1,
            );
            for tick in (tick..end).take_while(|_| step <= longest_ns) {
                let along = (tick * FINE_STEP_NS - last.nanos) as f32 / step as f32;
                let page = self.page(tick.div_euclid(FINE_PAGE_SAMPLES as i64));
                let index = tick.rem_euclid(FINE_PAGE_SAMPLES as i64) as usize;
                for axis in 0..3 {
                    let (from, to) = (last.value[axis], sample.value[axis]);
                    page.axes[axis][index] = from + (to - from) * along;
                }
            }
            tick = end;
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
        // The last page is now complete, so all before it have both their neighbours.
        if self.recent.len() > PAGES_AT_ONCE {
            self.summarise_up_to(self.recent.len() - 1);
            self.recent.drain(..self.recent.len() - 2);
            self.summarised = 1;
        }
        self.recent.push(FinePage::missing(number));
    }

    fn summarise_up_to(&mut self, end: usize) {
        let recent = &self.recent;
        let summary = |index: usize| {
            let page = &recent[index];
            let beside = |step: isize| {
                let other = recent.get(index.checked_add_signed(step)?)?;
                (other.number == page.number + step as i64).then_some(other)
            };
            features::summarise(beside(-1), page, beside(1))
        };
        self.trace.pages.par_extend((self.summarised..end).into_par_iter().map(summary));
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
