//! Where days begin and end.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeZone};
use chrono_tz::{GapInfo, Tz};
use instep_model::{CommonTime, Span};

use crate::run::SECOND;

/// Days in one time zone, each named for the date on which it starts. The host's zone plays no part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Calendar {
    zone: Tz,
    day_start: NaiveTime,
}

impl Calendar {
    /// Days that start at the local time `day_start`; [`NaiveTime::MIN`] is midnight.
    ///
    /// Where a clock change repeats that time, the day starts at the first. Where one skips it, the
    /// day starts at the change.
    pub fn new(zone: Tz, day_start: NaiveTime) -> Self {
        Self { zone, day_start }
    }

    /// The local time at which days start.
    pub fn day_start(&self) -> NaiveTime {
        self.day_start
    }

    /// The day that holds `time`. A moment exactly on a boundary belongs to the later day.
    pub fn date_of(&self, time: CommonTime) -> NaiveDate {
        let local =
            DateTime::from_timestamp_nanos(time.nanos()).with_timezone(&self.zone).date_naive();
        // Tomorrow has begun already if the clocks have just gone back across its start.
        let mut date = local.succ_opt().unwrap_or(local);
        while self.start_nanos(date) > i128::from(time.nanos())
            && let Some(before) = date.pred_opt()
        {
            date = before;
        }
        date
    }

    /// From the start of `date` to the start of the next day: 23 or 25 hours at a clock change.
    pub fn span_of(&self, date: NaiveDate) -> Span<CommonTime> {
        let start = |date| {
            CommonTime::from_nanos(
                self.start_nanos(date).clamp(i64::MIN.into(), i64::MAX.into()) as i64
            )
        };
        Span::new(start(date), start(date.succ_opt().unwrap_or(date)))
    }

    fn start_nanos(&self, date: NaiveDate) -> i128 {
        let local = date.and_time(self.day_start);
        let start = (self.zone.from_local_datetime(&local).earliest())
            .or_else(|| GapInfo::new(&local, &self.zone)?.end)
            .map_or(local.and_utc(), |start| start.to_utc());
        i128::from(start.timestamp()) * i128::from(SECOND)
            + i128::from(start.timestamp_subsec_nanos())
    }
}
