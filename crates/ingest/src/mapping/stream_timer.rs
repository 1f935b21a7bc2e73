//! Taking one stream of a mapped table from the times in its cells to those of its device.

use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use super::counter::{Counter, Counting};
use super::day_clock::{DayClock, Dial};
use super::wall_clock::{Timed, WallClock};
use super::whole_seconds::WholeSeconds;
use crate::clock::counted_times;
use crate::formats::phyphox::Pauses;

/// What is left to do to the times that come from a table's rows, in this order.
#[derive(Debug, Clone, Default)]
pub(super) struct TimeCorrections {
    /// What the parser has added to them already.
    pub(super) origin_ns: i64,
    /// There are no times, and rows are counted at this rate.
    pub(super) rate_hz: Option<f64>,
    /// They are numbers, which may wrap.
    pub(super) counting: Option<Counting>,
    /// They are multiplied by this.
    pub(super) stretch: Option<f64>,
    /// They start again each midnight, or may do so twice a day.
    pub(super) dial: Option<Dial>,
    pub(super) shift_ns: i64,
    pub(super) pauses: Option<Pauses>,
    /// They are what a wall clock showed in this zone.
    pub(super) zone: Option<Tz>,
}

/// Gives one stream of one table its times.
pub(super) struct StreamTimer {
    corrections: TimeCorrections,
    channels: usize,
    rows: usize,
    counter: Option<Counter>,
    day_clock: Option<DayClock>,
    whole_seconds: Option<WholeSeconds>,
    wall_clock: Option<WallClock>,
    /// The last values, as bits, if rows that repeat them are no samples.
    held: Option<Vec<u32>>,
}

impl StreamTimer {
    pub(super) fn new(corrections: &TimeCorrections, channels: usize, is_held: bool) -> Self {
        let has_times = corrections.rate_hz.is_none() && corrections.stretch.is_none();
        let added_ns = corrections.origin_ns.saturating_add(corrections.shift_ns);
        Self {
            corrections: corrections.clone(),
            channels,
            rows: 0,
            counter: corrections.counting.map(Counter::new),
            day_clock: corrections.dial.map(DayClock::new),
            whole_seconds: has_times.then(|| WholeSeconds::new(channels, added_ns)),
            wall_clock: corrections.zone.map(WallClock::new),
            // Until a sensor's first sample, apps write zeros.
            held: is_held.then(|| vec![0; channels]),
        }
    }

    /// The samples that are ready after these rows.
    pub(super) fn advance(&mut self, (mut times, values): Timed) -> Timed {
        let TimeCorrections { origin_ns, rate_hz, stretch, shift_ns, .. } = self.corrections;
        let first = self.rows;
        self.rows += values.len() / self.channels;
        if let Some(counter) = &mut self.counter {
            counter.unwrap_times(&mut times, origin_ns);
        }
        if let Some(rate_hz) = rate_hz {
            times = counted_times(DeviceTime::from_nanos(shift_ns), rate_hz, first..self.rows);
        } else if stretch.is_some() || self.day_clock.is_some() || shift_ns != 0 {
            for time in &mut times {
                let nanos = stretch.map_or(time.nanos(), |by| stretched(time.nanos(), by));
                let nanos = self.day_clock.as_mut().map_or(nanos, |clock| clock.place(nanos));
                *time = DeviceTime::from_nanos(nanos.saturating_add(shift_ns));
            }
        }
        let timed = match &mut self.whole_seconds {
            Some(seconds) => seconds.advance((times, values)),
            None => (times, values),
        };
        self.in_utc(timed)
    }

    /// Its counter, if it has had rows that are timed by one.
    pub(super) fn counter(&self) -> Option<&Counter> {
        self.counter.as_ref().filter(|_| self.rows > 0)
    }

    /// The last samples, and what there is to say of the times.
    pub(super) fn finish(mut self) -> (Timed, Vec<Finding>) {
        let (spread, warning) =
            self.whole_seconds.take().map(WholeSeconds::finish).unwrap_or_default();
        let mut rest = self.in_utc(spread);
        let (waiting, mut findings) =
            self.wall_clock.take().map(WallClock::finish).unwrap_or_default();
        let (times, values) = self.without_held(waiting);
        rest.0.extend(times);
        rest.1.extend(values);
        findings.extend(warning);
        findings.extend(self.day_clock.iter().flat_map(DayClock::findings));
        (rest, findings)
    }

    fn in_utc(&mut self, (mut times, values): Timed) -> Timed {
        if let Some(pauses) = &self.corrections.pauses {
            times.iter_mut().for_each(|time| *time = pauses.unix(*time));
        }
        let timed = match &mut self.wall_clock {
            Some(clock) => clock.convert((times, values)),
            None => (times, values),
        };
        self.without_held(timed)
    }

    fn without_held(&mut self, (times, values): Timed) -> Timed {
        let Some(last) = &mut self.held else { return (times, values) };
        let mut new = Timed::default();
        for (time, row) in times.into_iter().zip(values.chunks_exact(self.channels)) {
            // Adding 0 makes −0 the same as 0.
            let bits = || row.iter().map(|value| (value + 0.0).to_bits());
            if !bits().eq(last.iter().copied()) {
                last.splice(.., bits());
                new.0.push(time);
                new.1.extend_from_slice(row);
            }
        }
        new
    }
}

pub(super) fn stretched(nanos: i64, by: f64) -> i64 {
    (nanos as f64 * by).round() as i64
}
