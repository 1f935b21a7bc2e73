//! Samples as lines of CSV or JSON, told apart by their content.

mod cell;
mod clock;
mod csv;
mod json;
mod layout;
mod lines;
mod names;
mod router;

use std::sync::Arc;
use std::time::Instant;

use chrono_tz::Tz;
use instep_model::Finding;
use serde_json::Value;

use crate::{CueReason, Engine, Listener, Phones, Setup, Unit, excerpt};
pub use clock::TimeUnit;
use csv::{CsvTable, Start};
use json::Objects;
use layout::{Layout, MOST_COLUMNS};
use lines::{LONGEST_LINE_BYTES, Lines};
use router::Router;

/// Input that gives no sample in this many lines is not going to.
const MOST_LINES_WITHOUT_A_SAMPLE: u64 = 1000;

/// No header or row of a table is as long, and one that is would take long to try as a header.
const LONGEST_TABLE_LINE_BYTES: usize = 1 << 16;

const HOW_TO_WRITE: &str = "Write lines such as 0.01,0.2,9.8,0.1 under a header of time,x,y,z, or \
                            such as {\"time\":0.01,\"x\":0.2,\"y\":9.8,\"z\":0.1}.";

/// Reads lines as their bytes arrive, and acts on each at once.
pub struct TextInput<'a> {
    lines: Lines,
    reader: Reader<'a>,
}

/// What the lines may leave unsaid. Start from `TextOptions::default()`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TextOptions {
    /// The device of lines that name none.
    pub device: String,
    /// The stream of lines that name none. By default it is an acceleration.
    pub stream: Option<String>,
    /// The unit of accelerations. By default the header or the size of gravity tells.
    pub unit: Option<Unit>,
    /// The unit of times. By default the header or their size and steps tell.
    pub time_unit: Option<TimeUnit>,
    /// The rate of lines that have no time. They count from 0.
    pub rate_hz: Option<f64>,
    /// The zone of dates that are written without one.
    pub timezone: Option<Tz>,
    /// The names of the columns, in place of a header.
    pub columns: Vec<String>,
}

struct Reader<'a> {
    router: Router<'a>,
    phones: Phones<'a>,
    columns: Vec<String>,
    table: Option<CsvTable>,
    objects: Objects,
    has_sample: bool,
    bad_lines: u64,
}

impl<'a> TextInput<'a> {
    /// An input that has read nothing yet.
    pub fn new(setup: &'a Setup, options: TextOptions) -> Self {
        let reader = Reader {
            phones: Phones::new(setup, &options.device),
            columns: options.columns.clone(),
            router: Router::new(Engine::new(setup), options),
            table: None,
            objects: Objects::default(),
            has_sample: false,
            bad_lines: 0,
        };
        Self { lines: Lines::new(), reader }
    }

    /// Takes the next `bytes`, which came at `now`. They may end anywhere.
    pub fn feed(&mut self, bytes: &[u8], now: Instant, listener: &mut dyn Listener) {
        self.lines
            .feed(bytes, false, &mut |number, line| self.reader.take(number, line, now, listener));
    }

    /// Lets time pass for lines that are Sensor Logger's messages; see [`Phones::tick`].
    pub fn tick(&mut self, now: Instant, listener: &mut dyn Listener) {
        self.reader.phones.tick(now, listener);
    }

    /// See [`Engine::stall`].
    pub fn stall(&mut self, listener: &mut dyn Listener) {
        self.reader.router.engine.stall(listener);
    }

    /// The silence that counts as a stall, if the lines are messages of a phone, which sets the pace.
    #[doc(hidden)]
    pub fn stall_limit_s(&self) -> Option<f64> {
        self.reader.phones.stall_limit().map(|limit| limit.as_secs_f64())
    }

    /// See [`Engine::rows`].
    pub fn rows(&self) -> u64 {
        self.reader.router.engine.rows() + self.reader.phones.rows()
    }

    /// Whether so many lines have come, and none of use, that reading on is pointless.
    pub fn is_hopeless(&self) -> bool {
        !self.reader.has_sample && self.reader.bad_lines >= MOST_LINES_WITHOUT_A_SAMPLE
    }

    /// Passes on all that is held, and closes what is open. At the end of the input, a last line
    /// needs no line break.
    pub fn finish(&mut self, reason: CueReason, now: Instant, listener: &mut dyn Listener) {
        if reason == CueReason::EndOfInput {
            self.lines
                .feed(&[], true, &mut |number, line| self.reader.take(number, line, now, listener));
        }
        self.reader.router.flush(listener);
        self.reader.router.engine.finish(reason, listener);
        self.reader.phones.finish(reason, listener);
    }
}

impl TextOptions {
    /// Whether its `columns`, if it has any, name the values of some stream.
    pub fn has_usable_columns(&self) -> bool {
        self.columns.is_empty() || !Layout::of(&self.columns).groups.is_empty()
    }
}

impl Default for TextOptions {
    fn default() -> Self {
        Self {
            device: "sensor".to_owned(),
            stream: None,
            unit: None,
            time_unit: None,
            rate_hz: None,
            timezone: None,
            columns: Vec::new(),
        }
    }
}

impl Reader<'_> {
    fn take(&mut self, number: u64, line: Option<&str>, now: Instant, listener: &mut dyn Listener) {
        // Files that were joined have a byte-order mark each.
        let outcome = match line.map(|line| line.trim_matches([' ', '\u{feff}', '\0'])) {
            None => Err(format!("It is longer than {} MiB.", LONGEST_LINE_BYTES >> 20)),
            Some(line) if line.trim_start().starts_with(['{', '[']) => {
                self.take_json(line, now, listener)
            }
            Some(line) if line.len() > LONGEST_TABLE_LINE_BYTES => {
                Err(format!("It is longer than {} KiB.", LONGEST_TABLE_LINE_BYTES >> 10))
            }
            Some(line) => self.take_csv(line, listener),
        };
        if let Err(cause) = outcome {
            self.bad_lines += 1;
            let message = format!("Line {number} was skipped. {cause}");
            listener.problem(Finding::warning("bad_line", message));
        }
    }

    fn take_csv(&mut self, line: &str, listener: &mut dyn Listener) -> Result<(), String> {
        let is_empty = line.chars().all(|c| c.is_whitespace() || ",;\"".contains(c));
        if is_empty || line.starts_with("sep=") {
            return Ok(());
        }
        let is_comment = line.starts_with('#');
        let mut outcome = Ok(());
        if let Some(table) = self.table.as_mut().filter(|_| !is_comment) {
            outcome = table
                .cells(line)
                .and_then(|cells| self.router.take(&table.layout, &cells, listener));
            self.has_sample |= outcome.is_ok();
            if !table.survives(outcome.is_ok()) {
                self.table = None;
            }
            if outcome.is_ok() {
                return outcome;
            }
        }
        if is_comment || outcome.is_err() {
            // NumPy writes its header as a comment, and files that were joined repeat theirs.
            let table = CsvTable::with_header(line).filter(|_| self.columns.is_empty());
            return table.map_or(outcome, |table| {
                self.table = Some(table);
                Ok(())
            });
        }
        let start = CsvTable::starting_with(line, &self.columns);
        let start = start
            .ok_or_else(|| format!("{} is no header or sample. {HOW_TO_WRITE}", excerpt(line)))?;
        let is_row = matches!(start, Start::Row(..));
        let (Start::Header(table, finding) | Start::Row(table, finding)) = start;
        finding.into_iter().for_each(|finding| listener.problem(finding));
        self.table = Some(table);
        if is_row { self.take_csv(line, listener) } else { Ok(()) }
    }

    fn take_json(
        &mut self,
        line: &str,
        now: Instant,
        listener: &mut dyn Listener,
    ) -> Result<(), String> {
        let value: Value = serde_json::from_str(line.trim_end().trim_end_matches(','))
            .map_err(|error| format!("It stops being JSON at character {}.", error.column()))?;
        if value.get("payload").is_some_and(Value::is_array) {
            self.phones.take_value(&value, now, listener).map_err(|cause| cause.to_string())?;
        } else {
            let (layout, cells) = match &value {
                Value::Array(items) => {
                    let cells: Vec<_> = items.iter().take(MOST_COLUMNS).map(json::cell).collect();
                    let layout = match self.columns.is_empty() {
                        true => Layout::by_position(&cells).unwrap_or_default(),
                        false => Layout::of(&self.columns),
                    };
                    (Arc::new(layout), cells)
                }
                object => self.objects.read(object),
            };
            if layout.groups.is_empty() {
                return Err(format!("It has no x, y and z. {HOW_TO_WRITE}"));
            }
            self.router.take(&layout, &cells, listener)?;
        }
        self.has_sample = true;
        Ok(())
    }
}
