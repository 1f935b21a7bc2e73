//! The pauses of phyphox, in which its time stands still. Its profile says the rest.

use chrono::NaiveDateTime;
use instep_model::{DeviceTime, Finding};

use crate::text::{Header, Line, TimeUnit, parse_nanos};

/// For each START, the experiment's time and the Unix time, in nanoseconds and in order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pauses(Vec<(i64, i64)>);

impl Pauses {
    /// Reads the lines of `meta/time.csv`.
    pub(crate) fn parse(lines: &[Line]) -> Result<Self, Box<Finding>> {
        let refuse = |cause: &str| {
            let message = format!("Its list of starts and pauses {cause}.");
            Box::new(Finding::error("bad_start", message).with_fix("Use the original export."))
        };
        let header = lines.iter().enumerate().find_map(|(index, line)| {
            let names: Vec<String> = line.cells().iter().map(|name| name.to_lowercase()).collect();
            let find = |name| Header::position(&names, name);
            Some((index, [find("event")?, find("experiment time")?, find("system time")?]))
        });
        let (header, [event, elapsed, unix]) = header.ok_or_else(|| {
            refuse("lacks the columns `event`, `experiment time` and `system time`")
        })?;
        let mut starts = Vec::new();
        for line in &lines[header + 1..] {
            let cells = line.cells_between(lines[header].delimiter());
            let is = |name| cells.get(event).is_some_and(|event| event.eq_ignore_ascii_case(name));
            if !is("start") && !is("pause") && !cells.is_empty() {
                return Err(refuse(&format!(
                    "has neither START nor PAUSE on line {}",
                    line.number
                )));
            }
            if is("start") {
                let nanos = |column: usize| parse_nanos(cells.get(column)?, TimeUnit::Seconds);
                // A spreadsheet saves a Unix time as 1.68E+09, with fewer digits than it needs.
                let start = nanos(elapsed).zip(nanos(unix).filter(|_| cells[unix].len() >= 10));
                let cause = format!("has no exact time on line {}", line.number);
                starts.push(start.ok_or_else(|| refuse(&cause))?);
            }
        }
        if starts.is_empty() || !starts.is_sorted_by_key(|start| start.0) {
            return Err(refuse("has no START, or has them out of order"));
        }
        Ok(Self(starts))
    }

    /// The Unix time of a time of the experiment, by the last START before it.
    pub(crate) fn unix(&self, elapsed: DeviceTime) -> DeviceTime {
        let after = self.0.partition_point(|start| start.0 <= elapsed.nanos());
        let (from, unix) = self.0[after.saturating_sub(1)];
        DeviceTime::from_nanos(unix.saturating_add(elapsed.nanos().saturating_sub(from)))
    }

    /// The warning for an export that has no list, and was timed by its name.
    pub(crate) fn lacking(named: NaiveDateTime) -> Finding {
        let message = format!(
            "It has no meta/time.csv, so the time in its name, {named}, was taken as its start. \
             That may be when it was exported, and any pauses are closed up."
        );
        Finding::warning("uncertain_start", message)
            .with_fix("Keep the export's meta folder with it.")
    }
}
