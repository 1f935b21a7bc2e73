//! The timestamps in the rows of an ActiLife export.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};

use super::csv_header::{CsvHeader, read_in};
use crate::text::{Row, RowRule};
use crate::written::Form;

/// Times are written to the millisecond, which at 30 Hz is not where the samples lie.
const ROUNDING_NS: u64 = 1_000_000;

thread_local! {
    /// The file, the text and the time of the whole second that this thread read last. Up to 100
    /// rows share one, and reading a date takes longer than all the rest of a row.
    static LAST_SECOND: RefCell<(u64, String, Option<i64>)> = RefCell::default();
}

/// Reads each row's time by the device's clock.
#[derive(Debug)]
pub(super) struct WrittenTimes {
    /// One text may be two dates in two files.
    file: u64,
    /// One, or a date and a time of day.
    columns: Vec<usize>,
    form: Form,
    start_ns: i64,
    period_ns: f64,
}

impl WrittenTimes {
    /// Nothing unless most of the first rows have a time of their own.
    pub(super) fn of(
        rows: &[Vec<String>],
        columns: Vec<usize>,
        header: &CsvHeader,
    ) -> Option<Self> {
        let text = |row: &Vec<String>| {
            columns.iter().filter_map(|at| row.get(*at).cloned()).collect::<Vec<_>>().join(" ")
        };
        let texts: Vec<String> = rows.iter().map(text).collect();
        let form = texts.iter().find_map(|text| header.dates.form_of(text, header.start_ns))?;
        let mut times: Vec<i64> = texts.iter().filter_map(|text| read_in(&form, text)).collect();
        times.dedup();
        let (start_ns, period_ns) = (header.start_ns, 1e9 / header.rate_hz);
        static FILES: AtomicU64 = AtomicU64::new(1);
        let file = FILES.fetch_add(1, Ordering::Relaxed);
        (2 * times.len() > rows.len()).then_some(Self { file, columns, form, start_ns, period_ns })
    }

    /// Reads a time that ends in milliseconds, as ActiLife's own do.
    fn read_quickly(&self, text: &str) -> Option<i64> {
        let (second, fraction) = text.split_at_checked(text.len().checked_sub(4)?)?;
        let millis: u16 = fraction.strip_prefix('.')?.parse().ok()?;
        LAST_SECOND.with_borrow_mut(|last| {
            if last.0 != self.file || last.1 != second {
                *last = (self.file, second.to_owned(), read_in(&self.form, second));
            }
            last.2?.checked_add(i64::from(millis) * 1_000_000)
        })
    }
}

impl RowRule for WrittenTimes {
    fn streams_of(&self, _: &Row) -> u64 {
        u64::MAX
    }

    fn reads_time(&self) -> bool {
        true
    }

    fn time_of(&self, row: &Row) -> Option<i64> {
        let read = |text: &str| read_in(&self.form, text);
        let written = match self.columns[..] {
            [date, time] => read(&format!("{} {}", row.text(date), row.text(time))),
            _ => self
                .read_quickly(&row.raw(self.columns[0]))
                .or_else(|| read(&row.text(self.columns[0]))),
        }?;
        let number = (written.checked_sub(self.start_ns)? as f64 / self.period_ns).round();
        let exact = self.start_ns.saturating_add((number * self.period_ns + 0.5) as i64);
        Some(if exact.abs_diff(written) < ROUNDING_NS { exact } else { written })
    }
}
