//! Finding a table's column of times for a proposal, and telling what it counts.

use super::{Draft, streams};
use crate::container::Member;
use crate::mapping::day_clock::is_on_both_clocks;
use crate::mapping::language::Unit;
use crate::mapping::start::likely_unit;
use crate::mapping::table::{cell, written};
use crate::mapping::time_unit::{POLAR_NS, are_day_numbers, unit_of};
use crate::mapping::timing::{YEAR_2000_NS, has_am_pm};
use crate::written::{DAY_NS, Kind, Written};

/// A common rate among wearables, for a table that gives no hint of its own.
const GUESSED_RATE_HZ: u32 = 100;
const TIME_WORDS: [&str; 11] =
    ["time", "timestamp", "t", "ts", "epoch", "unix", "seconds", "sec", "ms", "millis", "datetime"];
/// A recording's own stopwatch has not run for a minute before its first row.
const LATEST_FIRST_ROW_NS: f64 = 60e9;

/// The column of times, as far as it matters to the rest.
pub(super) enum Clock {
    Written(Vec<usize>, Written),
    Numbers(usize),
    /// A sensor's own count from 2000, which is often never set, and a column with the true date.
    Polar(usize, usize, Written),
    None,
}

impl Draft<'_> {
    /// The `time` and `start` lines.
    pub(super) fn timing(
        &mut self,
        clock: &Clock,
        file: &Member,
        streams: &[streams::Found],
    ) -> String {
        let (mut keys, mut has_time_of_day) = (Vec::new(), false);
        let needs_start = match clock {
            Clock::Written(columns, first) => {
                keys.push(format!("column = {}", self.columns(columns)));
                has_time_of_day = first.kind == Kind::TimeOfDay;
                self.guess_of_written(columns, *first)
            }
            &Clock::Numbers(column) => {
                keys.push(format!("column = {}", self.column(column)));
                self.add_keys_of_numbers(column, streams.iter().any(|s| s.is_motion()), &mut keys)
            }
            &Clock::Polar(column, dates, first) => {
                self.guess("that the times are a sensor's own, in ns, and that the first written time is the start");
                self.guess_zone(first);
                let (column, dates) = (self.column(column), self.column(dates));
                return format!(
                    "time = {{ column = {column}, unit = \"ns\", since = \"boot\" }}\n\
                     start = {{ column = {dates} }}"
                );
            }
            Clock::None => {
                keys.push(self.guess_rate());
                true
            }
        };
        let time = format!("time = {{ {} }}", keys.join(", "));
        match needs_start {
            true => format!("{time}\nstart = {}", self.start(file, has_time_of_day)),
            false => time,
        }
    }

    pub(super) fn guess_zone(&mut self, time: Written) {
        if time.kind != Kind::Utc {
            self.guess_local_time();
        }
    }

    fn guess_local_time(&mut self) {
        self.guess("that its dates and times are in the study's time zone (else add a `timezone`)");
    }

    /// Lists what written times leave open, and says whether they need a start.
    fn guess_of_written(&mut self, columns: &[usize], first: Written) -> bool {
        let is_elapsed = match first.kind {
            Kind::TimeOfDay => first.nanos < LATEST_FIRST_ROW_NS as i64,
            _ => first.nanos < 365 * DAY_NS,
        };
        if is_elapsed {
            self.guess("that the times count from the start");
            return true;
        }
        self.guess_zone(first);
        let has_half = columns.iter().any(|&at| self.top.cells(at).any(has_am_pm));
        if first.kind != Kind::Utc && is_on_both_clocks(first.nanos) && !has_half {
            self.guess("that its clock has 24 hours, unless the rows show that it has 12");
        }
        first.kind == Kind::TimeOfDay
    }

    /// Adds the unit and the epoch of times that are numbers, and says whether they need a start.
    fn add_keys_of_numbers(
        &mut self,
        column: usize,
        is_motion: bool,
        keys: &mut Vec<String>,
    ) -> bool {
        let times = self.numbers(column);
        if !self.has_time_name(column) {
            self.guess(format!("that column {} holds the times", column + 1));
        }
        let found = unit_of(&self.top.names[column], &times, is_motion, false);
        if found.is_none() && are_day_numbers(&times, is_motion) {
            self.guess("that the times are Excel's day numbers, from 1900 and not from 1904");
            self.guess_local_time();
            keys.push("since = \"excel\"".to_owned());
            return false;
        }
        if found.is_none() && is_motion && counts_in_ones(&times) {
            keys.push(self.guess_rate());
            return true;
        }
        let unit = found.map_or(Unit::S, |(unit, _)| unit);
        if found.is_none_or(|(_, evidence)| evidence.is_some()) {
            self.guess(format!("that the unit of the times is {}", unit.symbol()));
        }
        keys.push(format!("unit = \"{}\"", unit.symbol()));
        let first_ns = times[0] * unit.nanos() as f64;
        let is_dated = found.is_some() && likely_unit(times[0]) == Some(unit);
        if (is_dated || unit == Unit::Ns) && POLAR_NS.contains(&first_ns) {
            self.guess(
                "that the times count from 2000 in UTC, as Polar's do, and that the clock was set",
            );
            keys.push("since = \"polar\"".to_owned());
            return false;
        }
        if is_dated && first_ns >= YEAR_2000_NS as f64 {
            self.guess("that the times count from 1970 in UTC");
            return false;
        }
        let is_from_boot = !(0.0..=LATEST_FIRST_ROW_NS).contains(&first_ns);
        if is_from_boot && found.is_some() && !self.has_pauses {
            self.guess("that the times count from any moment, with the first row at the start");
            keys.push("since = \"boot\"".to_owned());
        } else {
            self.guess("that the times count from the start");
        }
        true
    }

    fn guess_rate(&mut self) -> String {
        self.guess("the rate");
        format!("rate_hz = {GUESSED_RATE_HZ}")
    }

    fn has_time_name(&self, column: usize) -> bool {
        self.words(column).iter().any(|word| TIME_WORDS.contains(&word.as_str()))
    }

    pub(super) fn find_clock(&mut self) -> Clock {
        let top = self.top;
        let first = |columns: &[usize]| {
            let row = top.rows.first()?;
            let cells: Vec<&str> = columns.iter().map(|&at| cell(row, at)).collect();
            Some((columns.to_vec(), written(&cells.join(" "))?))
        };
        let all = || 0..top.names.len();
        let pair = all().find_map(|at| {
            first(&[at, at + 1]).filter(|_| first(&[at]).is_none() && first(&[at + 1]).is_some())
        });
        let written = pair.or_else(|| all().find_map(|at| first(&[at])));
        // A Unix time is better than a written one, which may lack its zone. A counter comes last.
        let rank = |at: &usize| {
            let times = self.numbers(*at);
            let is_dated = likely_unit(times[0]).is_some() && !POLAR_NS.contains(&times[0]);
            (!is_dated, !POLAR_NS.contains(&times[0]), counts_in_ones(&times))
        };
        let is_unix = |at: usize| {
            let times = self.numbers(at);
            let unit = unit_of("", &times, true, false).map(|found| found.0);
            unit.is_some() && likely_unit(times[0]) == unit
        };
        let clock = match (all().filter(|&at| self.runs_on(at)).min_by_key(rank), written) {
            (Some(at), None) => Clock::Numbers(at),
            (Some(at), Some((columns, first))) if POLAR_NS.contains(&self.numbers(at)[0]) => {
                // A start's column is given by its name.
                let has_name = columns.len() == 1 && self.column(columns[0]).starts_with('"');
                match has_name && first.kind != Kind::TimeOfDay {
                    true => Clock::Polar(at, columns[0], first),
                    false => Clock::Numbers(at),
                }
            }
            (Some(at), _) if is_unix(at) => Clock::Numbers(at),
            (_, Some((columns, first))) => Clock::Written(columns, first),
            (None, None) => Clock::None,
        };
        let used = match &clock {
            Clock::Written(columns, _) => columns.clone(),
            &Clock::Numbers(at) => vec![at],
            &Clock::Polar(at, dates, _) => vec![at, dates],
            Clock::None => Vec::new(),
        };
        used.into_iter().for_each(|at| self.is_used[at] = true);
        clock
    }

    /// Whether the numbers in a column run on as times do.
    fn runs_on(&self, column: usize) -> bool {
        let times = self.numbers(column);
        let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let rises = times.windows(2).filter(|pair| pair[1] > pair[0]).count();
        let is_dated = times.first().is_some_and(|first| likely_unit(*first).is_some());
        let is_likely = match self.has_time_name(column) {
            // The newest row may come first.
            true => rises > 2 * falls || (is_dated && falls > 2 * rises),
            false => {
                let is_lively = 3 * rises >= times.len() || (is_dated && rises > 0);
                falls == 0 && is_lively && !streams::is_signal(&self.words(column))
            }
        };
        times.len() >= self.top.rows.len() && is_likely
    }
}

fn counts_in_ones(times: &[f64]) -> bool {
    times.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}
