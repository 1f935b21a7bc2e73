//! Taking one stream of a mapped table from the times in its cells to those of its device.

use chrono_tz::Tz;
use instep_model::{DeviceTime, Finding};

use super::wall_clock::{Timed, WallClock};
use crate::clock::counted_times;
use crate::formats::phyphox::Pauses;
use crate::written::{DAY_NS, SECOND_NS};

/// A time of day that falls by less is of the same day: the clocks go back by an hour at most.
pub(super) const LEAST_FALL_NS: i64 = 2 * 3600 * SECOND_NS;
/// Rows this close on either side of midnight leave no doubt of their days.
const NEAR_NS: i64 = 600 * SECOND_NS;

/// What is left to do to the times that come from a table's rows, in this order.
#[derive(Debug, Clone, Default)]
pub(super) struct TimeCorrections {
    /// There are no times, and rows are counted at this rate.
    pub(super) rate_hz: Option<f64>,
    /// They are multiplied by this.
    pub(super) stretch: Option<f64>,
    /// They start again each midnight, and the table's first is this.
    pub(super) wraps_from: Option<i64>,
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
    days: i64,
    last_ns: Option<i64>,
    /// Whether a night passed with no rows, so that it may have been several.
    has_skipped_night: bool,
    wall_clock: Option<WallClock>,
    /// The last values, as bits, if rows that repeat them are no samples.
    held: Option<Vec<u32>>,
}

impl StreamTimer {
    pub(super) fn new(corrections: &TimeCorrections, channels: usize, is_held: bool) -> Self {
        Self {
            corrections: corrections.clone(),
            channels,
            rows: 0,
            days: 0,
            last_ns: corrections.wraps_from,
            has_skipped_night: false,
            wall_clock: corrections.zone.map(WallClock::new),
            // Until a sensor's first sample, apps write zeros.
            held: is_held.then(|| vec![0; channels]),
        }
    }

    /// The samples that are ready after these rows.
    pub(super) fn advance(&mut self, (mut times, values): Timed) -> Timed {
        let TimeCorrections { rate_hz, stretch, wraps_from, shift_ns, .. } = self.corrections;
        if let Some(rate_hz) = rate_hz {
            let first = self.rows;
            self.rows += values.len() / self.channels;
            times = counted_times(DeviceTime::from_nanos(shift_ns), rate_hz, first..self.rows);
        } else if stretch.is_some() || wraps_from.is_some() || shift_ns != 0 {
            for time in &mut times {
                let mut nanos = stretch.map_or(time.nanos(), |by| stretched(time.nanos(), by));
                if wraps_from.is_some() {
                    let step = self.last_ns.replace(nanos).map_or(0, |last| nanos - last);
                    // A late row can step back over midnight.
                    self.days +=
                        i64::from(step < -LEAST_FALL_NS) - i64::from(step > DAY_NS - NEAR_NS);
                    self.has_skipped_night |= (NEAR_NS - DAY_NS..-LEAST_FALL_NS).contains(&step);
                    nanos = nanos.saturating_add(self.days.saturating_mul(DAY_NS));
                }
                *time = DeviceTime::from_nanos(nanos.saturating_add(shift_ns));
            }
        }
        if let Some(pauses) = &self.corrections.pauses {
            times.iter_mut().for_each(|time| *time = pauses.unix(*time));
        }
        let timed = match &mut self.wall_clock {
            Some(clock) => clock.convert((times, values)),
            None => (times, values),
        };
        self.without_held(timed)
    }

    /// The last samples, and what there is to say of the times.
    pub(super) fn finish(mut self) -> (Timed, Vec<Finding>) {
        let (rest, mut findings) =
            self.wall_clock.take().map(WallClock::finish).unwrap_or_default();
        if self.has_skipped_night {
            let message = "Its times have no date, and fall by hours after a gap. The rows after \
                           such a gap were taken to be of the next day.";
            let fix = "If more days passed, split the table there and give each part its start.";
            findings.push(Finding::warning("next_day_assumed", message).with_fix(fix));
        }
        (self.without_held(rest), findings)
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
