//! Runs the cleaning steps of a recipe over one part's samples, and keeps count.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_clean::Spikes;
use instep_model::{ClockMap, DeviceTime, flags};

use super::native::{Native, Run};
use super::{Grid, Processed};

/// The cleaning of one stream, in the order in which it is done. `None` skips a step.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Cleaning {
    /// The spikes to remove.
    pub spikes: Option<Spikes>,
}

/// What cleaning has found in one stream so far.
pub(super) struct Cleaner<'a> {
    cleaning: &'a Cleaning,
    grid: Grid,
    checked_flags: u16,
    samples: BTreeMap<String, u64>,
}

impl<'a> Cleaner<'a> {
    pub(super) fn new(cleaning: &'a Cleaning, grid: Grid) -> Self {
        Self { cleaning, grid, checked_flags: 0, samples: BTreeMap::new() }
    }

    /// Cleans one part. What is removed becomes NaN, and is then bridged like any missing value.
    pub(super) fn clean(&mut self, native: &mut Native, map: &ClockMap) {
        let Cleaning { spikes } = self.cleaning;
        if let Some(spikes) = spikes.filter(|_| native.whole().channels <= Spikes::MOST_CHANNELS) {
            let found = native.search_runs(|run| spikes.remove(run.times, run.values, run.channels));
            self.mark(native.whole(), map, &found, "spike", flags::ARTEFACT);
        }
    }

    /// Sets `bit` on the rows `found`, and counts those of this day under `name`.
    fn mark(&mut self, all: Run<'_>, map: &ClockMap, found: &[Range<usize>], name: &str, bit: u16) {
        self.checked_flags |= bit;
        let (day, count) = (self.grid.span(), self.samples.entry(name.to_owned()).or_default());
        // The grid stops up to a tick short of the day's first sample.
        let start = day.start.plus_seconds(-1.0 / f64::from(self.grid.rate_hz()));
        for row in found.iter().cloned().flatten() {
            all.flags[row] |= bit;
            let time = map.to_common(DeviceTime::from_nanos(all.times[row]));
            *count += u64::from(start < time && time < day.end);
        }
    }

    /// Adds what was found to `processed`.
    pub(super) fn finish(self, processed: &mut Processed) {
        processed.checked_flags |= self.checked_flags;
        processed.cleaned_samples = self.samples;
    }
}
