//! What falls on one day, and how to read it.

use std::io;

use chrono::NaiveDate;
use instep_model::{CommonTime, DeviceTime, EventTable, Samples, Span};

use crate::selection::Stretch;
use crate::{Selection, Spool};

/// One patient-day that holds something.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// Its date.
    pub date: NaiveDate,
    /// From its start to the start of the next.
    pub span: Span<CommonTime>,
    /// From its first sample to just after its last.
    pub data_span: Span<CommonTime>,
    /// The seconds in which any device was recording.
    pub recorded_s: f64,
    /// Whether it holds too little to be a day, and is only kept raw.
    pub set_aside: bool,
    /// Its samples, sorted by recording, part and stream.
    pub streams: Vec<DayStream>,
    /// Its events, sorted by recording, table and part.
    pub events: Vec<DayEvents>,
}

/// The samples of one stream of one part that fall on a day. There is at least one.
#[derive(Debug, Clone, PartialEq)]
pub struct DayStream {
    /// The index of the recording, as given to [`crate::plan_days`].
    pub recording: usize,
    /// The index in [`Spool::parts`].
    pub part: usize,
    /// The index in [`Spool::streams`].
    pub stream: usize,
    /// How many samples there are.
    pub rows: usize,
    /// From the first to just after the last, on the common time.
    pub span: Span<CommonTime>,
    pub(crate) stretches: Vec<Stretch>,
}

/// The events of one table that are kept with a day. There is at least one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DayEvents {
    /// The index of the recording, as given to [`crate::plan_days`].
    pub recording: usize,
    /// The part whose clock timed them; 0 if the recording has no samples, and so no part.
    pub part: usize,
    /// The events, on the device's clock.
    pub table: EventTable,
    /// The common time of each. It is outside the day for an event far outside its recording.
    pub common: Vec<CommonTime>,
    /// The index of each in the recording's whole table.
    pub rows: Vec<u64>,
}

impl DayStream {
    /// Exactly the day's rows, for its raw file. `spool` is that of [`Self::recording`].
    pub fn select<'a>(&self, spool: &'a Spool) -> io::Result<Selection<'a>> {
        spool.select(self.part, self.stream, &self.stretches)
    }

    /// The day's samples and those up to `margin_s` either side, so that filters settle outside the
    /// day. They are in order of time but for jitter, so a jumbled part gives none.
    pub fn read_with_margin(&self, spool: &Spool, margin_s: f64) -> io::Result<Samples> {
        let moved = |nanos, by_s| DeviceTime::from_nanos(nanos).plus_seconds(by_s).nanos();
        let first = self.stretches.iter().map(|stretch| moved(stretch.first, -margin_s)).min();
        let last = self.stretches.iter().map(|stretch| moved(stretch.last, margin_s)).max();
        let whole = first.zip(last).map(|(first, last)| Stretch { first, last });
        let wanted = whole.filter(|_| !spool.parts[self.part].is_jumbled());
        spool.select(self.part, self.stream, wanted.as_slice())?.read()
    }
}
