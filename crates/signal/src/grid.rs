//! The even time axis that all streams of a day share.

use std::ops::Range;

use instep_model::{CommonTime, Span};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Consecutive ticks. Tick `k` is at `k / rate_hz` Unix seconds, so the grids of all days line up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Grid {
    first_tick: i64,
    rate_hz: u32,
    len: usize,
}

impl Grid {
    /// `len` ticks from `first_tick` on.
    ///
    /// # Panics
    /// If `rate_hz` is 0.
    pub fn new(first_tick: i64, rate_hz: u32, len: usize) -> Self {
        assert!(rate_hz > 0, "a grid has a rate");
        Self { first_tick, rate_hz, len }
    }

    /// The ticks inside `span`.
    ///
    /// # Panics
    /// If `rate_hz` is 0.
    pub fn covering(span: Span<CommonTime>, rate_hz: u32) -> Self {
        let (first, end) = (tick_from(span.start, rate_hz), tick_from(span.end, rate_hz));
        Self::new(first, rate_hz, end.saturating_sub(first).max(0) as usize)
    }

    /// The tick of row 0.
    pub fn first_tick(&self) -> i64 {
        self.first_tick
    }

    /// Ticks per second.
    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// The number of ticks.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no tick.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The time of `row`, rounded down to a nanosecond.
    pub fn time(&self, row: usize) -> CommonTime {
        let tick = i128::from(self.first_tick) + row as i128;
        CommonTime::from_nanos(saturate((tick * NANOS_PER_SECOND).div_euclid(self.rate_hz.into())))
    }

    /// The time of every row, in Unix seconds.
    pub fn seconds(&self) -> impl ExactSizeIterator<Item = f64> + use<> {
        let (first, rate_hz) = (self.first_tick as f64, f64::from(self.rate_hz));
        (0..self.len).map(move |row| (first + row as f64) / rate_hz)
    }

    /// From the first tick up to the one after the last.
    pub fn span(&self) -> Span<CommonTime> {
        Span::new(self.time(0), self.time(self.len))
    }

    /// Its ticks in grids of `rows`, of which the last may have fewer.
    pub fn slices(self, rows: usize) -> impl Iterator<Item = Self> {
        let slice = move |first: usize| Self {
            first_tick: self.first_tick + first as i64,
            len: rows.min(self.len - first),
            ..self
        };
        (0..self.len.max(1)).step_by(rows).map(slice)
    }

    /// The rows whose time is inside `span`.
    pub fn rows_in(&self, span: Span<CommonTime>) -> Range<usize> {
        let row = |time| {
            let row = tick_from(time, self.rate_hz).saturating_sub(self.first_tick);
            row.clamp(0, self.len as i64) as usize
        };
        row(span.start)..row(span.end.max(span.start))
    }
}

/// The first tick at or after `time`.
fn tick_from(time: CommonTime, rate_hz: u32) -> i64 {
    // Whole seconds go apart, because dividing 128 bits is slow.
    let second = NANOS_PER_SECOND as i64;
    let (seconds, nanos) = (time.nanos().div_euclid(second), time.nanos().rem_euclid(second));
    let within = (nanos as u64 * u64::from(rate_hz)).div_ceil(second as u64);
    saturate(i128::from(seconds) * i128::from(rate_hz) + i128::from(within))
}

fn saturate(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}
