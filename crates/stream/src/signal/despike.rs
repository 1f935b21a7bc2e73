//! Removes spikes by the day file's test, with the past in full and only a moment of the future.

use instep_clean::Spikes;

use super::rows::Rows;
use crate::SECOND_NS;

/// A sample that could start a spike waits this long, which is as long as an impact rings.
const WAIT_NS: i64 = SECOND_NS / 10;

/// A peak's rivals are sought this far back.
const PAST_NS: i64 = 2 * SECOND_NS;

/// Bounds the work and the memory at any rate.
const MOST_ROWS: usize = 512;

pub(super) enum Despiked<'a> {
    Sample(i64, &'a [f32]),
    Spike(i64),
}

#[derive(Debug)]
pub(super) struct Despiker {
    spikes: Option<Spikes>,
    window: Rows,
    /// How many rows of the window were passed on.
    passed: usize,
}

impl Despiker {
    pub(super) fn new(spikes: Option<Spikes>) -> Self {
        Self { spikes, window: Rows::default(), passed: 0 }
    }

    pub(super) fn push(&mut self, time_ns: i64, row: &[f32], out: &mut impl FnMut(Despiked<'_>)) {
        if self.spikes.is_none() || row.len() > Spikes::MOST_CHANNELS {
            return out(Despiked::Sample(time_ns, row));
        }
        self.window.push(time_ns, row);
        self.release(false, out);
        if self.passed >= 2 * MOST_ROWS {
            self.window.remove(0..MOST_ROWS);
            self.passed -= MOST_ROWS;
        }
    }

    /// Ends the run.
    pub(super) fn flush(&mut self, out: &mut impl FnMut(Despiked<'_>)) {
        self.release(true, out);
        self.window.truncate(0);
        self.passed = 0;
    }

    fn release(&mut self, is_end: bool, out: &mut impl FnMut(Despiked<'_>)) {
        let Some(spikes) = self.spikes else { return };
        while let Some(&time_ns) = self.window.times.get(self.passed) {
            if self.may_start_spike(spikes) {
                let waiting = self.window.len() - self.passed;
                let waited_ns = self.window.times[self.window.len() - 1] - time_ns;
                let is_ripe = waited_ns >= WAIT_NS && waiting > spikes.max_samples;
                if !(is_end || is_ripe || waiting >= MOST_ROWS) {
                    return;
                }
                let spike = self.passed..self.passed + self.spike_width(spikes);
                if !spike.is_empty() {
                    self.window.times[spike.clone()].iter().for_each(|&t| out(Despiked::Spike(t)));
                    self.window.remove(spike);
                    continue;
                }
            }
            out(Despiked::Sample(time_ns, self.window.row(self.passed)));
            self.passed += 1;
        }
    }

    /// The first sample of a run always may, and it matters most: the filters settle on it.
    fn may_start_spike(&self, spikes: Spikes) -> bool {
        self.passed.checked_sub(1).is_none_or(|before| {
            let pairs = self.window.row(before).iter().zip(self.window.row(self.passed));
            pairs.map(|(a, b)| (b - a).powi(2)).sum::<f32>() >= spikes.min_height.powi(2)
        })
    }

    /// How many samples from the first that waits are a spike.
    fn spike_width(&self, spikes: Spikes) -> usize {
        let Rows { times, values, channels } = &self.window;
        let from = times.partition_point(|&time_ns| time_ns < times[self.passed] - PAST_NS);
        let at = self.passed - from;
        let found =
            spikes.remove(&times[from..], &mut values[from * channels..].to_vec(), *channels);
        found.iter().find(|rows| rows.contains(&at)).map_or(0, |rows| rows.end - at)
    }
}
