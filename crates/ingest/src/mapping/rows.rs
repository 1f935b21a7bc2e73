//! Getting the rows of a mapped table, as times in nanoseconds and scaled values.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use instep_model::{DeviceTime, Finding};

use super::columns::{Column, ColumnSource};
use super::language::Unit;
use super::layout::{Layout, RowFilter};
use super::precision::Precision;
use super::table::{Storage, is_number_or_nothing};
use super::timing::Cells;
use crate::container::Member;
use crate::read::{Failure, Reading};
use crate::text::{Columns, Row, RowRule, Rows, TextTable, TimeColumn, parse_nanos, parse_number};

/// What to take from each row of one table.
#[derive(Debug)]
pub(super) struct RowReader {
    layout: Layout,
    cells: Cells,
    /// Added to times that are numbers.
    shift_ns: i64,
    rows_of_no_side: AtomicU64,
}

/// What was wrong in a binary table. The reader of text keeps its own count.
#[derive(Default)]
struct Unreadable {
    cells: u64,
    times: u64,
    precision: Precision,
}

impl RowReader {
    pub(super) fn new(layout: Layout, cells: Cells, shift_ns: i64) -> Arc<Self> {
        Arc::new(Self { layout, cells, shift_ns, rows_of_no_side: AtomicU64::new(0) })
    }

    /// Gives all rows to `deliver`, and reports what was wrong with them.
    pub(super) fn read(
        self: &Arc<Self>,
        (member, storage): (&Member, &Storage),
        content: &mut dyn Read,
        reading: &mut Reading,
        mut deliver: impl FnMut(&mut Reading, Rows) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut unreadable = Unreadable::default();
        let mut read = || {
            if let Some(table) = self.table(storage) {
                return table.read(content, reading, &mut deliver);
            }
            let Some(mut source) = storage.open(member).transpose()? else { return Ok(()) };
            while let Some(rows) = self.next_rows(&mut *source, &mut unreadable)? {
                deliver(reading, rows)?;
            }
            Ok(())
        };
        let result = read();
        let no_side = self.rows_of_no_side.load(Ordering::Relaxed);
        for (count, code, text) in [
            (
                unreadable.cells,
                "unreadable_cells",
                "Cells that are not numbers were read as missing",
            ),
            (unreadable.times, "unreadable_times", "Rows without a readable time were left out"),
            (no_side, "unknown_side", "Rows that are neither left nor right were left out"),
        ] {
            let finding = Finding::warning(code, format!("{text}: {count}."));
            match code {
                _ if count == 0 => {}
                "unknown_side" => reading
                    .report(finding.with_fix("State `left` and `right` in the mapping's `side`.")),
                _ => reading.report(finding),
            }
        }
        let rounded = unreadable.precision.finding(self.unit());
        rounded.into_iter().for_each(|finding| reading.report(finding));
        result
    }

    /// Gives rows to `wants_more` for as long as it does. Faults are left for [`Self::read`] to find.
    pub(super) fn scan(
        self: &Arc<Self>,
        (member, storage): (&Member, &Storage),
        mut wants_more: impl FnMut(Rows) -> bool,
    ) -> io::Result<()> {
        if matches!(storage, Storage::Text { .. }) {
            return member.with_content(|content| {
                self.scan_text(storage, content, wants_more);
                Ok(())
            });
        }
        let Some(mut source) = storage.open(member).transpose()? else { return Ok(()) };
        while self.next_rows(&mut *source, &mut Unreadable::default())?.is_some_and(&mut wants_more)
        {
        }
        Ok(())
    }

    /// Like [`Self::scan`], for text that is at hand.
    pub(super) fn scan_text(
        self: &Arc<Self>,
        storage: &Storage,
        content: &mut dyn Read,
        mut wants_more: impl FnMut(Rows) -> bool,
    ) {
        let Some(table) = self.table(storage) else { return };
        let Ok(mut cursor) = table.cursor(content) else { return };
        while cursor.next_rows().ok().flatten().is_some_and(&mut wants_more) {}
    }

    fn unit(&self) -> Unit {
        if let Cells::Numbers(unit) = self.cells { unit } else { Unit::Ms }
    }

    fn table(self: &Arc<Self>, storage: &Storage) -> Option<TextTable> {
        let &Storage::Text { dialect, header_lines, width } = storage else { return None };
        let origin = DeviceTime::from_nanos(self.shift_ns);
        let unit = self.unit().of_text();
        let mut table = TextTable::counted(dialect, header_lines, Columns::new([], 1.0));
        table.width = width;
        table.time = self.layout.time.last().map(|&column| TimeColumn { column, unit, origin });
        table.streams = self.layout.signals.iter().map(|signal| signal.columns.clone()).collect();
        table.texts.extend(self.layout.markers);
        if self.layout.picks_rows() || self.reads_time() {
            table.rule = Some(Arc::clone(self) as _);
        }
        Some(table)
    }

    fn signals_of(&self, passes: impl Fn(&RowFilter) -> bool) -> u64 {
        self.layout.signals_of(passes).unwrap_or_else(|| {
            self.rows_of_no_side.fetch_add(1, Ordering::Relaxed);
            0
        })
    }

    fn written_time(&self, text: &str) -> Option<i64> {
        let Cells::Written { form, kind, .. } = &self.cells else { return None };
        form.parse(text).filter(|time| time.kind == *kind).map(|time| time.nanos)
    }

    fn next_rows(
        &self,
        source: &mut dyn ColumnSource,
        unreadable: &mut Unreadable,
    ) -> io::Result<Option<Rows>> {
        let (layout, wanted) = (&self.layout, self.layout.columns());
        let Some(block) = source.next_block(&wanted)? else { return Ok(None) };
        let length = block.first().map_or(0, Column::len);
        if block.len() != wanted.len() || block.iter().any(|column| column.len() != length) {
            return Err(io::Error::other("its columns differ in length"));
        }
        let column = |at: usize| &block[wanted.partition_point(|&other| other < at)];
        let mut signals = vec![u64::MAX; length];
        if layout.picks_rows() {
            for (row, bits) in signals.iter_mut().enumerate() {
                *bits = self.signals_of(|test| passes(test, column(test.column), row));
            }
        }
        let mut times = Vec::new();
        if !layout.time.is_empty() {
            let columns: Vec<&Column> = layout.time.iter().map(|&at| column(at)).collect();
            if let ([Column::Float(values)], Cells::Numbers(_)) = (&columns[..], &self.cells) {
                unreadable.precision.see(values);
            }
            times.extend(signals.iter_mut().enumerate().map(|(row, bits)| {
                let time = self.time_in(&columns, row);
                if time.is_none() && std::mem::take(bits) != 0 {
                    unreadable.times += 1;
                }
                DeviceTime::from_nanos(time.unwrap_or(0))
            }));
        }
        let mut rows = Rows::default();
        for (index, signal) in layout.signals.iter().enumerate() {
            let Columns { ref columns, baseline, factor, zeros_are_missing, .. } = signal.columns;
            let columns: Vec<&Column> = columns.iter().map(|&at| column(at)).collect();
            let (mut own_times, mut values) = (Vec::new(), Vec::new());
            for row in (0..length).filter(|&row| signals[row] >> index & 1 == 1) {
                let first = values.len();
                let numbers = columns.iter().map(|column| number(column, row, unreadable));
                values.extend(numbers.map(|number| ((number - baseline) * factor) as f32));
                match times.get(row) {
                    Some(_) if values[first..].iter().all(|v| v.is_nan()) => values.truncate(first),
                    time => own_times.extend(time),
                }
                if zeros_are_missing && values[first..].iter().all(|value| *value == 0.0) {
                    values[first..].fill(f32::NAN);
                }
            }
            rows.streams.push((own_times, values));
        }
        if let Some(labels) = layout.markers.map(column) {
            let read = (0..length).filter(|&row| signals[row] != 0);
            let texts = read.map(|row| (times[row], vec![labels.text(row)]));
            rows.texts.extend(texts.filter(|(_, cells)| !cells[0].is_empty()));
        }
        Ok(Some(rows))
    }

    fn time_in(&self, columns: &[&Column], row: usize) -> Option<i64> {
        let present = |nanos: i64| (nanos != Column::MISSING).then_some(nanos);
        let unit = self.unit();
        let nanos = match (columns, &self.cells) {
            ([Column::Timestamp { nanos, .. }], Cells::Written { .. }) => {
                return present(nanos[row]);
            }
            (_, Cells::Written { .. }) => {
                let texts: Vec<String> = columns.iter().map(|column| column.text(row)).collect();
                return self.written_time(&texts.join(" "));
            }
            ([Column::Float(values)], _) => float_nanos(values[row], unit)?,
            ([Column::Integer(values)], _) => present(values[row])?.checked_mul(unit.nanos())?,
            _ => parse_nanos(&columns.first()?.text(row), unit.of_text())?,
        };
        nanos.checked_add(self.shift_ns)
    }
}

impl RowRule for RowReader {
    fn streams_of(&self, row: &Row) -> u64 {
        self.signals_of(|test| test.accepts(&row.raw(test.column)))
    }

    fn reads_time(&self) -> bool {
        matches!(self.cells, Cells::Written { .. })
    }

    fn time_of(&self, row: &Row) -> Option<i64> {
        let bare = |text: &str| self.written_time(text.trim_matches([' ', '"']));
        match self.layout.time[..] {
            [date, time] => bare(&[row.text(date), row.text(time)].join(" ")),
            _ => bare(&row.raw(*self.layout.time.first()?)),
        }
    }
}

fn passes(test: &RowFilter, column: &Column, row: usize) -> bool {
    let is_one = |number: f64| test.values.iter().any(|value| value.parse() == Ok(number));
    match column {
        Column::Text(cells) => test.accepts(&cells[row]),
        Column::Float(cells) => is_one(cells[row]),
        Column::Integer(cells) => is_one(cells[row] as f64),
        Column::Timestamp { .. } => false,
    }
}

#[inline]
fn number(column: &Column, row: usize, unreadable: &mut Unreadable) -> f64 {
    let number = match column {
        // The same bound as in text, which keeps every value within an f32.
        Column::Float(cells) => Some(cells[row]).filter(|v| v.is_nan() || v.abs() < 1e30),
        Column::Integer(cells) if cells[row] == Column::MISSING => Some(f64::NAN),
        Column::Integer(cells) => Some(cells[row] as f64),
        Column::Text(cells) => parse_number(&cells[row])
            .or_else(|| is_number_or_nothing(&cells[row]).then_some(f64::NAN)),
        Column::Timestamp { .. } => None,
    };
    unreadable.cells += u64::from(number.is_none());
    number.unwrap_or(f64::NAN)
}

/// A float holds a Unix time to a quarter of a microsecond, so the digits past the microsecond are
/// noise. Without them, it equals the time in the text that it was made from.
#[inline]
fn float_nanos(time: f64, unit: Unit) -> Option<i64> {
    let estimate = time * unit.nanos() as f64;
    if estimate.is_nan() || estimate.abs() > 9e18 {
        return None;
    }
    let fraction = (time.fract() * unit.nanos() as f64).round() as i64;
    let nanos = (time.trunc() as i64) * unit.nanos() + fraction;
    Some(if estimate > 1e17 { (nanos + 500) / 1000 * 1000 } else { nanos })
}
