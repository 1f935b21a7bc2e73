//! Finding the row that a table's start belongs to, which is not the first if rows are out of order.

use std::io;

use instep_model::DeviceTime;

use super::part::Part;
use super::rows::RowReader;
use super::stream_timer::{StreamTimer, TimeCorrections};
use super::timing::Cells;
use crate::written::SECOND_NS;

/// Late rows end this near to those that were written before them. A restart does so only by chance.
const ADJOINS_WITHIN_NS: i64 = 2 * SECOND_NS;
/// The longest interval between two rows of movement.
const LONGEST_STEP_NS: i64 = SECOND_NS / 2;

/// How far to look.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sought {
    AnyLateRow,
    /// A table whose first rows rise is read no further.
    NewestFirst,
}

/// When the recording in a table began, on the scale of its `first` time. `corrections` has no
/// shift or zone yet.
pub(super) fn earliest_time(
    part: &Part,
    (cells, first): (&Cells, i64),
    corrections: &TimeCorrections,
    sought: Sought,
) -> io::Result<i64> {
    if matches!(cells, Cells::Absent { .. }) {
        return Ok(first);
    }
    let mut streams: Vec<(StreamTimer, Tally)> = Vec::new();
    for signal in &part.layout.signals {
        let timer = StreamTimer::new(corrections, signal.info.channels.len(), false);
        streams.push((timer, Tally::new(first)));
    }
    RowReader::new(part.layout.clone(), cells.clone(), 0).scan(part.table(), |rows| {
        for ((timer, tally), timed) in streams.iter_mut().zip(rows.streams) {
            tally.add(&timer.advance(timed).0);
        }
        sought == Sought::AnyLateRow || streams.iter().all(|(_, tally)| tally.falls >= tally.rises)
    })?;
    let beginnings = streams.into_iter().map(|(timer, mut tally)| {
        tally.add(&timer.finish().0.0);
        let is_late = sought == Sought::AnyLateRow && tally.has_late_beginning();
        if is_late || tally.is_newest_first() { tally.earliest } else { first }
    });
    Ok(beginnings.min().unwrap_or(first))
}

/// How the times of one stream lie around the table's first.
struct Tally {
    first: i64,
    previous: Option<i64>,
    rises: usize,
    falls: usize,
    earliest: i64,
    latest_before_first: i64,
    /// The shortest step from before the first time to it or beyond.
    shortest_crossing: i64,
}

impl Tally {
    fn new(first: i64) -> Self {
        Self {
            first,
            previous: None,
            rises: 0,
            falls: 0,
            earliest: first,
            latest_before_first: i64::MIN,
            shortest_crossing: i64::MAX,
        }
    }

    fn add(&mut self, times: &[DeviceTime]) {
        for time in times.iter().map(|time| time.nanos()) {
            let previous = self.previous.replace(time).unwrap_or(time);
            self.rises += usize::from(time > previous);
            self.falls += usize::from(time < previous);
            self.earliest = self.earliest.min(time);
            if time < self.first {
                self.latest_before_first = self.latest_before_first.max(time);
            } else if previous < self.first {
                self.shortest_crossing = self.shortest_crossing.min(time.saturating_sub(previous));
            }
        }
    }

    /// By the rule that later turns the rows round.
    fn is_newest_first(&self) -> bool {
        self.falls > 3 * self.rises + 1
    }

    /// Late rows lead up to the first and stop. A clock that restarted stops short, or runs on.
    fn has_late_beginning(&self) -> bool {
        let length = self.first.saturating_sub(self.earliest);
        self.first.saturating_sub(self.latest_before_first) <= ADJOINS_WITHIN_NS
            && self.shortest_crossing > LONGEST_STEP_NS.min(length / 4)
    }
}
