//! Runs the cleaning steps of a recipe over one part's samples, and keeps count.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_clean::{Calibrator, Clipping, Frozen, Limits, NonWear, Spikes};
use instep_model::{ClockMap, CommonTime, DeviceTime, Finding, Span, flags};

use crate::native::{Native, NativeRun, cells};
use crate::{Grid, IdleSleep, Processed};

/// A fault in more than this share of a stream's samples is worth a warning.
const NOTABLE_SHARE: f64 = 0.1;

/// The cleaning of one stream, in the order in which it is done. `None` skips a step.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Cleaning {
    /// Values beyond these are removed.
    pub limits: Option<Limits>,
    /// The spikes to remove, from a stream of up to three channels.
    pub spikes: Option<Spikes>,
    /// The ranges whose ends are flagged.
    pub clipping: Option<Clipping>,
    /// The repeats to flag.
    pub frozen: Option<Frozen>,
    /// Whether those are also removed.
    pub removes_frozen: bool,
    /// When to calibrate against gravity, for acceleration on three axes.
    pub calibrator: Option<Calibrator>,
    /// The stillness that suggests non-wear, for the same.
    pub non_wear: Option<NonWear>,
}

impl Cleaning {
    /// How far the longest step looks from a sample, in seconds.
    pub(crate) fn reach_s(&self) -> f64 {
        self.local_reach_s().max(self.non_wear.map_or(0.0, |non_wear| non_wear.min_still_s))
    }

    /// The same without the search for non-wear.
    pub(crate) fn local_reach_s(&self) -> f64 {
        self.frozen.as_ref().map_or(0.0, |frozen| frozen.min_duration_s)
    }
}

/// What cleaning has found in one stream so far.
pub(crate) struct Cleaner<'a> {
    cleaning: &'a Cleaning,
    /// The day, or the slice of it that is being cleaned.
    day: Span<CommonTime>,
    tick_s: f64,
    rows: usize,
    checked_flags: u16,
    samples: BTreeMap<String, u64>,
}

impl<'a> Cleaner<'a> {
    pub(crate) fn new(cleaning: &'a Cleaning, grid: Grid) -> Self {
        Self {
            cleaning,
            day: grid.span(),
            tick_s: 1.0 / f64::from(grid.rate_hz()),
            rows: 0,
            checked_flags: 0,
            samples: BTreeMap::new(),
        }
    }

    pub(crate) fn begin_slice(&mut self, slice: Grid) {
        self.day = slice.span();
    }

    /// Cleans one part. What is removed becomes NaN, and is then bridged like any missing value.
    /// Returns the rows that are frozen.
    pub(crate) fn clean(
        &mut self,
        native: &mut Native,
        map: &ClockMap,
        sleep: &IdleSleep,
    ) -> Vec<Range<usize>> {
        let Cleaning { limits, spikes, clipping, frozen, removes_frozen, .. } = self.cleaning;
        let NativeRun { times, channels, .. } = native.whole();
        let row_from = |start| {
            times.partition_point(|&time| map.to_common(DeviceTime::from_nanos(time)) < start)
        };
        // A recording can start up to a tick before the grid does, and has no earlier day then.
        let starts_today = row_from(self.day.start.plus_seconds(-self.tick_s)) == 0;
        let first = if starts_today { 0 } else { row_from(self.day.start) };
        let today = first..row_from(self.day.end);
        self.rows += today.len();
        let row_at = |time: DeviceTime| times.partition_point(|&other| other < time.nanos());
        let asleep: Vec<_> = sleep.spans().iter().map(|s| row_at(s.start)..row_at(s.end)).collect();
        for rows in asleep {
            native.whole().flags[rows].iter_mut().for_each(|bits| *bits |= flags::IDLE_SLEEP);
        }

        if let Some(limits) = limits {
            let found = limits.remove(native.whole().values, channels);
            self.mark(native.whole(), &today, &found, "impossible", flags::ARTEFACT);
        }
        if let Some(spikes) = spikes.filter(|_| channels <= Spikes::MOST_CHANNELS) {
            let found = native.search_runs(|run| spikes.remove(run.times, run.values, channels));
            self.mark(native.whole(), &today, &found, "spike", flags::ARTEFACT);
        }
        if let Some(clipping) = clipping {
            let found = clipping.find(native.whole().values, channels);
            self.mark(native.whole(), &today, &found, "clipped", flags::CLIPPED);
        }
        let mut repeats = Vec::new();
        if let Some(frozen) = frozen {
            repeats = native.search_runs(|run| frozen.find(run.times, run.values, channels));
            let bits = native.whole().flags;
            repeats.retain(|rows| bits[rows.start.midpoint(rows.end)] & flags::IDLE_SLEEP == 0);
            self.mark(native.whole(), &today, &repeats, "frozen", flags::FROZEN);
        }
        for rows in repeats.iter().filter(|_| *removes_frozen) {
            native.whole().values[cells(rows, channels)].fill(f32::NAN);
        }
        repeats
    }

    /// Sets `bit` on the rows `found`, and counts those of `today` under `name`.
    fn mark(
        &mut self,
        all: NativeRun<'_>,
        today: &Range<usize>,
        found: &[Range<usize>],
        name: &str,
        bit: u16,
    ) {
        self.checked_flags |= bit;
        let count = self.samples.entry(name.to_owned()).or_default();
        for rows in found {
            all.flags[rows.clone()].iter_mut().for_each(|flags| *flags |= bit);
            *count += (rows.start.max(today.start)..rows.end.min(today.end)).len() as u64;
        }
    }

    /// Adds what was found to `processed`, with findings that call the stream `stream`.
    pub(crate) fn finish(self, stream: &str, processed: &mut Processed) {
        let faults = [
            ("impossible", "impossible_values", "Check the sensor, and the unit of the stream."),
            ("frozen", "frozen_values", "Check the sensor, and leave out what is flagged."),
        ];
        for (fault, code, fix) in faults {
            let share = self.samples.get(fault).map_or(0.0, |&n| n as f64 / self.rows as f64);
            if share > NOTABLE_SHARE {
                let message = format!("{:.0}% of {stream} is {fault}.", 100.0 * share);
                processed.findings.push(Finding::warning(code, message).with_fix(fix));
            }
        }
        processed.checked_flags |= self.checked_flags;
        processed.cleaned_samples = self.samples;
    }
}
